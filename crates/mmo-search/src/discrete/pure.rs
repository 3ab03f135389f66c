//! The search of a space with no real variable. Each task is one point, and only the
//! [`race`](super::race) asks for one twice.

use std::collections::{BTreeMap, BTreeSet};

use cmaes_core::Backend;
use mmo_descent::{Details, Told, last_digits};
use serde::{Deserialize, Serialize};

use super::explorer::{Assurance, Explorer, MAX_POLL, Move};
use super::grid::{Cells, Grid, Key, key};
use super::race::Race;
use super::score::{Gauge, SAMPLE, Score};
use crate::listing::{Candidate, Confirmation, Evidence, Level, Site};
use crate::method::{Planner, Sample};
use crate::problem::Space;
use crate::{FAILED, Goal, Options, Rng, Status, Violation};

/// At most so many global minima are listed. More are a region, of which these are a sample.
const MAX_LISTED: usize = 10_000;

/// Unless local minima are sought, they are looked for among so many of the next best points.
const RUNNERS_UP: usize = 2_000;

/// If they are, the best points are kept up to about so many words.
const MAX_WORDS: usize = 1 << 24;

/// A value that is the difference of larger terms has their rounding, which is taken to be this
/// share of the least rise to a neighbour.
const CANCELLATION: f64 = 1e-12;

/// A neighbour within this share of the best value may be its equal, and so shows no rise.
const NO_RISE: f64 = 1e-9;

/// An early stop is considered whenever the run has grown by this factor, as that takes a while.
const REVIEW: f64 = 1.05;

/// The race begins after so many evaluations, or sooner if no point is left.
const RACE_FROM: u64 = 200;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Task {
    /// A new point, with the move that it is from.
    New(Option<Move>),
    Again,
}

/// An evaluation that is yet to be scored.
#[derive(Clone, Serialize, Deserialize)]
struct Reading {
    sample: Sample,
    details: Details,
    source: Option<Move>,
}

#[derive(Clone, Serialize, Deserialize)]
struct Entry {
    cells: Cells,
    value: f64,
    active: Vec<usize>,
}

/// An entry with its score and the count of evaluations when it was made.
type Ranked<'a> = (&'a (Score, u64), &'a Entry);

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Pure<B: Backend> {
    explorer: Explorer<B>,
    gauge: Gauge,
    /// The user's points, last first.
    given: Vec<Cells>,
    /// The first evaluations wait here until the gauge has seen enough to score them.
    early: Option<Vec<Reading>>,
    /// The best feasible points, and whether any has been dropped for want of room.
    ranking: BTreeMap<(Score, u64), Entry>,
    has_dropped: bool,
    nearest_miss: Option<(Score, Violation)>,
    race: Race,
    /// That of a search with no site yet.
    level: Level,
    seeks_local: bool,
    /// When to consider an early stop next, if one is wanted.
    review_at: Option<u64>,
    has_stopped: bool,
    told: u64,
    /// That count after the last evaluation that wasn't asked for.
    recalled: u64,
    rng: Rng,
}

impl<B: Backend + Clone> Pure<B> {
    pub(crate) fn new(space: &Space, options: &Options, mut rng: Rng) -> Self {
        let grid = Grid::new(&space.axes());
        Self {
            given: space.given().iter().rev().map(|x| grid.cells_of(x)).collect(),
            explorer: Explorer::new(grid, options.local, &mut rng),
            gauge: Gauge::new(options),
            early: Some(Vec::new()),
            ranking: BTreeMap::new(),
            has_dropped: false,
            nearest_miss: None,
            race: Race::default(),
            level: Level::new(options),
            seeks_local: options.local,
            review_at: options.stop_early.then_some(0),
            has_stopped: false,
            told: 0,
            recalled: 0,
            rng,
        }
    }

    fn take(&mut self, x: &[f64], value: f64, details: &Details, at: u64, source: Option<Move>) {
        self.gauge.observe(details);
        let Some(early) = &mut self.early else {
            return self.enter(x, value, details, at, source);
        };
        let sample = Sample { x: x.to_vec(), value, at };
        early.push(Reading { sample, details: details.clone(), source });
        if early.len() as u64 >= self.explorer.grid.size.unwrap_or(u64::MAX).min(SAMPLE as u64) {
            self.enter_early();
        }
    }

    fn enter_early(&mut self) {
        for Reading { sample, details, source } in self.early.take().unwrap_or_default() {
            self.enter(&sample.x, sample.value, &details, sample.at, source);
        }
    }

