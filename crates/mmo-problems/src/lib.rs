//! The benchmarks of the GECCO 2024 and CEC 2026 niching competitions.
//!
//! They follow A. Ahrari, J. Fieldsend, M. Preuss, X. Li and M. Epitropakis, technical report
//! 2024001. A problem blends shifted and rotated copies of one [`Basic`] function, one for each
//! global minimum. The official instances are rebuilt from their seeds, with no data file.
//!
//! ```
//! use mmo_problems::Suite;
//!
//! let problem = Suite::Gecco2024.problem(6, 3, 5)?;
//! assert_eq!(problem.minima().len(), 20);
//! assert_eq!(problem.value(&problem.minima()[0]), problem.optimum());
//! # Ok::<(), mmo_problems::Error>(())
//! ```

mod basic;
mod builder;
mod composite;
mod definition;
mod placement;
mod rotation;
mod simd;
mod suite;
mod tables;

use std::ops::RangeInclusive;

pub use basic::Basic;
pub use builder::Builder;
pub use composite::Composite;
pub use suite::Suite;

/// The interval of every variable.
pub const BOUNDS: (f64, f64) = (-5.0, 5.0);

/// The dimensions that a problem can have. The official random tables last no further.
pub const DIMENSIONS: RangeInclusive<usize> = 2..=50;

/// Why a problem can't be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is outside its limits.
    #[error("the {what} must be from {low} to {high}, not {got}")]
    OutOfRange {
        /// The setting.
        what: &'static str,
        /// Its lowest value.
        low: f64,
        /// Its highest value.
        high: f64,
        /// The given value.
        got: f64,
    },
    /// No suite has this name.
    #[error("there is no suite `{0}`: choose gecco2024 or cec2026")]
    UnknownSuite(String),
}

fn check(what: &'static str, got: f64, low: f64, high: f64) -> Result<(), Error> {
    if (low..=high).contains(&got) {
        Ok(())
    } else {
        Err(Error::OutOfRange { what, low, high, got })
    }
}

fn check_count(what: &'static str, got: usize, range: RangeInclusive<usize>) -> Result<(), Error> {
    check(what, got as f64, *range.start() as f64, *range.end() as f64)
}
