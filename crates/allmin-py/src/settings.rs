//! A search's arguments, as Python has checked them.

use mmo_search::{Error, Goal, Options, Setup, Variable, Wording};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::fingerprint::Fingerprint;
use crate::known::Known;
use crate::record::Record;
use crate::trace::Trace;

/// The fields of `allmin._inputs.Settings`.
#[derive(FromPyObject)]
pub(crate) struct Settings {
    space: Space,
    goal: String,
    budget: u64,
    seed: Option<u64>,
    tolerance: Option<f64>,
    x0: Vec<Vec<f64>>,
    maximize: bool,
    batch: Option<usize>,
    local: bool,
    stop_early: bool,
    known: Known,
    interchangeable: Vec<Vec<Vec<usize>>>,
    fingerprint: Fingerprint,
    trace: Option<Trace>,
    proof_budget: Option<u64>,
}

/// The fields of `allmin._space.Space`.
#[derive(FromPyObject)]
pub(crate) struct Space {
    is_named: bool,
    names: Vec<String>,
    titles: Vec<String>,
    variables: Vec<Given>,
    drawn: Vec<usize>,
}

/// The fields of `allmin._variables.Variable`.
#[derive(FromPyObject)]
struct Given {
    kind: String,
    low: f64,
    high: f64,
    #[pyo3(from_py_with = keys)]
    options: Vec<f64>,
    labels: Vec<String>,
    fraction: (usize, usize),
}

fn keys(dict: &Bound<'_, PyAny>) -> PyResult<Vec<f64>> {
    dict.cast::<PyDict>()?.keys().extract()
}

fn unknown(what: &str, name: &str) -> PyErr {
    PyValueError::new_err(format!("there is no {what} `{name}`"))
}

#[pyfunction]
pub(crate) fn default_budget(variables: usize) -> u64 {
    Options::default_budget(variables)
}

impl Settings {
    pub(crate) fn split(self) -> PyResult<(Space, Options, Known, Wording, Fingerprint)> {
        let goal = match self.goal.as_str() {
            "minima" => Goal::Minima,
            "roots" => Goal::Roots,
            "fits" => Goal::Fits,
            other => return Err(unknown("goal", other)),
        };
        let labels = self.space.variables.iter().map(|it| it.labels.clone());
        let variables = self.space.names.iter().cloned().zip(labels).collect();
        let wording = Wording::new(goal, self.maximize, variables);
        let options = Options::new(self.budget)
            .goal(goal)
            .seed(self.seed)
            .tolerance(self.tolerance)
            .maximize(self.maximize)
            .batch(self.batch)
            .local(self.local)
            .stop_early(self.stop_early)
            .formulas(self.trace.as_ref().map(Trace::formulas).transpose()?)
            .prove(self.trace.is_some())
            .proof_budget(self.proof_budget);
        let options = self.x0.iter().fold(options, |options, x0| options.x0(x0));
        let options = self.interchangeable.iter().fold(options, |it, set| it.interchangeable(set));
        let options = self.fingerprint.for_search().into_iter().fold(options, Options::fingerprint);
        Ok((self.space, options, self.known, wording, self.fingerprint))
    }
}

impl Space {
    pub(crate) fn variables(&self) -> PyResult<Vec<Variable>> {
        let variable = |it: &Given| match it.kind.as_str() {
            "real" => Ok(Variable::Real(it.low, it.high)),
            "log" => Ok(Variable::Log(it.low, it.high)),
            "periodic" => Ok(Variable::Periodic(it.low, it.high)),
            "integer" => Ok(Variable::Integer(it.low as i64, it.high as i64)),
            "levels" => Ok(Variable::Levels(it.options.clone())),
            "choice" => Ok(Variable::Choice(it.options.len())),
            "fraction" => Ok(Variable::Fraction(it.fraction.1)),
            other => Err(unknown("kind of variable", other)),
        };
        self.variables.iter().map(variable).collect()
    }

    /// Only a function of one or two variables is drawn from samples.
    pub(crate) fn record(&self) -> Record {
        Record::new(self.variables.len(), self.drawn.len() <= 2)
    }

    /// A setup that tells a checkpoint the names and the choices.
    pub(crate) fn setup(&self) -> Setup {
        let setup = Setup::default().names(if self.is_named { self.names.clone() } else { vec![] });
        let variables = self.variables.iter().enumerate();
        variables.fold(setup, |setup, (index, it)| setup.labels(index, it.labels.clone()))
    }

    /// An error of a variable calls it by its name.
    pub(crate) fn raise(&self, error: Error) -> PyErr {
        match error {
            Error::Variable { index, reason } => {
                PyValueError::new_err(format!("variable {}: {reason}", self.titles[index]))
            }
            error => crate::error::raise(error),
        }
    }
}
