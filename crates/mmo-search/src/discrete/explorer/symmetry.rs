//! Where a symmetry would put a combination's equal, and which of those symmetries hold. The flood
//! of a symmetric function need not go through each copy of a valley.

use std::collections::{BTreeMap, VecDeque};

use serde::{Deserialize, Serialize};

use super::table::Table;
use crate::discrete::grid::{Cells, Grid, Key, key};
use crate::discrete::score::Score;

/// A symmetry holds once so many images have had the score of their originals, and none another.
const PROOF: u32 = 12;

/// Images that differ by this share of the value are equal: their terms come in another order.
const REORDERING: f64 = 1e-9;

/// At most so many symmetries are followed, and so many images of one combination looked up.
const MAX_FOLLOWED: usize = 16;
const MAX_ORBIT: usize = 8;

/// With more variables a flood gets nowhere, copies or not, so they aren't worth looking up.
const MAX_DIALS: usize = 12;

/// How many symmetries are tried.
pub(super) fn count(grid: &Grid) -> u64 {
    let dials = grid.dials.len() as u64;
    4 + dials + 3 * dials * dials
}

/// The symmetries of the whole come first, then mirrors of one variable, then those of two.
pub(super) fn image(grid: &Grid, cells: &[u64], index: u64) -> Option<Cells> {
    let (mut image, n, index) = (cells.to_vec(), cells.len(), index as usize);
    let last = |dial: usize| grid.dials[dial].cells - 1;
    match index {
        0 => (0..n).for_each(|i| image[i] = last(i) - cells[i]),
        1 => image.reverse(),
        2 => image.rotate_left(1),
        3 => (0..n).for_each(|i| image[i] = (cells[i] + 1) % (last(i) + 1)),
        _ if index < 4 + n => image[index - 4] = last(index - 4) - cells[index - 4],
        _ => {
            let index = index - 4 - n;
            let (i, j) = Some((index / n % n, index % n)).filter(|(i, j)| i < j)?;
            let (a, b) = (cells[i], cells[j]);
            match index / (n * n) {
                0 => image.swap(i, j),
                1 => image[i..=j].reverse(),
                // Two labels trade places, as colours can.
                _ => image.iter_mut().filter(|c| [a, b].contains(c)).for_each(|c| *c = a + b - *c),
            }
        }
    }
    (image != cells && (0..n).all(|i| image[i] <= last(i))).then_some(image)
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Symmetries {
    /// The symmetries whose images have all been equal, and how many those were.
    followed: BTreeMap<u64, u32>,
    /// Images that await their scores: the symmetry, the original's score, and the image.
    tests: VecDeque<(u64, Score, Key)>,
    /// Those that were followed once, but then failed.
    broken: Vec<u64>,
}

impl Symmetries {
    pub(super) fn expect(&mut self, index: u64, original: Score, image: Key) {
        self.tests.push_back((index, original, image));
    }

    /// Goes through the tests whose scores have come.
    pub(super) fn update(&mut self, table: &Table) {
        while let Some(&(index, original, image)) = self.tests.front()
            && let Some(score) = table.get(image)
        {
            self.tests.pop_front();
            let slack = REORDERING * score.value.abs().min(original.value.abs()).min(f64::MAX);
            if !(score.is_within(slack, original) && original.is_within(slack, score)) {
                self.broken.extend(self.followed.remove(&index).map(|_| index));
            } else if let Some(ties) = self.followed.get_mut(&index) {
                *ties = ties.saturating_add(1);
            } else if self.followed.len() < MAX_FOLLOWED && !self.broken.contains(&index) {
                self.followed.insert(index, 1);
            }
        }
    }

    /// The symmetries that need more tests.
    pub(super) fn suspected(&self) -> impl Iterator<Item = u64> {
        self.followed.iter().filter(|&(_, &ties)| ties < PROOF).map(|(&index, _)| index)
    }

    /// Whether symmetries that hold take a combination to one that has been asked for.
    pub(super) fn is_copy(&self, cells: &[u64], grid: &Grid, table: &Table) -> bool {
        if cells.len() > MAX_DIALS {
            return false;
        }
        let proven = || self.followed.iter().filter(|&(_, &ties)| ties >= PROOF);
        let (mut orbit, mut next) = (vec![cells.to_vec()], 0);
        while next < orbit.len() && orbit.len() < MAX_ORBIT {
            for (&index, _) in proven() {
                let Some(image) = image(grid, &orbit[next], index) else { continue };
                if table.has(key(&image)) {
                    return true;
                }
                orbit.extend((!orbit.contains(&image)).then_some(image));
            }
            next += 1;
        }
        false
    }
}
