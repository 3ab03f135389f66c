//! The search of a space with no real variable. Each task is one point, and no point comes twice.

use std::collections::BTreeMap;

use cmaes_core::Backend;
use mmo_descent::{Details, Told, last_digits};
use serde::{Deserialize, Serialize};

use super::explorer::{Evidence, Explorer, MAX_POLL, Move};
use super::grid::{Cells, Grid, Key, key};
use super::score::{Gauge, SAMPLE, Score};
use crate::method::{Findings, Planner, Sample, is_plausible, warnings};
use crate::problem::Space;
use crate::{Goal, Minimum, Options, Rng, Status, Violation, Warning};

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
    /// Whether the known points give two values for one combination.
    is_noisy: bool,
    seeks_local: bool,
    /// When to consider an early stop next, if one is wanted.
    review_at: Option<u64>,
    has_stopped: bool,
    told: u64,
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
            is_noisy: false,
            seeks_local: options.local,
            review_at: options.stop_early.then_some(0),
            has_stopped: false,
            told: 0,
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
            let gap = (old.value - score.value).abs();
            self.is_noisy |= gap.is_finite() && gap > last_digits(old.value);
            return;
        }
        self.explorer.enter(&cells, score);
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

    /// How far above the best a value may be and still equal it.
    fn slack(&self) -> f64 {
        let Some((&(best, _), entry)) = self.ranking.first_key_value() else { return 0.0 };
        if self.gauge.goal == Goal::Roots {
            return 0.0;
        }
        let Explorer { grid, table, .. } = &self.explorer;
        let neighbours = grid.neighbour_keys(&entry.cells).take(MAX_POLL as usize);
        let rises = neighbours.filter_map(|key| Some((table.get(key)?.value - best.value).abs()));
        let rise = rises.filter(|&rise| rise > NO_RISE * best.value.abs()).reduce(f64::min);
        // A wall of penalties around a point is no measure of its terms.
        let terms = rise.unwrap_or(0.0).min(best.value.abs().max(1.0));
        self.gauge.tolerance.max(last_digits(best.value)).max(CANCELLATION * terms)
    }

    /// The points that equal the best, and the confirmed minima above them.
    fn lists(&self, slack: f64) -> (Vec<Ranked<'_>>, Vec<Ranked<'_>>) {
        let best = self.ranking.first_key_value().map_or(Score::FAILED, |(&(best, _), _)| best);
        let ties = self.ranking.iter().take_while(|((score, _), _)| score.is_within(slack, best));
        let ties: Vec<Ranked> = ties.collect();
        let others = self.ranking.iter().skip(ties.len());
        let others = others.take(if self.seeks_local { usize::MAX } else { RUNNERS_UP });
        (ties, others.filter(|ranked| self.is_minimum(ranked)).collect())
    }

    fn is_minimum(&self, ((score, _), entry): &Ranked) -> bool {
        self.explorer.is_minimum(&entry.cells, *score, last_digits(score.value))
    }

    fn is_complete(&self, ties: &[Ranked], local: &[Ranked], now: u64, needed: Evidence) -> bool {
        let wanted = || ties.iter().chain(local.iter().filter(|_| self.seeks_local));
        let keys: Vec<Key> = wanted().map(|(_, entry)| key(&entry.cells)).collect();
        let last_find = wanted().map(|((_, at), _)| *at).max().unwrap_or(now);
        let has_evidence = || {
            ties.last().is_some_and(|((score, _), _)| self.explorer.has_surrounded(*score))
                && self.explorer.census.supports(&keys, now as f64 / last_find as f64, needed)
        };
        !(self.seeks_local && self.has_dropped) && (self.explorer.is_exhausted() || has_evidence())
    }

    fn report(&self, now: u64) -> Findings {
        let slack = self.slack();
        let (mut ties, mut local) = self.lists(slack);
        let is_complete = self.has_stopped || self.is_complete(&ties, &local, now, Evidence::FAIR);
        let least = ties.first().map_or(0.0, |((score, _), _)| score.value);
        if self.gauge.goal == Goal::Roots && least > 0.0 {
            local.splice(..0, ties.drain(..).filter(|ranked| self.is_minimum(ranked)));
        }
        let is_region = ties.len() > MAX_LISTED;
        ties.truncate(MAX_LISTED);
        let miss = self.nearest_miss.as_ref().filter(|_| self.ranking.is_empty());
        Findings {
            minima: ties.into_iter().map(|tie| self.minimum(tie, least, true)).collect(),
            local_minima: local.into_iter().map(|low| self.minimum(low, least, false)).collect(),
            tolerance: slack,
            warnings: warnings([
                (Warning::StillFinding, !is_complete && !is_region),
                (Warning::NotIsolated, is_region),
                (Warning::Noisy, self.is_noisy),
            ]),
            confounded: Vec::new(),
            violation: miss.map(|(_, violation)| violation.clone()),
        }
    }

    fn minimum(&self, (&(_, at), entry): Ranked, best: f64, is_global: bool) -> Minimum {
        let Explorer { grid, census, .. } = &self.explorer;
        let is_fit = self.gauge.goal == Goal::Fits;
        Minimum {
            hits: census.hits(key(&entry.cells)).max(1),
            active: entry.active.clone(),
            standard_errors: vec![0.0; if is_fit { grid.dim() } else { 0 }],
            is_plausible: is_fit
                && (is_global
                    || is_plausible(best, entry.value, grid.dim(), self.gauge.residuals())),
            ..Minimum::new(grid.point(&entry.cells, &[]), entry.value, at)
        }
    }
}

impl<B: Backend + Clone> Planner for Pure<B> {
    /// The move that the point is from.
    type Task = Option<Move>;

    fn begin(&mut self, points: &mut Vec<f64>) -> Option<Move> {
        while let Some(cells) = self.given.pop() {
            if self.explorer.table.claim(&cells) {
                self.explorer.grid.extend(&cells, &[], points);
                return None;
            }
        }
        let (cells, source) = self.explorer.propose(&mut self.rng)?;
        self.explorer.grid.extend(&cells, &[], points);
        Some(source)
    }

    fn advance(&mut self, source: &mut Option<Move>, told: Told, now: u64, _: &mut Vec<f64>) {
        // The points of a batch are told at one count, but each needs a place of its own.
        self.told += 1;
        self.take(told.points, told.values[0], told.details(0), self.told, *source);
        if self.review_at.is_some_and(|at| now >= at) {
            self.review_at = Some((REVIEW * now as f64) as u64 + 1);
            let (ties, local) = self.lists(self.slack());
            self.has_stopped |= self.is_complete(&ties, &local, now, Evidence::STRONG);
        }
    }

    fn recall(&mut self, told: Told, before: u64) -> Vec<usize> {
        for (index, at) in (0..told.values.len()).zip(before + 1..) {
            let x = told.point(index);
            self.explorer.table.claim(&self.explorer.grid.cells_of(x));
            self.take(x, told.values[index], told.details(index), at, None);
        }
        self.told = before + told.values.len() as u64;
        Vec::new()
    }

    fn end(&self) -> Option<Status> {
        let stopped = self.has_stopped.then_some(Status::StoppedEarly);
        self.explorer.is_exhausted().then_some(Status::Complete).or(stopped)
    }

    fn findings(&self, _: Sample, now: u64) -> Findings {
        if self.early.is_none() {
            return self.report(now);
        }
        let mut scored = self.clone();
        scored.enter_early();
        scored.report(now)
    }
}
