//! Is it as good as the best?
//!
//! It is if it is within the user's tolerance, or else if the two values' own uncertainties overlap.

use mmo_descent::{Rounding, last_digits};
use serde::{Deserialize, Serialize};

use super::site::Site;
use crate::{FAILED, Goal, Options};

/// A value is sharp to this share of the rise over a compass step. On a smooth minimum that is the
/// rise within a hundredth of the step, which a descent on forward differences can just reach.
pub(crate) const SHARP: f64 = 1e-4;

/// A value within so many of its rises of the best may be above it only for want of converging.
const CONTESTED: f64 = 100.0;

/// A height of this many rises of the flattest global minimum is plain to see.
const PLAIN: f64 = 10.0;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Level {
    /// The user's, or 0.
    pub(crate) tolerance: f64,
    /// The lowest value that a descent has ended at, and the rounding that its equals share.
    pub(crate) best: f64,
    pub(crate) rounding: Rounding,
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
        Self { tolerance, best, rounding: Rounding::of(0.0), rise: best, revision: 0, is_fixed }
    }

    /// Starts afresh from these sites, lowest first. Under noise, the best is the one that is
    /// surely lowest, and not the one that was luckiest.
    pub(crate) fn set_by<'a>(&mut self, sites: impl Iterator<Item = &'a Site> + Clone) {
        if !self.is_fixed {
            (self.best, self.rounding, self.rise) = (FAILED, Rounding::of(0.0), FAILED);
        }
        let at_most = |site: &Site| site.value + site.rounding.jitter;
        let estimates = sites.clone().filter(|site| site.estimate.is_some());
        match estimates.min_by(|a, b| at_most(a).total_cmp(&at_most(b))) {
            Some(surest) => _ = self.lower_to(surest),
            None => sites.for_each(|site| _ = self.lower_to(site)),
        }
    }

    /// Takes note of a site, and says whether that has made the level stricter.
    pub(crate) fn lower_to(&mut self, site: &Site) -> bool {
        if self.is_fixed {
            return false;
        }
        let before = (self.best, self.rise);
        if self.best - site.value > self.overlap(0.0) + SHARP * self.rise {
            self.rise = FAILED;
        }
        if self.best - site.value > self.overlap(0.0) {
            self.rounding = Rounding::of(0.0);
        }
        self.best = self.best.min(site.value);
        if self.ties(site) && site.rise > 0.0 {
            self.rise = self.rise.min(site.rise);
        }
        // The jitter of a steep minimum or a pole is its own affair, but that of the function is everyone's.
        let Rounding { jitter, blur, is_unbounded, .. } = site.rounding;
        let is_shared = !site.rounding.is_steepness() && !is_unbounded;
        if self.ties(site) && is_shared && jitter > self.rounding.jitter {
            self.rounding = Rounding { blur, ..Rounding::of(0.0).with_jitter(jitter) };
        }
        self.revision += u64::from((self.best, self.rise) != before);
        (self.best, self.rise) != before
    }

    /// A site that would set this level.
    pub(crate) fn as_site(&self) -> Site {
        Site { rise: self.rise, ..Site::exact(self.best, 0) }
    }

    /// How far above the best a sharp value may be, where the surroundings have this rise. The
    /// flatter of the two minima decides, so that a steep one can't pass just for being steep.
    pub(crate) fn overlap(&self, rise: f64) -> f64 {
        SHARP * rise.min(self.rise) + self.rounding.jitter.max(last_digits(self.best))
    }

    /// How far above the best a site may be, and still not be told from it.
    pub(crate) fn margin(&self, site: &Site) -> f64 {
        // On a steep slope, a fall from one step to the next is the way down, which the descent took.
        let jitter = if site.rounding.is_steepness() { 0.0 } else { site.rounding.jitter };
        self.overlap(site.rise) + site.rounding.slack + jitter
    }

    /// Whether the site can't be told from the best. Nothing is known to be lower than a pole.
    pub(crate) fn ties(&self, site: &Site) -> bool {
        site.value - self.best <= self.margin(site) || site.rounding.is_unbounded
    }

    /// Whether it ties, or was left within the tolerance with enough still to gain.
    pub(crate) fn may_tie(&self, site: &Site) -> bool {
        self.ties(site)
            || (self.tolerates(site.value) && site.value - self.best <= site.shortfall())
    }

    pub(crate) fn tolerates(&self, value: f64) -> bool {
        value <= self.best + self.tolerance
    }

    pub(crate) fn is_global(&self, site: &Site) -> bool {
        self.tolerates(site.value) || self.ties(site)
    }

    /// Whether a value may be above the best only for want of converging.
    pub(crate) fn is_near(&self, value: f64, rise: f64) -> bool {
        value - self.best <= CONTESTED * rise
    }

    /// Whether only converging all the way can tell if a value is as good as the best.
    pub(crate) fn is_contested(&self, value: f64, rise: f64) -> bool {
        value - self.best > self.tolerance.max(self.overlap(rise)) && self.is_near(value, rise)
    }

    /// Whether a point that belongs to no site is so low that its basin can't be a known one's.
    pub(crate) fn is_undercut_by(&self, value: f64) -> bool {
        let rise = if self.is_settled() { self.rise } else { 0.0 };
        self.best == FAILED || self.best - value > self.overlap(rise).max(self.tolerance)
    }

    /// Whether it ties for want of digits in its place, at a height that is plain elsewhere: that of
    /// a local minimum, or that of the slopes around the flattest global one.
    pub(super) fn is_dubious(&self, site: &Site, lowest_local: f64) -> bool {
        let plain = lowest_local.min(self.best + PLAIN * self.rise);
        let is_compared = !self.is_fixed && site.rounding.is_steepness();
        is_compared && !self.tolerates(site.value) && site.value - self.overlap(site.rise) > plain
    }

    /// Whether a descent has converged at the best value.
    pub(crate) fn is_settled(&self) -> bool {
        self.rise < FAILED
    }
}
