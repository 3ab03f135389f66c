//! The lists and the warnings that the user gets.

use niching::{Entry, spread_out};

use super::identity::are_level;
use super::{Archive, CONTINUUM_SAMPLE};
use crate::listing::{Confirmation, Sensitivity, Site, is_contested, is_minimum};
use crate::method::{Findings, Sample, is_plausible, warnings};
use crate::{FAILED, Goal, Minimum, Warning};

/// A best point that no test has placed is taken for a site's own within this share of the box.
const STRAY: f64 = 0.01;

/// Where it takes steps this long to see any rise above the noise, a minimum's place isn't fixed.
const UNFIXED: f64 = 0.25;

impl Archive {
    /// The result so far, which includes the `best` point that was seen.
    pub(crate) fn findings(&self, best: Sample, now: u64) -> Findings {
        let best = self.trusted(best);
        // A lower point near a site is that site's own, and says nothing against its equals.
        let level = self.level.with_best(best.as_ref().map_or(FAILED, |best| best.value));
        let mut listed: Vec<_> =
            self.entries().filter(|entry| is_minimum(&entry.data, &self.level)).collect();
        listed.sort_by(|a, b| a.data.value.total_cmp(&b.data.value));
        let (global, mut local): (Vec<_>, Vec<_>) =
            listed.into_iter().partition(|entry| level.is_global(&entry.data));
        // Ends on a continuum of global minima can stall just above it.
        let is_stalled =
            |site: &Site| self.is_continuum && is_contested(site.value, site.rise, &level);
        local.retain(|entry| is_minimum(&entry.data, &level) && !is_stalled(&entry.data));
        // One point stands for each continuum of local minima.
        local.dedup_by(|a, b| {
            a.data.confirmation == Confirmation::Slid
                && b.data.confirmation == Confirmation::Slid
                && are_level(&a.data, &b.data)
        });
        let wanted = global.iter().chain(local.iter().filter(|_| self.seeks_local));
        let is_unfixed =
            |site: &Site| site.estimate.is_some_and(|it| it.effort > 1) && site.spread > UNFIXED;
        let has_slid = wanted
            .clone()
            .any(|entry| entry.data.confirmation == Confirmation::Slid || is_unfixed(&entry.data));
        let is_continuum = self.is_continuum && !global.is_empty();
        let lowest_local = local.first().map_or(FAILED, |entry| entry.data.value);
        let is_too_steep = global.iter().any(|entry| level.is_dubious(&entry.data, lowest_local));
        let is_complete =
            (!global.is_empty() || self.merit.goal == Goal::Roots) && self.seems_complete(now);

        let widest = global.last().map_or(0.0, |entry| entry.data.value - level.best);
        let tolerance =
            global.first().map_or(0.0, |entry| level.overlap(entry.data.rise)).max(widest);
        let fit = global
            .iter()
            .find_map(|entry| Some((entry.data.sensitivity.as_deref()?, entry.data.value)));
        let minimum = |entry| self.minimum(entry, fit);
        let confounded = fit.map_or(Vec::new(), |(sensitivity, _)| sensitivity.confounded.clone());
        let mut minima: Vec<Minimum> = global.into_iter().map(minimum).collect();
        if let Some(best) = best {
            let is_plausible = self.merit.goal == Goal::Fits;
            self.include(Minimum { is_plausible, error: self.noise, ..best.into() }, &mut minima);
        }
        let miss = self.merit.feasibility.nearest_miss.as_ref().filter(|_| minima.is_empty());
        if is_continuum {
            let points: Vec<&[f64]> = minima.iter().map(|minimum| &minimum.x[..]).collect();
            let sample = spread_out(&points, CONTINUUM_SAMPLE);
            minima = sample.into_iter().map(|i| minima[i].clone()).collect();
        }
        let warnings = warnings([
            (Warning::StillFinding, !is_complete && !is_continuum),
            (Warning::NotIsolated, is_continuum || has_slid),
            (Warning::Noisy, self.is_noisy),
            (Warning::Confounded, !confounded.is_empty()),
            (Warning::WrongDerivatives, self.merit.nature.are_derivatives_wrong),
            (Warning::TooSteep, is_too_steep),
        ]);
        Findings {
            minima,
            local_minima: local.into_iter().map(minimum).collect(),
            tolerance: if self.merit.goal == Goal::Roots { 0.0 } else { tolerance },
            warnings,
            confounded,
            violation: miss.map(|(_, violation)| violation.clone()),
        }
    }

    /// The best point that may be listed for its value alone, given the lowest that was seen.
    fn trusted(&self, lowest: Sample) -> Option<Sample> {
        let best =
            if self.merit.is_constrained() { self.merit.feasibility.best.clone()? } else { lowest };
        let is_lucky = self.noise > 0.0 && !self.sought.entries().is_empty();
        (best.value < FAILED && self.merit.goal != Goal::Roots && !is_lucky).then_some(best)
    }

    /// The best point may belong to no site: a probe hit it, or its descent is still under way.
    fn include(&self, best: Minimum, minima: &mut Vec<Minimum>) {
        if minima.first().is_none_or(|first| first.value > best.value) {
            let is_bare = (self.merit.goal == Goal::Fits || self.merit.is_constrained())
                && !minima.is_empty();
            let away = |i: usize| self.distance(&minima[i].x, &best.x);
            let nearest = (0..minima.len()).min_by(|&a, &b| away(a).total_cmp(&away(b)));
            let best = match nearest.filter(|&i| away(i) < STRAY * self.size()) {
                Some(i) => Minimum { x: best.x, value: best.value, ..minima.remove(i) },
                // A point that only ties has neither standard errors nor active constraints to report.
                None if is_bare && !self.level.is_undercut_by(best.value) => return,
                None => best,
            };
            minima.insert(0, best);
        }
    }

    /// `fit` is the best fit, with its sum of squares.
    fn minimum(
        &self,
        Entry { x, data: site, .. }: &Entry<Site>,
        fit: Option<(&Sensitivity, f64)>,
    ) -> Minimum {
        let residuals = self.merit.nature.residuals;
        let errors =
            site.sensitivity.as_ref().map(|own| own.standard_errors(site.value, residuals));
        let is_admitted =
            fit.is_some_and(|(best, sum)| is_plausible(sum, site.value, best.rank, residuals));
        Minimum {
            hits: site.history.hits.max(1),
            error: site.estimate.map_or(0.0, |estimate| estimate.error),
            active: site.contact.as_ref().map_or(Vec::new(), |contact| contact.active.clone()),
            standard_errors: errors.unwrap_or_default(),
            is_plausible: is_admitted
                || (self.merit.goal == Goal::Fits && self.level.is_global(site)),
            ..Minimum::new(x.clone(), site.raw.min(f64::MAX), site.history.found_at)
        }
    }
}
