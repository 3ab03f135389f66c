//! A local search, which the [`stop`](super::stop) rules end as soon as it has nothing more to tell.
//!
//! A solver runs until it seems to have arrived. A compass poll then checks that, and measures the
//! rise that its precision is judged by. If it ends for want of digits, a ladder measures those.

use cmaes_core::Backend;
use mmo_descent::{
    Compass, Details, Frame, Gauge, Ladder, Progress, Reading, Rounding, Solver, State, Told,
    last_digits,
};
use niching::distance;
use serde::{Deserialize, Serialize};

use super::constrained::with_errors;
use super::engine::{Engine, Recipe};
use super::stop::{LOCATED, Verdict, View};
use super::{End, Launch, Limits};
use crate::allmin::Context;
use crate::listing::{Confirmation, Contact, Convergence, SHARP, Site};
use crate::{FAILED, Goal};

/// So many polls may start a fresh solver. One that is needed more often is crawling along a ridge.
const RESTARTS: u8 = 2;

/// The first step after such a poll, in compass steps.
const RESTART_SPREAD: f64 = 100.0;

/// From so many variables, CMA-ES takes far longer over the last digits than central differences do.
const MANY_VARIABLES: usize = 8;

/// The first step towards a vertex, where a stuck solver has left shorter ones.
const VERTEX_SPREAD: f64 = 1e-3;

/// With this much credit, descents go for a vertex from their start.
const SURE_OF_VERTICES: u32 = 5;

/// A poll sees no further than the axes, so more may be left to gain than it promises.
const PROMISE_MARGIN: f64 = 100.0;

/// A gradient has already shown the slope along every axis, so a few do to measure the rise.
const AXES_WITH_GRADIENT: usize = 8;

/// A descent on residuals that takes this many evaluations for each variable, and a third of the
/// whole search, is crawling. It gives way to other starts, and polishing can take it up again.
const ALLOWANCE: u64 = 150;

/// A gain or a jitter of this share of a sum of squares is worth going on with other differences.
const OVERLOOKED: f64 = 1e-8;

/// Residuals that stay within their rounding of 0 over this share of the box locate no root.
const ROOT_BLUR: f64 = 5e-4;

/// Nor does one that no step of a ladder makes so many times larger.
const ROOT_DEPTH: f64 = 30.0;

/// A descent leaves the gentler equations so many times their rounding, as it heeds only the norm.
const ROOT_MARGIN: f64 = 100.0;

/// A ladder that finds a lower point within the last digits is climbed from there, so often.
const CLIMBS: u8 = 3;

/// Against a wall along one axis, a solver stalls short of the bottom along the others. So often, the
/// poll then shows the way.
const JUMPS: u8 = 2;

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    Solve,
    Poll(Compass, Frame),
    Ladder,
    /// To the bottom of the last poll's parabolas.
    Jump,
    /// A fit's slopes are being made sure of: after a stumble, or as it has ended and may be listed.
    Gauge(Option<Box<Site>>),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(super) struct Descent<B> {
    engine: Engine<B>,
    stage: Stage,
    limits: Limits,
    start: Vec<f64>,
    /// The best point so far, and what it gave.
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    raw: f64,
    details: Details,
    worst: f64,
    /// The value at the start, or at the last poll.
    summit: f64,
    progress: Progress,
    /// The last poll, and where it was made.
    poll: Option<(Vec<f64>, Reading)>,
    gauge: Option<Gauge>,
    /// Whether its slopes were measured after a stumble, and whether a solver went on with those.
    has_stumbled: bool,
    is_gauged: bool,
    /// The last ladder.
    rounding: Option<Rounding>,
    is_last_ladder: bool,
    /// Whether its solver works from slopes.
    has_model: bool,
    restarts: u8,
    climbs: u8,
    jumps: u8,
    evaluations: u64,
}

