//! What moves and attempts work with.

use super::archive::Archive;
use super::parts::Parts;
use crate::{Goal, Rng};

/// In fewer variables, starts from anywhere cover the box.
const VAST: usize = 4;

/// What is known before the first evaluation.
pub(crate) struct Setup {
    pub(crate) dim: usize,
    pub(crate) parts: Parts,
    pub(crate) goal: Goal,
    pub(crate) stops_early: bool,
    pub(crate) seeks_local: bool,
    pub(crate) has_exact_slopes: bool,
    pub(crate) has_fingerprint: bool,
    /// Whether there are lines, fractions or interchangeable groups.
    pub(crate) has_variations: bool,
    /// Whether its box is all that lies around the middle of variables with no bounds.
    pub(crate) is_outskirts: bool,
    /// The user's own points.
    pub(crate) given: Vec<Vec<f64>>,
}

impl Setup {
    /// Whether minima are sought in so many variables that the function's structure is worth using.
    pub(crate) fn is_vast(&self) -> bool {
        self.goal == Goal::Minima && self.dim >= VAST
    }

    /// What the shares of the ways for rugged ground are multiplied by. Equations are mostly smooth.
    pub(crate) fn ruggedness(&self) -> f64 {
        if self.goal == Goal::Minima { 1.0 } else { 0.02 }
    }
}

pub(crate) struct Context<'a> {
    pub(crate) archive: &'a mut Archive,
    pub(crate) parts: Parts,
    pub(crate) rng: &'a mut Rng,
    /// The evaluations of the whole search, and of this run of a move.
    pub(crate) now: u64,
    pub(crate) cost: u64,
    /// What the function itself gave at the points that are being told.
    pub(crate) raw: &'a [f64],
    /// Where its next points go.
    pub(crate) next: &'a mut Vec<f64>,
}
