//! The ways to look for a minimum.

pub(crate) mod deepen;
pub(crate) mod explore;
pub(crate) mod isolation;
pub(crate) mod leap;
pub(crate) mod symmetry;
