//! Merges the findings of the slices, and judges how complete they are.

use cmaes_core::Backend;

use super::Mixed;
use super::pool::CHALLENGERS;
use super::slice::{ERRORS, Slice, Standing};
use crate::discrete::explorer::Evidence;
use crate::discrete::grid::{Key, key};
use crate::discrete::score::Score;
use crate::listing::PLAIN_SLACKS;
use crate::method::{Findings, Sample, is_plausible, warnings};
use crate::{FAILED, Goal, Minimum, Warning};

/// A record under constraints that gains this little has only used up their rounding.
const LEEWAY: f64 = 1e-9;

/// A slice as it stands now.
struct Report<'a, B: Backend> {
    slice: &'a Slice<B>,
    findings: Findings,
    standing: Standing,
}

/// With noise, a slice that hasn't converged shows a lucky draw, which is no match for an estimate.
/// It also says whether one of those that it leaves out was among the best.
fn without_lucky_draws<B: Backend>(mut reports: Vec<Report<B>>) -> (Vec<Report<B>>, bool) {
    let is_noisy = reports.iter().any(|it| it.findings.warnings.contains(&Warning::Noisy));
    let best = reports.iter().find(|it| is_noisy && it.standing.has_converged);
    let Some(best) = best.map(|it| it.standing.clone()) else { return (reports, false) };
    let lucky = reports.extract_if(.., |it| !it.standing.has_converged);
    let rivals = lucky.filter(|it| it.standing.rivals(&best)).count();
    (reports, rivals > 0)
}

impl<B: Backend + Clone> Mixed<B> {
    pub(super) fn may_stop(&self) -> bool {
        let (leaders, others): (Vec<_>, Vec<_>) =
            self.pool.slices.iter().partition(|slice| self.pool.leads(&slice.standing));
        let challengers = if self.options.local { others.len() } else { CHALLENGERS };
        let is_searched =
            |slice: &Slice<B>| slice.has_ended() || slice.spent >= self.pool.slices[0].spent;
        leaders.iter().all(|slice| slice.has_ended())
            && others.iter().take(challengers).all(|slice| is_searched(slice))
            && self.has_every_combination(self.now, Evidence::STRONG)
    }

    /// Whether no combination with a minimum that is sought seems to be missing.
    fn has_every_combination(&self, now: u64, needed: Evidence) -> bool {
        let keys: Vec<Key> = self.pool.leaders().map(|slice| key(&slice.cells)).collect();
        let length = now as f64 / self.last_find as f64;
        let mut contenders = self.pool.slices.iter().take(keys.len() + CHALLENGERS);
        match self.pool.leaders().next_back() {
            None => false,
            _ if !contenders.all(|slice| self.pool.is_searched(slice)) => false,
            _ if self.options.local && self.pool.dropped < Score::FAILED => false,
            _ if self.explorer.is_exhausted() => length >= needed.length,
            _ if self.options.local => false,
            Some(last) => {
                self.explorer.has_surrounded(last.standing.score)
                    && self.explorer.census.supports(&keys, length, needed)
            }
        }
    }

    /// `best` is the lowest point that was seen, feasible or not.
    pub(super) fn merge(&self, best: Sample, now: u64) -> Findings {
        let (reports, has_doubts) = without_lucky_draws(self.reports(&best));
        let Some(top) = reports.first().map(|report| report.standing.clone()) else {
            return self.with_record(Findings::default(), None, best, false);
        };
        let mut merged = Findings { tolerance: top.slack, ..Findings::default() };
        let mut is_complete = !has_doubts && self.has_every_combination(now, Evidence::FAIR);
        // A height that is plain to see: in a slice that leads, or as that of one that doesn't.
        let (mut inherited, mut plain) = (Vec::new(), FAILED);
        for report in reports {
            let slack = top.slack.max(report.standing.slack);
            // A descent that is still under way is no minimum just for being within the tolerance.
            let slack =
                if report.standing.has_converged { slack.max(self.pool.tolerance) } else { slack };
            let leads = report.standing.score.is_within(slack, top.score);
            if report.standing.has_converged {
                let height = report.standing.score.value - top.score.value;
                plain =
                    plain.min(if leads { PLAIN_SLACKS * report.standing.slack } else { height });
            }
            let is_wanted = leads || (self.options.local && report.standing.score.is_feasible());
            is_complete &= !is_wanted || report.standing.is_complete;
            let applies = |warning: &&Warning| leads || **warning == Warning::Noisy;
            inherited.extend(report.findings.warnings.iter().filter(applies));
            self.add(report, top.score, slack, now, &mut merged);
        }
        let is_region = self.pool.dropped.is_within(top.slack.max(self.pool.tolerance), top.score);
        inherited.extend((is_region && !merged.minima.is_empty()).then_some(Warning::NotIsolated));
        let is_compared = self.gauge.goal != Goal::Roots && !inherited.contains(&Warning::Noisy);
        let is_dubious = |it: &Minimum| it.value - top.score.value > plain.max(self.pool.tolerance);
        let is_too_steep = is_compared && merged.minima.iter().any(is_dubious);
        inherited.extend(is_too_steep.then_some(Warning::TooSteep));
        let passed_on = [
            Warning::NotIsolated,
            Warning::Noisy,
            Warning::Confounded,
            Warning::WrongDerivatives,
            Warning::TooSteep,
        ];
        merged.warnings =
            warnings(passed_on.map(|warning| (warning, inherited.contains(&warning))));
        self.with_record(merged, Some(&top), best, self.has_stopped || is_complete)
    }

