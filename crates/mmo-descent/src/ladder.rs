//! Measures how far a value can be trusted, from ever longer steps along one line.
//!
//! As in Moré and Wild's ECnoise (2011), changes that no smooth function would make are taken for
//! rounding. The steps span ten decades or more, as the function may round its arguments or its value.

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use crate::{FAILED, Rng, dot, last_digits};

/// The first step is at most this, and the last is this. Wider steps of the value are landscape.
const STEPS: (f64, f64) = (1e-13, 3e-3);

/// Each step is this much longer than the one before.
const RATIO: f64 = 3.0;

/// So many steps, from the first that changes the value, show its rounding and not yet its hills.
const WINDOW: usize = 4;

/// Later ups and downs are jitter if, over so many steps, they have grown by less than this factor.
/// Those of a fractal grow faster, and those of ripples don't last.
const JITTER: (usize, f64) = (5, 4.0);

/// A few samples show only part of the rounding's range.
const MARGIN: f64 = 3.0;

/// A descent ends where rounding is at its lowest, and a way from there may meet it at its highest.
const HILL_MARGIN: f64 = 4.0;

/// The power of a rise is read over twice so many steps, after so many. Below the first number it
/// is a pole's, and below the second a cusp's.
const SPAN: usize = 4;
const SKIPPED: [usize; 2] = [4, 7];
const POWERS: (f64, f64) = (0.02, 0.7);

/// Rounding that blurs less than this is that of the coordinates, made large by a steep slope.
const STEEP_BLUR: f64 = 1e-11;

/// How far a value can be trusted.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Rounding {
    /// How far it may be off either way, by rounding or noise.
    pub jitter: f64,
    /// How far it may be above the true minimum, for want of digits.
    pub slack: f64,
    /// How high a hill can be that rounding alone has made.
    pub hill: f64,
    /// The longest step whose rise those hide, or 0 if that wasn't measured.
    pub blur: f64,
    /// Whether the same point gave another value.
    pub is_noisy: bool,
    /// Whether it falls as much over each decade of nearness as over the last, or more.
    pub is_unbounded: bool,
}

impl Rounding {
    /// That of a value with all of its digits.
    pub fn of(value: f64) -> Self {
        let none = Self {
            jitter: 0.0,
            slack: 0.0,
            hill: 0.0,
            blur: 0.0,
            is_noisy: false,
            is_unbounded: false,
        };
        none.with_jitter(last_digits(value))
    }

    /// With this jitter, and the hills that it can make.
    #[must_use]
    pub fn with_jitter(self, jitter: f64) -> Self {
        Self { jitter, hill: HILL_MARGIN * jitter, ..self }
    }

    /// Whether it comes from the last digits of the place, and not from those of the value.
    pub fn is_steepness(self) -> bool {
        0.0 < self.blur && self.blur < STEEP_BLUR
    }

    /// Takes in another measurement at the same place.
    pub fn widen(&mut self, other: Self) {
        self.jitter = self.jitter.max(other.jitter);
        self.slack = self.slack.max(other.slack);
        self.hill = self.hill.max(other.hill);
        self.blur = self.blur.max(other.blur);
        self.is_noisy |= other.is_noisy;
        self.is_unbounded |= other.is_unbounded;
    }
}

/// The measurement, which takes one round of points.
pub struct Ladder;

impl Ladder {
    /// How near to a minimum a descent can be sure to get, in so many variables.
    pub fn finest(dim: usize) -> f64 {
        f64::EPSILON / 2.0 * (dim as f64).powi(3)
    }

    /// Appends `x` itself, and the steps each way from it. The shortest is about `first`, at most.
    pub fn ask(x: &[f64], first: f64, rng: &mut Rng, points: &mut Vec<f64>) {
        let direction: Vec<f64> = x.iter().map(|_| rng.sample(StandardNormal)).collect();
        let rungs = 1 + (STEPS.1 / first.min(STEPS.0)).log(RATIO).round() as usize;
        let unit = 1.0 / dot(&direction, &direction).sqrt();
        points.extend(x);
        for side in [unit, -unit] {
            for step in (0..rungs).map(|rung| side * step(rung, rungs)) {
                points
                    .extend(x.iter().zip(&direction).map(|(x, d)| (x + step * d).clamp(0.0, 1.0)));
            }
        }
    }

    /// Takes the value that `x` had before, and the values of those points.
    pub fn tell(value: f64, values: &[f64]) -> Rounding {
        let is_noisy = values[0] < FAILED && (values[0] - value).abs() > last_digits(value);
        let changes: Vec<f64> = values[1..].iter().map(|other| other - value).collect();
        let (rungs, mut rounding) =
            (changes.len() / 2, Rounding { is_noisy, ..Rounding::of(value) });
        let (ahead, behind) = changes.split_at(rungs);
        for (side, other) in [(ahead, behind), (behind, ahead)] {
            let finite: Vec<f64> = side.iter().copied().filter(|c| c.is_finite()).collect();
            let Some(first) = finite.iter().position(|&change| change != 0.0) else { continue };
            // Over the edge of a cliff, the shortest step rises about as much as the longest.
            let most = if is_noisy { FAILED } else { finite[finite.len() - 1] / 2.0 };
            let unless_cliff = |rise: f64| if rise < most { MARGIN * rise } else { 0.0 };
            let jitter = unless_cliff(scatter(&finite[first..], is_noisy));
            let (power, tail) = tail(&finite[first..], last_digits(value)).unwrap_or((FAILED, 0.0));
            let slack = unless_cliff(finite[first].max(tail)) * gentleness(side, other);
            let hill = (HILL_MARGIN * jitter + slack).min(most);
            let is_unbounded = power < POWERS.0 && !is_noisy;
            rounding.widen(Rounding { jitter, slack, hill, is_unbounded, ..rounding });
        }
        let hidden = rounding.jitter.max(rounding.slack);
        let is_hidden = |rung: &usize| {
            [ahead, behind].iter().all(|side| side[*rung].abs() <= hidden || side[*rung] == FAILED)
        };
        Rounding { blur: step((0..rungs).rfind(is_hidden).unwrap_or(0), rungs), ..rounding }
    }
}