impl<B: Backend> Descent<B> {
    pub(super) fn new(launch: &Launch, cx: &mut Context) -> Self {
        let &Launch { ref x, value, recipe, limits, .. } = launch;
        let has_model = matches!(recipe, Recipe::Gradient { .. } | Recipe::Refine { .. });
        let (raw, details) = launch.more.as_deref().cloned().unwrap_or((value, Details::default()));
        // Other solvers may well end above their start, and must be judged by where they end.
        let counts = has_model && (launch.more.is_some() || cx.archive.merit.nature.residuals == 0);
        // Where descents keep ending at vertices, slopes are of no use.
        let seeks_vertex = has_model && value < FAILED && cx.archive.vertices > SURE_OF_VERTICES;
        cx.archive.vertices -= u32::from(seeks_vertex);
        Self {
            engine: match seeks_vertex {
                true => Engine::vertex(x, value, recipe.spread(), cx),
                false => Engine::new(recipe, x, value, &details, cx),
            },
            stage: Stage::Solve,
            limits,
            start: x.clone(),
            x: x.clone(),
            value: if counts { value } else { FAILED },
            raw,
            details,
            worst: value,
            summit: value,
            progress: Progress { spread: FAILED, range: FAILED, state: State::Running },
            poll: None,
            gauge: None,
            has_stumbled: false,
            is_gauged: false,
            rounding: None,
            is_last_ladder: false,
            has_model: has_model && !seeks_vertex,
            restarts: 0,
            climbs: 0,
            jumps: 0,
            evaluations: 0,
        }
    }

    pub(super) fn ask(&mut self, cx: &mut Context) {
        match &self.stage {
            Stage::Solve => self.engine.ask(cx.rng, cx.next),
            Stage::Poll(compass, frame) => frame.ask(cx.next, |next| compass.ask(next)),
            Stage::Gauge(_) => {
                self.gauge.iter().for_each(|it| it.ask(cx.archive.periods().axes(), cx.next));
            }
            Stage::Jump => {
                if let Some((at, reading)) = &self.poll {
                    let frame = Frame::around(at, cx.archive.periods());
                    frame.ask(cx.next, |next| next.extend(&reading.bottom));
                }
            }
            Stage::Ladder => {
                // Steps that have shrunk to nothing leave a place unsure by their last length.
                let has_ended = !matches!(self.progress.state, State::Running | State::Stuck);
                let unsure =
                    if has_ended && self.x.len() > 1 { self.progress.spread / 4.0 } else { 0.0 };
                let first = Ladder::finest(self.x.len()).max(unsure);
                let frame = Frame::around(&self.x, cx.archive.periods());
                frame.ask(cx.next, |next| Ladder::ask(&frame.inward(&self.x), first, cx.rng, next));
            }
        }
    }

    pub(super) fn tell(&mut self, told: Told, cx: &mut Context) -> Option<End> {
        if matches!(self.stage, Stage::Gauge(_)) {
            return self.take_slopes(told, cx);
        }
        match (self.advance(told, cx)?, &self.gauge) {
            (End::At(x, site), Some(gauge)) if !site.is_rough() => {
                if !cx.archive.is_sought(&site) {
                    return Some(with_errors(gauge, &x, site));
                }
                self.stage = Stage::Gauge(Some(Box::new(site)));
                None
            }
            (end, _) => Some(end),
        }
    }

    /// Sure slopes may show more to gain, which those of the solver had missed.
    fn take_slopes(&mut self, told: Told, cx: &mut Context) -> Option<End> {
        let gauge = self.gauge.as_mut()?;
        // On a continuum, no step would make the least singular value clear.
        (gauge.tell(told) || cx.archive.is_continuum).then_some(())?;
        let Stage::Gauge(end) = std::mem::replace(&mut self.stage, Stage::Solve) else {
            return None;
        };
        let is_belied = self.rounding.is_some_and(|own| gauge.is_fine() || gauge.belies(own));
        let mut rounding = self.rounding.filter(|_| !is_belied).unwrap_or(Rounding::of(self.value));
        rounding.widen(Rounding::of(self.value).with_jitter(gauge.jitter()));
        let is_short = || gauge.promise() > rounding.jitter.max(OVERLOOKED * self.value);
        let goes_on = match &end {
            Some(_) => !self.is_gauged && self.has_model && cx.archive.is_plain() && is_short(),
            None => gauge.is_fine() || gauge.jitter() > OVERLOOKED * self.value,
        };
        if goes_on {
            let share = (rounding.jitter / self.value).min(1.0);
            self.engine = Engine::gauged(&self.x, &self.details, gauge, share, cx);
            (self.is_gauged, self.poll, self.rounding) = (true, None, Some(rounding));
            return None;
        }
        // Its solver may be stuck, and then has nothing more to ask.
        let Some(mut site) = end.map(|site| *site) else { return self.judge(cx) };
        if is_belied {
            site.rounding = rounding;
        }
        site.rounding.widen(rounding);
        Some(with_errors(gauge, &self.x, site))
    }

