//! Each unconstrained solver alone, against known answers and invariances.

mod averaging;
mod bfgs;
mod common;
mod curve;
mod evolution;
mod lbfgs;
mod marquardt;
mod relaxation;
mod vertex;
