//! The space of one point, where every variable is pinned.

use mmo_descent::Details;

use super::score::Gauge;
use crate::Options;
use crate::listing::{Candidate, Evidence};
use crate::method::Sample;

/// The point is the one candidate, unless it misses a constraint.
pub(crate) fn only_point(point: Sample, details: &Details, options: &Options) -> Evidence {
    let mut gauge = Gauge::new(options);
    gauge.observe(details);
    let (score, nearest_miss) =
        (gauge.score(point.value, details), gauge.violation(&point.x, details));
    let site = gauge.site(score, point.value, gauge.active(details), point.at);
    let candidates = score.is_feasible().then(|| Candidate::new(point.x, 0.0, site));
    Evidence { candidates: candidates.into_iter().collect(), nearest_miss, ..Evidence::default() }
}
