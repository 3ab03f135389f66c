//! Sequential quadratic programming in a trust region (Nocedal and Wright, 2006, ch. 18), on finite
//! differences.
//!
//! Steps are judged by the value plus a price times the distance from the feasible set. A trial
//! costs one evaluation and the slopes cost one for each variable, so each set of slopes serves
//! several trials: second-order corrections (Fletcher, 1982), and longer steps while the model
//! holds (Dennis and Schnabel, 1983, sec. 6.4.3).

use serde::{Deserialize, Serialize};

use super::differences::{Differences, Scheme, Slopes};
use super::hessian::Hessian;
use super::linearised::{HAIR, Linearised, Step};
use super::tangent::free_slope;
use super::{Incumbent, Point, Projection, Tangent, counts, difference, extent};
use crate::{Details, FAILED, Progress, Rng, Solver, State, Told, dot, last_digits, moved, norm};

/// A step is taken if it gains the first share of its promise. It is poor below the second, and
/// good above the third.
const SUFFICIENT: f64 = 1e-4;
const POOR: f64 = 0.2;
const GOOD: f64 = 0.7;

/// The radius grows by this after a good step, and is cut to this share of a poor one.
const GROWTH: f64 = 3.0;
const CUT: f64 = 0.4;

/// It starts at no less than the first, which rounding can't hide, and has collapsed at the second.
const FIRST_RADIUS: f64 = 1e-4;
const LEAST_RADIUS: f64 = 1e-9;

/// A step is corrected at most so often, while the constraints' curvature takes this share of its
/// promise.
const MAX_CORRECTIONS: u32 = 4;
const WORTH_CORRECTING: f64 = 0.2;

/// The price stays between these multiples of the least at which a step pays. Within them it
/// halves at each iteration, as one that followed the least could make the steps cycle.
const PRICE_MARGIN: (f64, f64) = (1.5, 100.0);

/// Where the value fails outside the feasible set, steps aim inside by this share of the last miss.
const OVERSHOOT: f64 = 0.2;

/// The last step is at most this long, as convergence is superlinear. Central differences are a sign
/// of flat directions, and go on to `LEAST_RADIUS`.
const LAST_STEP: f64 = 5e-8;

/// At a KKT point, the Lagrangian has at most this share of the value's steepness.
const STATIONARY: f64 = 1e-6;

/// Curvature is probed over this distance, as a kink would feign any over a shorter one. The probe
/// keeps this share of it inside the inequalities.
const PROBE: (f64, f64) = (1e-4, 0.1);

/// Curvature this many times the value's slope may hide flat directions from forward differences.
const STIFF: f64 = 1e3;

/// The Hessian is started afresh at most so often, when a probe shows it to be wrong.
const MAX_RESETS: u32 = 6;

/// A step is idle if it promises no more than rounding, or cuts the violation by less than this
/// share where the constraints can't be met. So many in a row end the descent on these differences.
const LEAST_RESTORATION: f64 = 1e-4;
const MAX_IDLE_STEPS: u32 = 3;

/// The Gauss-Newton matrix is used while steps cut the value to this share (Fletcher and Xu, 1987).
const GAUSS_NEWTON_CUT: f64 = 0.8;

/// What is left to gain is taken as this many times the last steps' gains.
const GAIN_MARGIN: f64 = 10.0;

/// It gives way after this many iterations, plus so many for each variable.
const MAX_ITERATIONS: (usize, usize) = (100, 20);

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    Start,
    Measure(Differences),
    Try(Trial),
    /// The curvature is being probed at a point, before this last step.
    Probe(Vec<f64>, Step),
    /// The end is being put on the feasible set, with the state to end in if that works.
    Land(Box<Projection>, State),
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Trial {
    step: Step,
    /// What the step promised before any correction: a gain in merit, and the violation left.
    promise: f64,
    violation: f64,
    corrections: u32,
    /// The violation before the last correction.
    missed: f64,
}

