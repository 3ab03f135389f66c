//! Builds the lists and the warnings from the evidence.

use std::collections::BTreeMap;

use mmo_proof::Report;

use super::convergence::{is_minimum, needs_polish};
use super::evidence::{Candidate, Evidence};
use super::level::{Level, SHARP};
use super::place::{remoteness, sample};
use super::proof::{reconcile, statement};
use super::site::Site;
use super::{copies, infinity};
use crate::problem::Sameness;
use crate::{FAILED, Goal, Minimum, Options, Proof, Violation, Warning};

/// How many points stand for all continua of global minima, and for each one at least.
pub(crate) const FAMILY_SAMPLE: usize = 50;
const LEAST_SAMPLE: usize = 4;

/// The judge's answer. Each list has its best first.
pub(crate) struct Listing {
    pub(crate) global: Vec<Candidate>,
    pub(crate) local: Vec<Candidate>,
    pub(crate) level: Level,
    pub(crate) warnings: Vec<Warning>,
    /// If nothing is feasible, the nearest miss.
    pub(crate) violation: Option<Violation>,
    report: Option<Report>,
    goal: Goal,
    residuals: usize,
    discrete: usize,
}

/// What the candidates that weren't listed have shown.
struct Doubts {
    /// Whether one may yet prove to be a minimum that is sought.
    is_open: bool,
    runs_away: bool,
}

pub(crate) fn judge(mut evidence: Evidence, options: &Options) -> Listing {
    let report = reconcile(&mut evidence, options);
    let mut candidates = std::mem::take(&mut evidence.candidates);
    candidates.sort_by(by_value);
    let mut level = Level::new(options);
    level.set_by(candidates.iter().map(|it| &it.site));

    // A root needs evidence of its own, and beside an estimate the lowest value is a lucky draw.
    let is_estimated = candidates.iter().any(|it| it.site.estimate.is_some());
    let record = evidence.record.take().filter(|_| options.goal != Goal::Roots && !is_estimated);
    let is_undercut = record.as_ref().is_some_and(|it| level.is_undercut_by(it.site.value));
    record.iter().filter(|_| is_undercut).for_each(|it| _ = level.lower_to(&it.site));

    // Out at infinity, so few digits are left that any value would tie.
    let is_above =
        |site: &Site| site.value - level.best > level.overlap(site.rise).max(level.tolerance);
    candidates.retain(|it| !(infinity::is_out(it) && is_above(&it.site)));

    let is_open = |site: &Site| match level.is_global(site) {
        true => !is_minimum(site, &level),
        false => site.has_converged() && needs_polish(site, &level),
    };
    let has_doubts = is_undercut || candidates.iter().any(|it| is_open(&it.site));
    // A sharp site that may yet prove as good as the best keeps its place until it is polished.
    let is_pending =
        |site: &Site| needs_polish(site, &level) && site.value - level.best <= SHARP * site.rise;
    let minima =
        candidates.into_iter().filter(|it| is_minimum(&it.site, &level) || is_pending(&it.site));
    let (mut global, mut local): (Vec<_>, Vec<_>) =
        minima.partition(|it| level.is_global(&it.site) || is_pending(&it.site));
    if global.iter().any(is_in_family) {
        // Ends on a continuum can stall just above it.
        local.retain(|it| !level.is_contested(it.site.value, it.site.rise));
    }

    // A record that only ties may be a copy, and has no print to show it.
    let may_be_copy = options.sameness.is_claimed() && !is_undercut && !global.is_empty();
    if let Some(record) = record.filter(|_| !may_be_copy) {
        include(record, is_undercut, &mut global, &evidence.periods);
    }

    let runs_away = infinity::runs_away(&mut global, options.goal);

    let mut listing = Listing {
        violation: evidence.nearest_miss.take().filter(|_| global.is_empty()),
        global: thinned(global, FAMILY_SAMPLE),
        local: thinned(local, LEAST_SAMPLE),
        level,
        warnings: Vec::new(),
        report,
        goal: options.goal,
        residuals: evidence.residuals,
        discrete: evidence.discrete,
    };
    listing.warnings =
        listing.warnings(&evidence, Doubts { is_open: has_doubts, runs_away }, options.local);
    listing
}

