//! Shares evaluations among choices, by how many successes each has had for its cost.
//!
//! The choices differ a thousandfold in cost, so it is evaluations that are shared and not turns:
//! each has a clock that runs with its cost over its share, and the one most behind goes next.

use niching::k;
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
struct Arm<T> {
    choice: T,
    /// Its share while nothing succeeds.
    prior: f64,
    /// Its successes and evaluations, with old ones fading.
    successes: f64,
    cost: f64,
    clock: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Portfolio<T> {
    arms: Vec<Arm<T>>,
    /// If not, the shares stay at their priors.
    learns: bool,
}

impl<T: Copy + PartialEq> Portfolio<T> {
    pub(super) fn new(priors: impl IntoIterator<Item = (T, f64)>, learns: bool) -> Self {
        let arm = |(choice, prior)| Arm { choice, prior, successes: 0.0, cost: 0.0, clock: 0.0 };
        Self { arms: priors.into_iter().filter(|p| p.1 > 0.0).map(arm).collect(), learns }
    }

/// Lets the others go first, as if `choice` had had these evaluations.
pub(super) fn delayed(mut self, choice: T, evaluations: f64) -> Self {
 self.arms.iter_mut().filter(|arm| arm.choice == choice).for_each(|arm| arm.clock += evaluations / arm.prior);
 self
}

    /// The choice that is most behind.
    pub(super) fn next(&self) -> T {
        self.arms
            .iter()
            .min_by(|a, b| a.clock.total_cmp(&b.clock))
            .expect("a portfolio has choices")
            .choice
    }

    pub(super) fn book(&mut self, choice: T, evaluations: f64, is_success: bool) {
        let (successes, cost) =
            self.arms.iter().fold((0.5, 1.0), |(s, c), arm| (s + arm.successes, c + arm.cost));
        for arm in &mut self.arms {
            if arm.choice == choice {
                arm.cost += evaluations;
                arm.successes += f64::from(is_success);
                // Its successes over those that an average choice would have had at its cost.
                let expected = arm.cost * successes / (cost + evaluations);
                let merit = (arm.successes + k!(doubt, 0.5)) / (expected + k!(doubt, 0.5));
                arm.clock += evaluations
                    / (arm.prior * if self.learns { merit.max(k!(minmerit, 0.1)) } else { 1.0 });
            }
            if is_success {
                arm.cost *= k!(fade, 0.85);
                arm.successes *= k!(fade, 0.85);
            }
        }
    }
}
