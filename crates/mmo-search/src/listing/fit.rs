//! What a scientist asks of a fit: its standard errors, and the variables that the data can't tell
//! apart (Bates and Watts, 1988, ch. 2 and 6).

use faer::{Mat, MatRef};
use mmo_descent::{Gauge, condensed, norm};
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::FAILED;

/// A fit is as good as the best if it is in the best one's confidence region at this level.
const CONFIDENCE: f64 = 0.95;

/// With columns of one length, a singular value must be more than rounding, and this many times
/// their errors. An error then adds under a tenth to it.
const RANK_LIMIT: f64 = 1e-12;
const CLEAR: f64 = 2.5;

/// Errors below this are too small to choose between two measurements by.
const SURE: f64 = 1e-3;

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
    /// The errors of those columns together.
    error: f64,
    pub(crate) confounded: Vec<Vec<usize>>,
}

impl Sensitivity {
    /// From differences in `dim` variables, if they can be used.
    pub(crate) fn measured(gauge: &Gauge, dim: usize) -> Option<Self> {
        let count = gauge.directions().len() / dim;
        if count == 0 {
            return Some(Self { rows: vec![Vec::new(); dim], ..Self::default() });
        }
        let (scaled, lengths, errors) = gauge.is_usable().then(|| gauge.jacobian())?;
        let basis = MatRef::from_column_major_slice(gauge.directions(), dim, count);
        Self::new(scaled, &lengths, &errors, basis)
    }

    /// From the exact Jacobian along some `axes` of `dim`, row by row.
    pub(crate) fn exact(jacobian: &[f64], axes: &[usize], dim: usize) -> Option<Self> {
        let n = axes.len();
        let jacobian =
            condensed(jacobian.len().checked_div(n)?, n, |row, axis| jacobian[row * n + axis]);
        let lengths: Vec<f64> = jacobian.col_iter().map(|column| column.norm_l2()).collect();
        let scaled = Mat::from_fn(jacobian.nrows(), n, |row, k| {
            jacobian[(row, k)] / lengths[k].max(f64::MIN_POSITIVE)
        });
        let basis = Mat::from_fn(dim, n, |variable, k| f64::from(axes[k] == variable));
        Self::new(scaled, &lengths, &vec![0.0; n], basis.as_ref())
    }

    /// From the Jacobian along the columns of `basis`. Its own were `scaled` to 1 from these
    /// lengths, and have these errors.
    fn new(
        mut scaled: Mat<f64>,
        lengths: &[f64],
        errors: &[f64],
        basis: MatRef<f64>,
    ) -> Option<Self> {
        let free = basis.ncols();
        scaled.resize_with(scaled.nrows().max(free), free, |_, _| 0.0);
        let svd = Some(scaled).filter(|scaled| scaled.is_all_finite())?.thin_svd().ok()?;
        let (sigma, vectors) = (svd.S().column_vector(), svd.V());
        let is_real = |&k: &usize| {
            let errors: Vec<f64> = (0..free).map(|j| vectors[(j, k)] * errors[j]).collect();
            sigma[k] > RANK_LIMIT + CLEAR * norm(&errors)
        };
        let (real, idle): (Vec<usize>, Vec<usize>) = (0..free).partition(is_real);
        let order = [&real[..], &idle].concat();
        let longest = lengths.iter().copied().fold(f64::MIN_POSITIVE.sqrt(), f64::max);
        let length = |j: usize| if lengths[j] > 0.0 { lengths[j] } else { longest };
        let rows = basis * Mat::from_fn(free, free, |j, k| vectors[(j, order[k])] / length(j));
        let mut new = Self {
            sigma: real.into_iter().map(|k| sigma[k]).collect(),
            rows: rows.row_iter().map(|row| row.iter().copied().collect()).collect(),
            error: norm(errors),
            confounded: Vec::new(),
        };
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

    /// Whether its differences were clearly better than another's.
    pub(crate) fn is_surer_than(&self, other: &Self) -> bool {
        other.error > self.error.max(SURE)
    }

    /// The longest way over which the sum of squares rises by so little, if the data fix every variable.
    pub(crate) fn blur(&self, rise: f64) -> Option<f64> {
        Some(norm(&self.standard_errors(rise, self.sigma.len() + 1))).filter(|&blur| blur < FAILED)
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
