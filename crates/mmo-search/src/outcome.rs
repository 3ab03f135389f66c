//! What a search found.

use std::collections::BTreeSet;
use std::fmt;

use mmo_descent::Details;
use mmo_proof::Obstacle;
use serde::{Deserialize, Serialize};

/// A point that was evaluated, with its value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Minimum {
    /// Its coordinates.
    pub x: Vec<f64>,
    /// The very value that the function gave there or, if it is noisy, the mean of several.
    pub value: f64,
    /// The count of evaluations when it was first located.
    pub found_at: u64,
    /// How often the search came to it.
    #[serde(default)]
    pub hits: u64,
    /// The standard error of its value. It is 0 unless the function is noisy.
    #[serde(default)]
    pub error: f64,
    /// The indices of the inequalities that it lies on.
    #[serde(default)]
    pub active: Vec<usize>,
    /// The indices of the variables that lie on a bound. Pinned, periodic and choice ones never do.
    #[serde(default)]
    pub on_bound: Vec<usize>,
    /// For a fit, each variable's standard error, going by the scatter of the residuals. It is
    /// infinite where the data don't fix the variable, and 0 for a pinned or discrete one.
    #[serde(default)]
    pub standard_errors: Vec<f64>,
    /// For a fit, whether it is as good as the best within the noise of the data.
    #[serde(default)]
    pub is_plausible: bool,
    /// The points of one connected curve or region of minima share this number. It counts from 0,
    /// through the global minima and then the local ones.
    #[serde(default)]
    pub family: usize,
    /// That family's: 0 for a point, 1 for a curve, and so on.
    #[serde(default)]
    pub dimension: usize,
}

impl Minimum {
    pub(crate) fn new(x: Vec<f64>, value: f64, found_at: u64) -> Self {
        let (active, standard_errors) = (Vec::new(), Vec::new());
        Self {
            x,
            value,
            found_at,
            hits: 1,
            error: 0.0,
            active,
            on_bound: Vec::new(),
            standard_errors,
            is_plausible: false,
            family: 0,
            dimension: 0,
        }
    }
}

/// The result of a search, or its result so far.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The global minima, best first. A better value may have been seen elsewhere: at an infeasible
    /// point, by the luck of noise, or at a point that is no root.
    pub minima: Vec<Minimum>,
    /// Other minima that were confirmed, best first. Only with [`local`](crate::Options::local) are
    /// they sought out.
    pub local_minima: Vec<Minimum>,
    /// The evaluations that were made.
    pub evaluations: u64,
    /// How many of them gave no finite value.
    pub failed_evaluations: u64,
    /// How far above the best value a global minimum may be.
    pub tolerance: f64,
    /// The seed, given or drawn.
    pub seed: u64,
    /// How many points were offered at a time.
    pub batch: usize,
    /// Why the search ended.
    pub status: Status,
    /// Reasons to read the minima with care.
    pub warnings: Vec<Warning>,
    /// For a fit, the groups of variables that the data can't tell apart, by index. A group of one
    /// has no effect at all.
    pub confounded: Vec<Vec<usize>>,
    /// If no point was feasible, the constraint that the nearest miss was furthest from.
    pub violation: Option<Violation>,
    /// What was proved, if a [proof](crate::Options::prove) was asked for.
    pub proof: Option<Proof>,
}

impl Outcome {
    /// The real variables that lie on a bound all through some family of best fits.
    pub(crate) fn stopped(&self) -> BTreeSet<usize> {
        let of = |fit: &Minimum| -> Vec<usize> {
            let kin = || self.minima.iter().filter(|it| it.family == fit.family);
            let is_stopped = |index: &usize| {
                fit.standard_errors.get(*index).is_some_and(|&error| error != 0.0)
                    && kin().all(|it| it.on_bound.contains(index))
            };
            fit.on_bound.iter().copied().filter(is_stopped).collect()
        };
        self.minima.iter().flat_map(of).collect()
    }
}

/// What is proved of the formulas, over the real numbers. A box is a low and a high for each variable.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Proof {
    /// Whether every root or minimum that is sought lies in one of the boxes.
    pub is_complete: bool,
    /// For each of [`Outcome::minima`] that is proved, a box that holds exactly one root, or exactly
    /// one local minimum, whose value is within the tolerance of the least.
    pub boxes: Vec<Option<Vec<(f64, f64)>>>,
    /// The same for the local minima, if they were sought.
    pub local_boxes: Vec<Option<Vec<(f64, f64)>>>,
    /// Boxes that cover all that was neither proved nor ruled out.
    pub undecided: Vec<Vec<(f64, f64)>>,
    /// How many boxes were examined.
    pub examined: u64,
    /// The share of the volume that is undecided, and why.
    #[serde(skip)]
    pub(crate) rest: (f64, Option<Obstacle>),
}

