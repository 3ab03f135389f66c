//! The covariance matrix adaptation evolution strategy, as ask and tell.
//!
//! Symbols and equation numbers are those of N. Hansen, *The CMA Evolution Strategy: A Tutorial*
//! (arXiv:1604.00772), appendix A. A generation allocates nothing, and the whole state, random
//! generator included, serialises with serde.
//!
//! ```
//! use cmaes_core::{Cma, Options};
//!
//! let mut cma = Cma::new(Options::new(&[3.0, -2.0], 1.0).seed(1))?;
//! while cma.stop().is_none() {
//!     let values: Vec<f64> = cma.ask().map(|x| (x[0] - 1.0).powi(2) + x[1].powi(2)).collect();
//!     cma.tell(&values)?;
//! }
//! let (x, _) = cma.best().unwrap();
//! assert!((x[0] - 1.0).abs() < 1e-5);
//! # Ok::<(), cmaes_core::Error>(())
//! ```

mod backend;
mod bounds;
mod covariance;
mod error;
mod kernels;
mod options;
mod parameters;
mod stop;
mod strategy;

#[cfg(feature = "nalgebra")]
pub use backend::Nalgebra;
pub use backend::{Backend, Faer};
pub use error::Error;
pub use options::Options;
pub use parameters::Parameters;
pub use stop::Stop;
pub use strategy::Cma;

/// The most variables that a [`Cma`] takes. Its matrices then hold about 200 MB.
pub const MAX_DIMENSION: usize = 2_000;

/// The largest population that a [`Cma`] takes.
pub const MAX_POPULATION: usize = 20_000;
