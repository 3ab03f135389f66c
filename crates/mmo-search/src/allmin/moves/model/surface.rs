//! The model as one surface to go down: the value or the residuals, and a penalty for constraints.
//!
//! Its heights are free of the function's units. Values that span decades are first warped, by as
//! much as makes them likeliest (Snelson, Rasmussen and Ghahramani, 2004).

use faer::Mat;
use mmo_descent::{Details, Lbfgs, Solver, State, Told, norm};

use super::kernel::Kernel;
use super::kriging::{Basis, Fit};
use super::sample::{Point, Sample, nearest};
use crate::{FAILED, Rng};

/// A warp is ln(1 + height / knee). These knees, in typical heights, tame high walls.
const KNEES: [f64; 4] = [10.0, 2.0, 0.4, 0.08];

/// And these, in greatest heights, leave all as it is, or widen wells that are deep and narrow.
const TOP_KNEES: [f64; 3] = [1e9, -1.3, -1.05];

/// A warp must be likelier by this share of its Jacobian's logarithm. Otherwise the points that
/// gather at a minimum would call for warps that make a spike of it.
const RELUCTANCE: f64 = 0.2;

/// Heights are cut off at this many times a typical one, so that their squares don't overflow.
const CEILING: f64 = 1e100;

/// The weight of a constraint's squared violation. A real descent finishes, so it needn't be exact.
const PENALTY: f64 = 100.0;

/// A descent of the surface has this first step, and ends at this one or after so many.
const STEPS: (f64, f64) = (0.02, 2e-5);
const MAX_STEPS: usize = 60;

/// It also ends this near to a minimum that is already known.
pub(super) const SAME: f64 = 0.01;

/// How an output counts in the height.
#[derive(Clone, Copy)]
enum Term {
    Plain,
    Square,
    /// Its square, if it is positive.
    Excess,
}

impl Term {
    /// What it adds, and the derivative of that.
    fn of(self, output: f64) -> (f64, f64) {
        match self {
            Self::Plain => (output, 1.0),
            Self::Excess if output <= 0.0 => (0.0, 0.0),
            Self::Square | Self::Excess => (output * output, 2.0 * output),
        }
    }
}

/// A place, with the model's height there and the standard error of that.
pub(super) struct Guess {
    pub(super) x: Vec<f64>,
    pub(super) height: f64,
    pub(super) error: f64,
}

/// For each point, in typical heights: the error of the model without it, and that of a constant.
pub(super) struct Errors {
    pub(super) own: Vec<f64>,
    pub(super) constant: Vec<f64>,
}

pub(super) struct Surface {
    basis: Basis,
    fit: Fit,
    terms: Vec<Term>,
    /// What the sample's points gave, with a column for each term, and their heights.
    outputs: Mat<f64>,
    pub(super) heights: Vec<f64>,
}

impl Surface {
    /// `None` if the sample shows no relief.
    pub(super) fn new(sample: &Sample, kernel: Kernel) -> Option<Self> {
        let points = &sample.points;
        let places: Vec<&[f64]> = points.iter().map(|point| &point.x[..]).collect();
        let basis = Basis::new(&places, kernel)?;
        let columns = columns(points, &basis)?;
        let outputs = Mat::from_fn(points.len(), columns.len(), |i, k| columns[k].1[i]);
        let height = |i: usize| columns.iter().map(|(term, column)| term.of(column[i]).0).sum();
        Some(Self {
            fit: basis.fit(outputs.as_ref()),
            terms: columns.iter().map(|(term, _)| *term).collect(),
            heights: (0..points.len()).map(height).collect(),
            basis,
            outputs,
        })
    }

    fn height(&self, outputs: &[f64]) -> f64 {
        self.terms.iter().zip(outputs).map(|(term, &output)| term.of(output).0).sum()
    }

    pub(super) fn guesses(&self, places: Vec<Vec<f64>>) -> Vec<Guess> {
        if places.is_empty() {
            return Vec::new();
        }
        let predictions = self.basis.predict(&self.fit, &places);
        let guess = |(x, (outputs, doubt)): (Vec<f64>, (Vec<f64>, f64))| {
            let parts = self.terms.iter().zip(&outputs).zip(&self.fit.deviations);
            let variance: f64 = parts.map(|((term, &y), sd)| (term.of(y).1 * sd).powi(2)).sum();
            Guess { x, height: self.height(&outputs), error: doubt * variance.sqrt() }
        };
        places.into_iter().zip(predictions).map(guess).collect()
    }

