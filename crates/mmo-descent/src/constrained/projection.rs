//! A way onto the feasible set, by least-norm steps with Broyden's update (1965) of the normals.
//!
//! A step costs one evaluation. The normals are measured only if there are none, or if steps fail.

use serde::{Deserialize, Serialize};

use super::linearised::{HAIR, Linearised};
use super::slopes::{Measurement, Scheme};
use super::{Incumbent, Point, difference, extent};
use crate::{Details, FAILED, Progress, Rng, Solver, State, Told, dot, moved, norm};

/// A step is poor unless it gains this share of its promise. That is taken as at least the second
/// share of the violation, as smaller gains lead nowhere.
const GOOD: f64 = 0.3;
const LEAST_PROMISE: f64 = 0.1;

/// The normals are measured again after so many poor steps in a row, and at most so often.
const MAX_POOR_STEPS: u32 = 2;
const MAX_MEASUREMENTS: u32 = 4;

/// A violation this small that steps don't cut is the constraints' own rounding. So many steps try.
const ROUNDING: (f64, u32) = (1e-9, 6);

/// Shorter steps would teach the normals only that rounding.
const LEAST_SECANT: f64 = 1e-9;

/// Nor do they learn from a step that shows a slope this many times theirs. It has met a wall, and
/// going by such a slope, any violation would pass for rounding.
const MAX_SURPRISE: f64 = 10.0;

/// Steps aim inside the inequalities by this share of the violation, as Newton's method would
/// come at a convex set from outside and never arrive.
const OVERSHOOT: f64 = 1e-3;

/// Each poor step at the level of rounding aims this much further inside.
const HAIR_GROWTH: f64 = 4.0;

/// It gives up after this many steps.
const MAX_STEPS: u32 = 60;

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    Start,
    Measure(Measurement),
    Try(Vec<f64>),
}

/// The state of a projection. It ends `Exhausted` at a feasible point, or else `Stuck`.
#[derive(Clone, Serialize, Deserialize)]
pub struct Projection {
    /// The point of least violation so far.
    at: Point,
    normals: Vec<f64>,
    stage: Stage,
    radius: f64,
    hair: f64,
    /// Whether the feasible set has shown no inside to aim at.
    is_pinched: bool,
    /// How many measurements have checked that a miss is rounding.
    checks: usize,
    steps: u32,
    poor_steps: u32,
    measurements: u32,
    incumbent: Option<Incumbent>,
}

impl Projection {
    /// A projection of `x`, which it evaluates first. `normals` are the constraints' gradients
    /// somewhere near, row by row, or empty.
    pub fn new(x: &[f64], normals: &[f64]) -> Self {
        Self {
            at: Point::new(x, FAILED, &Details::default()),
            normals: normals.to_vec(),
            stage: Stage::Start,
            radius: 1.0,
            hair: HAIR,
            is_pinched: false,
            checks: 0,
            steps: 0,
            poor_steps: 0,
            measurements: 0,
            incumbent: None,
        }
    }

    /// The feasible point that it has ended at. Its value may be [`FAILED`].
    pub fn incumbent(&self) -> Option<&Incumbent> {
        self.incumbent.as_ref()
    }

    fn model(&self) -> Linearised {
        Linearised::new(&self.at, self.normals.clone())
    }

    fn take_start(&mut self, start: Point) -> Option<State> {
        self.at = start;
        if !self.at.is_usable() {
            Some(State::Stuck)
        } else if self.normals.len() == self.at.x.len() * self.at.constraints().len() {
            self.plan()
        } else if self.at.meets_inequalities() && extent(&self.at.details.equalities) == 0.0 {
            self.arrive()
        } else {
            self.measure()
        }
    }

    fn take_trial(&mut self, trial: Point) -> Option<State> {
        let (model, step) = (self.model(), difference(&trial.x, &self.at.x));
        let before = model.violation(&self.at.constraints());
        let expected = model.predict(&self.at.constraints(), &step);
        let mut after = FAILED;
        if trial.is_like(&self.at) {
            after = model.violation(&trial.constraints());
            let errors = difference(&trial.constraints(), &expected);
            let is_mild =
                |(error, slope): (&f64, &f64)| error.abs() <= MAX_SURPRISE * slope * norm(&step);
            if extent(&step) >= LEAST_SECANT
                && errors.iter().zip(&model.slopes).filter(|(_, slope)| **slope > 0.0).all(is_mild)
            {
                self.learn(&step, &errors);
            }
        }
        let promise =
            if before <= ROUNDING.0 { before } else { before - model.violation(&expected) };
        let is_good = before - after > GOOD * promise.max(LEAST_PROMISE * before);
        self.poor_steps = if is_good { 0 } else { self.poor_steps + 1 };
        if before <= ROUNDING.0 && after > 0.0 && self.poor_steps > 0 {
            self.hair =
                HAIR_GROWTH * self.hair.max(before * f64::from(!trial.meets_inequalities()));
        }
        if after < before || (after <= ROUNDING.0 && model.is_feasible(&trial)) {
            (self.at, self.radius) = (trial, self.radius.max(2.0 * extent(&step)));
        } else if before > ROUNDING.0 {
            self.radius = 0.5 * extent(&step);
        }
        self.plan()
    }

