//! CMA-ES on an adaptive augmented Lagrangian (Atamna, Auger and Hansen, 2016; Dufossé and Hansen,
//! 2021), for rough problems.
//!
//! The papers evaluate the mean of each generation. Here the average of its better half stands in.

use cmaes_core::Backend;
use serde::{Deserialize, Serialize};

use super::{Incumbent, Point, extent};
use crate::{Evolution, FAILED, Progress, Rng, Solver, Told, norm};

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub struct Lagrangian<B> {
    evolution: Evolution<B>,
    terms: Vec<Term>,
    /// The value at the last mean.
    value: f64,
    incumbent: Option<Incumbent>,
}

/// One constraint's part of the augmented Lagrangian.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Term {
    is_equality: bool,
    multiplier: f64,
    /// It is 0 until the constraint has been violated.
    penalty: f64,
    /// The constraint at the last mean.
    level: f64,
}

impl Term {
    fn is_active(&self, level: f64) -> bool {
        self.penalty > 0.0 && (self.is_equality || self.multiplier + self.penalty * level > 0.0)
    }

    fn cost(&self, level: f64) -> f64 {
        if self.penalty == 0.0 {
            return 0.0;
        }
        let level = if self.is_active(level) { level } else { -self.multiplier / self.penalty };
        level * (self.multiplier + 0.5 * self.penalty * level)
    }
}

impl<B: Backend> Lagrangian<B> {
    /// A descent from `start`, whose first steps have the length `spread`.
    pub fn new(start: &[f64], spread: f64, is_rugged: bool, rng: &mut Rng) -> Self {
        let evolution = Evolution::new(start, spread, is_rugged, rng);
        Self { evolution, terms: Vec::new(), value: FAILED, incumbent: None }
    }

    /// The best feasible sample so far.
    pub fn incumbent(&self) -> Option<&Incumbent> {
        self.incumbent.as_ref()
    }

    fn cost(&self, levels: &[f64]) -> f64 {
        self.terms.iter().zip(levels).map(|(term, &level)| term.cost(level)).sum()
    }
}

fn deviation(values: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    norm(&values.iter().map(|v| v - mean).collect::<Vec<_>>()) / (values.len().max(1) as f64).sqrt()
}

impl<B: Backend> Solver for Lagrangian<B> {
    fn centre(&self) -> &[f64] {
        self.evolution.centre()
    }

    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        self.evolution.ask(rng, points);
    }

    fn tell(&mut self, told: Told) -> Option<Progress> {
        let n = self.centre().len() as f64;
        let points: Vec<Point> =
            (0..told.values.len()).map(|i| Point::from_told(told, i)).collect();
        let levels: Vec<Vec<f64>> = points.iter().map(Point::constraints).collect();
        for (point, levels) in points.iter().zip(&levels) {
            if levels.len() > self.terms.len() {
                let first = point.details.inequalities.len();
                let term = |i| Term { is_equality: i >= first, ..Term::default() };
                self.terms = (0..levels.len()).map(term).collect();
            }
        }
        let mut usable: Vec<usize> = (0..points.len())
            .filter(|&k| points[k].is_usable() && levels[k].len() == self.terms.len())
            .collect();
        for point in usable.iter().map(|&k| &points[k]) {
            let is_feasible =
                point.meets_inequalities() && extent(&point.details.equalities) == 0.0;
            if is_feasible && point.value < self.incumbent.as_ref().map_or(FAILED, |i| i.value) {
                self.incumbent = Some(point.to_incumbent());
            }
        }
        let finite: Vec<f64> = told.values.iter().copied().filter(|&v| v < FAILED).collect();
        let unit = Some(deviation(&finite)).filter(|&d| d > 0.0).unwrap_or(1.0);
        let worst = finite.iter().copied().reduce(f64::max).unwrap_or(0.0);
        for (i, term) in self.terms.iter_mut().enumerate().filter(|(_, t)| t.penalty == 0.0) {
            let column: Vec<f64> = usable.iter().map(|&k| levels[k][i]).collect();
            if column.iter().any(|&c| c > 0.0 || term.is_equality && c < 0.0) {
                let size = extent(&column);
                term.penalty = unit / size / deviation(&column).max(1e-3 * size);
            }
        }
        let mut merits = vec![FAILED; points.len()];
        usable.iter().for_each(|&k| merits[k] = points[k].value.min(worst) + self.cost(&levels[k]));
        usable.sort_by(|&a, &b| merits[a].total_cmp(&merits[b]));
        usable.truncate(usable.len().div_ceil(2));
        if !usable.is_empty() {
            let mean = |of: &dyn Fn(usize) -> f64| {
                usable.iter().map(|&k| of(k)).sum::<f64>() / usable.len() as f64
            };
            let value = mean(&|k| points[k].value.min(worst));
            let now: Vec<f64> = (0..self.terms.len()).map(|i| mean(&|k| levels[k][i])).collect();
            let before: Vec<f64> = self.terms.iter().map(|term| term.level).collect();
            let change = (value + self.cost(&now) - self.value - self.cost(&before)).abs();
            let chi = 2f64.powf(1.0 / n.sqrt());
            for (term, level) in self.terms.iter_mut().zip(now) {
                let is_active = term.is_active(level);
                term.multiplier += term.penalty * level / 5.0;
                if !term.is_equality {
                    term.multiplier = term.multiplier.max(0.0);
                }
                if is_active {
                    let is_weak = term.penalty * level * level < 10.0 * change / n
                        || 5.0 * (level - term.level).abs() < term.level.abs();
                    term.penalty *= if is_weak { chi.powf(0.25) } else { 1.0 / chi };
                }
                term.level = level;
            }
            self.value = value;
        }
        self.evolution.tell(Told { values: &merits, details: &[], ..told })
    }
}
