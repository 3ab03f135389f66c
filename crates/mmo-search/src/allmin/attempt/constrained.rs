//! A descent under constraints.
//!
//! SQP does the work on smooth ground, and CMA-ES on an augmented Lagrangian takes over where that
//! gets stuck. A point that meets the KKT conditions may be a saddle, so the Lagrangian is then
//! polled along the boundary, which also measures the rise that its precision is judged by.

use cmaes_core::Backend;
use mmo_descent::{
    Compass, Gauge, Incumbent, Ladder, Progress, Rounding, Solver, State, Told, last_digits,
};
use serde::{Deserialize, Serialize};

use super::engine::{Engine, Recipe};
use super::{End, Launch, Limits};
use crate::allmin::Context;
use crate::listing::{Contact, Convergence, SHARP, Sensitivity, Site};
use crate::{FAILED, Goal};

/// CMA-ES lets SQP try to finish once its steps are this short.
const FINISH_BELOW: f64 = 1e-3;

/// The step of the poll. It is ten compass steps, as only the curvature is wanted.
const POLL_STEP: f64 = 10.0 * Compass::STEP;

/// The multipliers' errors can feign this share of the curvature that the constraints bear.
const FEIGNED: f64 = 1e-5;

/// From a saddle it starts again this far down, at most so often.
const ESCAPE: f64 = 1e-2;
const MAX_ESCAPES: u8 = 3;

/// A steep fit whose value is unsure by this share is so for its steepness, and not for any jitter.
const WALL: f64 = 1e-3;

/// On rough ground, an equality leaves a value unsure by this share of a typical one's height.
const ROUGH_SLACK: f64 = 1e-10;

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(super) struct Constrained<B> {
    engine: Engine<B>,
    /// CMA-ES, while SQP tries to finish its work.
    paused: Option<Engine<B>>,
    has_evolved: bool,
    has_tried_to_finish: bool,
    escapes: u8,
    limits: Limits,
    start: Vec<f64>,
    /// The best feasible point that a solver has ended at, and whether it is being polled.
    best: Option<Incumbent>,
    is_polling: bool,
    /// Whether a ladder is measuring its rounding instead, as SQP could not finish.
    is_climbing: bool,
    /// The end of a fit that may be listed, while its slopes are being made sure of.
    gauged: Option<(Gauge, Vec<f64>, Site)>,
}

impl<B: Backend> Constrained<B> {
    pub(super) fn new(launch: &Launch, cx: &mut Context) -> Self {
        let (raw, details) =
            launch.more.as_deref().cloned().unwrap_or((FAILED, Default::default()));
        let engine = Engine::constrained(launch.recipe, &launch.x, raw, &details, cx);
        Self {
            has_evolved: !engine.ends_by_itself(),
            engine,
            paused: None,
            has_tried_to_finish: false,
            escapes: 0,
            limits: launch.limits,
            start: launch.x.clone(),
            best: None,
            is_polling: false,
            is_climbing: false,
            gauged: None,
        }
    }

    pub(super) fn centre(&self) -> &[f64] {
        self.engine.centre()
    }

    pub(super) fn ask(&mut self, cx: &mut Context) {
        if let Some((gauge, ..)) = &self.gauged {
            return gauge.ask(cx.archive.periods().axes(), cx.next);
        } else if let Some(end) = self.best.as_ref().filter(|_| self.is_climbing) {
            return Ladder::ask(&end.x, FAILED, cx.rng, cx.next);
        }
        let Some(end) = self.best.as_ref().filter(|_| self.is_polling) else {
            return self.engine.ask(cx.rng, cx.next);
        };
        for direction in directions(end) {
            for step in [POLL_STEP, -POLL_STEP] {
                cx.next.extend(moved(&end.x, direction, step, cx));
            }
        }
    }

