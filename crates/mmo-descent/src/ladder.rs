//! Measures how far a value can be trusted, from ever longer steps along one line.
//!
//! As in Moré and Wild's ECnoise (2011), changes that no smooth function would make are taken for
//! rounding. The steps span ten decades, as the function may round its arguments or its value.

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use crate::{FAILED, Rng, dot, last_digits};

/// The first step. It is as good as none, as a descent can't be sure to get nearer.
const FIRST_STEP: f64 = 1e-13;

/// Each step is this much longer, up to 3e-3 of the box. Wider steps of the value are landscape.
const RATIO: f64 = 3.0;
const RUNGS: usize = 23;

/// So many steps, from the first that changes the value, show its rounding and not yet its hills.
const WINDOW: usize = 4;

/// From step to step, a parabola's rise grows by `RATIO`², and a kink's or a cusp's by `RATIO` at most.
const SMOOTH_GROWTH: f64 = 1.5 * RATIO;

/// A few samples show only part of the rounding's range.
const MARGIN: f64 = 3.0;

/// A descent ends where rounding is at its lowest, and a way from there may meet it at its highest.
const HILL_MARGIN: f64 = 4.0;

/// How far a value can be trusted.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Rounding {
    /// How far it may be off either way, by rounding or noise.
    pub jitter: f64,
    /// How far it may be above the true minimum, for want of digits.
    pub slack: f64,
    /// How high a hill can be that rounding alone has made.
    pub hill: f64,
    /// Whether the same point gave another value.
    pub is_noisy: bool,
}

impl Rounding {
    /// That of a value with all of its digits.
    pub fn of(value: f64) -> Self {
        let jitter = last_digits(value);
        Self { jitter, slack: 0.0, hill: HILL_MARGIN * jitter, is_noisy: false }
    }

    /// Takes in another measurement at the same place.
    pub fn widen(&mut self, other: Self) {
        self.jitter = self.jitter.max(other.jitter);
        self.slack = self.slack.max(other.slack);
        self.hill = self.hill.max(other.hill);
        self.is_noisy |= other.is_noisy;
    }
}

/// The measurement, which takes one round of points.
pub struct Ladder;

impl Ladder {
    /// Appends `x` itself, and the steps each way from it.
    pub fn ask(x: &[f64], rng: &mut Rng, points: &mut Vec<f64>) {
        let direction: Vec<f64> = x.iter().map(|_| rng.sample(StandardNormal)).collect();
        let first = FIRST_STEP / dot(&direction, &direction).sqrt();
        points.extend(x);
        for mut step in [first, -first] {
            for _ in 0..RUNGS {
                points
                    .extend(x.iter().zip(&direction).map(|(x, d)| (x + step * d).clamp(0.0, 1.0)));
                step *= RATIO;
            }
        }
    }

    /// Takes the value that `x` had before, and the values of those points.
    pub fn tell(value: f64, values: &[f64]) -> Rounding {
        let is_noisy = values[0] < FAILED && (values[0] - value).abs() > last_digits(value);
        let mut rounding = Rounding { is_noisy, ..Rounding::of(value) };
        for side in values[1..].chunks_exact(RUNGS) {
            let changes: Vec<f64> =
                side.iter().map(|v| v - value).filter(|c| c.is_finite()).collect();
            let Some(first) = changes.iter().position(|&change| change != 0.0) else { continue };
            let (mut highest, mut fall) = (0.0_f64, 0.0_f64);
            for &change in changes[first..].iter().take(WINDOW) {
                (highest, fall) = (highest.max(change), fall.max(highest - change));
            }
            // Over the edge of a cliff, the shortest step rises about as much as the longest.
            let most = changes[changes.len() - 1] / 2.0;
            let unless_cliff = |rise: f64| if rise < most { MARGIN * rise } else { 0.0 };
            let jitter = if is_noisy { 2.0 * highest.max(fall) } else { unless_cliff(fall) };
            let slack = unless_cliff(changes[first]);
            let hill = (HILL_MARGIN * jitter + slack).min(if is_noisy { FAILED } else { most });
            rounding.widen(Rounding { jitter, slack, hill, is_noisy });
        }
        let (ahead, behind) = values[1..].split_at(RUNGS);
        if is_wall(value, ahead, behind) || is_wall(value, behind, ahead) {
            rounding.slack = 0.0;
        }
        rounding
    }
}

/// Whether one side rises smoothly from the shortest step on, and the other soon doesn't, as beside a
/// bound. The steps are then too long to show what a value lacks, as they would in a valley.
fn is_wall(value: f64, side: &[f64], other: &[f64]) -> bool {
    let (rise, far) = (|values: &[f64], rung: usize| values[rung] - value, 2 * WINDOW);
    rise(side, 0) > 0.0
        && (1..WINDOW).all(|rung| rise(side, rung) > SMOOTH_GROWTH * rise(side, rung - 1))
        && rise(other, far).abs() < rise(side, far) / SMOOTH_GROWTH
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    fn at_the_middle(f: impl Fn(f64) -> f64) -> Rounding {
        let mut points = Vec::new();
        Ladder::ask(&[0.5], &mut Rng::seed_from_u64(1), &mut points);
        Ladder::tell(f(0.0), &points.iter().map(|x| f(x - 0.5)).collect::<Vec<_>>())
    }

    #[test]
    fn digits_and_cusps_leave_a_value_unsure_but_cliffs_do_not() {
        let printed = at_the_middle(|x| (1e6 * (1.0 + 100.0 * x * x)).round() / 1e6);
        assert!((1e-6..3e-5).contains(&printed.slack) && printed.jitter < 1e-14, "{printed:?}");
        assert!((1e-7..2e-6).contains(&at_the_middle(|x| x.abs().sqrt()).slack));
        assert!(at_the_middle(|x| if x < 0.0 { 1.0 - x } else { x }).slack < 1e-12);
        assert!(at_the_middle(|x| 1.0 + x * x).slack < 1e-14);
    }

    #[test]
    fn a_steep_wall_leaves_a_value_sure_but_a_steep_valley_does_not() {
        assert_eq!(at_the_middle(|x| 5.0 + 1e40 * x.max(0.0).powi(2)).slack, 0.0);
        assert_eq!(at_the_middle(|x| 5.0 + 1e40 * x.max(-2e-13).powi(2)).slack, 0.0);
        assert!(at_the_middle(|x| 5.0 + 1e40 * x * x).slack > 1e14);
    }
}