/// A trial that is good enough to move to.
#[derive(Clone, Serialize, Deserialize)]
struct Candidate {
    point: Point,
    step: Step,
    /// Its gain over its promise.
    ratio: f64,
}

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Sqp {
    at: Point,
    stage: Stage,
    scheme: Scheme,
    /// How many outputs showed no slope at the start, while coarse differences check on them.
    flat_outputs: Option<usize>,
    gradient: Vec<f64>,
    model: Linearised,
    /// Whether every slope could be measured.
    is_complete: bool,
    hessian: Hessian,
    multipliers: Vec<f64>,
    /// The last step, and the value and the Lagrangian's gradient before it.
    secant: Option<(Vec<f64>, f64, Vec<f64>)>,
    /// The Lagrangian's curvature down its slope, if it has been probed here.
    curvature: f64,
    resets: u32,
    price: f64,
    radius: f64,
    /// The best trial from this point so far, and whether one has been refused.
    candidate: Option<Candidate>,
    has_retreated: bool,
    stride: f64,
    gains: [f64; 3],
    idle_steps: u32,
    iterations: usize,
    incumbent: Option<Incumbent>,
}

impl Sqp {
    /// A descent from `start`, whose first step is about `spread`. `details` is what the start gave
    /// with its `value`, or empty if it must be evaluated first.
    pub fn new(start: &[f64], value: f64, details: &Details, spread: f64) -> Self {
        let at = Point::new(start, value, details);
        let is_evaluated = *details != Details::default() && at.is_usable();
        let measure = Stage::Measure(Differences::new(Scheme::Forward));
        Self {
            at,
            stage: if is_evaluated { measure } else { Stage::Start },
            scheme: Scheme::Forward,
            flat_outputs: None,
            gradient: Vec::new(),
            model: Linearised::default(),
            is_complete: false,
            hessian: Hessian::default(),
            multipliers: Vec::new(),
            secant: None,
            curvature: 0.0,
            resets: 0,
            price: 0.0,
            radius: spread.clamp(FIRST_RADIUS, 1.0),
            candidate: None,
            has_retreated: false,
            stride: spread,
            gains: [FAILED; 3],
            idle_steps: 0,
            iterations: 0,
            incumbent: None,
        }
    }

    /// The latest feasible iterate. It has a tangent if the descent has ended there.
    pub fn incumbent(&self) -> Option<&Incumbent> {
        self.incumbent.as_ref()
    }
}

impl Solver for Sqp {
    fn centre(&self) -> &[f64] {
        &self.at.x
    }

    fn ends_by_itself(&self) -> bool {
        true
    }

    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        match &mut self.stage {
            Stage::Start => points.extend(&self.at.x),
            Stage::Measure(differences) => differences.ask(&self.at, points),
            Stage::Try(trial) => points.extend(moved(&self.at.x, &trial.step.step)),
            Stage::Probe(x, _) => points.extend(&*x),
            Stage::Land(projection, _) => projection.ask(rng, points),
        }
    }

    fn tell(&mut self, told: Told) -> Option<Progress> {
        let state = match &mut self.stage {
            Stage::Start => {
                self.at = Point::from_told(told, 0);
                if self.at.is_usable() { self.measure(self.scheme) } else { Some(State::Stuck) }
            }
            Stage::Measure(differences) => {
                let slopes = differences.tell(&self.at, told)?;
                self.take_slopes(slopes)
            }
            Stage::Try(trial) => {
                let trial = std::mem::take(trial);
                self.take_trial(trial, Point::from_told(told, 0))
            }
            Stage::Probe(_, step) => {
                let step = std::mem::take(step);
                self.take_probe(step, &Point::from_told(told, 0))
            }
            Stage::Land(projection, state) => {
                projection.tell(told)?;
                let (end, state) = (projection.incumbent().cloned(), *state);
                Some(self.end(end, state))
            }
        }?;
        let gains = if state == State::Exhausted { 0.0 } else { self.gains.iter().sum() };
        Some(Progress { spread: self.stride, range: GAIN_MARGIN * gains, state })
    }
}

