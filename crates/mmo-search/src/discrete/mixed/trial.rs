//! A trial rates a combination by one descent on its slice.

use std::collections::VecDeque;

use cmaes_core::Backend;
use mmo_descent::Told;
use niching::starts;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use super::slice::{Slice, wrapped};
use super::{Job, Mixed, Work};
use crate::allmin::{self, Allmin};
use crate::discrete::explorer::{Move, by_rank, change};
use crate::discrete::grid::{Cells, key};
use crate::discrete::score::Score;
use crate::method::Planner;

use crate::{Rng, Warning};

/// A trial may take this many gradients' worth of evaluations, plus so many for each real
/// variable. A smooth descent needs fewer, and any other can go on in later turns.
const LENGTH: (u64, u64) = (40, 10);

/// It is given up if, over so many gradients' worth, it has gained this little of what it lacks.
const HOPELESS: (u64, f64) = (3, 0.05);

/// A violation under this share of the constraints' sizes may be a descent's own short cut.
const NEARLY_FEASIBLE: f64 = 1e-3;

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Trial<B: Backend> {
    slice: Box<Slice<B>>,
    task: allmin::Task<B>,
    /// The slice's evaluations, and the best score of its present task, after recent rounds of that.
    rounds: VecDeque<(u64, Score)>,
    source: Option<Move>,
}

impl<B: Backend + Clone> Mixed<B> {
    pub(super) fn new_slice(&mut self, cells: Cells, starts: &[Vec<f64>]) -> Box<Slice<B>> {
        let rng = Rng::seed_from_u64(self.rng.random());
        let middle = self.explorer.grid.point(&cells, &vec![0.5; self.reals()]);
        let search = Allmin::new(&self.space.slice(&middle, starts), &self.options, rng)
            .expect("the options were checked");
        self.made += 1;
        Box::new(Slice::new(self.made, cells, search, self.reals()))
    }

    /// The trial of a record that is in no slice yet, or else of a new combination.
    pub(super) fn explore(&mut self, points: &mut Vec<f64>) -> Option<Job<B>> {
        let grid = &self.explorer.grid;
        if let Some(x) = self.stray.take() {
            let (cells, start) = (grid.cells_of(&x), wrapped(&grid.reals_of(&x)));
            return Some(self.start_trial(cells, &[start], None, points));
        }
        let (cells, source) = self.explorer.propose(&mut self.rng)?;
        let start = match self.pool.nearest(&cells, &self.explorer.grid) {
            Some(nearest) => wrapped(&nearest.standing.x),
            None => starts::uniform(&mut self.rng, self.explorer.grid.reals.len()),
        };
        Some(self.start_trial(cells, &[start], Some(source), points))
    }

    /// The trial of a combination beside a good one or anywhere, with that one's real part or any.
    pub(super) fn retry(&mut self, points: &mut Vec<f64>) -> Option<Job<B>> {
        let (grid, rng) = (&self.explorer.grid, &mut self.rng);
        let good = self.pool.slices.get(by_rank(self.pool.slices.len(), rng))?;
        let mut cells = if rng.random() { good.cells.clone() } else { grid.uniform(rng) };
        change(&mut cells, grid, rng);
        let x = &good.standing.x;
        let start = if rng.random() { wrapped(x) } else { starts::uniform(rng, x.len()) };
        Some(self.start_trial(cells, &[start], None, points))
    }

    pub(super) fn start_trial(
        &mut self,
        cells: Cells,
        starts: &[Vec<f64>],
        source: Option<Move>,
        points: &mut Vec<f64>,
    ) -> Job<B> {
        self.explorer.table.claim(&cells);
        let mut slice = self.new_slice(cells, starts);
        let task = slice.resume(&self.explorer.grid, points);
        Job::Trial(Trial { slice, task, rounds: VecDeque::new(), source })
    }

    pub(super) fn step_trial(
        &mut self,
        Trial { mut slice, task, mut rounds, source }: Trial<B>,
        work: Work,
        told: Told,
        next: &mut Vec<f64>,
    ) -> Option<Job<B>> {
        // Its slice is in no pool, so one that was restored has had no other chance to get it.
        if let Some(fingerprint) = &self.options.sameness.fingerprint {
            slice.search.set_fingerprint(fingerprint);
        }
        let goes_on = slice.advance(task, told, &self.explorer.grid, &self.gauge);
        // A task of one round only takes samples, and a longer one is a descent.
        let has_descended = !goes_on && !rounds.is_empty();
        let best = self.scores(told).chain(rounds.back().map(|&(_, score)| score)).min()?;
        rounds.push_back((slice.spent, best));
        rounds.retain(|_| goes_on);
        let limit = self.gradient() * (LENGTH.0 + LENGTH.1 * self.reals() as u64);
        if !(has_descended || slice.spent >= limit || self.is_hopeless(&slice, &mut rounds)) {
            let task = slice.resume(&self.explorer.grid, next);
            return Some(Job::Trial(Trial { slice, task, rounds, source }));
        }
        if self.admit(slice) {
            self.reward(work);
            source.into_iter().for_each(|source| self.explorer.reward(source));
        }
        None
    }

    /// Whether a slice's descent will hardly get down to the best. It forgets the older `rounds`.
    fn is_hopeless(&self, slice: &Slice<B>, rounds: &mut VecDeque<(u64, Score)>) -> bool {
        let is_old = |&(at, _): &(u64, Score)| at + HOPELESS.0 * self.gradient() <= slice.spent;
        if slice.has_only_failed() {
            return is_old(&(0, Score::FAILED));
        }
        while rounds.get(1).is_some_and(is_old) {
            rounds.pop_front();
        }
        let span = rounds.front().filter(|round| is_old(round)).zip(rounds.back());
        let Some(((&(_, then), &(_, now)), best)) = span.zip(self.pool.best()) else {
            return false;
        };
        if self.gauge.has_constraints() {
            // A descent may keep to the wrong side of a constraint, where its gains don't show.
            let violation = slice.closest.0.violation;
            return violation > NEARLY_FEASIBLE
                && then.violation - now.violation < HOPELESS.1 * violation;
        }
        let height = slice.closest.0.value - best.standing.score.value - self.gauge.tolerance;
        !self.options.local && then.value - now.value < HOPELESS.1 * height
    }

    /// Keeps a slice after its trial, unless its combination has had as good a one. It says whether
    /// that has found one that equals or beats the best.
    pub(super) fn admit(&mut self, mut slice: Box<Slice<B>>) -> bool {
        let listing = slice.review(&self.options, self.now);
        let own = &slice.standing;
        if let Some(index) = self.pool.slices.iter().position(|old| old.cells == slice.cells) {
            // With noise, a descent that hasn't converged has only lucky draws to show.
            let is_lucky = own.site.is_none() && listing.warnings.contains(&Warning::Noisy);
            if is_lucky || self.pool.slices[index].standing.rivals(own) {
                return false;
            }
            let old = self.pool.slices.remove(index);
            self.pool.note_gain(&old.standing, old.spent);
        }
        match self.explorer.table.get(key(&slice.cells)) {
            Some(old) if !own.score.is_within(own.slack, old) => return false,
            Some(old) if !old.is_within(own.slack, own.score) => {
                self.explorer.reopen(&slice.cells, own.score);
            }
            _ => {}
        }
        self.place(slice, &listing, true)
    }
}