/// A constraint that was missed.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Violation {
    /// The point.
    pub x: Vec<f64>,
    /// Whether it is one of the equalities, or else of the inequalities.
    pub is_equality: bool,
    /// Its place among those, from 0.
    pub index: usize,
    /// How far its value is from 0.
    pub amount: f64,
}

impl Violation {
    /// At `x`, of the constraint with this place among the inequalities and then the equalities.
    pub(crate) fn new(x: &[f64], details: &Details, place: usize) -> Self {
        let (is_equality, index, amount) = match place.checked_sub(details.inequalities.len()) {
            Some(index) => (true, index, details.equalities[index].abs()),
            None => (false, place, details.inequalities[place]),
        };
        Self { x: x.to_vec(), is_equality, index, amount }
    }
}

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// It made all the evaluations of its budget. This is the normal end.
    BudgetUsed,
    /// It has budget left, and could go on.
    Unfinished,
    /// Every variable is pinned, so there was one point to evaluate.
    SinglePoint,
    /// No evaluation gave a finite value, so there are no minima.
    NoFiniteValue,
    /// Another minimum had become unlikely, and it was asked to [stop
    /// then](crate::Options::stop_early).
    StoppedEarly,
    /// The variables are all discrete, and every point has been evaluated.
    Complete,
    /// No root was found. The nearest misses are the local minima.
    NoRoot,
    /// No point was found that meets the constraints.
    NoFeasiblePoint,
    /// The list is [proved](Proof) to be complete.
    Proved,
    /// A claim that minima are the same has proved false, so nothing is listed. See [`Error::Sameness`](crate::Error::Sameness).
    FalseClaim,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BudgetUsed => "the budget was used up",
            Self::Unfinished => "the search has budget left",
            Self::SinglePoint => "every variable is pinned, so there is only one point",
            Self::NoFiniteValue => "no finite value was seen",
            Self::StoppedEarly => "it stopped early, as another minimum is unlikely",
            Self::Complete => "every point was evaluated",
            Self::NoRoot => "no root was found",
            Self::NoFeasiblePoint => "no feasible point was found",
            Self::Proved => "the list is proved to be complete",
            Self::FalseClaim => "a claim that minima are the same has proved false",
        })
    }
}

/// A reason to read the minima with care. It serialises as its message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// More minima may exist: some turned up late or only once, or descents didn't converge.
    StillFinding,
    /// The global minima form a curve or a region, of which a spread-out sample is listed.
    NotIsolated,
    /// Every finite value was the same.
    Flat,
    /// The same point gave different values.
    Noisy,
    /// The data of a fit don't fix some variables, which [`Outcome::confounded`] lists.
    Confounded,
    /// The given derivatives differ from finite differences, which were used instead.
    WrongDerivatives,
    /// Some listed minima are well above the best, but too steep for their values to prove that.
    TooSteep,
    /// The value falls without limit near a listed point, or keeps falling towards an infinite bound.
    Unbounded,
    /// A proof was asked for, and has left some boxes [undecided](Proof::undecided).
    Unproved,
    /// A bound stops the best fit, so its standard errors mislead.
    OnBound,
    /// The list is full of minima that differ only in the order of their variables.
    Copies,
}

impl Warning {
    /// One fixed word, for programs to test: the name in snake case, but `incomplete` for
    /// [`StillFinding`](Self::StillFinding).
    pub fn kind(self) -> &'static str {
        match self {
            Self::StillFinding => "incomplete",
            Self::NotIsolated => "not_isolated",
            Self::Flat => "flat",
            Self::Noisy => "noisy",
            Self::Confounded => "confounded",
            Self::WrongDerivatives => "wrong_derivatives",
            Self::TooSteep => "too_steep",
            Self::Unbounded => "unbounded",
            Self::Unproved => "unproved",
            Self::OnBound => "on_bound",
            Self::Copies => "copies",
        }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::StillFinding => "new minima were still turning up: a larger budget may find more",
            Self::NotIsolated => {
                "the minima aren't isolated: those listed are a sample of a curve or region"
            }
            Self::Flat => "the function looks flat: every value was the same",
            Self::Noisy => "the function looks noisy: the same point gave different values",
            Self::Confounded => "the data can't tell some of the variables apart",
            Self::WrongDerivatives => {
                "the given derivatives don't match the function, so they were ignored"
            }
            Self::TooSteep => {
                "some minima are too steep to compare with the best: they may not be global"
            }
            Self::Unbounded => {
                "the value falls without end, near a listed point or towards an infinite bound"
            }
            Self::Unproved => "the list isn't proved to be complete",
            Self::OnBound => "a bound stops the best fit, so its standard errors mislead",
            Self::Copies => {
                "many minima differ only in the order of their variables: \
                if groups of them can trade places, the option `interchangeable` lists each once"
            }
        })
    }
}

impl Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
