//! The covariance matrix C, and the root of it that shapes the samples.
//!
//! An eigen-decomposition costs as much as many generations, but sampling from a stale root costs
//! evaluations. So between decompositions the root gets a rank-k update of its own, which follows
//! C exactly for one step and to first order for several. Each decomposition puts it back on C^½.

use serde::{Deserialize, Serialize};

use crate::Backend;

/// Smaller eigenvalues than the largest over this are rounding noise, and are lifted.
pub(crate) const MAX_CONDITION: f64 = 1e15;

/// C is rescaled when its largest eigenvalue is this far from 1, long before it could underflow.
const MAX_SCALE: f64 = 1e20;

/// A generation's steps, one a row, and then one row for the evolution path.
pub(crate) struct Steps<'a> {
    /// The steps as drawn from N(0, I). The update uses them up.
    pub(crate) z: &'a mut [f64],
    /// The same steps, shaped by the root.
    pub(crate) y: &'a [f64],
    /// ‖z‖² of each row. The update uses these up too.
    pub(crate) squared_norms: &'a mut [f64],
    /// The weight in C of each row's y·yᵀ.
    pub(crate) weights: &'a [f64],
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Covariance {
    n: usize,
    matrix: Vec<f64>,
    /// T with Tᵀ·T ≈ C, so that a row z ~ N(0, I) becomes the row z·T ~ N(0, C).
    root: Vec<f64>,
    eigenvalues: Vec<f64>,
    eigenvectors: Vec<f64>,
    /// Weighted rows, of either the steps or the eigenvectors.
    scratch: Vec<f64>,
    interval: u64,
    updates_since_decomposition: u64,
    condition: f64,
}

impl Covariance {
    /// The identity, to be updated with `rows` rows at a time and decomposed at this interval.
    pub(crate) fn identity(n: usize, rows: usize, interval: u64) -> Self {
        let mut identity = vec![0.0; n * n];
        identity.iter_mut().step_by(n + 1).for_each(|c| *c = 1.0);
        Self {
            n,
            matrix: identity.clone(),
            root: identity.clone(),
            eigenvalues: vec![1.0; n],
            eigenvectors: identity,
            scratch: vec![0.0; n * n.max(rows)],
            interval,
            updates_since_decomposition: 0,
            condition: 1.0,
        }
    }

    pub(crate) fn matrix(&self) -> &[f64] {
        &self.matrix
    }

    pub(crate) fn variances(&self) -> impl Iterator<Item = f64> {
        (0..self.n).map(|i| self.matrix[i * (self.n + 1)].max(0.0))
    }

    /// The condition number at the last decomposition.
    pub(crate) fn condition(&self) -> f64 {
        self.condition
    }

    /// Turns rows from N(0, I) into rows from N(0, C).
    #[inline(always)]
    pub(crate) fn shape(&self, backend: &mut impl Backend, z: &[f64], y: &mut [f64]) {
        backend.product(self.n, y, z, &self.root);
    }

    /// C ← keep·C + Σ w·y·yᵀ. Returns the factor s, nearly always 1, such that C was then divided
    /// by s² to keep it in range.
    #[inline(always)]
    pub(crate) fn update(
        &mut self,
        backend: &mut impl Backend,
        keep: f64,
        steps: Steps<'_>,
    ) -> f64 {
        let n = self.n;
        let weighted = &mut self.scratch[..steps.y.len()];
        weighted.copy_from_slice(steps.y);
        scale_rows(weighted, n, steps.weights);
        backend.rank_k_update(n, &mut self.matrix, keep, steps.y, weighted);

        self.updates_since_decomposition += 1;
        if self.updates_since_decomposition >= self.interval {
            return self.decompose(backend);
        }

        // (keep·I + w·z·zᵀ)^½ = √keep·I + w·z·zᵀ / (√keep + √(keep + w·‖z‖²))
        let root_keep = keep.max(f64::EPSILON).sqrt();
        let factors = steps.squared_norms;
        for (factor, w) in factors.iter_mut().zip(steps.weights) {
            *factor = 1.0 / (root_keep + (keep + w * *factor).max(0.0).sqrt());
        }
        scale_rows(steps.z, n, factors);
        backend.rank_k_update(n, &mut self.root, root_keep, steps.z, weighted);
        1.0
    }

    /// Sets the root to B·D·Bᵀ, where C = B·D²·Bᵀ. Unlike B·D, it doesn't depend on the signs or
    /// the order of the eigenvectors, so all backends draw the same samples.
    fn decompose(&mut self, backend: &mut impl Backend) -> f64 {
        self.updates_since_decomposition = 0;
        let n = self.n;
        let outcome = backend.eigen(&self.matrix, &mut self.eigenvalues, &mut self.eigenvectors);
        let largest = self.eigenvalues.iter().copied().fold(0.0, f64::max);
        let is_finite = self.eigenvalues.iter().chain(&self.eigenvectors).all(|x| x.is_finite());
        if outcome.is_err() || !is_finite || largest < f64::MIN_POSITIVE {
            tracing::warn!("the eigen-decomposition failed, so C starts again from the identity");
            *self = Self::identity(n, self.scratch.len() / n, self.interval);
            return 1.0;
        }

        let smallest = self.eigenvalues.iter().copied().fold(largest, f64::min);
        let floor = largest / MAX_CONDITION;
        self.condition = if smallest <= floor { MAX_CONDITION } else { largest / smallest };
        let unit = if (1.0 / MAX_SCALE..MAX_SCALE).contains(&largest) { 1.0 } else { largest };
        // A negative eigenvalue is an error of about its own size.
        self.eigenvalues.iter_mut().for_each(|d| *d = (d.abs().max(floor) / unit).sqrt());

        let scaled = &mut self.scratch[..n * n];
        scaled.copy_from_slice(&self.eigenvectors);
        scale_rows(scaled, n, &self.eigenvalues);
        backend.rank_k_update(n, &mut self.root, 0.0, &self.eigenvectors, scaled);
        if smallest < floor || unit != 1.0 {
            backend.rank_k_update(n, &mut self.matrix, 0.0, scaled, scaled);
        }
        unit.sqrt()
    }
}

#[inline(always)]
fn scale_rows(rows: &mut [f64], n: usize, factors: &[f64]) {
    for (row, factor) in rows.chunks_exact_mut(n).zip(factors) {
        row.iter_mut().for_each(|x| *x *= factor);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Faer;

    #[test]
    fn the_root_follows_rank_one_updates_exactly() {
        let (mut backend, mut covariance) = (Faer::default(), Covariance::identity(3, 1, u64::MAX));
        for step in 0..20 {
            let mut z = [1.0, 2.0, 3.0].map(|i: f64| (i * f64::from(step + 1)).sin());
            let (mut y, squared_norms) = ([0.0; 3], &mut [z.iter().map(|z| z * z).sum()]);
            covariance.shape(&mut backend, &z, &mut y);
            let weights = &[if step % 3 == 0 { -0.1 } else { 0.3 }];
            covariance.update(
                &mut backend,
                0.9,
                Steps { z: &mut z, y: &y, squared_norms, weights },
            );
        }
        let mut square = [0.0; 9];
        backend.rank_k_update(3, &mut square, 0.0, &covariance.root, &covariance.root);
        assert!(square.iter().zip(covariance.matrix()).all(|(a, b)| (a - b).abs() < 1e-12));
    }
}
