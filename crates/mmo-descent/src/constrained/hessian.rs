//! A positive definite estimate of the Lagrangian's Hessian, by BFGS with Powell's damping (1978).

use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

use super::extent;
use super::quadratic::Quadratic;
use crate::{dot, norm};

/// An update leaves at least this share of the curvature along its step. It is Powell's value.
const DAMPING: f64 = 0.2;

/// BFGS is slow to lengthen steps that are too short, so an update first scales the whole estimate
/// down, half way to the curvature that was seen, and to no less than this share.
const LEAST_RESCALING: f64 = 0.1;

/// The first step goes down the steepest way, so other directions start with this share of its
/// curvature.
const FIRST_SHARE: f64 = 0.3;

/// These shares of the largest curvature and of the gradient are added to the diagonal, so that the
/// subproblem keeps its digits.
const RIDGE: (f64, f64) = (1e-13, 1e-7);

/// Row by row. It is empty until curvature has been seen.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Hessian(Vec<f64>);

impl Hessian {
    /// 2JᵀJ, from the residuals' Jacobian.
    pub(super) fn gauss_newton(jacobian: &[f64], n: usize) -> Self {
        let jacobian = MatRef::from_row_major_slice(jacobian, jacobian.len() / n, n);
        let product = jacobian.transpose() * jacobian;
        let entries: Vec<f64> = (0..n * n).map(|k| 2.0 * product[(k / n, k % n)]).collect();
        if extent(&entries).is_normal() { Self(entries) } else { Self::default() }
    }

    pub(super) fn is_known(&self) -> bool {
        !self.0.is_empty()
    }

    pub(super) fn diagonal(&self, axis: usize, n: usize) -> f64 {
        self.0.get(axis * (n + 1)).copied().unwrap_or(0.0)
    }

    fn times(&self, s: &[f64]) -> Vec<f64> {
        self.0.chunks_exact(s.len()).map(|row| dot(row, s)).collect()
    }

    /// What the model adds to the linear one over a step.
    pub(super) fn bend(&self, step: &[f64]) -> f64 {
        0.5 * dot(&self.times(step), step)
    }

    /// The model of the value, and the unit that it is in. With no curvature known, its minimum is
    /// at the radius.
    pub(super) fn model(&self, gradient: &[f64], radius: f64) -> Option<(Quadratic, f64)> {
        let (n, slope) = (gradient.len(), norm(gradient));
        let ridge = match self.is_known() {
            true => RIDGE.0 * extent(&self.0) + RIDGE.1 * slope,
            false if slope > 0.0 => slope / radius,
            false => return Some((Quadratic::length(&vec![1.0; n]), 0.0)),
        };
        let unit = extent(&self.0) + ridge;
        let entry = |i, j| self.0.get(i * n + j).unwrap_or(&0.0) + if i == j { ridge } else { 0.0 };
        let hessian = Mat::from_fn(n, n, |i, j| entry(i, j) / unit);
        let gradient: Vec<f64> = gradient.iter().map(|g| g / unit).collect();
        Some((Quadratic::new(hessian.as_ref(), &gradient)?, unit))
    }

    /// Learns from a step s and the change y of the Lagrangian's gradient.
    pub(super) fn learn(&mut self, s: &[f64], y: &[f64]) {
        let (n, sy) = (s.len(), dot(s, y));
        if !self.is_known() {
            let curvature = FIRST_SHARE * norm(y) / norm(s);
            if !curvature.is_normal() {
                return;
            }
            self.0 = (0..n * n).map(|k| if k % (n + 1) == 0 { curvature } else { 0.0 }).collect();
        }
        let ratio = sy / dot(s, &self.times(s));
        if ratio > 0.0 {
            self.0.iter_mut().for_each(|b| *b *= ratio.sqrt().clamp(LEAST_RESCALING, 1.0));
        }
        let bs = self.times(s);
        let sbs = dot(s, &bs);
        let theta = if sy < DAMPING * sbs { (1.0 - DAMPING) * sbs / (sbs - sy) } else { 1.0 };
        let r: Vec<f64> = y.iter().zip(&bs).map(|(y, bs)| theta * y + (1.0 - theta) * bs).collect();
        let sr = dot(s, &r);
        for (k, b) in self.0.iter_mut().enumerate() {
            *b += r[k / n] / sr * r[k % n] - bs[k / n] / sbs * bs[k % n];
        }
        if !self.0.iter().all(|b| b.is_finite()) {
            self.0.clear();
        }
    }
}
