//! Solvers under constraints. None needs a feasible start or a weight, and none depends on the
//! units of the value or of a constraint.
//!
//! Wherever the constraints are in one list, the inequalities come first.

mod hessian;
mod lagrangian;
mod linearised;
mod projection;
mod quadratic;
mod slopes;
mod sqp;
mod tangent;

use serde::{Deserialize, Serialize};

pub use self::lagrangian::Lagrangian;
pub use self::projection::Projection;
pub use self::sqp::Sqp;
pub use self::tangent::Tangent;
use crate::{Details, FAILED, Told};

/// The feasible point that a solver would report now. It has been evaluated.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Incumbent {
    /// Its coordinates.
    pub x: Vec<f64>,
    /// Its value.
    pub value: f64,
    /// What else it gave.
    pub details: Details,
    /// The constraints around it, if [`Sqp`] has ended there.
    pub tangent: Option<Tangent>,
}

/// A point that has been evaluated, feasible or not.
#[derive(Clone, Serialize, Deserialize)]
struct Point {
    x: Vec<f64>,
    value: f64,
    details: Details,
}

impl Point {
    fn new(x: &[f64], value: f64, details: &Details) -> Self {
        Self { x: x.to_vec(), value, details: details.clone() }
    }

    fn from_told(told: Told, index: usize) -> Self {
        Self::new(told.point(index), told.values[index], told.details(index))
    }

    fn constraints(&self) -> Vec<f64> {
        self.details.constraints().collect()
    }

    /// Whether it says anything about where to go: its constraints, or with none its value.
    fn is_usable(&self) -> bool {
        self.details.constraints().all(f64::is_finite)
            && (self.value < FAILED || self.details.constraints().next().is_some())
    }

    /// Whether it is usable, and has all the constraints that `other` has.
    fn is_like(&self, other: &Self) -> bool {
        self.is_usable() && counts(&self.details) == counts(&other.details)
    }

    fn meets_inequalities(&self) -> bool {
        self.details.inequalities.iter().all(|&g| g <= 0.0)
    }

    fn to_incumbent(&self) -> Incumbent {
        let Self { x, value, details } = self.clone();
        Incumbent { x, value, details, tangent: None }
    }
}

fn counts(details: &Details) -> (usize, usize) {
    (details.inequalities.len(), details.equalities.len())
}

fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The largest magnitude, which is how a trust region measures a step.
fn extent(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |most, x| x.abs().max(most))
}