    /// The minimum below `start`, unless it is one of those that are `known`.
    pub(super) fn descend(
        &self,
        start: &[f64],
        known: &[Vec<f64>],
        rng: &mut Rng,
    ) -> Option<Vec<f64>> {
        let (mut solver, mut x) = (Lbfgs::new(start, STEPS.0), Vec::new());
        let mix = |k: usize, output: f64| self.terms[k].of(output).1;
        for _ in 0..MAX_STEPS {
            x.clear();
            solver.ask(rng, &mut x);
            let (outputs, derivatives) = self.basis.slope(&self.fit, &x, mix);
            let details = [Details { derivatives, ..Details::default() }];
            let told = Told { points: &x, values: &[self.height(&outputs)], details: &details };
            let progress = solver.tell(told);
            if nearest(known, solver.centre()).1 < SAME {
                return None;
            } else if progress.is_some_and(|p| p.state != State::Running || p.spread < STEPS.1) {
                break;
            }
        }
        Some(solver.centre().to_vec())
    }

    /// A likelier kernel, and the errors with this one.
    pub(super) fn review(&self) -> (Kernel, Errors) {
        let (kernel, errors) = self.basis.tune(&self.fit);
        let count = self.heights.len();
        let sizes: Vec<f64> = self.outputs.col_iter().map(|y| y.norm_l1() / count as f64).collect();
        let (mut own, mut constant) = (vec![0.0; count], vec![0.0; count]);
        for (k, outputs) in self.outputs.col_iter().enumerate().filter(|(k, _)| sizes[*k] > 0.0) {
            let mean = outputs.sum() / count as f64;
            let weight = 1.0 / (sizes[k].max(1.0) * sizes.len() as f64);
            for i in 0..count {
                own[i] += weight * errors[(i, k)].abs();
                constant[i] += weight * (outputs[i] - mean).abs();
            }
        }
        (kernel, Errors { own, constant })
    }
}

/// The outputs to model, each scaled so that the objective's typical height is 1.
fn columns(points: &[Point], basis: &Basis) -> Option<Vec<(Term, Vec<f64>)>> {
    let mut columns = Vec::new();
    let Details { residuals, inequalities, equalities, .. } = &points.first()?.details;
    let column = |of: &dyn Fn(&Details) -> f64| -> Vec<f64> {
        points.iter().map(|point| of(&point.details)).collect()
    };
    let scaled = |column: Vec<f64>, size: f64| -> Vec<f64> {
        column.iter().map(|y| (y / size).clamp(-CEILING.sqrt(), CEILING.sqrt())).collect()
    };
    if residuals.is_empty() {
        columns.push((Term::Plain, warped(points, basis)?));
    } else {
        let size = typical(&column(&|details| norm(&details.residuals)))?;
        let residual = |k| (Term::Square, scaled(column(&|details| details.residuals[k]), size));
        columns.extend((0..residuals.len()).map(residual));
    }
    let excesses = (0..inequalities.len()).map(|k| (Term::Excess, column(&|d| d.inequalities[k])));
    let misses = (0..equalities.len()).map(|k| (Term::Square, column(&|d| d.equalities[k])));
    for (term, column) in excesses.chain(misses) {
        let size = typical(&column).unwrap_or(1.0);
        columns.push((term, scaled(column, size / PENALTY.sqrt())));
    }
    Some(columns)
}

/// The heights of the values above the lowest, by the likeliest warp.
fn warped(points: &[Point], basis: &Basis) -> Option<Vec<f64>> {
    let least = points.iter().map(|point| point.value).fold(FAILED, f64::min);
    let heights: Vec<f64> = points.iter().map(|point| point.value / 2.0 - least / 2.0).collect();
    let size = typical(&heights)?;
    let heights: Vec<f64> = heights.iter().map(|height| (height / size).min(CEILING)).collect();
    let top = heights.iter().copied().fold(0.0, f64::max);
    let knees = [&KNEES[..], &TOP_KNEES.map(|knee| knee * top)].concat();
    let warps =
        Mat::from_fn(heights.len(), knees.len(), |i, k| knees[k] * (heights[i] / knees[k]).ln_1p());
    let deviations = basis.fit(warps.as_ref()).deviations;
    let surprise = |k: usize| {
        let shrinkage = warps.col(k).sum() / knees[k];
        heights.len() as f64 * deviations[k].ln() + shrinkage + RELUCTANCE * shrinkage.abs()
    };
    let best = (0..knees.len()).min_by(|&a, &b| surprise(a).total_cmp(&surprise(b)))?;
    let size = typical(warps.col_as_slice(best))?;
    Some(warps.col(best).iter().map(|height| height / size).collect())
}

/// The upper quartile of the sizes that aren't 0. The median would sink as points gather at minima.
fn typical(numbers: &[f64]) -> Option<f64> {
    let mut sizes: Vec<f64> = numbers.iter().map(|y| y.abs()).filter(|y| y.is_normal()).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.get(3 * sizes.len() / 4).copied()
}
