//! A search's arguments, as Python has checked them.

use mmo_search::{Options, Variable};
use pyo3::prelude::*;

use crate::answer::Answer;

/// The fields of `allmin._inputs.Settings`.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    pub(crate) bounds: Vec<(f64, f64)>,
    budget: u64,
    seed: Option<u64>,
    tolerance: Option<f64>,
    x0: Vec<Vec<f64>>,
    maximize: bool,
    batch: Option<usize>,
    local: bool,
    stop_early: bool,
    known: Vec<(Vec<f64>, Answer)>,
}

impl Settings {
    pub(crate) fn variables(&self) -> Vec<Variable> {
        self.bounds.iter().copied().map(Variable::from).collect()
    }

    pub(crate) fn into_options(self) -> Options {
        let options = Options::new(self.budget)
            .seed(self.seed)
            .tolerance(self.tolerance)
            .maximize(self.maximize)
            .batch(self.batch)
            .local(self.local)
            .stop_early(self.stop_early);
        let options = self.x0.iter().fold(options, |options, x0| options.x0(x0));
        self.known.into_iter().fold(options, |options, (x, answer)| options.known(&x, answer))
    }
}