fn by_value(a: &Candidate, b: &Candidate) -> std::cmp::Ordering {
    a.site.value.total_cmp(&b.site.value)
}

fn is_in_family(candidate: &Candidate) -> bool {
    candidate.family.is_some()
}

/// The lowest point is always listed, though a probe hit it or its descent is still under way.
fn include(
    record: Candidate,
    is_undercut: bool,
    global: &mut Vec<Candidate>,
    periods: &[(usize, f64)],
) {
    let Some(Candidate { site: first, .. }) = global.first() else { return global.push(record) };
    if first.raw.min(first.value) <= record.site.value {
        return;
    }
    let is_bare = first.sensitivity.is_some() || first.contact.is_some();
    let remote = global.iter().map(|it| remoteness(&record.x, it, periods)).enumerate();
    let (index, away) = remote.min_by(|a, b| a.1.total_cmp(&b.1)).unwrap_or((0, FAILED));
    let family = global[index].family.filter(|_| away < 1.0 || !is_undercut);
    let best = if away < 1.0 {
        let Candidate { reach, site, .. } = global.remove(index);
        let site = Site { value: record.site.value, raw: record.site.raw, ..site };
        Candidate { reach, site, family, ..record }
    } else if is_bare && !is_undercut {
        // A point that only ties has neither standard errors nor active constraints to report.
        return;
    } else {
        Candidate {
            reach: family.map_or(record.reach, |_| global[index].reach.clone()),
            family,
            ..record
        }
    };
    global.insert(0, best);
}

/// Leaves a sample of each family. They share `count` points among them.
fn thinned(list: Vec<Candidate>, count: usize) -> Vec<Candidate> {
    let (mut members, mut kept): (Vec<_>, Vec<_>) = list.into_iter().partition(is_in_family);
    members.sort_by_key(|it| it.family.map(|family| family.number));
    let families: Vec<_> = members.chunk_by(|a, b| a.family == b.family).collect();
    let each = (count / families.len().max(1)).max(LEAST_SAMPLE);
    kept.extend(families.into_iter().flat_map(|family| sample(family, each)));
    kept.sort_by(by_value);
    kept
}

impl Listing {
    fn warnings(&self, evidence: &Evidence, doubts: Doubts, seeks_local: bool) -> Vec<Warning> {
        let is_proved = self.report.as_ref().map(|report| report.undecided.is_empty());
        let unproved = (is_proved == Some(false)).then_some(Warning::Unproved);
        if evidence.is_flat && is_proved != Some(true) {
            return [Warning::Flat].into_iter().chain(unproved).collect();
        }
        let may_lack_some = (evidence.may_lack_some || doubts.is_open) && is_proved != Some(true);
        let global = || self.global.iter().map(|it| &it.site);
        let mut wanted = self.global.iter().chain(self.local.iter().filter(|_| seeks_local));
        let lowest_local = self.local.first().map_or(FAILED, |it| it.site.value);
        let is_unbounded = doubts.runs_away || global().any(|site| site.rounding.is_unbounded);
        let is_too_steep = global().any(|site| self.level.is_dubious(site, lowest_local));
        let all = [
            (Warning::StillFinding, may_lack_some),
            (Warning::NotIsolated, evidence.has_overflowed || wanted.any(is_in_family)),
            (Warning::Noisy, evidence.is_noisy),
            (Warning::Confounded, !self.confounded().is_empty()),
            (Warning::WrongDerivatives, evidence.are_derivatives_wrong),
            (Warning::TooSteep, is_too_steep && !is_unbounded),
            (Warning::Unbounded, is_unbounded),
        ];
        all.into_iter()
            .filter_map(|(warning, holds)| holds.then_some(warning))
            .chain(unproved)
            .collect()
    }

