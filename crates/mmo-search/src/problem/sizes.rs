//! Starts at every order of magnitude, for the variables that span many.

use std::ops::Range;

use niching::starts;
use rand::RngExt;

use super::space::Space;
use super::stretch::Bend;
use crate::Rng;

/// The powers of ten that get effort: along a line, around its scale, and as a trace.
const ANY: Range<f64> = -6.5..9.5;
const USUAL: Range<f64> = -1.0..1.3;
const TRACE: Range<f64> = -10.0..-2.0;

impl Space {
    /// A point of the unit box. It is uniform unless there are lines or fractions.
    ///
    /// Drawn one by one, many variables would hardly ever all be small, or all be of the usual size.
    pub(crate) fn anywhere(&self, rng: &mut Rng) -> Vec<f64> {
        let mut x = starts::uniform(rng, self.free());
        if self.lines.is_empty() && self.fractions.is_empty() {
            return x;
        }
        let (way, shared) = (rng.random_range(0..6), rng.random_range(ANY));
        for &(index, line) in &self.lines {
            let size = match way {
                0 => continue,
                1 => 10f64.powf(rng.random_range(ANY)),
                2 => 10f64.powf(shared) * rng.random::<f64>(),
                _ if self.line(index).is_none() => continue,
                _ => 10f64.powf(rng.random_range(USUAL)).max(rng.random::<f64>()) * line.scale(),
            };
            let number = line.off_by(if rng.random() { size } else { -size });
            let u = &mut x[self.axis_of(index)];
            *u = self.place_of(index, number).unwrap_or(*u);
        }
        for index in self.fractions.iter().flat_map(Range::clone) {
            let amount = match way {
                0 | 1 => continue,
                2 | 3 if rng.random() => 10f64.powf(rng.random_range(TRACE)),
                _ => rng.random(),
            };
            x[self.axis_of(index)] = Bend::TRACE.inverse(amount);
        }
        x
    }
}
