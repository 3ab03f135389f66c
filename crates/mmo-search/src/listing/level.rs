//! The third question: is it as good as the best?
//!
//! It is if it is within the user's tolerance, or else if the two values' own uncertainties overlap.

use mmo_descent::last_digits;
use serde::{Deserialize, Serialize};

use super::Site;
use crate::{FAILED, Goal, Options};

/// A value is sharp to this share of the rise over a compass step. On a smooth minimum that is the
/// rise within 1e-7 of the box, which a descent on forward differences can just reach.
pub(crate) const SHARP: f64 = 1e-4;

/// A height of this many such rises is plain to see: on a smooth minimum, that at 1e-3 of the box.
const PLAIN: f64 = 1e4;

/// The same height, as a multiple of a sharp value's uncertainty.
pub(crate) const PLAIN_SLACKS: f64 = PLAIN / SHARP;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Level {
    /// The user's, or 0.
    pub(crate) tolerance: f64,
    /// The lowest value that a descent has ended at, and the jitter there.
    pub(crate) best: f64,
    pub(crate) jitter: f64,
    /// The least rise of the sites that tie with it.
    rise: f64,
    /// How often those have changed.
    pub(crate) revision: u64,
    is_fixed: bool,
}

impl Level {
    /// Roots are as good as 0, and not as the best that was seen. Their values are norms.
    pub(crate) fn new(options: &Options) -> Self {
        let (tolerance, is_fixed) = (options.tolerance.unwrap_or(0.0), options.goal == Goal::Roots);
        let (tolerance, best) =
            if is_fixed { (tolerance.sqrt(), 0.0) } else { (tolerance, FAILED) };
        Self { tolerance, best, jitter: 0.0, rise: best, revision: 0, is_fixed }
    }

    /// Takes note of a site, and says whether that has made the level stricter.
    pub(crate) fn lower_to(&mut self, site: &Site) -> bool {
        if self.is_fixed {
            return false;
        }
        let before = (self.best, self.rise);
        let rise = if site.rise > 0.0 { site.rise } else { FAILED };
        if site.value <= self.best {
            if self.best - site.value > self.overlap(0.0) + SHARP * self.rise {
                self.rise = FAILED;
            }
            (self.best, self.jitter) = (site.value, site.rounding.jitter);
        }
        if self.ties(site) {
            self.rise = self.rise.min(rise);
        }
        self.revision += u64::from((self.best, self.rise) != before);
        (self.best, self.rise) != before
    }

    pub(crate) fn forget(&mut self) {
        if !self.is_fixed {
            (self.best, self.jitter, self.rise) = (FAILED, 0.0, FAILED);
        }
    }

    /// Under noise, the best is the site that is surely lowest, and not the one that was luckiest.
    pub(crate) fn set_by_surest<'a>(&mut self, sites: impl Iterator<Item = &'a Site>) {
        let at_most = |site: &Site| site.value + site.rounding.jitter;
        let surest = sites.min_by(|a, b| at_most(a).total_cmp(&at_most(b)));
        if let Some(site) = surest.filter(|_| !self.is_fixed) {
            (self.best, self.jitter) = (site.value, site.rounding.jitter);
        }
    }

    /// The level if a point that belongs to no site has this value.
    pub(crate) fn with_best(&self, value: f64) -> Self {
        Self { best: if self.is_fixed { self.best } else { self.best.min(value) }, ..self.clone() }
    }

    /// How far above the best a sharp value may be, where the surroundings have this rise. The
    /// flatter of the two minima decides, so that a steep one can't pass just for being steep.
    pub(crate) fn overlap(&self, rise: f64) -> f64 {
        SHARP * rise.min(self.rise) + self.jitter.max(last_digits(self.best))
    }

    /// Whether a point that belongs to no site is so low that its basin can't be a known one's.
    pub(crate) fn is_undercut_by(&self, value: f64) -> bool {
        let rise = if self.is_settled() { self.rise } else { 0.0 };
        self.best == FAILED || self.best - value > self.overlap(rise).max(self.tolerance)
    }

    /// Whether the site can't be told from the best.
    pub(crate) fn ties(&self, site: &Site) -> bool {
        site.value - self.best
            <= self.overlap(site.rise) + site.rounding.slack + site.rounding.jitter
    }

    /// Whether it ties by its own rounding alone, at a height that is plain elsewhere: that of a local
    /// minimum, or that of the slopes around the flattest global one.
    pub(crate) fn is_dubious(&self, site: &Site, lowest_local: f64) -> bool {
        let plain = lowest_local.min(self.best + PLAIN * self.rise);
        let is_compared = !self.is_fixed && site.has_converged() && !site.rounding.is_noisy;
        is_compared && !self.tolerates(site.value) && site.value - self.overlap(site.rise) > plain
    }

    /// Whether it ties, or was left within the tolerance with enough still to gain.
    pub(crate) fn may_tie(&self, site: &Site) -> bool {
        self.ties(site)
            || (self.tolerates(site.value) && site.value - self.best <= site.shortfall())
    }

    /// Whether a descent has converged at the best value.
    pub(crate) fn is_settled(&self) -> bool {
        self.rise < FAILED
    }

    pub(crate) fn tolerates(&self, value: f64) -> bool {
        value <= self.best + self.tolerance
    }

    pub(crate) fn is_global(&self, site: &Site) -> bool {
        self.tolerates(site.value) || self.ties(site)
    }
}
