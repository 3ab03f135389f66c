//! Best-first search: the lowest combination that has untried ones around it goes next. So it
//! descends, crosses plateaus, and floods a basin until it spills into the next.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::symmetry;
use crate::discrete::grid::{Cells, Grid, key};
use crate::discrete::score::Score;

/// A frontier holds about so many words, and forgets its worst combinations past that.
const MAX_WORDS: usize = 1 << 21;

/// A prime above any count of steps. As a stride it goes through them all, in a scattered order.
const STRIDE: u128 = (1 << 61) - 1;

/// Pairs are made of at most so many steps. No budget would get through more.
const MAX_PAIRED: u64 = 1 << 20;

/// What counts as being around a combination.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Ring {
    /// Its neighbours.
    Steps,
    /// Steps of two variables at once, which follow a diagonal valley or a constraint.
    Pairs,
    /// Where a symmetry would put its equal.
    Images,
}

impl Ring {
    fn size(self, grid: &Grid) -> u64 {
        match self {
            Self::Steps => grid.steps,
            Self::Pairs => grid.steps.min(MAX_PAIRED).pow(2),
            Self::Images => symmetry::count(grid),
        }
    }

    fn member(self, grid: &Grid, cells: &[u64], index: u64) -> Option<Cells> {
        let scattered = || {
            let place = (key(cells) >> 64) + STRIDE * u128::from(index);
            (place % u128::from(self.size(grid))) as u64
        };
        match self {
            Self::Steps => grid.neighbour(cells, scattered()),
            Self::Pairs => pair(grid, cells, scattered()),
            Self::Images => symmetry::image(grid, cells, index),
        }
    }
}

fn pair(grid: &Grid, cells: &[u64], index: u64) -> Option<Cells> {
    let steps = grid.steps.min(MAX_PAIRED);
    let (first, second) = (grid.step(cells, index / steps)?, grid.step(cells, index % steps)?);
    (first.0 < second.0).then(|| {
        let mut moved = cells.to_vec();
        (moved[first.0], moved[second.0]) = (first.1, second.1);
        moved
    })
}

pub(super) enum Next {
    /// The best combination's score, and a place in its ring with the member there, if any.
    Member(Score, u64, Option<Cells>),
    /// The ring of this combination has been gone through.
    Finished(Score, Cells),
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Frontier {
    ring: Ring,
    /// Each with its place in its ring. Among equals the newest is first, to get across plateaus.
    open: BTreeMap<(Score, Reverse<u64>), (Cells, u64)>,
    entered: u64,
}

impl Frontier {
    pub(super) fn new(ring: Ring) -> Self {
        Self { ring, open: BTreeMap::new(), entered: 0 }
    }

    pub(super) fn push(&mut self, score: Score, cells: Cells) {
        let capacity = MAX_WORDS / (cells.len() + 8);
        self.entered += 1;
        self.open.insert((score, Reverse(self.entered)), (cells, 0));
        if self.open.len() > capacity {
            self.open.pop_last();
        }
    }

    /// The best score that has untried combinations around it.
    pub(super) fn level(&self) -> Score {
        self.open.first_key_value().map_or(Score::FAILED, |(&(score, _), _)| score)
    }

    pub(super) fn next(&mut self, grid: &Grid) -> Option<Next> {
        let mut first = self.open.first_entry()?;
        let (score, (cells, index)) = (first.key().0, first.get_mut());
        if *index == self.ring.size(grid) {
            return Some(Next::Finished(score, first.remove().0));
        }
        *index += 1;
        Some(Next::Member(score, *index - 1, self.ring.member(grid, cells, *index - 1)))
    }
}
