//! The tests that a descent has arrived, and its landing on the feasible set.

use super::{FIRST_RADIUS, LAST_STEP, PROBE, Sqp, Stage};
use crate::constrained::hessian::Hessian;
use crate::constrained::linearised::{HAIR, Step};
use crate::constrained::slopes::Scheme;
use crate::constrained::tangent::free_slope;
use crate::constrained::{Incumbent, Point, Projection, Tangent, counts, difference, extent};
use crate::{FAILED, State, dot, moved, norm};

/// At a KKT point, the Lagrangian has at most this share of the value's steepness.
const STATIONARY: f64 = 1e-6;

/// Curvature this many times the value's slope may hide flat directions from forward differences.
const STIFF: f64 = 1e3;

/// The Hessian is started afresh at most so often, when a probe shows it to be wrong.
const MAX_RESETS: u32 = 6;

impl Sqp {
    /// A full-sized slope of the value. At a minimum that no constraint holds, only curvature shows it.
    fn steepness(&self) -> f64 {
        norm(&self.gradient).max(self.curvature)
    }

    /// What neither the constraints nor the bounds bear of the value's gradient.
    fn free_slope(&self, step: &Step) -> Vec<f64> {
        free_slope(&self.at.x, &self.model.lagrangian(&self.gradient, &step.multipliers))
    }

    pub(super) fn is_stationary(&self, step: &Step) -> bool {
        extent(&self.gradient) == 0.0
            || norm(&self.free_slope(step)) <= STATIONARY * self.steepness()
    }

    /// The step is short though a slope is left, which is right only if the curvature is as high as
    /// the Hessian has it. That may be a memory of steeper ground.
    pub(super) fn probe(&mut self, step: Step) -> Option<State> {
        let target = self.model.tightened(&self.at.constraints(), PROBE.0 * PROBE.1);
        let downhill = Hessian::default().model(&self.free_slope(&step), PROBE.0).and_then(
            |(objective, _)| self.model.best_step(&objective, &self.at.x, &target, PROBE.0),
        );
        let Some(downhill) = downhill else { return self.refine() };
        self.stage = Stage::Probe(moved(&self.at.x, &downhill.step).collect(), step);
        None
    }

    pub(super) fn take_probe(&mut self, step: Step, probe: &Point) -> Option<State> {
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
    pub(super) fn refine(&mut self) -> Option<State> {
        (self.radius, self.idle_steps) = (self.radius.max(FIRST_RADIUS), 0);
        match self.scheme {
            Scheme::Forward => self.measure(Scheme::Central),
            Scheme::Central => self.measure(Scheme::Coarse),
            Scheme::Coarse | Scheme::Wide(_) => self.give_up(),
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

    pub(super) fn converge(&mut self, step: Step) -> Option<State> {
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

    pub(super) fn give_up(&mut self) -> Option<State> {
        self.multipliers.resize(self.model.slopes.len(), 0.0);
        self.land(&self.at.x.clone(), State::Stuck)
    }

    fn land(&mut self, x: &[f64], state: State) -> Option<State> {
        self.stage = Stage::Land(Box::new(Projection::new(x, &self.model.normals)), state);
        None
    }

    pub(super) fn end(&mut self, end: Option<Incumbent>, state: State) -> State {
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
