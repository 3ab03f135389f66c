//! Is this a minimum, or only where the search of a variable with no bound has to end?

use super::evidence::Candidate;
use crate::Goal;

/// A point is out at infinity from this share of the way to a line's end. A region that reaches the
/// second share is taken to go on to there.
const OUT: (f64, f64) = (0.01, 1e-5);

pub(super) fn is_out(candidate: &Candidate) -> bool {
    candidate.outness >= OUT.0
}

/// Whether the value keeps falling towards an infinite bound. A curve of minima may go on for ever,
/// but a region that does is where the function has run out of digits. What runs away is no root.
pub(super) fn runs_away(global: &mut Vec<Candidate>, goal: Goal) -> bool {
    let is_lost = |it: &&Candidate| {
        let Some(family) = it.family else { return is_out(it) };
        let is_region = family.dimension == it.reach.iter().filter(|&&reach| reach > 0.0).count();
        (is_region && it.outness >= OUT.1)
            || global.iter().all(|kin| kin.family != it.family || is_out(kin))
    };
    let lost: Vec<_> = global.iter().filter(is_lost).map(|it| it.family).collect();
    if goal == Goal::Roots {
        global.retain(
            |it| if it.family.is_some() { !lost.contains(&it.family) } else { !is_out(it) },
        );
    }
    !lost.is_empty()
}
