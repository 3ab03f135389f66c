//! A search whose evaluations the user makes.

use std::collections::HashMap;

use mmo_search::{Error, Evaluation, Search};
use numpy::{PyArray1, PyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::answer::{Answer, raise};
use crate::outcome::{fields, matrix};
use crate::samples::Samples;
use crate::settings::Settings;

#[pyclass(module = "allmin._native")]
pub(crate) struct Engine {
    search: Search,
    samples: Samples,
    /// The points that are out, for the samples. A snapshot doesn't keep them.
    batch: Vec<Vec<f64>>,
    singles: HashMap<u64, Vec<f64>>,
}

#[pymethods]
impl Engine {
    /// With a `snapshot`, it goes on from there.
    #[new]
    #[pyo3(signature = (settings, snapshot=None))]
    fn new(settings: Settings, snapshot: Option<&[u8]>) -> PyResult<Self> {
        let (samples, variables) = (Samples::new(&settings.bounds), settings.variables());
        let search = snapshot
            .map_or_else(|| Search::over(&variables, settings.into_options()), Search::restore);
        Ok(Self {
            search: search.map_err(raise)?,
            samples,
            batch: Vec::new(),
            singles: HashMap::new(),
        })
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
        self.batch = self.search.ask().map(<[f64]>::to_vec).collect();
        matrix(py, self.search.ask(), self.samples.dim)
    }

    fn tell(&mut self, answers: Vec<Answer>) -> PyResult<()> {
        let evaluations: Vec<Evaluation> = answers.into_iter().map(Evaluation::from).collect();
        let values: Vec<f64> = evaluations.iter().map(Evaluation::value).collect();
        self.search.tell_evaluations(evaluations).map_err(raise)?;
        self.batch.drain(..).zip(values).for_each(|(x, value)| self.samples.see(&x, value));
        Ok(())
    }

    fn ask_one<'py>(&mut self, py: Python<'py>) -> Option<(u64, Bound<'py, PyArray1<f64>>)> {
        let (ticket, x) = self.search.ask_one()?;
        let array = PyArray1::from_slice(py, &x);
        self.singles.insert(ticket.into(), x);
        Some((ticket.into(), array))
    }

    fn tell_one(&mut self, ticket: u64, answer: Answer) -> PyResult<()> {
        let evaluation = Evaluation::from(answer);
        let value = evaluation.value();
        self.search.tell_one(ticket.into(), evaluation).map_err(|error| match error {
            Error::NothingAsked => {
                PyValueError::new_err(format!("no point with the ticket {ticket} is out"))
            }
            error => raise(error),
        })?;
        self.singles.remove(&ticket).inspect(|x| self.samples.see(x, value));
        Ok(())
    }

    fn outcome<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        fields(py, &self.search.outcome(), &self.samples)
    }
}
