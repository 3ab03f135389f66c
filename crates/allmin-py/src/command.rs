//! The `allmin` command, so that a wheel is all that its user needs.

use std::ffi::OsString;

use pyo3::prelude::*;

/// Runs a command line, and gives its exit status. A process can do this once.
#[pyfunction]
pub(crate) fn command(words: Vec<OsString>) -> u8 {
    runner::exit_status(words)
}
