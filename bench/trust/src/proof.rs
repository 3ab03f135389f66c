//! A proof of a problem, and whether it is sound.

use mmo_search::{Goal, Options, Outcome, Proof};

use crate::axis::{Axis, Kind};
use crate::geometry::{Point, greatest};
use crate::landscape::{Landscape, Shape};
use crate::problem::Problem;
use crate::verdict::{Fault, Verdict};

/// Enough for most proofs that end at all, and little to spend on those that don't.
const BOXES: u64 = 5_000;

/// The search only serves the proof here.
const BUDGET_FOR_EACH_VARIABLE: u64 = 300;

/// A formula's constants are rounded, which moves its answers by less than this in natural units.
const BLUR: f64 = 1e-11;

/// A minimum on a bound moves with that bound's rounding, and by up to so many times as far.
const LEVERAGE: f64 = 100.0;

type Sides = [(f64, f64)];

/// A way in which a proof is wrong. Its points are in natural units.
#[derive(Clone, Debug, PartialEq)]
pub enum Flaw {
    /// This answer is in no box, proved or undecided.
    RuledOut(Point),
    /// This answer is in several proved boxes.
    Repeated(Point),
    /// The box that is proved for this listed point holds so many answers, and not one.
    Holds(Point, usize),
    /// It is called complete, and this listed point has no box.
    Unboxed(Point),
    /// It is called complete, and the list has this fault.
    WrongList(Fault),
}

/// A problem as formulas, and the outcome of its proof.
pub struct Trial {
    /// The problem.
    pub problem: Problem,
    /// The outcome.
    pub outcome: Outcome,
}

impl Trial {
    /// Proves the problem with this seed, as far as a modest budget goes.
    pub fn new(seed: u64) -> Self {
        let (mut problem, formulas) = Problem::with_formulas(seed);
        let tolerance = allow_for_bounds(&mut problem);
        let budget = BUDGET_FOR_EACH_VARIABLE * problem.landscape.axes.len() as u64;
        let options = Options::new(budget).tolerance(tolerance).formulas(formulas);
        Self { outcome: problem.search(options.prove(true).proof_budget(BOXES)), problem }
    }

    /// The proof.
    pub fn proof(&self) -> &Proof {
        self.outcome.proof.as_ref().expect("a proof was asked for")
    }

    /// All that is wrong with the proof.
    pub fn flaws(&self) -> Vec<Flaw> {
        let (Self { problem, outcome }, proof) = (self, self.proof());
        let landscape = &problem.landscape;
        let boxes = || proof.boxes.iter().chain(&proof.local_boxes);
        let mut flaws = Vec::new();
        for u in landscape.sought() {
            match boxes().flatten().filter(|sides| self.holds(sides, u)).count() {
                0 if proof.undecided.iter().any(|sides| self.holds(sides, u)) => {}
                0 => flaws.push(Flaw::RuledOut(u.clone())),
                1 => {}
                _ => flaws.push(Flaw::Repeated(u.clone())),
            }
        }
        // No point of a curve is alone in a box, and a pole is no minimum.
        let answers = || landscape.sought().filter(|_| landscape.shape == Shape::Points);
        for (listed, sides) in outcome.minima.iter().chain(&outcome.local_minima).zip(boxes()) {
            let place = problem.natural(&listed.x);
            match sides.as_ref().map(|it| answers().filter(|u| self.holds(it, u)).count()) {
                None if proof.is_complete => flaws.push(Flaw::Unboxed(place)),
                None | Some(1) => {}
                Some(count) => flaws.push(Flaw::Holds(place, count)),
            }
        }
        if proof.is_complete {
            flaws.extend(Verdict::of(problem, outcome).faults.into_iter().map(Flaw::WrongList));
        }
        flaws
    }

    /// Whether a box of the search's holds an answer, as nearly as that is known.
    fn holds(&self, sides: &Sides, u: &[f64]) -> bool {
        let landscape = &self.problem.landscape;
        let blur = BLUR + LEVERAGE * grain_of_bounds(landscape, u).unwrap_or(0.0);
        landscape.axes.iter().zip(sides).zip(u).all(|((axis, &(low, high)), u)| {
            let side = axis.natural(low) - blur..=axis.natural(high) + blur;
            let period = if axis.kind == Kind::Periodic { axis.high - axis.low } else { 0.0 };
            [-period, 0.0, period].iter().any(|turn| side.contains(&(u + turn)))
        })
    }
}

/// A bound through an answer is rounded. That may put a root outside, so the bound gives way. It may
/// part equal minima, so they get the tolerance that is returned.
fn allow_for_bounds(problem: &mut Problem) -> Option<f64> {
    let landscape = &problem.landscape;
    let is_on_a_bound = |u: &&Point| grain_of_bounds(landscape, u).is_some();
    let on_bounds: Vec<Point> = landscape.global.iter().filter(is_on_a_bound).cloned().collect();
    if landscape.goal == Goal::Roots {
        for u in &on_bounds {
            for (axis, u) in problem.landscape.axes.iter_mut().zip(u) {
                let margin = grain(axis);
                (axis.low, axis.high) = (axis.low.min(u - margin), axis.high.max(u + margin));
            }
        }
        return None;
    }
    let rounded = |u: &Point| landscape.at(&problem.natural(&problem.disguised(u))).value;
    let error = greatest(on_bounds.iter().map(|u| (rounded(u) - landscape.best).abs()));
    let scale = problem.distortion.scale.unwrap_or(1.0);
    let unit = if landscape.has_residuals() { scale * scale } else { scale };
    (landscape.shape == Shape::Points && !on_bounds.is_empty())
        .then_some(unit * (2.0 * error + BLUR))
}

/// The rounding of the bounds that `u` is on, if it is on any.
fn grain_of_bounds(landscape: &Landscape, u: &[f64]) -> Option<f64> {
    let is_reached = |axis: &Axis, u: f64| {
        matches!(axis.kind, Kind::Real | Kind::Log) && (u - axis.low).min(axis.high - u) < BLUR
    };
    let reached = landscape.axes.iter().zip(u).filter(|(axis, u)| is_reached(axis, **u));
    reached.map(|(axis, _)| grain(axis)).reduce(f64::max)
}

/// How far rounding may move an answer's coordinate, in natural units.
fn grain(axis: &Axis) -> f64 {
    /// Answers lie within some 10 of the origin, and take a few operations to place.
    const ULPS: f64 = 32.0;
    f64::EPSILON * (ULPS + 2.0 * (axis.origin / axis.unit).abs())
}
