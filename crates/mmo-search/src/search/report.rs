//! The judge's list, in the user's terms.

use cmaes_core::Backend;

use super::{Search, State};
use crate::listing::{Candidate, Evidence, judge};
use crate::{FAILED, Goal, Minimum, Outcome, Status};

impl<B: Backend + Clone> Search<B> {
    /// The result so far. It can be taken at any time, and changes nothing.
    pub fn outcome(&self) -> Outcome {
        let State { options, windows, tally, known, known_failures, .. } = &self.0;
        let mut evidence = self.0.evidence();
        if let Some((proving, exact)) = self.0.proving.as_ref().zip(self.0.exact.as_ref()) {
            proving.add_to(&mut evidence, &exact.system, tally.sign, tally.evaluations);
        }
        let mut listing = judge(evidence, options);
        let tolerance = options.tolerance.unwrap_or(listing.tolerance());
        let proof = listing.sort_and_prove(options);
        let minimum = |candidate: &Candidate| {
            let it = listing.minimum(candidate);
            let (found_at, on_bound) =
                (it.found_at.saturating_sub(*known), windows.space().on_bound(&it.x));
            Minimum { value: tally.sign * it.value, found_at, on_bound, ..it }
        };
        let [minima, local_minima]: [Vec<Minimum>; 2] =
            [&listing.global, &listing.local].map(|list| list.iter().map(minimum).collect());
        let has_none = minima.is_empty() && listing.violation.is_none();
        let status = match () {
            () if has_none && tally.best == FAILED && tally.evaluations > 0 => {
                Status::NoFiniteValue
            }
            () if !self.is_done() => Status::Unfinished,
            () if listing.violation.is_some() => Status::NoFeasiblePoint,
            () if has_none && options.goal == Goal::Roots => Status::NoRoot,
            () if proof.as_ref().is_some_and(|it| it.is_complete) => Status::Proved,
            () if windows.space().free() == 0 => Status::SinglePoint,
            () => windows.end().unwrap_or(Status::BudgetUsed),
        };
        Outcome {
            minima,
            local_minima,
            evaluations: self.evaluations(),
            failed_evaluations: tally.failures - known_failures,
            tolerance,
            seed: self.seed(),
            batch: self.batch(),
            status,
            confounded: listing.confounded().to_vec(),
            warnings: listing.warnings,
            violation: listing.violation,
            proof,
        }
    }
}

impl<B: Backend + Clone> State<B> {
    fn evidence(&self) -> Evidence {
        let Self { windows, tally, options, .. } = self;
        if tally.shape.is_plain() && tally.best == FAILED {
            return Evidence::default();
        }
        let evidence = windows.evidence(options, tally.evaluations);
        let is_level = tally.best == tally.worst && tally.evaluations - tally.failures > 1;
        let is_flat = is_level
            && options.goal != Goal::Roots
            && tally.shape.is_plain()
            && windows.end().is_none();
        if !is_flat {
            return evidence;
        }
        let record = evidence.record.or(evidence.candidates.into_iter().next());
        Evidence { record, is_flat, ..Evidence::default() }
    }
}
