//! A search's outcome, as the fields of `allmin.Result`.

use mmo_search::{Outcome, Wording};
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

/// `allmin._result.result_of` finishes them. `describe` is `Constraints.describe`.
pub(crate) fn fields<'py>(
    outcome: &Outcome,
    record: &Record,
    wording: &Wording,
    describe: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, dict) = (describe.py(), PyDict::new(describe.py()));
    set_minima(&dict, outcome, record.dim)?;
    let (kinds, warnings): (Vec<_>, Vec<_>) = wording.warnings(outcome).into_iter().unzip();
    let missed: String = match &outcome.violation {
        Some(it) => describe.call1((it.index, it.is_equality, &record.sizes))?.extract()?,
        None => String::new(),
    };
    let status = serde_json::to_value(outcome.status).unwrap_or_default();
    dict.set_item(
        "_samples",
        matrix(py, record.samples.iter().map(Vec::as_slice), record.dim + 2)?,
    )?;
    dict.set_item("sizes", &record.sizes)?;
    dict.set_item("_nouns", [wording.nouns(1), wording.nouns(2)])?;
    dict.set_item("nearest_miss", wording.nearest_miss(outcome, &missed))?;
    dict.set_item("confounded", &outcome.confounded)?;
    let proof = outcome
        .proof
        .as_ref()
        .map(|it| (it.is_complete, &it.boxes, &it.local_boxes, &it.undecided, it.examined));
    dict.set_item("proof", proof)?;
    dict.set_item("nfev", outcome.evaluations)?;
    dict.set_item("nfail", outcome.failed_evaluations)?;
    dict.set_item("tolerance", outcome.tolerance)?;
    dict.set_item("seed", outcome.seed)?;
    dict.set_item("batch", outcome.batch)?;
    dict.set_item("status", status.as_str())?;
    dict.set_item("message", wording.status(outcome.status))?;
    dict.set_item("warnings", warnings)?;
    dict.set_item("warning_kinds", kinds)?;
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
        let (family, dimension) =
            (minima.iter().map(|it| it.family as i64), minima.iter().map(|it| it.dimension as i64));
        dict.set_item(format!("{prefix}family"), PyArray1::from_iter(py, family))?;
        dict.set_item(format!("{prefix}dimension"), PyArray1::from_iter(py, dimension))?;
        dict.set_item(format!("{prefix}standard_errors"), matrix(py, errors, dim)?)?;
    }
    let on_bound = global.iter().flat_map(|it| (0..dim).map(|i| it.on_bound.contains(&i)));
    dict.set_item("on_bound", PyArray1::from_iter(py, on_bound).reshape([global.len(), dim])?)?;
    dict.set_item("errors", PyArray1::from_iter(py, global.iter().map(|it| it.error)))?;
    dict.set_item("hits", PyArray1::from_iter(py, global.iter().map(|it| it.hits as i64)))?;
    dict.set_item("found_at", PyArray1::from_iter(py, global.iter().map(|it| it.found_at as i64)))?;
    dict.set_item("active", global.iter().map(|it| &it.active).collect::<Vec<_>>())?;
    dict.set_item("plausible", PyArray1::from_iter(py, local.iter().map(|it| it.is_plausible)))
}
