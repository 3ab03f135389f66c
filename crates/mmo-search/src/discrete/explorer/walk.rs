//! Local search: random changes that are kept unless they are worse, and at last a poll of the
//! neighbours. From a shaken copy of a good combination, it is iterated local search (Lourenço,
//! Martin and Stützle, 2003).

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::Rng;
use crate::discrete::grid::{Cells, Grid};
use crate::discrete::score::Score;

/// The shares of the changes that swap two variables, and that turn two at once.
const SWAPS: f64 = 0.2;
const PAIRS: f64 = 0.2;

/// The last poll takes at most so many neighbours, as a choice may have any number.
pub(in crate::discrete) const MAX_POLL: u64 = 4_096;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Walk {
    pub(super) at: Cells,
    score: Score,
    /// The combination whose score it awaits.
    pub(super) trial: Cells,
    /// The trials since the last gain, and how many of them are random before the poll.
    failures: u64,
    patience: u64,
    /// The step that the poll starts with.
    offset: u64,
    /// Whether it started at a uniform point.
    pub(super) is_blind: bool,
}

impl Walk {
    pub(super) fn new(start: Cells, patience: u64, is_blind: bool) -> Self {
        let (at, score) = (start.clone(), Score::FAILED);
        Self { at, score, trial: start, failures: 0, patience, offset: 0, is_blind }
    }

    /// Takes the trial's score, and says whether there is another trial.
    pub(super) fn tell(&mut self, score: Score, grid: &Grid, rng: &mut Rng) -> bool {
        let mut leap = None;
        if score < self.score {
            leap = self.leap(grid);
            (self.failures, self.offset) = (0, rng.random_range(0..grid.steps));
        }
        if score < self.score || (score == self.score && self.failures <= self.patience) {
            self.at.clone_from(&self.trial);
            self.score = score;
        }
        if let Some(leap) = leap {
            self.trial = leap;
            return true;
        }
        while self.failures < self.patience + grid.steps.min(MAX_POLL) {
            self.trial.clone_from(&self.at);
            match self.failures.checked_sub(self.patience) {
                None => change(&mut self.trial, grid, rng),
                Some(polled) => {
                    let step = grid.step(&self.at, (self.offset + polled) % grid.steps);
                    step.into_iter().for_each(|(dial, cell)| self.trial[dial] = cell);
                }
            }
            self.failures += 1;
            if self.trial != self.at {
                return true;
            }
        }
        false
    }

    /// Twice the trial's change again, as in pattern search, to get across a wide range.
    fn leap(&self, grid: &Grid) -> Option<Cells> {
        let further = |i: usize| match grid.dials[i] {
            dial if dial.is_ordered => {
                (3 * self.trial[i]).checked_sub(2 * self.at[i]).filter(|&cell| cell < dial.cells)
            }
            _ => Some(self.trial[i]),
        };
        let leap: Cells = (0..self.at.len()).map(further).collect::<Option<_>>()?;
        (self.patience > 0 && leap != self.trial).then_some(leap)
    }
}

/// Makes one random change.
pub(in crate::discrete) fn change(cells: &mut [u64], grid: &Grid, rng: &mut Rng) {
    let [i, j] = [(); 2].map(|()| rng.random_range(0..cells.len()));
    let (kind, are_alike) = (rng.random::<f64>(), grid.dials[i].cells == grid.dials[j].cells);
    if kind < SWAPS && are_alike && cells[i] != cells[j] {
        return cells.swap(i, j);
    }
    for index in [i, j].into_iter().take(if kind > 1.0 - PAIRS { 2 } else { 1 }) {
        let (dial, cell) = (grid.dials[index], cells[index]);
        cells[index] = if dial.is_ordered {
            // Every order of magnitude is as likely a stride as any other.
            let is_up = cell == 0 || (cell + 1 < dial.cells && rng.random());
            let room = if is_up { dial.cells - 1 - cell } else { cell };
            let stride = (((room + 1) as f64).powf(rng.random()) as u64).min(room);
            if is_up { cell + stride } else { cell - stride }
        } else {
            (cell + rng.random_range(1..dial.cells)) % dial.cells
        };
    }
}
