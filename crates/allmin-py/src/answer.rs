//! What one call of the function yields.

use mmo_search::Evaluation;
use pyo3::prelude::*;
use pyo3::types::PyTuple;

use crate::array::Numbers;

/// One of `allmin._evaluation.Answer`.
pub(crate) enum Answer {
    Value(f64),
    /// With how many numbers each of the user's constraints gave.
    Whole(Evaluation, Vec<usize>),
    Failure(String),
}

/// The fields of `allmin._evaluation.Whole`.
type Whole = (f64, Numbers, Numbers, Numbers, Numbers, Vec<usize>);

impl FromPyObject<'_, '_> for Answer {
    type Error = PyErr;

    fn extract(answer: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if !answer.is_instance_of::<PyTuple>() {
            let failure = |_| answer.getattr("reason")?.extract().map(Self::Failure);
            return answer.extract().map(Self::Value).or_else(failure);
        }
        let (value, residuals, inequalities, equalities, derivatives, sizes): Whole =
            answer.extract()?;
        let bare = match residuals.0 {
            residuals if residuals.is_empty() => Evaluation::new(value),
            residuals => Evaluation::from_residuals(residuals),
        };
        let evaluation = bare
            .with_inequalities(inequalities.0)
            .with_equalities(equalities.0)
            .with_derivatives(derivatives.0);
        Ok(Self::Whole(evaluation, sizes))
    }
}

impl From<Answer> for Evaluation {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Value(value) => value.into(),
            Answer::Whole(evaluation, _) => evaluation,
            Answer::Failure(_) => f64::NAN.into(),
        }
    }
}
