//! The choice of what to do next, which learns what pays on this function.

pub(crate) mod chores;
mod plans;
mod portfolio;

use serde::{Deserialize, Serialize};

use crate::allmin::moves::deepen::Drill;
use crate::allmin::moves::explore::{Placement, Scout};
use crate::allmin::parts::{Part, Parts};
use crate::allmin::schedule::portfolio::Portfolio;

/// The slack of a strict and of a lenient screen. The first misses fewer minima, and the second
/// can also pass a slope that is rippled.
const SLACKS: [f64; 2] = [1.3, 2.5];

/// Evaluations for each variable that go to BFGS before costlier work begins. They are all that
/// an easy function needs, and next to nothing of a hard one's budget.
const HEAD_START: f64 = 500.0;

/// A find by BFGS for so few evaluations for each variable shows an easy function, and lengthens
/// the head start by this many times its cost: about what the misses until the next find take.
const EASY_COST: f64 = 100.0;
const EASY_REWARD: f64 = 6.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Plan {
    /// Screen a start, which is the best of many if `is_choosy`, and descend from it.
    Explore { placement: Placement, is_choosy: bool, scout: Scout, slack: f64 },
    /// Try to get from a site to a lower one in the same funnel.
    Deepen(Drill),
    /// Leap from a site along the ways between its neighbours.
    Leap,
    /// Descend all the way with no screen, to catch a minimum that hides in a known one's basin.
    Verify,
    /// Converge on a rough site.
    Polish,
    /// Evaluate the image of a global site. It follows a find, and has no share of its own.
    Reflect,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Activity {
    Explore,
    Deepen,
    Leap,
    Verify,
    Polish,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Schedule {
    activities: Portfolio<Activity>,
    placements: Portfolio<Placement>,
    choosiness: Portfolio<bool>,
    scouts: Portfolio<Scout>,
    slacks: Portfolio<f64>,
    drills: Portfolio<Drill>,
    easy_cost: f64,
}

impl Schedule {
    /// The numbers are the shares of evaluations while nothing succeeds. They rank the choices by
    /// how often each paid on the tuning problems.
    pub(crate) fn new(parts: Parts, dim: usize) -> Self {
        let activities = [
            (Activity::Explore, 1.0),
            (Activity::Deepen, parts.weigh(Part::Deepen, 0.7)),
            (Activity::Leap, parts.weigh(Part::Leap, 0.4)),
            (Activity::Verify, parts.weigh(Part::Verify, 0.02)),
            (Activity::Polish, parts.weigh(Part::Bfgs, 0.02)),
        ];
        // In few dimensions, uniform starts can cover the whole box, and holes are soon used up.
        let placements = [
            (Placement::Uniform, (1.0 / dim as f64).max(0.2)),
            (Placement::Hole, parts.weigh(Part::Hole, 1.0)),
            (Placement::Recombined, parts.weigh(Part::Recombined, 0.05)),
        ];
        let choosiness = [(false, 1.0), (true, parts.weigh(Part::Choosy, 0.3))];
        let scouts = [
            (Scout::Bfgs, parts.weigh(Part::Bfgs, 1.0)),
            (Scout::Evolution, 1.0),
            (Scout::Smoothing, parts.weigh(Part::Smoothing, 1.0)),
        ];
        let drills = [(Drill::Hop, 1.0), (Drill::Smoothing, parts.weigh(Part::Smoothing, 1.0))];

        let (learns, head_start) = (parts.has(Part::Learning), HEAD_START * dim as f64);
        let mut schedule = Self {
            activities: Portfolio::new(activities, learns),
            placements: Portfolio::new(placements, learns),
            choosiness: Portfolio::new(choosiness, learns),
            scouts: Portfolio::new(scouts, learns),
            slacks: Portfolio::new(SLACKS.map(|slack| (slack, 1.0)), learns),
            drills: Portfolio::new(drills, learns),
            easy_cost: EASY_COST * dim as f64,
        };
        schedule.activities.delay(&[Activity::Verify], head_start);
        schedule.favour_bfgs(head_start);
        schedule
    }

    fn favour_bfgs(&mut self, evaluations: f64) {
        self.activities.delay(&[Activity::Deepen, Activity::Leap], evaluations);
        self.scouts.delay(&[Scout::Evolution, Scout::Smoothing], evaluations);
    }

    /// It is the turn of whatever is most behind its share, so every plan must be charged.
    pub(crate) fn next(&self) -> Plan {
        match self.activities.next() {
            Activity::Explore => Plan::Explore {
                placement: self.placements.next(),
                is_choosy: self.choosiness.next(),
                scout: self.scouts.next(),
                slack: self.slacks.next(),
            },
            Activity::Deepen => Plan::Deepen(self.drills.next()),
            Activity::Leap => Plan::Leap,
            Activity::Verify => Plan::Verify,
            Activity::Polish => Plan::Polish,
        }
    }

    /// Charges evaluations to every choice in a plan, and credits them if it has found a minimum.
    pub(crate) fn book(&mut self, plan: Plan, cost: f64, has_found: bool) {
        let activity = match plan {
            Plan::Explore { placement, is_choosy, scout, slack } => {
                self.placements.book(placement, cost, has_found);
                self.choosiness.book(is_choosy, cost, has_found);
                self.scouts.book(scout, cost, has_found);
                self.slacks.book(slack, cost, has_found);
                if has_found && scout == Scout::Bfgs && cost < self.easy_cost {
                    self.favour_bfgs(EASY_REWARD * cost);
                }
                Activity::Explore
            }
            Plan::Deepen(drill) => {
                self.drills.book(drill, cost, has_found);
                Activity::Deepen
            }
            Plan::Leap => Activity::Leap,
            Plan::Verify => Activity::Verify,
            Plan::Polish => Activity::Polish,
            Plan::Reflect => return,
        };
        self.activities.book(activity, cost, has_found);
    }
}
