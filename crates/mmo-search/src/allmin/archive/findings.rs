//! The lists and the warnings that the user gets.

use niching::{Entry, distance, spread_out};

use super::convergence::{is_contested, is_minimum};
use super::identity::are_level;
use super::{Archive, CONTINUUM_SAMPLE, Proof, Site};
use crate::method::{Findings, Sample};
use crate::{Minimum, Warning};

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
        let is_complete = !global.is_empty() && self.seems_complete(now);

        let widest = global.last().map_or(0.0, |entry| entry.data.value - level.best);
        let tolerance =
            global.first().map_or(0.0, |entry| level.overlap(entry.data.rise)).max(widest);
        let mut minima: Vec<Minimum> = global.into_iter().map(minimum).collect();
        self.include(best.into(), &mut minima);
        if is_continuum {
            let points: Vec<&[f64]> = minima.iter().map(|minimum| &minimum.x[..]).collect();
            let sample = spread_out(&points, CONTINUUM_SAMPLE);
            minima = sample.into_iter().map(|i| minima[i].clone()).collect();
        }
        let warnings = [
            (Warning::StillFinding, !is_complete && !is_continuum),
            (Warning::NotIsolated, is_continuum || has_slid),
            (Warning::Noisy, self.is_noisy),
        ];
        Findings {
            minima,
            local_minima: local.into_iter().map(minimum).collect(),
            tolerance,
            warnings: warnings
                .into_iter()
                .filter_map(|(warning, holds)| holds.then_some(warning))
                .collect(),
            ..Findings::default()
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
}

fn minimum(Entry { x, data: site, .. }: &Entry<Site>) -> Minimum {
    Minimum {
        hits: site.history.hits.max(1),
        ..Minimum::new(x.clone(), site.value, site.history.found_at)
    }
}
