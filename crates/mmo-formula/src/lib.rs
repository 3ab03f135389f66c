//! Formulas as one graph of steps. It serves the other crates here, and isn't for outside use.
//!
//! A [`Graph`] takes steps, shares those that repeat, and adds the steps of derivatives. A
//! [`Formula`] is the part of it that some outputs need, and runs on any kind of [`Number`].
//!
//! ```
//! use mmo_formula::Formula;
//!
//! let f = Formula::parse("x^2*y + sin(x^2)", &["x".into(), "y".into()])?;
//! assert_eq!(f.value(&[0.0, 5.0]), 0.0);
//! assert_eq!(f.jacobian(&[1]).values(&[3.0, 5.0]), [9.0]);
//! # Ok::<(), mmo_formula::Error>(())
//! ```

mod complex;
mod constraints;
mod derivative;
mod formula;
mod grammar;
mod graph;
mod operation;
mod parse;
mod relation;
mod rows;
mod step;
mod system;

pub use complex::{Operation, Quantity};
pub use constraints::{Constraint, Constraints};
pub use formula::{Formula, Number};
pub use grammar::{Comparison, Side, place_of};
pub use graph::Graph;
pub use operation::{Binary, Unary};
pub use parse::{constant, part_names, unquoted};
pub use relation::{Relation, names_in};
pub use step::{Literal, Node, Step};
pub use system::System;

/// Why a text is no formula.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Error(String);
