//! Leaping: where ripples repeat, the way from one to the next leads on to a third.
//!
//! Descents settle in the ripples around a site, until the ways between them span a [`Lattice`].
//! A walk on it sees only the ripples' bottoms, for one evaluation a leap. So it finds the lowest
//! even where the blurred function is a hill, and every descent is led away.

mod lattice;

use std::ops::Range;

use mmo_descent::Told;
use niching::starts;
use rand::RngExt;
use serde::{Deserialize, Serialize};

pub(super) use self::lattice::leap;
use self::lattice::{Lattice, Walk};
use super::{Move, Season, Step, log_uniform, usual_limits};
use crate::allmin::archive::{Address, Archive};
use crate::allmin::attempt::{Ending, Finish, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::{FAILED, Rng};

/// The sites that compete to be leapt from. Looking at all would cost more than the leaps.
const CONTENDERS: usize = 300;

/// The blur along an axis. It is drawn, and suits periods from about 3 to 10 times as long.
const BLUR: Range<f64> = 0.002..0.05;

/// Evaluations for each variable before a descent zooms. With none, most end in a ripple's ripple.
const ROAMING: f64 = 40.0;

/// Errors add up along a walk, so descents go on to this share of the usual threshold of hope.
const PRECISION: f64 = 0.03;

/// A descent has settled in a ripple if its steps have shrunk to this share.
const SETTLED: f64 = 0.01;

/// Neighbours are first sought this many blurs away, and further by the factor after each return.
const REACH: f64 = 2.0;
const REACH_GROWTH: f64 = 1.5;

/// Places along a way, where its ends are 0 and 1. It repeats if those beyond are under this share
/// as high as those between.
const BETWEEN: [f64; 2] = [0.38, 0.62];
const BEYOND: [f64; 2] = [-1.0, 2.0];
const REPEATS_BELOW: f64 = 0.25;

/// Gathering ends after this many neighbours in vain, and one more for every two ways.
const FAILURES: f64 = 2.0;

/// So many ways show a lattice. Half of one is worth little, so it is finished out of turn if the run
/// is this many times as long as at the last find, and leaping has had less than this share of it.
const SURE_RANK: usize = 2;
const DRY_SPELL: f64 = 1.5;
const MOST_SHARE: f64 = 0.25;

/// Walks on a lattice that spans the box. Together they cost about as much as two of its ways.
const WALKS: u32 = 12;

/// A walk within this share of a gap from a known minimum is on its way there.
const KNOWN_WITHIN: f64 = 0.2;

/// A walk ends near the bottom of a ripple, so its descent has this share of the blur.
const LAST_BLUR: f64 = 0.3;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Leap {
    ripples: Option<Ripples>,
    /// Each run builds on the last.
    is_running: bool,
    /// Whether a lattice may be finished out of turn, and all that it has cost.
    may_hurry: bool,
    spent: f64,
}

/// What is known of the ripples around a site.
#[derive(Clone, Serialize, Deserialize)]
struct Ripples {
    /// The lowest of them so far.
    origin: Vec<f64>,
    value: f64,
    /// The blur that a descent has settled from, and how far away the next starts.
    spread: f64,
    reach: f64,
    lattice: Lattice,
    phase: Phase,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
enum Phase {
    Gather {
        failures: f64,
    },
    /// A walk sets out from a new origin, or else from anywhere. Only a record is descended from.
    Walk {
        left: u32,
        is_origin_new: bool,
        record: f64,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Stage {
    /// Descents into a first ripple, into one beside the origin, and into that of a walk's end.
    First {
        spread: f64,
    },
    Neighbour,
    Last,
    /// A test of whether a way repeats, with the mean value at its ends.
    Test {
        way: Vec<f64>,
        level: f64,
    },
    Walk(Walk),
}

impl Move for Leap {
    type Run = Stage;

    const SEASON: Season = Season::Rugged;

    fn new(_: &Setup) -> Self {
        Self { ripples: None, is_running: false, may_hurry: false, spent: 0.0 }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Leap, 0.7 * setup.ruggedness())
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        !self.is_running && archive.is_plain()
    }

    fn is_due(&self, _: &Archive) -> bool {
        self.may_hurry
            && self.ripples.as_ref().is_some_and(|ripples| ripples.lattice.rank() >= SURE_RANK)
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Stage, Step)> {
        let (now, last_find) = (cx.now as f64, cx.archive.census.last_find as f64);
        self.may_hurry = now > DRY_SPELL * last_find && self.spent < MOST_SHARE * now;
        let run = self.ripples.as_mut().and_then(|ripples| ripples.begin(cx)).or_else(|| {
            self.ripples = None;
            let address = choose(cx.archive, cx.rng)?;
            cx.archive.site_mut(address).history.leaps += 1;
            let x = cx.archive.get(address).x.clone();
            let spread = log_uniform(cx.rng, BLUR) * (x.len() as f64).sqrt();
            Some((Stage::First { spread }, descend(&x, spread, ROAMING, cx)))
        });
        self.is_running = run.is_some();
        run
    }

    fn tell(&mut self, stage: &mut Stage, told: Told, cx: &mut Context) -> Step {
        match (&mut self.ripples, &mut *stage) {
            (Some(ripples), Stage::Test { way, level }) => ripples.test(way, *level, told.values),
            (Some(ripples), Stage::Walk(walk)) => {
                walk.tell(told);
                let step = ripples.walk_on(walk, cx);
                if matches!(step, Step::Attempt(_)) {
                    *stage = Stage::Last;
                }
                return step;
            }
            _ => {}
        }
        Step::Done
    }

    fn conclude(&mut self, stage: &mut Stage, ending: &Ending, cx: &mut Context) -> Step {
        if ending.finish == Finish::Found {
            self.ripples = None;
        }
        let local = ending.end.as_ref().filter(|(_, site)| !cx.archive.level.is_global(site));
        let Some((x, site)) = local else { return Step::Done };
        match (&mut self.ripples, &*stage) {
            (ripples, &Stage::First { spread }) if site.spread < SETTLED * spread => {
                *ripples = Some(Ripples::new(x, site.value, spread));
            }
            (Some(ripples), Stage::Neighbour) => {
                if let Some(test) = ripples.meet(x, site.value, cx) {
                    *stage = test;
                    return Step::Asked;
                }
            }
            (Some(ripples), Stage::Last) => ripples.arrive(x, site.value, cx.archive),
            _ => {}
        }
        Step::Done
    }

    fn book(&mut self, _: &Stage, cost: f64, _: Finish) -> f64 {
        (self.is_running, self.spent) = (false, self.spent + cost);
        0.0
    }
}

impl Ripples {
    fn new(origin: &[f64], value: f64, spread: f64) -> Self {
        Self {
            origin: origin.to_vec(),
            value,
            spread,
            reach: REACH * spread,
            lattice: Lattice::new(spread / (4.0 * origin.len() as f64).sqrt()),
            phase: Phase::Gather { failures: 0.0 },
        }
    }

    /// Starts the next run, unless there is no more to be had here.
    fn begin(&mut self, cx: &mut Context) -> Option<(Stage, Step)> {
        let (dim, rank) = (self.origin.len(), self.lattice.rank());
        match &mut self.phase {
            // Ways that are more than the variables have errors, and so will more.
            Phase::Gather { failures }
                if *failures < FAILURES + rank as f64 / 2.0 && rank < dim + 3 =>
            {
                *failures += 1.0;
                let x = starts::around(cx.rng, &self.origin, self.reach);
                Some((Stage::Neighbour, descend(&x, self.spread, ROAMING, cx)))
            }
            Phase::Gather { .. } => {
                self.end_gathering();
                self.begin(cx)
            }
            Phase::Walk { left, is_origin_new, .. } => {
                *left = left.checked_sub(1)?;
                let x = if std::mem::take(is_origin_new) {
                    self.origin.clone()
                } else {
                    let target = starts::uniform(cx.rng, dim);
                    self.lattice.toward(&self.origin, &target, cx.archive.periods())
                };
                cx.next.extend(&x);
                Some((Stage::Walk(Walk::new(x)), Step::Asked))
            }
        }
    }

    /// Takes the bottom of a ripple beside the origin, and asks for a test of the way there.
    fn meet(&mut self, x: &[f64], value: f64, cx: &mut Context) -> Option<Stage> {
        let periods = cx.archive.periods();
        let image = periods.image(x, &self.origin);
        let way: Vec<f64> = image.iter().zip(&self.origin).map(|(x, from)| x - from).collect();
        let [between, beyond] = [BETWEEN, BEYOND].map(|places| {
            let points = places.into_iter().filter_map(|m| leap(&self.origin, &way, m, periods));
            points.flatten().collect::<Vec<f64>>()
        });
        let (level, has_returned) = ((value + self.value) / 2.0, self.is_origin(x, cx.archive));
        if value < self.value {
            (self.origin, self.value) = (x.to_vec(), value);
        }
        if has_returned && let Phase::Gather { failures } = &mut self.phase {
            (self.reach, *failures) = (REACH_GROWTH * self.reach, *failures - 0.5);
        }
        (!has_returned && between.len() == BETWEEN.len() * x.len() && !beyond.is_empty()).then(
            || {
                cx.next.extend([between, beyond].concat());
                Stage::Test { way, level }
            },
        )
    }

    fn test(&mut self, way: &[f64], level: f64, values: &[f64]) {
        let height = |values: &[f64]| values.iter().sum::<f64>() / values.len() as f64 - level;
        let (between, beyond) = values.split_at(BETWEEN.len());
        if height(between) > 0.0 && height(beyond) < REPEATS_BELOW * height(between) {
            if self.lattice.add(way.to_vec()) {
                self.phase = Phase::Gather { failures: 0.0 };
            } else if self.lattice.rank() >= way.len() {
                self.end_gathering();
            }
        }
    }

    fn end_gathering(&mut self) {
        let rank = self.lattice.rank();
        let left = if rank >= self.origin.len() { WALKS } else { u32::from(rank > 0) };
        self.phase = Phase::Walk { left, is_origin_new: true, record: FAILED };
    }

    fn walk_on(&mut self, walk: &mut Walk, cx: &mut Context) -> Step {
        if cx.archive.is_near_sought(&walk.x, KNOWN_WITHIN) {
            return Step::Done;
        }
        if let Some(points) = walk.ask(&self.lattice, cx.archive.periods(), cx.rng) {
            cx.next.extend(points);
            return Step::Asked;
        }
        match &mut self.phase {
            Phase::Walk { record, .. } if walk.value < *record && walk.x != self.origin => {
                *record = walk.value;
                descend(&walk.x, LAST_BLUR * self.spread, 0.0, cx)
            }
            _ => Step::Done,
        }
    }

    /// Takes the bottom of a walk's last ripple. That is free of its errors, and may lead further.
    fn arrive(&mut self, x: &[f64], value: f64, archive: &Archive) {
        let is_better = value < self.value && !self.is_origin(x, archive);
        if is_better && let Phase::Walk { left, .. } = self.phase {
            (self.origin, self.value) = (x.to_vec(), value);
            self.phase = Phase::Walk { left: left + 1, is_origin_new: true, record: value };
        }
    }

    fn is_origin(&self, x: &[f64], archive: &Archive) -> bool {
        archive.distance(x, &self.origin) < 2.0 * self.lattice.least
    }
}

/// A descent to the bottom of a ripple, after roaming for so many evaluations for each variable.
fn descend(x: &[f64], spread: f64, roaming: f64, cx: &mut Context) -> Step {
    let recipe = Recipe::Smoothing { spread, evaluations: roaming * x.len() as f64 };
    let usual = usual_limits(cx);
    let limits = Limits { hopeless_below: PRECISION * usual.hopeless_below, ..usual };
    Step::Attempt(Launch::new(x, FAILED, recipe, limits))
}

/// The site to leap or kick from. In the funnel of a known minimum, the height grows more slowly than the
/// cube of the distance from it, so a site that is low by that measure is in another funnel.
pub(super) fn choose(archive: &Archive, rng: &mut Rng) -> Option<Address> {
    let promise = |index: usize| {
        let (x, site) = (&archive.others[index].x, &archive.others[index].data);
        archive.clearance(x).powi(3)
            / (site.value - archive.level.best)
            / f64::from(1 + site.history.leaps)
    };
    let count = archive.others.entries().len();
    let first = rng.random_range(0..count.max(1));
    let drawn = (0..count.min(CONTENDERS)).map(|i| (first + i) % count);
    let best = drawn.map(|index| (promise(index), index)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, index)| Address { is_sought: false, index })
}
