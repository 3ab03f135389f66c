//! The best combinations, and new ones that are bred from them.

use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::surrogate::Surrogate;
use super::table::Table;
use super::walk::change;
use crate::Rng;
use crate::discrete::grid::{Cells, Grid, key};
use crate::discrete::score::Score;

/// So many are bred from: enough for their differences to span a valley.
const PARENTS: usize = 48;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Elite {
    /// Best first, and among equals the newest.
    members: Vec<(Score, Cells)>,
    capacity: usize,
}

/// An index below `count`, with a chance that falls as its inverse.
pub(in crate::discrete) fn by_rank(count: usize, rng: &mut Rng) -> usize {
    ((count + 1) as f64).powf(rng.random()) as usize - 1
}

impl Elite {
    pub(super) fn new(capacity: usize) -> Self {
        Self { members: Vec::new(), capacity: capacity.max(PARENTS) }
    }

    pub(super) fn insert(&mut self, score: Score, cells: &[u64]) {
        let place = self.members.partition_point(|&(other, _)| other < score);
        if place < self.capacity {
            self.members.insert(place, (score, cells.to_vec()));
            self.members.truncate(self.capacity);
        }
    }

    pub(super) fn remove(&mut self, cells: &[u64]) {
        self.members.retain(|(_, other)| other != cells);
    }

    pub(super) fn best(&self) -> Option<&Cells> {
        self.members.first().map(|(_, cells)| cells)
    }

    pub(super) fn any(&self, rng: &mut Rng) -> Option<&Cells> {
        self.members.choose(rng).map(|(_, cells)| cells)
    }

    /// One of them, with the better ones more likely.
    pub(super) fn pick(&self, rng: &mut Rng) -> Option<&Cells> {
        self.members.get(by_rank(self.members.len().min(PARENTS), rng)).map(|(_, cells)| cells)
    }

    /// `base` plus the difference of two members, as in differential evolution (Storn and Price,
    /// 1997). Such differences lie along a valley, however it is turned.
    pub(super) fn shift(&self, base: &[u64], grid: &Grid, rng: &mut Rng) -> Cells {
        let parents = self.members.len().min(PARENTS);
        let [to, from] = [(); 2].map(|()| &self.members[rng.random_range(0..parents)].1);
        let moved = |i: usize| match grid.dials[i] {
            dial if dial.is_ordered => {
                (base[i] + to[i]).saturating_sub(from[i]).min(dial.cells - 1)
            }
            _ if base[i] == from[i] => to[i],
            _ => base[i],
        };
        (0..base.len()).map(moved).collect()
    }

    /// The `count` untried combinations that look best, among so many `candidates` that are bred
    /// from each other on a surrogate.
    pub(super) fn screen(
        &self,
        (count, candidates): (usize, usize),
        grid: &Grid,
        table: &Table,
        rng: &mut Rng,
    ) -> Vec<Cells> {
        let Some(model) = Surrogate::fit(&self.members) else { return Vec::new() };
        let mut brood = Self::new(count);
        for (_, cells) in self.members.iter().take(PARENTS) {
            brood.insert(Score::feasible(model.predict(cells).unwrap_or(f64::MAX)), cells);
        }
        let mut untried = Self::new(count);
        for _ in 0..candidates {
            let Some(mut cells) = brood.pick(rng).cloned() else { break };
            if rng.random() {
                cells = brood.shift(&cells, grid, rng);
            } else {
                change(&mut cells, grid, rng);
            }
            let Some(score) = model.predict(&cells).map(Score::feasible) else { continue };
            if brood.admits(score, &cells) {
                brood.insert(score, &cells);
            }
            if untried.admits(score, &cells) && !table.has(key(&cells)) {
                untried.insert(score, &cells);
            }
        }
        untried.members.into_iter().take(count).map(|(_, cells)| cells).collect()
    }

    /// Whether a combination is good enough to join, and hasn't yet.
    fn admits(&self, score: Score, cells: &[u64]) -> bool {
        let place = self.members.partition_point(|&(other, _)| other < score);
        let mut equals = self.members[place..].iter().take_while(|&&(other, _)| other == score);
        place < self.capacity && equals.all(|(_, other)| other != cells)
    }
}
