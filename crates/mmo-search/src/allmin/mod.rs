//! The `allmin` method. `docs/method.md` explains it.

mod archive;
mod attempt;
mod descent;
mod moves;
mod parts;
mod schedule;
mod screen;

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::ops::Range;

use cmaes_core::Backend;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::allmin::archive::scale::{Gauge, Scale};
use crate::allmin::archive::{Archive, Site};
use crate::allmin::attempt::Attempt;
use crate::allmin::moves::isolation::Slide;
use crate::allmin::parts::Parts;
use crate::allmin::schedule::chores::Chore;
use crate::allmin::schedule::{Plan, Schedule};
use crate::method::{Findings, Planner, Sample, Told};
use crate::problem::Space;
use crate::{Error, FAILED, Options, Rng};

/// Recalled points are thinned to this spacing in the unit box. Closer minima are found again.
const LEADER_SPACING: f64 = 3e-3;

/// At most this many recalled points become sites, which bounds the time to resume.
const MAX_LEADERS: usize = 2_000;

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(crate) struct Task<B> {
    job: Job<B>,
    /// The lowest of its points that were below every site, and its value.
    record: Option<(Vec<f64>, f64)>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(crate) enum Job<B> {
    Survey,
    Gauge(Gauge),
    Slide(Slide),
    /// With the site that it set out from, if any, and its cost so far.
    Attempt {
        attempt: Attempt<B>,
        plan: Plan,
        origin: Vec<f64>,
        cost: u64,
    },
}

/// What a task works with, besides its values.
pub(crate) struct Context<'a> {
    archive: &'a mut Archive,
    rng: &'a mut Rng,
    now: u64,
    /// Where its next points go.
    next: &'a mut Vec<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Allmin<B> {
    archive: Archive,
    schedule: Schedule,
    parts: Parts,
    chores: VecDeque<Chore>,
    /// The best value when the scale was last gauged.
    gauged_at: f64,
    /// The signs of a continuum since then: global minima, and level ways between them.
    signs: u64,
    now: u64,
    rng: Rng,
    backend: PhantomData<B>,
}

fn log_uniform(rng: &mut Rng, range: Range<f64>) -> f64 {
    range.start * (range.end / range.start).powf(rng.random())
}

impl<B: Backend> Allmin<B> {
    pub(crate) fn new(space: &Space, options: &Options, rng: Rng) -> Result<Self, Error> {
        let parts = Parts::new(options)?;
        let mut chores = VecDeque::from([Chore::Survey(space.given())]);
        chores.extend(space.given().into_iter().map(Chore::Descend));
        Ok(Self {
            archive: Archive::new(space.free(), Scale::new(options.tolerance)),
            schedule: Schedule::new(parts, space.free()),
            parts,
            chores,
            gauged_at: FAILED,
            signs: 0,
            now: 0,
            rng,
            backend: PhantomData,
        })
    }
}

impl<B> Job<B> {
    fn attempt(attempt: Attempt<B>, plan: Plan, origin: Vec<f64>) -> Self {
        Self::Attempt { attempt, plan, origin, cost: 0 }
    }
}

impl<B: Backend + Clone> Planner for Allmin<B> {
    type Task = Task<B>;

    fn begin(&mut self, points: &mut Vec<f64>) -> Task<B> {
        loop {
            let job = match self.chores.pop_front() {
                Some(chore) => self.start_chore(chore, points),
                None => self.start_next_plan(points),
            };
            if let Some(job) = job {
                return Task { job, record: None };
            }
        }
    }

    fn advance(
        &mut self,
        task: &mut Task<B>,
        Told { points, values, .. }: Told,
        now: u64,
        next: &mut Vec<f64>,
    ) {
        self.now = now;
        let Self { archive, rng, .. } = self;
        for (x, &value) in points.chunks_exact(archive.dim).zip(values) {
            if value < archive.scale.best {
                let (at, record) = task.record.get_or_insert_with(|| (x.to_vec(), value));
                if value < *record {
                    at.copy_from_slice(x);
                    *record = value;
                }
            }
        }
        match &mut task.job {
            Job::Survey => return self.conclude_survey(values),
            Job::Gauge(gauge) => {
                if gauge.tell(values, &mut archive.scale) {
                    archive.reclassify();
                    self.queue_polishing();
                } else {
                    gauge.ask(next);
                }
            }
            Job::Slide(slide) => slide.advance(points, values, archive, rng, next),
            Job::Attempt { attempt, plan, origin, cost } => {
                *cost += values.len() as u64;
                let cx = &mut Context { archive, rng, now, next };
                if let Some(finish) = attempt.advance(points, values, cx) {
                    self.conclude(*plan, origin, attempt.end.as_ref(), finish, *cost);
                    self.follow_up(finish, attempt.end.as_ref());
                }
            }
        }
        let scale = &self.archive.scale;
        let is_left = |(_, value): &mut (_, f64)| {
            next.is_empty() && *value < scale.best - scale.margin(*value)
        };
        self.chores.extend(task.record.take_if(is_left).map(|(x, _)| Chore::Descend(x)));
    }

    fn recall(&mut self, told: Told, before: u64) -> Vec<usize> {
        let Self { archive, .. } = self;
        let mut order: Vec<usize> =
            (0..told.values.len()).filter(|&i| told.values[i] < FAILED).collect();
        order.sort_by(|&a, &b| told.values[a].total_cmp(&told.values[b]));
        if let (FAILED, Some(&i)) = (archive.scale.typical, order.get(order.len() * 9 / 10)) {
            archive.scale.typical = told.values[i];
        }
        let (mut taken, mut leaders) = (niching::Archive::new(archive.dim), Vec::new());
        for i in order {
            let (x, value) = (&told.points[i * archive.dim..][..archive.dim], told.values[i]);
            if leaders.len() < MAX_LEADERS
                && taken.nearest(x).is_none_or(|(_, away)| away > LEADER_SPACING)
            {
                taken.insert(x.to_vec(), ());
                leaders.push(i);
                let is_record = value < archive.scale.best - archive.scale.tolerance();
                if is_record || archive.clearance(x) > LEADER_SPACING {
                    archive.insert(
                        x.to_vec(),
                        Site::new(value, FAILED, LEADER_SPACING, before + 1 + i as u64),
                    );
                }
            }
        }
        self.queue_polishing();
        self.chores.push_front(Chore::Gauge);
        leaders
    }

    fn findings(&self, best: Sample, now: u64) -> Findings {
        self.archive.findings(best.into(), now)
    }
}
