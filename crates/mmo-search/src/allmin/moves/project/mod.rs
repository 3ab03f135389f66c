//! Variable projection (Golub and Pereyra, 1973): a fit's linear variables are solved for, and only
//! the others are searched.
//!
//! A [`probe`] finds the [`form`] of the residuals. A [`pursuit`] then adds the terms one at a time,
//! each by a [`scan`], with the best linear variables from the [`basis`] at each place. Later ones
//! take some terms out of the best fit, and add them anew. Each ends in an ordinary descent, so
//! nothing is listed on the form's word, and a fit that isn't as foretold calls for a new probe.

mod basis;
mod form;
mod probe;
mod pursuit;
mod scan;

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::ops::Range;

use mmo_descent::{Told, dot};
use rand::seq::SliceRandom;
use serde::{Deserialize, Serialize};

use self::form::Form;
use self::probe::Probe;
use self::pursuit::{Fit, Outcome, Pursuit};
use super::{Move, Season, Step, informed_limits, log_uniform, survey};
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::{FAILED, Goal};

/// A probe's cost grows with the square of the variables, and a round of a scan must fit in memory.
const MAX_DIM: usize = 64;
const MAX_ENTRIES: usize = 300_000;

/// A probe is made again only once the search is this many times as long.
const PROBE_AGAIN: u64 = 3;

/// So many probes follow each other at once, while each has some axis with no effect.
const FIRST_PROBES: u32 = 4;

/// Neighbouring residuals show a pattern with this correlation, if it is so many standard errors.
const PATTERN: (f64, f64) = (0.5, 3.0);

/// A fit is as foretold within this share of its sum of squares, and the second of a typical one.
const FORETOLD: (f64, f64) = (1e-3, 1e-12);

/// After the first pursuit, the fewest samples of a scan. A nudge doesn't show steps and edges.
const LEAST_SAMPLES: Range<f64> = 2.0..60.0;

/// The first step of the ordinary descent, which has little left to do.
const SPREAD: f64 = 1e-3;

/// An image this near to a known minimum is that one.
const KNOWN: f64 = 1e-5;

/// More terms than this have so many orders that they are listed only for a fit that was tested.
const FEW_TERMS: usize = 3;

/// The test of a best fit ends after so many pursuits for each axis of a term, when the search is
/// the second number of times as long, or after the third number of evaluations for each variable.
const TEST: (usize, u64, u64) = (4, 3, 200);

/// Where projecting saves little, ordinary descents first get so many evaluations for each variable.
const WAIT: u64 = 100;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Errand(Stage);

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    /// Uniform points, of which the lowest is probed.
    Look,
    Probe(Box<Probe>),
    Pursue(Box<Pursuit>),
    /// The fit that a pursuit has come to is evaluated.
    Check(Box<Pursuit>, Fit),
    Image,
}

/// The lowest fit so far, whichever move found it.
#[derive(Clone, Serialize, Deserialize)]
struct Best {
    x: Vec<f64>,
    value: f64,
    tested_by: u64,
    /// Whether it leaves a pattern in the residuals, and so may well be a local one.
    is_suspect: bool,
    /// The pursuits that have begun since.
    withstood: usize,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Project {
    is_on: bool,
    /// Whether it goes before any other move, which it does until it has a first fit.
    leads: bool,
    form: Option<Form>,
    /// The probes so far, and when the next may begin, if the form is in doubt.
    probes: u32,
    next_probe: u64,
    is_sure: bool,
    /// A pursuit that has more dips to try.
    unfinished: Option<Box<Pursuit>>,
    /// The terms that have many dips, each with whether some scan has covered them all.
    coverage: BTreeMap<usize, bool>,
    best: Option<Best>,
    /// Points that should be as good as the best, and are yet to be descended from.
    images: Vec<Vec<f64>>,
}

impl Project {
    fn needs_probe(&self, now: u64) -> bool {
        !self.is_sure && now >= self.next_probe
    }

    fn least(&self) -> f64 {
        self.best.as_ref().map_or(FAILED, |best| best.value)
    }

    /// Whether pursuits try to better the best fit before descents converge on it. They would
    /// crawl at a poor one, where terms are idle or do each other's work.
    fn is_testing(&self, now: u64) -> bool {
        self.form.as_ref().zip(self.best.as_ref()).is_some_and(|(form, best)| {
            let axes: usize = form.terms.iter().map(|term| term.axes.len()).sum();
            (best.is_suspect || form.terms.len() > FEW_TERMS)
                && best.withstood < TEST.0 * axes
                && now < best.tested_by
        })
    }

