//! What makes a problem awkward without changing its answer.

use std::fmt;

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

/// The name and probability of each, in the order above, in which they are applied.
const TABLE: [(Nuisance, &str, f64); 10] = [
    (Nuisance::WideBox, "wide box", 0.25),
    (Nuisance::Face, "face", 0.15),
    (Nuisance::VariableShift, "variable shift", 0.25),
    (Nuisance::VariableScale, "variable scale", 0.3),
    (Nuisance::Failure, "failure", 0.15),
    (Nuisance::Kinks, "kinks", 0.15),
    (Nuisance::ValueShift, "value shift", 0.25),
    (Nuisance::ValueScale, "value scale", 0.3),
    (Nuisance::Single, "single precision", 0.12),
    (Nuisance::Jitter, "jitter", 0.12),
];

impl Nuisance {
    /// Every nuisance.
    pub fn all() -> impl Iterator<Item = Self> {
        TABLE.iter().map(|row| row.0)
    }

    pub(crate) fn probability(self) -> f64 {
        TABLE[self as usize].2
    }
}

impl fmt::Display for Nuisance {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(TABLE[*self as usize].1)
    }
}
