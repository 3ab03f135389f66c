//! The covariance of the values at two points, and the step that makes it likelier.
//!
//! It is a rational quadratic, which is as smooth as a Gaussian but needs no exponential, plus a
//! bowl over the whole box. With many variables, that trend shows long before any detail does.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};
use serde::{Deserialize, Serialize};

/// The limits of a correlation length, and the first guess for each √dimension, in boxes.
const LENGTHS: (f64, f64) = (0.03, 30.0);
const FIRST_LENGTH: f64 = 0.7;

/// The limits of the noise's variance. The least only keeps the matrix definite.
pub(super) const NUGGETS: (f64, f64) = (1e-13, 1.0);

/// A stronger trend would cost the rest its digits.
const MAX_TREND: f64 = 100.0;

/// The prior weight that draws the lengths' logarithms together, as few points can't tell them apart.
const ISOTROPY: f64 = 3.0;

/// The same that holds the trend's and the nugget's where they are, as they may make no difference.
const INERTIA: f64 = 0.3;

/// A step changes the logarithm of a length, of the trend and of the nugget by at most this.
const STRIDES: [f64; 3] = [0.5, 1.0, 4.0];

/// Variances are shares of the rational quadratic's.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Kernel {
    /// One over the correlation length along each axis.
    pub(super) rates: Vec<f64>,
    trend: f64,
    pub(super) nugget: f64,
}

/// The correlation at a squared distance in lengths, and its derivative.
#[inline]
pub(super) fn correlation(squared: f64) -> (f64, f64) {
    let base = 8.0 / (8.0 + squared);
    let power = base.powi(8);
    (power, -power * base)
}

impl Kernel {
    pub(super) fn new(dim: usize) -> Self {
        let rate = 1.0 / (FIRST_LENGTH * (dim as f64).sqrt());
        Self { rates: vec![rate; dim], trend: 1.0, nugget: NUGGETS.0 }
    }

    fn trend_size(&self) -> f64 {
        (self.trend / self.rates.len() as f64).sqrt()
    }

    /// The terms of the trend at `x`: a slope and a parabola along each axis, and a round bowl.
    pub(super) fn terms(&self, x: &[f64]) -> impl Iterator<Item = f64> {
        let (size, slopes) = (self.trend_size(), x.iter().map(|x| 2.0 * x - 1.0));
        let parabolas = slopes.clone().map(|u| u * u - 1.0 / 3.0);
        let bowl = parabolas.clone().sum();
        slopes.chain(parabolas).chain([bowl]).map(move |term| size * term)
    }

    /// The derivative along an axis of the sum of those terms with these coefficients.
    pub(super) fn trend_slope(&self, coefficients: &[f64], x: &[f64], axis: usize) -> f64 {
        let bend = coefficients[x.len() + axis] + coefficients[2 * x.len()];
        self.trend_size() * (2.0 * coefficients[axis] + 4.0 * bend * (2.0 * x[axis] - 1.0))
    }

    /// After a step of Newton's method. The log-likelihood has this gradient and information by the
    /// logarithms of the rates, the trend and the nugget, in that order.
    pub(super) fn stepped(&self, mut gradient: Col<f64>, mut information: Mat<f64>) -> Self {
        let dim = self.rates.len();
        let mean = self.rates.iter().map(|rate| rate.ln()).sum::<f64>() / dim as f64;
        for (axis, rate) in self.rates.iter().enumerate() {
            gradient[axis] -= ISOTROPY * (rate.ln() - mean);
            information[(axis, axis)] += ISOTROPY;
        }
        let is_held = self.nugget <= NUGGETS.0 && gradient[dim + 1] < 0.0;
        information[(dim, dim)] += INERTIA;
        information[(dim + 1, dim + 1)] += if is_held { 1.0 / f64::EPSILON } else { INERTIA };
        let step = information.llt(Side::Lower).ok().map(|factor| factor.solve(gradient));
        let Some(step) = step.filter(|step| step.is_all_finite()) else { return self.clone() };
        let growth = |index: usize, most: f64| step[index].clamp(-most, most).exp();
        let rate = |(axis, rate): (usize, &f64)| {
            (rate * growth(axis, STRIDES[0])).clamp(1.0 / LENGTHS.1, 1.0 / LENGTHS.0)
        };
        Self {
            rates: self.rates.iter().enumerate().map(rate).collect(),
            trend: (self.trend * growth(dim, STRIDES[1])).min(MAX_TREND),
            nugget: (self.nugget * growth(dim + 1, STRIDES[2])).clamp(NUGGETS.0, NUGGETS.1),
        }
    }
}
