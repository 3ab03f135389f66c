//! Are these two the same?
//!
//! Two ends of descents are, unless a hill stands between them that is beyond the rounding there:
//! Ursem's hill-valley test (1999). The user's tolerance plays no part. A point that no test has
//! placed belongs to a candidate that has it within its reach.

use mmo_descent::Compass;
use niching::spread_out;

use super::evidence::Candidate;
use super::level::SHARP;
use super::site::Site;

/// Descents stall a little apart in a kinked valley, with a hill between if it bends. So unless the
/// ground is smooth, a hill must have this share of the rise over a compass step.
const LEAST_HILL: f64 = 0.3;

/// Further apart, that rise says nothing: it may be that of a valley's walls, and dwarf its floor.
const APART: f64 = 0.05;

/// Two ends are one, with no test, within this share of a compass step, or within so many times the
/// distance that rounding blurs. Under noise that is so many of their descents' steps.
const RESOLUTION: f64 = 0.01 * Compass::STEP;
const BLURS: f64 = 3.0;
const NOISY_STEPS: f64 = 1.5;

/// No way can be tested along constraints whose slopes aren't known. Ends there are one as far as a
/// bowl of the usual height rises by so many times their rounding, but no further than the second.
const BLIND: (f64, f64) = (1e3, 0.01);

/// The distance within which no test can tell two sites apart. Values are about `typical` elsewhere.
pub(crate) fn resolution(a: &Site, b: &Site, typical: f64) -> f64 {
    let blur = match a.estimate {
        Some(_) => NOISY_STEPS * a.spread.min(b.spread),
        None => BLURS * a.rounding.blur.min(b.rounding.blur),
    };
    let blind = |site: &Site| {
        let is_blind = site.contact.as_ref().is_some_and(|it| it.pressures().next().is_none());
        let share = site.rounding.hill.max(site.rounding.slack) / (typical - site.value).abs();
        if is_blind { (BLIND.0 * share).sqrt().min(BLIND.1) } else { 0.0 }
    };
    RESOLUTION.max(blur).max(blind(a)).max(blind(b))
}

/// The least height of a hill between two sites that are this `distance` apart.
pub(crate) fn least_hill(a: &Site, b: &Site, distance: f64) -> f64 {
    let share = match () {
        () if distance > APART => 0.0,
        () if a.is_smooth || b.is_smooth => SHARP,
        () => LEAST_HILL,
    };
    share * a.rise.min(b.rise) + a.blur().max(b.blur())
}

/// Whether two sites' values can't be told apart.
pub(crate) fn are_level(a: &Site, b: &Site) -> bool {
    (a.value - b.value).abs() <= SHARP * a.rise.min(b.rise) + a.blur().max(b.blur())
}

/// Whether they are level even if neither descent had anything left to gain.
pub(crate) fn agree(a: &Site, b: &Site) -> bool {
    (a.value - b.value).abs() <= SHARP * a.rise.min(b.rise) + a.rounding.hill.max(b.rounding.hill)
}

/// How many times its reach a point is from a candidate, along the worst axis.
pub(super) fn remoteness(x: &[f64], from: &Candidate, periods: &[(usize, f64)]) -> f64 {
    let along = |(axis, reach): (usize, &f64)| {
        let period = periods.iter().find(|&&(periodic, _)| periodic == axis);
        let gap = x[axis] - from.x[axis];
        let gap = period.map_or(gap, |(_, period)| gap - period * (gap / period).round());
        if gap == 0.0 { 0.0 } else { gap.abs() / reach }
    };
    from.reach.iter().enumerate().map(along).fold(0.0, f64::max)
}

/// At most `count` well-spread points of a family, the first among them.
pub(super) fn sample(family: &[Candidate], count: usize) -> Vec<Candidate> {
    let scaled = |it: &Candidate| -> Vec<f64> {
        it.x.iter().zip(&family[0].reach).filter(|(_, r)| **r > 0.0).map(|(x, r)| x / r).collect()
    };
    let points: Vec<Vec<f64>> = family.iter().map(scaled).collect();
    spread_out(&points, count).into_iter().map(|i| family[i].clone()).collect()
}
