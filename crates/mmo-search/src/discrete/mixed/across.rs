//! Evaluations across the slices. They cost far less than trials, and say where one is worth making.

use std::collections::btree_map::Entry;

use cmaes_core::Backend;
use mmo_descent::{Relaxation, Solver, State, Told, last_digits};
use niching::starts;
use serde::{Deserialize, Serialize};

use super::slice::wrapped;
use super::{Job, Mixed, Tip, Work};
use crate::discrete::evolution::Evolution;
use crate::discrete::explorer::{Explorer, MAX_POLL, Move};
use crate::discrete::grid::key;
use crate::discrete::score::Score;
use crate::listing::{Candidate, Listing};

/// With more ordered variables than this, a quadratic takes too many evaluations.
const MAX_RELAXED: usize = 15;

/// A search of the combinations while the real variables stay where the best slice has them.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Probing<B: Backend> {
    id: u64,
    explorer: Explorer<B>,
    reals: Vec<f64>,
}

/// A slice's minimum is a local one of the whole if no neighbour with its real part is lower.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Poll {
    slice: u64,
    found_at: u64,
    value: f64,
}

impl<B: Backend + Clone> Mixed<B> {
    pub(super) fn start_generation(&mut self, points: &mut Vec<f64>) -> Job<B> {
        let mut run = self.evolutions.pop_front().unwrap_or_else(|| {
            let grid = &self.explorer.grid;
            let best =
                self.pool.best().map(|best| grid.point(&best.cells, &wrapped(&best.standing.x)));
            self.restarts += 1;
            Evolution::new(grid, self.restarts, best, &mut self.rng)
        });
        run.ask(&mut self.rng, points);
        Job::Generation(run)
    }

    pub(super) fn end_generation(&mut self, mut run: Evolution<B>, told: Told) {
        if run.tell(told.points, &self.scores(told).collect::<Vec<_>>()) {
            return self.evolutions.push_back(run);
        }
        let (grid, (score, x)) = (&self.explorer.grid, &run.best);
        let (cells, starts) = (grid.cells_of(x), vec![grid.reals_of(x)]);
        if run.is_blind {
            self.explorer.census.count(key(&cells));
        }
        if *score < self.explorer.table.get(key(&cells)).unwrap_or(Score::FAILED) {
            self.tips.push_back(Tip { cells, starts, work: Work::Evolve });
        }
    }

    pub(super) fn start_relaxation(&mut self, points: &mut Vec<f64>) -> Option<Job<B>> {
        let (grid, axes) = (&self.explorer.grid, self.explorer.grid.ordered_axes());
        if self.gauge.has_constraints()
            || !(grid.reals.len() + 1..=MAX_RELAXED).contains(&axes.len())
        {
            return None;
        }
        let mut run = Relaxation::new(&starts::uniform(&mut self.rng, grid.dim()), axes);
        run.ask(&mut self.rng, points);
        Some(Job::Relaxation(run))
    }

    pub(super) fn step_relaxation(
        &mut self,
        mut run: Relaxation,
        told: Told,
        next: &mut Vec<f64>,
    ) -> Option<Job<B>> {
        let (state, grid) = (run.tell(told)?.state, &self.explorer.grid);
        if state == State::Running {
            run.ask(&mut self.rng, next);
            return Some(Job::Relaxation(run));
        }
        let (cells, starts) = (grid.cells_of(run.centre()), vec![grid.reals_of(run.centre())]);
        if state == State::Exhausted {
            self.explorer.census.count(key(&cells));
            if self
                .explorer
                .table
                .get(key(&cells))
                .is_none_or(|old| Score::feasible(told.values[0]) < old)
            {
                self.tips.push_back(Tip { cells, starts, work: Work::Relax });
            }
        }
        None
    }

    pub(super) fn start_probe(&mut self, points: &mut Vec<f64>) -> Option<Job<B>> {
        if self.probing.is_none() {
            let (best, grid) = (self.pool.best()?, self.explorer.grid.without_reals());
            let mut explorer = Explorer::new(grid, false, &mut self.rng);
            explorer.enter(&best.cells, best.standing.score);
            self.made += 1;
            self.probing =
                Some(Probing { id: self.made, explorer, reals: wrapped(&best.standing.x) });
        }
        let Probing { id, explorer, reals } = self.probing.as_mut()?;
        let (cells, source) = explorer.propose(&mut self.rng)?;
        self.explorer.grid.extend(&cells, reals, points);
        Some(Job::Probe(*id, source))
    }

    /// A probe that equals the best, as by a symmetry, earns its combination a trial. One that beats
    /// it is a record, and gets its trial as such.
    pub(super) fn end_probe(&mut self, id: u64, source: Move, told: Told) {
        let score = self.gauge.score(told.values[0], told.details(0));
        let probing = self.probing.as_mut().filter(|probing| probing.id == id);
        let Some((probing, best)) = probing.zip(self.pool.best()) else { return };
        let (cells, best) = (self.explorer.grid.cells_of(told.points), &best.standing);
        probing.explorer.enter(&cells, score);
        let rivals = |score: Score| score.is_within(best.slack, best.score);
        if rivals(score) && !self.explorer.table.get(key(&cells)).is_some_and(rivals) {
            probing.explorer.reward(source);
            if best.score.is_feasible() && best.score.is_within(best.slack, score) {
                let starts = vec![probing.reals.clone()];
                self.tips.push_back(Tip { cells, starts, work: Work::Probe });
            }
        }
    }

    /// Queues the polls of a slice's new minima, other than global ones. Unless local minima are
    /// sought, that is only done where no neighbouring slice is better.
    pub(super) fn plan_polls(&mut self, index: usize, listing: &Listing) {
        let leads = self.pool.leads(&self.pool.slices[index].standing);
        let (grid, slice) = (&self.explorer.grid, &mut self.pool.slices[index]);
        let is_wanted = self.options.local
            || self.explorer.is_minimum(&slice.cells, slice.standing.score, slice.standing.slack);
        if !is_wanted || grid.steps > MAX_POLL {
            return;
        }
        let own = listing.global.iter().filter(|it| !leads && !it.site.is_rough());
        for Candidate { x, site, .. } in own.chain(&listing.local) {
            let (found_at, value) = (site.history.found_at, site.raw);
            if let Entry::Vacant(verdict) = slice.polled.entry(found_at) {
                verdict.insert(false);
                let poll = Poll { slice: slice.id, found_at, value };
                self.polls.push_back((poll, grid.point(&slice.cells, x)));
            }
        }
    }

    pub(super) fn start_poll(&mut self, points: &mut Vec<f64>) -> Option<Job<B>> {
        let ((poll, x), grid) = (self.polls.pop_front()?, &self.explorer.grid);
        let (cells, reals) = (grid.cells_of(&x), grid.reals_of(&x));
        let neighbours = (0..grid.steps).filter_map(|step| grid.neighbour(&cells, step));
        neighbours.for_each(|cells| grid.extend(&cells, &reals, points));
        Some(Job::Poll(poll))
    }

    pub(super) fn end_poll(&mut self, Poll { slice, found_at, value }: Poll, told: Told) {
        let own = Score::feasible(value);
        let holds = self.scores(told).all(|other| own.is_within(last_digits(value), other));
        if let Some(index) = self.pool.find(slice) {
            self.pool.slices[index].polled.insert(found_at, holds);
        }
    }
}
