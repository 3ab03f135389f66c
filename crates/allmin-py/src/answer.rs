//! What one call of the function yields.

use mmo_search::Evaluation;
use numpy::{PyArrayMethods, PyReadonlyArray1};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// One of `allmin._evaluation.Answer`.
pub(crate) enum Answer {
    Value(f64),
    /// With how many numbers each of the user's constraints gave.
    Whole(Evaluation, Vec<usize>),
    Failure(String),
}

type Numbers<'py> = PyReadonlyArray1<'py, f64>;

/// The fields of `allmin._evaluation.Whole`.
type Whole<'py> = (f64, Numbers<'py>, Numbers<'py>, Numbers<'py>, Numbers<'py>, Vec<usize>);

impl FromPyObject<'_, '_> for Answer {
    type Error = PyErr;

    fn extract(answer: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if !answer.is_instance_of::<PyTuple>() {
            let failure = |_| answer.getattr("reason")?.extract().map(Self::Failure);
            return answer.extract().map(Self::Value).or_else(failure);
        }
        let (value, residuals, inequalities, equalities, derivatives, sizes): Whole =
            answer.extract()?;
        let bare = match residuals.to_vec()? {
            residuals if residuals.is_empty() => Evaluation::new(value),
            residuals => Evaluation::from_residuals(residuals),
        };
        let evaluation = bare
            .with_inequalities(inequalities.to_vec()?)
            .with_equalities(equalities.to_vec()?)
            .with_derivatives(derivatives.to_vec()?);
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
