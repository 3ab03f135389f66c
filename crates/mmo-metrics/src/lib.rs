//! Scores for methods that look for many minima, and tests of whether one is better than another.
//!
//! ```
//! use mmo_metrics::{Matching, Rule};
//!
//! let minima = [vec![0.0], vec![1.0]];
//! let mut matching = Matching::new(&minima, 0.0, &[(-5.0, 5.0)]);
//! matching.report(&[1e-4], 1e-8);
//! let scores = matching.scores(Rule::FiveTolerances);
//! assert_eq!((scores.peak_ratio, scores.precision), (0.5, 1.0));
//! ```

mod matching;
mod scores;
mod significance;

pub use matching::Matching;
pub use scores::{Rule, Scores};
pub use significance::{confidence_interval, holm, signed_rank_test};
