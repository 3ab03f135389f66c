//! The `allmin` method. `docs/method.md` explains it.
//!
//! The [`schedule`] picks one of the [`moves`], which starts an [`attempt`], whose end goes in the
//! [`archive`].

mod archive;
mod attempt;
mod context;
mod feasibility;
mod merit;
mod moves;
mod parts;
mod portfolio;
mod schedule;

use std::marker::PhantomData;

use cmaes_core::Backend;
use mmo_descent::Told;

use serde::{Deserialize, Serialize};

use self::archive::Archive;
use self::attempt::{Attempt, Ending, Finish, Launch, Limits, Recipe};
use self::context::{Context, Setup};
use self::moves::{Moves, Run, Step};
use self::parts::Parts;
pub(crate) use self::portfolio::Portfolio;
use self::schedule::Schedule;
use crate::listing::{Evidence, Site};
use crate::method::{Planner, Region, Sample, Spot};
use crate::problem::{Fingerprint, Space};
use crate::{Error, FAILED, Goal, Options, Rng, Status};

/// One run of a move.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(crate) struct Task<B> {
    run: Run,
    attempt: Option<Attempt<B>>,
    cost: u64,
    /// Whether it was the move's turn, and not just due.
    is_turn: bool,
    finds: u32,
    /// The lowest of its points that were below every site, and its value.
    record: Option<(Vec<f64>, f64)>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Allmin<B> {
    archive: Archive,
    moves: Moves,
    schedule: Schedule,
    parts: Parts,
    stops_early: bool,
    has_stopped: bool,
    rng: Rng,
    backend: PhantomData<B>,
}

impl<B: Backend> Allmin<B> {
    pub(crate) fn new(space: &Space, options: &Options, rng: Rng) -> Result<Self, Error> {
        Ok(Self::of_parts(space, options, Parts::new(options)?, rng))
    }

    fn of_parts(space: &Space, options: &Options, parts: Parts, rng: Rng) -> Self {
        let setup = Setup {
            dim: space.free(),
            parts,
            goal: options.goal,
            stops_early: options.stop_early,
            seeks_local: options.local,
            has_exact_slopes: options.has_exact_slopes,
            has_fingerprint: options.sameness.fingerprint.is_some(),
            has_variations: space.has_lines()
                || space.has_fractions()
                || !options.sameness.sets.is_empty(),
            is_outskirts: space.middle().is_some(),
            given: space.given(),
        };
        Self {
            archive: Archive::new(space, options),
            moves: Moves::new(&setup),
            schedule: Schedule::new(&setup),
            parts,
            stops_early: options.stop_early,
            has_stopped: false,
            rng,
            backend: PhantomData,
        }
    }

    /// Has it converge as far as it takes to tell its minima from a site of another search.
    pub(crate) fn hold_to(&mut self, site: &Site) {
        self.archive.hold_to(site);
        self.moves.polish.review(&self.archive);
        self.has_stopped = false;
    }

