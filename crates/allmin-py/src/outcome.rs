//! A search's outcome, as the fields of `allmin.Result`.

use mmo_search::{Minimum, Outcome};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::samples::Samples;

/// Rows of `width` numbers as one array.
pub(crate) fn matrix<'py, 'a>(
    py: Python<'py>,
    rows: impl Iterator<Item = &'a [f64]>,
    width: usize,
) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let numbers: Vec<f64> = rows.flatten().copied().collect();
    let shape = [numbers.len() / width, width];
    PyArray1::from_vec(py, numbers).reshape(shape)
}

pub(crate) fn fields<'py>(
    py: Python<'py>,
    outcome: &Outcome,
    samples: &Samples,
) -> PyResult<Bound<'py, PyDict>> {
    let (global, local, dim) = (&outcome.minima, &outcome.local_minima, samples.dim);
    let points = |minima: &[Minimum]| matrix(py, minima.iter().map(|it| it.x.as_slice()), dim);
    let warnings: Vec<String> = outcome.warnings.iter().map(ToString::to_string).collect();
    let status = serde_json::to_value(outcome.status).unwrap_or_default();
    let dict = PyDict::new(py);
    dict.set_item("minima", points(global)?)?;
    dict.set_item("values", PyArray1::from_iter(py, global.iter().map(|it| it.value)))?;
    dict.set_item("errors", PyArray1::from_iter(py, global.iter().map(|it| it.error)))?;
    dict.set_item("hits", PyArray1::from_iter(py, global.iter().map(|it| it.hits as i64)))?;
    dict.set_item("found_at", PyArray1::from_iter(py, global.iter().map(|it| it.found_at as i64)))?;
    dict.set_item("local_minima", points(local)?)?;
    dict.set_item("local_values", PyArray1::from_iter(py, local.iter().map(|it| it.value)))?;
    dict.set_item("_samples", matrix(py, samples.rows.iter().map(Vec::as_slice), dim + 1)?)?;
    dict.set_item("nfev", outcome.evaluations)?;
    dict.set_item("nfail", outcome.failed_evaluations)?;
    dict.set_item("tolerance", outcome.tolerance)?;
    dict.set_item("seed", outcome.seed)?;
    dict.set_item("batch", outcome.batch)?;
    dict.set_item("status", status.as_str())?;
    dict.set_item("message", outcome.status.to_string())?;
    dict.set_item("warnings", warnings)?;
    Ok(dict)
}
