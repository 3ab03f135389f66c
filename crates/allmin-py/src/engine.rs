//! A search whose evaluations the user makes.

use std::collections::HashMap;

use mmo_search::{Search, Wording};
use numpy::{PyArray1, PyArray2};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::answer::Answer;
use crate::aside::aside;
use crate::error::raise;
use crate::fingerprint::Fingerprint;
use crate::outcome::{fields, matrix};
use crate::record::Record;
use crate::settings::Settings;

#[pyclass(module = "allmin._native")]
pub(crate) struct Engine {
    search: Search,
    record: Record,
    wording: Wording,
    fingerprint: Fingerprint,
    /// The points that are out, for the samples. A snapshot doesn't keep them.
    batch: Vec<Vec<f64>>,
    singles: HashMap<u64, Vec<f64>>,
}

#[pymethods]
impl Engine {
    /// With a `snapshot`, it goes on from there.
    #[new]
    #[pyo3(signature = (settings, snapshot=None))]
    fn new(py: Python<'_>, settings: Settings, snapshot: Option<&[u8]>) -> PyResult<Self> {
        let (space, options, known, wording, fingerprint) = settings.split()?;
        let (variables, is_long) = (space.variables()?, !known.is_empty());
        let record = space.record();
        let search = match snapshot {
            Some(snapshot) => Search::from_snapshot(snapshot).map(|mut search: Search| {
                fingerprint.for_search().into_iter().for_each(|it| search.set_fingerprint(it));
                search
            }),
            None => aside(py, is_long, move || Search::over(&variables, known.add_to(options)))?,
        };
        fingerprint.check_and_reset()?;
        Ok(Self {
            search: search.map_err(|error| space.raise(error))?,
            record,
            wording,
            fingerprint,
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
        matrix(py, self.search.ask(), self.record.dim)
    }

    fn tell(&mut self, answers: Vec<Answer>) -> PyResult<()> {
        let (batch, count) = (std::mem::take(&mut self.batch), answers.len());
        let mut points = batch.iter().map(Vec::as_slice).filter(|_| batch.len() == count);
        let evaluations = answers.into_iter().map(|answer| self.record.see(points.next(), answer));
        let told = self.search.tell_evaluations(evaluations.collect());
        self.fingerprint.check_and_reset().and(told.map_err(raise))
    }

    fn ask_one<'py>(&mut self, py: Python<'py>) -> Option<(u64, Bound<'py, PyArray1<f64>>)> {
        let (ticket, x) = self.search.ask_one()?;
        let array = PyArray1::from_slice(py, &x);
        self.singles.insert(ticket.into(), x);
        Some((ticket.into(), array))
    }

    fn tell_one(&mut self, ticket: u64, answer: Answer) -> PyResult<()> {
        let evaluation = self.record.see(self.singles.remove(&ticket).as_deref(), answer);
        let told = self.search.tell_one(ticket.into(), evaluation);
        self.fingerprint.check_and_reset().and(told.map_err(raise))
    }

    fn outcome<'py>(&self, describe: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let outcome = self.search.outcome();
        self.fingerprint.check_and_reset()?;
        fields(&outcome, &self.record, &self.wording, describe)
    }
}
