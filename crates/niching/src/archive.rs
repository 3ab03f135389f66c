//! Known minima, with neighbour queries that stay fast for thousands of them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Index;
use std::sync::OnceLock;

use kdtree::KdTree;
use serde::{Deserialize, Serialize};

use crate::columns::{Columns, NEIGHBOURHOOD};
use crate::{Periods, squared_distance, vectorized};

/// A minimum in an [`Archive`].
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Entry<T> {
    /// Where it is.
    pub x: Vec<f64>,
    /// The distance to the nearest other entry, or +∞. It can be too large for an entry that was
    /// not in its nearest neighbour's neighbourhood when that one came or went.
    pub gap: f64,
    /// What the archive's owner knows about it.
    pub data: T,
}

/// A set of points with data. Indices run from 0, and hold until an entry is removed.
///
/// Every method that takes a point panics if it has the wrong dimension or isn't finite.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Archive<T> {
    dim: usize,
    entries: Vec<Entry<T>>,
    tree: KdTree<f64, usize, Vec<f64>>,
    #[serde(default)]
    periods: Periods,
    /// The entries while they are few, laid out when they are first scanned.
    #[serde(skip)]
    columns: OnceLock<Columns>,
}

const VALID: &str = "points are finite and have the archive's dimension";

impl<T> Archive<T> {
    /// An empty archive for points with `dim` coordinates.
    pub fn new(dim: usize) -> Self {
        Self::with_periods(dim, Periods::default())
    }

    /// One whose distances wrap around on some axes. Its queries then scan every entry.
    #[doc(hidden)]
    pub fn with_periods(dim: usize, periods: Periods) -> Self {
        Self { dim, entries: Vec::new(), tree: KdTree::new(dim), periods, columns: OnceLock::new() }
    }

    /// Those axes.
    #[doc(hidden)]
    pub fn periods(&self) -> &Periods {
        &self.periods
    }

    /// All entries, by index.
    pub fn entries(&self) -> &[Entry<T>] {
        &self.entries
    }

    /// The data of the entry at `index`.
    pub fn data_mut(&mut self, index: usize) -> &mut T {
        &mut self.entries[index].data
    }

    /// Adds an entry, at the last index.
    pub fn insert(&mut self, x: Vec<f64>, data: T) {
        let mut gap = f64::INFINITY;
        for i in self.neighbourhood(&x) {
            let other = &mut self.entries[i];
            let between = self.periods.distance(&x, &other.x);
            (gap, other.gap) = (gap.min(between), other.gap.min(between));
        }
        self.tree.add(x.clone(), self.entries.len()).expect(VALID);
        self.entries.push(Entry { x, gap, data });
        self.columns.take();
    }

    /// Takes out the entry at `index`, which the last entry then gets.
    pub fn remove(&mut self, index: usize) -> Entry<T> {
        let removed = self.entries.swap_remove(index);
        self.columns.take();
        self.tree.remove(&removed.x, &index).expect(VALID);
        if let Some(moved) = self.entries.get(index) {
            self.tree.remove(&moved.x, &self.entries.len()).expect(VALID);
            self.tree.add(moved.x.clone(), index).expect(VALID);
        }
        for i in self.neighbourhood(&removed.x) {
            if self[i].gap >= self.periods.distance(&self[i].x, &removed.x) {
                let nearest = self.by_distance(&self[i].x).find(|&(j, _)| j != i);
                self.entries[i].gap = nearest.map_or(f64::INFINITY, |(_, gap)| gap);
            }
        }
        removed
    }

    /// Keeps the entries that pass, given their index, and returns the others.
    pub fn retain(&mut self, mut keep: impl FnMut(usize, &Entry<T>) -> bool) -> Vec<Entry<T>> {
        let kept: Vec<bool> =
            self.entries.iter().enumerate().map(|(i, entry)| keep(i, entry)).collect();
        let mut dropped = Vec::new();
        if kept.contains(&false) {
            let empty = Self::with_periods(self.dim, self.periods.clone());
            for (entry, is_kept) in std::mem::replace(self, empty).entries.into_iter().zip(kept) {
                if is_kept { self.insert(entry.x, entry.data) } else { dropped.push(entry) }
            }
        }
        dropped
    }

    /// The index of the entry nearest to `x`, and its distance.
    pub fn nearest(&self, x: &[f64]) -> Option<(usize, f64)> {
        match self.columns() {
            Some(columns) => columns.nearest(x),
            None => self.by_distance(x).next(),
        }
    }

