//! A descent on a noisy function, whose end gets its value from fresh evaluations.
//!
//! BFGS on wide differences leads down while the slope stands out from the noise, and
//! [`Averaging`](mmo_descent::Averaging) does the rest. Constraints are a penalty on the way, and
//! the end is then projected onto them. That can't be done if they are noisy themselves, and SQP on
//! wide differences then does all the work.

use cmaes_core::Backend;
use mmo_descent::{Details, Progress, Solver, State, Told, norm};
use niching::distance;
use serde::{Deserialize, Serialize};

use super::engine::{Engine, Recipe};
use super::{End, Launch, Limits};
use crate::allmin::Context;
use crate::listing::{Confirmation, Contact, Site};
use crate::{FAILED, Goal};

/// Differences are wide enough for the slope to show. Wider than this, CMA-ES does better.
const WIDEST_DIFFERENCE: f64 = 0.01;

/// CMA-ES takes over from them with steps of this many differences.
const HAND_OVER: f64 = 3.0;

/// Noisy constraints leave a place unsure by so many times their noise, as a share of their sizes.
const BLURS: f64 = 5.0;

/// Their end is the mean of so many of SQP's, after at most so many that were still on the way.
const ENDS: usize = 3;
const MOST_RESTARTS: usize = 10;

/// The end is evaluated so often at first, and twice as often for each step of effort.
const FRESH: usize = 16;

/// With more effort that is this many times as much again, as it then decides among the minima.
const DECIDING: usize = 3;

/// It asks for at most so many of them at a time, which bounds the memory for their details.
const ROUND: usize = 48;

/// Against a constraint, an average is off to one side, and this many times as far from its minimum.
const AGAINST_A_WALL: f64 = 5.0;

