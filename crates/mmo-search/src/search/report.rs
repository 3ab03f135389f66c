//! The judge's list, in the user's terms.

use cmaes_core::Backend;

use super::{Search, State};
use crate::listing::{Evidence, Listing, judge};
use crate::{FAILED, Goal, Outcome, Status, Warning};

impl<B: Backend + Clone> Search<B> {
    /// The result so far. It can be taken at any time, and changes nothing.
    pub fn outcome(&self) -> Outcome {
        let State { options, windows, tally, known, known_failures, .. } = &self.0;
        let mut listing = self.listing();
        let tolerance = options.tolerance.unwrap_or(listing.tolerance());
        let proof = listing.sort_and_prove(options);
        let [mut minima, mut local_minima] = listing.minima();
        for it in minima.iter_mut().chain(&mut local_minima) {
            (it.value, it.found_at) = (tally.sign * it.value, it.found_at.saturating_sub(*known));
            it.on_bound = windows.space().on_bound(&it.x);
        }

        let has_none = minima.is_empty() && listing.violation.is_none();
        let status = match () {
            () if self.disproof().is_some() => Status::FalseClaim,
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
        let mut outcome = Outcome {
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
        };
        outcome.warnings.extend((!outcome.stopped().is_empty()).then_some(Warning::OnBound));
        outcome
    }

    pub(super) fn listing(&self) -> Listing {
        let State { options, tally, .. } = &self.0;
        if self.disproof().is_some() {
            return judge(Evidence::default(), options);
        }
        let mut evidence = self.0.evidence();
        if let Some((proving, exact)) = self.0.proving.as_ref().zip(self.0.exact.as_ref()) {
            // A proof speaks only of the ordered part of the box.
            evidence.points_mut().for_each(|it| _ = it.sort(&options.sameness));
            proving.add_to(&mut evidence, &exact.system, tally.sign, tally.evaluations);
        }
        let mut listing = judge(evidence, options);
        listing.merge_copies(&options.sameness);
        listing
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
