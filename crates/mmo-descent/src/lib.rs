//! Local solvers in the unit box, as ask and tell. None knows that there may be several minima.
//!
//! This crate serves `mmo-search`, and is no part of the supported interface.

mod averaging;
mod bfgs;
mod bounded;
mod compass;
mod constrained;
mod curve;
mod differences;
mod directions;
mod evolution;
mod frame;
mod gauge;
mod ladder;
mod lbfgs;
mod linear;
mod margin;
mod marquardt;
mod relaxation;
mod smoothing;
pub mod stencil;
mod vertex;
mod window;

pub use averaging::Averaging;
pub use bfgs::Bfgs;
pub use bounded::bounded_least_squares;
pub use compass::{Compass, Reading};
pub use constrained::{Incumbent, Lagrangian, Projection, Sqp, Tangent};
pub use curve::{Curve, Passage};
pub use differences::{Differences, slope};
pub use evolution::Evolution;
pub use frame::Frame;
pub use gauge::Gauge;
pub use ladder::{Ladder, Rounding};
pub use lbfgs::Lbfgs;
pub use linear::condensed;
pub use margin::Margin;
pub use marquardt::{Aim, Marquardt};
pub use relaxation::Relaxation;
use serde::{Deserialize, Serialize};
pub use smoothing::Smoothing;
pub use vertex::Vertex;

/// Stands for a value that wasn't finite. It compares as worse than any other.
pub const FAILED: f64 = f64::INFINITY;

/// The generator of all random numbers.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// Values this close to `value` may differ from it by the rounding of a few operations alone.
pub fn last_digits(value: f64) -> f64 {
    16.0 * f64::EPSILON * value.abs()
}

/// Whether a value may have been worked out in single precision, which leaves a double's last digits empty.
pub fn is_single(value: f64) -> bool {
    f64::from(value as f32) == value
}

/// The Euclidean length, with no overflow or underflow on the way.
pub fn norm(vector: &[f64]) -> f64 {
    norm_of(vector.iter().copied())
}

fn norm_of(parts: impl Iterator<Item = f64> + Clone) -> f64 {
    let square: f64 = parts.clone().map(|x| x * x).sum();
    // Small squares may have lost their digits, and large ones have overflowed.
    if square.is_nan() || (1e-280..FAILED).contains(&square) {
        return square.sqrt();
    }
    match parts.clone().fold(0.0, |most: f64, x| most.max(x.abs())) {
        most @ (0.0 | FAILED) => most,
        most => most * parts.map(|x| (x / most).powi(2)).sum::<f64>().sqrt(),
    }
}

/// The middle one, or the upper of the two.
pub fn median(numbers: impl Iterator<Item = f64>) -> Option<f64> {
    let mut numbers: Vec<f64> = numbers.collect();
    let middle = (!numbers.is_empty()).then_some(numbers.len() / 2)?;
    Some(*numbers.select_nth_unstable_by(middle, f64::total_cmp).1)
}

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
    /// The constraints' Jacobian, row by row.
    #[serde(default)]
    pub normals: Vec<f64>,
    /// The places among the constraints of those that weren't measured, but only filled in.
    pub stand_ins: Vec<usize>,
}

impl Details {
    /// The inequalities, and then the equalities.
    pub fn constraints(&self) -> impl Iterator<Item = f64> {
        self.inequalities.iter().chain(&self.equalities).copied()
    }
}

/// Points laid end to end, with what each one gave.
#[derive(Clone, Copy)]
pub struct Told<'a> {
    /// The coordinates.
    pub points: &'a [f64],
    /// One for each point.
    pub values: &'a [f64],
    /// One for each point, or none at all if every evaluation was a plain value.
    pub details: &'a [Details],
}

impl<'a> Told<'a> {
    /// The point at `index`.
    pub fn point(&self, index: usize) -> &'a [f64] {
        let dim = self.points.len() / self.values.len();
        &self.points[index * dim..][..dim]
    }

    /// What that point gave besides its value.
    pub fn details(&self, index: usize) -> &'a Details {
        static NONE: Details = Details {
            residuals: Vec::new(),
            inequalities: Vec::new(),
            equalities: Vec::new(),
            derivatives: Vec::new(),
            normals: Vec::new(),
            stand_ins: Vec::new(),
        };
        self.details.get(index).unwrap_or(&NONE)
    }

    /// Whether a descent can start at that point: it has a value, or constraints that show the way.
    pub fn can_start(&self, index: usize) -> bool {
        let details = self.details(index);
        let is_outside =
            !details.equalities.is_empty() || details.inequalities.iter().any(|&g| g > 0.0);
        self.values[index] < FAILED || (is_outside && details.constraints().all(f64::is_finite))
    }

    /// The index of the lowest value, or of the first among equals.
    pub fn lowest(&self) -> usize {
        let lower = |best: (usize, f64), (i, &value): (usize, &f64)| {
            if value < best.1 { (i, value) } else { best }
        };
        self.values.iter().enumerate().fold((0, FAILED), lower).0
    }
}

/// Where a solver stands after a step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Progress {
    /// The length of its steps.
    pub spread: f64,
    /// How much its value may still fall, going by its recent steps.
    pub range: f64,
    /// Whether it can go on.
    pub state: State,
}

/// Whether a solver can go on.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum State {
    /// It can.
    Running,
    /// It has done its part, which was never to converge.
    Prepared,
    /// It can get no further, though a more robust solver might.
    Stuck,
    /// No solver would get further from here.
    Exhausted,
    /// It is at a root, by the evidence of its own steps.
    Root {
        /// Whether the equations cross there at a clear angle, so that rounding can't feign a twin.
        is_simple: bool,
    },
}

/// A local solver.
pub trait Solver {
    /// Appends the points whose values it needs next, end to end.
    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>);

    /// Takes those points with their values. It gives `None` in the middle of an iteration.
    fn tell(&mut self, told: Told) -> Option<Progress>;

    /// The point that it is working around.
    fn centre(&self) -> &[f64];

    /// Whether it knows better than its caller when it has converged.
    fn ends_by_itself(&self) -> bool {
        false
    }
}

/// Appends `x` with one coordinate changed, but kept in the box.
fn push_moved(points: &mut Vec<f64>, x: &[f64], axis: usize, moved: f64) {
    let at = points.len() + axis;
    points.extend_from_slice(x);
    points[at] = moved.clamp(0.0, 1.0);
}

/// `x + step`, kept in the box.
fn moved(x: &[f64], step: &[f64]) -> impl Iterator<Item = f64> {
    x.iter().zip(step).map(|(x, step)| (x + step).clamp(0.0, 1.0))
}

/// The scalar product, in four running sums so that it vectorises.
#[inline]
pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    let length = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..length].as_chunks::<4>(), b[..length].as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (a, b) in a.iter().zip(b) {
        (0..4).for_each(|i| sums[i] += a[i] * b[i]);
    }
    let quads = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    a_rest.iter().zip(b_rest).fold(quads, |sum, (a, b)| sum + a * b)
}
