//! What the driver asks of a method.

use mmo_descent::Told;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use crate::{Minimum, Status, Violation, Warning};

/// A fit is as good as the best if it is in the best one's confidence region at this level.
const CONFIDENCE: f64 = 0.95;

/// A point of the unit box that was evaluated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub(crate) x: Vec<f64>,
    pub(crate) value: f64,
    /// The count of evaluations then.
    pub(crate) at: u64,
}

impl From<Sample> for Minimum {
    fn from(Sample { x, value, at }: Sample) -> Self {
        Self::new(x, value, at)
    }
}

/// What a method has found, in the unit box and with lower values better.
#[derive(Default)]
pub(crate) struct Findings {
    pub(crate) minima: Vec<Minimum>,
    pub(crate) local_minima: Vec<Minimum>,
    pub(crate) tolerance: f64,
    pub(crate) warnings: Vec<Warning>,
    /// By axis.
    pub(crate) confounded: Vec<Vec<usize>>,
    pub(crate) violation: Option<Violation>,
}

/// The warnings that hold.
pub(crate) fn warnings(all: impl IntoIterator<Item = (Warning, bool)>) -> Vec<Warning> {
    all.into_iter().filter_map(|(warning, holds)| holds.then_some(warning)).collect()
}

/// Whether a fit with the sum of squares `other` passes the F-test against the `best`.
pub(crate) fn is_plausible(best: f64, other: f64, variables: usize, residuals: usize) -> bool {
    let (used, spare) = (variables as f64, residuals as f64 - variables as f64);
    let ratio = (other - best) / used / (best / spare);
    ratio.is_finite()
        && FisherSnedecor::new(used, spare).is_ok_and(|f| f.cdf(ratio.max(0.0)) <= CONFIDENCE)
}

/// A method: a source of tasks, each of which asks for a few points at a time.
///
/// It sees points in the unit box, and what they gave. It never sees the budget, so a longer run
/// begins exactly like a shorter one.
pub(crate) trait Planner {
    type Task: Clone + Serialize + DeserializeOwned;

    /// Starts a task, and appends its first points to `points`: none only if none is left.
    fn begin(&mut self, points: &mut Vec<f64>) -> Self::Task;

    /// Tells a task what its points gave. It appends its next points to `next`, or none if it is
    /// over. `now` is the count of evaluations.
    fn advance(&mut self, task: &mut Self::Task, told: Told, now: u64, next: &mut Vec<f64>);

    /// Learns of evaluations that it didn't ask for, the first of which was counted after `before`
    /// others. It gives the indices of those that it may report.
    fn recall(&mut self, told: Told, before: u64) -> Vec<usize>;

    /// Why it needs no more evaluations, if that is so.
    fn end(&self) -> Option<Status> {
        None
    }

    /// The result so far, given the lowest point that was seen, feasible or not.
    fn findings(&self, best: Sample, now: u64) -> Findings;
}