// The slopes, and the steps that they suggest. As in `tell`, `None` is the middle of an iteration.
impl Sqp {
    fn measure(&mut self, scheme: Scheme) -> Option<State> {
        (self.scheme, self.stage) = (scheme, Stage::Measure(Differences::new(scheme)));
        None
    }

    fn take_slopes(&mut self, slopes: Slopes) -> Option<State> {
        let is_first = self.gradient.is_empty();
        (self.gradient, self.is_complete) = (slopes.gradient, slopes.is_complete);
        self.model = Linearised::new(&self.at, slopes.normals);
        self.note_incumbent();

        // An output with no slope at all is either constant, or rounded to a few digits.
        let is_level = self.at.value < FAILED && extent(&self.gradient) == 0.0;
        let flat = self.model.slopes.iter().filter(|&&s| s == 0.0).count() + usize::from(is_level);
        if is_first && flat > 0 {
            self.flat_outputs = Some(flat);
            return self.measure(Scheme::Coarse);
        }
        if self.flat_outputs.take() == Some(flat) {
            self.scheme = Scheme::Forward;
        }

        match self.secant.take() {
            Some((step, value, before))
                if slopes.jacobian.is_empty() || self.at.value > GAUSS_NEWTON_CUT * value =>
            {
                let after = self.model.lagrangian(&self.gradient, &self.multipliers);
                self.hessian.learn(&step, &difference(&after, &before));
            }
            _ if slopes.jacobian.is_empty() => {}
            _ => self.hessian = Hessian::gauss_newton(&slopes.jacobian, self.at.x.len()),
        }
        (self.has_retreated, self.curvature, self.price) = (false, 0.0, 0.5 * self.price);
        self.plan()
    }

    /// The best step if the constraints here were these, aiming `margin` inside the inequalities.
    fn solve(&mut self, constraints: &[f64], margin: f64) -> Option<Step> {
        let (objective, unit) = self.hessian.model(&self.gradient, self.radius).or_else(|| {
            self.hessian = Hessian::default();
            self.hessian.model(&self.gradient, self.radius)
        })?;
        let target = self.model.tightened(constraints, HAIR + margin);
        let mut step = self.model.best_step(&objective, &self.at.x, &target, self.radius)?;
        step.multipliers.iter_mut().for_each(|multiplier| *multiplier *= unit);
        Some(step)
    }

    fn plan(&mut self) -> Option<State> {
        let (constraints, violation) = (self.at.constraints(), self.violation(&self.at));
        let margin = if self.at.value == FAILED { OVERSHOOT * violation } else { 0.0 };
        let Some(step) = self.solve(&constraints, margin) else { return self.give_up() };
        let left = self.model.violation(&self.model.predict(&constraints, &step.step));
        let cost = dot(&self.gradient, &step.step) + self.hessian.bend(&step.step);
        self.set_price(&step, cost, violation - left);
        let promise = self.price * (violation - left) - cost;
        if self.candidate.is_none() {
            let last_step = if self.scheme == Scheme::Central { LEAST_RADIUS } else { LAST_STEP };
            let is_over = self.is_spent() || extent(&step.step) == 0.0;
            if violation <= LAST_STEP && (is_over || extent(&step.step) <= last_step) {
                return if self.is_stationary(&step) {
                    self.converge(step)
                } else {
                    self.probe(step)
                };
            }
            if is_over {
                let is_blocked = step.is_relaxed && left > PROBE.0;
                return if is_blocked { Some(State::Stuck) } else { self.refine() };
            }
        }
        let trial = Trial { step, promise, violation: left, corrections: 0, missed: FAILED };
        self.stage = Stage::Try(trial);
        None
    }

