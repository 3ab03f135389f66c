//! A descent on the function's own gradient: limited-memory BFGS (Liu and Nocedal, 1989), projected
//! onto the box. A step costs one evaluation, and time in proportion to the variables.

use std::collections::VecDeque;

use niching::distance;
use serde::{Deserialize, Serialize};

use crate::{FAILED, Progress, Rng, Solver, State, Told, dot, last_digits, moved, norm};

/// The steps that it remembers. With no more variables than this, it is nearly BFGS itself.
const MEMORY: usize = 30;

/// Armijo's condition: a step must gain this share of what the slope promises.
const SUFFICIENT_GAIN: f64 = 1e-4;

/// A line search drops the remembered steps after so many trials, and fails after so many.
const TRIALS: (u32, u32) = (4, 12);

/// A step may be this much longer than any before it.
const REACH_GROWTH: f64 = 2.0;

/// What is left to gain is taken as this many times the model's promise, as flat directions show late.
const PROMISE_MARGIN: f64 = 1e3;

/// It gives way after this many steps.
const MAX_STEPS: u32 = 3_000;

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Lbfgs {
    x: Vec<f64>,
    value: f64,
    /// Empty until the start has been evaluated.
    gradient: Vec<f64>,
    /// Recent steps s, each with the change y of the gradient. The newest is last.
    pairs: VecDeque<(Vec<f64>, Vec<f64>)>,
    step: Vec<f64>,
    reach: f64,
    trials: u32,
    steps: u32,
}

impl Lbfgs {
    /// A descent from `start`, whose first step has the length `spread`.
    pub fn new(start: &[f64], spread: f64) -> Self {
        let (x, step, pairs) = (start.to_vec(), vec![0.0; start.len()], VecDeque::new());
        Self {
            x,
            value: FAILED,
            gradient: Vec::new(),
            pairs,
            step,
            reach: spread,
            trials: 0,
            steps: 0,
        }
    }

    /// A variable that is pressed against its bound takes no part.
    fn is_held(&self, i: usize) -> bool {
        self.gradient[i] != 0.0 && self.x[i] == if self.gradient[i] > 0.0 { 0.0 } else { 1.0 }
    }

    /// The two-loop recursion.
    fn direction(&self) -> Vec<f64> {
        let add = |q: &mut [f64], factor: f64, v: &[f64]| {
            q.iter_mut().zip(v).for_each(|(q, v)| *q += factor * v)
        };
        let free = |i: usize, component: f64| if self.is_held(i) { 0.0 } else { component };
        let mut q: Vec<f64> = self.gradient.iter().enumerate().map(|(i, g)| free(i, -g)).collect();
        let mut alphas = Vec::new();
        for (s, y) in self.pairs.iter().rev() {
            let alpha = dot(s, &q) / dot(s, y);
            add(&mut q, -alpha, y);
            alphas.push(alpha);
        }
        if let Some((s, y)) = self.pairs.back() {
            let scale = dot(s, y) / norm(y) / norm(y);
            q.iter_mut().for_each(|q| *q *= scale);
        }
        for ((s, y), alpha) in self.pairs.iter().zip(alphas.into_iter().rev()) {
            let beta = dot(y, &q) / dot(s, y);
            add(&mut q, alpha - beta, s);
        }
        q.into_iter().enumerate().map(|(i, q)| free(i, q)).collect()
    }

    fn plan(&mut self) -> Progress {
        (self.step, self.trials) = (self.direction(), 0);
        let (length, promise) = (norm(&self.step), -dot(&self.gradient, &self.step));
        if !length.is_normal() {
            return Progress {
                spread: 0.0,
                range: if length == 0.0 { 0.0 } else { FAILED },
                state: State::Stuck,
            };
        }
        let is_cut = self.pairs.is_empty() || length > self.reach;
        if is_cut {
            self.step.iter_mut().for_each(|step| *step *= self.reach / length);
        }
        let is_over = self.steps >= MAX_STEPS
            || (!is_cut && PROMISE_MARGIN * promise <= last_digits(self.value));
        Progress {
            spread: norm(&self.step),
            range: if is_cut { FAILED } else { PROMISE_MARGIN * promise.abs() },
            state: if is_over { State::Stuck } else { State::Running },
        }
    }
}

impl Solver for Lbfgs {
    fn ask(&mut self, _: &mut Rng, points: &mut Vec<f64>) {
        points.extend(moved(&self.x, &self.step));
    }

    fn tell(&mut self, told: Told) -> Option<Progress> {
        let (x, value, gradient) = (told.points, told.values[0], &told.details(0).derivatives);
        let (promise, gain) = (-dot(&self.gradient, &self.step), self.value - value);
        let is_usable = gradient.len() == x.len() && gradient.iter().all(|g| g.is_finite());
        if is_usable && gain > 0.0 && gain >= SUFFICIENT_GAIN * promise {
            if !self.gradient.is_empty() {
                let s: Vec<f64> = x.iter().zip(&self.x).map(|(new, old)| new - old).collect();
                let change =
                    |i: usize| if self.is_held(i) { 0.0 } else { gradient[i] - self.gradient[i] };
                let y: Vec<f64> = (0..x.len()).map(change).collect();
                self.reach = self.reach.max(REACH_GROWTH * distance(x, &self.x)).min(1.0);
                if dot(&s, &y) > 0.0 {
                    self.pairs.push_back((s, y));
                    self.pairs.drain(..self.pairs.len().saturating_sub(MEMORY));
                } else {
                    // Where the ground curves down, old steps would keep the next ones short.
                    self.pairs.clear();
                }
            }
            self.x.copy_from_slice(x);
            self.gradient.clone_from(gradient);
            (self.value, self.steps) = (value, self.steps + 1);
            return Some(self.plan());
        }
        self.trials += 1;
        let (has_model, digits) = (!self.pairs.is_empty(), last_digits(self.value));
        let stuck = |spread, range| Some(Progress { spread, range, state: State::Stuck });
        if self.gradient.is_empty() {
            return stuck(self.reach, FAILED);
        } else if has_model && self.trials <= 2 && promise.abs().max(gain.abs()) <= digits {
            // What the values have too few digits to show, no other solver could gain either.
            return stuck(norm(&self.step), promise.abs());
        } else if has_model && self.trials >= TRIALS.0 && promise > PROMISE_MARGIN * digits {
            self.pairs.clear();
            self.reach = REACH_GROWTH.powi(TRIALS.0 as i32) * norm(&self.step);
            self.plan();
            return None;
        } else if self.trials >= TRIALS.1 {
            return stuck(norm(&self.step), FAILED);
        }
        let shrink = crate::bfgs::backtrack(promise, gain);
        self.step.iter_mut().for_each(|step| *step *= shrink);
        None
    }

    fn centre(&self) -> &[f64] {
        &self.x
    }
}
