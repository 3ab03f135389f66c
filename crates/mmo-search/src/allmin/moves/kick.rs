//! Kicking: one variable after another is knocked into another ripple, and a descent follows.
//!
//! It is an iterated local search (Lourenço, Martin and Stützle, 2003) for functions that are nearly
//! sums: chains, products, or sums in slightly turned variables. The way from one ripple to the next
//! shows the true direction of such a variable. So that whole line is scanned for a lower ripple,
//! which a scan along the axis would pass by.

use std::ops::Range;

use mmo_descent::Told;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step, informed_limits, leap, log_uniform, usual_limits};
use crate::FAILED;
use crate::allmin::archive::{Address, Archive};
use crate::allmin::attempt::{Ending, Finish, Launch, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::allmin::portfolio::Portfolio;

/// How often a lone best site is kicked, as it may be a ripple too.
const DOUBT_IN_THE_BEST: f64 = 0.5;

/// The length of a walk's first kick, as a share of the box. Smoothing is for the widest ripples,
/// since it blurs all finer ones.
const LENGTH: Range<f64> = 0.05..0.2;
const SMOOTHING_LENGTH: Range<f64> = 0.3..0.6;

/// A kick that falls back makes the next so much longer, up to the second number.
const GROWTH: (f64, f64) = (1.3, 0.7);

/// One that leaves makes it shorter by a factor in this range, as the nearest ripples show one
/// variable each.
const SHRINKING: Range<f64> = 0.7..0.9;

/// Within this share of a kick's length, two ends are in one ripple.
const SAME: f64 = 0.3;

/// A descent's first step over the kick's length: to stay in a ripple, and to blur all finer ones.
const SPREAD: f64 = 0.2;
const SMOOTHING_SPREAD: f64 = 0.9;

/// Evaluations of roaming for each variable. A kick lands near the bottom along all axes but one.
const ROAMING: f64 = 25.0;

/// A line has so many points from one ripple to the next, and at most the second number each way.
const SCAN: (f64, i32) = (5.0, 30);

/// A dip of a line is worth a descent if it is too high by less than this share of its curvature
/// over one step. The line misses its bottom by about that.
const MISS: f64 = 0.5;

/// A step that gains this share of the height is progress.
const PROGRESS: f64 = 0.01;

/// A walk may kick in vain this often for each variable, at first and after progress.
const PATIENCE: (f64, f64) = (0.7, 1.0);

/// A kick into a known minimum's basin counts as so many in vain, as it shows whose funnel this is.
const FAILURES_PER_REPEAT: f64 = 4.0;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
enum Solver {
    Gradient,
    Smoothing,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Kick {
    solvers: Portfolio<Solver>,
    walk: Option<Walk>,
    /// Each kick builds on the last.
    is_running: bool,
}

#[derive(Clone, Serialize, Deserialize)]
struct Walk {
    solver: Solver,
    /// The lowest ripple so far.
    x: Vec<f64>,
    value: f64,
    /// The axis of the last kick, and the length of the next.
    axis: usize,
    length: f64,
    /// The kicks that it may still make in vain.
    credit: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Stage {
    /// A descent in place, so that the walk's first value is as sure as its later ones.
    Settle,
    Kick,
    /// The line through the walk's ripple and this one, and a descent from its best dip.
    Scan(Vec<f64>),
}

impl Move for Kick {
    type Run = Stage;

    const SEASON: Season = Season::Rugged;

    fn new(Setup { parts, .. }: &Setup) -> Self {
        let solvers =
            [(Solver::Gradient, 1.0), (Solver::Smoothing, parts.weigh(Part::Smoothing, 1.0))];
        let solvers = Portfolio::new(solvers, parts.has(Part::Learning));
        Self { solvers, walk: None, is_running: false }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Kick, if setup.is_vast() { 0.7 } else { 0.0 })
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        !self.is_running && archive.is_plain() && !archive.is_sum
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Stage, Step)> {
        let run = match self.walk.as_mut().filter(|walk| walk.credit >= 1.0) {
            Some(walk) => (Stage::Kick, walk.kick(cx)),
            None => {
                let walk = self.walk.insert(Walk::new(self.solvers.next(), cx)?);
                (Stage::Settle, walk.descend(&walk.x, cx))
            }
        };
        self.is_running = true;
        Some(run)
    }

    fn tell(&mut self, stage: &mut Stage, told: Told, cx: &mut Context) -> Step {
        let (Some(walk), Stage::Scan(other)) = (&self.walk, stage) else { return Step::Done };
        let dip = walk.best_dip(told, other, cx.archive);
        dip.map_or(Step::Done, |index| walk.descend(told.point(index), cx))
    }

    fn conclude(&mut self, stage: &mut Stage, ending: &Ending, cx: &mut Context) -> Step {
        let Some(walk) = &mut self.walk else { return Step::Done };
        let (archive, is_settling) = (&*cx.archive, matches!(stage, Stage::Settle));
        let is_back = |x: &Vec<f64>| archive.distance(x, &walk.x) < SAME * walk.length;
        let is_lone = archive.sought.entries().len() == 1;
        let is_at_best = is_lone && walk.value <= archive.level.best;
        match (ending.finish, &ending.end) {
            // Several sites at one level are hardly ripples.
            (Finish::Found, _) if !is_lone => walk.credit = 0.0,
            (Finish::Repeat, _) if is_at_best => walk.lengthen(),
            (Finish::Repeat, _) if is_settling => walk.credit = 0.0,
            (Finish::Repeat, _) | (_, None) => walk.credit -= FAILURES_PER_REPEAT - 1.0,
            (_, Some((x, site))) if is_settling => (walk.x, walk.value) = (x.clone(), site.value),
            (_, Some((x, site))) => {
                let has_left = !is_back(x);
                let other = walk.meet(x, site.value, has_left, archive);
                match stage {
                    Stage::Kick if !has_left => walk.lengthen(),
                    Stage::Kick if walk.solver == Solver::Gradient => {
                        walk.scan(&other, archive, cx.next);
                        *stage = Stage::Scan(other);
                    }
                    _ => {}
                }
            }
        }
        if cx.next.is_empty() { Step::Done } else { Step::Asked }
    }

    fn book(&mut self, _: &Stage, cost: f64, finish: Finish) -> f64 {
        self.is_running = false;
        if let Some(walk) = &self.walk {
            self.solvers.book(walk.solver, cost, finish == Finish::Found);
        }
        0.0
    }
}

impl Walk {
    fn new(solver: Solver, cx: &mut Context) -> Option<Self> {
        let is_lone =
            cx.archive.sought.entries().len() == 1 && cx.archive.entries().nth(1).is_some();
        let address = if is_lone && cx.rng.random_bool(DOUBT_IN_THE_BEST) {
            Address { is_sought: true, index: 0 }
        } else {
            leap::choose(cx.archive, cx.rng)?
        };
        cx.archive.site_mut(address).history.leaps += 1;
        let (entry, dim) = (cx.archive.get(address), cx.archive.dim);
        let lengths = if solver == Solver::Gradient { LENGTH } else { SMOOTHING_LENGTH };
        Some(Self {
            solver,
            x: entry.x.clone(),
            value: entry.data.value,
            axis: cx.rng.random_range(0..dim),
            length: log_uniform(cx.rng, lengths),
            credit: PATIENCE.0 * dim as f64,
        })
    }

    /// Along the next axis, either way that stays in the box.
    fn kick(&mut self, cx: &mut Context) -> Step {
        (self.axis, self.credit) = ((self.axis + 1) % self.x.len(), self.credit - 1.0);
        let (mut x, from) = (self.x.clone(), self.x[self.axis]);
        let step = if cx.rng.random() { self.length } else { -self.length };
        let is_inside = (0.0..=1.0).contains(&(from + step));
        x[self.axis] = if is_inside { from + step } else { (from - step).clamp(0.0, 1.0) };
        self.descend(&x, cx)
    }

    fn lengthen(&mut self) {
        self.length = (GROWTH.0 * self.length).min(GROWTH.1);
        // Where the longest kicks fall back, there are few ripples.
        if self.length == GROWTH.1 {
            self.credit -= FAILURES_PER_REPEAT - 1.0;
        }
    }

    fn descend(&self, x: &[f64], cx: &mut Context) -> Step {
        let recipe = match self.solver {
            Solver::Gradient => Recipe::Gradient { spread: SPREAD * self.length },
            Solver::Smoothing => Recipe::Smoothing {
                spread: SMOOTHING_SPREAD * self.length,
                evaluations: ROAMING * x.len() as f64,
            },
        };
        let is_at_best = self.value <= cx.archive.level.best;
        let limits = if is_at_best { informed_limits(cx) } else { usual_limits(cx) };
        Step::Attempt(Launch { ceiling: self.value, ..Launch::new(x, FAILED, recipe, limits) })
    }

    /// Moves to a descent's end if that is lower, and gives the higher of the two.
    fn meet(&mut self, x: &[f64], value: f64, has_left: bool, archive: &Archive) -> Vec<f64> {
        let mut other = x.to_vec();
        if has_left && self.value - value > PROGRESS * (self.value - archive.level.best) {
            self.credit = PATIENCE.1 * x.len() as f64;
        }
        if value < self.value {
            self.value = value;
            std::mem::swap(&mut self.x, &mut other);
        }
        other
    }

    /// Appends the points in the box of the line to another ripple.
    fn scan(&mut self, other: &[f64], archive: &Archive, points: &mut Vec<f64>) {
        let apart = archive.distance(other, &self.x);
        self.length *= (apart / self.length).clamp(SHRINKING.start, SHRINKING.end);
        let other = archive.periods().image(other, &self.x);
        let way: Vec<f64> = other.iter().zip(&self.x).map(|(to, x)| to - x).collect();
        let at = |step| leap::leap(&self.x, &way, f64::from(step) / SCAN.0, archive.periods());
        points.extend((-SCAN.1..=SCAN.1).filter_map(at).flatten());
    }

    /// The point of a scan that is likeliest to be in a third ripple, lower than its own.
    fn best_dip(&self, line: Told, other: &[f64], archive: &Archive) -> Option<usize> {
        let near = SAME * archive.distance(&self.x, other);
        let dips =
            line.values.array_windows().zip(1..).filter_map(|(&[before, at, after], index)| {
                let is_new =
                    [&self.x, other].iter().all(|x| archive.distance(line.point(index), x) > near);
                let curvature = before + after - 2.0 * at;
                let bottom = at - (after - before).powi(2) / (8.0 * curvature) - MISS * curvature;
                (at < before && at < after && is_new && bottom < self.value)
                    .then_some((bottom, index))
            });
        dips.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, index)| index)
    }
}
