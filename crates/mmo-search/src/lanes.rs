//! Tasks side by side, so that a batch of any size can be filled.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::Minimum;
use crate::outcome::Findings;

/// Recalled points are thinned to this spacing in the unit box. Closer minima are found again.
pub(crate) const LEADER_SPACING: f64 = 3e-3;

/// A method: a source of tasks, each of which asks for a few points at a time.
///
/// It sees points in the unit box, laid end to end, and their values. It never sees the budget, so
/// a longer run begins exactly like a shorter one.
pub(crate) trait Planner {
    type Task: Clone + Serialize + DeserializeOwned;

    /// Starts a task, and appends its first points, at least one, to `points`.
    fn begin(&mut self, points: &mut Vec<f64>) -> Self::Task;

    /// Gives a task the values of its points. It appends its next points to `next`, or none if it
    /// is over. `now` is the count of evaluations.
    fn advance(
        &mut self,
        task: &mut Self::Task,
        points: &[f64],
        values: &[f64],
        now: u64,
        next: &mut Vec<f64>,
    );

    /// Learns of evaluations that it didn't ask for: the best point of each neighbourhood, best
    /// first, and a value that is typical of the box.
    fn recall(&mut self, leaders: Vec<Minimum>, typical: f64);

    /// The result so far, which must include the `best` point that was seen.
    fn findings(&self, best: Minimum, now: u64) -> Findings;
}

#[derive(Clone, Serialize, Deserialize)]
struct Lane<T> {
    task: T,
    points: Vec<f64>,
    values: Vec<f64>,
    /// How many of the points have no value yet, and how many of those are in the present batch.
    waiting: usize,
    offered: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Lanes<P: Planner> {
    pub(crate) planner: P,
    dim: usize,
    lanes: Vec<Lane<P::Task>>,
    spare: Vec<f64>,
}

impl<P: Planner> Lanes<P> {
    pub(crate) fn new(planner: P, dim: usize) -> Self {
        Self { planner, dim, lanes: Vec::new(), spare: Vec::new() }
    }

    /// Appends `count` points to `out`. The oldest tasks come first, and one is begun only when
    /// they don't suffice, so as few as possible are under way without each other's results.
    pub(crate) fn offer(&mut self, mut count: usize, out: &mut Vec<f64>) {
        for index in 0.. {
            if count == 0 {
                break;
            }
            if index == self.lanes.len() {
                let mut points = Vec::new();
                let task = self.planner.begin(&mut points);
                let waiting = points.len() / self.dim;
                self.lanes.push(Lane { task, points, values: Vec::new(), waiting, offered: 0 });
            }
            let lane = &mut self.lanes[index];
            lane.offered = count.min(lane.waiting);
            out.extend_from_slice(
                &lane.points[lane.values.len() * self.dim..][..lane.offered * self.dim],
            );
            count -= lane.offered;
        }
    }

    /// Takes the values of the points that were offered.
    pub(crate) fn accept(&mut self, mut values: &[f64], now: u64) {
        let mut index = 0;
        while !values.is_empty() {
            let lane = &mut self.lanes[index];
            let (own, rest) = values.split_at(lane.offered);
            values = rest;
            lane.values.extend_from_slice(own);
            lane.waiting -= own.len();
            if lane.waiting == 0 {
                self.spare.clear();
                self.planner.advance(
                    &mut lane.task,
                    &lane.points,
                    &lane.values,
                    now,
                    &mut self.spare,
                );
                std::mem::swap(&mut lane.points, &mut self.spare);
                lane.values.clear();
                lane.waiting = lane.points.len() / self.dim;
            }
            if lane.waiting == 0 {
                self.lanes.remove(index);
            } else {
                index += 1;
            }
        }
    }
}
