//! What the user gives: variables, and evaluations.

mod evaluation;
mod formulas;
mod narrowing;
mod space;
mod variable;

pub use self::evaluation::Evaluation;
pub use self::formulas::Formulas;
pub(crate) use self::space::Space;
pub(crate) use self::variable::Axis;
pub use self::variable::Variable;
