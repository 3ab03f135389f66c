//! Earlier evaluations, of which there may be millions.

use std::thread;
use std::time::Duration;

use mmo_search::{Evaluation, Options};
use numpy::{PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::array::Numbers;

/// Other threads and Ctrl-C get their turn after so many answers, which is a few milliseconds.
const TURN: usize = 4_096;

/// The fields of `allmin._known.Table`.
#[derive(FromPyObject)]
pub(crate) struct Known {
    points: Numbers,
    answers: Answers,
}

enum Answers {
    Values(Vec<f64>),
    /// Rows of this length.
    Residuals(Vec<f64>, usize),
    Any(Vec<Evaluation>),
}

impl Known {
    pub(crate) fn is_empty(&self) -> bool {
        self.points.0.is_empty()
    }

    /// This takes a while, and needs no interpreter.
    pub(crate) fn add_to(self, options: Options) -> Options {
        let residuals = |row: &[f64]| match row.iter().all(|number| number.is_finite()) {
            true => Evaluation::from_residuals(row.to_vec()),
            false => f64::NAN.into(),
        };
        let evaluations = match self.answers {
            Answers::Values(values) => values.into_iter().map(Evaluation::new).collect(),
            Answers::Residuals(rows, length) => rows.chunks(length).map(residuals).collect(),
            Answers::Any(evaluations) => evaluations,
        };
        let dim = self.points.0.len() / evaluations.len().max(1);
        let pairs = self.points.0.chunks(dim.max(1)).zip(evaluations);
        pairs.fold(options, |options, (x, evaluation)| options.known(x, evaluation))
    }
}

impl FromPyObject<'_, '_> for Answers {
    type Error = PyErr;

    fn extract(answers: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if let Ok(array) = answers.cast::<PyUntypedArray>() {
            let Numbers(numbers) = answers.extract()?;
            return Ok(match *array.shape() {
                [_, length] => Self::Residuals(numbers, length),
                _ => Self::Values(numbers),
            });
        }
        let mut all = Vec::new();
        for answer in answers.try_iter()? {
            all.push(answer?.extract::<Answer>()?.into());
            if all.len() % TURN == 0 {
                answers.py().detach(|| thread::sleep(Duration::from_micros(1)));
                answers.py().check_signals()?;
            }
        }
        Ok(Self::Any(all))
    }
}
