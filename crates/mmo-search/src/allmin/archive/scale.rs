//! The function's own scale, from which every threshold on values follows.

use serde::{Deserialize, Serialize};

use crate::FAILED;

/// The gauge steps this share of the box away from the best minimum. Any hill that matters is
/// wider, and the rise over it is still far above a smooth function's rounding.
const GAUGE_STEP: f64 = 1e-5;

/// Where rounding hides the rise, the step grows tenfold this many times.
const GAUGE_WIDENINGS: i32 = 3;

/// A step of this share of the box is as good as none: a descent can't be sure to get nearer.
pub(crate) const HAIR: f64 = 1e-13;

/// Only this many variables are gauged.
const GAUGED_VARIABLES: usize = 24;

/// The default tolerance is at most this share of a typical value's height above the best. That
/// is what limits it where the best minimum is a cusp, or on an edge.
const RELATIVE_TOLERANCE: f64 = 1e-6;

/// Descents converge to this share of a given tolerance, and to the second share of the default
/// one, as then the user has not said that less would do.
const PRECISION_SHARES: (f64, f64) = (0.1, 1e-6);

/// A local minimum is located to this share of its height above the best.
const LOCAL_PRECISION: f64 = 1e-9;

/// Values this many units in the last place apart may differ by rounding alone.
const ROUNDING_ULPS: f64 = 16.0;

/// Two lucky draws of noise can be about this many times the gauge's largest difference apart.
const NOISE_MARGIN: f64 = 2.0;

/// The limits of a forward difference's step: about √ε, and well within any basin.
const RESOLUTION: (f64, f64) = (1e-8, 1e-4);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Scale {
    given_tolerance: Option<f64>,
    /// The lowest value that a descent has ended at.
    pub(crate) best: f64,
    /// The median value of a uniform sample.
    pub(crate) typical: f64,
    /// The least and the median rise along an axis at the best minimum.
    rise: (f64, f64),
    /// The largest difference between two values of one point.
    pub(crate) noise: f64,
    /// How far above the best a descent has ended only for want of digits in its coordinates.
    grain: f64,
    /// The rise within a hair of the best minimum. It matters at a spike, such as a logarithm's.
    spike: f64,
}

impl Scale {
    pub(crate) fn new(given_tolerance: Option<f64>) -> Self {
        Self {
            given_tolerance,
            best: FAILED,
            typical: FAILED,
            rise: (FAILED, FAILED),
            noise: 0.0,
            grain: 0.0,
            spike: 0.0,
        }
    }

    /// A minimum is global if it is within this of the best.
    pub(crate) fn tolerance(&self) -> f64 {
        self.given_tolerance.unwrap_or_else(|| {
            self.limited(self.rise.1.max(self.grain), self.best).max(self.blur(self.best))
        })
    }

    /// A descent can get no further than `value`, which was still falling by `range`. At a cusp
    /// that is far more than the rise at a smooth minimum, so the tolerance must allow for it.
    pub(crate) fn allow_for(&mut self, value: f64, range: f64) {
        if range < FAILED && value - self.best <= range {
            self.grain = self.grain.max(range);
        }
    }

    pub(crate) fn is_global(&self, value: f64) -> bool {
        value <= self.best + self.tolerance()
    }

    /// The least height of a hill between two minima at about `value`.
    pub(crate) fn margin(&self, value: f64) -> f64 {
        self.given_tolerance
            .unwrap_or_else(|| self.limited(self.rise.0, value))
            .max(self.blur(value))
    }

    /// A descent at about `value` has converged when its values are this close.
    pub(crate) fn precision(&self, value: f64) -> f64 {
        let coarse = PRECISION_SHARES.0 * self.given_tolerance.unwrap_or(0.0);
        self.fine_precision(value).max(coarse)
    }

    /// The same where it matters where a descent ends, and not only how low.
    pub(crate) fn fine_precision(&self, value: f64) -> f64 {
        let tolerance = self.given_tolerance.unwrap_or_else(|| self.limited(self.rise.0, value));
        (PRECISION_SHARES.1 * tolerance)
            .max(LOCAL_PRECISION * (value - self.best))
            .max(f64::EPSILON * value.abs())
            .max(self.noise)
    }

    /// The step of a forward difference at `value`, which balances rounding against curvature.
    pub(crate) fn resolution(&self, value: f64) -> f64 {
        let height = self.typical.max(value) - self.best.min(value).min(self.typical);
        let share = (f64::EPSILON * value.abs() / height).sqrt();
        if share > RESOLUTION.0 { share.min(RESOLUTION.1) } else { RESOLUTION.0 }
    }

    fn limited(&self, rise: f64, value: f64) -> f64 {
        let height = self.typical - self.best.min(value);
        if height.is_finite() { rise.min(RELATIVE_TOLERANCE * height.max(0.0)) } else { 0.0 }
    }

    /// Values near `value` that differ by less than this can't be told apart.
    fn blur(&self, value: f64) -> f64 {
        let spike = if value <= self.best + self.spike { self.spike } else { 0.0 };
        (ROUNDING_ULPS * f64::EPSILON * value.abs()).max(NOISE_MARGIN * self.noise).max(spike)
    }
}

/// Measures the noise at a minimum, and how steeply the function rises there.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Gauge {
    x: Vec<f64>,
    value: f64,
    widenings: i32,
}

impl Gauge {
    pub(crate) fn new(x: Vec<f64>, value: f64) -> Self {
        Self { x, value, widenings: 0 }
    }

    /// The minimum once more, a step inwards along each axis, and then a hair along each.
    pub(crate) fn ask(&self, points: &mut Vec<f64>) {
        let dim = self.x.len();
        points.extend(&self.x);
        for step in [GAUGE_STEP * 10f64.powi(self.widenings), HAIR] {
            for axis in (0..dim).step_by(dim.div_ceil(GAUGED_VARIABLES)) {
                let at = points.len() + axis;
                points.extend(&self.x);
                points[at] += step.copysign(0.5 - self.x[axis]);
            }
        }
    }

    /// Returns whether it is done.
    pub(crate) fn tell(&mut self, values: &[f64], scale: &mut Scale) -> bool {
        let (steps, hairs) = values[1..].split_at(values.len() / 2);
        let rises = self.rises(steps);
        let drift = (values[0] - self.value).abs();
        if drift.is_finite() && drift > ROUNDING_ULPS * f64::EPSILON * self.value.abs() {
            // The steps are so short that their changes are samples of the noise too.
            scale.noise = rises.iter().copied().fold(scale.noise.max(drift), f64::max);
        }
        if let Some(&least) = rises.first() {
            scale.rise = (least, rises[rises.len() / 2]);
            // Over the edge of a cliff, a hair rises about as much as a step.
            let hair = self.rises(hairs).first().copied();
            scale.spike = hair.filter(|&rise| rise < least / 2.0).unwrap_or(0.0);
        }
        self.widenings += 1;
        !rises.is_empty() || self.widenings > GAUGE_WIDENINGS
    }

    /// The changes from the minimum's value that are neither 0 nor infinite, least first.
    fn rises(&self, values: &[f64]) -> Vec<f64> {
        let changes = values.iter().map(|value| (value - self.value).abs());
        let mut rises: Vec<f64> = changes.filter(|&rise| rise > 0.0 && rise.is_finite()).collect();
        rises.sort_by(f64::total_cmp);
        rises
    }
}
