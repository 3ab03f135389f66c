use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::problem::{Fingerprint, Sameness};
use crate::{Error, Evaluation, Formulas, MAX_BATCH, MAX_BATCH_ENTRIES, Method};

/// What to look for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Goal {
    /// The points with the lowest value.
    #[default]
    Minima,
    /// The points where every residual is 0. A point that only comes near is a local minimum.
    Roots,
    /// The points where the sum of the residuals' squares is least, with their standard errors.
    Fits,
}

const METHODS: [(Method, &str); 3] =
    [(Method::Allmin, "allmin"), (Method::Paper, "paper"), (Method::Restart, "restart")];

impl fmt::Display for Method {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(METHODS[*self as usize].1)
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        look_up("method", name, &METHODS)
    }
}

pub(crate) fn look_up<T: Copy>(
    what: &'static str,
    name: &str,
    table: &[(T, &str)],
) -> Result<T, Error> {
    table.iter().find(|(_, known)| *known == name).map(|&(found, _)| found).ok_or_else(|| {
        let choices = table.iter().map(|&(_, known)| known).collect::<Vec<_>>().join(", ");
        Error::UnknownName { what, name: name.to_owned(), choices }
    })
}

/// The settings of a [`Search`](crate::Search). Only the budget must be given.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[must_use]
pub struct Options {
    pub(crate) budget: u64,
    pub(crate) seed: Option<u64>,
    pub(crate) tolerance: Option<f64>,
    pub(crate) x0: Vec<Vec<f64>>,
    pub(crate) maximize: bool,
    pub(crate) batch: Option<usize>,
    pub(crate) method: Method,
    pub(crate) variant: Option<String>,
    pub(crate) goal: Goal,
    pub(crate) local: bool,
    pub(crate) stop_early: bool,
    pub(crate) known: Vec<(Vec<f64>, Evaluation)>,
    #[serde(default)]
    pub(crate) formulas: Option<Formulas>,
    #[serde(default)]
    pub(crate) prove: bool,
    #[serde(default)]
    pub(crate) proof_budget: Option<u64>,
    #[serde(default)]
    pub(crate) sameness: Sameness,
    /// Whether the search has taken the formulas, and works out the derivatives from them.
    #[serde(default)]
    pub(crate) has_exact_slopes: bool,
}

impl Options {
    /// A search with at most `budget` evaluations.
    pub fn new(budget: u64) -> Self {
        let method = Method::default();
        Self {
            budget,
            seed: None,
            tolerance: None,
            x0: Vec::new(),
            maximize: false,
            batch: None,
            method,
            variant: None,
            goal: Goal::default(),
            local: false,
            stop_early: false,
            known: Vec::new(),
            formulas: None,
            prove: false,
            proof_budget: None,
            sameness: Sameness::default(),
            has_exact_slopes: false,
        }
    }

    /// The budget of the command and of Python, if the user gives none.
    #[doc(hidden)]
    pub fn default_budget(variables: usize) -> u64 {
        10_000 * variables as u64
    }

    /// The seed, which together with the batch fixes the whole run. Without one, one is drawn.
    pub fn seed(self, seed: impl Into<Option<u64>>) -> Self {
        Self { seed: seed.into(), ..self }
    }

    /// A minimum is global if its value is within this of the best. Minima are located to a small
    /// part of it. Without one, it follows from how steeply the function rises at the best minimum.
    pub fn tolerance(self, tolerance: impl Into<Option<f64>>) -> Self {
        Self { tolerance: tolerance.into(), ..self }
    }

    /// A point to evaluate first, and to descend from. Call it again to give several.
    pub fn x0(mut self, x0: &[f64]) -> Self {
        self.x0.push(x0.to_vec());
        self
    }

    /// Whether to look for maxima instead. Values are told and reported as the function gives them.
    pub fn maximize(self, maximize: bool) -> Self {
        Self { maximize, ..self }
    }

    /// What to look for. Roots and fits need [residuals](Evaluation::from_residuals).
    pub fn goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// Whether to seek every local minimum as keenly as the global ones.
    pub fn local(self, local: bool) -> Self {
        Self { local, ..self }
    }

    /// Whether to end once another minimum is unlikely, though there is budget left.
    pub fn stop_early(self, stop_early: bool) -> Self {
        Self { stop_early, ..self }
    }

    /// An earlier evaluation to build on, which costs no budget. Call it again to give several.
    pub fn known(mut self, x: &[f64], evaluation: impl Into<Evaluation>) -> Self {
        self.known.push((x.to_vec(), evaluation.into()));
        self
    }

    /// Groups of variables, by index, that can trade places, as the terms of a sum can. Each minimum
    /// is then listed once, with its groups in ascending order. Call it again for another set.
    pub fn interchangeable(mut self, groups: &[Vec<usize>]) -> Self {
        self.sameness.sets.push(groups.to_vec());
        self
    }

    /// Numbers that vary smoothly with a point. Two minima are the same if these agree, and are
    /// listed once. Its calls cost no budget. Where a number isn't finite, a minimum has no copies.
    pub fn fingerprint(mut self, f: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static) -> Self {
        self.sameness.fingerprint = Some(Fingerprint::new(f));
        self
    }

    /// The function as formulas. Each evaluation is checked against them, and gets their exact
    /// derivatives unless they have a kink or a jump.
    pub fn formulas(self, formulas: impl Into<Option<Formulas>>) -> Self {
        Self { formulas: formulas.into(), ..self }
    }

    /// Whether to prove that the list is complete, which takes the [`formulas`](Self::formulas).
    pub fn prove(self, prove: bool) -> Self {
        Self { prove, ..self }
    }

    /// The most boxes that a proof examines. By default it gives up within about a minute.
    pub fn proof_budget(self, boxes: impl Into<Option<u64>>) -> Self {
        Self { proof_budget: boxes.into(), ..self }
    }

    /// How many points to offer at a time. The default is 1.
    pub fn batch(self, batch: impl Into<Option<usize>>) -> Self {
        Self { batch: batch.into(), ..self }
    }

    /// The method. The default is [`Method::Allmin`].
    pub fn method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// A method with one part changed, for ablations. The names come and go with the parts, so
    /// this is no part of the supported interface.
    #[doc(hidden)]
    pub fn variant(self, variant: Option<String>) -> Self {
        Self { variant, ..self }
    }

    pub(crate) fn max_batch(variables: usize) -> usize {
        (MAX_BATCH_ENTRIES / variables.pow(2).max(1)).clamp(1, MAX_BATCH)
    }

    pub(crate) fn check(&self, variables: usize) -> Result<(), Error> {
        let limit = Self::max_batch(variables);
        match (self.budget, self.batch, self.tolerance) {
            (0, ..) => Err(Error::Budget),
            (_, Some(batch), _) if !(1..=MAX_BATCH).contains(&batch) => Err(Error::Batch(batch)),
            (_, Some(batch), _) if batch > limit => Err(Error::BatchTooLarge { variables, limit }),
            (.., Some(tolerance)) if !(0.0..f64::INFINITY).contains(&tolerance) => {
                Err(Error::Tolerance(tolerance))
            }
            _ => Ok(()),
        }
    }
}
