//! A part of a box as a box of its own.

use super::space::Space;
use super::variable::Variable;

/// A side is at least this share of its coordinate, so that differences have digits to work with.
const DIGITS: f64 = 1e-5;

/// Around 0, digits never run out. There a side ends at this share of the user's, or at 1 if that is
/// less. Beside a bound at 0 it goes on, as a trace may be of any size.
const DEPTH: f64 = 1e-10;

/// Some side must shrink to this share, or there is no gain.
const GAIN: f64 = 0.25;

/// This share of a side, at an end that isn't the user's, is its rim.
const RIM: f64 = 0.05;

impl Space {
    /// The box for a `region` of the unit box, and the user's coordinates of all but its rim. It
    /// holds the first of the `starts`, and `whole` is the user's own.
    pub(crate) fn narrowed(
        &self,
        region: &[(f64, f64)],
        starts: &[Vec<f64>],
        whole: &Self,
    ) -> Option<(Self, Vec<(f64, f64)>)> {
        let (mut variables, mut has_gained) = (self.variables.clone(), false);
        let mut inner = vec![(f64::MIN, f64::MAX); variables.len()];
        for (&index, &(from, to)) in self.free.iter().zip(region) {
            let (old, x, (least, most)) =
                (&self.variables[index], starts[0][index], whole.variables[index].bounds());
            let is_trace =
                x != 0.0 && (least == 0.0 || most == 0.0 || matches!(old, Variable::Log(..)));
            let floor = if is_trace { 0.0 } else { (DEPTH * (most - least)).min(1.0) };
            let half = (DIGITS * x.abs()).max(floor).max(f64::MIN_POSITIVE.sqrt()) / 2.0;
            let (low, high) =
                (old.at(from).min(x - half).max(least), old.at(to).max(x + half).min(most));
            let new = match old {
                Variable::Real(..) => Variable::Real(low, high),
                Variable::Log(..) => Variable::Log(low, high),
                _ => continue,
            };
            has_gained |= high - low < GAIN * (old.bounds().1 - old.bounds().0);
            let end = |end: f64, bound: f64, rim: f64| if end == bound { end } else { new.at(rim) };
            inner[index] = (end(low, least, RIM), end(high, most, 1.0 - RIM));
            variables[index] = new;
        }
        let is_inside =
            |x: &&Vec<f64>| variables.iter().zip(*x).all(|(it, &x)| it.place_of(x).is_some());
        let starts: Vec<Vec<f64>> = starts.iter().filter(is_inside).cloned().collect();
        Some((Self::new(&variables, &starts).ok().filter(|_| has_gained)?, inner))
    }

    /// The part of the unit box that is in a region of the user's coordinates.
    pub(crate) fn places(&self, region: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let places = |&index: &usize| {
            let (variable, (low, high)) = (&self.variables[index], region[index]);
            (variable.place_of(low).unwrap_or(0.0), variable.place_of(high).unwrap_or(1.0))
        };
        self.free.iter().map(places).collect()
    }

    pub(crate) fn log_volume(&self) -> f64 {
        let sides = self.free.iter().map(|&index| self.variables[index].bounds());
        sides.map(|(low, high)| (high - low).ln()).sum()
    }
}