    /// Lists each class once, or else says if the list could do with that. It must be in the
    /// user's coordinates.
    pub(crate) fn merge_copies(&mut self, sameness: &Sameness) {
        if sameness.is_claimed() {
            copies::merge(&mut self.global, sameness, true);
            copies::merge(&mut self.local, sameness, false);
        } else if copies::is_full_of_copies(&self.global) {
            self.warnings.push(Warning::Copies);
        }
    }

    /// After that, two minima that show a claim to be false. A near miss of a root shows nothing.
    pub(crate) fn disproof(&self) -> Option<[&Candidate; 2]> {
        let lower = self.global.iter().chain(&self.local).filter(|_| self.goal != Goal::Roots);
        copies::disproof(lower, &self.local)
    }

    /// Puts its lists in the order of the function's own values, and says what is proved of them.
    pub(crate) fn sort_and_prove(&mut self, options: &Options) -> Option<Proof> {
        let tolerance = self.tolerance().max(self.level.tolerance);
        for list in [&mut self.global, &mut self.local] {
            list.sort_by(|a, b| a.site.raw.min(f64::MAX).total_cmp(&b.site.raw.min(f64::MAX)));
        }
        Some(statement(self.report.as_ref()?, [&self.global, &self.local], tolerance, options))
    }

    /// How far above the best value a global minimum may be.
    pub(crate) fn tolerance(&self) -> f64 {
        let ends = self.global.first().zip(self.global.last()).filter(|_| self.goal != Goal::Roots);
        ends.map_or(0.0, |(first, last)| {
            let (overlap, span) =
                (self.level.overlap(first.site.rise), last.site.value - first.site.value);
            if last.certificate.is_some() { overlap + span } else { overlap.max(span) }
        })
    }

    /// The best fit that has standard errors.
    fn best_fit(&self) -> Option<&Site> {
        self.global.iter().map(|it| &it.site).find(|site| site.sensitivity.is_some())
    }

    /// The groups of axes that the data of a fit can't tell apart.
    pub(crate) fn confounded(&self) -> &[Vec<usize>] {
        self.best_fit().and_then(|site| site.sensitivity.as_ref()).map_or(&[], |it| &it.confounded)
    }

    /// Its two lists as the user gets them.
    pub(crate) fn minima(&self) -> [Vec<Minimum>; 2] {
        let (mut numbers, mut count) = (BTreeMap::new(), 0);
        let mut numbered = |it: &Candidate| {
            let own = it.family.map(|family| *numbers.entry(family.number).or_insert(count));
            let family = own.unwrap_or(count);
            count += usize::from(family == count);
            Minimum {
                family,
                dimension: it.family.map_or(0, |it| it.dimension),
                ..self.minimum(it)
            }
        };
        [&self.global, &self.local].map(|list| list.iter().map(&mut numbered).collect())
    }

    fn minimum(&self, Candidate { x, site, .. }: &Candidate) -> Minimum {
        let admits = |best: &Site| {
            let values = [best.value, site.value];
            best.sensitivity.iter().any(|it| it.admits(values, self.discrete, self.residuals))
        };
        let errors =
            site.sensitivity.as_ref().map(|it| it.standard_errors(site.value, self.residuals));
        Minimum {
            hits: site.history.hits.max(1),
            error: site.estimate.map_or(0.0, |estimate| estimate.error),
            active: site.contact.as_ref().map_or(Vec::new(), |contact| contact.active.clone()),
            standard_errors: errors.unwrap_or_default(),
            is_plausible: self.goal == Goal::Fits
                && (self.level.is_global(site) || self.best_fit().is_some_and(admits)),
            ..Minimum::new(x.clone(), site.raw.min(f64::MAX), site.history.found_at)
        }
    }
}
