//! The one way to take finite differences. Their steps follow from the rounding that was measured
//! and from the point itself, and their probes stay in the box.

use serde::{Deserialize, Serialize};

use crate::{Told, push_moved};

/// Beside the bound at 0, where a coordinate has digits to spare, a step is at most this share of
/// the distance to it. A function may vary on that scale, as the logarithm of a trace does.
const NEAR_BOUND: f64 = 1e-3;

/// A scheme of differences.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Differences {
    pub(crate) step: f64,
    pub(crate) is_central: bool,
    is_relative: bool,
}

impl Differences {
    /// The step for values with all of their digits: about √ε.
    pub(crate) const FINE: f64 = 1e-8;
    /// The step for values with about six. It gives three of the slope, and is within any basin.
    pub(crate) const COARSE: f64 = 1e-4;

    /// The forward step that balances this rounding against the curvature of a bowl of this height.
    pub fn step_for(rounding: f64, height: f64) -> f64 {
        let step = (rounding / height).sqrt();
        if step > Self::FINE { step.min(Self::COARSE) } else { Self::FINE }
    }

    pub(crate) const fn forward(step: f64) -> Self {
        Self { step, is_central: false, is_relative: false }
    }

    pub(crate) const fn central(step: f64) -> Self {
        Self { is_central: true, ..Self::forward(step) }
    }

    /// With steps that shrink with a coordinate that nears 0.
    pub(crate) const fn relative(self) -> Self {
        Self { is_relative: true, ..self }
    }

    /// Appends the probes around `x`, axis by axis. Beside a bound, all are on its inner side.
    pub(crate) fn ask(self, x: &[f64], points: &mut Vec<f64>) {
        (0..x.len()).for_each(|axis| self.ask_along(x, axis, points));
    }

    pub(crate) fn ask_along(self, x: &[f64], axis: usize, points: &mut Vec<f64>) {
        let at = x[axis];
        let most = if self.is_relative && at > 0.0 { NEAR_BOUND * at } else { self.step };
        let h = self.step.min(most).copysign(0.5 - at);
        push_moved(points, x, axis, at + h);
        if self.is_central {
            let other = if (0.0..=1.0).contains(&(at - h)) { at - h } else { at + 2.0 * h };
            push_moved(points, x, axis, other);
        }
    }

    /// The slope along an axis, of an output that has changed by `change(i)` at each probe `i`.
    pub(crate) fn slope(
        self,
        x: &[f64],
        told: Told,
        axis: usize,
        change: impl Fn(usize) -> f64,
    ) -> f64 {
        let (each, n) = (1 + usize::from(self.is_central), x.len());
        let probes = each * axis..each * (axis + 1);
        slope(probes.map(|i| (told.points[i * n + axis] - x[axis], change(i))))
    }
}

/// The slope at 0 of the line or the parabola through one or two probes, each an offset and a change.
#[inline]
pub fn slope(mut probes: impl Iterator<Item = (f64, f64)>) -> f64 {
    let Some((t, rise)) = probes.next() else { return f64::NAN };
    let secant = rise / t;
    probes.next().map_or(secant, |(u, other)| secant + (secant - other / u) * (t / (u - t)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn measured(differences: Differences, x: f64, f: fn(f64) -> f64) -> f64 {
        let mut points = Vec::new();
        differences.ask(&[x], &mut points);
        assert!(points.iter().all(|x| (0.0..=1.0).contains(x)));
        let told = Told { points: &points, values: &points, details: &[] };
        differences.slope(&[x], told, 0, |i| f(points[i]) - f(x))
    }

    #[test]
    fn central_differences_are_exact_on_a_parabola_even_at_a_bound() {
        for x in [0.0, 0.3, 1.0] {
            let slope = measured(Differences::central(0.01), x, |x| 3.0 * x * x - x);
            assert!((slope - (6.0 * x - 1.0)).abs() < 1e-12, "{x}: {slope}");
        }
    }

    #[test]
    fn relative_steps_see_the_slope_of_a_trace() {
        let slope = measured(Differences::forward(Differences::FINE).relative(), 1e-20, f64::ln);
        assert!((slope / 1e20 - 1.0).abs() < 1e-3, "{slope}");
    }
}
