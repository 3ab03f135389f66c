//! Proves that a list of a formula's roots or minima is complete, by branch and prune (Neumaier,
//! 2004). It serves the other crates here, and isn't for outside use.
//!
//! A [`Prover`] keeps boxes that cover every answer. Contractors shrink each without losing one.
//! A box ends when it is empty, or when a certificate shows what is in it. Otherwise it is split.
//!
//! ```
//! use mmo_formula::{Formula, Graph, System};
//! use mmo_proof::{Aim, Axis, Prover};
//!
//! let mut graph = Graph::default();
//! let residuals = graph.include(&Formula::parse("x^2 - 2", &["x".into()])?);
//! let system = System::new(&graph, true, [&residuals, &[], &[]]);
//! let mut prover = Prover::new(&system, vec![Axis::Real(-9.0, 9.0)], Aim::Roots, None);
//! while prover.advance() {}
//! let report = prover.report();
//! assert!(report.undecided.is_empty() && report.solutions.len() == 2);
//! # Ok::<(), mmo_formula::Error>(())
//! ```

mod arithmetic;
mod axis;
mod certify;
mod contract;
mod cover;
mod examine;
mod prover;
mod question;

pub use arithmetic::{Enclosure, Grade, Interval};
pub use axis::Axis;
pub use certify::{Obstacle, Solution};
pub use prover::{Prover, Report};
pub use question::Aim;