    /// Takes a point as the best fit, if it is clearly lower.
    fn lower_to(&mut self, x: &[f64], value: f64, is_suspect: bool, now: u64) {
        if value < (1.0 - FORETOLD.0) * self.least() {
            let tested_by = (TEST.1 * now).min(now + TEST.2 * x.len() as u64);
            self.best = Some(Best { x: x.to_vec(), value, tested_by, is_suspect, withstood: 0 });
            self.images.clear();
        }
    }

    /// From nothing at first. Later it keeps some terms of the best fit, and often all but one.
    fn pursue(&mut self, cx: &mut Context) -> Option<Box<Pursuit>> {
        let form = self.form.as_ref()?;
        let mut waiting: Vec<usize> = (0..form.terms.len()).collect();
        waiting.shuffle(cx.rng);
        let Some(best) = &mut self.best else {
            // The simplest term is likely a background, on which the others stand.
            waiting.sort_by_key(|&term| Reverse(form.terms[term].axes.len()));
            return Some(Box::new(Pursuit::new(form, cx.archive.anywhere(cx.rng), waiting, 0.0)));
        };
        best.withstood += 1;
        waiting.truncate(log_uniform(cx.rng, 1.0..2.0 + waiting.len() as f64) as usize);
        let least = log_uniform(cx.rng, LEAST_SAMPLES);
        Some(Box::new(Pursuit::new(form, best.x.clone(), waiting, least)))
    }

    fn follow(pursuit: Box<Pursuit>, outcome: Outcome, cx: &mut Context) -> Option<Stage> {
        match outcome {
            Outcome::Asked => Some(Stage::Pursue(pursuit)),
            Outcome::Fit(fit) => {
                cx.next.extend(&fit.x);
                Some(Stage::Check(pursuit, fit))
            }
            Outcome::Over => None,
        }
    }

    fn look(&mut self, told: Told, cx: &mut Context) -> Option<Stage> {
        if cx.archive.typical == FAILED {
            cx.archive.typical = survey::typical(told, 0, cx).unwrap_or(FAILED);
        }
        self.next_probe = PROBE_AGAIN * (cx.now + (cx.archive.dim as u64 + 2).pow(2));
        let lowest = Told { values: cx.raw, ..told }.lowest();
        let residuals = residuals(told, lowest).filter(|_| has_room(cx.archive))?;
        Some(Stage::Probe(Box::new(Probe::begin(told.point(lowest), residuals, cx))))
    }

    fn probe(&mut self, mut probe: Box<Probe>, told: Told, cx: &mut Context) -> Option<Stage> {
        let form = probe.tell(told, cx);
        if probe.is_partial() && self.probes < FIRST_PROBES {
            cx.next.clear();
            self.next_probe = cx.now;
            return None;
        }
        let Some(form) = form else { return Some(Stage::Probe(probe)) };
        tracing::debug!(?form.linear, ?form.needs, "the form of the residuals");
        self.coverage.retain(|&term, _| term < form.terms.len());
        (self.form, self.is_sure) = (Some(form), !probe.is_partial());
        None
    }

    /// Says whether to descend from a pursuit's fit at once.
    fn check(&mut self, mut pursuit: Box<Pursuit>, fit: Fit, told: Told, cx: &Context) -> bool {
        self.is_sure &= fit.is_cut || is_about(fit.value, cx);
        if told.values[0] < FAILED {
            // Beside a long scan, even a descent that crawls costs little.
            let was_cheap = cx.cost < TEST.2 * fit.x.len() as u64;
            let is_suspect = was_cheap && has_pattern(&told.details(0).residuals, cx);
            self.lower_to(&fit.x, told.values[0], is_suspect, cx.now);
        }
        let is_best = is_about(self.least(), cx);
        pursuit.misses = if is_best { 0 } else { pursuit.misses + 1 };
        self.unfinished = Some(pursuit).filter(|it| it.has_more());
        let waits =
            self.is_testing(cx.now) && self.best.as_ref().is_some_and(|best| best.is_suspect);
        let is_new = self.best.as_ref().is_some_and(|best| best.x == fit.x);
        self.images.extend(fit.copies.into_iter().filter(|_| is_best));
        self.images.extend((waits && is_new).then_some(fit.x));
        !waits
    }
}

impl Move for Project {
    type Run = Errand;

    const SEASON: Season = Season::Steady;

    const IS_URGENT: bool = true;

    fn new(setup: &Setup) -> Self {
        let leads = setup.given.is_empty() && !setup.has_exact_slopes;
        Self { is_on: Self::share(setup) > 0.0, leads, ..Self::default() }
    }

