//! A descent on residuals: Levenberg-Marquardt as a trust region (Moré, 1978), within the box.
//!
//! As in Powell's hybrid method (1970), each trial corrects the Jacobian by Broyden's update, so a
//! step costs one evaluation. It is measured again only when steps fail, and to be sure of the end.

use faer::{Col, ColRef, MatRef};
use serde::{Deserialize, Serialize};

use crate::linear::{Step, best_step, condensed, product};
use crate::{
    Details, Differences, FAILED, Progress, Rng, Solver, State, Told, moved, norm, norm_of,
};

/// The usual differences, and those for residuals that have only a few digits.
const FINE: Differences = Differences::forward(Differences::FINE).relative();
const COARSE: Differences = Differences::forward(Differences::COARSE);

/// A step is poor if it gains less than this share of its promise, and good if more than the second.
const POOR: f64 = 0.1;
const GOOD: f64 = 0.5;

/// The Jacobian is measured again after so many poor steps in a row.
const MAX_POOR_STEPS: u32 = 2;

/// A coordinate below this is a trace, if it may not be 0.
const TRACE: f64 = 0.1;

/// A step goes this share of the way to a bound, where a model often degenerates, unless it is this
/// near.
const APPROACH: (f64, f64) = (0.9, 1e-4);

/// A root with a coordinate below this gets up to so many more steps.
const SMALL: f64 = 1e-6;
const EXTRA_STEPS: u32 = 20;

/// A trial is bent by at most this share of its length.
const BEND: f64 = 0.3;

/// A point is a root when each equation's zero, going by its slope, is within this share of the box.
const ROOT_DISTANCE: f64 = 1e-13;

/// A slope is known well enough for that if it was just measured, or if a step this short has cut
/// the residuals to this share.
const LAST_STEP: (f64, f64) = (1e-8, 0.1);

/// At a simple root, the slopes have kept this share of their first size, and of each other's.
const SIMPLE: f64 = 1e-5;

/// A fit has converged when this share of its sum of squares is left to gain, or if it goes for the
/// last digits, the second.
const LEAST_POTENTIAL: (f64, f64) = (1e-12, 4.0 * f64::EPSILON);

/// Below this share, an updated Jacobian no longer shows the way to a minimum that isn't a root.
const STALE_POTENTIAL: f64 = 1e-3;

/// It stumbles where short steps fail that go this share of the way, with this share left to gain.
const STUMBLE: (f64, f64) = (0.03, 1e-8);

/// Progress is judged over this many steps. On the way to a root, they must cut the residuals to
/// this share.
const WINDOW: usize = 12;
const LEAST_CUT: f64 = 0.5;

/// What is left to gain is taken as this many times the model's promise, or the window's gains.
const MARGIN: f64 = 10.0;

/// It gives way after this many steps, plus so many for each variable.
const MAX_STEPS: (usize, usize) = (400, 100);

/// What to descend to.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub enum Aim {
    /// The least sum of squares. Progress is in that sum.
    Fit,
    /// A root, or failing that the least norm. Progress is in the norm.
    NearestRoot,
    /// A root, or nothing. Each equation is weighed by its slope, which sets it free of their units.
    AnyRoot,
}

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Marquardt {
    aim: Aim,
    x: Vec<f64>,
    /// Empty until the start has been evaluated.
    residuals: Vec<f64>,
    /// Column by column. It is empty when it must be measured.
    jacobian: Vec<f64>,
    /// Whether it was measured at `x`, and whether the function gave it.
    is_fresh: bool,
    is_given: bool,
    weights: Vec<f64>,
    first_slope: f64,
    difference: Differences,
    radius: f64,
    /// The point to try next.
    trial: Vec<f64>,
    /// If that has been bent, the share of the sum of squares that the straight step should have
    /// removed.
    straight_promise: Option<f64>,
    poor_steps: u32,
    /// What each step has cut the norm to, as a share.
    cuts: Vec<f64>,
    stride: f64,
    /// Whether some variable is a trace: a step to 0 has failed, or the root is just beside it.
    shuns_zero: bool,
    extra_steps: u32,
    /// Whether the Jacobian is measured after every step that is taken.
    is_eager: bool,
    least_potential: f64,
    /// What was left to gain at the last step.
    potential: f64,
    /// The steps of central differences, if they were measured, and the sum of squares' jitter.
    gauged: Option<(Vec<f64>, f64)>,
    has_stumbled: bool,
}

