//! Picks the planner for a problem, and passes the driver's calls on to it.

use cmaes_core::Backend;
use mmo_descent::{Details, Told};
use serde::{Deserialize, Serialize};

use crate::allmin::Allmin;
use crate::discrete::{Mixed, Pure, only_point};
use crate::lanes::{Evaluate, Lanes, Slot};
use crate::listing::{Evidence, Site};
use crate::method::{Planner, Region, Sample, Spot};
use crate::paper::Paper;
use crate::problem::{Axis, Fingerprint, Space};
use crate::{Error, Goal, Method, Options, Rng, Status};

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Engine<B: Backend + Clone> {
    running: Running<B>,
    #[serde(skip, default = "Calls::new")]
    calls: Calls<B>,
}

/// The planners are generic, so each crate that called them directly would compile them all again,
/// which takes minutes. Through these pointers, only one that names a backend of its own does.
#[derive(Clone)]
#[expect(clippy::type_complexity)]
struct Calls<B: Backend + Clone> {
    offer: fn(&mut Running<B>, usize, &mut Vec<f64>, &mut Vec<Slot>),
    accept: fn(&mut Running<B>, Slot, f64, Option<Box<Details>>, u64),
    serve: fn(&mut Running<B>, u64, &mut Evaluate) -> bool,
    recall: fn(&mut Running<B>, Told, u64) -> Vec<usize>,
    evidence: fn(&Running<B>, Sample, u64, &Options) -> Evidence,
    cede: fn(&mut Running<B>, Region, Vec<(Vec<f64>, Site)>),
    build: fn(&Space, &Options, Rng) -> Result<Engine<B>, Error>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
enum Running<B: Backend + Clone> {
    Allmin(Box<Lanes<Allmin<B>>>),
    Paper(Box<Lanes<Paper<B>>>),
    Pure(Box<Lanes<Pure<B>>>),
    Mixed(Box<Lanes<Mixed<B>>>),
    /// Every variable is pinned. It holds what the one point gave besides its value.
    Pinned(Details),
}

/// Evaluates `$body` with the lanes of whichever planner is running.
macro_rules! with_lanes {
    ($engine:expr, $lanes:ident => $body:expr, $details:pat => $pinned:expr) => {
        match $engine {
            Running::Allmin($lanes) => $body,
            Running::Paper($lanes) => $body,
            Running::Pure($lanes) => $body,
            Running::Mixed($lanes) => $body,
            Running::Pinned($details) => $pinned,
        }
    };
}

impl<B: Backend + Clone> Calls<B> {
    fn new() -> Self {
        Self {
            offer: |running, count, points, slots| {
                with_lanes!(running, lanes => lanes.offer(count, points, slots), _ => slots.resize(count, Slot::default()));
            },
            accept: |running, slot, value, more, now| {
                with_lanes!(running, lanes => lanes.accept(slot, value, more, now), kept => *kept = *more.unwrap_or_default());
            },
            serve: |running, most, f| with_lanes!(running, lanes => lanes.serve(most, f), _ => false),
            recall: |running, told, before| {
                with_lanes!(running, lanes => lanes.planner.recall(told, before), kept => {
                    kept.clone_from(told.details(told.lowest()));
                    Vec::new()
                })
            },
            evidence: |running, best, now, options| with_lanes!(running, lanes => lanes.planner.evidence(best, now), kept => only_point(best, kept, options)),
            cede: |running, region, sites| with_lanes!(running, lanes => lanes.planner.cede(region, sites), _ => ()),
            build: Engine::new,
        }
    }
}

impl<B: Backend + Clone> Engine<B> {
    pub(super) fn new(space: &Space, options: &Options, rng: Rng) -> Result<Self, Error> {
        fn lanes<P: Planner>(planner: P, space: &Space) -> Box<Lanes<P>> {
            Box::new(Lanes::new(planner, space.free()))
        }
        check(space, options)?;
        let running = match (options.method, space.discrete()) {
            _ if space.free() == 0 => Running::Pinned(Details::default()),
            (Method::Paper, _) => Running::Paper(lanes(Paper::new(space, options, rng)?, space)),
            (_, 0) => Running::Allmin(lanes(Allmin::new(space, options, rng)?, space)),
            (_, all) if all == space.free() => {
                Running::Pure(lanes(Pure::new(space, options, rng), space))
            }
            _ => Running::Mixed(lanes(Mixed::new(space, options, rng)?, space)),
        };
        Ok(Self { running, calls: Calls::new() })
    }

