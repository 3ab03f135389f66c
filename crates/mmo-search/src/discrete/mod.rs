//! The search where some variables are discrete. `docs/method.md` explains it.
//!
//! The [`explorer`] picks combinations of the discrete variables, and is told the [`score`] of
//! each. That takes one evaluation if the space is [`pure`], and a search of the real variables if
//! it is [`mixed`].

mod evolution;
mod explorer;
mod grid;
mod mixed;
mod pinned;
mod pure;
mod score;

use statrs::distribution::{ContinuousCDF, FisherSnedecor};

pub(crate) use self::mixed::Mixed;
pub(crate) use self::pinned::only_point;
pub(crate) use self::pure::Pure;
use crate::Warning;

/// A fit is as good as the best if it is in the best one's confidence region at this level.
const CONFIDENCE: f64 = 0.95;

/// Whether a fit with the sum of squares `other` passes the F-test against the `best`.
fn is_plausible(best: f64, other: f64, variables: usize, residuals: usize) -> bool {
    let (used, spare) = (variables as f64, residuals as f64 - variables as f64);
    let ratio = (other - best) / used / (best / spare);
    ratio.is_finite()
        && FisherSnedecor::new(used, spare).is_ok_and(|f| f.cdf(ratio.max(0.0)) <= CONFIDENCE)
}

/// The warnings that hold.
fn warnings(all: impl IntoIterator<Item = (Warning, bool)>) -> Vec<Warning> {
    all.into_iter().filter_map(|(warning, holds)| holds.then_some(warning)).collect()
}
