//! A search's outcome, as the fields of `allmin.Result`.

use mmo_search::{Outcome, Warning};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::record::Record;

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

/// `allmin._result.result_of` puts the indices of variables and constraints into words.
pub(crate) fn fields<'py>(
    py: Python<'py>,
    outcome: &Outcome,
    record: &Record,
) -> PyResult<Bound<'py, PyDict>> {
    let dict = PyDict::new(py);
    set_minima(&dict, outcome, record.dim)?;
    let warnings = outcome.warnings.iter().filter(|&&warning| warning != Warning::Confounded);
    let violation =
        outcome.violation.as_ref().map(|it| (&it.x, it.is_equality, it.index, it.amount));
    let status = serde_json::to_value(outcome.status).unwrap_or_default();
    dict.set_item(
        "_samples",
        matrix(py, record.samples.iter().map(Vec::as_slice), record.dim + 2)?,
    )?;
    dict.set_item("sizes", &record.sizes)?;
    dict.set_item("violation", violation)?;
    dict.set_item("confounded", &outcome.confounded)?;
    dict.set_item("nfev", outcome.evaluations)?;
    dict.set_item("nfail", outcome.failed_evaluations)?;
    dict.set_item("tolerance", outcome.tolerance)?;
    dict.set_item("seed", outcome.seed)?;
    dict.set_item("batch", outcome.batch)?;
    dict.set_item("status", status.as_str())?;
    dict.set_item("message", outcome.status.to_string())?;
    dict.set_item("warnings", warnings.map(ToString::to_string).collect::<Vec<_>>())?;
    Ok(dict)
}

fn set_minima(dict: &Bound<'_, PyDict>, outcome: &Outcome, dim: usize) -> PyResult<()> {
    let (py, global, local) = (dict.py(), &outcome.minima, &outcome.local_minima);
    let unmeasured = vec![f64::NAN; dim];
    for (prefix, minima) in [("", global), ("local_", local)] {
        let (points, values) =
            (minima.iter().map(|it| &it.x[..]), minima.iter().map(|it| it.value));
        let errors = minima.iter().map(|it| match &it.standard_errors[..] {
            [] => &unmeasured[..],
            errors => errors,
        });
        dict.set_item(format!("{prefix}minima"), matrix(py, points, dim)?)?;
        dict.set_item(format!("{prefix}values"), PyArray1::from_iter(py, values))?;
        dict.set_item(format!("{prefix}standard_errors"), matrix(py, errors, dim)?)?;
    }
    dict.set_item("errors", PyArray1::from_iter(py, global.iter().map(|it| it.error)))?;
    dict.set_item("hits", PyArray1::from_iter(py, global.iter().map(|it| it.hits as i64)))?;
    dict.set_item("found_at", PyArray1::from_iter(py, global.iter().map(|it| it.found_at as i64)))?;
    dict.set_item("active", global.iter().map(|it| &it.active).collect::<Vec<_>>())?;
    dict.set_item("plausible", PyArray1::from_iter(py, local.iter().map(|it| it.is_plausible)))
}
