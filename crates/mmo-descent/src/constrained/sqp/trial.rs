//! Trials of a step, and the move to the best of them.

use super::{Candidate, LAST_STEP, LEAST_RESTORATION, OVERSHOOT, Sqp, Stage, Trial};
use crate::constrained::linearised::HAIR;
use crate::constrained::{Point, difference, extent};
use crate::{FAILED, State, last_digits, norm};

/// A step is taken if it gains the first share of its promise. It is poor below the second, and
/// good above the third.
const SUFFICIENT: f64 = 1e-4;
const POOR: f64 = 0.2;
const GOOD: f64 = 0.7;

/// The radius grows by this after a good step, and is cut to this share of a poor one.
const GROWTH: f64 = 3.0;
const CUT: f64 = 0.4;

/// A step is corrected at most so often, while the constraints' curvature takes this share of its
/// promise.
const MAX_CORRECTIONS: u32 = 4;
const WORTH_CORRECTING: f64 = 0.2;

/// It gives way after this many iterations, plus so many for each variable.
const MAX_ITERATIONS: (usize, usize) = (100, 20);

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

    pub(super) fn take_trial(&mut self, trial: Trial, point: Point) -> Option<State> {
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

    pub(super) fn note_incumbent(&mut self) {
        if self.at.value < FAILED && self.model.is_feasible(&self.at) {
            self.incumbent = Some(self.at.to_incumbent());
        }
    }
}