impl Marquardt {
    /// A descent from `start`, which gave these details if it has been evaluated. Its first step is
    /// at most `spread`.
    pub fn new(start: &[f64], details: &Details, spread: f64, aim: Aim) -> Self {
        Self {
            aim,
            x: start.to_vec(),
            // With derivatives to come, one more evaluation is far less than differences.
            residuals: if details.derivatives.is_empty() {
                details.residuals.clone()
            } else {
                Vec::new()
            },
            jacobian: Vec::new(),
            is_fresh: false,
            is_given: false,
            weights: Vec::new(),
            first_slope: 0.0,
            difference: FINE,
            radius: spread,
            trial: Vec::new(),
            straight_promise: None,
            poor_steps: 0,
            cuts: Vec::new(),
            stride: spread,
            shuns_zero: false,
            extra_steps: 0,
            is_eager: false,
            least_potential: LEAST_POTENTIAL.0,
            potential: 1.0,
            gauged: None,
            has_stumbled: false,
        }
    }

    /// With no updates of the Jacobian, for where measuring it costs about as much as a step.
    #[must_use]
    pub fn eager(self, is_eager: bool) -> Self {
        Self { is_eager, ..self }
    }

    /// With central differences of these steps, for a fit whose sum of squares jitters by this share.
    #[must_use]
    pub fn gauged(self, steps: Vec<f64>, jitter: f64) -> Self {
        let difference = Differences::central(steps.iter().copied().fold(1.0, f64::min));
        Self { gauged: Some((steps, jitter)), difference, is_eager: true, ..self }
    }

    /// Whether steps have failed that were so short that its slopes may be those of jitter.
    pub fn has_stumbled(&self) -> bool {
        self.has_stumbled
    }

    /// Has a fit that has converged go on to its last digits. It says whether it is such a fit.
    pub fn sharpen(&mut self) -> bool {
        let goes_on = self.aim == Aim::Fit
            && self.potential <= self.least_potential
            && self.least_potential > LEAST_POTENTIAL.1;
        if goes_on {
            (self.least_potential, self.is_eager) = (LEAST_POTENTIAL.1, true);
        }
        goes_on
    }

