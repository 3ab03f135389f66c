//! Lets a solver, which knows only the unit box, cross the seam of a periodic axis.

use std::borrow::Cow;

use niching::Periods;
use serde::{Deserialize, Serialize};

/// The box, shifted along the periodic axes so that some point is in their middle.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Frame {
    /// Empty if no axis is periodic.
    shift: Vec<f64>,
}

impl Frame {
    /// With `x` in the middle.
    pub fn around(x: &[f64], periods: &Periods) -> Self {
        let mut shift = Vec::new();
        for &axis in periods.axes() {
            shift.resize(x.len(), 0.0);
            shift[axis] = x[axis] - 0.5;
        }
        Self { shift }
    }

    /// Whether any axis is periodic.
    pub fn is_shifted(&self) -> bool {
        !self.shift.is_empty()
    }

    /// Points laid end to end, as the solver sees them.
    pub fn inward<'a>(&self, points: &'a [f64]) -> Cow<'a, [f64]> {
        if !self.is_shifted() {
            return Cow::Borrowed(points);
        }
        points.iter().zip(self.shift.iter().cycle()).map(|(x, shift)| x - shift).collect()
    }

    /// Appends the points that `ask` appends in the frame.
    pub fn ask(&self, points: &mut Vec<f64>, ask: impl FnOnce(&mut Vec<f64>)) {
        let first = points.len();
        ask(points);
        points[first..]
            .iter_mut()
            .zip(self.shift.iter().cycle())
            .for_each(|(x, shift)| *x += shift);
    }

    /// One of the solver's points, as the search sees it.
    pub fn outward(&self, x: &[f64]) -> Vec<f64> {
        let mut outside = Vec::new();
        self.ask(&mut outside, |outside| outside.extend(x));
        outside
    }
}
