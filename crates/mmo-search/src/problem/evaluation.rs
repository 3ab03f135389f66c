//! All that one call of the function gives.

use mmo_descent::Details;
use serde::{Deserialize, Serialize};

/// A value, and with it perhaps residuals, constraints or derivatives.
///
/// Every evaluation of a search must have as many residuals and constraints as the first. One
/// with a number that isn't finite has failed, and may then leave out the rest.
///
/// ```
/// use mmo_search::Evaluation;
///
/// let (mass, stress) = (3.2, 180.0);
/// let design = Evaluation::new(mass).with_inequalities(vec![stress - 200.0]);
/// assert_eq!(design.value(), mass);
/// assert_eq!(Evaluation::from_residuals(vec![3.0, -4.0]).value(), 25.0);
/// ```
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Evaluation {
    value: f64,
    /// Boxed, so that a plain value allocates nothing.
    details: Option<Box<Details>>,
}

impl Evaluation {
    /// A plain value.
    pub fn new(value: f64) -> Self {
        Self { value, details: None }
    }

    /// The residuals of equations or of a fit. The value is the sum of their squares.
    pub fn from_residuals(residuals: Vec<f64>) -> Self {
        let value = residuals.iter().map(|r| r * r).sum();
        Self::new(value).with(residuals, |details| &mut details.residuals)
    }

    /// Adds constraints that hold when they are at most 0. Where one fails, the value may be NaN:
    /// the search then still learns from the constraints.
    #[must_use]
    pub fn with_inequalities(self, inequalities: Vec<f64>) -> Self {
        self.with(inequalities, |details| &mut details.inequalities)
    }

    /// Adds constraints that hold when they are 0.
    #[must_use]
    pub fn with_equalities(self, equalities: Vec<f64>) -> Self {
        self.with(equalities, |details| &mut details.equalities)
    }

    /// Adds the value's gradient or, if there are residuals, their Jacobian row by row.
    #[must_use]
    pub fn with_derivatives(self, derivatives: Vec<f64>) -> Self {
        self.with(derivatives, |details| &mut details.derivatives)
    }

    /// The value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// The residuals, if any.
    pub fn residuals(&self) -> &[f64] {
        self.details.as_ref().map_or(&[], |details| &details.residuals)
    }

    /// The inequalities, if any.
    pub fn inequalities(&self) -> &[f64] {
        self.details.as_ref().map_or(&[], |details| &details.inequalities)
    }

    /// The equalities, if any.
    pub fn equalities(&self) -> &[f64] {
        self.details.as_ref().map_or(&[], |details| &details.equalities)
    }

    /// The derivatives, if any.
    pub fn derivatives(&self) -> &[f64] {
        self.details.as_ref().map_or(&[], |details| &details.derivatives)
    }

    /// Adds the constraints' Jacobian, row by row.
    pub(crate) fn with_normals(self, normals: Vec<f64>) -> Self {
        self.with(normals, |details| &mut details.normals)
    }

    pub(crate) fn into_details(self) -> Option<Box<Details>> {
        self.details
    }

    fn with(mut self, numbers: Vec<f64>, part: fn(&mut Details) -> &mut Vec<f64>) -> Self {
        if !numbers.is_empty() {
            *part(self.details.get_or_insert_default()) = numbers;
        }
        self
    }
}

impl From<f64> for Evaluation {
    fn from(value: f64) -> Self {
        Self::new(value)
    }
}