    fn advance(&mut self, told: Told, cx: &mut Context) -> Option<End> {
        self.evaluations += told.values.len() as u64;
        if let Stage::Poll(compass, _) = &self.stage
            && compass.is_first_round()
            && cx.archive.merit.goal == Goal::Fits
        {
            let (x, n) = (&self.x, self.x.len());
            let axes = (0..n * n).map(|k| f64::from(k % (n + 1) == 0)).collect();
            let along = |i| (0..n).find(|&k| (told.point(i)[k] - x[k]).abs() > Compass::STEP / 2.0);
            self.gauge = Some(Gauge::new((x, &self.details.residuals), axes, told, along));
        }
        if !matches!(self.stage, Stage::Ladder) {
            self.note(told, cx.raw);
        }
        match &mut self.stage {
            Stage::Gauge(_) => {}
            Stage::Jump => {
                self.stage = Stage::Solve;
                self.poll.take_if(|_| told.points == self.x);
            }
            Stage::Solve => {
                let progress = self.engine.tell(told);
                // A ridge is for CMA-ES, whatever a poll along the axes would say of it.
                if self.engine.is_at_vertex().is_some()
                    && progress.is_some_and(|it| it.state == State::Stuck)
                {
                    let recipe = Recipe::Evolution { spread: VERTEX_SPREAD, crowd: 1 };
                    self.engine = Engine::new(recipe, &self.x, self.value, &self.details, cx);
                    return None;
                }
                // What shows a root holds where the solver is, which needn't be the lowest point.
                if cx.archive.merit.goal == Goal::Roots
                    && self.has_model
                    && told.points == self.engine.centre()
                {
                    self.move_to(told, 0, cx.raw);
                }
                self.progress = progress?;
            }
            Stage::Poll(compass, _) => {
                let reading = compass.tell(told)?;
                (self.stage, self.summit) = (Stage::Solve, self.value);
                if self.engine.has_stumbled()
                    && !self.has_stumbled
                    && !self.is_gauged
                    && self.gauge.is_some()
                {
                    (self.stage, self.has_stumbled) = (Stage::Gauge(None), true);
                    return None;
                }
                let has_arrived =
                    self.progress.spread <= LOCATED || self.progress.state != State::Running;
                let has_lower = reading.drop > cx.archive.level.rounding.jitter;
                if has_lower && has_arrived && !self.is_gauged && self.restarts < RESTARTS {
                    self.restart(&reading.curvatures, cx);
                    return None;
                }
                if !has_lower && self.value < cx.archive.level.best {
                    cx.archive.curvatures.clone_from(&reading.curvatures);
                }
                if self.progress.state == State::Stuck && !has_lower {
                    self.progress.range = self.progress.range.min(PROMISE_MARGIN * reading.promise);
                }
                self.poll = Some((self.x.clone(), reading));
            }
            Stage::Ladder => {
                let mut rounding = Ladder::tell(self.value, told.values);
                // No sum of squares falls without limit.
                rounding.is_unbounded &= cx.archive.merit.nature.residuals == 0;
                if cx.archive.merit.goal == Goal::Roots && !is_root(&self.details.residuals, told) {
                    (rounding.slack, rounding.jitter) = (0.0, 0.0);
                }
                // The jitter that a fit's own slopes have shown is the surer measure.
                if let Some(own) = self.rounding.filter(|_| self.is_gauged && !rounding.is_noisy) {
                    rounding = own;
                }
                cx.archive.ladders += 1;
                (self.stage, self.rounding) = (Stage::Solve, Some(rounding));
                // A rung that is lower by more than rounding may be anywhere in another basin.
                let gain = self.value - told.values[told.lowest()];
                if gain <= rounding.hill {
                    self.note(told, cx.raw);
                    if gain > last_digits(self.value)
                        && rounding.is_steepness()
                        && self.climbs < CLIMBS
                    {
                        (self.stage, self.climbs) = (Stage::Ladder, self.climbs + 1);
                        return None;
                    }
                }
                if rounding.is_noisy {
                    cx.archive.note_noise(rounding.jitter, (cx.archive.typical - self.value).abs());
                }
                if self.is_last_ladder {
                    return Some(End::At(self.x.clone(), self.site(Convergence::Exhausted, cx)));
                }
            }
        }
        self.judge(cx)
    }