    fn jacobian(&self) -> MatRef<'_, f64> {
        MatRef::from_column_major_slice(&self.jacobian, self.residuals.len(), self.x.len())
    }

    fn slopes(&self) -> impl Iterator<Item = f64> {
        self.jacobian()
            .row_iter()
            .map(|row| norm_of((0..row.ncols()).map(|i| row[i] * self.unit(i))))
    }

    /// The length that counts as 1 along an axis. A trace is measured by its own size.
    fn unit(&self, axis: usize) -> f64 {
        if self.shuns_zero && self.x[axis] > 0.0 { (self.x[axis] / TRACE).min(1.0) } else { 1.0 }
    }

    fn weighted_norm(&self, residuals: impl Iterator<Item = f64>) -> f64 {
        norm(&residuals.zip(&self.weights).map(|(r, weight)| r * weight).collect::<Vec<_>>())
    }

    /// Moves to a point that has been evaluated, and takes its Jacobian if it came with one.
    fn arrive(&mut self, details: &Details) {
        self.residuals.clone_from(&details.residuals);
        (self.is_fresh, self.is_given) = (false, !details.derivatives.is_empty());
        if self.is_given {
            let (m, n) = (self.residuals.len(), self.x.len());
            self.adopt((0..m * n).map(|k| details.derivatives[k % m * n + k / m]).collect());
        }
    }

    fn adopt(&mut self, mut jacobian: Vec<f64>) {
        jacobian.iter_mut().filter(|slope| !slope.is_finite()).for_each(|slope| *slope = 0.0);
        (self.jacobian, self.is_fresh, self.poor_steps) = (jacobian, true, 0);
        if self.aim == Aim::AnyRoot {
            let steepest = self.slopes().fold(f64::MIN_POSITIVE, f64::max);
            self.weights = self
                .slopes()
                .map(|slope| 1.0 / if slope.is_normal() { slope } else { steepest })
                .collect();
        }
        self.weights.resize(self.residuals.len(), 1.0);
        if self.first_slope == 0.0 {
            self.first_slope = norm(&self.jacobian);
        }
    }

    fn take_differences(&mut self, told: Told) -> Option<Progress> {
        let mut jacobian = Vec::with_capacity(self.residuals.len() * self.x.len());
        for axis in 0..self.x.len() {
            jacobian.extend(self.residuals.iter().enumerate().map(|(row, r)| {
                let change = |i: usize| told.details(i).residuals.get(row).map_or(0.0, |it| it - r);
                self.difference.slope(&self.x, told, axis, change)
            }));
        }
        let unmoved = jacobian
            .chunks_exact(self.residuals.len())
            .filter(|column| column.iter().all(|&slope| slope == 0.0));
        if self.cuts.is_empty() && self.difference == FINE && 2 * unmoved.count() >= self.x.len() {
            self.difference = COARSE;
            return None;
        }
        self.adopt(jacobian);
        self.plan()
    }

    fn take_trial(&mut self, details: &Details) -> Option<Progress> {
        let step = Col::from_fn(self.x.len(), |i| self.trial[i] - self.x[i]);
        let change = product(self.jacobian(), step.as_ref());
        let step = Col::from_fn(self.x.len(), |i| step[i] / self.unit(i));
        let length = step.norm_l2();
        let predicted = || self.residuals.iter().zip(change.iter()).map(|(r, change)| r + change);
        let errors: Vec<f64> =
            predicted().zip(&details.residuals).map(|(predicted, r)| r - predicted).collect();
        let before = self.weighted_norm(self.residuals.iter().copied());
        let cut = if is_usable(details) {
            self.weighted_norm(details.residuals.iter().copied()) / before
        } else {
            FAILED
        };
        let has_hit_zero =
            self.trial.iter().zip(&self.x).any(|(&new, &old)| new == 0.0 && old > 0.0);
        if cut == FAILED && has_hit_zero && !self.shuns_zero {
            return self.shun_zero();
        }
        let straight = self.straight_promise.take();
        let promise = straight.unwrap_or(1.0 - (self.weighted_norm(predicted()) / before).powi(2));
        let ratio = if promise > 0.0 { (1.0 - cut * cut) / promise } else { 0.0 };
        if ratio < POOR && cut < FAILED && straight.is_none() && self.bend(&errors, length) {
            self.straight_promise = Some(promise);
            return None;
        }

        // A trial that went wildly wrong, or was lost in rounding, would only spoil the model.
        let updates = !self.is_given && !self.is_eager;
        if updates && cut < 1.0 / POOR && details.residuals != self.residuals {
            let steps: Vec<f64> =
                step.iter().enumerate().map(|(i, step)| step / self.unit(i)).collect();
            for (column, step) in self.jacobian.chunks_exact_mut(errors.len()).zip(steps) {
                column
                    .iter_mut()
                    .zip(&errors)
                    .for_each(|(slope, error)| *slope += error / length * (step / length));
            }
        }
        if ratio >= POOR {
            self.poor_steps = 0;
            self.radius = self.radius.max(if ratio >= GOOD { 2.0 * length } else { 0.0 }).min(1.0);
        } else {
            self.poor_steps += 1;
            self.radius = if self.is_fresh { 0.5 * length } else { 0.5 * self.radius };
        }
        self.cuts.push(cut.min(1.0));
        if cut < 1.0 {
            self.stride = length;
            std::mem::swap(&mut self.x, &mut self.trial);
            self.arrive(details);
        }
        let is_outdated = self.poor_steps >= MAX_POOR_STEPS || straight.is_some() || self.is_eager;
        if is_outdated && !self.is_fresh && !self.is_root() {
            return self.measure();
        }
        self.plan()
    }

    /// A step along a curved valley runs up its side. This leads the trial back down, as geodesic
    /// acceleration does (Transtrum and Sethna, 2012), if that cancels most of the model's `errors`.
    fn bend(&mut self, errors: &[f64], length: f64) -> bool {
        let is_wanted = self.is_fresh && self.aim != Aim::AnyRoot;
        let back = is_wanted.then(|| self.step_against(errors, &self.trial, BEND * length));
        let Some(Step { step, .. }) = back.flatten() else { return false };
        let change = product(self.jacobian(), ColRef::from_slice(&step));
        let left = self.weighted_norm(errors.iter().zip(change.iter()).map(|(a, b)| a + b));
        let is_worth_it = left < GOOD * self.weighted_norm(errors.iter().copied());
        if is_worth_it {
            self.trial = moved(&self.trial, &step).collect();
        }
        is_worth_it
    }

    /// The step from `x` that best cancels these residuals.
    fn step_against(&self, residuals: &[f64], x: &[f64], radius: f64) -> Option<Step> {
        let size = self.weighted_norm(residuals.iter().copied());
        let scale = |row: usize| self.weights[row] / if size > 0.0 { size } else { 1.0 };
        let (m, jacobian) = (residuals.len(), self.jacobian());
        let scaled = condensed(m, x.len() + 1, |row, axis| match axis < x.len() {
            true => jacobian[(row, axis)] * scale(row) * self.unit(axis),
            false => residuals[row] * scale(row),
        });
        let rooms = |axis: usize| {
            let down = if self.shuns_zero { APPROACH.0 * x[axis] } else { room(x[axis]) };
            [down, room(1.0 - x[axis])].map(|room| room / self.unit(axis))
        };
        let mut best = best_step(scaled.subcols(0, x.len()), scaled.col(x.len()), rooms, radius)?;
        best.step.iter_mut().enumerate().for_each(|(axis, step)| *step *= self.unit(axis));
        Some(best)
    }

    /// Measures traces by their own size from here on, and weighs the equations anew.
    fn shun_zero(&mut self) -> Option<Progress> {
        (self.shuns_zero, self.radius) = (true, self.radius.max(TRACE / 2.0));
        self.cuts.clear();
        let jacobian = std::mem::take(&mut self.jacobian);
        self.is_given.then(|| {
            self.adopt(jacobian);
            self.plan()
        })?
    }

    fn measure(&mut self) -> Option<Progress> {
        self.jacobian.clear();
        None
    }

    fn is_root(&self) -> bool {
        let has_just_cut =
            self.stride <= LAST_STEP.0 && self.cuts.last().is_some_and(|&cut| cut <= LAST_STEP.1);
        self.aim != Aim::Fit
            && ((self.is_fresh && self.poor_steps == 0) || has_just_cut)
            && self.is_within(ROOT_DISTANCE)
    }

    /// Whether each equation's zero is within this distance, going by its slope.
    fn is_within(&self, distance: f64) -> bool {
        self.residuals.iter().zip(self.slopes()).all(|(r, slope)| r.abs() <= distance * slope)
    }

    /// Chooses the next trial, or ends.
    fn plan(&mut self) -> Option<Progress> {
        let Some(Step { step, full_length, potential, conditioning }) =
            self.step_against(&self.residuals, &self.x, self.radius)
        else {
            return Some(self.progress(self.stride, 1.0, State::Stuck));
        };
        // A coordinate near 0 has more digits to give than the box has.
        let is_unsure = |(x, step): (&f64, &f64)| *x < SMALL && step.abs() > FINE.step * x;
        let is_gaining = self.cuts.last().is_some_and(|&cut| cut < GOOD)
            && self.x.iter().zip(&step).any(is_unsure);
        let is_trace = |(&x, &step): (&f64, &f64)| 0.0 < x && x < SMALL && step > -GOOD * x;
        if self.is_root() && !self.shuns_zero && self.x.iter().zip(&step).any(is_trace) {
            return self.shun_zero();
        }
        self.extra_steps += u32::from(is_gaining && self.is_root());
        if self.is_root() && !(is_gaining && self.extra_steps <= EXTRA_STEPS) {
            let is_simple =
                conditioning >= SIMPLE && norm(&self.jacobian) >= SIMPLE * self.first_slope;
            // An update after a long step can give an equation a steep slope that it doesn't have.
            if !is_simple && !self.is_fresh {
                return self.measure();
            }
            return Some(self.progress(full_length, 0.0, State::Root { is_simple }));
        }
        self.trial = moved(&self.x, &step).collect();
        let is_still =
            norm_of((0..self.x.len()).map(|i| (self.trial[i] - self.x[i]) / self.unit(i)))
                <= f64::EPSILON
                && !is_gaining;
        let has_arrived = potential <= self.least_potential || is_still;
        self.potential = potential;
        self.has_stumbled |= self.is_fresh
            && self.poor_steps > 0
            && self.radius < COARSE.step.min(STUMBLE.0 * full_length)
            && potential > STUMBLE.1;
        if !self.is_fresh && (has_arrived || potential <= STALE_POTENTIAL) {
            return self.measure();
        }
        let recent = self.cuts.last_chunk::<WINDOW>().map_or(0.0, |cuts| cuts.iter().product());
        // Steps far shorter than a difference's fail only where the differences are wrong.
        let is_lost = self.is_fresh
            && self.poor_steps > MAX_POOR_STEPS
            && self.radius < self.difference.step.min(0.01 * full_length);
        if is_lost && self.difference == FINE && !self.is_given && potential > STALE_POTENTIAL {
            (self.difference, self.radius) = (COARSE, full_length.min(1.0 / POOR * COARSE.step));
            self.cuts.clear();
            return self.measure();
        }
        if let Some((_, jitter)) = self.gauged {
            let enough = if self.poor_steps > MAX_POOR_STEPS { jitter } else { jitter / MARGIN };
            if self.is_fresh && potential <= enough.max(self.least_potential) {
                let left = potential * norm(&self.residuals).powi(2);
                return Some(Progress {
                    spread: full_length,
                    range: left,
                    state: State::Exhausted,
                });
            }
        }
        let has_failed = self.aim == Aim::AnyRoot && recent > LEAST_CUT;
        let is_over = has_arrived
            || is_lost
            || has_failed
            || self.cuts.len() >= MAX_STEPS.0 + MAX_STEPS.1 * self.x.len();
        let left = if self.is_fresh { potential } else { 1.0 }.min(MARGIN * (1.0 - recent));
        let state = match () {
            () if !is_over => State::Running,
            // So near a root, only the want of digits can have stopped it.
            () if self.aim != Aim::Fit && self.is_within(FINE.step) => State::Exhausted,
            () if self.least_potential < LEAST_POTENTIAL.0 && potential <= LEAST_POTENTIAL.0 => {
                State::Exhausted
            }
            () => State::Stuck,
        };
        Some(self.progress(
            full_length.min(self.stride.max(self.radius)),
            if has_failed { 0.0 } else { left },
            state,
        ))
    }

    /// With this `share` of the sum of squares left to gain.
    fn progress(&self, spread: f64, share: f64, state: State) -> Progress {
        let norm = norm(&self.residuals);
        Progress {
            spread,
            range: MARGIN * share * if self.aim == Aim::Fit { norm * norm } else { norm },
            state,
        }
    }
}

