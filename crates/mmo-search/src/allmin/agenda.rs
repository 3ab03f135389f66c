//! The choice of what to do next, which learns what pays on this function.

use niching::k;
use serde::{Deserialize, Serialize};

use super::deepen::Drill;
use super::explore::{Placement, Scout};
use super::portfolio::Portfolio;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Plan {
    /// Screen a start, which is the best of many if `is_choosy`, and descend from it.
    Explore { placement: Placement, is_choosy: bool, scout: Scout, slack: f64 },
    /// Try to get from a site to a lower one in the same funnel.
    Deepen(Drill),
    /// Descend all the way with no screen, to catch a minimum that hides in a known one's basin.
    Verify,
    /// Converge on a rough site.
    Polish,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Activity {
    Explore,
    Deepen,
    Verify,
    Polish,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Agenda {
    activities: Portfolio<Activity>,
    placements: Portfolio<Placement>,
    choosiness: Portfolio<bool>,
    scouts: Portfolio<Scout>,
    slacks: Portfolio<f64>,
    drills: Portfolio<Drill>,
}

impl Agenda {
    pub(super) fn new() -> Self {
        Self {
            activities: Portfolio::new([
                (Activity::Explore, 1.0),
                (Activity::Deepen, k!(deep, 0.7)),
                (Activity::Verify, k!(verify, 0.02)),
                (Activity::Polish, k!(polish, 0.02)),
            ]),
            placements: Portfolio::new([
                (Placement::Uniform, k!(uni, 0.2)),
                (Placement::Hole, k!(hole, 1.0)),
                (Placement::Beside, k!(bes, 0.1)),
                (Placement::Recombined, k!(rec, 0.05)),
            ]),
            choosiness: Portfolio::new([(false, k!(plain, 1.0)), (true, k!(choosy, 0.3))]),
            scouts: Portfolio::new([
                (Scout::Newton, k!(newton, 1.0)),
                (Scout::Evolution, k!(evo, 1.0)),
                (Scout::Smoothing, k!(smooth, 1.0)),
            ]),
            slacks: Portfolio::new([(k!(slack0, 1.3), 1.0), (k!(slack1, 2.5), 1.0)]),
            drills: Portfolio::new([
                (Drill::Hop, k!(hop, 1.0)),
                (Drill::Crowd, k!(crowd, 1.0)),
                (Drill::Smoothing, k!(dsmooth, 1.0)),
            ]),
        }
    }

    /// It is the turn of whatever is most behind its share, so every plan must be charged.
    pub(super) fn next(&self) -> Plan {
        match self.activities.next() {
            Activity::Explore => Plan::Explore {
                placement: self.placements.next(),
                is_choosy: self.choosiness.next(),
                scout: self.scouts.next(),
                slack: self.slacks.next(),
            },
            Activity::Deepen => Plan::Deepen(self.drills.next()),
            Activity::Verify => Plan::Verify,
            Activity::Polish => Plan::Polish,
        }
    }

    /// Charges evaluations to every choice in a plan, and credits them if it has found a minimum.
    pub(super) fn book(&mut self, plan: Plan, cost: f64, has_found: bool) {
        let activity = match plan {
            Plan::Explore { placement, is_choosy, scout, slack } => {
                self.placements.book(placement, cost, has_found);
                self.choosiness.book(is_choosy, cost, has_found);
                self.scouts.book(scout, cost, has_found);
                self.slacks.book(slack, cost, has_found);
                Activity::Explore
            }
            Plan::Deepen(drill) => {
                self.drills.book(drill, cost, has_found);
                Activity::Deepen
            }
            Plan::Verify => Activity::Verify,
            Plan::Polish => Activity::Polish,
        };
        self.activities.book(activity, cost, has_found);
    }
}
