//! The linear algebra that a [`Cma`](crate::Cma) needs, as one replaceable trait.

mod faer;
#[cfg(feature = "nalgebra")]
mod nalgebra;

use pulp::Arch;

pub use self::faer::Faer;
#[cfg(feature = "nalgebra")]
pub use self::nalgebra::Nalgebra;
use crate::{Error, kernels};

/// Three in-place operations on row-major matrices with `n` columns.
///
/// A backend owns its scratch space and nothing else: a restored [`Cma`](crate::Cma) gets a new one
/// from [`Default`]. Only [`eigen`](Self::eigen) must be written, as the products default to SIMD
/// loops for small matrices. The methods may panic if a slice doesn't have the stated shape.
pub trait Backend: Default {
    /// Decomposes the symmetric `n × n` `matrix`, where `n = values.len()`. Row i of `vectors`
    /// becomes the unit eigenvector of `values[i]`. They may come in any order.
    ///
    /// # Errors
    /// [`Error::Decomposition`] if the iteration doesn't converge.
    fn eigen(
        &mut self,
        matrix: &[f64],
        values: &mut [f64],
        vectors: &mut [f64],
    ) -> Result<(), Error>;

    /// `out = a · b`, where `out` and `a` are `k × n` and `b` is `n × n`.
    fn product(&mut self, n: usize, out: &mut [f64], a: &[f64], b: &[f64]) {
        kernels::product(Arch::new(), n, out, a, b);
    }

    /// `out = keep · out + aᵀ · b`, where `out` is `n × n` and `a` and `b` are `k × n`.
    fn rank_k_update(&mut self, n: usize, out: &mut [f64], keep: f64, a: &[f64], b: &[f64]) {
        kernels::rank_k_update(Arch::new(), n, out, keep, a, b);
    }
}
