use nalgebra::{DMatrix, DMatrixView, DMatrixViewMut, SymmetricEigen};

use crate::{Backend, Error};

/// QR steps allowed for each eigenvalue, as in LAPACK.
const STEPS_PER_EIGENVALUE: usize = 30;

/// A backend on [nalgebra](https://docs.rs/nalgebra), whose decomposition allocates on each call.
#[derive(Clone, Debug, Default)]
pub struct Nalgebra {
    transposed: DMatrix<f64>,
}

// nalgebra is column-major, so it sees the transpose of each matrix and multiplies in reverse.
impl Backend for Nalgebra {
    fn eigen(
        &mut self,
        matrix: &[f64],
        values: &mut [f64],
        vectors: &mut [f64],
    ) -> Result<(), Error> {
        let n = values.len();
        let matrix = DMatrix::from_column_slice(n, n, matrix);
        let eigen = SymmetricEigen::try_new(matrix, f64::EPSILON, STEPS_PER_EIGENVALUE * n)
            .ok_or(Error::Decomposition)?;
        values.copy_from_slice(eigen.eigenvalues.as_slice());
        vectors.copy_from_slice(eigen.eigenvectors.as_slice());
        Ok(())
    }

    fn product(&mut self, n: usize, out: &mut [f64], a: &[f64], b: &[f64]) {
        DMatrixViewMut::from_slice(out, n, a.len() / n).gemm(1.0, &view(b, n), &view(a, n), 0.0);
    }

    fn rank_k_update(&mut self, n: usize, out: &mut [f64], keep: f64, a: &[f64], b: &[f64]) {
        let shape = (a.len() / n, n);
        if self.transposed.shape() != shape {
            self.transposed = DMatrix::zeros(shape.0, shape.1);
        }
        view(a, n).transpose_to(&mut self.transposed);
        DMatrixViewMut::from_slice(out, n, n).gemm(1.0, &view(b, n), &self.transposed, keep);
    }
}

fn view(matrix: &[f64], n: usize) -> DMatrixView<'_, f64> {
    DMatrixView::from_slice(matrix, n, matrix.len() / n)
}
