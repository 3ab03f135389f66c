//! Why a run is over, and the record of values that two of the reasons rest on.

use serde::{Deserialize, Serialize};

/// A reason to stop. It is advice: a [`Cma`](crate::Cma) can safely be run on past any of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Stop {
    /// This generation's values and the best ones of the last 10 + 30n/λ lie within the tolerance.
    ValueRange,
    /// Every variable's standard deviation is below the tolerance.
    StepSize,
    /// A step of one standard deviation changes no variable, because of rounding.
    NoEffect,
    /// Neither the best nor the median value has set a record for 120 + 30n/λ generations.
    Stagnation,
    /// The condition number of C has reached 1e15, the most that can be resolved.
    IllConditioned,
    /// The steps have grown 1e20-fold, so the function is probably unbounded.
    Diverged,
    /// The last 10 + 30n/λ generations had no finite value.
    NoFiniteValue,
}

impl std::fmt::Display for Stop {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::ValueRange => "the values have converged",
            Self::StepSize => "the steps have converged",
            Self::NoEffect => "the steps are lost in rounding",
            Self::Stagnation => "the values have stopped improving",
            Self::IllConditioned => "the covariance matrix is too ill-conditioned",
            Self::Diverged => "the steps grow without limit",
            Self::NoFiniteValue => "no recent value was finite",
        })
    }
}

/// Stands for NaN and +∞. It ranks last, and unlike them it survives JSON.
pub(crate) const FAILED: f64 = f64::MAX;

/// Stagnation takes this many generations more than convergence, as in the tutorial's appendix B.
const EXTRA_PATIENCE: u64 = 110;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct History {
    /// A ring of recent generations' best values.
    recent: Vec<f64>,
    next: usize,
    is_full: bool,
    /// The last generation's best and worst values.
    last: (f64, f64),
    /// The lowest best value and the lowest median.
    records: (f64, f64),
    generations_since_record: u64,
}

impl History {
    pub(crate) fn new(n: usize, population: usize) -> Self {
        Self {
            recent: vec![FAILED; 10 + (30 * n).div_ceil(population)],
            next: 0,
            is_full: false,
            last: (FAILED, FAILED),
            records: (FAILED, FAILED),
            generations_since_record: 0,
        }
    }

    #[inline]
    pub(crate) fn push(&mut self, best: f64, median: f64, worst: f64) {
        self.recent[self.next] = best;
        self.next += 1;
        if self.next == self.recent.len() {
            (self.next, self.is_full) = (0, true);
        }
        self.last = (best, worst);
        let is_record = (best < self.records.0) | (median < self.records.1);
        self.generations_since_record =
            if is_record { 0 } else { self.generations_since_record + 1 };
        self.records = (best.min(self.records.0), median.min(self.records.1));
    }

    pub(crate) fn stop(&self, tolerance: f64) -> Option<Stop> {
        if self.is_full && self.last.1 - self.last.0 <= tolerance {
            let (low, high) =
                self.recent.iter().fold(self.last, |(low, high), &v| (v.min(low), v.max(high)));
            if high - low <= tolerance {
                return Some(if low == FAILED { Stop::NoFiniteValue } else { Stop::ValueRange });
            }
        }
        let patience = self.recent.len() as u64 + EXTRA_PATIENCE;
        (self.generations_since_record >= patience).then_some(Stop::Stagnation)
    }
}
