//! Tasks side by side, so that there is always a point to hand out.

use std::collections::VecDeque;

use mmo_descent::{Details, Told};
use serde::{Deserialize, Serialize};

use crate::method::Planner;

/// Beyond so many residuals in all, a step of a fit keeps only those of its lowest point.
const MAX_RESIDUALS: usize = 5_000_000;

/// Names a point that [`Search::ask_one`](crate::Search::ask_one) has handed out.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Ticket(pub(crate) u64);

impl From<Ticket> for u64 {
    /// Tickets are numbered from 0, in the order that they are handed out.
    fn from(ticket: Ticket) -> Self {
        ticket.0
    }
}

impl From<u64> for Ticket {
    fn from(number: u64) -> Self {
        Self(number)
    }
}

/// Sets the values of points that are laid end to end, and gives the count of evaluations.
pub(crate) type Evaluate<'a> = dyn FnMut(&[f64], &mut [f64]) -> u64 + 'a;

/// Where a point's value belongs.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Slot {
    lane: u64,
    index: usize,
}

#[derive(Clone, Serialize, Deserialize)]
struct Lane<T> {
    id: u64,
    task: T,
    points: Vec<f64>,
    /// One for each point that has been handed out.
    values: Vec<f64>,
    details: Vec<Details>,
    /// How many of the points haven't been handed out, and how many have no value yet.
    unoffered: usize,
    waiting: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Lanes<P: Planner> {
    pub(crate) planner: P,
    dim: usize,
    /// Oldest first.
    lanes: VecDeque<Lane<P::Task>>,
    begun: u64,
    /// Points that were offered and taken back, which are the next to be offered.
    withdrawn: VecDeque<Slot>,
    spare: Vec<f64>,
}

impl<P: Planner> Lanes<P> {
    pub(crate) fn new(planner: P, dim: usize) -> Self {
        Self {
            planner,
            dim,
            lanes: VecDeque::new(),
            begun: 0,
            withdrawn: VecDeque::new(),
            spare: Vec::new(),
        }
    }

    /// Appends `count` points and their slots, or fewer if the method needs no more. The oldest
    /// tasks come first, and one is begun only when they don't suffice, so as few as possible are
    /// under way without each other's results.
    pub(crate) fn offer(&mut self, mut count: usize, out: &mut Vec<f64>, slots: &mut Vec<Slot>) {
        let mut index = 0;
        while count > 0
            && let Some(slot) = self.withdrawn.pop_front()
        {
            let lane = &self.lanes[self.index_of(slot)];
            out.extend_from_slice(&lane.points[slot.index * self.dim..][..self.dim]);
            slots.push(slot);
            count -= 1;
        }
        while count > 0 && self.planner.end().is_none() {
            if index == self.lanes.len() && !self.begin() {
                return;
            }
            let lane = &mut self.lanes[index];
            let (first, taken) = (lane.values.len(), count.min(lane.unoffered));
            out.extend_from_slice(&lane.points[first * self.dim..][..taken * self.dim]);
            for index in first..first + taken {
                slots.push(Slot { lane: lane.id, index });
                lane.values.push(f64::NAN);
            }
            lane.unoffered -= taken;
            (count, index) = (count - taken, index + 1);
        }
    }

    /// With no point out, has `f` evaluate all that the oldest task needs, if they are at most
    /// `most`. That comes to the same as offering them one by one.
    pub(crate) fn serve(&mut self, most: u64, f: &mut Evaluate) -> bool {
        let is_open = self.withdrawn.is_empty() && self.planner.end().is_none() && most > 0;
        if !is_open || (self.lanes.is_empty() && !self.begin()) {
            return false;
        }
        let lane = &mut self.lanes[0];
        if !lane.values.is_empty() || lane.waiting as u64 > most {
            return false;
        }
        // The lane is untouched until `f` returns, so the search can go on after a panic in it.
        self.spare.resize(lane.waiting, f64::NAN);
        let now = f(&lane.points, &mut self.spare);
        std::mem::swap(&mut lane.values, &mut self.spare);
        self.advance(0, now);
        true
    }

    /// Whether the oldest task has had only some of its points handed out.
    pub(crate) fn is_midway(&self) -> bool {
        self.lanes.front().is_some_and(|lane| lane.unoffered > 0 && !lane.values.is_empty())
    }

    pub(crate) fn withdraw(&mut self, slot: Slot) {
        self.withdrawn.push_back(slot);
    }

    fn index_of(&self, slot: Slot) -> usize {
        self.lanes.partition_point(|lane| lane.id < slot.lane)
    }

    /// Says whether the method had a point left.
    fn begin(&mut self) -> bool {
        let mut points = Vec::new();
        let task = self.planner.begin(&mut points);
        if points.is_empty() {
            return false;
        }
        let (id, waiting) = (self.begun, points.len() / self.dim);
        let (values, details) = (Vec::new(), Vec::new());
        self.lanes.push_back(Lane {
            id,
            task,
            points,
            values,
            details,
            unoffered: waiting,
            waiting,
        });
        self.begun += 1;
        true
    }

    /// Takes what an offered point gave. `now` is the count of evaluations.
    #[inline]
    pub(crate) fn accept(
        &mut self,
        slot: Slot,
        value: f64,
        details: Option<Box<Details>>,
        now: u64,
    ) {
        let index = self.index_of(slot);
        let lane = &mut self.lanes[index];
        lane.values[slot.index] = value;
        if let Some(details) = details {
            let count = lane.points.len() / self.dim;
            // Central differences need them all, and with constraints the lowest may not count.
            let is_bulky = count * details.residuals.len() > MAX_RESIDUALS
                && count > 2 * (self.dim + 1)
                && details.constraints().next().is_none();
            lane.details.resize_with(count, Details::default);
            lane.details[slot.index] = *details;
            if is_bulky && self.planner.is_fit() {
                let lowest = Told { points: &[], values: &lane.values, details: &[] }.lowest();
                let others = lane.details.iter_mut().enumerate().filter(|&(i, _)| i != lowest);
                others.for_each(|(_, details)| *details = Details::default());
            }
        }
        lane.waiting -= 1;
        if lane.waiting == 0 {
            self.advance(index, now);
        }
    }

    fn advance(&mut self, index: usize, now: u64) {
        let lane = &mut self.lanes[index];
        let told = Told { points: &lane.points, values: &lane.values, details: &lane.details };
        self.spare.clear();
        self.planner.advance(&mut lane.task, told, now, &mut self.spare);
        std::mem::swap(&mut lane.points, &mut self.spare);
        lane.values.clear();
        lane.details.clear();
        lane.waiting = lane.points.len() / self.dim;
        lane.unoffered = lane.waiting;
        if lane.waiting == 0 {
            self.lanes.remove(index);
        }
    }
}
