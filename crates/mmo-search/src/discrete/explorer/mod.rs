//! Picks the combination to try next, and never the same one twice. Its moves share the trials by
//! how often each finds one that is as good as the best.

mod census;
mod elite;
mod frontier;
mod surrogate;
mod sweep;
mod symmetry;
mod table;
mod walk;

use std::collections::VecDeque;

use cmaes_core::Backend;
use rand::RngExt;
use rand::seq::IteratorRandom;
use serde::{Deserialize, Serialize};

pub(super) use self::census::Assurance;
use self::census::Census;
use self::elite::Elite;
pub(super) use self::elite::by_rank;
use self::frontier::{Frontier, Next, Ring};
use self::surrogate::Surrogate;
use self::sweep::Sweep;
use self::symmetry::Symmetries;
use self::table::Table;
use self::walk::Walk;
pub(super) use self::walk::{MAX_POLL, change};
use super::evolution::Evolution;
use super::grid::{Cells, Grid, key};
use super::score::Score;
use crate::Rng;
use crate::allmin::Portfolio;

/// A turn looks up at most so many combinations. After so many turns that found all of theirs
/// taken, the sweep supplies one. Together these bound the time for a proposal.
const LOOKS: usize = 32;
const BARREN_TURNS: f64 = 8.0;

/// What a turn is charged if it proposes nothing, as a share of a trial.
const IDLE: f64 = 0.25;

/// How many combinations a surrogate proposes, and from how many candidates. Where a trial is one
/// evaluation, it proposes a quarter as many as it was fitted to, which spreads the time of the fit.
const SCREENED: (usize, usize) = (2, 1_000);

/// A walk gives up after so many random changes in vain for each variable.
const PATIENCE: u64 = 8;

/// A walk from a good combination starts at most so many changes away from it.
const SHAKE: u32 = 4;