    /// The index of the entry of the neighbourhood that is nearest to `x`, where each has a `unit` of
    /// distance of its own. One with none is passed over.
    #[doc(hidden)]
    pub fn nearest_by(&self, x: &[f64], unit: impl Fn(&Entry<T>) -> Option<f64>) -> Option<usize> {
        let rated =
            |(index, square): (usize, f64)| Some((square / unit(&self[index])?.powi(2), index));
        let by_square = |a: &(f64, usize), b: &(f64, usize)| a.0.total_cmp(&b.0);
        let nearest = match self.columns() {
            Some(columns) => {
                let squares = vectorized(
                    #[inline(always)]
                    || columns.squared_distances(x),
                );
                (0..self.entries.len()).zip(squares).filter_map(rated).min_by(by_square)
            }
            None => {
                let near = self.by_distance(x).take(NEIGHBOURHOOD);
                near.filter_map(|(index, away)| rated((index, away * away))).min_by(by_square)
            }
        };
        nearest.map(|(_, index)| index)
    }

    /// All entries, if they are one neighbourhood and no axis wraps around.
    pub(crate) fn columns(&self) -> Option<&Columns> {
        let lay_out = || Columns::new(self.dim, self.entries.iter().map(|entry| &entry.x[..]));
        (self.entries.len() <= NEIGHBOURHOOD && self.periods.axes().is_empty())
            .then(|| self.columns.get_or_init(lay_out))
    }

    /// Every entry's index and distance from `x`, nearest first, found as they are asked for.
    pub fn by_distance<'a>(&'a self, x: &'a [f64]) -> impl Iterator<Item = (usize, f64)> {
        let (mut scan, mut tree) = (BinaryHeap::new(), None);
        if self.periods.axes().is_empty() {
            tree = Some(self.tree.iter_nearest(x, &squared_distance).expect(VALID));
        } else {
            // The bits of a distance are in the same order as itself.
            let bits =
                self.entries.iter().map(|entry| self.periods.distance(x, &entry.x).to_bits());
            scan = bits.zip(0..).map(Reverse).collect();
        }
        std::iter::from_fn(move || match &mut tree {
            Some(tree) => tree.next().map(|(square, &i)| (i, square.sqrt())),
            None => scan.pop().map(|Reverse((bits, i))| (i, f64::from_bits(bits))),
        })
    }

    /// The indices of the few dozen entries nearest to `x`, in no particular order.
    pub fn neighbourhood(&self, x: &[f64]) -> Vec<usize> {
        if self.entries.len() > NEIGHBOURHOOD {
            self.by_distance(x).take(NEIGHBOURHOOD).map(|(i, _)| i).collect()
        } else {
            (0..self.entries.len()).collect()
        }
    }
}

impl<T> Index<usize> for Archive<T> {
    type Output = Entry<T>;

    fn index(&self, index: usize) -> &Entry<T> {
        &self.entries[index]
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::distance;

    #[test]
    fn queries_match_a_scan_through_insertions_and_removals() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        let mut archive = Archive::new(3);
        for step in 0..600 {
            // Coarse coordinates give ties and exact duplicates.
            let mut point =
                || (0..3).map(|_| f64::from(rng.random_range(0..9))).collect::<Vec<_>>();
            archive.insert(point(), step);
            let x = point();
            if step % 3 == 2 {
                archive.remove(rng.random_range(0..archive.entries().len()));
            }
            if step == 300 {
                assert!(
                    archive
                        .retain(|_, entry| entry.data % 2 == 0)
                        .iter()
                        .all(|entry| entry.data % 2 == 1)
                );
            }
            let scan = |x: &[f64], skip: usize| {
                let others = archive.entries().iter().enumerate().filter(|&(i, _)| i != skip);
                others.map(|(_, entry)| distance(x, &entry.x)).fold(f64::INFINITY, f64::min)
            };
            let (i, nearest) = archive.nearest(&x).unwrap();
            assert_eq!([nearest, distance(&x, &archive[i].x)], [scan(&x, usize::MAX); 2]);
            assert!(
                archive
                    .entries()
                    .iter()
                    .enumerate()
                    .all(|(i, entry)| entry.gap == scan(&entry.x, i))
            );
        }
    }
}
