//! The turns in which the searches of the best slices go on.

use cmaes_core::Backend;
use mmo_descent::Told;
use serde::{Deserialize, Serialize};

use super::pool::CHALLENGERS;
use super::slice::Slice;
use super::{Job, Mixed, Work};
use crate::allmin;
use crate::method::{Planner, Spot, contains};

/// A turn takes this many gradients' worth of evaluations, or this share of what its slice has had.
pub(super) const LENGTH: (u64, f64) = (20, 0.02);

/// Many leaders need more than one does: as the root of their number, up to so many times.
const MAX_DEMAND: f64 = 4.0;

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Turn<B: Backend> {
    slice: u64,
    task: allmin::Task<B>,
    left: u64,
    /// What the schedule is charged for an evaluation.
    pub(super) price: f64,
}

impl<B: Backend + Clone> Mixed<B> {
    pub(super) fn start_turn(&mut self, is_leader: bool, points: &mut Vec<f64>) -> Option<Job<B>> {
        let least = LENGTH.0 * self.gradient();
        let index = self.pool.most_behind(is_leader, least)?;
        let demand = if is_leader { self.pool.leaders().count() as f64 } else { 1.0 };
        let price = self.pool.price(&self.pool.slices[index]) as f64;
        self.pool.contest(index);
        let slice = &mut self.pool.slices[index];
        slice.turns += 1;
        Some(Job::Turn(Turn {
            slice: slice.id,
            task: slice.resume(&self.explorer.grid, points),
            left: least.max((LENGTH.1 * slice.spent as f64) as u64),
            price: price / demand.sqrt().min(MAX_DEMAND),
        }))
    }

    /// A turn just ends if its slice has been dropped meanwhile.
    pub(super) fn step_turn(
        &mut self,
        turn: Turn<B>,
        work: Work,
        told: Told,
        next: &mut Vec<f64>,
    ) -> Option<Job<B>> {
        let (grid, index) = (&self.explorer.grid, self.pool.find(turn.slice)?);
        let slice = &mut self.pool.slices[index];
        slice.advance(turn.task, told, grid, &self.gauge);
        if let Some(left @ 1..) = turn.left.checked_sub(told.values.len() as u64) {
            return Some(Job::Turn(Turn { task: slice.resume(grid, next), left, ..turn }));
        }
        self.end_turn(index, work);
        None
    }

    fn end_turn(&mut self, index: usize, work: Work) {
        let before = self.pool.slices[index].standing.clone();
        let has_led = self.pool.leads(&before);
        let mut slice = self.pool.slices.remove(index);
        slice.turns -= 1;
        let listing = slice.review(&self.options, self.now);
        let has_gained = !before.rivals(&slice.standing);
        if has_gained {
            self.pool.note_gain(&before, slice.spent);
            self.explorer.reopen(&slice.cells, slice.standing.score);
        }
        if self.place(slice, &listing, has_gained || !has_led) {
            self.reward(work);
        }
        self.magnify();
        self.has_stopped |= self.options.stop_early && self.may_stop();
    }

    /// Takes up the best slice's spot if the box is too wide for the others too: their minima are
    /// in that spot, which is deeper than all that tells them apart.
    fn magnify(&mut self) {
        let rivals = self.pool.slices.len().min(CHALLENGERS);
        let Some((best, others)) = self.pool.slices[..rivals].split_first_mut() else { return };
        let Some(own) = best.search.take_spot().filter(|_| !self.has_magnified) else { return };
        let height = |slice: &Slice<B>| slice.standing.score.value - best.standing.score.value;
        let is_close = others.iter().all(|slice| height(slice) < own.depth);
        let near = others.iter().filter(|slice| contains(&own.region, &slice.standing.x));
        if is_close && !others.is_empty() {
            let grid = &self.explorer.grid;
            let mut region = vec![(0.0, 1.0); grid.dim()];
            grid.reals.iter().zip(&own.region).for_each(|(&axis, &ends)| region[axis] = ends);
            let starts = own.starts.iter().map(|x| grid.point(&best.cells, x));
            let rest = near.map(|slice| grid.point(&slice.cells, &slice.standing.x));
            self.spot =
                Some(Spot { region, starts: starts.chain(rest).collect(), depth: own.depth });
            self.has_magnified = true;
        }
    }
}
