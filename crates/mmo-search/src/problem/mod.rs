//! What the user gives: variables, and evaluations.

mod evaluation;
mod narrowing;
mod space;
mod variable;

pub use self::evaluation::Evaluation;
pub(crate) use self::space::Space;
pub(crate) use self::variable::Axis;
pub use self::variable::Variable;
