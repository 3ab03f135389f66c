//! How complete the list is.
//!
//! As in Good's estimate of unseen species (1953), minima that were met only once speak for others
//! that weren't met at all. But starts are steered and screens can err, so the evidence that counts
//! most is blind: descents from uniform starts with no screen (Boender and Rinnooy Kan, 1987).

use serde::{Deserialize, Serialize};

use super::Archive;
use crate::Goal;
use crate::listing::{Convergence, Site, is_minimum, needs_polish};

/// A minimum that was met only once is forgiven when the run is this many times as long as at the
/// last find, and having too few descents is at the second.
const FORGIVEN_AFTER: (f64, f64) = (1.5, 4.0);

/// The descents for each minimum and variable. Basins differ the more in size, the more variables.
const DESCENTS: f64 = 0.5;

/// To stop early takes more: this many descents to each minimum, a run this many times as long as at
/// the last find, and this many blind descents since then, times the variables to the power 1.5.
const STOP_DESCENTS: u64 = 3;
const STOP_LENGTH: f64 = 2.0;
const STOP_BLIND: f64 = 3.0;

/// Nor may more than this share of the attempts since then have ended somewhere new, as any such
/// place could have been lower than the best. Under noise, which hides small basins, that always holds.
const NOVELTY: f64 = 0.1;

/// A point of a continuum is news if it is this share of the box from all others. After so many
/// attempts none is, as a sample can't cover a region more densely.
const FAR: f64 = 0.25;
const SAMPLED: u64 = 150;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Census {
    /// When the last new minimum that is sought was found.
    pub(crate) last_find: u64,
    /// The attempts since then, those of them that were blind, and those that ended somewhere new.
    pub(crate) attempts: u64,
    pub(crate) blind: u64,
    pub(crate) novel: u64,
    /// The attempts since the start.
    pub(crate) attempts_ever: u64,
}

impl Census {
    pub(crate) fn after_find(now: u64) -> Self {
        Self { last_find: now, ..Self::default() }
    }

    pub(super) fn restart(&mut self, now: u64) {
        *self = Self { attempts_ever: self.attempts_ever, ..Self::after_find(now) };
    }

    fn is_exhausted(&self) -> bool {
        self.novel as f64 <= NOVELTY * self.attempts as f64
    }
}

impl Archive {
    /// Counts the new site at `x`. On a continuum every end is new, but only a far one is news.
    pub(crate) fn count_find(&mut self, x: &[f64], now: u64) {
        let is_far = || self.find(x).is_some_and(|it| self.get(it).gap > FAR * self.size());
        if !self.is_continuum || is_far() {
            self.census.restart(now);
        }
    }

    /// Whether nothing suggests that a minimum is missing.
    pub(crate) fn seems_complete(&self, now: u64) -> bool {
        let own: Vec<_> =
            self.sought.entries().iter().filter(|entry| !self.is_ceded(&entry.x)).collect();
        let sites = || own.iter().map(|entry| &entry.data);
        let length = now as f64 / self.census.last_find as f64;
        let is_open = |site: &Site| !is_minimum(site, &self.level);
        let has_stalled = self.entries().any(|entry| match entry.data.convergence {
            Convergence::Stalled => true,
            Convergence::Sharp => needs_polish(&entry.data, &self.level),
            _ => false,
        });
        if self.is_continuum {
            return length >= FORGIVEN_AFTER.1 || self.census.attempts_ever >= SAMPLED;
        }
        if std::env::var("DBG").is_ok() {
            eprintln!(
                "C {} {now} {} {} {} {} {} {} {} {} {}",
                self.dim,
                self.census.last_find,
                self.census.blind,
                self.census.attempts,
                self.census.novel,
                self.census.attempts_ever,
                u8::from(has_stalled),
                u8::from(sites().any(is_open)),
                self.others.entries().len(),
                sites()
                    .map(|s| format!(
                        "{},{},{}",
                        s.history.hits, s.history.descents, s.history.found_at
                    ))
                    .collect::<Vec<_>>()
                    .join(" ")
            );
        } //DBG
        let descents: u64 = sites().map(|site| site.history.descents).sum();
        self.census.blind > 0
            && (!self.sought.entries().is_empty()
                || self.merit.goal == Goal::Roots
                || self.level.is_settled())
            && !has_stalled
            && (self.noise == 0.0 || self.census.is_exhausted())
            && !sites().any(is_open)
            && (length >= FORGIVEN_AFTER.0 || sites().all(|site| site.history.hits > 1))
            && (length >= FORGIVEN_AFTER.1
                || descents as f64 >= DESCENTS * (self.dim * sites().len()) as f64)
    }

    /// Whether another minimum is so unlikely that the search may end.
    pub(crate) fn is_surely_complete(&self, now: u64) -> bool {
        let Census { last_find, blind, .. } = self.census;
        blind as f64 >= STOP_BLIND * (self.dim.min(10) as f64).powf(1.5)
            && now as f64 >= STOP_LENGTH * last_find as f64
            && self.census.is_exhausted()
            && !self.sought.entries().is_empty()
            && self.sought.entries().iter().all(|entry| {
                entry.data.history.descents >= STOP_DESCENTS || self.is_ceded(&entry.x)
            })
            && self.seems_complete(now)
    }
}
