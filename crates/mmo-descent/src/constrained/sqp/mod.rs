//! Sequential quadratic programming in a trust region (Nocedal and Wright, 2006, ch. 18), on finite
//! differences.
//!
//! Steps are judged by the value plus a price times the distance from the feasible set. A trial
//! costs one evaluation and the slopes cost one for each variable, so each set of slopes serves
//! several trials: second-order corrections (Fletcher, 1982), and longer steps while the model
//! holds (Dennis and Schnabel, 1983, sec. 6.4.3).
//!
//! Its methods give the state at the end of an iteration, and `None` in the middle of one.

mod end;
mod plan;
mod trial;

use serde::{Deserialize, Serialize};

use super::hessian::Hessian;
use super::linearised::{Linearised, Step};
use super::slopes::{Measurement, Scheme};
use super::{Incumbent, Point, Projection};
use crate::{Details, FAILED, Progress, Rng, Solver, State, Told, moved};

/// It starts at no less than the first, which rounding can't hide, and has collapsed at the second.
const FIRST_RADIUS: f64 = 1e-4;
const LEAST_RADIUS: f64 = 1e-9;

/// Where the value fails outside the feasible set, steps aim inside by this share of the last miss.
const OVERSHOOT: f64 = 0.2;

/// The last step is at most this long, as convergence is superlinear. Central differences are a sign
/// of flat directions, and go on to `LEAST_RADIUS`.
const LAST_STEP: f64 = 5e-8;

/// Curvature is probed over this distance, as a kink would feign any over a shorter one. The probe
/// keeps this share of it inside the inequalities.
const PROBE: (f64, f64) = (1e-4, 0.1);

/// A step is idle if it promises no more than rounding, or cuts the violation by less than this
/// share where the constraints can't be met. So many in a row end the descent on these differences.
const LEAST_RESTORATION: f64 = 1e-4;
const MAX_IDLE_STEPS: u32 = 3;

/// What is left to gain is taken as this many times the last steps' gains.
const GAIN_MARGIN: f64 = 10.0;

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    Start,
    Measure(Measurement),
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
        let measure = Stage::Measure(Measurement::new(Scheme::Forward));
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

    /// Takes central differences with this step, as noise calls for. The start must be unevaluated.
    #[must_use]
    pub fn with_step(self, step: f64) -> Self {
        Self { scheme: Scheme::Wide(step), ..self }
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
