//! A problem of a benchmark suite.

use mmo_metrics::{Matching, Rule};
use mmo_problems::{Composite, Suite};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::array::Numbers;

#[pyclass(frozen, module = "allmin._native")]
pub(crate) struct Benchmark {
    suite: Suite,
    problem: Composite,
}

impl Benchmark {
    fn checked_value(&self, x: &[f64]) -> PyResult<f64> {
        match (self.problem.dim(), x.len()) {
            (dim, got) if dim == got => Ok(self.problem.value(x)),
            (dim, got) => {
                Err(PyValueError::new_err(format!("expected {dim} coordinates, but got {got}")))
            }
        }
    }
}

#[pymethods]
impl Benchmark {
    #[new]
    fn new(suite: &str, id: usize, instance: usize, dim: usize) -> PyResult<Self> {
        let build = |suite: Suite| Ok(Self { suite, problem: suite.problem(id, instance, dim)? });
        suite.parse().and_then(build).map_err(|error| PyValueError::new_err(error.to_string()))
    }

    fn value(&self, x: Numbers) -> PyResult<f64> {
        self.checked_value(&x.0)
    }

    /// Peak ratio, precision, F1 and the score.
    fn score(&self, points: Numbers) -> PyResult<(f64, f64, f64, f64)> {
        let mut matching =
            Matching::new(self.problem.minima(), self.problem.optimum(), &self.problem.bounds());
        for x in points.0.chunks(self.problem.dim()) {
            matching.report(x, self.checked_value(x)?);
        }
        let scores = matching.scores(if self.suite == Suite::Gecco2024 {
            Rule::FiveTolerances
        } else {
            Rule::Robust
        });
        Ok((scores.peak_ratio, scores.precision, scores.f1, scores.score()))
    }

    #[getter]
    fn bounds(&self) -> Vec<(f64, f64)> {
        self.problem.bounds()
    }

    #[getter]
    fn budget(&self) -> u64 {
        self.suite.budget(self.problem.dim())
    }

    #[getter]
    fn tolerance(&self) -> f64 {
        Suite::TOLERANCE
    }

    #[getter]
    fn optimum(&self) -> f64 {
        self.problem.optimum()
    }

    #[getter]
    fn minima(&self) -> Vec<Vec<f64>> {
        self.problem.minima().to_vec()
    }
}