    /// Broyden's update, from what the normals got wrong over a step.
    fn learn(&mut self, step: &[f64], errors: &[f64]) {
        let square = dot(step, step);
        let rows = self.normals.chunks_exact_mut(step.len()).zip(errors);
        for (normal, error) in rows.filter(|(normal, _)| extent(normal) > 0.0) {
            normal.iter_mut().zip(step).for_each(|(a, s)| *a += error * (s / square));
        }
    }

    fn plan(&mut self) -> Option<State> {
        let (model, constraints) = (self.model(), self.at.constraints());
        if model.is_feasible(&self.at) {
            return self.arrive();
        }
        let violation = model.violation(&constraints);
        let is_rounding = violation <= ROUNDING.0;
        if !is_rounding {
            (self.is_pinched, self.checks) = (false, 0);
        }
        if self.steps == MAX_STEPS || (is_rounding && self.poor_steps >= ROUNDING.1) {
            let is_met = is_rounding && (self.is_pinched || self.at.meets_inequalities());
            return if is_met { self.check() } else { Some(State::Stuck) };
        }
        if !is_rounding && self.poor_steps >= MAX_POOR_STEPS {
            return self.measure();
        }
        let target = model.tightened(&constraints, self.hair + OVERSHOOT * violation);
        // A step that only the radius keeps from the inside must not pass for a pinch.
        let radius = if is_rounding { 1.0 } else { self.radius };
        let Some(step) = model.shortest_step(&self.at.x, &target, radius) else {
            return Some(State::Stuck);
        };
        self.is_pinched |= is_rounding && step.is_relaxed;
        (self.stage, self.steps) =
            (Stage::Try(moved(&self.at.x, &step.step).collect()), self.steps + 1);
        None
    }

    fn measure(&mut self) -> Option<State> {
        // A constraint that shows no slope may have only a few digits.
        let is_flat = self.measurements > 0 && self.model().slopes.contains(&0.0);
        let scheme = if is_flat { Scheme::Coarse } else { Scheme::Forward };
        self.stage = Stage::Measure(Measurement::new(scheme));
        (self.poor_steps, self.measurements) = (0, self.measurements + 1);
        (self.measurements > MAX_MEASUREMENTS).then_some(State::Stuck)
    }

    /// A miss passes for rounding only by its slope, which a jump beside the point would inflate.
    /// So probes at two distances must agree before it arrives.
    fn check(&mut self) -> Option<State> {
        let Some(&scheme) = [Scheme::Forward, Scheme::Coarse].get(self.checks) else {
            return self.arrive();
        };
        (self.stage, self.checks) = (Stage::Measure(Measurement::new(scheme)), self.checks + 1);
        None
    }

    fn arrive(&mut self) -> Option<State> {
        self.incumbent = Some(self.at.to_incumbent());
        Some(State::Exhausted)
    }
}

impl Solver for Projection {
    fn centre(&self) -> &[f64] {
        &self.at.x
    }

    fn ends_by_itself(&self) -> bool {
        true
    }

    fn ask(&mut self, _: &mut Rng, points: &mut Vec<f64>) {
        match &self.stage {
            Stage::Start => points.extend(&self.at.x),
            Stage::Measure(differences) => differences.ask(&self.at, points),
            Stage::Try(x) => points.extend(x),
        }
    }

    /// Gives `None` until it ends.
    fn tell(&mut self, told: Told) -> Option<Progress> {
        let state = match &mut self.stage {
            Stage::Start => self.take_start(Point::from_told(told, 0)),
            Stage::Try(_) => self.take_trial(Point::from_told(told, 0)),
            Stage::Measure(differences) => {
                self.normals = differences.tell(&self.at, told)?.normals;
                // The radius was cut for the faults of the old normals.
                let violation = self.model().violation(&self.at.constraints());
                self.radius =
                    self.radius.max(2.0 * violation / f64::from(self.measurements.max(1)));
                self.plan()
            }
        }?;
        Some(Progress { spread: self.hair, range: 0.0, state })
    }
}
