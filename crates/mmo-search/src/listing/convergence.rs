//! The first question: is this a minimum?
//!
//! It is if a descent has converged there by its own surroundings: its steps have shrunk, no
//! compass step is lower, and what it still gains is small beside their rise. As a descent can
//! stall on a ridge, a site that is higher than the best must also be come back to.

use mmo_descent::Progress;

use super::level::{Level, SHARP};
use super::{Confirmation, Convergence, Site};

/// A descent has located a minimum once its steps are this share of the box.
pub(crate) const LOCATED: f64 = 1e-6;

/// Descents converge to this share of the user's tolerance, if they have located the minimum.
const TOLERANCE_SHARE: f64 = 0.1;

/// A value within so many rises of the best may be above it only for want of converging.
const CONTESTED: f64 = 100.0;

/// Whether only converging all the way can tell if a value is as good as the best.
pub(crate) fn is_contested(value: f64, rise: f64, level: &Level) -> bool {
    let height = value - level.best;
    height > level.tolerance.max(level.overlap(rise)) && height <= CONTESTED * rise
}

/// Whether a descent has converged, in surroundings that rise so. Unless it `is_alone`, it may be
/// a known minimum's twin, and the user's tolerance is no reason to end it before that can be told.
pub(crate) fn is_sharp(
    value: f64,
    progress: Progress,
    rise: f64,
    is_alone: bool,
    level: &Level,
) -> bool {
    let Progress { spread, range, .. } = progress;
    let suffices = is_alone && spread <= LOCATED && range <= TOLERANCE_SHARE * level.tolerance;
    (suffices || range <= SHARP * rise) && !is_contested(value, rise, level)
}

/// Whether descending on from a site could change what it counts as.
pub(crate) fn needs_polish(site: &Site, level: &Level) -> bool {
    match site.convergence {
        Convergence::Rough | Convergence::Stalled => true,
        Convergence::Sharp => is_contested(site.value, site.rise, level),
        Convergence::Plateau | Convergence::Exhausted => false,
    }
}

/// Whether a site may be listed.
pub(crate) fn is_minimum(site: &Site, level: &Level) -> bool {
    match site.confirmation {
        _ if needs_polish(site, level) => false,
        // Nothing is lower than the best, so no way can lead down from its level.
        _ if level.may_tie(site) => true,
        Confirmation::Returned | Confirmation::Slid => true,
        Confirmation::Pending(_) | Confirmation::Refuted => false,
    }
}
