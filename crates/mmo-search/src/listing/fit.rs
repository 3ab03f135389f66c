//! What a scientist asks of a fit: its standard errors, and the variables that the data can't tell
//! apart (Bates and Watts, 1988, ch. 2 and 6).

use faer::{Mat, MatRef};
use mmo_descent::{Compass, Told, condensed, norm, slope};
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
    /// The singular values of the Jacobian, with columns of one length, that are more than its error.
    sigma: Vec<f64>,
    /// For each variable, how far it moves along each singular vector. Divided by `sigma`, that is a
    /// root of (JᵀJ)⁻¹. The vectors past those have no effect.
    rows: Vec<Vec<f64>>,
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
        exact.embed(&(0..n).map(|k| (k, axes[k], 1.0)).collect::<Vec<_>>(), dim);
        Some(exact)
    }

    /// From a step each way along each of the `directions` that constraints leave free.
    pub(crate) fn along(directions: &[f64], dim: usize, told: Told) -> Option<Self> {
        let count = directions.len() / dim;
        if count == 0 {
            return Some(Self { rows: vec![Vec::new(); dim], ..Self::default() });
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
        let free = basis.ncols();
        jacobian.resize_with(jacobian.nrows().max(free), free, |_, _| 0.0);
        let mut lengths: Vec<f64> = jacobian.col_iter().map(|column| column.norm_l2()).collect();
        let longest = lengths.iter().copied().fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        for (column, length) in jacobian.col_iter_mut().zip(&mut lengths) {
            *length = if *length < f64::MIN_POSITIVE.sqrt() { longest } else { *length };
            column.iter_mut().for_each(|slope| *slope /= *length);
        }
        let svd = Some(jacobian).filter(|jacobian| jacobian.is_all_finite())?.thin_svd().ok()?;
        let sigma = svd.S().column_vector().iter().copied().take_while(|&s| s > RANK_LIMIT);
        let rows = basis * Mat::from_fn(free, free, |j, k| svd.V()[(j, k)] / lengths[j]);
        let rows = rows.row_iter().map(|row| row.iter().copied().collect()).collect();
        let mut new = Self { sigma: sigma.collect(), rows, confounded: Vec::new() };
        new.group();
        Some(new)
    }

    /// Takes it to `dim` other variables. Each slope is an axis, a variable that it moves, and how fast.
    pub(super) fn embed(&mut self, slopes: &[(usize, usize, f64)], dim: usize) {
        let mut rows = vec![vec![0.0; self.rows.first().map_or(0, Vec::len)]; dim];
        for &(axis, variable, slope) in slopes {
            let parts = self.rows.get(axis).into_iter().flatten();
            rows[variable].iter_mut().zip(parts).for_each(|(sum, part)| *sum += slope * part);
        }
        self.rows = rows;
        self.group();
    }

    /// Finds the variables that move along directions with no effect, and which do so together.
    fn group(&mut self) {
        let idle = |row: &Vec<f64>| -> Vec<f64> {
            let length = norm(row).max(f64::MIN_POSITIVE);
            row[self.sigma.len()..].iter().map(|part| part / length).collect()
        };
        let idle: Vec<Vec<f64>> = self.rows.iter().map(idle).collect();
        let are_linked = |i: usize, j: usize| {
            idle[i].iter().zip(&idle[j]).map(|(a, b)| a * b).sum::<f64>().abs() > INVOLVED
        };
        self.confounded.clear();
        for i in (0..idle.len()).filter(|&i| are_linked(i, i)) {
            let linked =
                self.confounded.extract_if(.., |group| group.iter().any(|&j| are_linked(i, j)));
            let mut group: Vec<usize> = linked.flatten().chain([i]).collect();
            group.sort_unstable();
            self.confounded.push(group);
        }
    }

    /// Whether a fit with the sum of squares `other` passes the F-test against this, the `best`.
    pub(super) fn admits(
        &self,
        [best, other]: [f64; 2],
        discrete: usize,
        residuals: usize,
    ) -> bool {
        let used = (self.sigma.len() + discrete) as f64;
        let spare = residuals as f64 - used;
        let ratio = (other - best) / used / (best / spare);
        ratio.is_finite()
            && FisherSnedecor::new(used, spare).is_ok_and(|f| f.cdf(ratio.max(0.0)) <= CONFIDENCE)
    }

    /// For a fit of so many residuals with this sum of squares.
    pub(crate) fn standard_errors(&self, sum: f64, residuals: usize) -> Vec<f64> {
        let scatter = (sum / (residuals - self.sigma.len()) as f64).sqrt();
        let error = |(variable, row): (usize, &Vec<f64>)| {
            let is_fixed = !self.confounded.iter().flatten().any(|&it| it == variable);
            let root: Vec<f64> = row.iter().zip(&self.sigma).map(|(part, s)| part / s).collect();
            if is_fixed && scatter.is_finite() { scatter * norm(&root) } else { FAILED }
        };
        self.rows.iter().enumerate().map(error).collect()
    }
}
