//! Deepening: a local minimum may be a ripple in the funnel of a global one.

use std::ops::Range;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step, log_uniform, usual_limits};
use crate::Rng;
use crate::allmin::archive::{Address, Archive};
use crate::allmin::attempt::{Ending, Finish, Launch, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::allmin::portfolio::Portfolio;

/// How often a lone best site is deepened, as it may be a ripple too. Several at one level hardly are.
const DOUBT_IN_THE_BEST: f64 = 0.3;

/// The sites that compete to be deepened. Looking at all would cost more than a short descent.
const CONTENDERS: usize = 30;

/// Evaluations in vain, for each variable, that count like one failure: about a long descent.
const WASTE_PER_FAILURE: f64 = 1_000.0;

/// Ending in a known minimum's basin counts as this many failures, as it shows whose funnel it is.
const FAILURES_PER_REPEAT: u32 = 3;

/// First steps, as shares of the distance to a better site: to reach the next ripples, and to
/// blur them all.
const HOP_SPREAD: Range<f64> = 0.01..0.25;
const SMOOTHING_SPREAD: Range<f64> = 0.25..0.9;

/// Evaluations of smoothing for each variable. The most are for ripples far steeper than the funnel.
const SMOOTHING_COST: Range<f64> = 70.0..800.0;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Solver {
    /// CMA-ES with a short step, to reach the next ripples.
    Hop,
    Smoothing,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Deepen {
    solvers: Portfolio<Solver>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Try {
    origin: Vec<f64>,
    solver: Solver,
}

impl Move for Deepen {
    type Run = Try;

    const SEASON: Season = Season::Rugged;

    fn new(Setup { parts, .. }: &Setup) -> Self {
        let solvers = [(Solver::Hop, 0.25), (Solver::Smoothing, parts.weigh(Part::Smoothing, 1.0))];
        Self { solvers: Portfolio::new(solvers, parts.has(Part::Learning)) }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Deepen, 0.6 * setup.ruggedness())
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Try, Step)> {
        let (address, solver) = (choose(cx.archive, cx.rng)?, self.solvers.next());
        // With a deposit, runs that begin together differ.
        self.solvers.book(solver, 1.0, false);
        let room = room(address, cx.archive).max(f64::EPSILON);
        let shares = match solver {
            Solver::Hop => HOP_SPREAD,
            Solver::Smoothing => SMOOTHING_SPREAD,
        };
        let spread = room * log_uniform(cx.rng, shares);
        let recipe = if solver == Solver::Hop {
            Recipe::Evolution { spread, crowd: Recipe::RUGGED_CROWD }
        } else {
            let evaluations = cx.archive.dim as f64 * log_uniform(cx.rng, SMOOTHING_COST);
            Recipe::Smoothing { spread, evaluations }
        };
        let limits = usual_limits(cx);
        let (origin, value) = (&cx.archive.get(address).x, cx.archive.get(address).data.value);
        let launch = Launch { ceiling: value, ..Launch::new(origin, value, recipe, limits) };
        Some((Try { origin: origin.clone(), solver }, Step::Attempt(launch)))
    }

    fn conclude(&mut self, run: &mut Try, ending: &Ending, cx: &mut Context) -> Step {
        let Some(address) = cx.archive.find(&run.origin) else { return Step::Done };
        let site = cx.archive.site_mut(address);
        site.history.wasted += cx.cost;
        site.history.failures +=
            if ending.finish == Finish::Repeat { FAILURES_PER_REPEAT } else { 1 };
        // A lower end in the same funnel takes over the site's record, and the place of a rough one.
        if let (Finish::Elsewhere | Finish::Miss, Some(home)) = (ending.finish, &ending.home) {
            let history = site.history;
            if site.is_rough() && !address.is_sought {
                cx.archive.remove(address);
            }
            if let Some(heir) = cx.archive.find(home).filter(|_| ending.finish == Finish::Elsewhere)
            {
                let heir = &mut cx.archive.site_mut(heir).history;
                (heir.wasted, heir.failures) = (history.wasted, history.failures / 2);
            }
        }
        Step::Done
    }

    fn book(&mut self, run: &Try, cost: f64, finish: Finish) -> f64 {
        self.solvers.book(run.solver, cost, finish == Finish::Found);
        0.0
    }
}

/// The site to deepen next: the most promising of a few drawn at random.
fn choose(archive: &Archive, rng: &mut Rng) -> Option<Address> {
    let sought = archive.sought.entries().len();
    // A continuum may be one ripple, as a ring around a well is.
    let ripples = if archive.is_continuum { 1 } else { sought };
    if sought > 0 && rng.random::<f64>() < DOUBT_IN_THE_BEST / (ripples * ripples) as f64 {
        return Some(Address { is_sought: true, index: rng.random_range(0..sought) });
    }
    // Points of a continuum are never sought, and it may be a ring around a well.
    let is_sought = archive.seeks_local && (archive.others.entries().is_empty() || rng.random());
    let count = archive.sites(is_sought).entries().len();
    let first = rng.random_range(0..count.max(1));
    let drawn =
        (0..count.min(CONTENDERS)).map(|i| Address { is_sought, index: (first + i) % count });
    let local = drawn.filter(|&address| !archive.level.is_global(&archive.get(address).data));
    let rated = local.map(|address| (promise(address, archive), address));
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, address)| address)
}

/// A site far from any better one is likely to be in a funnel of its own.
fn promise(address: Address, archive: &Archive) -> f64 {
    let site = &archive.get(address).data;
    let waste = site.history.wasted as f64 / (WASTE_PER_FAILURE * archive.dim as f64);
    let tries = 1.0 + f64::from(site.history.failures) + waste;
    room(address, archive).powi(2) / tries / (site.value - archive.level.best).powf(0.75)
}

/// The distance from a site to the nearest better one, or to the nearest equal of the best.
fn room(address: Address, archive: &Archive) -> f64 {
    let (entry, sites) = (archive.get(address), archive.sites(address.is_sought));
    if archive.level.is_global(&entry.data) {
        return if archive.is_continuum { archive.size() } else { archive.gap(entry) };
    }
    let limit = if address.is_sought { archive.size() } else { archive.clearance(&entry.x) };
    let mut nearer = sites.by_distance(&entry.x).take_while(|&(_, distance)| distance < limit);
    nearer
        .find(|&(i, _)| sites[i].data.value < entry.data.value)
        .map_or(limit, |(_, distance)| distance)
}
