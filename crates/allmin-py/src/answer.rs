//! What one call of the function yields, and the errors that go the other way.

use mmo_search::{Error, Evaluation};
use pyo3::exceptions::{PyException, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(allmin._native, Outage, PyException, "The function has stopped working.");

/// One of `allmin._evaluation.Answer`.
#[derive(FromPyObject)]
pub(crate) enum Answer {
    Value(f64),
    Failure {
        reason: String,
    },
    Whole {
        value: f64,
        residuals: Vec<f64>,
        inequalities: Vec<f64>,
        equalities: Vec<f64>,
        derivatives: Vec<f64>,
    },
}

impl From<Answer> for Evaluation {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Value(value) => value.into(),
            Answer::Failure { .. } => f64::NAN.into(),
            Answer::Whole { value, residuals, inequalities, equalities, derivatives } => {
                let bare = if residuals.is_empty() {
                    value.into()
                } else {
                    Self::from_residuals(residuals)
                };
                bare.with_inequalities(inequalities)
                    .with_equalities(equalities)
                    .with_derivatives(derivatives)
            }
        }
    }
}

pub(crate) fn raise(error: Error) -> PyErr {
    match error {
        Error::Io(error) => error.into(),
        Error::NothingAsked => PyRuntimeError::new_err(error.to_string()),
        Error::Outage => Outage::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
