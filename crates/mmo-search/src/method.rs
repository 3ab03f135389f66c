//! What the driver asks of a method.

use mmo_descent::Told;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::listing::{Candidate, Evidence, Site};
use crate::problem::Fingerprint;
use crate::{FAILED, Status};

/// A point of the unit box that was evaluated.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub(crate) x: Vec<f64>,
    pub(crate) value: f64,
    /// The count of evaluations then.
    pub(crate) at: u64,
}

impl Sample {
    #[inline]
    pub(crate) fn lower_to(&mut self, x: &[f64], value: f64, at: u64) {
        if value < self.value {
            self.x.copy_from_slice(x);
            (self.value, self.at) = (value, at);
        }
    }

    /// As a point of which only the value is known, unless it has none.
    pub(crate) fn into_record(self) -> Option<Candidate> {
        let site = Site::rough(self.value, 0.0, self.at);
        (self.value < FAILED).then(|| Candidate::new(self.x, 0.0, site))
    }
}

/// A low and a high for each axis.
pub(crate) type Region = Vec<(f64, f64)>;

pub(crate) fn contains(region: &[(f64, f64)], x: &[f64]) -> bool {
    region.iter().zip(x).all(|(&(low, high), x)| (low..=high).contains(x))
}

/// A part of the box that is too small for a method's steps, and wants a search of its own.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Spot {
    pub(crate) region: Region,
    /// The minima that are known there, best first.
    pub(crate) starts: Vec<Vec<f64>>,
    /// About how much higher the value is at its rim.
    pub(crate) depth: f64,
}

/// Turns the count of a part's own evaluations into that of the whole search.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Marks(Vec<(u64, u64)>);

impl Marks {
    /// Notes both counts at the end of a turn.
    pub(crate) fn push(&mut self, own: u64, overall: u64) {
        self.0.push((own, overall));
    }

    /// The overall count when its own was `count`, given both as they are `now`.
    pub(crate) fn overall(&self, count: u64, now: (u64, u64)) -> u64 {
        let mark = self.0.get(self.0.partition_point(|&(own, _)| own < count));
        let (own, overall) = mark.copied().unwrap_or(now);
        overall.saturating_sub(own.saturating_sub(count))
    }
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

    /// Whether a sum of squares tells it all that it needs of most points of a large step.
    fn is_fit(&self) -> bool {
        false
    }

    /// A spot that it has come upon, once.
    fn take_spot(&mut self) -> Option<Spot> {
        None
    }

    /// Whether its box shows one minimum and no scale, so that another's is likelier to hold more.
    fn is_featureless(&self) -> bool {
        false
    }

    /// Leaves a region to another search, which has found these minima there, best first.
    fn cede(&mut self, _: Region, _: Vec<(Vec<f64>, Site)>) {}

    /// Starts its descents in these regions from now on, as a proof has decided all else.
    fn focus(&mut self, _: Vec<Region>) {}

    /// Takes the fingerprint that a snapshot has lost.
    fn set_fingerprint(&mut self, _: &Fingerprint) {}

    /// What it has learned so far, given the lowest point that was seen, feasible or not.
    fn evidence(&self, lowest: Sample, now: u64) -> Evidence;
}
