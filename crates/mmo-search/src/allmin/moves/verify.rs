//! Verifying: a descent with no screen and no early end, to catch a minimum in a known one's shadow.

use std::ops::Range;

use mmo_descent::Told;
use niching::starts;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step, explore, log_uniform, usual_limits};
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Limits};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::allmin::portfolio::Portfolio;

/// How far a start is from a known minimum, when it looks for a twin too close to show from afar.
const TWIN_DISTANCE: Range<f64> = 1e-4..1e-1;

/// A descent along a flat valley looks hopeless too. So these give up only at this share of the
/// usual threshold.
const PATIENCE: f64 = 1e-4;

/// Under noise the last steps cost the most, so a descent is a repeat within this part of a niche.
const NICHE_IN_NOISE: f64 = 0.2;

/// To stop early takes many blind descents, so each ends within this part of a niche.
const NICHE_TO_STOP: f64 = 0.03;

/// Its share, over the number of variables up to this many. With many, hardly any blind start finds
/// a small basin.
const SHARE: f64 = 0.4;
const MOST_VARIABLES: usize = 20;

/// Its share when the search may stop early, which only its evidence can allow.
const SHARE_TO_STOP: f64 = 1.5;

/// A blind descent is due after so many attempts with no find, if those are a third of all.
const BLIND_AFTER: u64 = 6;

/// A uniform start that fails is drawn again, up to this many times.
const DRAWS: u64 = 1_000;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Placement {
    Uniform,
    /// About as far from a known minimum as its neighbours are.
    Beside,
    /// Much nearer than that.
    Twin,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Verify {
    placements: Portfolio<Placement>,
    stops_early: bool,
    is_on: bool,
    /// Whether the blind descent that was due is under way, or has found no start.
    is_blind_out: bool,
}

impl Verify {
    fn count_blind(&mut self, placement: Placement, finish: Finish, archive: &mut Archive) {
        if placement == Placement::Uniform {
            self.is_blind_out = false;
            // On a continuum, every end is new.
            archive.census.blind += u64::from(finish != Finish::Found || archive.is_continuum);
        }
    }
}

impl Move for Verify {
    type Run = Placement;

    const SEASON: Season = Season::Dry;

    fn new(setup: &Setup) -> Self {
        let shares = [(Placement::Uniform, 3.0), (Placement::Beside, 1.0), (Placement::Twin, 1.0)];
        Self {
            placements: Portfolio::new(shares, setup.parts.has(Part::Learning)),
            stops_early: setup.stops_early,
            is_on: setup.parts.has(Part::Verify),
            is_blind_out: false,
        }
    }

    fn share(setup: &Setup) -> f64 {
        let usual = SHARE / setup.dim.min(MOST_VARIABLES) as f64;
        setup.parts.weigh(Part::Verify, if setup.stops_early { SHARE_TO_STOP } else { usual })
    }

    /// No list counts as complete without a blind descent, so one is due once finds have ceased.
    fn is_due(&self, archive: &Archive) -> bool {
        let census = &archive.census;
        self.is_on
            && !self.is_blind_out
            && census.blind == 0
            && census.attempts >= BLIND_AFTER.max(census.attempts_ever / 3)
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Placement, Step)> {
        let (known, is_due) = (&cx.archive.sought, self.is_due(cx.archive));
        self.is_blind_out |= is_due;
        let rng = &mut *cx.rng;
        let count = known.entries().len();
        // Until a first descent has ended, there is nothing to verify.
        (is_due || cx.archive.entries().next().is_some()).then_some(())?;
        let placement =
            if count > 0 && !is_due { self.placements.next() } else { Placement::Uniform };
        // With a deposit, runs that begin together differ.
        self.placements.book(placement, 1.0, false);
        cx.next.extend(match placement {
            Placement::Uniform => cx.archive.anywhere(rng),
            Placement::Beside => starts::beside(rng, known)?,
            Placement::Twin => {
                let [a, b] = [(); 2].map(|()| &known[rng.random_range(0..count)]);
                let (lone, paired) = if a.gap > b.gap { (a, b) } else { (b, a) };
                // One minimum's twin shows how far to look for another's.
                if paired.gap < TWIN_DISTANCE.end.min(lone.gap / 2.0) && rng.random() {
                    let reach = paired.gap * rng.random_range(1.0..2.0);
                    starts::at_distance(rng, &lone.x, reach)
                } else {
                    let reach = log_uniform(rng, TWIN_DISTANCE);
                    starts::around(rng, &a.x, reach)
                }
            }
        });
        Some((placement, Step::Asked))
    }

    fn tell(&mut self, placement: &mut Placement, told: Told, cx: &mut Context) -> Step {
        if !told.can_start(0) {
            if *placement == Placement::Uniform && cx.cost < DRAWS {
                cx.next.extend(cx.archive.anywhere(cx.rng));
                return Step::Asked;
            }
            // Where the function fails nearly everywhere, the draws are all the blind evidence there is.
            self.count_blind(*placement, Finish::Miss, cx.archive);
            return Step::Done;
        }
        let usual = usual_limits(cx);
        let limits = Limits {
            repeat_within: if cx.archive.noise > 0.0 {
                NICHE_IN_NOISE * usual.repeat_within
            } else if self.stops_early && *placement == Placement::Uniform {
                NICHE_TO_STOP * usual.repeat_within
            } else {
                0.0
            },
            hopeless_below: PATIENCE * usual.hopeless_below,
        };
        Step::Attempt(Launch::from_told(told, 0, explore::by_gradient(told.points, cx), limits, cx))
    }

    fn conclude(&mut self, placement: &mut Placement, ending: &Ending, cx: &mut Context) -> Step {
        if *placement == Placement::Uniform {
            ending.count_hit(cx.archive);
        }
        self.count_blind(*placement, ending.finish, cx.archive);
        Step::Done
    }

    fn book(&mut self, placement: &Placement, cost: f64, finish: Finish) -> f64 {
        self.placements.book(*placement, cost, finish == Finish::Found);
        0.0
    }
}