    pub(super) fn tell(&mut self, told: Told, cx: &mut Context) -> Option<End> {
        let told = Told { values: cx.raw, ..told };
        if let Some((gauge, x, site)) = &mut self.gauged {
            let is_over = gauge.tell(told) || cx.archive.is_continuum;
            return is_over.then(|| with_errors(gauge, x, site.clone()));
        } else if self.is_polling {
            return self.take_poll(told, cx);
        } else if self.is_climbing {
            return Some(self.take_ladder(told, cx));
        }
        let progress = self.engine.tell(told)?;
        let repeat =
            self.limits.repeat(&self.start, self.engine.centre(), progress.spread, cx.archive);
        let incumbent = self.engine.incumbent();
        let value = incumbent.as_ref().map_or(FAILED, |incumbent| incumbent.value);
        if let Some(index) = repeat.filter(|&index| value >= cx.archive.sought[index].data.value) {
            return Some(End::Repeat(index));
        }
        let is_sqp = self.engine.ends_by_itself();
        if is_sqp && progress.state == State::Exhausted {
            self.best = incumbent;
            return self.arrive(cx);
        } else if value < self.best.as_ref().map_or(FAILED, |best| best.value) {
            self.best = incumbent;
        }
        match progress.state {
            State::Running if is_sqp => None,
            _ if is_sqp => self.recover(progress, cx),
            _ if self.is_hopeless(progress, cx) => Some(self.cut_short(progress.spread, cx)),
            State::Running if self.has_tried_to_finish || progress.spread > FINISH_BELOW => None,
            state => {
                let (centre, recipe) =
                    (self.engine.centre(), Recipe::Refine { spread: progress.spread });
                let sqp = Engine::constrained(recipe, centre, FAILED, &Default::default(), cx);
                let evolution = std::mem::replace(&mut self.engine, sqp);
                self.paused = (state == State::Running).then_some(evolution);
                self.has_tried_to_finish = true;
                None
            }
        }
    }

    fn is_hopeless(&self, progress: Progress, cx: &Context) -> bool {
        let level = &cx.archive.level;
        let height = self.best.as_ref().map_or(0.0, |best| best.value - level.best);
        progress.range < self.limits.hopeless_below * height && height > level.tolerance
    }

    fn cut_short(&mut self, spread: f64, cx: &Context) -> End {
        let rough = |best: Incumbent| End::At(best.x, Site::rough(best.value, spread, cx.now));
        self.best.take().map_or(End::Nowhere, rough)
    }

    /// SQP is stuck.
    fn recover(&mut self, progress: Progress, cx: &mut Context) -> Option<End> {
        if let Some(evolution) = self.paused.take() {
            self.engine = evolution;
            return None;
        }
        let Some(best) = &self.best else { return Some(End::Nowhere) };
        if !self.has_evolved && self.is_hopeless(progress, cx) {
            Some(self.cut_short(progress.spread, cx))
        } else if !self.has_evolved {
            let recipe = Recipe::Evolution { spread: progress.spread.max(FINISH_BELOW), crowd: 1 };
            self.engine = Engine::constrained(recipe, &best.x, best.value, &best.details, cx);
            (self.has_evolved, self.has_tried_to_finish) = (true, true);
            None
        } else if best.details.equalities.is_empty() {
            Some(self.go_on_unaided(best))
        } else {
            self.is_climbing = true;
            None
        }
    }

    fn take_ladder(&mut self, told: Told, cx: &Context) -> End {
        let Some(best) = self.best.take() else { return End::Nowhere };
        let mut rounding = Ladder::tell(best.value, told.values);
        let slack = rounding.slack.max(ROUGH_SLACK * (cx.archive.typical - best.value).abs());
        rounding.widen(Rounding { slack, jitter: slack, hill: rounding.hill + slack, ..rounding });
        let active = cx.archive.merit.feasibility.active(&best.details);
        let (contact, convergence) =
            (Some(Box::new(Contact::rough(active))), Convergence::Exhausted);
        End::At(
            best.x,
            Site {
                convergence,
                rounding,
                contact,
                ..Site::rough(best.value, Compass::STEP, cx.now)
            },
        )
    }

    /// An ordinary descent takes over, for which infeasible points have simply failed.
    fn go_on_unaided(&self, from: &Incumbent) -> End {
        let recipe = Recipe::Refine { spread: Compass::STEP };
        let more = Some(Box::new((from.value, from.details.clone())));
        End::Unaided(Launch { more, ..Launch::new(&from.x, from.value, recipe, self.limits) })
    }

    /// SQP has converged.
    fn arrive(&mut self, cx: &mut Context) -> Option<End> {
        let Some(end @ Incumbent { tangent: Some(tangent), .. }) = &self.best else {
            return Some(End::Nowhere);
        };
        if tangent.active.is_empty() && end.details.equalities.is_empty() {
            return Some(self.go_on_unaided(end));
        }
        self.is_polling = !tangent.directions.is_empty();
        if self.is_polling {
            None
        } else {
            self.take_poll(Told { points: &[], values: &[], details: &[] }, cx)
        }
    }