    pub(super) fn offer(&mut self, count: usize, points: &mut Vec<f64>, slots: &mut Vec<Slot>) {
        (self.calls.offer)(&mut self.running, count, points, slots);
    }

    pub(super) fn withdraw(&mut self, slot: Slot) {
        with_lanes!(&mut self.running, lanes => lanes.withdraw(slot), _ => ());
    }

    pub(super) fn accept(&mut self, slot: Slot, value: f64, more: Option<Box<Details>>, now: u64) {
        (self.calls.accept)(&mut self.running, slot, value, more, now);
    }

    pub(super) fn serve(&mut self, most: u64, f: &mut Evaluate) -> bool {
        (self.calls.serve)(&mut self.running, most, f)
    }

    pub(super) fn recall(&mut self, told: Told, before: u64) -> Vec<usize> {
        (self.calls.recall)(&mut self.running, told, before)
    }

    pub(super) fn evidence(&self, lowest: Sample, now: u64, options: &Options) -> Evidence {
        (self.calls.evidence)(&self.running, lowest, now, options)
    }

    /// Another one on the same backend.
    pub(super) fn sibling(
        &self,
        space: &Space,
        options: &Options,
        rng: Rng,
    ) -> Result<Self, Error> {
        (self.calls.build)(space, options, rng)
    }

    pub(super) fn cede(&mut self, region: Region, sites: Vec<(Vec<f64>, Site)>) {
        (self.calls.cede)(&mut self.running, region, sites);
    }

    pub(super) fn focus(&mut self, regions: Vec<Region>) {
        with_lanes!(&mut self.running, lanes => lanes.planner.focus(regions), _ => ());
    }

    pub(super) fn set_fingerprint(&mut self, fingerprint: &Fingerprint) {
        with_lanes!(&mut self.running, lanes => lanes.planner.set_fingerprint(fingerprint), _ => ());
    }

    pub(super) fn take_spot(&mut self) -> Option<Spot> {
        with_lanes!(&mut self.running, lanes => lanes.planner.take_spot(), _ => None)
    }

    pub(super) fn is_featureless(&self) -> bool {
        with_lanes!(&self.running, lanes => lanes.planner.is_featureless(), _ => false)
    }

    pub(super) fn is_midway(&self) -> bool {
        with_lanes!(&self.running, lanes => lanes.is_midway(), _ => false)
    }

    pub(super) fn end(&self) -> Option<Status> {
        with_lanes!(&self.running, lanes => lanes.planner.end(), _ => None)
    }
}

/// Refuses what the method can't do. Constraints show only at the first evaluation.
fn check(space: &Space, options: &Options) -> Result<(), Error> {
    let (method, is_paper) = (options.method, options.method == Method::Paper);
    if options.maximize && options.goal != Goal::Minima {
        return Err(Error::Incompatible("roots and fits can't be maximized"));
    }
    if options.variant.is_some() && space.discrete() > 0 {
        return Err(Error::Incompatible("there are no variants for integer or choice variables"));
    }
    let lacks = [
        ("integer or choice variables", method != Method::Allmin && space.discrete() > 0),
        ("periodic variables", is_paper && space.axes().contains(&Axis::Periodic)),
        ("roots", is_paper && options.goal == Goal::Roots),
        ("fits", is_paper && options.goal == Goal::Fits),
        ("seeking local minima", is_paper && options.local),
        ("sameness", is_paper && options.sameness.is_claimed()),
        ("fractions", is_paper && space.has_fractions()),
        ("proofs", is_paper && options.prove),
        ("stopping early", is_paper && options.stop_early),
    ];
    match lacks.into_iter().find(|&(_, is_asked)| is_asked) {
        Some((what, _)) => Err(Error::Unsupported { method, what }),
        None => Ok(()),
    }
}
