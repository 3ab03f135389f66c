//! The search's errors as Python's.

use mmo_search::Error;
use pyo3::exceptions::{PyException, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(allmin._native, Outage, PyException, "The function has stopped working.");

pub(crate) fn raise(error: Error) -> PyErr {
    match error {
        Error::Io(error) => error.into(),
        Error::NothingAsked => PyRuntimeError::new_err(error.to_string()),
        Error::Outage => Outage::new_err(error.to_string()),
        Error::Length { what, .. } if what.starts_with("residuals") => PyValueError::new_err(
            format!("the length of the residuals changed: {error} (a complex one counts as two)"),
        ),
        _ => PyValueError::new_err(error.to_string()),
    }
}
