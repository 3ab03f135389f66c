//! Shares evaluations among choices, by how many successes each has had for its cost.
//!
//! The choices differ a thousandfold in cost, so it is evaluations that are shared and not turns:
//! each has a clock that runs with its cost over its share, and the one most behind goes next.

use serde::{Deserialize, Serialize};

/// Successes that every choice is granted, both had and expected, so that one alone says little.
const DOUBT: f64 = 0.5;

/// No choice falls below this part of its prior share, as the last minima may need another way.
const LEAST_MERIT: f64 = 0.03;

#[derive(Clone, Serialize, Deserialize)]
struct Arm<T> {
    choice: T,
    /// Its share while nothing succeeds.
    prior: f64,
    least_merit: f64,
    /// Its successes and evaluations, with old ones fading.
    successes: f64,
    cost: f64,
    clock: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Portfolio<T> {
    arms: Vec<Arm<T>>,
    /// If not, the shares stay at their priors.
    learns: bool,
    spent: f64,
}

impl<T: Copy + PartialEq> Portfolio<T> {
    pub(crate) fn new(priors: impl IntoIterator<Item = (T, f64)>, learns: bool) -> Self {
        let arm = |(choice, prior)| Arm {
            choice,
            prior,
            least_merit: LEAST_MERIT,
            successes: 0.0,
            cost: 0.0,
            clock: 0.0,
        };
        let arms = priors.into_iter().filter(|&(_, prior)| prior > 0.0).map(arm).collect();
        Self { arms, learns, spent: 0.0 }
    }

    /// Keeps some choices from ever falling below their priors.
    pub(crate) fn guarantee(&mut self, is_kept: impl Fn(T) -> bool) {
        self.arms
            .iter_mut()
            .filter(|arm| is_kept(arm.choice))
            .for_each(|arm| arm.least_merit = 1.0);
    }

    /// Makes some choices wait while one with a share of 1 has so many evaluations.
    pub(crate) fn delay(&mut self, waits: impl Fn(T) -> bool, evaluations: f64) {
        for arm in self.arms.iter_mut().filter(|arm| waits(arm.choice)) {
            arm.clock += evaluations;
        }
    }

    /// The choice that is most behind.
    pub(crate) fn next(&self) -> T {
        let behind = self.arms.iter().min_by(|a, b| a.clock.total_cmp(&b.clock));
        behind.expect("a portfolio has choices").choice
    }

    /// The same among some. The others keep pace with it, and so have nothing to catch up on later.
    pub(crate) fn next_of(&mut self, is_open: impl Fn(T) -> bool) -> T {
        let open = self.arms.iter().filter(|arm| is_open(arm.choice));
        let behind = open.min_by(|a, b| a.clock.total_cmp(&b.clock));
        let &Arm { choice, clock, .. } = behind.expect("some choice is always open");
        self.arms.iter_mut().for_each(|arm| arm.clock = arm.clock.max(clock));
        choice
    }

    pub(crate) fn book(&mut self, choice: T, evaluations: f64, finds: impl Into<f64>) {
        // What happened halfway through the run so far counts a quarter. So after a long dry
        // spell, the shares are back at their priors.
        self.spent += evaluations;
        let kept = (1.0 - evaluations / (1.0 + self.spent)).powi(2);
        let (mut successes, mut cost) = (DOUBT, 1.0 + evaluations);
        for arm in &mut self.arms {
            (arm.successes, arm.cost) = (kept * arm.successes, kept * arm.cost);
            (successes, cost) = (successes + arm.successes, cost + arm.cost);
        }
        if let Some(arm) = self.arms.iter_mut().find(|arm| arm.choice == choice) {
            arm.cost += evaluations;
            arm.successes += finds.into();
            // Its successes, over those that an average choice would have had at its cost.
            let ratio = (arm.successes + DOUBT) / (arm.cost * successes / cost + DOUBT);
            let merit = if self.learns { ratio.powi(2).max(arm.least_merit) } else { 1.0 };
            arm.clock += evaluations / (arm.prior * merit);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn evaluations_follow_the_priors_until_one_choice_succeeds() {
        let share_of_cheap = |succeeds: bool| {
            let (mut portfolio, mut spent) = (Portfolio::new([(0, 1.0), (1, 3.0)], true), [0.0; 2]);
            for _ in 0..20_000 {
                let choice = portfolio.next();
                let cost = [1.0, 100.0][choice];
                spent[choice] += cost;
                portfolio.book(choice, cost, succeeds && choice == 0);
            }
            spent[0] / (spent[0] + spent[1])
        };
        assert!((0.2..0.35).contains(&share_of_cheap(false)), "{}", share_of_cheap(false));
        assert!((0.85..0.97).contains(&share_of_cheap(true)), "{}", share_of_cheap(true));
    }
}
