//! Box bounds as a change of variables.
//!
//! The strategy samples all of ℝⁿ, and each coordinate is folded into its interval: unchanged in
//! the middle, along a parabola near an end, and mirrored beyond that. A minimum on an edge or in
//! a corner thus becomes a smooth interior one, and no sample needs repair or a penalty.

use serde::{Deserialize, Serialize};

use crate::Error;

/// The share of an interval that each parabola covers. Less would bend the function sharply, and
/// more would distort interior minima.
const MARGIN: f64 = 0.02;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Interval {
    low: f64,
    high: f64,
    margin: f64,
}

impl Interval {
    /// The interval of variable `index`.
    pub(crate) fn new(index: usize, (low, high): (f64, f64)) -> Result<Self, Error> {
        let margin = MARGIN * (high - low);
        // Folding works with twice the width, which has to stay finite.
        if margin > 0.0 && (4.0 * (low.abs() + high.abs())).is_finite() {
            Ok(Self { low, high, margin })
        } else {
            Err(Error::Bounds(index))
        }
    }

    /// Maps any real number into the interval.
    #[inline(always)]
    pub(crate) fn fold(&self, y: f64) -> f64 {
        if y >= self.low + self.margin && y <= self.high - self.margin {
            y
        } else {
            self.fold_end(y)
        }
    }

    fn fold_end(&self, mut y: f64) -> f64 {
        let Self { low, high, margin } = *self;
        let (first, last) = (low - margin, high + margin);
        if y < first || y > last {
            let span = last - first;
            y = last - ((y - first).rem_euclid(2.0 * span) - span).abs();
        }
        let parabola = |t: f64| t * (t / (4.0 * margin));
        if y < low + margin {
            low + parabola(y - first)
        } else if y > high - margin {
            high - parabola(last - y)
        } else {
            y
        }
    }

    /// A number that folds to `x`, if `x` is in the interval.
    pub(crate) fn unfold(&self, x: f64) -> Option<f64> {
        let Self { low, high, margin } = *self;
        let root = |gap: f64| 2.0 * margin * (gap / margin).sqrt();
        (low..=high).contains(&x).then(|| {
            if x < low + margin {
                low - margin + root(x - low)
            } else if x > high - margin {
                high + margin - root(high - x)
            } else {
                x
            }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn folding_stays_inside_never_stretches_and_can_be_undone() {
        let interval = Interval::new(0, (-1.0, 3.0)).unwrap();
        for i in -20_000..20_000 {
            let y = f64::from(i) * 1e-3;
            let x = interval.fold(y);
            assert!((-1.0..=3.0).contains(&x));
            assert!((interval.fold(y + 1e-3) - x).abs() <= 1e-3 + 1e-12);
            assert!((interval.fold(interval.unfold(x).unwrap()) - x).abs() < 1e-14);
        }
        assert_eq!(interval.unfold(3.1), None);
    }
}
