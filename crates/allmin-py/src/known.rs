//! Earlier evaluations, of which there may be millions.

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
    #[pyo3(from_py_with = evaluations)]
    answers: Vec<Evaluation>,
}

impl Known {
    pub(crate) fn is_empty(&self) -> bool {
        self.answers.is_empty()
    }

    pub(crate) fn add_to(self, options: Options) -> Options {
        let dim = self.points.0.len() / self.answers.len().max(1);
        let pairs = self.points.0.chunks(dim.max(1)).zip(self.answers);
        pairs.fold(options, |options, (x, evaluation)| options.known(x, evaluation))
    }
}

fn evaluations(answers: &Bound<'_, PyAny>) -> PyResult<Vec<Evaluation>> {
    let py = answers.py();
    if let Ok(array) = answers.cast::<PyUntypedArray>() {
        let (Numbers(numbers), width) = (array.extract()?, array.shape().get(1).copied());
        let residuals = |row: &[f64]| match row.iter().all(|number| number.is_finite()) {
            true => Evaluation::from_residuals(row.to_vec()),
            false => f64::NAN.into(),
        };
        return Ok(py.detach(|| match width {
            Some(width) => numbers.chunks(width).map(residuals).collect(),
            None => numbers.into_iter().map(Evaluation::new).collect(),
        }));
    }
    let mut all = Vec::new();
    for answer in answers.try_iter()? {
        all.push(answer?.extract::<Answer>()?.into());
        if all.len() % TURN == 0 {
            py.detach(|| std::thread::sleep(std::time::Duration::from_micros(1)));
            py.check_signals()?;
        }
    }
    Ok(all)
}
