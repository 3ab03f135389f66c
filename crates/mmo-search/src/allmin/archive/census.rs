//! How complete the list is.
//!
//! As in Good's estimate of unseen species (1953), minima that were met only once speak for others
//! that weren't met at all. But starts are steered and screens can err, so the evidence that counts
//! most is blind: descents from uniform starts with no screen (Boender and Rinnooy Kan, 1987).

use niching::Entry;
use serde::{Deserialize, Serialize};

use super::Archive;
use crate::listing::{Convergence, Site, is_minimum, needs_polish};

/// A minimum that was met only once is forgiven when the run is this many times as long as at the
/// last find, and having too few descents is at the second.
const FORGIVEN_AFTER: (f64, f64) = (1.5, 3.0);

/// The descents for each minimum and variable. Basins differ the more in size, the more variables.
const DESCENTS: f64 = 0.5;

/// While over this share of the descents since the last find end somewhere new, any next one could
/// be lower than the best. It then takes so many of them. Under noise, no number will do.
const NOVELTY: (f64, u64) = (0.1, 50);

/// To stop early takes more: this many descents to each minimum, a run this many times as long as at
/// the last find, and this many blind descents since then, times the variables to the power 1.5.
const STOP_DESCENTS: u64 = 3;
const STOP_LENGTH: f64 = 2.0;
const STOP_BLIND: f64 = 3.0;

/// With more variables than this, blind descents find only the largest basins, however many they are.
const MOST_VARIABLES: usize = 8;

/// So many times as many blind descents make up for novelty, and for minima that few descents reach.
const AMPLE: f64 = 10.0;

/// A point of a continuum is news if it is this share of the box from all others.
const FAR: f64 = 0.25;

/// A continuum is sampled once at most this share of its points are that far, or after so many
/// attempts, as a sample can't cover a region more densely.
const SAMPLED: (f64, u64) = (0.33, 150);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Census {
    /// When the last new minimum that is sought was found.
    pub(crate) last_find: u64,
    /// The attempts since then, and those that descended, were blind, or ended somewhere new.
    pub(crate) attempts: u64,
    pub(crate) descents: u64,
    pub(crate) blind: u64,
    pub(crate) novel: u64,
    /// The attempts since the start.
    pub(crate) attempts_ever: u64,
}

impl Census {
    pub(crate) fn after_find(now: u64) -> Self {
        Self { last_find: now, ..Self::default() }
    }

    fn is_exhausted(&self) -> bool {
        self.novel as f64 <= (NOVELTY.0 * self.descents as f64).round()
    }
}

impl Archive {
    /// Counts the new site at `x`. On a continuum every end is new, but only a far one is news.
    pub(crate) fn count_find(&mut self, x: &[f64], now: u64) {
        if !self.is_continuum || self.find(x).is_some_and(|it| self.is_far(self.get(it))) {
            self.census =
                Census { attempts_ever: self.census.attempts_ever, ..Census::after_find(now) };
        }
    }

    fn is_far(&self, site: &Entry<Site>) -> bool {
        site.gap > FAR * self.size()
    }

    /// The sought sites that no other search has taken over.
    fn own(&self) -> impl Iterator<Item = &Site> {
        self.sought.entries().iter().filter(|it| !self.is_ceded(&it.x)).map(|it| &it.data)
    }

    /// Whether nothing suggests that a minimum is missing.
    pub(crate) fn seems_complete(&self, now: u64) -> bool {
        let (census, length) = (&self.census, now as f64 / self.census.last_find as f64);
        if self.is_continuum {
            let sites = self.sought.entries();
            let far = sites.iter().filter(|site| self.is_far(site)).count();
            return far as f64 <= SAMPLED.0 * sites.len() as f64
                || census.attempts_ever >= SAMPLED.1;
        }
        let is_open =
            |site: &Site| site.convergence != Convergence::Rough && needs_polish(site, &self.level);
        let descents: u64 = self.own().map(|site| site.history.descents).sum();

        census.blind > 0
            && (self.level.is_settled() || !self.sought.entries().is_empty())
            && !self.entries().any(|entry| is_open(&entry.data))
            && self.own().all(|site| is_minimum(site, &self.level))
            && (census.is_exhausted() || (self.noise == 0.0 && census.descents >= NOVELTY.1))
            && (length >= FORGIVEN_AFTER.0 || self.own().all(|site| site.history.hits > 1))
            && (length >= FORGIVEN_AFTER.1
                || descents as f64 >= DESCENTS * (self.dim * self.own().count()) as f64)
    }

    /// Whether another minimum is so unlikely that the search may end.
    pub(crate) fn is_surely_complete(&self, now: u64) -> bool {
        let needed = STOP_BLIND * (self.dim.min(MOST_VARIABLES) as f64).powf(1.5);
        let blind = self.census.blind as f64 / needed;
        let is_easy = || {
            self.census.is_exhausted()
                && self.own().all(|site| site.history.descents >= STOP_DESCENTS)
        };
        blind >= 1.0
            && now as f64 >= STOP_LENGTH * self.census.last_find as f64
            && !self.sought.entries().is_empty()
            && (blind >= AMPLE || is_easy())
            && self.seems_complete(now)
    }
}
