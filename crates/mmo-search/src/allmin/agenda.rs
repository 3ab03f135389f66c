//! The choice of what to do next, which learns what pays on this function.

use niching::k;
use serde::{Deserialize, Serialize};

use super::deepen::Drill;
use super::explore::{Placement, Scout};
use super::parts::{Part, Parts};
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
    /// The numbers are the shares of evaluations while nothing succeeds.
    pub(super) fn new(parts: Parts, dim: usize) -> Self {
        let (learns, dim) = (parts.has(Part::Learning), dim as f64);
        let activities = [
            (Activity::Explore, 1.0),
            (Activity::Deepen, parts.weigh(Part::Deepen, k!(deep, 0.7))),
            (Activity::Verify, parts.weigh(Part::Verify, k!(verify, 0.02))),
            (Activity::Polish, parts.weigh(Part::Newton, k!(polish, 0.02))),
        ];
        let placements = [
            (Placement::Uniform, k!(uni, 0.2)),
            (Placement::Hole, parts.weigh(Part::Hole, k!(hole, 1.0))),
            (Placement::Beside, parts.weigh(Part::Beside, k!(bes, 0.1))),
            (Placement::Recombined, parts.weigh(Part::Recombined, k!(rec, 0.05))),
        ];
        let scouts = [
            (Scout::Newton, parts.weigh(Part::Newton, k!(newton, 1.0))),
            (Scout::Evolution, k!(evo, 1.0)),
            (Scout::Smoothing, parts.weigh(Part::Smoothing, k!(smooth, 1.0))),
        ];
        let drills = [
            (Drill::Hop, parts.weigh(Part::Hop, k!(hop, 1.0))),
            (Drill::Crowd, parts.weigh(Part::Crowd, k!(crowd, 1.0))),
            (Drill::Smoothing, parts.weigh(Part::Smoothing, k!(dsmooth, 1.0))),
        ];
        Self {
            activities: Portfolio::new(activities, learns).delayed(Activity::Deepen, k!(wdeep, 500.0) * dim).delayed(Activity::Verify, k!(wver, 10.0) * dim),
            placements: Portfolio::new(placements, learns),
            choosiness: Portfolio::new(
                [(false, 1.0), (true, parts.weigh(Part::Choosy, k!(choosy, 0.3)))],
                learns,
            ),
            scouts: Portfolio::new(scouts, learns).delayed(Scout::Evolution, k!(wevo, 400.0) * dim).delayed(Scout::Smoothing, k!(wsmo, 600.0) * dim),
            slacks: Portfolio::new([(k!(slack0, 1.3), 1.0), (k!(slack1, 2.5), 1.0)], learns),
            drills: Portfolio::new(drills, learns),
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