    fn split<'a>(
        &'a mut self,
        cost: u64,
        raw: &'a [f64],
        next: &'a mut Vec<f64>,
    ) -> (&'a mut Moves, Context<'a>) {
        let Self { archive, moves, parts, rng, .. } = self;
        (moves, Context { now: archive.now, archive, parts: *parts, rng, cost, raw, next })
    }

    /// Follows a task's steps until it has asked for points, or is over.
    fn follow(&mut self, task: &mut Task<B>, mut step: Step, next: &mut Vec<f64>) {
        loop {
            let (_, mut cx) = self.split(task.cost, &[], next);
            match step {
                Step::Asked => return,
                Step::Done => return self.close(task),
                Step::Attempt(launch) => {
                    return task.attempt = Some(Attempt::launch(launch, &mut cx));
                }
                // Only a descent can give a site its own estimate, or its own constraints.
                Step::Enter(x, site) if cx.archive.noise > 0.0 || site.contact.is_some() => {
                    let recipe = Recipe::Refine { spread: site.spread };
                    step = Step::Attempt(Launch::new(&x, site.value, recipe, Limits::NONE));
                }
                Step::Enter(x, site) => {
                    if let Some(place) = cx.archive.proper_place(&x, &site) {
                        step = Step::Attempt(Launch::again(&place));
                        continue;
                    }
                    let attempt = task.attempt.insert(Attempt::enter(x, site, cx.archive));
                    let Some(ending) = attempt.settle(None, &mut cx) else { return };
                    step = self.conclude(task, &ending, next);
                }
            }
        }
    }

    fn conclude(&mut self, task: &mut Task<B>, ending: &Ending, next: &mut Vec<f64>) -> Step {
        let (kind, (moves, mut cx)) = (task.run.kind(), self.split(task.cost, &[], next));
        tracing::trace!(?kind, ?ending.finish, task.cost, ?ending.end, "an attempt has ended");

        task.attempt = None;
        if ending.finish == Finish::Found {
            // Any descent finds one more point of a continuum, so that speaks for no move.
            task.finds += u32::from(!cx.archive.is_continuum);
            let x = ending.home.as_deref().unwrap_or_default();
            cx.archive.count_find(x, cx.now);
            let (value, known) = (
                ending.end.as_ref().map(|(_, site)| site.value),
                cx.archive.sought.entries().len(),
            );
            tracing::debug!(value, known, evaluations = cx.now, "a new minimum");
        }
        cx.archive.census.attempts += 1;
        cx.archive.census.attempts_ever += 1;
        cx.archive.census.descents += u64::from(!ending.is_screened);
        cx.archive.census.novel += u64::from(ending.finish == Finish::Elsewhere);
        if kind.is_independent() {
            ending.count_hit(cx.archive);
            moves.magnify.count(ending, cx.archive, cx.now);
        }
        moves.conclude(&mut task.run, ending, &mut cx)
    }

    /// Calls `take` with the evaluations as the search sees them.
    fn rate<T>(&mut self, told: Told, take: impl FnOnce(&mut Self, Told) -> T) -> T {
        if told.details.is_empty() && self.archive.merit.goal != Goal::Roots {
            return take(self, told);
        }
        let (values, details) = self.archive.merit.of(told, self.archive.now);
        take(self, Told { values: &values, details: &details, ..told })
    }

    /// Shows evaluations to the moves, with the function's own values where they aren't feasible.
    fn observe(&mut self, told: Told, raw: &[f64]) {
        let values = if self.archive.merit.is_constrained() { raw } else { told.values };
        self.moves.observe(Told { values, ..told }, &self.archive);
    }

    fn step(&mut self, task: &mut Task<B>, told: Told, raw: &[f64], next: &mut Vec<f64>) {
        let lowest = told.lowest();
        let least = task.record.as_ref().map_or(self.archive.level.best, |(_, value)| *value);
        if told.values[lowest] < least {
            task.record = Some((told.point(lowest).to_vec(), told.values[lowest]));
        }
        // Where constraints bar the function, the first values to be had must do for typical.
        if self.archive.typical == FAILED
            && task.attempt.is_some()
            && self.archive.merit.is_constrained()
        {
            self.archive.typical = raw.iter().copied().fold(FAILED, f64::min);
        }
        self.moves.retest.consider(Told { values: raw, ..told });
        self.observe(told, raw);
        let (moves, mut cx) = self.split(task.cost, raw, next);
        let step = match task.attempt.as_mut().map(|attempt| attempt.advance(told, &mut cx)) {
            None => moves.tell(&mut task.run, told, &mut cx),
            Some(None) => return,
            Some(Some(ending)) => self.conclude(task, &ending, next),
        };
        self.follow(task, step, next);
    }

    fn close(&mut self, task: &mut Task<B>) {
        let (cost, finish) =
            (task.cost as f64, if task.finds > 0 { Finish::Found } else { Finish::Miss });

        if task.is_turn {
            self.schedule.book(task.run.kind(), cost, task.finds);
        } else if self.schedule.is_wasteful(cost) && self.archive.sought.entries().len() == 1 {
            self.schedule.put_off_due(self.archive.now, cost);
            self.moves.explore.favour_gradients(-cost);
        }
        self.schedule.put_off_rugged(self.moves.book(&task.run, cost, finish));

        let level = &self.archive.level;
        if let Some((x, value)) = task.record.take()
            && level.is_undercut_by(value)
            && !self.archive.is_ceded(&x)
            && (self.archive.noise == 0.0 || level.best == FAILED)
        {
            self.moves.survey.descend_from(x, value);
        }
        self.has_stopped |= self.stops_early
            && self.moves.magnify.is_content()
            && !self.moves.have_gaps(&self.archive)
            && self.archive.is_surely_complete(self.archive.now);
    }
}

impl<B: Backend + Clone> Planner for Allmin<B> {
    type Task = Task<B>;

    fn begin(&mut self, points: &mut Vec<f64>) -> Task<B> {
        loop {
            let due = self
                .moves
                .due(&self.archive, |kind| self.schedule.allows_due(kind, self.archive.now));
            let is_at_work = |kind| self.moves.is_at_work(kind, &self.archive);
            let kind = due.unwrap_or_else(|| {
                self.schedule.next(self.archive.now, self.archive.census.last_find, is_at_work)
            });
            let (moves, mut cx) = self.split(0, &[], points);
            let Some((run, step)) = moves.begin(kind, &mut cx) else { continue };
            let mut task = Task {
                run,
                attempt: None,
                cost: 0,
                is_turn: due.is_none(),
                finds: 0,
                record: None,
            };
            self.follow(&mut task, step, points);
            if !points.is_empty() {
                return task;
            }
        }
    }

    fn advance(&mut self, task: &mut Task<B>, told: Told, now: u64, next: &mut Vec<f64>) {
        (self.archive.now, task.cost) = (now, task.cost + told.values.len() as u64);
        self.rate(told, |this, rated| this.step(task, rated, told.values, next));
    }

    fn recall(&mut self, told: Told, before: u64) -> Vec<usize> {
        self.archive.now = before + told.values.len() as u64;
        let kept = self.rate(told, |this, rated| {
            this.observe(rated, told.values);
            this.archive.recall(rated, told.values, before)
        });
        self.moves.polish.review_recalled(&self.archive);
        self.moves.magnify.excuse();
        kept
    }

    fn is_fit(&self) -> bool {
        self.archive.merit.goal == Goal::Fits
    }

    fn end(&self) -> Option<Status> {
        self.has_stopped.then_some(Status::StoppedEarly)
    }

    fn take_spot(&mut self) -> Option<Spot> {
        self.moves.magnify.spot.take()
    }

    fn is_featureless(&self) -> bool {
        self.moves.magnify.is_featureless && self.archive.sought.entries().len() <= 1
    }

    fn cede(&mut self, region: Region, sites: Vec<(Vec<f64>, Site)>) {
        self.archive.cede(region, sites);
        self.moves.polish.review(&self.archive);
        self.has_stopped = false;
    }

    fn focus(&mut self, regions: Vec<Region>) {
        self.archive.focus = regions;
    }

    fn set_fingerprint(&mut self, fingerprint: &Fingerprint) {
        self.archive.sameness.fingerprint = Some(fingerprint.clone());
    }

    fn evidence(&self, lowest: Sample, now: u64) -> Evidence {
        let mut evidence = self.archive.evidence(lowest, now);
        evidence.may_lack_some |= self.moves.have_gaps(&self.archive);

        evidence
    }
}
