//! What becomes of one box.

use serde::{Deserialize, Serialize};

use crate::arithmetic::Interval;
use crate::axis::Axis;
use crate::certify::{Obstacle, Solution, certify};
use crate::contract::Contractor;
use crate::question::{Aim, Question};

/// Where contraction leaves every side under the first share of itself, Newton's method is
/// converging, and a certificate is tried. So it is where every side is under the second share of
/// its axis, once in so many splits.
const CONVERGING: (f64, f64, u32) = (0.1, 1e-5, 8);

/// No minimum on a constraint can be proved, so its boxes are given up at this share of each axis.
const ON_CONSTRAINT: f64 = 1e-6;

/// In the choice of the side to split, being the widest counts as this share of being the most to blame.
const WIDTH_WEIGHT: f64 = 0.5;

/// A box that may hold answers.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Part {
    pub(crate) sides: Box<[Interval]>,
    /// For minima, no value in it is lower.
    pub(crate) floor: f64,
    pub(crate) depth: u32,
}

impl Part {
    pub(crate) fn whole(question: &Question) -> Self {
        Self {
            sides: question.axes.iter().map(Axis::domain).collect(),
            floor: f64::NEG_INFINITY,
            depth: 0,
        }
    }
}

pub(crate) enum Fate {
    Empty,
    Proved(Box<Solution>),
    Split([Part; 2]),
    Undecided(Part, Obstacle),
}

/// With the value at a feasible point, if minima are sought and one was met.
pub(crate) fn examine(
    question: &Question,
    contractor: &mut Contractor,
    part: &Part,
) -> (Fate, Option<Interval>) {
    let (mut sides, axes) = (part.sides.clone(), &question.axes);
    // The order doesn't trim a box, so an answer where two variables are equal is inside one.
    if question.is_out_of_order(&sides)
        || contractor.contract(&mut sides).is_none()
        || question.is_out_of_order(&sides)
    {
        return (Fate::Empty, None);
    }
    let seeks_minima = question.aim != Aim::Roots;
    let middle =
        || axes.iter().zip(&sides).map(|(axis, &side)| axis.middle(side)).collect::<Vec<_>>();
    let value = seeks_minima.then(|| question.value_at(&middle())).flatten();
    let floor = if seeks_minima { part.floor.max(contractor.floor()) } else { part.floor };

    let share = |i: usize| axes[i].share(sides[i]);
    let is_constrained = seeks_minima && contractor.is_constrained();
    let can_split = |&i: &usize| {
        axes[i].can_split(sides[i])
            && !(is_constrained && axes[i].is_real() && share(i) < ON_CONSTRAINT)
    };
    let open = (0..axes.len()).filter(can_split);
    let widest = open.clone().map(share).fold(0.0, f64::max);

    let blame = contractor.blame();
    let most = blame.iter().copied().fold(f64::MIN_POSITIVE, f64::max);
    let merit = |i: usize| blame[i] / most + WIDTH_WEIGHT * share(i) / widest;
    let chosen = open.max_by(|&a, &b| merit(a).total_cmp(&merit(b)));

    let is_converging = |i: usize| match axes[i].is_real() {
        true => {
            sides[i].width() <= CONVERGING.0 * part.sides[i].width()
                || !axes[i].can_split(sides[i])
                || (share(i) < CONVERGING.1 && part.depth.is_multiple_of(CONVERGING.2))
        }
        false => sides[i].is_point(),
    };
    let mut obstacle = Obstacle::Singular;
    if chosen.is_none() || (0..axes.len()).all(is_converging) {
        match certify(question, &sides) {
            Ok(None) => return (Fate::Empty, value),
            Ok(Some(it)) if question.is_out_of_order(&it.tight) => return (Fate::Empty, value),
            Ok(Some(solution)) => {
                let value = seeks_minima.then_some(solution.value);
                return (Fate::Proved(Box::new(solution)), value);
            }
            Err(found) => obstacle = found,
        }
    }
    let mut lower = Part { sides, floor, depth: part.depth + 1 };
    let Some(axis) = chosen else { return (Fate::Undecided(lower, obstacle), value) };
    let mut upper = lower.clone();
    [lower.sides[axis], upper.sides[axis]] = axes[axis].halves(lower.sides[axis]);
    (Fate::Split([lower, upper]), value)
}
