//! Finds the points near a place, among very many that don't change.
//!
//! It is a k-d tree (Bentley, 1975), with the distance to each cell updated on the way down (Arya
//! and Mount, 1993). That of the `kdtree` crate knows no periods, and can't pass over
//! the branches whose values are all too high.

use std::ops::Range;

use crate::Periods;

/// A branch with no more points than this is searched one by one.
const LEAF: usize = 16;

/// A branch is split along the axis in which so many of its points spread the most.
const SAMPLE: usize = 16;

/// The depth of a tree of a billion points.
const DEPTH: usize = 27;

/// A sum of squares that was updated step by step may be too large by this factor.
const ROUNDING: f64 = 1.0 + 1e-9;

/// The halves of the branch at `i` are at `2i + 1` and `2i + 2`.
#[derive(Clone, Copy, Default)]
struct Branch {
    axis: usize,
    /// Along that axis: where it starts, where its halves meet, and where it ends.
    ends: [f64; 3],
    /// The lowest value in it.
    least: f64,
}

/// Points of the unit box, each with a value.
pub struct Neighbours {
    dim: usize,
    periods: Periods,
    branches: Vec<Branch>,
    /// Each point's value and index, and its coordinates, in the order of the leaves.
    entries: Vec<(f64, usize)>,
    points: Vec<f64>,
}

impl Neighbours {
    /// The `points` are laid end to end. One whose value is infinite is never found.
    pub fn new(points: &[f64], values: &[f64], periods: Periods) -> Self {
        let (dim, mut entries) = (points.len() / values.len().max(1), vec![(0.0, 0); values.len()]);
        entries.iter_mut().enumerate().for_each(|(index, entry)| entry.1 = index);
        let branches = vec![Branch::default(); 2 * values.len().div_ceil(LEAF).next_power_of_two()];
        let mut tree = Self { dim, periods, branches, entries: Vec::new(), points: Vec::new() };
        tree.grow(0, &mut entries, &mut vec![(0.0, 1.0); dim], (points, values));
        tree.points =
            entries.iter().flat_map(|&(_, i)| &points[i * dim..][..dim]).copied().collect();
        Self { entries, ..tree }
    }

    /// The `entries` lie in the box `cell`.
    fn grow(
        &mut self,
        at: usize,
        entries: &mut [(f64, usize)],
        cell: &mut [(f64, f64)],
        (points, values): (&[f64], &[f64]),
    ) {
        if entries.len() <= LEAF {
            entries.iter_mut().for_each(|(value, index)| *value = values[*index]);
            self.branches[at].least = entries.iter().map(|it| it.0).fold(f64::INFINITY, f64::min);
            return;
        }
        let (dim, middle) = (self.dim, entries.len() / 2);
        let spread = |axis: usize| {
            let sample = entries.iter().step_by(entries.len() / SAMPLE);
            let places = sample.map(|&(_, index)| points[index * dim + axis]);
            places.clone().fold(f64::MIN, f64::max) - places.fold(f64::MAX, f64::min)
        };
        let widest = (0..dim).map(|axis| (spread(axis), axis)).max_by(|a, b| a.0.total_cmp(&b.0));
        let axis = widest.unwrap_or_default().1;
        entries.iter_mut().for_each(|(place, index)| *place = points[*index * dim + axis]);
        let split = entries.select_nth_unstable_by(middle, |a, b| a.0.total_cmp(&b.0)).1.0;
        let (lower, upper) = entries.split_at_mut(middle);
        let (low, high) = cell[axis];
        for (half, entries, ends) in [(1, lower, (low, split)), (2, upper, (split, high))] {
            cell[axis] = ends;
            self.grow(2 * at + half, entries, cell, (points, values));
        }
        cell[axis] = (low, high);
        let least = self.branches[2 * at + 1].least.min(self.branches[2 * at + 2].least);
        self.branches[at] = Branch { axis, ends: [low, split, high], least };
    }

    /// The index and the distance of each point that is nearer to `x` than `radius`, and has a value
    /// `below` this. Near ones tend to come first.
    pub fn within<'a>(
        &'a self,
        x: &'a [f64],
        radius: f64,
        below: f64,
    ) -> impl Iterator<Item = (usize, f64)> {
        self.leaves(x, radius, below).flatten().filter_map(move |place| {
            let (_, index) = Some(self.entries[place]).filter(|&(value, _)| value < below)?;
            let away = self.periods.distance(x, &self.points[place * self.dim..][..self.dim]);
            (away < radius).then_some((index, away))
        })
    }

    fn leaves<'a>(
        &'a self,
        x: &'a [f64],
        radius: f64,
        below: f64,
    ) -> impl Iterator<Item = Range<usize>> {
        let mut pending = Vec::with_capacity(DEPTH);
        pending.push((0, 0..self.entries.len(), 0.0));
        std::iter::from_fn(move || {
            loop {
                let (at, places, square) = pending.pop()?;
                let Branch { axis, ends: [low, split, high], least } = self.branches[at];
                if least >= below {
                    continue;
                } else if places.len() <= LEAF {
                    return Some(places);
                }
                let gap = |low, high| self.gap(x[axis], axis, low, high).powi(2);
                let (middle, rest) = (places.start + places.len() / 2, square - gap(low, high));
                let lower = (2 * at + 1, places.start..middle, rest + gap(low, split));
                let upper = (2 * at + 2, middle..places.end, rest + gap(split, high));
                for half in if lower.2 < upper.2 { [upper, lower] } else { [lower, upper] } {
                    if half.2 <= ROUNDING * radius * radius {
                        pending.push(half);
                    }
                }
            }
        })
    }

    /// How far a coordinate is from an interval.
    fn gap(&self, x: f64, axis: usize, low: f64, high: f64) -> f64 {
        let plain = (low - x).max(x - high).max(0.0);
        let round = (low + (1.0 - x)).min(x + (1.0 - high));
        if round < plain && self.periods.axes().contains(&axis) { round } else { plain }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_finds_what_a_look_at_every_point_does() {
        for (count, dim, periodic) in [(0, 1, 0), (17, 1, 1), (33, 2, 0), (900, 2, 1), (700, 5, 2)]
        {
            // Rounded, so that many share a coordinate or a place.
            let number = |i: usize| ((i * i) as f64 * 0.618_033_988_75).fract();
            let points: Vec<f64> =
                (0..count * dim).map(|i| (number(i) * 40.0).round() / 40.0).collect();
            let values: Vec<f64> = (0..count).map(|i| number(i + 7)).collect();
            let periods = Periods::new((0..periodic).collect());
            let tree = Neighbours::new(&points, &values, periods.clone());
            for (x, radius) in points.chunks(dim).zip([1e-9, 0.025, 0.1, 0.6].into_iter().cycle()) {
                let below = if x[0] < 0.5 { 0.3 } else { f64::INFINITY };
                let is_in = |&i: &usize| {
                    values[i] < below && periods.distance(x, &points[i * dim..][..dim]) < radius
                };
                let mut found: Vec<usize> = tree.within(x, radius, below).map(|it| it.0).collect();
                found.sort_unstable();
                assert_eq!(found, (0..count).filter(is_in).collect::<Vec<_>>());
            }
        }
    }
}