    /// Makes the price high enough that the step pays, and that the minimum is one of the merit.
    fn set_price(&mut self, step: &Step, cost: f64, restoration: f64) {
        let multipliers = if step.is_relaxed { 0.0 } else { self.model.price(&step.multipliers) };
        let break_even = if restoration > HAIR { cost / restoration } else { 0.0 };
        let least = multipliers.max(break_even).max(norm(&self.gradient));
        if least > 0.0 {
            self.price = self.price.max(PRICE_MARGIN.0 * least).min(PRICE_MARGIN.1 * least);
        } else if self.price == 0.0 {
            // The value is level, so any price will do.
            self.price = self.at.value.abs().clamp(f64::MIN_POSITIVE.sqrt(), f64::MAX.sqrt());
        }
    }

    fn violation(&self, point: &Point) -> f64 {
        self.model.violation(&point.constraints())
    }

    fn is_spent(&self) -> bool {
        self.idle_steps >= MAX_IDLE_STEPS || self.radius < LEAST_RADIUS
    }
}

// The trials.
impl Sqp {
    /// How much lower the merit is at `point` than here.
    fn gain(&self, point: &Point) -> f64 {
        if !point.is_like(&self.at) {
            return -FAILED;
        }
        let fall = if point.value == self.at.value { 0.0 } else { self.at.value - point.value };
        fall + self.price * (self.violation(&self.at) - self.violation(point))
    }

    /// The rounding of the merit.
    fn noise(&self) -> f64 {
        let value = if self.at.value < FAILED { self.at.value } else { 0.0 };
        last_digits(value) + 4.0 * HAIR * self.price
    }

    fn take_trial(&mut self, trial: Trial, point: Point) -> Option<State> {
        let (gain, noise) = (self.gain(&point), self.noise());
        // Where rounding hides the gain, the slopes are the better evidence.
        let ratio = (gain + noise) / (trial.promise.max(0.0) + noise);
        let is_best = ratio >= SUFFICIENT
            && self.candidate.as_ref().is_none_or(|best| gain > self.gain(&best.point));
        let correction = self.correction(&trial, &point);
        let is_limited = trial.step.fills(self.radius) || !self.hessian.is_known();
        let reach = extent(&trial.step.step);
        if is_best {
            self.candidate = Some(Candidate { point, step: trial.step, ratio });
        }
        if let Some(correction) = correction {
            self.stage = Stage::Try(correction);
            return None;
        }
        let may_grow = is_limited && !self.has_retreated && self.radius < 1.0;
        if is_best && may_grow && ratio >= GOOD && gain < FAILED && gain > noise {
            self.radius = (GROWTH * self.radius).min(1.0);
            return self.plan();
        }
        if let Some(best) = self.candidate.take() {
            return Some(self.advance(best));
        }
        (self.radius, self.has_retreated) = (CUT * reach.min(self.radius), true);
        self.plan()
    }

    /// The step again, allowing for what the linear model of the constraints got wrong at `point`.
    fn correction(&mut self, trial: &Trial, point: &Point) -> Option<Trial> {
        if trial.corrections == MAX_CORRECTIONS || !point.is_like(&self.at) {
            return None;
        }
        let missed = self.violation(point) - trial.violation;
        let is_barred = point.value == FAILED && !point.meets_inequalities();
        let is_costly = self.price * missed > WORTH_CORRECTING * trial.promise + self.noise();
        if !(is_barred || is_costly) || missed > 0.5 * trial.missed {
            return None;
        }
        let back = difference(&self.at.x, &point.x);
        let mut constraints = self.model.predict(&point.constraints(), &back);
        let here = self.at.constraints();
        point.details.stand_ins.iter().for_each(|&k| constraints[k] = here[k]);
        let step =
            self.solve(&constraints, if is_barred { OVERSHOOT * missed.abs() } else { 0.0 })?;
        let change = norm(&difference(&step.step, &trial.step.step));
        let corrections = trial.corrections + 1;
        (change > 0.0 && change < norm(&back)).then_some(Trial {
            step,
            corrections,
            missed,
            ..*trial
        })
    }

