//! Is this a minimum?
//!
//! It is if a descent has converged there by its own surroundings: no compass step is lower, and
//! what it still gains is small beside their rise. As a descent can stall on a ridge, a site that
//! is higher than the best must also be come back to.

use super::level::Level;
use super::site::{Confirmation, Convergence, Site};

/// Whether descending on from a site could change what it counts as.
pub(crate) fn needs_polish(site: &Site, level: &Level) -> bool {
    match site.convergence {
        Convergence::Rough | Convergence::Stalled => true,
        Convergence::Sharp => level.is_contested(site.value, site.rise) && !level.ties(site),
        Convergence::Plateau | Convergence::Exhausted => false,
    }
}

/// Whether a site may be listed. Nothing is lower than the best, so no way leads down from its level.
pub(crate) fn is_minimum(site: &Site, level: &Level) -> bool {
    let is_confirmed = matches!(site.confirmation, Confirmation::Returned | Confirmation::Slid);
    !needs_polish(site, level) && (is_confirmed || level.may_tie(site))
}