    fn enter(&mut self, x: &[f64], value: f64, details: &Details, at: u64, source: Option<Move>) {
        let (cells, score) = (self.explorer.grid.cells_of(x), self.gauge.score(value, details));
        if let Some(old) = self.explorer.table.get(key(&cells)) {
            self.race.is_noisy |= old.is_feasible() != score.is_feasible() && value < FAILED;
            let gap = (old.value - score.value).abs();
            self.race.is_noisy |= gap.is_finite() && gap > last_digits(old.value);
            return;
        }
        self.explorer.enter(&cells, score);
        self.race.reopen();
        if !score.is_feasible() {
            if self.nearest_miss.as_ref().is_none_or(|(least, _)| score < *least)
                && let Some(violation) = self.gauge.violation(x, details)
            {
                self.nearest_miss = Some((score, violation));
            }
            return;
        }
        let best = self.ranking.first_key_value().map_or(Score::FAILED, |(&(best, _), _)| best);
        if let Some(source) = source.filter(|_| score.is_within(self.gauge.tolerance, best)) {
            self.explorer.reward(source);
        }
        if score < best && !self.seeks_local {
            self.explorer.sought = Score::feasible(score.value + self.gauge.tolerance);
        }
        let capacity =
            if self.seeks_local { MAX_WORDS / (cells.len() + 12) } else { MAX_LISTED + RUNNERS_UP };
        self.ranking
            .insert((score, at), Entry { cells, value, active: self.gauge.active(details) });
        if self.ranking.len() > capacity {
            self.ranking.pop_last();
            self.has_dropped = true;
        }
    }

    /// How far rounding may have moved a value as low as the best.
    fn jitter(&self) -> f64 {
        let first = self.ranking.first_key_value().filter(|_| self.gauge.goal != Goal::Roots);
        let Some((&(best, _), entry)) = first else { return 0.0 };
        let Explorer { grid, table, .. } = &self.explorer;
        let neighbours = grid.neighbour_keys(&entry.cells).take(MAX_POLL as usize);
        let rises = neighbours.filter_map(|key| Some((table.get(key)?.value - best.value).abs()));
        let rise = rises.filter(|&rise| rise > NO_RISE * best.value.abs()).reduce(f64::min);
        // A wall of penalties around a point is no measure of its terms.
        CANCELLATION / 2.0 * rise.unwrap_or(0.0).min(best.value.abs().max(1.0))
    }

    fn site(&self, (&(score, at), entry): Ranked, jitter: f64) -> Site {
        let mut site = self.gauge.site(score, entry.value, entry.active.clone(), at);
        site.rounding.jitter = site.rounding.jitter.max(jitter);
        site.history.hits = self.explorer.census.hits(key(&entry.cells));
        site
    }

    /// The points that are as good as the best, and the minima above them.
    fn lists(&self) -> (Vec<Ranked<'_>>, Vec<Ranked<'_>>) {
        let (mut level, jitter) = (self.level.clone(), self.jitter());
        self.ranking.iter().take(1).for_each(|best| _ = level.lower_to(&self.site(best, jitter)));
        let ties = self.ranking.iter().take_while(|&it| level.is_global(&self.site(it, jitter)));
        let ties: Vec<Ranked> = ties.collect();
        let others = self.ranking.iter().skip(ties.len());
        let others = others.take(if self.seeks_local { usize::MAX } else { RUNNERS_UP });
        (ties, others.filter(|ranked| self.is_minimum(ranked)).collect())
    }

    fn entrants(&self) -> impl Iterator<Item = (&Cells, f64)> + Clone {
        self.ranking.values().map(|entry| (&entry.cells, entry.value))
    }

    /// The next point of the race. While there are new points, it gets every other evaluation.
    fn again(&mut self) -> Option<Cells> {
        let is_time =
            self.explorer.is_exhausted() || (self.told >= RACE_FROM && self.told.is_multiple_of(2));
        if is_time && self.race.is_between_rounds() && !self.race.is_over() {
            // A value that was given may have been rounded, so the test for noise takes one of our own.
            let first = if self.race.is_noisy { 0 } else { self.recalled + 1 };
            let entrants = self.ranking.iter().filter(|((_, at), _)| *at >= first);
            self.race.plan(entrants.map(|(_, entry)| (&entry.cells, entry.value)));
        }
        is_time.then(|| self.race.next())?
    }

    fn is_minimum(&self, ((score, _), entry): &Ranked) -> bool {
        self.explorer.is_minimum(&entry.cells, *score, last_digits(score.value))
    }

    fn is_complete(&self, ties: &[Ranked], local: &[Ranked], now: u64, needed: Assurance) -> bool {
        let wanted = || ties.iter().chain(local.iter().filter(|_| self.seeks_local));
        let keys: Vec<Key> = wanted().map(|(_, entry)| key(&entry.cells)).collect();
        let last_find = wanted().map(|((_, at), _)| *at).max().unwrap_or(now);
        let has_evidence = || {
            (self.race.is_over() || self.race.is_noisy)
                && ties.last().is_some_and(|((score, _), _)| self.explorer.has_surrounded(*score))
                && self.explorer.census.supports(&keys, now as f64 / last_find as f64, needed)
        };
        !(self.seeks_local && self.has_dropped) && (self.explorer.is_exhausted() || has_evidence())
    }

