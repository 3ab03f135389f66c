//! The native half of the Python package. `python/allmin` is its only caller and its public face.

mod engine;
mod problem;
mod samples;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_VARIABLES", mmo_search::MAX_VARIABLES)?;
    module.add_class::<engine::Engine>()?;
    module.add_class::<problem::Benchmark>()
}