    /// Best first.
    fn reports<'a>(&'a self, best: &Sample) -> Vec<Report<'a, B>> {
        let grid = &self.explorer.grid;
        let home = grid.cells_of(&best.x);
        let report = |slice: &'a Slice<B>| {
            let stray =
                (slice.cells == home).then(|| Sample { x: grid.reals_of(&best.x), ..*best });
            let findings = slice.findings(stray);
            Report { slice, standing: slice.standing_by(&findings, self.gauge.goal), findings }
        };
        let mut reports: Vec<_> = self.pool.slices.iter().map(|slice| report(slice)).collect();
        reports.sort_by_key(|report| report.standing.score);
        reports
    }

    /// Adds a slice's minima, which are global if they are within `slack` of the `best`.
    fn add(&self, report: Report<B>, best: Score, slack: f64, now: u64, merged: &mut Findings) {
        let (Report { slice, findings, standing }, grid) = (report, &self.explorer.grid);
        let (is_first, own) = (merged.minima.is_empty(), findings.minima.len());
        for (index, mut minimum) in
            findings.minima.into_iter().chain(findings.local_minima).enumerate()
        {
            let height = minimum.value - best.value;
            let is_global = index < own
                && (self.gauge.goal == Goal::Roots || height <= slack.max(ERRORS * minimum.error));
            if !is_global && slice.polled.get(&minimum.found_at) != Some(&true) {
                continue;
            }
            minimum.x = grid.point(&slice.cells, &minimum.x);
            minimum.found_at = slice.overall(minimum.found_at, now);
            if self.gauge.goal == Goal::Fits {
                let errors = std::mem::replace(&mut minimum.standard_errors, vec![0.0; grid.dim()]);
                grid.reals
                    .iter()
                    .zip(&errors)
                    .for_each(|(&axis, &e)| minimum.standard_errors[axis] = e);
                minimum.standard_errors.retain(|_| !errors.is_empty());
                minimum.is_plausible = is_global
                    || is_plausible(best.value, minimum.value, grid.dim(), self.gauge.residuals());
            }
            if is_global && self.gauge.goal != Goal::Roots {
                merged.tolerance = merged.tolerance.max(height);
            }
            if is_global { &mut merged.minima } else { &mut merged.local_minima }.push(minimum);
        }
        if is_first && standing.score == best {
            let axes = |group: &Vec<usize>| group.iter().map(|&real| grid.reals[real]).collect();
            merged.confounded = findings.confounded.iter().map(axes).collect();
            merged.violation = findings.violation.map(|mut violation| {
                violation.x = grid.point(&slice.cells, &violation.x);
                violation
            });
        }
    }

    /// The best point may be in no slice yet: CMA-ES hit it, or its trial is still under way.
    fn with_record(
        &self,
        mut merged: Findings,
        top: Option<&Standing>,
        lowest: Sample,
        mut is_complete: bool,
    ) -> Findings {
        let record = match &self.record {
            _ if !self.gauge.has_constraints() => Some(Minimum::from(lowest)),
            Some((score, sample, details)) if score.is_feasible() => {
                Some(Minimum { active: self.gauge.active(details), ..sample.clone().into() })
            }
            Some((_, sample, details)) if top.is_none_or(|top| !top.score.is_feasible()) => {
                merged.violation =
                    merged.violation.or_else(|| self.gauge.violation(&sample.x, details));
                None
            }
            _ => None,
        };
        let leeway = if self.gauge.has_constraints() { LEEWAY } else { 0.0 };
        let slack = |top: &Standing| top.slack.max(leeway * top.score.value.abs().max(1.0));
        // With noise, the lowest value is a lucky draw.
        let is_usable =
            self.gauge.goal != Goal::Roots && !merged.warnings.contains(&Warning::Noisy);
        if let Some(record) = record.filter(|record| is_usable && record.value < FAILED)
            && top.is_none_or(|top| !top.score.is_within(slack(top), Score::feasible(record.value)))
        {
            merged.minima.retain(|minimum| minimum.value <= record.value + self.pool.tolerance);
            merged.minima.push(Minimum { is_plausible: self.gauge.goal == Goal::Fits, ..record });
            (merged.violation, is_complete) = (None, false);
        }
        if !is_complete {
            merged.warnings.insert(0, Warning::StillFinding);
        }
        merged
    }
}
