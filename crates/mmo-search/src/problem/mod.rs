//! What the user gives: variables, and evaluations.

mod space;

pub(crate) use self::space::Space;
