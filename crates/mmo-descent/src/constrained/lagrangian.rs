//! CMA-ES on an adaptive augmented Lagrangian (Atamna, Auger and Hansen, 2016; Dufossé and Hansen,
//! 2021), for rough problems.
//!
//! The papers evaluate the mean of each generation. Here the average of its better half stands in.
//! And the inequalities are moved in by a share of their scatter, which vanishes with the steps, as
//! a mean that sits on many of them at once has hardly a feasible sample.

use cmaes_core::Backend;
use serde::{Deserialize, Serialize};

use super::{Incumbent, Point, extent};
use crate::{Evolution, FAILED, Progress, Rng, Solver, State, Told, last_digits, norm};

/// It ends after so many generations with no record, about as CMA-ES does, or at steps that are
/// lost in rounding.
const PATIENCE: u32 = 150;
const LEAST_SPREAD: f64 = 4.0 * f64::EPSILON;

/// Inequalities are moved in by this share of their scatter. With none, corners are hardly ever
/// sampled, and more slows the descent.
const MARGIN: f64 = 0.4;

/// A generation has this weight in the scatter, as its few samples alone would make the margin jump.
const SCATTER_RATE: f64 = 0.3;

/// A first penalty takes the scatter as at least this share of the violation.
const LEAST_SCATTER: f64 = 1e-3;

/// The papers' d_γ, which damps the multipliers, and their k₁ and k₂, which say when a penalty is
/// too weak. k₁ is twice theirs, with which descents into sharp corners ended early.
const DAMPING: f64 = 5.0;
const K1: f64 = 20.0;
const K2: f64 = 5.0;

/// A mean that rests so many scatters from an active constraint would converge before the multiplier
/// does. The penalty then grows by up to the second factor in a generation.
const LAG: (f64, f64) = (2.0, 2.0);

/// The state of a descent. It ends `Stuck` if it has no incumbent.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub struct Lagrangian<B> {
    evolution: Evolution<B>,
    terms: Vec<Term>,
    /// The value at the last mean, once any value has been seen.
    value: Option<f64>,
    incumbent: Option<Incumbent>,
    /// The last record of short steps, and the generations since that or a new incumbent.
    least_spread: f64,
    idle_generations: u32,
}

/// One constraint's part of the augmented Lagrangian. It is all in the constraint's own `unit`.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Term {
    is_equality: bool,
    /// Its size when it was first violated, and 0 until then.
    unit: f64,
    multiplier: f64,
    penalty: f64,
    /// Its standard deviation in recent generations.
    scatter: f64,
    /// Its level at the last mean.
    level: f64,
}

impl Term {
    /// Takes the constraint at each sample, and the scatter of their values.
    fn observe(&mut self, samples: &[f64], value_scatter: f64) {
        if self.unit > 0.0 {
            self.scatter += SCATTER_RATE * (deviation(samples) / self.unit - self.scatter);
        } else if samples.iter().any(|&c| c > 0.0 || (self.is_equality && c < 0.0)) {
            self.unit = extent(samples);
            self.scatter = deviation(samples) / self.unit;
            self.penalty = value_scatter / self.scatter.max(LEAST_SCATTER);
        }
    }

    fn level(&self, constraint: f64) -> f64 {
        let margin = if self.is_equality { 0.0 } else { MARGIN * self.scatter };
        if self.unit > 0.0 { constraint / self.unit + margin } else { 0.0 }
    }

    fn is_active(&self, level: f64) -> bool {
        self.is_equality || self.multiplier + self.penalty * level >= 0.0
    }

    fn cost(&self, level: f64) -> f64 {
        let level = if self.is_active(level) { level } else { -self.multiplier / self.penalty };
        level * (self.multiplier + 0.5 * self.penalty * level)
    }

    /// Takes its level at the new mean, and what the merit has changed by since the last.
    fn adapt(&mut self, level: f64, change: f64, n: f64) {
        let factor = self.penalty_factor(level, change, n);
        self.multiplier += self.penalty * level / DAMPING;
        if !self.is_equality {
            self.multiplier = self.multiplier.max(0.0);
        }
        (self.penalty, self.level) = (factor * self.penalty, level);
    }

    fn penalty_factor(&self, level: f64, change: f64, n: f64) -> f64 {
        if !self.is_active(level + self.scatter) {
            return 1.0;
        }
        let chi = (1.0 / n.sqrt()).exp2();
        let (growth, shift) = (chi.powf(0.25), (level - self.level).abs());
        let lag = level.abs() / (LAG.0 * self.scatter);
        if (self.is_equality || self.multiplier > 0.0) && shift < self.scatter && lag > 1.0 {
            return lag.clamp(growth, LAG.1);
        }
        let is_stalled = self.is_active(level) && K2 * shift < self.level.abs();
        let is_weak = self.penalty * level * level < K1 * change / n;
        if is_weak || is_stalled { growth } else { 1.0 / chi }
    }
}

impl<B: Backend> Lagrangian<B> {
    /// A descent from `start`, whose first steps have the length `spread`.
    pub fn new(start: &[f64], spread: f64, crowd: usize, rng: &mut Rng) -> Self {
        let evolution = Evolution::new(start, spread, crowd, rng);
        Self {
            evolution,
            terms: Vec::new(),
            value: None,
            incumbent: None,
            least_spread: spread,
            idle_generations: 0,
        }
    }

    /// The best feasible sample so far.
    pub fn incumbent(&self) -> Option<&Incumbent> {
        self.incumbent.as_ref()
    }