    fn advance(&mut self, Candidate { point, step, ratio }: Candidate) -> State {
        let (gain, taken) = (self.gain(&point), difference(&point.x, &self.at.x));
        let (before, after) = (self.violation(&self.at), self.violation(&point));
        let is_blocked =
            step.is_relaxed && after > LAST_STEP && after > (1.0 - LEAST_RESTORATION) * before;
        self.idle_steps = if is_blocked || gain <= self.noise() { self.idle_steps + 1 } else { 0 };
        let is_telling = !step.is_relaxed && point.value < FAILED || after <= LAST_STEP;
        self.gains = [self.gains[1], self.gains[2], if is_telling { gain.abs() } else { FAILED }];
        self.stride = norm(&taken);
        self.radius = match extent(&taken) {
            reach if ratio < POOR => CUT * reach,
            reach if ratio < GOOD => self.radius.min(GROWTH * reach),
            reach => self.radius.max(GROWTH * reach).min(1.0),
        };

        self.multipliers = step.multipliers;
        if self.at.value < FAILED {
            let lagrangian = self.model.lagrangian(&self.gradient, &self.multipliers);
            self.secant = Some((taken, self.at.value, lagrangian));
        } else {
            self.price = 0.0;
        }
        (self.at, self.iterations) = (point, self.iterations + 1);
        self.note_incumbent();
        if self.iterations >= MAX_ITERATIONS.0 + MAX_ITERATIONS.1 * self.at.x.len() {
            self.give_up();
        } else {
            self.measure(self.scheme);
        }
        State::Running
    }

    fn note_incumbent(&mut self) {
        if self.at.value < FAILED && self.model.is_feasible(&self.at) {
            self.incumbent = Some(self.at.to_incumbent());
        }
    }
}

// The end.
impl Sqp {
    /// A full-sized slope of the value. At a minimum that no constraint holds, only curvature shows it.
    fn steepness(&self) -> f64 {
        norm(&self.gradient).max(self.curvature)
    }

    /// What neither the constraints nor the bounds bear of the value's gradient.
    fn free_slope(&self, step: &Step) -> Vec<f64> {
        free_slope(&self.at.x, &self.model.lagrangian(&self.gradient, &step.multipliers))
    }

    fn is_stationary(&self, step: &Step) -> bool {
        extent(&self.gradient) == 0.0
            || norm(&self.free_slope(step)) <= STATIONARY * self.steepness()
    }

    /// The step is short though a slope is left, which is right only if the curvature is as high as
    /// the Hessian has it. That may be a memory of steeper ground.
    fn probe(&mut self, step: Step) -> Option<State> {
        let target = self.model.tightened(&self.at.constraints(), PROBE.0 * PROBE.1);
        let downhill = Hessian::default().model(&self.free_slope(&step), PROBE.0).and_then(
            |(objective, _)| self.model.best_step(&objective, &self.at.x, &target, PROBE.0),
        );
        let Some(downhill) = downhill else { return self.refine() };
        self.stage = Stage::Probe(moved(&self.at.x, &downhill.step).collect(), step);
        None
    }

    fn take_probe(&mut self, step: Step, probe: &Point) -> Option<State> {
        let chord = difference(&probe.x, &self.at.x);
        let expected = self.model.predict(&self.at.constraints(), &chord);
        let bend = probe.value - self.at.value - dot(&self.gradient, &chord)
            + dot(&step.multipliers, &difference(&probe.constraints(), &expected));
        if probe.is_like(&self.at) && bend.is_finite() {
            self.curvature = 2.0 * bend / (PROBE.0 * PROBE.0);
        }
        if self.is_stationary(&step) {
            return self.converge(step);
        }
        let was_known = std::mem::take(&mut self.hessian).is_known();
        if !was_known || self.resets == MAX_RESETS || self.radius <= LAST_STEP {
            return self.refine();
        }
        (self.radius, self.idle_steps) = (self.radius.max(FIRST_RADIUS), 0);
        self.resets += 1;
        self.plan()
    }

