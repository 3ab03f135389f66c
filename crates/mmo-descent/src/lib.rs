//! Local solvers in the unit box, as ask and tell. None knows that there may be several minima.
//!
//! This crate serves `mmo-search`, and is no part of the supported interface.

mod bfgs;
mod evolution;
mod smoothing;

pub use bfgs::Bfgs;
pub use evolution::Evolution;
use serde::{Deserialize, Serialize};
pub use smoothing::Smoothing;

/// Stands for a value that wasn't finite. It compares as worse than any other.
pub const FAILED: f64 = f64::INFINITY;

/// The generator of all random numbers.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// What an evaluation gave besides its value. Any of these may be empty.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Details {
    /// Their squares sum to the value.
    pub residuals: Vec<f64>,
    /// Constraints that hold when they are at most 0.
    pub inequalities: Vec<f64>,
    /// Constraints that hold when they are 0.
    pub equalities: Vec<f64>,
    /// The residuals' Jacobian, row by row, or else the value's gradient.
    pub derivatives: Vec<f64>,
}

/// Where a solver stands after a step.
pub struct Progress {
    /// The length of its steps.
    pub spread: f64,
    /// How much its value may still fall, going by its recent steps.
    pub range: f64,
    /// Whether it can do no more.
    pub is_stuck: bool,
}

/// A local solver.
pub trait Solver {
    /// Appends the points whose values it needs next, end to end.
    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>);

    /// Takes those points with their values. It gives `None` in the middle of an iteration.
    fn tell(&mut self, points: &[f64], values: &[f64]) -> Option<Progress>;

    /// The point that it is working around.
    fn centre(&self) -> &[f64];
}
