//! What a scientist asks of a fit: its standard errors, and the variables that the data can't tell
//! apart (Bates and Watts, 1988, ch. 2 and 6).

use faer::{Mat, MatRef};
use mmo_descent::{Compass, Told, condensed, slope};
use niching::distance;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::FAILED;

/// A fit is as good as the best if it is in the best one's confidence region at this level.
const CONFIDENCE: f64 = 0.95;

/// With columns of one length, a singular value under this is the error of the differences.
const RANK_LIMIT: f64 = 3e-8;

/// A variable takes part in a direction that has no effect if it has this share of its square.
const INVOLVED: f64 = 1e-4;

/// How firmly the data fix each variable.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Sensitivity {
    /// The root of each diagonal entry of (JᵀJ)⁻¹.
    deviations: Vec<f64>,
    rank: usize,
    pub(crate) confounded: Vec<Vec<usize>>,
}

impl Sensitivity {
    /// From a compass poll around `x`, where the function gave `residuals`. It has all that central
    /// differences need.
    pub(crate) fn from_poll(x: &[f64], residuals: &[f64], told: Told) -> Option<Self> {
        let (m, n) = (Some(residuals.len()).filter(|&m| m > 0)?, x.len());
        let probes = |axis: usize| -> Vec<usize> {
            let is_moved = |i: usize| (told.point(i)[axis] - x[axis]).abs() > Compass::STEP / 2.0;
            (0..told.values.len()).filter(|&i| is_moved(i) && told.values[i] < FAILED).collect()
        };
        let probes: Vec<Vec<usize>> = (0..n).map(probes).collect();
        let jacobian = condensed(m, n, |row, axis| {
            let change = |i: usize| told.details(i).residuals[row] - residuals[row];
            slope(probes[axis].iter().map(|&i| (told.point(i)[axis] - x[axis], change(i))))
        });
        Self::new(jacobian, Mat::identity(n, n).as_ref())
    }

    /// From the exact Jacobian along some `axes` of `dim`, row by row.
    pub(crate) fn exact(jacobian: &[f64], axes: &[usize], dim: usize) -> Option<Self> {
        let n = axes.len();
        let jacobian =
            condensed(jacobian.len().checked_div(n)?, n, |row, axis| jacobian[row * n + axis]);
        let mut exact = Self::new(jacobian, Mat::identity(n, n).as_ref())?;
        exact.embed(&axes.iter().map(|&axis| (axis, 1.0)).collect::<Vec<_>>(), dim);
        Some(exact)
    }

    /// From a step each way along each of the `directions` that constraints leave free.
    pub(crate) fn along(directions: &[f64], dim: usize, told: Told) -> Option<Self> {
        let count = directions.len() / dim;
        if count == 0 {
            return Some(Self { deviations: vec![0.0; dim], rank: 0, confounded: Vec::new() });
        }
        let residuals = |i: usize| &told.details(i).residuals;
        let m = Some(residuals(0).len())
            .filter(|&m| (0..2 * count).all(|i| m > 0 && residuals(i).len() == m))?;
        let jacobian = condensed(m, count, |row, k| {
            (residuals(2 * k)[row] - residuals(2 * k + 1)[row])
                / distance(told.point(2 * k), told.point(2 * k + 1))
        });
        Self::new(jacobian, MatRef::from_column_major_slice(directions, dim, count))
    }

    /// From the Jacobian along the orthonormal columns of `basis`.
    fn new(mut jacobian: Mat<f64>, basis: MatRef<f64>) -> Option<Self> {
        let (n, free) = basis.shape();
        let lengths: Vec<f64> = jacobian
            .col_iter()
            .map(|column| column.norm_l2().max(f64::MIN_POSITIVE.sqrt()))
            .collect();
        for (column, length) in jacobian.col_iter_mut().zip(&lengths) {
            column.iter_mut().for_each(|slope| *slope /= length);
        }
        let svd = Some(jacobian).filter(|jacobian| jacobian.is_all_finite())?.thin_svd().ok()?;
        let sigma: Vec<f64> =
            svd.S().column_vector().iter().copied().take_while(|&s| s > RANK_LIMIT).collect();
        let seen = svd.V().subcols(0, sigma.len());
        // The projection onto the directions that have no effect.
        let unseen = basis
            * (Mat::<f64>::identity(free, free) - seen * seen.transpose())
            * basis.transpose();
        let is_free = |i: usize| unseen[(i, i)] > INVOLVED;

        let mut confounded: Vec<Vec<usize>> = Vec::new();
        for i in (0..n).filter(|&i| is_free(i)) {
            let linked = confounded
                .extract_if(.., |group| group.iter().any(|&j| unseen[(i, j)].abs() > INVOLVED));
            let mut group: Vec<usize> = linked.flatten().chain([i]).collect();
            group.sort_unstable();
            confounded.push(group);
        }
        let root =
            basis * Mat::from_fn(free, sigma.len(), |j, k| seen[(j, k)] / sigma[k] / lengths[j]);
        let deviation = |i: usize| if is_free(i) { FAILED } else { root.row(i).norm_l2() };
        Some(Self { deviations: (0..n).map(deviation).collect(), rank: sigma.len(), confounded })
    }

    /// See [`Candidate::embed`](super::Candidate::embed).
    pub(super) fn embed(&mut self, axes: &[(usize, f64)], dim: usize) {
        self.deviations = embedded(&self.deviations, axes, dim);
        self.confounded.iter_mut().flatten().for_each(|axis| *axis = axes[*axis].0);
    }

    /// Whether a fit with the sum of squares `other` passes the F-test against this, the `best`.
    pub(super) fn admits(
        &self,
        [best, other]: [f64; 2],
        discrete: usize,
        residuals: usize,
    ) -> bool {
        let used = (self.rank + discrete) as f64;
        let spare = residuals as f64 - used;
        let ratio = (other - best) / used / (best / spare);
        ratio.is_finite()
            && FisherSnedecor::new(used, spare).is_ok_and(|f| f.cdf(ratio.max(0.0)) <= CONFIDENCE)
    }

    /// For a fit of so many residuals with this sum of squares.
    pub(crate) fn standard_errors(&self, sum: f64, residuals: usize) -> Vec<f64> {
        let scatter = (sum / (residuals - self.rank) as f64).sqrt();
        let error = |&deviation: &f64| {
            if deviation < FAILED && scatter.is_finite() { scatter * deviation } else { FAILED }
        };
        self.deviations.iter().map(error).collect()
    }
}

/// Lengths along some `axes`, as those along all of `dim`.
pub(super) fn embedded(lengths: &[f64], axes: &[(usize, f64)], dim: usize) -> Vec<f64> {
    let mut all = vec![0.0; dim];
    for (&(index, factor), length) in axes.iter().zip(lengths).filter(|(axis, _)| axis.1 > 0.0) {
        all[index] = factor * length;
    }
    all
}
