//! What makes a problem awkward without changing its answer.
//!
//! Each nuisance is a function that changes the problem and gives its size in words, or that leaves
//! it alone and gives `None` if it has no room there.

mod domain;
mod failure;
mod values;

use std::fmt;

pub(crate) use self::failure::Region;
use crate::distortion::error_gain;
use crate::draw::Draw;
use crate::landscape::Landscape;
use crate::problem::Problem;

/// Each source of error stays so many times below the landscape's gap.
const CLEARANCE: f64 = 100.0;

/// A way to make a problem awkward.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nuisance {
    /// The bounds are far too wide.
    WideBox,
    /// A bound passes through a minimum.
    Face,
    /// The variables are far from 0.
    VariableShift,
    /// The variables have odd units.
    VariableScale,
    /// The function gives NaN in a region.
    Failure,
    /// The function has no derivative at its minima.
    Kinks,
    /// The values are far from 0.
    ValueShift,
    /// The values and constraints have odd units.
    ValueScale,
    /// The values have the digits of an `f32`.
    Single,
    /// The values have a small error that repeats with the point.
    Jitter,
}

type Afflict = fn(&mut Problem, &mut Draw) -> Option<String>;

/// The name, probability and effect of each, in the order above, in which they are applied.
const TABLE: [(Nuisance, &str, f64, Afflict); 10] = [
    (Nuisance::WideBox, "wide box", 0.25, domain::widen),
    (Nuisance::Face, "face", 0.15, domain::cut),
    (Nuisance::VariableShift, "variable shift", 0.25, domain::shift),
    (Nuisance::VariableScale, "variable scale", 0.3, domain::scale),
    (Nuisance::Failure, "failure", 0.15, failure::spoil),
    (Nuisance::Kinks, "kinks", 0.15, values::kink),
    (Nuisance::ValueShift, "value shift", 0.25, values::shift),
    (Nuisance::ValueScale, "value scale", 0.3, values::scale),
    (Nuisance::Single, "single precision", 0.12, values::round),
    (Nuisance::Jitter, "jitter", 0.12, values::jitter),
];

impl Nuisance {
    /// Every nuisance.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    pub(crate) fn maybe_afflict(self, mut problem: Problem) -> Problem {
        let (_, name, probability, afflict) = TABLE[self as usize];
        let mut draw = Draw::new(problem.seed, name);
        if draw.chance(probability)
            && !problem.landscape.spared.contains(&self)
            && let Some(size) = afflict(&mut problem, &mut draw)
        {
            problem.nuisances.push((self, size));
        }
        problem
    }
}

impl fmt::Display for Nuisance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(TABLE[*self as usize].1)
    }
}

/// The greatest error in a value or residual that leaves the answer clear.
fn room(landscape: &Landscape) -> f64 {
    landscape.gap / (CLEARANCE * error_gain(landscape))
}

/// A size from the usual range that is at most `limit`, if there is one.
fn size_up_to(limit: f64, (low, high): (f64, f64), draw: &mut Draw) -> Option<f64> {
    (limit > low).then(|| draw.decades(low, high.min(limit)))
}
