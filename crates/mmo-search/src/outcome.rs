//! What a search found.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A point that was evaluated, with the very value that the function gave.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Minimum {
    /// Its coordinates.
    pub x: Vec<f64>,
    /// Its value.
    pub value: f64,
    /// The count of evaluations when it was first located.
    pub found_at: u64,
    /// How often the search came to it.
    #[serde(default)]
    pub hits: u64,
    /// The standard error of its value. It is 0 unless the function is noisy.
    #[serde(default)]
    pub error: f64,
}

impl Minimum {
    pub(crate) fn new(x: Vec<f64>, value: f64, found_at: u64) -> Self {
        Self { x, value, found_at, hits: 1, error: 0.0 }
    }
}

/// The result of a search, or its result so far.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Outcome {
    /// The global minima, best first. The first has the best value that was seen.
    pub minima: Vec<Minimum>,
    /// Other minima that the search met and confirmed, best first. It doesn't seek them out.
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
    /// Another minimum had become unlikely, and it was asked to [stop then](crate::Options::stop_early).
    StoppedEarly,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::BudgetUsed => "the budget was used up",
            Self::Unfinished => "the search has budget left",
            Self::SinglePoint => "every variable is pinned, so there is only one point",
            Self::NoFiniteValue => "no finite value was seen",
            Self::StoppedEarly => "it stopped early, as another minimum is unlikely",
        })
    }
}

/// A reason to read the minima with care. It serialises as its message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Warning {
    /// New global minima turned up late in the run, or none had converged.
    StillFinding,
    /// The global minima form a curve or a region, of which a spread-out sample is listed.
    NotIsolated,
    /// Every finite value was the same.
    Flat,
    /// The same point gave different values.
    Noisy,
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
        })
    }
}

impl Serialize for Warning {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}