    fn note(&mut self, told: Told, raw: &[f64]) {
        self.worst = told
            .values
            .iter()
            .fold(self.worst, |worst, &value| if value > worst { value } else { worst });
        let lowest = told.lowest();
        if told.values[lowest] < self.value {
            self.move_to(told, lowest, raw);
        }
    }

    fn move_to(&mut self, told: Told, index: usize, raw: &[f64]) {
        // Jitter that was measured far higher up says nothing of the values here.
        if let Some(own) = self.rounding.as_mut().filter(|_| self.is_gauged) {
            *own = own.with_jitter(own.jitter * (told.values[index] / self.value).min(1.0));
        }
        self.x.copy_from_slice(told.point(index));
        (self.value, self.raw) = (told.values[index], raw[index]);
        self.details.clone_from(told.details(index));
    }

    /// Ends the descent, or chooses its next stage.
    fn judge(&mut self, cx: &mut Context) -> Option<End> {
        let repeat =
            self.limits.repeat(&self.start, self.engine.centre(), self.progress.spread, cx.archive);
        if let Some(index) =
            repeat.filter(|&index| self.value >= cx.archive.sought[index].data.value)
        {
            cx.archive.vertices += u32::from(self.engine.is_at_vertex().is_some());
            return Some(End::Repeat(index));
        }
        let allowance = (ALLOWANCE * self.x.len() as u64).max(cx.now / 3);
        if cx.archive.merit.goal != Goal::Minima && self.evaluations > allowance {
            return Some(End::At(self.x.clone(), self.site(Convergence::Rough, cx)));
        }
        let view = View {
            x: &self.x,
            value: self.value,
            progress: self.progress,
            gain: self.summit - self.value,
            is_level: self.value == self.worst
                && !self.has_model
                && self.engine.is_at_vertex().is_none(),
            reading: self.reading(),
            rounding: self.rounding,
            hopeless_below: self.limits.hopeless_below,
            is_smooth: self.is_smooth(),
            ends_by_itself: self.engine.ends_by_itself(),
            is_zooming: self.engine.is_smoothing(),
            archive: cx.archive,
        };
        let is_rough = self.engine.has_stumbled() && !self.has_stumbled && !self.is_gauged;
        let verdict = match view.verdict() {
            Verdict::Continue if is_rough && cx.archive.merit.goal == Goal::Fits => Verdict::Poll,
            verdict => verdict,
        };
        match verdict {
            Verdict::Continue => {}
            Verdict::End(Convergence::Stalled) if self.jumps < JUMPS && self.poll.is_some() => {
                (self.stage, self.jumps) = (Stage::Jump, self.jumps + 1);
            }
            Verdict::End(convergence) => {
                cx.archive.vertices += 2 * u32::from(self.engine.is_at_vertex() == Some(true));
                return Some(End::At(self.x.clone(), self.site(convergence, cx)));
            }
            Verdict::Poll => {
                let axes =
                    if self.engine.has_gradient() { AXES_WITH_GRADIENT } else { self.x.len() };
                let frame = Frame::around(&self.x, cx.archive.periods());
                self.stage =
                    Stage::Poll(Compass::new(&frame.inward(&self.x), self.value, axes), frame);
            }
            Verdict::Ladder { is_last } => {
                (self.stage, self.is_last_ladder) = (Stage::Ladder, is_last)
            }
            Verdict::HandOver { .. }
                if !self.has_stumbled && self.gauge.as_ref().is_some_and(|it| !it.is_usable()) =>
            {
                (self.stage, self.has_stumbled) = (Stage::Gauge(None), true);
            }
            Verdict::HandOver { .. } if self.engine.go_on() => {}
            // Forward differences leave the steep axes short of what the gentle ones call for.
            Verdict::HandOver { .. }
                if self.engine.is_on_differences()
                    && self.x.len() >= MANY_VARIABLES
                    && self.restarts == 0 =>
            {
                let curvatures = self.poll.take().map(|(_, reading)| reading.curvatures);
                self.restart(&curvatures.unwrap_or_default(), cx);
            }
            Verdict::HandOver { spread }
                if self.has_model
                    && cx.archive.vertices > 0
                    && cx.archive.merit.nature.residuals == 0
                    && cx.archive.is_plain() =>
            {
                self.engine = Engine::vertex(&self.x, self.value, spread.max(VERTEX_SPREAD), cx);
                (self.has_model, self.poll) = (false, None);
                cx.archive.vertices -= 1;
            }
            Verdict::HandOver { spread } => {
                let is_stuck = self.progress.state == State::Stuck;
                let centre = if is_stuck { &self.x } else { self.engine.centre() };
                let recipe = Recipe::Evolution { spread, crowd: 1 };
                self.engine = Engine::new(recipe, centre, self.value, &self.details, cx);
                self.has_model = false;
            }
        }
        None
    }