    /// The differences may be too inexact. Each other scheme gets one chance.
    fn refine(&mut self) -> Option<State> {
        (self.radius, self.idle_steps) = (self.radius.max(FIRST_RADIUS), 0);
        match self.scheme {
            Scheme::Forward => self.measure(Scheme::Central),
            Scheme::Central => self.measure(Scheme::Coarse),
            Scheme::Coarse => self.give_up(),
        }
    }

    /// Whether the error of forward differences, from curvature and from rounding, moves the minimum.
    fn is_biased(&self, step: &Step) -> bool {
        let h = Scheme::Forward.step();
        let n = self.at.x.len();
        let curvature = |i| (0.5 * h * self.hessian.diagonal(i, n)).copysign(0.5 - self.at.x[i]);
        // Rounding follows no pattern, so that no symmetry of the constraints hides it.
        let rounding = |i| 4.0 * f64::EPSILON * self.at.value / h * ((i * i + 1) as f64).cos();
        let error = |i: usize| curvature(i) + rounding(i);
        let gradient: Vec<f64> =
            self.gradient.iter().enumerate().map(|(i, g)| g - error(i)).collect();
        let target = self.model.tightened(&self.at.constraints(), HAIR);
        let other = self
            .hessian
            .model(&gradient, 1.0)
            .and_then(|(objective, _)| self.model.best_step(&objective, &self.at.x, &target, 1.0));
        other.is_none_or(|other| extent(&difference(&other.step, &step.step)) > LAST_STEP)
    }

    fn converge(&mut self, step: Step) -> Option<State> {
        let is_short = extent(&step.step) <= LAST_STEP;
        let is_level = extent(&self.gradient) == 0.0;
        let is_doubtful = !is_short || self.curvature > STIFF * norm(&self.gradient);
        if self.scheme == Scheme::Forward && !is_level && (is_doubtful || self.is_biased(&step)) {
            return self.refine();
        }
        // Coarse differences round a kink off, and vanish beside it.
        let is_sure = self.is_complete && self.scheme != Scheme::Coarse && self.at.value < FAILED;
        let state = if is_sure { State::Exhausted } else { State::Stuck };
        let x = if is_short { moved(&self.at.x, &step.step).collect() } else { self.at.x.clone() };
        self.multipliers = step.multipliers;
        self.land(&x, state)
    }

    fn give_up(&mut self) -> Option<State> {
        self.multipliers.resize(self.model.slopes.len(), 0.0);
        self.land(&self.at.x.clone(), State::Stuck)
    }

    fn land(&mut self, x: &[f64], state: State) -> Option<State> {
        self.stage = Stage::Land(Box::new(Projection::new(x, &self.model.normals)), state);
        None
    }

    fn end(&mut self, end: Option<Incumbent>, state: State) -> State {
        let is_whole = |end: &Incumbent| {
            end.value < FAILED && counts(&end.details) == counts(&self.at.details)
        };
        let Some(end) = end.filter(is_whole) else { return State::Stuck };
        self.stride = norm(&difference(&end.x, &self.at.x)).max(HAIR);
        self.at = Point::new(&end.x, end.value, &end.details);
        let tangent = Tangent::new(
            &self.at,
            &self.model,
            &self.gradient,
            &self.multipliers,
            self.steepness(),
        );
        self.incumbent = Some(Incumbent { tangent: Some(tangent), ..end });
        // Further away, the slopes that it went by no longer hold.
        if self.stride <= STATIONARY { state } else { State::Stuck }
    }
}