fn room(gap: f64) -> f64 {
    if gap <= APPROACH.1 { gap } else { APPROACH.0 * gap }
}

fn is_usable(details: &Details) -> bool {
    !details.residuals.is_empty() && details.residuals.iter().all(|r| r.is_finite())
}

impl Solver for Marquardt {
    fn ask(&mut self, _: &mut Rng, points: &mut Vec<f64>) {
        if self.residuals.is_empty() {
            points.extend(&self.x);
        } else if self.jacobian.is_empty() {
            match &self.gauged {
                None => self.difference.ask(&self.x, points),
                Some((steps, _)) => (0..steps.len()).for_each(|axis| {
                    Differences::central(steps[axis]).ask_along(&self.x, axis, points);
                }),
            }
        } else {
            points.extend(&self.trial);
        }
    }

    fn tell(&mut self, told: Told) -> Option<Progress> {
        if !self.jacobian.is_empty() {
            self.take_trial(told.details(0))
        } else if !self.residuals.is_empty() {
            self.take_differences(told)
        } else if is_usable(told.details(0)) {
            self.arrive(told.details(0));
            self.is_given.then(|| self.plan())?
        } else {
            Some(Progress { spread: self.radius, range: FAILED, state: State::Stuck })
        }
    }

    fn centre(&self) -> &[f64] {
        &self.x
    }

    fn ends_by_itself(&self) -> bool {
        true
    }
}