/// A root's mean residuals are within so many deviations of 0, besides their standard errors.
const NEAR_ROOT: f64 = 0.3;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Stage {
    Approach,
    Average,
    /// Instead of those, under noisy constraints: SQP, again and again from its last end.
    Restart,
    Project,
    Measure,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(super) struct Noisy<B> {
    engine: Engine<B>,
    stage: Stage,
    effort: u32,
    limits: Limits,
    start: Vec<f64>,
    /// Where averaging ended, and how.
    end: Vec<f64>,
    progress: Progress,
    /// The merits and the function's own values there, and the sum of the residuals.
    merits: Vec<f64>,
    values: Vec<f64>,
    details: Details,
    failures: usize,
    /// Where each run of SQP began, with the value there, and the steps of this one.
    ends: Vec<(Vec<f64>, f64)>,
    steps: u32,
}

impl<B: Backend> Noisy<B> {
    pub(super) fn new(launch: &Launch, cx: &mut Context) -> Self {
        let &Launch { ref x, value, recipe, limits, .. } = launch;
        let difference = difference(value, cx);
        let is_clear = difference <= WIDEST_DIFFERENCE && !cx.archive.merit.is_constrained();
        let blur = cx.archive.merit.feasibility.noise;
        let is_blurred = blur > 0.0 && cx.archive.merit.is_constrained();
        let (stage, effort) = match recipe {
            Recipe::Averaging { effort, .. } if is_blurred => (Stage::Restart, effort),
            _ if is_blurred => (Stage::Restart, 0),
            Recipe::Gradient { .. } if is_clear => (Stage::Approach, 0),
            Recipe::Averaging { effort, .. } => (Stage::Average, effort),
            Recipe::Evolution { crowd, .. } => (Stage::Average, (crowd > 1).into()),
            _ => (Stage::Average, 0),
        };
        let engine = match stage {
            Stage::Restart => Engine::on_noisy_constraints(x, recipe.spread(), blur, cx),
            Stage::Approach => Engine::on_differences(x, value, recipe.spread(), difference, cx),
            _ => Engine::averaging(x, recipe.spread(), effort, cx),
        };
        Self {
            engine,
            stage,
            effort,
            limits,
            start: x.clone(),
            end: Vec::new(),
            progress: Progress { spread: difference, range: FAILED, state: State::Running },
            merits: Vec::new(),
            values: Vec::new(),
            details: Details::default(),
            failures: 0,
            ends: Vec::new(),
            steps: 0,
        }
    }

    pub(super) fn ask(&mut self, cx: &mut Context) {
        match self.stage {
            Stage::Measure => {
                (0..self.still_to_measure().min(ROUND)).for_each(|_| cx.next.extend(&self.end))
            }
            _ => self.engine.ask(cx.rng, cx.next),
        }
    }

    pub(super) fn tell(&mut self, told: Told, cx: &mut Context) -> Option<End> {
        if self.stage == Stage::Measure {
            return self.measure(told, cx);
        }
        if self.stage == Stage::Restart {
            return self.restart(told, cx);
        }
        let penalise =
            |(index, &raw): (usize, &f64)| cx.archive.penalised(raw, told.details(index));
        let is_constrained = cx.archive.merit.is_constrained();
        let penalised: Option<Vec<f64>> =
            is_constrained.then(|| cx.raw.iter().enumerate().map(penalise).collect());
        let progress = self
            .engine
            .tell(Told { values: penalised.as_deref().unwrap_or(told.values), ..told })?;
        let centre = self.engine.centre().to_vec();
        match (self.stage, progress.state) {
            (Stage::Project, _) => {
                let Some(end) = self.engine.incumbent() else { return Some(End::Nowhere) };
                (self.stage, self.end) = (Stage::Measure, end.x);
            }
            (Stage::Approach, state)
                if state != State::Running || progress.spread < self.progress.spread =>
            {
                let spread = progress.spread.max(HAND_OVER * self.progress.spread);
                (self.stage, self.engine) =
                    (Stage::Average, Engine::averaging(&centre, spread, 0, cx));
            }
            (_, State::Running) => {
                return self
                    .limits
                    .repeat(&self.start, &centre, progress.spread, cx.archive)
                    .map(End::Repeat);
            }
            _ if is_constrained => {
                (self.stage, self.engine, self.progress) =
                    (Stage::Project, Engine::projection(&centre, cx), progress);
            }
            _ => (self.stage, self.end, self.progress) = (Stage::Measure, centre, progress),
        }
        None
    }

    /// The scatter of the last ends shows how well the noise lets it place and rate a minimum.
    fn restart(&mut self, told: Told, cx: &mut Context) -> Option<End> {
        let (blur, told) = (cx.archive.merit.feasibility.noise, Told { values: cx.raw, ..told });
        if self.steps == 0 {
            self.ends.push((told.points.to_vec(), told.values[0]));
            let (earlier, last) =
                self.ends.split_at(self.ends.len().saturating_sub(ENDS << self.effort.min(4)));
            let is_gaining = last.is_sorted_by(|a, b| a.1 > b.1) && earlier.len() < MOST_RESTARTS;
            if earlier.len() > 1 && !is_gaining {
                let mean =
                    |axis: usize| last.iter().map(|(x, _)| x[axis] / last.len() as f64).sum();
                self.end = (0..self.start.len()).map(mean).collect();
                let spread = last.iter().map(|(x, _)| distance(x, &self.end)).fold(blur, f64::max);
                let range = last
                    .iter()
                    .map(|(_, value)| (value - last[0].1).abs())
                    .fold(cx.archive.noise, f64::max);
                (self.stage, self.progress.spread, self.progress.range) =
                    (Stage::Measure, BLURS * spread, range);
                return (range == FAILED).then_some(End::Nowhere);
            }
        }
        self.steps += 1;
        let progress = self.engine.tell(told)?;
        let centre = self.engine.centre().to_vec();
        if progress.state != State::Running || progress.spread < blur {
            (self.engine, self.steps) =
                (Engine::on_noisy_constraints(&centre, blur.sqrt(), blur, cx), 0);
        }
        self.limits.repeat(&self.start, &centre, progress.spread, cx.archive).map(End::Repeat)
    }

    fn still_to_measure(&self) -> usize {
        let wanted = if self.effort == 0 { FRESH } else { (DECIDING * FRESH) << self.effort };
        wanted - self.values.len() - self.failures
    }

    fn measure(&mut self, told: Told, cx: &mut Context) -> Option<End> {
        // The first sign of noise in the constraints was one difference, which may have been small.
        let growth = cx.archive.merit.feasibility.measure_noise(told);
        cx.archive.noise *= growth;
        (self.progress.spread, self.progress.range) =
            (growth * self.progress.spread, growth * self.progress.range);
        let merits = if cx.archive.merit.goal == Goal::Roots { told.values } else { cx.raw };
        for (index, (&merit, &raw)) in merits.iter().zip(cx.raw).enumerate() {
            let feasibility = &cx.archive.merit.feasibility;
            let is_outside = feasibility.noise > 0.0
                && feasibility.violation(told.details(index)) > 2.0 * BLURS * feasibility.noise;
            if merit == FAILED || raw == FAILED || is_outside {
                self.failures += 1;
                continue;
            }
            self.merits.push(merit);
            self.values.push(raw);
            let sums = std::mem::replace(&mut self.details, told.details(index).clone()).residuals;
            self.details.residuals.iter_mut().zip(sums).for_each(|(r, sum)| *r += sum);
        }
        if self.failures > self.values.len() {
            return Some(End::Nowhere);
        }
        (self.still_to_measure() == 0).then(|| End::At(self.end.clone(), self.site(cx)))
    }

    fn site(&self, cx: &Context) -> Site {
        let mut site = Site::averaged(&self.merits, &self.values, self.effort, cx.now);
        let (count, merit) = (self.values.len() as f64, &cx.archive.merit);
        let bias = norm(&self.details.residuals) / count;
        let scatter = (norm(&self.merits).powi(2) / count - bias * bias).sqrt();
        let is_root =
            merit.goal == Goal::Roots && bias <= (NEAR_ROOT + 3.0 / count.sqrt()) * scatter;
        site.rounding.slack = match self.progress.range {
            _ if is_root => site.value,
            range if merit.is_constrained() => AGAINST_A_WALL * range,
            range => range,
        };
        Site {
            spread: self.progress.spread,
            // A first descent can stall on a gentle slope, but a second would go on from there.
            confirmation: match self.effort {
                0 => Confirmation::Pending(0),
                _ => Confirmation::Returned,
            },
            contact: merit
                .is_constrained()
                .then(|| Box::new(Contact::rough(merit.feasibility.active(&self.details)))),
            ..site
        }
    }
}

/// The step of a difference that balances the noise against the curvature.
fn difference(value: f64, cx: &Context) -> f64 {
    let (archive, typical) = (&cx.archive, cx.archive.typical);
    let height = typical.max(value) - archive.level.best.min(value).min(typical);
    (archive.noise / height).sqrt() / 3.0
}
