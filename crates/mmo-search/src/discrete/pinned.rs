//! The space of one point, where every variable is pinned.

use mmo_descent::Details;

use super::score::Gauge;
use crate::method::{Findings, Sample};
use crate::{FAILED, Goal, Minimum, Options};

/// The point is the minimum, unless it misses a constraint, or should be a root and isn't.
pub(crate) fn only_point(point: Sample, details: &Details, options: &Options) -> Findings {
    let mut gauge = Gauge::new(options);
    gauge.observe(details);
    let violation = gauge.violation(&point.x, details);
    let mut findings = Findings { violation, ..Findings::default() };
    if findings.violation.is_none() && point.value < FAILED {
        let is_miss = options.goal == Goal::Roots && !gauge.is_root(point.value, details);
        let list = if is_miss { &mut findings.local_minima } else { &mut findings.minima };
        let (active, is_plausible) = (gauge.active(details), options.goal == Goal::Fits);
        list.push(Minimum { active, is_plausible, ..point.into() });
    }
    findings
}
