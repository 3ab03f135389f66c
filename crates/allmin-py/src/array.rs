//! NumPy's numbers, however they lie in memory.

use numpy::{PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

/// The numbers of an array of doubles, row by row.
///
/// A field of a structured array is no whole number of doubles from the next, and an array that
/// came over the network may start at any byte. Rust can view neither, so NumPy copies those.
pub(crate) struct Numbers(pub(crate) Vec<f64>);

impl FromPyObject<'_, '_> for Numbers {
    type Error = PyErr;

    fn extract(array: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let array = array.cast::<PyArrayDyn<f64>>()?;
        if array.is_empty() {
            return Ok(Self(Vec::new()));
        }
        if let (true, Ok(numbers)) = (array.is_c_contiguous(), array.to_vec()) {
            return Ok(Self(numbers));
        }
        Ok(Self(array.call_method0("copy")?.cast_into::<PyArrayDyn<f64>>()?.to_vec()?))
    }
}
