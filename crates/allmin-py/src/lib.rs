//! The native half of the Python package. `python/allmin` is its only caller and its public face.

mod answer;
mod array;
mod aside;
mod command;
mod engine;
mod error;
mod fingerprint;
mod known;
mod outcome;
mod problem;
mod record;
mod run;
mod settings;
mod trace;

use pyo3::prelude::*;

#[pymodule]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("MAX_VARIABLES", mmo_search::MAX_VARIABLES)?;
    module.add("MAX_BATCH", mmo_search::MAX_BATCH)?;
    module.add("Outage", module.py().get_type::<error::Outage>())?;
    module.add_function(wrap_pyfunction!(command::command, module)?)?;
    module.add_function(wrap_pyfunction!(settings::default_budget, module)?)?;
    module.add_class::<engine::Engine>()?;
    module.add_class::<run::Run>()?;
    module.add_class::<run::Task>()?;
    module.add_class::<problem::Benchmark>()
}
