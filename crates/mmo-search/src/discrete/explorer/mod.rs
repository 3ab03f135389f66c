//! Picks the combination to try next, and never the same one twice. Its moves share the trials by
//! how often each finds one that is as good as the best.

mod census;
mod frontier;
mod sweep;
mod table;
mod walk;

use std::collections::VecDeque;

use cmaes_core::Backend;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use self::census::Census;
pub(super) use self::census::Evidence;
use self::frontier::{Frontier, Next, Ring};
use self::sweep::Sweep;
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
const BARREN_TURNS: usize = 8;

/// What a turn is charged if it proposes nothing, as a share of a trial.
const IDLE: f64 = 0.25;

/// So many of the best combinations are recombined, and are the starts of walks.
const ELITE: usize = 48;

/// A walk gives up after so many random changes in vain for each variable.
const PATIENCE: u64 = 8;

/// A walk from a good combination starts at most so many changes away from it.
const SHAKE: u32 = 4;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Move {
    Around(Ring),
    Walk,
    Recombine,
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
    /// Best first.
    elite: Vec<(Score, Cells)>,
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
        let shares = [
            (Move::Sweep, 0.03),
            (Move::Around(Ring::Steps), 0.25),
            (Move::Around(Ring::Images), 0.05),
            (Move::Around(Ring::Pairs), 0.12),
            (Move::Recombine, 0.1),
            (Move::Walk, if seeks_local { 1.0 } else { 0.3 }),
            (Move::Evolve, if evolves { 0.2 } else { 0.0 }),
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
            elite: Vec::new(),
            walks: VecDeque::new(),
            evolutions: VecDeque::new(),
            restarts: 0,
        }
    }

    /// A new combination and the move that it is from, unless all have been handed out.
    pub(super) fn propose(&mut self, rng: &mut Rng) -> Option<(Cells, Move)> {
        let mut turns = 0;
        while self.queue.is_empty() && Some(self.table.claimed()) != self.grid.size {
            let is_lost = turns >= BARREN_TURNS || self.table.scored == 0;
            let kind = if is_lost { Move::Sweep } else { self.moves.next() };
            self.take_turn(kind, rng);
            if !is_lost {
                self.moves.book(kind, (self.queue.len() as f64).max(IDLE), false);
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
            self.elite.retain(|(_, other)| other != cells);
        } else {
            self.frontiers[Ring::Steps as usize].push(score, cells.to_vec());
        }
        let place = self.elite.partition_point(|&(other, _)| other < score);
        if place < ELITE {
            self.elite.insert(place, (score, cells.to_vec()));
            self.elite.truncate(ELITE);
        }
    }

    /// Looks around a combination again, as its score is now much better.
    pub(super) fn reopen(&mut self, cells: &[u64], score: Score) {
        self.frontiers[Ring::Steps as usize].push(score, cells.to_vec());
    }

    /// Credits a move with a combination that is as good as the best.
    pub(super) fn reward(&mut self, kind: Move) {
        self.moves.book(kind, 0.0, true);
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
                Move::Around(ring) => self.look_around(ring),
                Move::Recombine => self.recombine(rng),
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

    fn look_around(&mut self, ring: Ring) -> Option<Cells> {
        match self.frontiers[ring as usize].next(&self.grid)? {
            Next::Member(cells) => return cells,
            Next::Finished(score, cells) if ring == Ring::Steps => {
                self.frontiers[Ring::Pairs as usize].push(score, cells.clone());
                self.frontiers[Ring::Images as usize].push(score, cells);
            }
            Next::Finished(..) => {}
        }
        None
    }

    /// One of the elite, with the better ones more likely.
    fn pick(&self, rng: &mut Rng) -> Option<&Cells> {
        let rank = ((self.elite.len() + 1) as f64).powf(rng.random()) as usize - 1;
        self.elite.get(rank).map(|(_, cells)| cells)
    }

    /// A good combination plus the difference of two others, as in differential evolution (Storn and
    /// Price, 1997). Such differences lie along a valley, however it is turned.
    fn recombine(&self, rng: &mut Rng) -> Option<Cells> {
        let base = self.pick(rng)?;
        let [to, from] = [(); 2].map(|()| &self.elite[rng.random_range(0..self.elite.len())].1);
        let moved = |i: usize| match self.grid.dials[i] {
            dial if dial.is_ordered => {
                (base[i] + to[i]).saturating_sub(from[i]).min(dial.cells - 1)
            }
            _ if base[i] == from[i] => to[i],
            _ => base[i],
        };
        Some((0..base.len()).map(moved).collect())
    }

    fn walk(&mut self, rng: &mut Rng) {
        let is_ready = |walk: &Walk| self.table.get(key(&walk.trial)).is_some();
        let mut walk = take_ready(&mut self.walks, is_ready).unwrap_or_else(|| self.new_walk(rng));
        for _ in 0..LOOKS {
            let Some(score) = self.table.get(key(&walk.trial)) else { break };
            if !walk.tell(score, &self.grid, rng) {
                return walk.is_blind.then(|| self.census.count(key(&walk.at))).unwrap_or(());
            }
        }
        self.request(&walk.trial, Move::Walk);
        self.walks.push_back(walk);
    }

    fn new_walk(&self, rng: &mut Rng) -> Walk {
        let patience = PATIENCE * self.grid.dials.len() as u64;
        match self.pick(rng).filter(|_| rng.random()) {
            // Long strides would pass over the shallow minima.
            _ if self.seeks_local && rng.random() => Walk::new(self.grid.uniform(rng), 0, true),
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
                let end = key(&grid.cells_of(&run.best.1));
                return run.is_blind.then(|| self.census.count(end)).unwrap_or(());
            }
            run
        } else {
            self.restarts += 1;
            let best = self.elite.first().map(|(_, cells)| grid.point(cells, &[]));
            Evolution::new(grid, self.restarts, best, rng)
        };
        let mut points = Vec::new();
        run.ask(rng, &mut points);
        for x in points.chunks_exact(self.grid.dim()) {
            self.request(&self.grid.cells_of(x), Move::Evolve);
        }
        // Samples that were known cost no trial, but they do take time.
        self.moves.book(Move::Evolve, IDLE * (points.len() / self.grid.dim()) as f64, false);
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
