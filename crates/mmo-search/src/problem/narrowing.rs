//! A part of a box as a box of its own.

use super::space::Space;
use super::stretch::Line;
use super::variable::Variable;

/// A side is at least this share of its coordinate, so that differences have digits to work with.
const DIGITS: f64 = 1e-5;

/// Around 0, digits never run out. There a side ends at this share of the user's, or at 1 if that is
/// less. Beside a bound at 0 it goes on, as a trace may be of any size.
const DEPTH: f64 = 1e-10;

/// Some side must shrink to this share, or there is no gain.
const GAIN: f64 = 0.25;

/// The middle of a line goes out to so many times its scale. A side that takes up more of its axis
/// than the second share spans too many orders of magnitude to be straightened.
const MIDDLE: f64 = 10.0;
const WIDEST: f64 = 0.6;

/// A speck is from the first size up to the second share of its line's scale. Its region spans the
/// first factor each way, and the second share of the other axes.
const SPECK: (f64, f64) = (3e-7, 0.01);
const SPECK_WIDTH: (f64, f64) = (3.0, 0.005);

/// This share of a side, at an end that isn't the user's, is its rim.
const RIM: f64 = 0.05;

impl Space {
    /// The box for a `region` of the unit box, and the user's coordinates of all but its rim. It
    /// holds the first of the `starts`, if any, and `whole` is the user's own.
    pub(crate) fn narrowed(
        &self,
        region: &[(f64, f64)],
        starts: &[Vec<f64>],
        whole: &Self,
    ) -> Option<(Self, Vec<(f64, f64)>)> {
        let (mut variables, mut has_gained) = (self.variables.clone(), false);
        let mut inner = vec![(f64::MIN, f64::MAX); variables.len()];
        for (&index, &(from, to)) in self.free.iter().zip(region) {
            let (old, (least, most)) = (&self.variables[index], whole.variables[index].bounds());
            let x = starts.first().map_or_else(|| self.at(index, (from + to) / 2.0), |x| x[index]);
            let is_trace =
                x != 0.0 && (least == 0.0 || most == 0.0 || matches!(old, Variable::Log(..)));
            let width = whole.line(index).map_or(most - least, Line::scale);
            let floor = if is_trace { 0.0 } else { (DEPTH * width).min(1.0) };
            let half = (DIGITS * x.abs()).max(floor).max(f64::MIN_POSITIVE.sqrt()) / 2.0;
            let (low, high) =
                (self.at(index, from).min(x - half), self.at(index, to).max(x + half));
            let (low, high) = (low.max(least), high.min(most));
            let new = match old {
                _ if self.line(index).is_some() && to - from > WIDEST => continue,
                Variable::Real(..) => Variable::Real(low, high),
                Variable::Log(..) => Variable::Log(low, high),
                _ => continue,
            };
            has_gained |= high - low < GAIN * self.width(index);
            let end = |end: f64, bound: f64, rim: f64| if end == bound { end } else { new.at(rim) };
            inner[index] = (end(low, least, RIM), end(high, most, 1.0 - RIM));
            variables[index] = new;
        }
        let mut space =
            Some(self.with(variables)).filter(|it| has_gained && it.free == self.free)?;
        for x in starts {
            if let Ok(unit) = space.to_unit(x, "") {
                space.keep(unit, x.clone());
            }
        }
        Some((space, inner))
    }

    /// The region of the unit box in which the variables with no bound at all have their usual size.
    pub(crate) fn middle(&self) -> Option<Vec<(f64, f64)>> {
        let side = |&index: &usize| {
            let line = self.line(index).filter(|line| line.is_whole())?;
            Some((line.place_of(-MIDDLE * line.scale()), line.place_of(MIDDLE * line.scale())))
        };
        let sides = self.free.iter().map(side);
        sides
            .clone()
            .any(|it| it.is_some())
            .then(|| sides.map(|it| it.unwrap_or((0.0, 1.0))).collect())
    }

    /// If a line is so near 0 at `unit` that its middle is too coarse, a region that suits it. The
    /// place must be sure to within `blur`, or it may as well be 0.
    pub(crate) fn speck(&self, unit: &[f64], blur: f64) -> Option<Vec<(f64, f64)>> {
        let small = |(&index, &u): (&usize, &f64)| {
            let line = self.line(index).filter(|line| line.is_whole())?;
            let x = line.at(u);
            let is_small = (SPECK.0..SPECK.1 * line.scale()).contains(&x.abs());
            let [a, b] = [x / SPECK_WIDTH.0, x * SPECK_WIDTH.0].map(|end| line.place_of(end));
            (is_small && blur < (a - u).abs()).then_some((a.min(b), a.max(b)))
        };
        let sides = self.free.iter().zip(unit).map(small);
        let around = |u: &f64| ((u - SPECK_WIDTH.1).max(0.0), (u + SPECK_WIDTH.1).min(1.0));
        let has_small = sides.clone().any(|side| side.is_some());
        has_small.then(|| sides.zip(unit).map(|(side, u)| side.unwrap_or(around(u))).collect())
    }

    /// The part of the unit box that is in a region of the user's coordinates.
    pub(crate) fn places(&self, region: &[(f64, f64)]) -> Vec<(f64, f64)> {
        let places = |&index: &usize| {
            let (low, high) = region[index];
            (self.place_of(index, low).unwrap_or(0.0), self.place_of(index, high).unwrap_or(1.0))
        };
        self.free.iter().map(places).collect()
    }

    pub(crate) fn log_volume(&self) -> f64 {
        self.free.iter().map(|&index| self.width(index).ln()).sum()
    }

    fn width(&self, index: usize) -> f64 {
        let (low, high) = self.variables[index].bounds();
        self.line(index).map_or(high - low, |line| line.at(1.0) - line.at(0.0))
    }
}
