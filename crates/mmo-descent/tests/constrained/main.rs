//! Each constrained solver alone, against known optima, invariances and awkward constraints.

mod erratic;
mod lagrangian;
mod problems;
mod projection;
mod sqp;
