//! The `allmin` method, which turns plans into tasks. `docs/method.md` explains it.

mod agenda;
mod atlas;
mod attempt;
mod deepen;
mod descent;
mod explore;
mod isolation;
mod parts;
mod portfolio;
mod scale;
mod screen;
mod settle;

use std::collections::VecDeque;
use std::marker::PhantomData;

use cmaes_core::Backend;
use niching::{k, starts};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use self::agenda::{Agenda, Plan};
use self::atlas::{Address, Atlas, Site};
use self::attempt::{Attempt, Finish};
use self::descent::{Limits, Recipe};
use self::explore::{Placement, Scout};
use self::isolation::Slide;
use self::parts::{Part, Parts};
use self::scale::{Gauge, Scale};
use crate::lanes::Planner;
use crate::outcome::Findings;
use crate::space::Space;
use crate::{Error, FAILED, Minimum, Options, Rng};

/// Uniform points in a survey. A few do, as only the order of magnitude of their median matters.
const SURVEY: usize = 5;

/// Work that comes before any plan.
#[derive(Clone, Serialize, Deserialize)]
enum Chore {
    /// Descend from the user's point.
    Given(Vec<f64>),
    /// Evaluate these points, and a uniform sample.
    Survey(Vec<Vec<f64>>),
    /// Gauge the best site.
    Gauge,
    Polish(Vec<f64>),
    Slide(Vec<f64>),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(crate) enum Task<B> {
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
struct Context<'a> {
    atlas: &'a mut Atlas,
    rng: &'a mut Rng,
    now: u64,
    /// Where its next points go.
    next: &'a mut Vec<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Allmin<B> {
    atlas: Atlas,
    agenda: Agenda,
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

fn log_uniform(rng: &mut Rng, low: f64, high: f64) -> f64 {
    low * (high / low).powf(rng.random())
}

impl<B: Backend> Allmin<B> {
    pub(crate) fn new(space: &Space, options: &Options, rng: Rng) -> Result<Self, Error> {
        let parts = Parts::new(options)?;
        let mut chores = VecDeque::from([Chore::Survey(space.given())]);
        chores.extend(space.given().into_iter().map(Chore::Given));
        Ok(Self {
            atlas: Atlas::new(space.free(), Scale::new(options.tolerance)),
            agenda: Agenda::new(parts, space.free()),
            parts,
            chores,
            gauged_at: FAILED,
            signs: 0,
            now: 0,
            rng,
            backend: PhantomData,
        })
    }

    /// `None` if the chore has become pointless.
    fn start_chore(&mut self, chore: Chore, next: &mut Vec<f64>) -> Option<Task<B>> {
        let Self { atlas, rng, .. } = self;
        match chore {
            Chore::Survey(given) => {
                next.extend(given.concat());
                (0..SURVEY).for_each(|_| next.extend(starts::uniform(rng, atlas.dim)));
                Some(Task::Survey)
            }
            Chore::Given(x) => {
                next.extend(x);
                Some(Task::attempt(
                    Attempt::explore(Scout::Newton, Limits::NONE, None, atlas.dim),
                    Plan::Verify,
                    Vec::new(),
                ))
            }
            Chore::Gauge => {
                let best = atlas
                    .global
                    .entries()
                    .iter()
                    .min_by(|a, b| a.data.value.total_cmp(&b.data.value))?;
                let gauge = Gauge::new(best.x.clone(), best.data.value);
                gauge.ask(next);
                Some(Task::Gauge(gauge))
            }
            Chore::Polish(x) => self.atlas.find(&x).map(|address| self.polish(address, next)),
            Chore::Slide(x) => Some(Task::Slide(Slide::new(x, rng, next))),
        }
    }

    /// `None` if there is no site for the plan to work on.
    fn start_plan(&mut self, plan: Plan, next: &mut Vec<f64>) -> Option<Task<B>> {
        let Self { atlas, parts, rng, .. } = self;
        let limits = Limits {
            repeat_within: parts
                .weigh(Part::RepeatStop, rng.random_range(k!(rep0, 0.3)..k!(rep1, 1.0))),
            hopeless_below: parts.weigh(Part::HopelessStop, k!(hopeless, 0.03)),
        };
        match plan {
            Plan::Explore { placement, is_choosy, scout, slack } => {
                (0..explore::draws(is_choosy, rng))
                    .for_each(|_| next.extend(placement.draw(atlas, rng)));
                Some(Task::attempt(
                    Attempt::explore(
                        scout,
                        limits,
                        parts.has(Part::Screen).then_some(slack),
                        atlas.dim,
                    ),
                    plan,
                    Vec::new(),
                ))
            }
            Plan::Verify => {
                next.extend(
                    if rng.random() { Placement::Uniform } else { Placement::Beside }
                        .draw(atlas, rng),
                );
                let limits = Limits { repeat_within: 0.0, ..limits };
                Some(Task::attempt(
                    Attempt::explore(Scout::Newton, limits, None, atlas.dim),
                    plan,
                    Vec::new(),
                ))
            }
            Plan::Deepen(drill) => {
                let address = deepen::choose(atlas, rng)?;
                let recipe = drill.recipe(address, atlas, rng);

                Some(self.descend_from(address, plan, recipe, limits, next))
            }
            Plan::Polish => deepen::roughest(atlas).map(|address| self.polish(address, next)),
        }
    }

    fn polish(&mut self, address: Address, next: &mut Vec<f64>) -> Task<B> {
        let spread = self.atlas.get(address).data.spread.max(1e-6);
        self.descend_from(
            address,
            Plan::Polish,
            Recipe::Newton { spread },
            Limits { repeat_within: 0.3, hopeless_below: 0.0 },
            next,
        )
    }

    fn descend_from(
        &mut self,
        address: Address,
        plan: Plan,
        recipe: Recipe,
        limits: Limits,
        next: &mut Vec<f64>,
    ) -> Task<B> {
        let (x, value) = (self.atlas.get(address).x.clone(), self.atlas.get(address).data.value);
        let cx = &mut Context { atlas: &mut self.atlas, rng: &mut self.rng, now: self.now, next };
        Task::attempt(Attempt::descend(&x, value, recipe, limits, value, cx), plan, x)
    }

    /// Queues the chores that the end of an attempt calls for.
    fn follow_up(&mut self, finish: Finish, end: Option<&(Vec<f64>, f64)>) {
        match finish {
 Finish::Found => self.atlas.repeats = 0,
 Finish::Repeat | Finish::Level => self.atlas.repeats += 1,
 Finish::Miss => {}
 }
 let scale = &self.atlas.scale;
        if scale.best < self.gauged_at - scale.margin(scale.best) {
            (self.gauged_at, self.signs) = (scale.best, 0);
            self.chores.push_back(Chore::Gauge);
        }
        if let (Finish::Found | Finish::Level, Some((x, _))) = (finish, end) {
            self.signs += 1;
            // At the 1st, 4th, 16th and so on, which costs next to nothing.
            if !self.atlas.is_continuum && self.signs == 4u64.pow(self.signs.ilog(4)) {
                self.chores.push_back(Chore::Slide(x.clone()));
            }
        }
    }

    fn queue_polishing(&mut self) {
        let rough =
            self.atlas.global.entries().iter().filter(|entry| self.atlas.is_rough(&entry.data));
        self.chores.retain(|chore| !matches!(chore, Chore::Polish(_)));
        self.chores.extend(rough.map(|entry| Chore::Polish(entry.x.clone())));
    }
}

impl<B> Task<B> {
    fn attempt(attempt: Attempt<B>, plan: Plan, origin: Vec<f64>) -> Self {
        Self::Attempt { attempt, plan, origin, cost: 0 }
    }
}

impl<B: Backend + Clone> Planner for Allmin<B> {
    type Task = Task<B>;

    fn begin(&mut self, points: &mut Vec<f64>) -> Task<B> {
        loop {
            let task = if let Some(chore) = self.chores.pop_front() {
                self.start_chore(chore, points)
            } else {
                let plan = self.agenda.next();
                let task = self.start_plan(plan, points);
                // A deposit, so that tasks which begin together differ. A plan that can't begin waits.
                let deposit = if task.is_some() && matches!(plan, Plan::Explore { .. }) {
                    1
                } else {
                    10 * self.atlas.dim
                };
                self.agenda.book(plan, deposit as f64, false);
                task
            };
            if let Some(task) = task {
                return task;
            }
        }
    }

    fn advance(
        &mut self,
        task: &mut Task<B>,
        points: &[f64],
        values: &[f64],
        now: u64,
        next: &mut Vec<f64>,
    ) {
        self.now = now;
        let Self { atlas, rng, .. } = self;
        match task {
            Task::Survey => {
                let mut finite: Vec<f64> = values
                    .iter()
                    .rev()
                    .take(SURVEY)
                    .copied()
                    .filter(|&value| value < FAILED)
                    .collect();
                finite.sort_by(f64::total_cmp);
                match finite.get(finite.len() / 2) {
                    Some(&median) => atlas.scale.typical = median,
                    None => self.chores.push_back(Chore::Survey(Vec::new())),
                }
            }
            Task::Gauge(gauge) => {
                if gauge.tell(values, &mut atlas.scale) {
                    atlas.reclassify();
                    self.queue_polishing();
                } else {
                    gauge.ask(next);
                }
            }
            Task::Slide(slide) => slide.advance(points, values, atlas, rng, next),
            Task::Attempt { attempt, plan, origin, cost } => {
                *cost += values.len() as u64;
                let Some(finish) =
                    attempt.advance(points, values, &mut Context { atlas, rng, now, next })
                else {
                    return;
                };
                if k!(log, 0.0) > 0.0 {
                    let name = match *plan {
                        Plan::Deepen(d) => format!("D{d:?} - -"),
                        Plan::Explore { placement, is_choosy, scout, slack } => {
                            format!("{scout:?} {placement:?} {is_choosy}{slack}")
                        }
                        p => format!("{p:?} - -"),
                    };
                    crate::LOG.with_borrow_mut(|l| {
                        l.push((
                            format!("{name} {finish:?}"),
                            *cost,
                            attempt.dbg.clone(),
                            attempt.end.clone(),
                        ))
                    });
                }
                let is_dry = now > 4 * atlas.last_find;
                let discount = if matches!(plan, Plan::Verify | Plan::Polish) && is_dry { k!(dry, 0.2) } else { 1.0 };
                self.agenda.book(*plan, discount * *cost as f64, finish == Finish::Found);
                match plan {
                    Plan::Deepen(_) => {
                        deepen::conclude(origin, attempt.end.as_ref(), finish, *cost, atlas)
                    }
                    Plan::Polish => deepen::conclude_polish(origin, attempt.end.as_ref(), atlas),
                    _ => {}
                }
                self.follow_up(finish, attempt.end.as_ref());
            }
        }
    }

    fn recall(&mut self, leaders: Vec<Minimum>, typical: f64) {
        if self.atlas.scale.typical == FAILED {
            self.atlas.scale.typical = typical;
        }
        for Minimum { x, value, found_at } in leaders {
            if self.atlas.clearance(&x) > 3e-3
                || value < self.atlas.scale.best - self.atlas.scale.tolerance()
            {
                self.atlas.insert(
                    x,
                    Site {
                        value,
                        precision: FAILED,
                        spread: 1e-3,
                        is_plateau: false,
                        found_at,
                        wasted: 0,
                        failures: 0,
                    },
                );
            }
        }
        self.queue_polishing();
    }

    fn findings(&self, best: Minimum, now: u64) -> Findings {
        self.atlas.findings(best, now)
    }
}
