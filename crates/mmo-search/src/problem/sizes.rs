//! Starts at every order of magnitude, for the variables that span many.

use std::ops::Range;

use niching::starts;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::space::Space;
use super::stretch::{Line, unbend};
use super::variable::Variable;
use crate::Rng;

/// The powers of ten that get effort: along a line, around its scale, and as a trace. A minimum is
/// often easiest to reach from outside, so they go beyond those that are promised.
const ANY: Range<f64> = -6.5..10.5;
const USUAL: Range<f64> = -0.3..1.3;
const TRACE: Range<f64> = -10.0..-2.0;

/// A stride takes a line to this share of its size, but is within these shares of the box.
const SMALLER: f64 = 0.8;
const STRIDE: (f64, f64) = (1e-7, 0.01);

/// A sweep has a start on each side for so many equal parts of those.
const SIZES: usize = 12;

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
        let usual = 10f64.powf(rng.random_range(USUAL));
        for &(index, line) in &self.lines {
            let size = match way {
                0 => continue,
                1 => 10f64.powf(rng.random_range(ANY)),
                2 => 10f64.powf(shared) * rng.random::<f64>(),

                // A whole line's usual sizes have a window of their own.
                _ if (way == 3 || line.is_whole())
                    && self.line(index).is_some()
                    && rng.random() =>
                {
                    10f64.powf(rng.random_range(ANY))
                }
                _ => usual * line.scale() * rng.random::<f64>(),
            };
            self.put(&mut x, index, line.off_by(if rng.random() { size } else { -size }));
        }
        for set in &self.fractions {
            let major = rng.random_range(set.clone());
            for index in set.clone() {
                let is_trace = match way {
                    0 => continue,
                    1 | 2 => index != major,
                    3 => rng.random(),
                    _ => false,
                };
                let amount =
                    if is_trace { 10f64.powf(rng.random_range(TRACE)) } else { rng.random() };
                x[self.axis_of(index)] = unbend(amount);
            }
        }
        x
    }

    /// `unit` with one or two of its lines or fractions at another size, or on the other side.
    pub(crate) fn resized(&self, unit: &[f64], rng: &mut Rng) -> Vec<f64> {
        let (point, mut x) = (self.point(unit), unit.to_vec());
        for _ in 0..rng.random_range(1..=2) {
            if let Some(&(index, line)) = self.lines.choose(rng) {
                let size = 10f64.powf(rng.random_range(ANY));
                let other = line.off_by(if rng.random() { size } else { -size });
                let mirrored = (line.is_whole() && rng.random_ratio(1, 4)).then_some(-point[index]);
                self.put(&mut x, index, mirrored.unwrap_or(other));
            }
            if let Some(set) = self.fractions.choose(rng) {
                let [a, b] = [(); 2].map(|()| self.axis_of(rng.random_range(set.clone())));
                x.swap(a, b);
                if a == b {
                    x[a] = unbend(10f64.powf(rng.random_range(TRACE.start..0.0)));
                }
            }
        }
        x
    }

    /// A step in the unit box that leaves every line at about the size that it has at `unit`.
    pub(crate) fn stride(&self, unit: &[f64]) -> f64 {
        let point = self.point(unit);
        let along = |&(index, line): &(usize, Line)| {
            let smaller = line.off_by(SMALLER * (point[index] - line.off_by(0.0)));
            Some((self.place_of(index, smaller)? - unit[self.axis_of(index)]).abs())
        };
        self.lines.iter().filter_map(along).fold(STRIDE.1, f64::min).max(STRIDE.0)
    }

    /// If some axis is bent: how far apart two places would be if none were, with each line as long as
    /// its scale.
    pub(crate) fn bent_distance(&self, a: &[f64], b: &[f64]) -> Option<f64> {
        (self.has_fractions() || self.sizes() > 0).then_some(())?;
        let (ours, theirs) = (self.point(a), self.point(b));
        let along =
            |(axis, &index): (usize, &usize)| match (self.line(index), &self.variables[index]) {
                (Some(line), _) => (ours[index] - theirs[index]).abs() / line.scale(),
                (_, Variable::Fraction(_)) => (ours[index] - theirs[index]).abs(),
                _ => (a[axis] - b[axis]).abs(),
            };
        self.free.iter().enumerate().map(along).reduce(f64::max)
    }

    /// How many starts a sweep over the orders of magnitude has.
    pub(crate) fn sizes(&self) -> usize {
        let lines = self.lines.iter().filter_map(|&(index, _)| self.line(index));
        lines.map(|line| SIZES * (1 + usize::from(line.is_whole()))).max().unwrap_or(0)
    }

    /// One of them. The first line takes each side in turn, and the others either.
    pub(crate) fn at_size(&self, number: usize, rng: &mut Rng) -> Vec<f64> {
        let mut x = starts::uniform(rng, self.free());
        for (place, &(index, line)) in self.lines.iter().enumerate() {
            let share = ((number % SIZES) as f64 + rng.random::<f64>()) / SIZES as f64;
            let size = 10f64.powf(ANY.end + share * (ANY.start - ANY.end));
            let is_above = if place == 0 { number < SIZES } else { rng.random() };
            self.put(&mut x, index, line.off_by(if is_above { size } else { -size }));
        }
        x
    }

    /// Gives a variable this number, if it can be that.
    fn put(&self, unit: &mut [f64], index: usize, number: f64) {
        let u = &mut unit[self.axis_of(index)];
        *u = self.place_of(index, number).unwrap_or(*u);
    }
}