    /// The samples that can be ranked, with their places in `told`.
    fn usable_samples(&mut self, told: Told) -> Vec<(usize, Point)> {
        let points = (0..told.values.len()).map(|k| (k, Point::from_told(told, k)));
        let mut samples: Vec<_> = points
            .filter(|(_, p)| p.is_usable() && (p.value < FAILED || !p.meets_inequalities()))
            .collect();
        for (_, point) in &samples {
            let (count, first) = (point.constraints().len(), point.details.inequalities.len());
            // Terms that were weighed before any value was seen are in no unit at all.
            if count > self.terms.len() || (self.value.is_none() && point.value < FAILED) {
                let term = |i| Term { is_equality: i >= first, ..Term::default() };
                self.terms = (0..count).map(term).collect();
            }
        }
        samples.retain(|(_, point)| point.constraints().len() == self.terms.len());
        samples
    }

    fn note_incumbent(&mut self, point: &Point) {
        let is_feasible = point.meets_inequalities() && extent(&point.details.equalities) == 0.0;
        if is_feasible && point.value < self.incumbent.as_ref().map_or(FAILED, |best| best.value) {
            (self.incumbent, self.idle_generations) = (Some(point.to_incumbent()), 0);
        }
    }

    fn merit(&self, value: f64, levels: &[f64]) -> f64 {
        let merit = value + self.terms.iter().zip(levels).map(|(t, &l)| t.cost(l)).sum::<f64>();
        if merit.is_finite() { merit } else { FAILED }
    }

    /// Gives each sample's merit, and then adapts the terms.
    fn rank(&mut self, samples: &[&Point]) -> Vec<f64> {
        let known: Vec<f64> = samples.iter().map(|p| p.value).filter(|&v| v < FAILED).collect();
        // Where an inequality bars the function, the worst value stands in.
        let worst = known.iter().copied().reduce(f64::max).or(self.value);
        let values: Vec<f64> = samples.iter().map(|p| p.value.min(worst.unwrap_or(0.0))).collect();
        let scatters = [deviation(&values), worst.unwrap_or(0.0).abs()];
        let value_scatter = scatters.into_iter().find(|&s| s > 0.0).unwrap_or(1.0);

        let mut levels: Vec<Vec<f64>> = samples.iter().map(|point| point.constraints()).collect();
        for (i, term) in self.terms.iter_mut().enumerate() {
            term.observe(&levels.iter().map(|row| row[i]).collect::<Vec<_>>(), value_scatter);
            levels.iter_mut().for_each(|row| row[i] = term.level(row[i]));
        }
        let merits: Vec<f64> = values.iter().zip(&levels).map(|(&v, l)| self.merit(v, l)).collect();

        let mut better: Vec<usize> = (0..samples.len()).collect();
        better.sort_by(|&a, &b| merits[a].total_cmp(&merits[b]));
        better.truncate(samples.len().div_ceil(2));
        let value = mean(better.iter().map(|&k| values[k]));
        let level = |i: usize| mean(better.iter().map(|&k| levels[k][i]));
        self.adapt(value, (0..self.terms.len()).map(level).collect());
        self.value = worst.map(|_| value);
        merits
    }

    /// CMA-ES stops when its values set no more records. But merits rise as the multipliers do, so
    /// it goes on while they still differ, and the steps or the incumbent set records instead.
    fn judge(&mut self, Progress { spread, range, state }: Progress) -> State {
        self.idle_generations += 1;
        if spread < 0.5 * self.least_spread {
            (self.least_spread, self.idle_generations) = (spread, 0);
        }
        let is_live = self.idle_generations < PATIENCE
            && spread > LEAST_SPREAD
            && range > last_digits(self.value.unwrap_or(0.0));
        match state {
            State::Exhausted if is_live => State::Running,
            State::Exhausted if self.incumbent.is_none() => State::Stuck,
            state => state,
        }
    }

    /// Takes the value and the levels at the new mean.
    fn adapt(&mut self, value: f64, levels: Vec<f64>) {
        let before: Vec<f64> = self.terms.iter().map(|term| term.level).collect();
        let change = self.merit(value, &levels) - self.merit(self.value.unwrap_or(value), &before);
        let n = self.centre().len() as f64;
        for (term, level) in self.terms.iter_mut().zip(levels) {
            term.adapt(level, change.abs(), n);
        }
    }
}

impl<B: Backend> Solver for Lagrangian<B> {
    fn centre(&self) -> &[f64] {
        self.evolution.centre()
    }

    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        self.evolution.ask(rng, points);
    }

    fn tell(&mut self, told: Told) -> Option<Progress> {
        let samples = self.usable_samples(told);
        samples.iter().for_each(|(_, point)| self.note_incumbent(point));
        let mut merits = vec![FAILED; told.values.len()];
        if !samples.is_empty() {
            let ranked = self.rank(&samples.iter().map(|(_, point)| point).collect::<Vec<_>>());
            samples.iter().zip(ranked).for_each(|(&(k, _), merit)| merits[k] = merit);
        }
        let mut progress = self.evolution.tell(Told { values: &merits, details: &[], ..told })?;
        progress.state = self.judge(progress);
        Some(progress)
    }
}

fn mean(values: impl ExactSizeIterator<Item = f64>) -> f64 {
    let count = values.len() as f64;
    values.sum::<f64>() / count
}

fn deviation(values: &[f64]) -> f64 {
    // Differences from the first are exactly 0 if all are equal, which those from the mean aren't.
    let centre = mean(values.iter().map(|v| v - values[0]));
    let offsets: Vec<f64> = values.iter().map(|v| v - values[0] - centre).collect();
    norm(&offsets) / (values.len() as f64).sqrt()
}
