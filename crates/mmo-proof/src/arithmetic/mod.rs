//! Intervals, rounded outward without changing the processor's mode.
//!
//! `inari` would need compiler flags and GMP, which a wheel can't ask for.

mod enclosure;
mod functions;
mod interval;
mod matrix;
mod preimage;

pub use self::enclosure::{Enclosure, Grade};
pub(crate) use self::enclosure::{image, image_of_two};
pub use self::interval::Interval;
pub(crate) use self::interval::{TINY, up};
pub(crate) use self::matrix::{dot, is_positive_definite};
pub(crate) use self::preimage::{preimage, preimages};
