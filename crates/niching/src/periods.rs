//! Axes of the unit box whose two ends are one place, as an angle's are.

use serde::{Deserialize, Serialize};

use crate::distance;

/// The periodic axes. A coordinate on one of them may be any finite number, and counts modulo 1.
///
/// ```
/// let periods = niching::Periods::new(vec![0]);
/// assert_eq!(periods.distance(&[0.875, 0.5], &[0.125, 0.5]), 0.25);
/// assert_eq!(periods.image(&[0.875, 0.5], &[0.125, 0.0]), [-0.125, 0.5]);
/// ```
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Periods(Vec<usize>);

impl Periods {
    /// With the indices of those axes.
    pub fn new(axes: Vec<usize>) -> Self {
        Self(axes)
    }

    /// Those indices.
    pub fn axes(&self) -> &[usize] {
        &self.0
    }

    /// The length of the shortest way between two points.
    #[inline]
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        if self.0.is_empty() {
            return distance(a, b);
        }
        let square = |axis: usize| {
            let gap = a[axis] - b[axis];
            (if self.0.contains(&axis) { gap - gap.round() } else { gap }).powi(2)
        };
        (0..a.len()).map(square).sum::<f64>().sqrt()
    }

    /// `x`, moved by whole periods to be as close to `near` as it can.
    pub fn image(&self, x: &[f64], near: &[f64]) -> Vec<f64> {
        let mut image = x.to_vec();
        self.0.iter().for_each(|&axis| image[axis] -= (x[axis] - near[axis]).round());
        image
    }

    /// Moves `x` into the box, by whole periods.
    pub fn wrap(&self, x: &mut [f64]) {
        self.0.iter().for_each(|&axis| x[axis] -= x[axis].floor());
    }
}