    fn take_poll(&mut self, told: Told, cx: &mut Context) -> Option<End> {
        let best = self.best.take();
        let Some(end @ Incumbent { tangent: Some(tangent), .. }) = &best else {
            return Some(End::Nowhere);
        };
        let contact = Contact::from(tangent);
        let (value, pressure) =
            (contact.lagrangian(end.value, &end.details), contact.pressures().sum::<f64>());
        let rounding = last_digits(end.value.abs() + pressure);
        let least_change = rounding + FEIGNED * pressure * POLL_STEP * POLL_STEP;
        let steepest = contact.pressures().fold(0.0, f64::max);
        let mut rise = if steepest > 0.0 { Compass::STEP * steepest } else { FAILED };
        for (k, direction) in directions(end).enumerate() {
            let sides = [2 * k, 2 * k + 1];
            // A side that the box cuts short says nothing of the curvature.
            let is_whole = |i: usize| niching::distance(told.point(i), &end.x) > 0.999 * POLL_STEP;
            let change = |i: usize| contact.lagrangian(told.values[i], told.details(i)) - value;
            let bend = if sides.into_iter().all(is_whole) {
                sides.map(change).iter().sum::<f64>() / 2.0
            } else {
                0.0
            };
            if bend > least_change {
                rise = rise.min(bend * (Compass::STEP / POLL_STEP).powi(2));
            } else if bend < -least_change && self.escapes < MAX_ESCAPES {
                let way_down = sides.into_iter().zip([ESCAPE, -ESCAPE]).find(|&(i, _)| {
                    let is_open = |&g: &usize| {
                        tangent.multipliers[g] > 0.0
                            || told.details(i).inequalities.get(g) <= Some(&0.0)
                    };
                    tangent.active.iter().all(is_open)
                });
                let Some((_, step)) = way_down else { continue };
                let (x, recipe) =
                    (moved(&end.x, direction, step, cx), Recipe::Refine { spread: ESCAPE });
                self.engine = Engine::constrained(recipe, &x, FAILED, &Default::default(), cx);
                (self.is_polling, self.escapes) = (false, self.escapes + 1);
                return None;
            }
        }
        let rise = if rise < FAILED { rise } else { 0.0 };
        let jitter = rounding + cx.archive.merit.feasibility.leeway(&tangent.multipliers);
        let slack = SHARP * rise + contact.terms(&end.details).map(f64::abs).sum::<f64>();
        let site = Site {
            raw: end.value,
            convergence: Convergence::Exhausted,
            range: 0.0,
            rise,
            is_smooth: true,
            rounding: Rounding { jitter, slack, hill: 4.0 * jitter + slack, ..Rounding::of(value) },
            contact: Some(Box::new(contact)),
            ..Site::rough(value, Compass::STEP, cx.now)
        };
        if cx.archive.merit.goal != Goal::Fits {
            return Some(End::At(end.x.clone(), site));
        }
        let at = (&end.x[..], &end.details.residuals[..]);
        let gauge = Gauge::new(at, tangent.directions.clone(), told, |i| Some(i / 2));
        if tangent.directions.is_empty() || !cx.archive.is_sought(&site) {
            return Some(with_errors(&gauge, &end.x, site));
        }
        self.gauged = Some((gauge, end.x.clone(), site));
        None
    }
}

/// The end of a fit with its standard errors. Jitter hides a longer way along a valley than across it.
pub(super) fn with_errors(gauge: &Gauge, x: &[f64], mut site: Site) -> End {
    site.sensitivity = Sensitivity::measured(gauge, x.len()).map(Box::new);
    let is_wall = site.rounding.is_steepness() && site.rounding.jitter > WALL * site.value;
    let jitters = site.rounding.jitter > last_digits(site.value) && !is_wall;
    let sensitivity = site.sensitivity.as_ref().filter(|_| jitters);
    if let Some(blur) = sensitivity.and_then(|it| it.blur(site.rounding.hill)) {
        site.rounding.blur = site.rounding.blur.max(blur);
    }
    End::At(x.to_vec(), site)
}

/// The directions along the boundary.
fn directions(end: &Incumbent) -> impl Iterator<Item = &[f64]> {
    end.tangent.iter().flat_map(|tangent| tangent.directions.chunks_exact(end.x.len()))
}

fn moved(x: &[f64], direction: &[f64], step: f64, cx: &Context) -> Vec<f64> {
    let periodic = cx.archive.periods().axes();
    let coordinate = |(axis, (x, d)): (usize, (&f64, &f64))| match x + step * d {
        moved if periodic.contains(&axis) => moved,
        moved => moved.clamp(0.0, 1.0),
    };
    x.iter().zip(direction).enumerate().map(coordinate).collect()
}
