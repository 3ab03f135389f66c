//! A descent by BFGS (Nocedal and Wright, 2006, ch. 6) on finite differences, projected onto the box.
//!
//! On a smooth function it needs a tenth of the evaluations of CMA-ES. Its steps grow only
//! gradually, as a long one could leave a small basin for a larger one.

use niching::distance;
use serde::{Deserialize, Serialize};

use crate::{Differences, FAILED, Progress, Rng, Solver, State, Told, dot, moved};

/// A central difference steps this much further than a forward one. The textbook ∛ε would be
/// further still, but a basin may be a small part of the box.
const CENTRAL_FACTOR: f64 = 10.0;

/// A line search gives up on steps this much shorter than a forward difference's.
const LEAST_STEP: f64 = 1e-4;

/// Armijo's condition: a step must gain this share of what the slope promises.
const SUFFICIENT_GAIN: f64 = 1e-4;

/// A line search fails after this many trials.
const MAX_TRIALS: u32 = 8;

/// A step may be this much longer than any before it.
const REACH_GROWTH: f64 = 2.0;

/// One update scales the inverse Hessian up by at most this, as a kink can feign a flat stretch.
const MAX_RESCALING: f64 = 10.0;

/// On a quadratic, a step gains half of what the slope promises. Within this, the model is right.
const MODEL_SLACK: f64 = 0.2;

/// What is left to gain is taken as this many times the model's promise, or the last steps' gains.
/// The margins are wide, as flat directions show in neither until late.
const PROMISE_MARGIN: f64 = 1e3;
const GAIN_MARGIN: f64 = 10.0;

/// The descent gives way to CMA-ES after this many iterations, plus so many for each variable.
const MAX_ITERATIONS: (usize, usize) = (60, 20);

/// Where a forward difference sees no change, the values may be rounded, as a program's output to
/// six digits is. These serve until the steps are as short as theirs.
const COARSE: Differences = Differences::forward(Differences::COARSE);

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Bfgs {
    x: Vec<f64>,
    value: f64,
    gradient: Vec<f64>,
    /// The estimate of the inverse Hessian, row by row. It is empty until curvature has been seen.
    inverse: Vec<f64>,
    /// The last step taken, or the next to try.
    step: Vec<f64>,
    /// How often the present step has been tried. `None` while the gradient is asked for.
    trials: Option<u32>,
    /// The step of a forward difference.
    resolution: f64,
    differences: Differences,
    /// Whether the last step gained about what a quadratic model said.
    is_model_right: bool,
    /// No step is longer than this.
    reach: f64,
    /// The length of the last step, and the gains of the last few.
    stride: f64,
    gains: [f64; 3],
    iterations: usize,
}

impl Bfgs {
    /// A descent from `start`, whose first steps have the length `spread`.
    pub fn new(start: &[f64], value: f64, spread: f64, resolution: f64) -> Self {
        Self {
            x: start.to_vec(),
            value,
            gradient: vec![0.0; start.len()],
            inverse: Vec::new(),
            step: vec![0.0; start.len()],
            trials: None,
            resolution,
            differences: Differences::forward(resolution),
            is_model_right: false,
            reach: spread,
            stride: spread,
            gains: [FAILED; 3],
            iterations: 0,
        }
    }

    /// Starts from these curvatures along the axes, which lets it cope with any scaling of them.
    #[must_use]
    pub fn with_curvatures(mut self, curvatures: &[f64]) -> Self {
        let known = curvatures.iter().copied().filter(|&curvature| curvature > 0.0);
        if let Some(least) = known.reduce(f64::min) {
            let n = curvatures.len();
            self.inverse = vec![0.0; n * n];
            for (h, curvature) in self.inverse.iter_mut().step_by(n + 1).zip(curvatures) {
                *h = 1.0 / curvature.max(least);
            }
        }
        self
    }

    /// Takes central differences from the start.
    #[must_use]
    pub fn central(self) -> Self {
        Self { differences: Differences::central(CENTRAL_FACTOR * self.resolution), ..self }
    }
}

impl Solver for Bfgs {
    fn centre(&self) -> &[f64] {
        &self.x
    }

    fn ask(&mut self, _: &mut Rng, points: &mut Vec<f64>) {
        if self.trials.is_some() {
            return points.extend(moved(&self.x, &self.step));
        }
        self.differences.ask(&self.x, points);
    }

    /// Gives `None` in the middle of an iteration.
    fn tell(&mut self, told: Told) -> Option<Progress> {
        match self.trials {
            None => self.take_gradient(told),
            Some(trials) => self.take_trial(told.points, told.values[0], trials),
        }
    }
}

