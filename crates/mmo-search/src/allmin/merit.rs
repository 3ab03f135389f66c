//! Turns whole evaluations into the one number that the search compares points by.
//!
//! That is the value where the constraints are met, and `FAILED` elsewhere. For roots it is the norm
//! of the residuals, with equations of very different sizes brought to one, and with the constraints
//! as further equations. It neither overflows nor underflows.

use std::borrow::Cow;

use mmo_descent::{Details, Told, norm};
use serde::{Deserialize, Serialize};

use super::feasibility::{Feasibility, Sizes};
use crate::{FAILED, Goal};

/// Equations within this factor of each other keep their sizes, so that their nearest misses are
/// the minima of the plain sum of squares.
const COMPARABLE: f64 = 1e4;

/// A root must meet an inequality by this share of its size, so that rounding leaves it feasible.
const INSIDE: f64 = 1e-11;

/// What the function gives besides values, as far as has been seen.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Nature {
    pub(crate) residuals: usize,
    pub(crate) has_constraints: bool,
    pub(crate) has_derivatives: bool,
    pub(crate) are_derivatives_wrong: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Merit {
    pub(crate) goal: Goal,
    pub(crate) nature: Nature,
    pub(crate) feasibility: Feasibility,
    /// Of the residuals, if they are to be roots.
    sizes: Sizes,
}

impl Merit {
    pub(crate) fn new(goal: Goal) -> Self {
        let (nature, feasibility, sizes) = Default::default();
        Self { goal, nature, feasibility, sizes }
    }

    /// Whether there are constraints that solvers must deal with as such.
    pub(crate) fn is_constrained(&self) -> bool {
        self.nature.has_constraints && self.goal != Goal::Roots
    }

    /// The values that the search goes by, and the details that it sees, after `now` evaluations.
    pub(crate) fn of<'a>(&mut self, told: Told<'a>, now: u64) -> (Vec<f64>, Cow<'a, [Details]>) {
        self.learn(told);
        let mut details = Cow::Borrowed(told.details);
        let Nature { has_constraints, are_derivatives_wrong, .. } = self.nature;
        if are_derivatives_wrong {
            details.to_mut().iter_mut().for_each(|details| details.derivatives.clear());
        }
        if has_constraints {
            details.to_mut().iter_mut().for_each(|details| self.feasibility.complete(details));
        }
        let told = Told { details: &details, ..told };
        let indices = 0..told.values.len();
        if self.goal == Goal::Roots {
            let details: Vec<Details> =
                indices.map(|i| self.as_equations(told.details(i))).collect();
            let value = |(details, value): (&Details, &f64)| match norm(&details.residuals) {
                _ if details.residuals.is_empty() => value.abs().sqrt(),
                norm if norm.is_finite() => norm,
                _ => FAILED,
            };
            return (details.iter().zip(told.values).map(value).collect(), Cow::Owned(details));
        }
        let value = |i: usize| match (
            unless_overflowed(told.values[i], told.details(i)),
            has_constraints,
        ) {
            (value, true) => self.feasibility.note(told.point(i), value, told.details(i), now),
            (value, false) => value,
        };
        (indices.map(value).collect(), details)
    }

    fn learn(&mut self, told: Told) {
        let nature = &mut self.nature;
        for details in told.details {
            nature.residuals = nature.residuals.max(details.residuals.len());
            nature.has_constraints |= details.constraints().next().is_some();
            nature.has_derivatives |=
                !details.derivatives.is_empty() && !nature.are_derivatives_wrong;
        }
        self.feasibility.learn(told);
        if self.goal == Goal::Roots && self.sizes.0.is_empty() {
            self.sizes.learn(told, |details| &details.residuals);
            let sizes = || self.sizes.0.iter().copied();
            let are_alike =
                sizes().fold(0.0, f64::max) <= COMPARABLE * sizes().fold(FAILED, f64::min);
            if are_alike && !nature.has_constraints {
                self.sizes.0.fill(1.0);
            }
        }
    }

    fn as_equations(&self, details: &Details) -> Details {
        let Feasibility { inequalities, equalities, .. } = &self.feasibility;
        if details.residuals.is_empty() || !self.feasibility.is_whole(details) {
            return Details::default();
        }
        let excess = |share: f64| if share < -INSIDE { 0.0 } else { share + INSIDE };
        let residuals = self.sizes.shares(&details.residuals);
        let residuals = residuals
            .chain(inequalities.shares(&details.inequalities).map(excess))
            .chain(equalities.shares(&details.equalities));
        let mut derivatives = Vec::new();
        if !self.nature.has_constraints {
            let width = (details.derivatives.len() / details.residuals.len()).max(1);
            for (row, size) in details.derivatives.chunks(width).zip(&self.sizes.0) {
                derivatives.extend(row.iter().map(|slope| slope / size));
            }
        }
        Details { residuals: residuals.collect(), derivatives, ..Details::default() }
    }
}

/// Residuals whose squares overflow still show a descent its way.
fn unless_overflowed(value: f64, details: &Details) -> f64 {
    let has_overflowed =
        value == FAILED && !details.residuals.is_empty() && norm(&details.residuals).is_finite();
    if has_overflowed { f64::MAX } else { value }
}