    /// Has a fresh solver go for the last digits, knowing these curvatures along the axes.
    fn restart(&mut self, curvatures: &[f64], cx: &mut Context) {
        let recipe = Recipe::Refine { spread: RESTART_SPREAD * Compass::STEP };
        self.engine = Engine::new(recipe, &self.x, self.value, &self.details, cx);
        self.engine.sharpen(if cx.archive.may_slide() { &[] } else { curvatures });
        (self.restarts, self.poll, self.has_model) = (self.restarts + 1, None, true);
    }

    fn is_smooth(&self) -> bool {
        self.has_model && (self.progress.state == State::Running || self.engine.ends_by_itself())
    }

    /// What the last poll found, unless the descent has moved on since.
    fn reading(&self) -> Option<&Reading> {
        let (at, reading) = self.poll.as_ref()?;
        (distance(at, &self.x) < Compass::STEP.max(self.rounding.map_or(0.0, |own| own.blur)))
            .then_some(reading)
    }

    fn site(&self, convergence: Convergence, cx: &Context) -> Site {
        let Progress { spread, range, state } = self.progress;
        let active = cx.archive.merit.feasibility.active(&self.details);
        let site = Site {
            raw: self.raw,
            contact: Contact::if_any(active),
            ..Site::rough(self.value, spread.min(cx.archive.size()), cx.now)
        };
        match &self.poll {
            _ if matches!(state, State::Root { .. }) => {
                let mut rounding = self.rounding.unwrap_or(site.rounding);
                rounding.widen(Rounding { slack: self.value, hill: self.value, ..rounding });
                let is_simple_root = state == State::Root { is_simple: true }
                    && self.details.residuals.len() >= self.x.len();
                Site { convergence, range, rounding, is_simple_root, ..site }
            }
            Some((_, Reading { rise, .. }))
                if !matches!(convergence, Convergence::Rough | Convergence::Stalled) =>
            {
                let is_flat = *rise == 0.0 && self.value == self.worst;
                Site {
                    convergence: if is_flat { Convergence::Plateau } else { convergence },
                    range: if state == State::Running { range } else { range.min(SHARP * rise) },
                    rise: *rise,
                    is_smooth: self.is_smooth() && range <= SHARP * rise,
                    confirmation: match self.engine.is_at_vertex() {
                        Some(true) => Confirmation::Returned,
                        _ => site.confirmation,
                    },
                    is_tip: self.engine.is_smoothing(),
                    rounding: self.rounding.unwrap_or(site.rounding),
                    ..site
                }
            }
            _ => Site { convergence, ..site },
        }
    }
}

/// Whether a ladder shows each equation to be within its own rounding of 0, and only just there.
fn is_root(residuals: &[f64], ladder: Told) -> bool {
    residuals.iter().enumerate().all(|(row, r)| {
        let size = |i: usize| ladder.details(i).residuals.get(row).map_or(FAILED, |r| r.abs());
        let sizes: Vec<f64> = (0..ladder.values.len()).map(size).collect();
        let own = Ladder::tell(r.abs(), &sizes);
        let is_located = own.blur <= ROOT_BLUR && sizes.iter().any(|&it| it > ROOT_DEPTH * r.abs());
        *r == 0.0 || (r.abs() <= ROOT_MARGIN * (own.slack + own.jitter) && is_located)
    })
}
