//! Checks and counts evaluations, and puts them in the terms of the unit box.

use mmo_descent::Details;
use serde::{Deserialize, Serialize};

use crate::problem::Space;
use crate::{Error, Evaluation, FAILED, Method, Options};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Shape {
    /// How many residuals, inequalities and equalities an evaluation has. Each is 0 until one is seen.
    counts: [usize; 3],
    /// Whether an evaluation had a value, and so all of its constraints.
    is_settled: bool,
    /// The method that gets them.
    method: Method,
}

impl Shape {
    /// Whether every evaluation has been a value alone.
    pub(super) fn is_plain(self) -> bool {
        self.counts == [0; 3]
    }

    /// The shape after this evaluation, if it fits those before it.
    pub(super) fn with(mut self, evaluation: &Evaluation, space: &Space) -> Result<Self, Error> {
        let parts = [
            ("residuals, as at earlier points", evaluation.residuals()),
            ("inequalities, as at earlier points", evaluation.inequalities()),
            ("equalities, as at earlier points", evaluation.equalities()),
        ];
        let has_value = evaluation.value().is_finite();
        for (index, (what, numbers)) in parts.into_iter().enumerate() {
            let (expected, got) = (self.counts[index], numbers.len());
            // Residuals may be left out of a record, but a missing constraint would pass for met.
            // Where there is no value, the last constraints may be unknown.
            let may_lack = if index == 0 { got == 0 } else { !has_value };
            let may_grow = expected == 0 || (index > 0 && !self.is_settled);
            if (got < expected && !may_lack) || (got > expected && !may_grow) {
                return Err(Error::Length { what, expected, got });
            }
            self.counts[index] = expected.max(got);
        }
        self.is_settled |= has_value;
        if self.method == Method::Paper && self.counts[1..] != [0; 2] {
            return Err(Error::Unsupported { method: self.method, what: "constraints" });
        }
        let expected = space.variables.len() * evaluation.residuals().len().max(1);
        match evaluation.derivatives().len() {
            got if got == 0 || got == expected => Ok(self),
            got => Err(Error::Length { what: "derivatives", expected, got }),
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Tally {
    pub(super) shape: Shape,
    pub(super) evaluations: u64,
    pub(super) failures: u64,
    /// With lower values better, as the methods see them.
    pub(super) best: f64,
    pub(super) worst: f64,
    /// What values are multiplied by to make lower ones better.
    pub(super) sign: f64,
}

impl Tally {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            shape: Shape { counts: [0; 3], is_settled: false, method: options.method },
            evaluations: 0,
            failures: 0,
            best: FAILED,
            worst: f64::MIN,
            sign: if options.maximize { -1.0 } else { 1.0 },
        }
    }

    /// Counts the evaluation at `unit`, and gives it as the methods see it.
    #[inline]
    pub(super) fn count(
        &mut self,
        unit: &[f64],
        evaluation: Evaluation,
        space: &Space,
    ) -> (f64, Option<Box<Details>>) {
        let value = self.sign * evaluation.value();
        let value = if value.is_finite() { value } else { FAILED };
        let mut details = evaluation.into_details();
        if let Some(details) = &mut details {
            rescale(&mut details.derivatives, self.sign, unit, space);
            rescale(&mut details.normals, 1.0, unit, space);
        }
        self.evaluations += 1;
        if value == FAILED {
            // A point that is infeasible, or whose residuals are too large to square, hasn't failed.
            self.failures += u64::from(!details.as_deref().is_some_and(is_informative));
        } else {
            (self.best, self.worst) = (self.best.min(value), self.worst.max(value));
        }
        (value, details)
    }
}

/// The chain rule, from the user's variables to the unit box.
fn rescale(derivatives: &mut Vec<f64>, sign: f64, unit: &[f64], space: &Space) {
    if derivatives.is_empty() {
        return;
    }
    let (slopes, rows) = (space.slopes(unit), derivatives.chunks_exact(space.variables.len()));
    let mut all = vec![0.0; rows.len() * unit.len()];
    for (row, own) in rows.zip(all.chunks_mut(unit.len().max(1))) {
        slopes.iter().for_each(|&(axis, index, slope)| own[axis] += sign * row[index] * slope);
    }
    *derivatives = all;
}

fn is_informative(details: &Details) -> bool {
    let are_finite =
        !details.residuals.is_empty() && details.residuals.iter().all(|r| r.is_finite());
    are_finite || details.inequalities.iter().any(|&g| g > 0.0)
}