fn step(rung: usize, rungs: usize) -> f64 {
    STEPS.1 / RATIO.powi((rungs - 1 - rung) as i32)
}

/// The greatest fall from one step to a longer one that isn't landscape.
fn scatter(changes: &[f64], is_noisy: bool) -> f64 {
    let (mut highest, mut scatter, mut peaks) = (0.0_f64, 0.0_f64, vec![0.0_f64]);
    for (rung, &change) in changes.iter().enumerate() {
        highest = highest.max(change);
        peaks.push(peaks[rung].max(change.abs()));
        let has_lasted =
            rung >= JITTER.0 && peaks[rung + 1] <= JITTER.1 * peaks[rung + 1 - JITTER.0];
        if rung < WINDOW || has_lasted {
            scatter = scatter.max(highest - change).max(if is_noisy { highest / 1.5 } else { 0.0 });
        }
    }
    scatter
}

/// For a cusp or a pole, the power of its rise, and what that leaves to gain within the first step.
fn tail(changes: &[f64], rounding: f64) -> Option<(f64, f64)> {
    // The first steps are no longer than the error of the place.
    SKIPPED.into_iter().find_map(|skipped| {
        let rungs = changes.get(skipped..=skipped + 2 * SPAN)?;
        let is_steady = rungs.is_sorted() && rungs[..=SPAN].is_sorted_by(|a, b| a + rounding < *b);
        let (inner, outer) = (rungs[SPAN] - rungs[0], rungs[2 * SPAN] - rungs[SPAN]);
        let power = (outer / inner).log(RATIO) / SPAN as f64;
        // The rises toward the minimum form a geometric series.
        let tail = inner / (outer / inner - 1.0) / RATIO.powf(skipped as f64 * power);
        (is_steady && power < POWERS.1)
            .then_some((power, if power < POWERS.0 { 0.0 } else { tail }))
    })
}

/// A place that is off by a digit can be so on the gentler side. So a steep wall, as beside a bound,
/// leaves a value only as unsure as the other side does.
fn gentleness(side: &[f64], other: &[f64]) -> f64 {
    let rung = 2 * WINDOW;
    let is_steep = side[1] > 0.0 && (0.0..FAILED).contains(&side[rung]);
    if is_steep { (MARGIN * other[rung].abs() / side[rung]).min(1.0) } else { 1.0 }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    fn at_the_middle(f: impl Fn(f64) -> f64) -> Rounding {
        let mut points = Vec::new();
        Ladder::ask(&[0.5], STEPS.0, &mut Rng::seed_from_u64(1), &mut points);
        Ladder::tell(f(0.0), &points.iter().map(|x| f(x - 0.5)).collect::<Vec<_>>())
    }

    #[test]
    fn digits_and_cusps_leave_a_value_unsure_but_cliffs_do_not() {
        let printed = at_the_middle(|x| (1e6 * (1.0 + 100.0 * x * x)).round() / 1e6);
        assert!((1e-6..3e-5).contains(&printed.slack) && printed.jitter < 1e-14, "{printed:?}");
        assert!((5e-5..1e-3).contains(&printed.blur) && !printed.is_steepness());
        assert!((1e-7..2e-6).contains(&at_the_middle(|x| x.abs().sqrt()).slack));
        assert!(at_the_middle(|x| if x < 0.0 { 1.0 - x } else { x }).slack < 1e-12);
        assert!(at_the_middle(|x| 1.0 + x * x).slack < 1e-14);
    }

    #[test]
    fn a_steep_wall_leaves_a_value_sure_but_a_steep_valley_does_not() {
        assert_eq!(at_the_middle(|x| 5.0 + 1e40 * x.max(0.0).powi(2)).slack, 0.0);
        assert!(at_the_middle(|x| 5.0 + 1e40 * x.max(0.0).powi(2) - x.min(0.0)).slack < 1e-9);
        let valley = at_the_middle(|x| 5.0 + 1e40 * x * x);
        assert!(valley.slack > 1e14 && valley.is_steepness());
    }

    #[test]
    fn a_pole_is_unbounded_and_a_cusp_is_not() {
        let off = |x: f64| (x - 1e-17).abs();
        assert!(at_the_middle(|x| off(x).ln()).is_unbounded);
        assert!(at_the_middle(|x| -off(x).powf(-0.5)).is_unbounded);
        let cusp = at_the_middle(|x| off(x).powf(0.05));
        assert!(!cusp.is_unbounded && cusp.slack > off(0.0).powf(0.05), "{cusp:?}");
    }

    #[test]
    fn lasting_ups_and_downs_are_jitter_but_ripples_are_landscape() {
        let wavy = |height: f64| at_the_middle(|x| x * x + height * (1.0 - (1e10 * x).cos()));
        assert!((1e-8..1e-7).contains(&wavy(1e-8).jitter), "{:?}", wavy(1e-8));
        assert!(wavy(1e-18).jitter < 1e-20, "{:?}", wavy(1e-18));
    }
}
