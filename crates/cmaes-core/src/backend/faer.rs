use faer::diag::DiagMut;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::evd::{ComputeEigenvectors, self_adjoint_evd, self_adjoint_evd_scratch};
use faer::{MatMut, MatRef, Par};

use crate::{Backend, Error};

/// The default backend, on [faer](https://docs.rs/faer). It allocates only when `n` changes.
#[derive(Default)]
pub struct Faer {
    /// The dimension that the buffer was sized for, and the buffer.
    scratch: Option<(usize, MemBuffer)>,
}

impl Backend for Faer {
    fn eigen(
        &mut self,
        matrix: &[f64],
        values: &mut [f64],
        vectors: &mut [f64],
    ) -> Result<(), Error> {
        let n = values.len();
        self.scratch.take_if(|(size, _)| *size != n);
        let (_, buffer) = self.scratch.get_or_insert_with(|| {
            let size = self_adjoint_evd_scratch::<f64>(
                n,
                ComputeEigenvectors::Yes,
                Par::Seq,
                Default::default(),
            );
            (n, MemBuffer::new(size))
        });
        // faer's columns are our rows.
        self_adjoint_evd(
            MatRef::from_column_major_slice(matrix, n, n),
            DiagMut::from_slice_mut(values),
            Some(MatMut::from_column_major_slice_mut(vectors, n, n)),
            Par::Seq,
            MemStack::new(buffer),
            Default::default(),
        )
        .map_err(|_| Error::Decomposition)
    }
}

/// A clone starts with no scratch.
impl Clone for Faer {
    fn clone(&self) -> Self {
        Self::default()
    }
}

impl std::fmt::Debug for Faer {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Faer")
    }
}
