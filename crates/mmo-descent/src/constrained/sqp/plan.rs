//! The slopes, and the steps that they suggest.

use super::{LAST_STEP, LEAST_RADIUS, MAX_IDLE_STEPS, OVERSHOOT, PROBE, Sqp, Stage, Trial};
use crate::constrained::hessian::Hessian;
use crate::constrained::linearised::{HAIR, Linearised, Step};
use crate::constrained::slopes::{Measurement, Scheme, Slopes};
use crate::constrained::{Point, difference, extent};
use crate::{FAILED, State, dot, norm};

/// The price stays between these multiples of the least at which a step pays. Within them it
/// halves at each iteration, as one that followed the least could make the steps cycle.
const PRICE_MARGIN: (f64, f64) = (1.5, 100.0);

/// The Gauss-Newton matrix is used while steps cut the value to this share (Fletcher and Xu, 1987).
const GAUSS_NEWTON_CUT: f64 = 0.8;

impl Sqp {
    pub(super) fn measure(&mut self, scheme: Scheme) -> Option<State> {
        if let Some(slopes) = Measurement::given(&self.at).filter(|_| scheme == Scheme::Forward) {
            self.scheme = scheme;
            return self.take_slopes(slopes);
        }
        (self.scheme, self.stage) = (scheme, Stage::Measure(Measurement::new(scheme)));
        None
    }

    pub(super) fn take_slopes(&mut self, slopes: Slopes) -> Option<State> {
        let is_first = self.gradient.is_empty();
        (self.gradient, self.is_complete) = (slopes.gradient, slopes.is_complete);
        self.model = Linearised::new(&self.at, slopes.normals);
        self.note_incumbent();

        // An output with no slope at all is either constant, or rounded to a few digits.
        let is_level = self.at.value < FAILED && extent(&self.gradient) == 0.0;
        let flat = self.model.slopes.iter().filter(|&&s| s == 0.0).count() + usize::from(is_level);
        if is_first && flat > 0 && self.scheme == Scheme::Forward {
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
    pub(super) fn solve(&mut self, constraints: &[f64], margin: f64) -> Option<Step> {
        let (objective, unit) = self.hessian.model(&self.gradient, self.radius).or_else(|| {
            self.hessian = Hessian::default();
            self.hessian.model(&self.gradient, self.radius)
        })?;
        let target = self.model.tightened(constraints, HAIR + margin);
        let mut step = self.model.best_step(&objective, &self.at.x, &target, self.radius)?;
        step.multipliers.iter_mut().for_each(|multiplier| *multiplier *= unit);
        Some(step)
    }

    pub(super) fn plan(&mut self) -> Option<State> {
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

    pub(super) fn violation(&self, point: &Point) -> f64 {
        self.model.violation(&point.constraints())
    }

    fn is_spent(&self) -> bool {
        self.idle_steps >= MAX_IDLE_STEPS || self.radius < LEAST_RADIUS
    }
}