/// If local minima are sought, this share of the walks takes single steps only, as long strides
/// would pass over the shallow ones.
const TIMID: f64 = 0.9;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Move {
    Around(Ring),
    Walk,
    Recombine,
    Screen,
    Evolve,
    Sweep,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(super) struct Explorer<B> {
    pub(super) grid: Grid,
    pub(super) table: Table,
    pub(super) census: Census,
    moves: Portfolio<Move>,
    seeks_local: bool,
    /// Combinations that are claimed, but not yet handed out.
    queue: VecDeque<(Cells, Move)>,
    frontiers: [Frontier; 3],
    elite: Elite,
    symmetries: Symmetries,
    /// The worst score that may be listed. Its owner keeps it up to date.
    pub(super) sought: Score,
    /// Runs that await scores. There are as many as it takes to keep the workers busy.
    walks: VecDeque<Walk>,
    evolutions: VecDeque<(Evolution<B>, Vec<f64>)>,
    restarts: u64,
    sweep: Sweep,
}

impl<B: Backend> Explorer<B> {
    pub(super) fn new(grid: Grid, seeks_local: bool, rng: &mut Rng) -> Self {
        // CMA-ES needs an order to follow. With real variables, it runs over those too, elsewhere.
        let evolves = grid.reals.is_empty() && grid.dials.iter().any(|dial| dial.is_ordered);
        let fitted = Surrogate::sample_size(&grid);
        // A surrogate takes more time than a cheap evaluation, but less than a descent.
        let screens = if grid.reals.is_empty() { 0.05 } else { 0.5 };
        let shares = [
            (Move::Sweep, 0.03),
            (Move::Around(Ring::Steps), 0.5),
            (Move::Around(Ring::Images), 0.05),
            (Move::Around(Ring::Pairs), 0.1),
            (Move::Recombine, 0.1),
            (Move::Screen, fitted.map_or(0.0, |_| screens)),
            (Move::Walk, if seeks_local { 3.0 } else { 0.3 }),
            (Move::Evolve, if evolves { 0.15 } else { 0.0 }),
        ];
        let mut moves = Portfolio::new(shares, true);
        moves.guarantee(|_| true);
        Self {
            sweep: Sweep::new(&grid, rng),
            grid,
            table: Table::default(),
            census: Census::default(),
            moves,
            seeks_local,
            queue: VecDeque::new(),
            frontiers: [Ring::Steps, Ring::Pairs, Ring::Images].map(Frontier::new),
            elite: Elite::new(fitted.unwrap_or(0)),
            symmetries: Symmetries::default(),
            sought: Score::FAILED,
            walks: VecDeque::new(),
            evolutions: VecDeque::new(),
            restarts: 0,
        }
    }

    /// A new combination and the move that it is from, unless all have been handed out.
    pub(super) fn propose(&mut self, rng: &mut Rng) -> Option<(Cells, Move)> {
        // The less is left of a space, the less the order matters, and the more turns are barren.
        let left =
            self.grid.size.map_or(1.0, |size| 1.0 - self.table.claimed() as f64 / size as f64);
        let (mut turns, patience) = (0, (BARREN_TURNS * left * left).ceil() as usize);
        while self.queue.is_empty() && Some(self.table.claimed()) != self.grid.size {
            let is_lost = turns >= patience || self.table.scored == 0;
            let kind = if is_lost { Move::Sweep } else { self.moves.next() };
            self.take_turn(kind, rng);
            if !is_lost {
                self.moves.book(kind, (self.queue.len() as f64).max(IDLE), 0);
            }
            turns += 1;
        }
        self.queue.pop_front()
    }

    /// Takes a combination's score, or a new one.
    pub(super) fn enter(&mut self, cells: &[u64], score: Score) {
        let old = self.table.set(key(cells), score);
        if score == Score::FAILED {
            return;
        }
        if old.is_some() {
            self.elite.remove(cells);
        } else {
            self.frontiers[Ring::Steps as usize].push(score, cells.to_vec());
        }
        self.elite.insert(score, cells);
    }

    /// Looks around a combination again, as its score is now much better.
    pub(super) fn reopen(&mut self, cells: &[u64], score: Score) {
        self.frontiers[Ring::Steps as usize].push(score, cells.to_vec());
    }

    /// Credits a move with a combination that is as good as the best.
    pub(super) fn reward(&mut self, kind: Move) {
        self.moves.book(kind, 0.0, 1);
    }

    /// Whether every combination has a score.
    pub(super) fn is_exhausted(&self) -> bool {
        Some(self.table.scored) == self.grid.size
    }

    /// Whether the neighbours and images of all combinations up to this score have been tried.
    pub(super) fn has_surrounded(&self, score: Score) -> bool {
        [Ring::Steps, Ring::Images]
            .iter()
            .all(|&ring| self.frontiers[ring as usize].level() > score)
    }

    /// Whether all the neighbours of a combination have scores, and none is lower beyond `slack`.
    pub(super) fn is_minimum(&self, cells: &[u64], score: Score, slack: f64) -> bool {
        let mut neighbours = self.grid.neighbour_keys(cells).map(|key| self.table.get(key));
        neighbours.all(|other| other.is_some_and(|other| score.is_within(slack, other)))
    }

    fn take_turn(&mut self, kind: Move, rng: &mut Rng) {
        for _ in 0..LOOKS {
            let cells = match kind {
                Move::Around(ring) => self.look_around(ring, rng),
                Move::Recombine => {
                    self.elite.pick(rng).map(|base| self.elite.shift(base, &self.grid, rng))
                }
                Move::Screen => return self.screen(rng),
                Move::Sweep => Some(self.sweep.next(&self.grid, rng)),
                Move::Walk => return self.walk(rng),
                Move::Evolve => return self.evolve(rng),
            };
            if cells.is_some_and(|cells| self.request(&cells, kind)) {
                return;
            }
        }
    }

    fn request(&mut self, cells: &[u64], kind: Move) -> bool {
        let is_new = self.table.claim(cells);
        self.queue.extend(is_new.then(|| (cells.to_vec(), kind)));
        is_new
    }

    fn look_around(&mut self, ring: Ring, rng: &mut Rng) -> Option<Cells> {
        if ring == Ring::Images
            && let Some(test) = self.test_symmetry(rng)
        {
            return Some(test);
        }
        match self.frontiers[ring as usize].next(&self.grid)? {
            Next::Member(score, index, Some(image)) if ring == Ring::Images => {
                self.symmetries.expect(index, score, key(&image));
                return Some(image);
            }
            Next::Member(score, _, cells) => {
                return cells.filter(|it| self.is_worthwhile(it, score));
            }
            Next::Finished(score, cells) if ring == Ring::Steps => {
                self.frontiers[Ring::Pairs as usize].push(score, cells.clone());
                self.frontiers[Ring::Images as usize].push(score, cells);
            }
            Next::Finished(..) => {}
        }
        None
    }

    /// The image of a good combination under a symmetry that may hold, half of the time.
    fn test_symmetry(&mut self, rng: &mut Rng) -> Option<Cells> {
        self.symmetries.update(&self.table);
        let index = self.symmetries.suspected().choose(rng).filter(|_| rng.random())?;
        let original = self.elite.any(rng)?;
        let image = symmetry::image(&self.grid, original, index)?;
        // An image that is known may be what the suspicion came from.
        let image = Some(image).filter(|image| !self.table.has(key(image)))?;
        self.symmetries.expect(index, self.table.get(key(original))?, key(&image));
        Some(image)
    }

    /// Whether to try a combination beside one with this score. Beside one that may be listed, all are.
    fn is_worthwhile(&self, cells: &[u64], score: Score) -> bool {
        let Self { grid, table, symmetries, .. } = self;
        !table.has(key(cells)) && (score <= self.sought || !symmetries.is_copy(cells, grid, table))
    }

    fn screen(&mut self, rng: &mut Rng) {
        let fitted = Surrogate::sample_size(&self.grid).unwrap_or(0);
        let count = if self.grid.reals.is_empty() { fitted / 4 } else { 0 }.max(SCREENED.0);
        for cells in self.elite.screen((count, SCREENED.1), &self.grid, &self.table, rng) {
            self.request(&cells, Move::Screen);
        }
        // A fit takes time, so one that gives nothing is charged too.
        self.moves.book(Move::Screen, (count - self.queue.len()) as f64, 0);
    }

    fn walk(&mut self, rng: &mut Rng) {
        let is_ready = |walk: &Walk| self.table.get(key(&walk.trial)).is_some();
        let mut walk = take_ready(&mut self.walks, is_ready).unwrap_or_else(|| self.new_walk(rng));
        for _ in 0..LOOKS {
            let Some(score) = self.table.get(key(&walk.trial)) else { break };
            if !walk.tell(score, &self.grid, rng) {
                if walk.is_blind {
                    self.census.count(key(&walk.at));
                }
                return;
            }
        }
        self.request(&walk.trial, Move::Walk);
        self.walks.push_back(walk);
    }

    fn new_walk(&self, rng: &mut Rng) -> Walk {
        let patience = PATIENCE * self.grid.dials.len() as u64;
        match self.elite.pick(rng).filter(|_| rng.random()) {
            _ if self.seeks_local && rng.random_bool(TIMID) => {
                Walk::new(self.grid.uniform(rng), 0, true)
            }
            None => Walk::new(self.grid.uniform(rng), patience, true),
            Some(good) => {
                let mut start = good.clone();
                (0..rng.random_range(2..=SHAKE)).for_each(|_| change(&mut start, &self.grid, rng));
                Walk::new(start, patience, false)
            }
        }
    }

    fn evolve(&mut self, rng: &mut Rng) {
        let Self { grid, table, evolutions, .. } = self;
        let scores = |points: &[f64]| -> Option<Vec<Score>> {
            points.chunks_exact(grid.dim()).map(|x| table.get(key(&grid.cells_of(x)))).collect()
        };
        let mut told = None;
        let ready = take_ready(evolutions, |(_, points)| {
            told = scores(points);
            told.is_some()
        });
        let mut run = if let Some(((mut run, points), scores)) = ready.zip(told) {
            if !run.tell(&points, &scores) {
                if run.is_blind {
                    self.census.count(key(&grid.cells_of(&run.best.1)));
                }
                return;
            }
            run
        } else {
            self.restarts += 1;
            let best = self.elite.best().map(|cells| grid.point(cells, &[]));
            Evolution::new(grid, self.restarts, best, rng)
        };
        let mut points = Vec::new();
        run.ask(rng, &mut points);
        for x in points.chunks_exact(self.grid.dim()) {
            self.request(&self.grid.cells_of(x), Move::Evolve);
        }
        // Samples that were known cost no trial, but they do take time.
        self.moves.book(Move::Evolve, IDLE * (points.len() / self.grid.dim()) as f64, 0);
        self.evolutions.push_back((run, points));
    }
}

/// Takes out a run that can go on, looking at a few in turn.
fn take_ready<T>(runs: &mut VecDeque<T>, mut is_ready: impl FnMut(&T) -> bool) -> Option<T> {
    for _ in 0..runs.len().min(LOOKS) {
        if is_ready(&runs[0]) {
            return runs.pop_front();
        }
        runs.rotate_left(1);
    }
    None
}
