//! Growing: CMA-ES from anywhere, with twice the population each time (Auger and Hansen, 2005).
//!
//! A large population sees a funnel through its ripples, and learns its shape, which smoothing can't.
//! But it costs as much as a hundred other descents, and always goes down the widest funnel. So it is
//! only for a best site that is likely a ripple: one that stands alone, and that it doesn't keep
//! coming back to.

use serde::{Deserialize, Serialize};

use super::{Move, Season, Step, usual_limits};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;

/// The ground is rugged once there are so many other sites.
const RIPPLES: usize = 10;

/// The first population, in default ones, and the most of those times the variables.
const CROWD: (usize, usize) = (8, 5_000);

/// It ends once it has come back to the best site so often. The ripples beside a tip may draw one run.
const RETURNS: u32 = 2;

/// The deviation of the first samples, as a share of the box.
const DEVIATION: f64 = 0.2;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Grow {
    crowd: usize,
    /// One large population fills any batch.
    is_running: bool,
    /// How often it has ended at the best site, since that was found.
    returns: u32,
}

impl Move for Grow {
    type Run = ();

    const SEASON: Season = Season::Rugged;

    fn new(_: &Setup) -> Self {
        Self { crowd: CROWD.0, is_running: false, returns: 0 }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Grow, if setup.is_vast() { 5.0 } else { 0.0 })
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        archive.sought.entries().len() == 1
            && self.returns < RETURNS
            && archive.others.entries().len() >= RIPPLES
            && archive.is_plain()
            && !archive.is_sum
            && !self.is_running
    }

    fn begin(&mut self, cx: &mut Context) -> Option<((), Step)> {
        let (dim, crowd) = (cx.archive.dim, self.crowd);
        self.is_running = true;
        self.crowd = (2 * crowd).min(CROWD.1 / dim);
        let recipe = Recipe::Evolution { spread: DEVIATION * (dim as f64).sqrt(), crowd };
        // The niche of a lone site is the whole box.
        let limits = Limits { repeat_within: 0.0, ..usual_limits(cx) };
        Some(((), Step::Attempt(Launch::new(&cx.archive.anywhere(cx.rng), FAILED, recipe, limits))))
    }

    fn book(&mut self, (): &(), _: f64, _: Finish) -> f64 {
        self.is_running = false;
        0.0
    }

    fn conclude(&mut self, (): &mut (), ending: &Ending, _: &mut Context) -> Step {
        self.returns += u32::from(ending.finish == Finish::Repeat);
        Step::Done
    }

    fn notice(&mut self, ending: &Ending, _: &Archive) {
        if ending.finish == Finish::Found {
            self.returns = 0;
        }
    }
}
