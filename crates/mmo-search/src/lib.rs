//! Finds every global minimum of a black-box function in a box.
//!
//! ```
//! let himmelblau = |p: &[f64]| (p[0] * p[0] + p[1] - 11.0).powi(2) + (p[0] + p[1] * p[1] - 7.0).powi(2);
//! let outcome = mmo_search::find_minima(himmelblau, &[(-6.0, 6.0); 2], 20_000)?;
//! assert_eq!(outcome.minima.len(), 4);
//! # Ok::<(), mmo_search::Error>(())
//! ```
//!
//! [`Search`] is the ask/tell form beneath that call, and takes [`Options`]. A [`Dispatcher`] hands
//! its points to workers, and keeps their evaluations in a file.

mod allmin;
mod checkpoint;
mod discrete;
mod dispatch;
mod error;
mod lanes;
mod listing;
mod method;
mod options;
mod outcome;
mod paper;
mod problem;
mod search;
mod wording;

pub use checkpoint::{Checkpoint, Setup};
#[cfg(feature = "nalgebra")]
pub use cmaes_core::Nalgebra;
pub use cmaes_core::{Backend, Faer};
pub use dispatch::{Dispatcher, Job};
pub use error::Error;
pub use lanes::Ticket;
use mmo_descent::{FAILED, Rng};
pub use options::{Goal, Options};
pub use outcome::{Minimum, Outcome, Proof, Status, Violation, Warning};
pub use problem::{Evaluation, Formulas, Variable};
pub use search::Search;
#[doc(hidden)]
pub use wording::Wording;

/// How to search.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize,
)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Screened starts, several kinds of descent, and deepening. The one to use.
    #[default]
    Allmin,
    /// The modified CMA-ES of Karunarathne et al. (2024), for comparison.
    Paper,
    /// CMA-ES from uniform starts, as a baseline.
    Restart,
}

/// The most variables that a search takes. Each descent holds a few matrices of this order.
pub const MAX_VARIABLES: usize = 1_000;

/// The most points that a search offers at a time.
pub const MAX_BATCH: usize = 10_000;

/// The limit of the batch times the square of the variables. Each point of a batch may come from
/// a descent of its own, with a matrix of that size.
const MAX_BATCH_ENTRIES: usize = 100_000_000;

/// Searches the box `bounds`, one `(low, high)` for each variable, with at most `budget` calls of `f`.
///
/// A value that isn't finite counts as a failed evaluation. The seed is drawn, and reported in the
/// outcome. To fix it, use `Search::new(bounds, Options::new(budget).seed(1))?.run(f)`.
///
/// # Errors
/// If the bounds or the budget are unusable. `f` has not been called then.
pub fn find_minima(
    f: impl FnMut(&[f64]) -> f64,
    bounds: &[(f64, f64)],
    budget: u64,
) -> Result<Outcome, Error> {
    Ok(Search::new(bounds, Options::new(budget))?.run(f))
}
