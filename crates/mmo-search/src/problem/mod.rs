//! What the user gives: variables, and evaluations.

mod evaluation;
mod fingerprint;
mod formulas;
mod fractions;
mod narrowing;
mod sameness;
mod sizes;
mod space;
mod stretch;
mod variable;

pub use self::evaluation::Evaluation;
pub(crate) use self::fingerprint::Fingerprint;
pub use self::formulas::Formulas;
pub(crate) use self::sameness::Sameness;
pub(crate) use self::space::Space;
pub(crate) use self::variable::Axis;
pub use self::variable::Variable;
