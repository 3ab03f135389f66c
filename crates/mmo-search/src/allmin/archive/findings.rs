//! The lists and the warnings that the user gets.

use niching::{Entry, distance, spread_out};

use super::convergence::{is_contested, is_minimum};
use super::identity::are_level;
use super::{Archive, CONTINUUM_SAMPLE, Proof, Sensitivity, Site};
use crate::method::{Findings, Sample};
use crate::{FAILED, Goal, Minimum, Warning};

/// A best point that no test has placed is taken for a site's own within this share of the box.
const STRAY: f64 = 0.01;

impl Archive {
    /// The result so far, which includes the `best` point that was seen.
    pub(crate) fn findings(&self, best: Sample, now: u64) -> Findings {
        // A lower point near a site is that site's own, and says nothing against its equals.
        let level = self.level.with_best(best.value);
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
            a.data.proof == Proof::Slid
                && b.data.proof == Proof::Slid
                && are_level(&a.data, &b.data)
        });
        let wanted = global.iter().chain(local.iter().filter(|_| self.seeks_local));
        let has_slid = wanted.clone().any(|entry| entry.data.proof == Proof::Slid);
        let is_continuum = self.is_continuum && !global.is_empty();
        let is_complete =
            (!global.is_empty() || self.merit.goal == Goal::Roots) && self.seems_complete(now);

        let widest = global.last().map_or(0.0, |entry| entry.data.value - level.best);
        let tolerance =
            global.first().map_or(0.0, |entry| level.overlap(entry.data.rise)).max(widest);
        let fit = global
            .first()
            .and_then(|entry| Some((entry.data.sensitivity.as_deref()?, entry.data.value)));
        let minimum = |entry| self.minimum(entry, fit);
        let confounded = fit.map_or(Vec::new(), |(sensitivity, _)| sensitivity.confounded.clone());
        let mut minima: Vec<Minimum> = global.into_iter().map(minimum).collect();
        if self.merit.goal != Goal::Roots && best.value < FAILED {
            self.include(
                Minimum { is_plausible: self.merit.goal == Goal::Fits, ..best.into() },
                &mut minima,
            );
        }
        if is_continuum {
            let points: Vec<&[f64]> = minima.iter().map(|minimum| &minimum.x[..]).collect();
            let sample = spread_out(&points, CONTINUUM_SAMPLE);
            minima = sample.into_iter().map(|i| minima[i].clone()).collect();
        }
        let warnings = [
            (Warning::StillFinding, !is_complete && !is_continuum),
            (Warning::NotIsolated, is_continuum || has_slid),
            (Warning::Noisy, self.is_noisy),
            (Warning::Confounded, !confounded.is_empty()),
            (Warning::WrongDerivatives, self.merit.nature.are_derivatives_wrong),
        ];
        Findings {
            minima,
            local_minima: local.into_iter().map(minimum).collect(),
            tolerance: if self.merit.goal == Goal::Roots { 0.0 } else { tolerance },
            warnings: warnings
                .into_iter()
                .filter_map(|(warning, holds)| holds.then_some(warning))
                .collect(),
            confounded,
            violation: None,
        }
    }

    /// The best point may belong to no site: a probe hit it, or its descent is still under way.
    fn include(&self, best: Minimum, minima: &mut Vec<Minimum>) {
        if minima.first().is_none_or(|first| first.value > best.value) {
            let away = |i: usize| distance(&minima[i].x, &best.x);
            let nearest = (0..minima.len()).min_by(|&a, &b| away(a).total_cmp(&away(b)));
            let best = match nearest.filter(|&i| away(i) < STRAY * self.size()) {
                Some(i) => Minimum { x: best.x, value: best.value, ..minima.remove(i) },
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
        let is_admitted = fit.is_some_and(|(best, sum)| best.admits(sum, site.value, residuals));
        Minimum {
            hits: site.history.hits.max(1),
            standard_errors: errors.unwrap_or_default(),
            is_plausible: is_admitted
                || (self.merit.goal == Goal::Fits && self.level.is_global(site)),
            ..Minimum::new(x.clone(), site.raw.min(f64::MAX), site.history.found_at)
        }
    }
}