impl Bfgs {
    fn take_gradient(&mut self, told: Told) -> Option<Progress> {
        let (n, values) = (self.x.len(), told.values);
        let is_first = self.iterations == 0
            && !self.differences.is_central
            && self.differences.step < COARSE.step;
        if is_first && 2 * values.iter().filter(|&&value| value == self.value).count() >= n {
            self.differences = COARSE;
            return None;
        }
        let slope =
            |axis: usize| self.differences.slope(&self.x, told, axis, |i| values[i] - self.value);
        // A variable that is pressed against its bound takes no part.
        let is_held =
            |i: usize, slope: f64| slope != 0.0 && self.x[i] == if slope > 0.0 { 0.0 } else { 1.0 };
        let held: Vec<bool> = (0..n).map(|i| is_held(i, slope(i))).collect();
        let gradient: Vec<f64> = (0..n).map(|i| if held[i] { 0.0 } else { slope(i) }).collect();
        let change: Vec<f64> =
            (0..n).map(|i| if held[i] { 0.0 } else { gradient[i] - self.gradient[i] }).collect();
        if held.iter().all(|&held| held) {
            return Some(Progress { spread: self.stride, range: 0.0, state: State::Stuck });
        }
        self.gradient = gradient;
        self.learn(&change);

        for (i, step) in self.step.iter_mut().enumerate() {
            *step = match self.inverse.get(i * n..(i + 1) * n) {
                _ if held[i] => 0.0,
                Some(row) => -dot(row, &self.gradient),
                None => -self.gradient[i],
            };
        }
        let length = dot(&self.step, &self.step).sqrt();
        if !length.is_normal() {
            // Coarse differences vanish half of their step short of the minimum.
            let is_short = self.is_coarse() && self.iterations > 0;
            return if is_short { self.refine() } else { Some(self.progress(true)) };
        }
        if self.inverse.is_empty() || length > self.reach {
            self.step.iter_mut().for_each(|step| *step *= self.reach / length);
        }
        self.trials = Some(0);
        // Where the model has just proved right, what it promises is about all that is left.
        let range = PROMISE_MARGIN * -dot(&self.gradient, &self.step);
        let is_trusted = self.is_model_right
            && !self.is_coarse()
            && !self.inverse.is_empty()
            && length <= self.reach;
        is_trusted.then(|| Progress { spread: length, range: range.abs(), state: State::Running })
    }

    /// The BFGS update, from the last step s and the change y of the gradient.
    fn learn(&mut self, y: &[f64]) {
        let (n, s) = (y.len(), &self.step);
        let (sy, yy) = (dot(s, y), dot(y, y));
        if !(sy > 0.0 && (sy / yy).is_normal()) {
            return;
        }
        if self.inverse.is_empty() {
            self.inverse = vec![0.0; n * n];
            self.inverse.iter_mut().step_by(n + 1).for_each(|h| *h = sy / yy);
        }
        let mut hy: Vec<f64> = self.inverse.chunks_exact(n).map(|row| dot(row, y)).collect();
        // BFGS is slow to lengthen steps that are too short, so the whole estimate is scaled up.
        let growth = (sy / dot(y, &hy)).clamp(1.0, MAX_RESCALING);
        hy.iter_mut().for_each(|hy| *hy *= growth / sy);
        let along = (1.0 + dot(y, &hy)) / sy;
        for (i, row) in self.inverse.chunks_exact_mut(n).enumerate() {
            let (a, b) = (along * s[i] - hy[i], s[i]);
            for ((h, s), hy) in row.iter_mut().zip(s).zip(&hy) {
                *h = growth * *h + a * s - b * hy;
            }
        }
    }

    fn take_trial(&mut self, x: &[f64], value: f64, trials: u32) -> Option<Progress> {
        let (promise, gain) = (-dot(&self.gradient, &self.step), self.value - value);
        if gain > 0.0 && gain >= SUFFICIENT_GAIN * promise {
            self.stride = distance(x, &self.x);
            if self.is_coarse() && self.stride <= COARSE.step {
                self.differences = Differences::forward(self.resolution);
            }
            self.is_model_right = trials == 0 && (gain / promise - 0.5).abs() < MODEL_SLACK;
            self.reach = self.reach.max(REACH_GROWTH * self.stride).min(1.0);
            self.step
                .iter_mut()
                .zip(x)
                .zip(&self.x)
                .for_each(|((step, new), old)| *step = new - old);
            self.x.copy_from_slice(x);
            self.gains = [self.gains[1], self.gains[2], gain];
            (self.value, self.trials, self.iterations) = (value, None, self.iterations + 1);
            return Some(
                self.progress(self.iterations >= MAX_ITERATIONS.0 + MAX_ITERATIONS.1 * x.len()),
            );
        }
        if trials + 1 < MAX_TRIALS
            && dot(&self.step, &self.step).sqrt() > LEAST_STEP * self.resolution
        {
            let shrink = backtrack(promise, gain);
            self.step.iter_mut().for_each(|step| *step *= shrink);
            self.trials = Some(trials + 1);
            return None;
        }
        self.refine()
    }

    /// The gradient is too inexact. A central one gets one chance.
    fn refine(&mut self) -> Option<Progress> {
        self.step.fill(0.0);
        self.trials = None;
        let central = Differences::central(CENTRAL_FACTOR * self.resolution);
        std::mem::replace(&mut self.differences, central).is_central.then(|| self.progress(true))
    }

    fn is_coarse(&self) -> bool {
        self.differences == COARSE && self.resolution < COARSE.step
    }

    fn progress(&self, is_stuck: bool) -> Progress {
        // Coarse differences lead to a point beside the minimum, so gains say nothing yet.
        let gains = if self.is_coarse() { FAILED } else { self.gains.iter().sum() };
        let state = if is_stuck { State::Stuck } else { State::Running };
        Progress { spread: self.stride, range: GAIN_MARGIN * gains, state }
    }
}

/// What to shrink a step by that gained too little: to the lowest point of the parabola through
/// what is known, within safe limits.
pub(crate) fn backtrack(promise: f64, gain: f64) -> f64 {
    let lowest = 0.5 * promise / (promise - gain);
    if lowest > 0.1 { lowest.min(0.5) } else { 0.1 }
}
