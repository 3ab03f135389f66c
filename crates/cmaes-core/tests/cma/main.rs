//! The public behaviour of the crate.

mod backends;
mod behaviour;
mod common;
mod invariance;
mod pycma;
