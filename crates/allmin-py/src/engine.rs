//! A search with its checkpoint, and the loop for a plain function, which would be slow in Python.

use std::fs::File;
use std::path::PathBuf;
use std::time::Instant;

use mmo_search::{Checkpoint, Error, Minimum, Options, Search, Status};
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyFloat};

use crate::samples::Samples;

/// The fields of `allmin._inputs.Settings`.
#[derive(FromPyObject)]
struct Settings {
    bounds: Vec<(f64, f64)>,
    budget: u64,
    seed: Option<u64>,
    tolerance: Option<f64>,
    x0: Vec<Vec<f64>>,
    maximize: bool,
    batch: Option<usize>,
}

impl Settings {
    fn options(&self) -> Options {
        let options =
            Options::new(self.budget).seed(self.seed).tolerance(self.tolerance).batch(self.batch);
        self.x0.iter().fold(options.maximize(self.maximize), |options, x0| options.x0(x0))
    }
}

fn raise(error: Error) -> PyErr {
    match error {
        Error::Io(error) => error.into(),
        Error::NothingAsked => PyRuntimeError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

#[pyclass(module = "allmin._native")]
pub(crate) struct Engine {
    search: Search,
    dim: usize,
    checkpoint: Option<Checkpoint>,
    /// Only a function of one or two free variables is drawn from samples.
    samples: Option<Samples>,
    /// The batch that was last asked for.
    points: Vec<f64>,
}

impl Engine {
    fn of(search: Search, checkpoint: Option<Checkpoint>, settings: &Settings) -> Self {
        let free = settings.bounds.iter().filter(|(low, high)| low < high).count();
        let samples = (free <= 2).then(Samples::default);
        Self { search, dim: settings.bounds.len(), checkpoint, samples, points: Vec::new() }
    }

    fn fetch(&mut self) {
        self.points.clear();
        self.search.ask().for_each(|x| self.points.extend_from_slice(x));
    }

    fn deliver(&mut self, values: &[f64]) -> PyResult<()> {
        self.search.tell(values).map_err(raise)?;
        if let Some(samples) = &mut self.samples {
            self.points
                .chunks_exact(self.dim)
                .zip(values)
                .for_each(|(x, &value)| samples.see(x, value));
        }
        Ok(())
    }
}

#[pymethods]
impl Engine {
    /// With a `snapshot`, it goes on from there.
    #[new]
    #[pyo3(signature = (settings, snapshot=None))]
    fn new(settings: Settings, snapshot: Option<&[u8]>) -> PyResult<Self> {
        let search = snapshot
            .map_or_else(|| Search::new(&settings.bounds, settings.options()), Search::restore);
        Ok(Self::of(search.map_err(raise)?, None, &settings))
    }

    #[staticmethod]
    fn resume(
        settings: Settings,
        path: PathBuf,
        identity: &str,
        is_same: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let named = |error| match error {
            Error::Io(error) => {
                std::io::Error::new(error.kind(), format!("{}: {error}", path.display())).into()
            }
            error => PyValueError::new_err(format!(
                "can't use the checkpoint {}: {error}",
                path.display()
            )),
        };
        let file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path)
            .map_err(|e| named(e.into()))?;
        let mut verdict = Ok(false);
        let resumed =
            Checkpoint::resume(file, identity, &settings.bounds, settings.options(), |x, value| {
                verdict = is_same
                    .call1((PyArray1::from_slice(is_same.py(), x), value))
                    .and_then(|same| same.is_truthy());
                matches!(verdict, Ok(true))
            });
        verdict?;
        let (checkpoint, search) = resumed.map_err(named)?;
        Ok(Self::of(search, Some(checkpoint), &settings))
    }

    /// Closes the checkpoint, and so unlocks it.
    fn close(&mut self) {
        self.checkpoint = None;
    }

    #[getter]
    fn done(&self) -> bool {
        self.search.is_done()
    }

    #[getter]
    fn evaluations(&self) -> u64 {
        self.search.evaluations()
    }

    fn snapshot<'py>(&self, py: Python<'py>) -> Bound<'py, PyBytes> {
        PyBytes::new(py, &self.search.snapshot())
    }

    fn ask<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        self.fetch();
        PyArray1::from_slice(py, &self.points).reshape([self.points.len() / self.dim, self.dim])
    }

    fn tell(&mut self, values: Vec<f64>) -> PyResult<()> {
        self.deliver(&values)
    }

    /// The checkpoint's value for the batch's point at `index`.
    fn take(&mut self, index: usize) -> Option<f64> {
        self.checkpoint.as_mut()?.take(self.points.chunks_exact(self.dim).nth(index)?)
    }

    /// Enters the value of the batch's point at `index` in the checkpoint.
    fn record(&mut self, index: usize, value: f64) -> PyResult<()> {
        let entry = self.checkpoint.as_mut().zip(self.points.chunks_exact(self.dim).nth(index));
        entry.map_or(Ok(()), |(checkpoint, x)| checkpoint.record(x, value).map_err(raise))
    }

    /// Calls `fun` on point after point, until there are `until` evaluations or `seconds` have
    /// passed. `to_float` is called for a value of any type but `float`.
    fn run(
        &mut self,
        fun: &Bound<'_, PyAny>,
        to_float: &Bound<'_, PyAny>,
        until: u64,
        seconds: f64,
    ) -> PyResult<()> {
        let (py, started, mut values) = (fun.py(), Instant::now(), Vec::new());
        loop {
            self.fetch();
            values.clear();
            for (index, start) in (0..self.points.len()).step_by(self.dim).enumerate() {
                if let Some(value) = self.take(index) {
                    values.push(value);
                    continue;
                }
                py.check_signals()?;
                // A new array each time, as the function may keep it or overwrite it.
                let returned =
                    fun.call1((PyArray1::from_slice(py, &self.points[start..][..self.dim]),))?;
                values.push(match returned.cast::<PyFloat>() {
                    Ok(float) => float.value(),
                    Err(_) => to_float.call1((returned,))?.extract()?,
                });
                self.record(index, values[index])?;
            }
            self.deliver(&values)?;
            if self.done()
                || self.evaluations() >= until
                || started.elapsed().as_secs_f64() >= seconds
            {
                return Ok(());
            }
        }
    }

    fn outcome<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let outcome = self.search.outcome();
        let rows = |minima: &[Minimum]| {
            let row = |minimum: &Minimum| {
                [&minimum.x[..], &[minimum.value, minimum.found_at as f64]].concat()
            };
            PyArray1::from_iter(py, minima.iter().flat_map(row))
                .reshape([minima.len(), self.dim + 2])
        };
        let status = match outcome.status {
            Status::BudgetUsed => "budget_used",
            Status::SinglePoint => "single_point",
            Status::NoFiniteValue => "no_finite_value",
            _ => "unfinished",
        };
        let samples = self.samples.as_ref().map_or(&[][..], |samples| &samples.rows);
        let dict = PyDict::new(py);
        dict.set_item("minima", rows(&outcome.minima)?)?;
        dict.set_item("local_minima", rows(&outcome.local_minima)?)?;
        dict.set_item(
            "samples",
            PyArray1::from_vec(py, samples.concat()).reshape([samples.len(), self.dim + 1])?,
        )?;
        dict.set_item("nfev", outcome.evaluations)?;
        dict.set_item("nfail", outcome.failed_evaluations)?;
        dict.set_item("tolerance", outcome.tolerance)?;
        dict.set_item("seed", outcome.seed)?;
        dict.set_item("batch", outcome.batch)?;
        dict.set_item("status", status)?;
        dict.set_item("message", outcome.status.to_string())?;
        dict.set_item(
            "warnings",
            outcome.warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        )?;
        Ok(dict)
    }
}
