//! Turns whole evaluations into the one number that the search compares points by.
//!
//! For roots that is the norm of the residuals, with equations of very different sizes brought to
//! one, and with the constraints as further equations. It neither overflows nor underflows.

use mmo_descent::{Details, Told, norm};
use serde::{Deserialize, Serialize};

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
    /// The typical size of each residual if they are to be roots, then of each inequality and equality.
    sizes: Vec<f64>,
}

impl Merit {
    pub(crate) fn new(goal: Goal) -> Self {
        Self { goal, nature: Nature::default(), sizes: Vec::new() }
    }

    /// The values that the search goes by, and other details if it must see those changed too.
    pub(crate) fn of(&mut self, told: Told) -> (Vec<f64>, Option<Vec<Details>>) {
        for details in told.details {
            let nature = &mut self.nature;
            nature.residuals = nature.residuals.max(details.residuals.len());
            nature.has_constraints |=
                !(details.inequalities.is_empty() && details.equalities.is_empty());
            nature.has_derivatives |=
                !details.derivatives.is_empty() && !nature.are_derivatives_wrong;
        }
        if self.sizes.is_empty() {
            self.measure(told);
        }
        if self.goal == Goal::Roots {
            let details: Vec<Details> =
                (0..told.values.len()).map(|i| self.as_equations(told.details(i))).collect();
            let value = |(details, value): (&Details, &f64)| match norm(&details.residuals) {
                _ if details.residuals.is_empty() => value.abs().sqrt(),
                norm if norm.is_finite() => norm,
                _ => FAILED,
            };
            return (details.iter().zip(told.values).map(value).collect(), Some(details));
        }
        let values = (0..told.values.len()).map(|i| self.value(told.values[i], told.details(i)));
        let without_derivatives =
            |details: &Details| Details { derivatives: Vec::new(), ..details.clone() };
        let details = self
            .nature
            .are_derivatives_wrong
            .then(|| told.details.iter().map(without_derivatives).collect());
        (values.collect(), details)
    }

    fn value(&self, value: f64, details: &Details) -> f64 {
        // Residuals whose squares overflow still show a descent its way.
        let has_overflowed = value == FAILED
            && !details.residuals.is_empty()
            && norm(&details.residuals).is_finite();
        if has_overflowed { f64::MAX } else { value }
    }

    fn sized<'a>(&self, details: &'a Details) -> impl Iterator<Item = f64> + use<'a> {
        let residuals = if self.goal == Goal::Roots { &details.residuals[..] } else { &[] };
        [residuals, &details.inequalities, &details.equalities].into_iter().flatten().copied()
    }

    /// The sizes come from the first points that give them, and then stay, as values are compared.
    fn measure(&mut self, told: Told) {
        let is_whole =
            |details: &&Details| self.goal != Goal::Roots || !details.residuals.is_empty();
        let rows: Vec<Vec<f64>> = told
            .details
            .iter()
            .filter(is_whole)
            .map(|details| self.sized(details).collect())
            .collect();
        let size = |k: usize| {
            let mut sizes: Vec<f64> = rows
                .iter()
                .filter_map(|row| Some(row.get(k)?.abs()))
                .filter(|size| size.is_normal())
                .collect();
            sizes.sort_by(f64::total_cmp);
            sizes.get(sizes.len() / 2).copied().unwrap_or(1.0)
        };
        self.sizes = (0..rows.iter().map(Vec::len).max().unwrap_or(0)).map(size).collect();
        let (least, most) = self
            .sizes
            .iter()
            .fold((FAILED, 0.0_f64), |(least, most), &size| (least.min(size), most.max(size)));
        if self.goal == Goal::Roots && !self.nature.has_constraints && most <= COMPARABLE * least {
            self.sizes.fill(1.0);
        }
    }

    fn as_equations(&self, details: &Details) -> Details {
        let mut residuals: Vec<f64> =
            self.sized(details).zip(&self.sizes).map(|(r, size)| r / size).collect();
        if details.residuals.is_empty() || residuals.len() != self.sizes.len() {
            return Details::default();
        }
        for excess in &mut residuals[details.residuals.len()..][..details.inequalities.len()] {
            *excess = if *excess < -INSIDE { 0.0 } else { *excess + INSIDE };
        }
        let mut derivatives = Vec::new();
        if self.nature.has_derivatives && !self.nature.has_constraints {
            let rows =
                details.derivatives.chunks((details.derivatives.len() / residuals.len()).max(1));
            derivatives.extend(
                rows.zip(&self.sizes)
                    .flat_map(|(row, size)| row.iter().map(move |slope| slope / size)),
            );
        }
        Details { residuals, derivatives, ..Details::default() }
    }
}
