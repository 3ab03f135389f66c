//! What a method has found, in the user's terms.

use cmaes_core::Backend;

use super::{Search, State};
use crate::method::Findings;
use crate::{FAILED, Goal, Minimum, Outcome, Status, Warning};

impl<B: Backend + Clone> Search<B> {
    /// The result so far. It can be taken at any time, and changes nothing.
    pub fn outcome(&self) -> Outcome {
        let State { space, options, engine, tally, known_failures, .. } = &self.0;
        let mut findings = self.0.findings();
        for list in [&mut findings.minima, &mut findings.local_minima] {
            list.sort_by(|a, b| a.value.total_cmp(&b.value));
            list.iter_mut().for_each(|minimum| self.0.translate(minimum));
        }
        if let Some(violation) = &mut findings.violation {
            space.extend(&std::mem::take(&mut violation.x), &mut violation.x);
        }
        findings.confounded.iter_mut().flatten().for_each(|axis| *axis = space.variable_of(*axis));
        let is_empty = findings.minima.is_empty();
        let status = match () {
            () if is_empty
                && findings.violation.is_none()
                && tally.best.value == FAILED
                && tally.evaluations > 0 =>
            {
                Status::NoFiniteValue
            }
            () if !self.is_done() => Status::Unfinished,
            () if findings.violation.is_some() => Status::NoFeasiblePoint,
            () if is_empty && options.goal == Goal::Roots => Status::NoRoot,
            () if space.free() == 0 => Status::SinglePoint,
            () => engine.end().unwrap_or(Status::BudgetUsed),
        };
        Outcome {
            minima: findings.minima,
            local_minima: findings.local_minima,
            evaluations: self.evaluations(),
            failed_evaluations: tally.failures - known_failures,
            tolerance: options.tolerance.unwrap_or(findings.tolerance),
            seed: self.seed(),
            batch: self.batch(),
            status,
            warnings: findings.warnings,
            confounded: findings.confounded,
            violation: findings.violation,
        }
    }
}

impl<B: Backend + Clone> State<B> {
    fn findings(&self) -> Findings {
        let Self { engine, tally, options, .. } = self;
        let best = tally.best.clone();
        let is_level = best.value == tally.worst && tally.evaluations - tally.failures > 1;
        let is_flat = is_level && (options.goal != Goal::Roots || best.value == 0.0);
        match () {
            () if tally.shape.is_plain() && best.value == FAILED => Findings::default(),
            () if tally.shape.is_plain() && is_flat && engine.end().is_none() => Findings {
                minima: vec![best.into()],
                warnings: vec![Warning::Flat],
                ..Findings::default()
            },
            () => engine.findings(best, tally.evaluations, options),
        }
    }

    /// Takes a minimum from the unit box to the user's.
    fn translate(&self, minimum: &mut Minimum) {
        let unit = std::mem::take(&mut minimum.x);
        self.space.extend(&unit, &mut minimum.x);
        minimum.on_bound = self.space.on_bound(&minimum.x);
        minimum.value *= self.tally.sign;
        minimum.found_at = minimum.found_at.saturating_sub(self.known);
        if !minimum.standard_errors.is_empty() {
            let errors =
                std::mem::replace(&mut minimum.standard_errors, vec![0.0; minimum.x.len()]);
            for ((index, slope), error) in self.space.slopes(&unit).zip(errors) {
                minimum.standard_errors[index] = if slope == 0.0 { 0.0 } else { slope * error };
            }
        }
    }
}