    fn share(setup: &Setup) -> f64 {
        let is_for_it = setup.goal == Goal::Fits && setup.dim <= MAX_DIM;
        setup.parts.weigh(Part::Project, if is_for_it { 2.0 } else { 0.0 })
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        let pays =
            |form: &Form| form.saves(archive.dim) || archive.now >= WAIT * archive.dim as u64;
        self.is_on
            && archive.noise == 0.0
            && has_room(archive)
            && (self.form.as_ref().is_some_and(pays) || self.needs_probe(archive.now))
    }

    fn is_due(&self, archive: &Archive) -> bool {
        self.leads || self.is_testing(archive.now) || !self.images.is_empty()
    }

    /// A term may have many dips, of which some were never sampled.
    fn has_gaps(&self, _: &Archive) -> bool {
        self.coverage.values().any(|is_covered| !is_covered)
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Errand, Step)> {
        let stage = if self.needs_probe(cx.now) {
            // Every other one is near the low ends, where decays haven't died away.
            let power = if self.probes % 2 == 1 { 3 } else { 1 };
            (self.probes, self.next_probe) = (self.probes + 1, u64::MAX);
            let points = (0..survey::POINTS).flat_map(|_| cx.archive.anywhere(cx.rng));
            cx.next.extend(points.map(|place| place.powi(power)));
            Stage::Look
        } else if !self.is_testing(cx.now)
            && let Some(x) = self.images.pop()
        {
            let is_new = |x: &Vec<f64>| {
                cx.archive.clearance(x) > KNOWN || cx.archive.level.is_undercut_by(self.least())
            };
            cx.next.extend(Some(x).filter(is_new)?);
            Stage::Image
        } else {
            self.leads = false;
            let mut pursuit = self.unfinished.take().or_else(|| self.pursue(cx))?;
            let outcome = pursuit.resume(cx);
            Self::follow(pursuit, outcome, cx)?
        };
        Some((Errand(stage), Step::Asked))
    }

    fn tell(&mut self, errand: &mut Errand, told: Told, cx: &mut Context) -> Step {
        let next = match std::mem::replace(&mut errand.0, Stage::Look) {
            Stage::Look => self.look(told, cx),
            Stage::Probe(probe) => self.probe(probe, told, cx),
            Stage::Pursue(mut pursuit) => {
                pursuit.best = self.least();
                let outcome = pursuit.tell(told, cx);
                if let Some((term, is_covered)) = pursuit.coverage() {
                    *self.coverage.entry(term).or_default() |= is_covered;
                }
                Self::follow(pursuit, outcome, cx)
            }
            Stage::Check(pursuit, fit) => {
                return descent(self.check(pursuit, fit, told, cx), told, cx);
            }
            Stage::Image => return descent(is_about(self.least(), cx), told, cx),
        };
        next.map_or(Step::Done, |stage| {
            errand.0 = stage;
            Step::Asked
        })
    }

    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        let Some((x, site)) = ending.end.as_ref().filter(|_| self.is_on) else { return };
        self.lower_to(x, site.value, false, archive.now);
        if ending.finish == Finish::Found && archive.level.ties(site) && !archive.is_continuum {
            self.images.extend(self.form.iter().flat_map(|form| form.swaps(x, &archive.space)));
        }
    }
}

fn has_room(archive: &Archive) -> bool {
    archive.merit.nature.residuals * archive.dim <= MAX_ENTRIES
}

/// Whether the point that was just evaluated has about this value, or a lower one.
fn is_about(value: f64, cx: &Context) -> bool {
    cx.raw[0] <= value + FORETOLD.0 * value + FORETOLD.1 * cx.archive.typical
}

/// An ordinary one from that point, if it is wanted.
fn descent(is_wanted: bool, told: Told, cx: &mut Context) -> Step {
    if !is_wanted || !told.can_start(0) {
        return Step::Done;
    }
    let (recipe, limits) = (Recipe::Refine { spread: SPREAD }, informed_limits(cx));
    Step::Attempt(Launch::from_told(told, 0, recipe, limits, cx))
}

/// Whether neighbouring residuals are more alike than noise would make them (Durbin and Watson, 1950).
fn has_pattern(residuals: &[f64], cx: &Context) -> bool {
    let sum = dot(residuals, residuals);
    let likeness = dot(residuals, residuals.get(1..).unwrap_or_default()) / sum;
    likeness > PATTERN.0.max(PATTERN.1 / (residuals.len() as f64).sqrt())
        && sum > FORETOLD.1 * cx.archive.typical
}

/// Those of a point, unless it has failed.
fn residuals(told: Told<'_>, index: usize) -> Option<&[f64]> {
    let residuals = &told.details(index).residuals[..];
    (!residuals.is_empty() && residuals.iter().all(|r| r.is_finite())).then_some(residuals)
}
