//! Exploring: a start where a new basin is likely, a screen, and a descent.
//!
//! It learns where to start, how strictly to screen and how to descend, each apart from the others.

use std::ops::Range;

use mmo_descent::Told;
use niching::{Entry, starts};
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::{HEAD_START, Move, Step, log_uniform, usual_limits};
use crate::allmin::archive::Archive;
use crate::allmin::archive::identity::CONTINUUM_SPACING;
use crate::allmin::attempt::{Ending, Finish, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::allmin::portfolio::Portfolio;
use crate::listing::Site;
use crate::{FAILED, Goal, Rng};

/// The starts that a choosy run draws. Together they cost less than a descent.
const DRAWS: Range<f64> = 6.0..100.0;

/// They are fewer if they would hold more residuals than this.
const MOST_RESIDUALS: usize = 5_000_000;

/// The slack of a strict and of a lenient screen. The first misses fewer minima, and the second
/// can also pass a slope that is rippled.
const SLACKS: [f64; 2] = [1.3, 2.5];

/// First steps, as shares of the distance to the nearest known minimum. They are short, to stay in
/// a small basin, except where they must blur its ripples.
const GRADIENT_SPREAD: Range<f64> = 0.01..0.1;
const EVOLUTION_SPREAD: Range<f64> = 0.05..0.2;
const SMOOTHING_SPREAD: Range<f64> = 0.25..0.75;

/// Evaluations of smoothing for each variable: enough to find a funnel, which deepening can finish.
const SMOOTHING_COST: Range<f64> = 40.0..200.0;

/// Past so many evaluations for each variable, that grows with their root: the funnels that are left
/// are the hard ones.
const LONG_RUN: f64 = 10_000.0;

/// A find from slopes for so few evaluations for each variable shows an easy function, and lengthens
/// the head start by this many times its cost: about what the misses until the next find take.
const EASY_COST: f64 = 100.0;
const EASY_REWARD: f64 = 6.0;

/// A descent by slopes that takes longer was likely crawling through ripples, and the next waits for
/// this many times the excess.
const CRAWLING: f64 = 3.0;

/// How far from a continuum's point a start lies, in their spacing: to fill a gap, or to get on.
const ONWARD: Range<f64> = 2.0..16.0;

/// How far from minima that are all this close a start lies. Nearer is for a window of its own.
const HUDDLE: f64 = 0.1;
const NEAR: Range<f64> = 3e-3..0.4;
const NEAR_WINDOW: Range<f64> = 1e-4..0.4;

/// How a start is placed. See [`niching::starts`].
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Placement {
    Uniform,
    Hole,
    Recombined,
    /// See [`Archive::varied`].
    Varied,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Solver {
    Gradient,
    Evolution,
    Smoothing,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Choices {
    placement: Placement,
    /// Whether the start is the most promising of many.
    is_choosy: bool,
    solver: Solver,
    slack: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Explore {
    placements: Portfolio<Placement>,
    choosiness: Portfolio<bool>,
    solvers: Portfolio<Solver>,
    slacks: Portfolio<f64>,
    easy_cost: f64,
}

impl Explore {
    fn charge(&mut self, choices: &Choices, cost: f64, has_found: bool) {
        self.placements.book(choices.placement, cost, has_found);
        self.choosiness.book(choices.is_choosy, cost, has_found);
        self.solvers.book(choices.solver, cost, has_found);
        self.slacks.book(choices.slack, cost, has_found);
    }

    /// Has the other solvers wait for so many evaluations, or so many fewer.
    pub(crate) fn favour_gradients(&mut self, evaluations: f64) {
        self.solvers.delay(|solver| solver != Solver::Gradient, evaluations);
    }
}

impl Move for Explore {
    type Run = Choices;

    const IS_INDEPENDENT: bool = true;

    fn new(setup: &Setup) -> Self {
        let &Setup { dim, parts, .. } = setup;
        // In few dimensions, uniform starts can cover the whole box, and holes are soon used up.
        let placements = [
            (Placement::Uniform, (1.0 / dim as f64).max(0.2)),
            (Placement::Hole, parts.weigh(Part::Hole, setup.ruggedness().sqrt())),
            (Placement::Recombined, parts.weigh(Part::Recombined, 0.05)),
            (
                Placement::Varied,
                parts.weigh(Part::Recombined, if setup.has_variations { 0.5 } else { 0.0 }),
            ),
        ];
        let solvers = [
            (Solver::Gradient, parts.weigh(Part::Bfgs, 1.0)),
            (Solver::Evolution, 0.5 * setup.ruggedness()),
            (Solver::Smoothing, parts.weigh(Part::Smoothing, 3.0 * setup.ruggedness())),
        ];
        let learns = parts.has(Part::Learning);
        let mut explore = Self {
            placements: Portfolio::new(placements, learns),
            choosiness: Portfolio::new(
                [(false, 1.0), (true, parts.weigh(Part::Choosy, 0.3 * setup.ruggedness()))],
                learns,
            ),
            solvers: Portfolio::new(solvers, learns),
            slacks: Portfolio::new(SLACKS.map(|slack| (slack, 1.0)), learns),
            easy_cost: EASY_COST * dim as f64,
        };
        explore.favour_gradients(HEAD_START * dim as f64);
        explore
    }

    fn share(_: &Setup) -> f64 {
        1.0
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Choices, Step)> {
        let choices = Choices {
            placement: self.placements.next(),
            is_choosy: self.choosiness.next(),
            solver: self.solvers.next(),
            slack: self.slacks.next(),
        };
        // With a deposit, runs that begin together differ.
        self.charge(&choices, 1.0, false);
        let (known, rng) = (&cx.archive.sought, &mut *cx.rng);
        let most = MOST_RESIDUALS / (1 + cx.archive.merit.nature.residuals);
        let draws =
            if choices.is_choosy { most.clamp(1, log_uniform(rng, DRAWS) as usize) } else { 1 };
        for _ in 0..draws {
            let start = match choices.placement {
                Placement::Uniform => None,
                _ if !cx.archive.focus.is_empty() && rng.random() => None,
                Placement::Hole if cx.archive.is_continuum => onward(known.entries(), rng),
                Placement::Hole if is_huddled(known.entries()) && rng.random() => {
                    near(known.entries(), !cx.archive.ceded.is_empty(), rng)
                }
                Placement::Hole => starts::hole(rng, known),
                Placement::Recombined => starts::recombined(rng, known),
                Placement::Varied => cx.archive.varied(rng),
            };
            cx.next.extend(start.unwrap_or_else(|| cx.archive.anywhere(rng)));
        }
        Some((choices, Step::Asked))
    }

    fn tell(&mut self, choices: &mut Choices, told: Told, cx: &mut Context) -> Step {
        let Some(index) = most_promising(told, cx.archive, Archive::clearance) else {
            return Step::Done;
        };
        let x = told.point(index);
        // Its basin may be tiny beside the way to any known minimum, which screens and niches go by.
        if choices.placement == Placement::Varied {
            let recipe = Recipe::Refine { spread: cx.archive.space.stride(x) };
            let limits = Limits { repeat_within: 0.0, ..usual_limits(cx) };
            return Step::Attempt(Launch::from_told(told, index, recipe, limits, cx));
        }
        let recipe = match choices.solver {
            Solver::Gradient => by_gradient(x, cx),
            Solver::Evolution => {
                Recipe::Evolution { spread: spread(x, EVOLUTION_SPREAD, cx), crowd: 1 }
            }
            Solver::Smoothing => {
                let (spread, dim) = (spread(x, SMOOTHING_SPREAD, cx), x.len() as f64);
                let patience = (cx.now as f64 / (LONG_RUN * dim)).sqrt().max(1.0);
                Recipe::Smoothing {
                    spread,
                    evaluations: patience * dim * log_uniform(cx.rng, SMOOTHING_COST),
                }
            }
        };
        // Every way to a continuum may pass a screen, though each descent would end somewhere new.
        let is_screened = cx.parts.has(Part::Screen) && !cx.archive.is_continuum;
        // A descent on residuals or derivatives costs hardly more than a screen.
        let is_cheap =
            cx.archive.merit.goal != Goal::Minima || cx.archive.merit.nature.has_derivatives;
        let screen = (is_screened && !is_cheap).then_some(choices.slack);
        let limits = usual_limits(cx);
        Step::Attempt(Launch { screen, ..Launch::from_told(told, index, recipe, limits, cx) })
    }

    fn conclude(&mut self, choices: &mut Choices, ending: &Ending, cx: &mut Context) -> Step {
        let is_blind = choices.placement == Placement::Uniform && !cx.parts.has(Part::Screen);
        cx.archive.census.blind += u64::from(is_blind && ending.finish != Finish::Found);
        Step::Done
    }

    fn book(&mut self, choices: &Choices, cost: f64, finish: Finish) -> f64 {
        self.charge(choices, cost, finish == Finish::Found);
        if choices.solver == Solver::Gradient && cost > self.easy_cost {
            self.solvers.delay(|it| it == Solver::Gradient, CRAWLING * (cost - self.easy_cost));
        }
        let is_easy =
            finish == Finish::Found && choices.solver == Solver::Gradient && cost < self.easy_cost;
        let head_start = if is_easy { EASY_REWARD * cost } else { 0.0 };
        self.favour_gradients(head_start);
        head_start
    }
}

/// A start beside a continuum's points. Holes there have no least size, so starts in them would crowd.
fn onward(known: &[Entry<Site>], rng: &mut Rng) -> Option<Vec<f64>> {
    let anchor = known.choose(rng)?;
    let reach = CONTINUUM_SPACING * log_uniform(rng, ONWARD);
    Some(starts::around(rng, &anchor.x, reach))
}

fn is_huddled(known: &[Entry<Site>]) -> bool {
    known.iter().all(|entry| niching::distance(&entry.x, &known[0].x) < HUDDLE)
}

/// A start at any scale of distance from minima that huddle, and so don't show how far others are.
fn near(known: &[Entry<Site>], has_window: bool, rng: &mut Rng) -> Option<Vec<f64>> {
    let (anchor, reach) =
        (known.choose(rng)?, log_uniform(rng, if has_window { NEAR_WINDOW } else { NEAR }));
    Some(starts::around(rng, &anchor.x, reach))
}

/// A descent by slopes that won't leave the basin of `x` by its first step.
pub(super) fn by_gradient(x: &[f64], cx: &mut Context) -> Recipe {
    Recipe::Gradient { spread: spread(x, GRADIENT_SPREAD, cx) }
}

fn spread(x: &[f64], shares: Range<f64>, cx: &mut Context) -> f64 {
    cx.archive.clearance(x).max(f64::EPSILON) * log_uniform(cx.rng, shares)
}

/// The candidate that is lowest for the `room` around it.
pub(super) fn most_promising(
    told: Told,
    archive: &Archive,
    room: fn(&Archive, &[f64]) -> f64,
) -> Option<usize> {
    let promise = |i: usize| match archive.level.best {
        best if best == FAILED || told.values.len() == 1 => -told.values[i],
        best => room(archive, told.point(i)) / (told.values[i] - best).max(f64::MIN_POSITIVE),
    };
    let rated = (0..told.values.len()).filter(|&i| told.can_start(i)).map(|i| (promise(i), i));
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
}
