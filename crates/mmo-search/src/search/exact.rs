//! What the formulas add to each evaluation: a check that they are the function, and derivatives.

use mmo_formula::{Formula, Graph, System};
use mmo_proof::{Enclosure, Interval};
use serde::{Deserialize, Serialize};

use crate::problem::Space;
use crate::{Error, Evaluation, Formulas, Goal};

/// The function may order its operations otherwise. So a number may be off the formula's by this
/// share of itself, and by so many times the width of its enclosure.
const AGREEMENT: (f64, f64) = (1e-9, 1e3);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Exact {
    pub(super) system: System,
    /// Its outputs and then their Jacobian, if that is of use.
    with_slopes: Option<Formula>,
}

impl Exact {
    pub(super) fn new(system: System, space: &Space, goal: Goal) -> Result<Self, Error> {
        let (formula, dim) = (&system.formula, space.variables.len());
        if let Some(index) = formula.variables().find(|&index| index >= dim) {
            return Err(Error::Length {
                what: "bounds, for the formulas",
                expected: index + 1,
                got: dim,
            });
        } else if goal != Goal::Minima && !system.has_residuals {
            return Err(Error::Incompatible(
                "roots and fits need equations or residuals, and not a value",
            ));
        }
        // At a kink, slopes mislead a descent that differences would take across.
        let is_small = |formula: &Formula| formula.steps().len() <= Formulas::MOST_STEPS;
        let is_useful = formula.is_smooth()
            && is_small(formula)
            && formula.outputs().len() * dim <= Formulas::MOST_STEPS;
        let slopes =
            is_useful.then(|| formula.jacobian(&(0..dim).collect::<Vec<_>>())).filter(is_small);
        let with_slopes = slopes.map(|slopes| {
            let mut graph = Graph::default();
            let outputs = [graph.include(formula), graph.include(&slopes)].concat();
            graph.formula(&outputs)
        });
        Ok(Self { system, with_slopes })
    }

    pub(super) fn has_slopes(&self) -> bool {
        self.with_slopes.is_some()
    }

    /// Checks an evaluation, and adds exact derivatives where all of those are finite. One that has
    /// failed says nothing.
    pub(super) fn complete(&self, x: &[f64], evaluation: Evaluation) -> Result<Evaluation, Error> {
        if !evaluation.value().is_finite() {
            return Ok(evaluation);
        }
        let System { formula, inequalities, .. } = &self.system;
        let outputs = self.with_slopes.as_ref().unwrap_or(formula).values(x);
        let (own, slopes) = outputs.split_at(formula.outputs().len());
        self.check(x, &evaluation, own)?;
        if !self.has_slopes() || !slopes.iter().all(|slope| slope.is_finite()) {
            return Ok(evaluation);
        }
        let (slopes, normals) = slopes.split_at(inequalities.start * x.len());
        Ok(evaluation.with_derivatives(slopes.to_vec()).with_normals(normals.to_vec()))
    }

    /// Refuses an evaluation that isn't what the formulas give as their `own`.
    fn check(&self, x: &[f64], evaluation: &Evaluation, own: &[f64]) -> Result<(), Error> {
        let value = [evaluation.value()];
        let objective = if self.system.has_residuals { evaluation.residuals() } else { &value };
        let given = [objective, evaluation.inequalities(), evaluation.equalities()];
        let numbers = || given.iter().copied().flatten().zip(own).enumerate();
        let is_near =
            |given: f64, own: f64| given == own || (given - own).abs() <= AGREEMENT.0 * given.abs();
        let differ = |what: String| {
            Error::Formula(format!("the function isn't its formula: at {x:?} it gives {what}"))
        };
        if given.map(<[f64]>::len) != self.system.split(own).map(<[f64]>::len) {
            return Err(differ("another number of residuals or constraints".into()));
        } else if numbers().all(|(_, (&given, &own))| is_near(given, own)) {
            return Ok(());
        }
        // A fixed point would get no width where this order of operations happens to be exact.
        let point: Vec<_> = x.iter().map(|&x| Enclosure::varying(Interval::point(x))).collect();
        let enclosures = self.system.formula.values(&point);
        for (place, (&given, &own)) in numbers().filter(|(_, (given, _))| given.is_finite()) {
            let range = enclosures[place].range;
            let slack = AGREEMENT.0 * given.abs() + AGREEMENT.1 * range.width();
            if !is_near(given, own)
                && !Interval::new(range.lo - slack, range.hi + slack).contains(given)
            {
                return Err(differ(format!("{given:?}, and the formula {own:?}")));
            }
        }
        Ok(())
    }
}