    /// Under noise, the combinations that have a mean, and whether one that has none may be as good.
    fn estimates(&self) -> Option<(Vec<(Ranked<'_>, Site)>, bool)> {
        let is_racing = self.race.is_noisy && self.gauge.goal != Goal::Roots;
        let field = is_racing.then(|| self.race.contenders(self.entrants()))??;
        let field: BTreeSet<&Cells> = field.into_iter().map(|(cells, _)| cells).collect();
        let estimated = |ranked @ (&(_, at), entry): Ranked| {
            let Site { contact, sensitivity, history, .. } = self.site(ranked, 0.0);
            Some(Site {
                contact,
                sensitivity,
                history,
                confirmation: Confirmation::Pending(0),
                ..self.race.estimate(&entry.cells, at)?
            })
        };
        let ranked = self.ranking.iter().filter(|(_, entry)| field.contains(&entry.cells));
        let sites: Vec<_> =
            ranked.filter_map(|ranked| Some((ranked, estimated(ranked)?))).collect();
        let is_open = sites.len() < field.len() || self.seeks_local;
        Some((sites, is_open))
    }

    fn report(&self, now: u64) -> Evidence {
        let ((ties, local), jitter) = (self.lists(), self.jitter());
        let is_complete = self.has_stopped || self.is_complete(&ties, &local, now, Assurance::FAIR);
        let has_overflowed = ties.len() > MAX_LISTED;
        let (sites, is_open) = self.estimates().unwrap_or_else(|| {
            let listed = ties.into_iter().take(MAX_LISTED).chain(local);
            (listed.map(|ranked| (ranked, self.site(ranked, jitter))).collect(), self.race.is_noisy)
        });
        let candidate = |((_, entry), site): (Ranked, Site)| {
            Candidate::new(self.explorer.grid.point(&entry.cells, &[]), 0.0, site)
        };
        let miss = self.nearest_miss.as_ref().filter(|_| self.ranking.is_empty());
        Evidence {
            candidates: sites.into_iter().map(candidate).collect(),
            nearest_miss: miss.map(|(_, violation)| violation.clone()),
            may_lack_some: is_open || !(is_complete || has_overflowed),
            has_overflowed,
            is_noisy: self.race.is_noisy,
            residuals: self.gauge.residuals(),
            ..Evidence::default()
        }
    }
}

impl<B: Backend + Clone> Planner for Pure<B> {
    type Task = Task;

    fn begin(&mut self, points: &mut Vec<f64>) -> Task {
        while let Some(cells) = self.given.pop() {
            if self.explorer.table.claim(&cells) {
                self.explorer.grid.extend(&cells, &[], points);
                return Task::New(None);
            }
        }
        let (cells, task) = match self.again() {
            Some(cells) => (cells, Task::Again),
            None => match self.explorer.propose(&mut self.rng) {
                Some((cells, source)) => (cells, Task::New(Some(source))),
                None => return Task::New(None),
            },
        };
        self.explorer.grid.extend(&cells, &[], points);
        task
    }

    fn advance(&mut self, task: &mut Task, told: Told, now: u64, _: &mut Vec<f64>) {
        // The points of a batch are told at one count, but each needs a place of its own.
        self.told += 1;
        let source = match *task {
            Task::New(source) => source,
            Task::Again => {
                self.race.tell(self.explorer.grid.cells_of(told.points), told.values[0]);
                None
            }
        };
        self.take(told.points, told.values[0], told.details(0), self.told, source);
        if self.review_at.is_some_and(|at| now >= at) {
            self.review_at = Some((REVIEW * now as f64) as u64 + 1);
            let (ties, local) = self.lists();
            self.has_stopped |=
                !self.race.is_noisy && self.is_complete(&ties, &local, now, Assurance::STRONG);
        }
    }

    fn recall(&mut self, told: Told, before: u64) -> Vec<usize> {
        for (index, at) in (0..told.values.len()).zip(before + 1..) {
            let x = told.point(index);
            self.explorer.table.claim(&self.explorer.grid.cells_of(x));
            self.take(x, told.values[index], told.details(index), at, None);
        }
        self.told = before + told.values.len() as u64;
        self.recalled = self.told;
        Vec::new()
    }

    fn end(&self) -> Option<Status> {
        let stopped = self.has_stopped.then_some(Status::StoppedEarly);
        (self.explorer.is_exhausted() && (self.race.is_over() || self.ranking.is_empty()))
            .then_some(Status::Complete)
            .or(stopped)
    }

    fn evidence(&self, _: Sample, now: u64) -> Evidence {
        if self.early.is_none() {
            return self.report(now);
        }
        let mut scored = self.clone();
        scored.enter_early();
        scored.report(now)
    }
}
