//! The judge: the one place that decides what is listed, and what is warned of.
//!
//! A planner hands in [`Evidence`]: candidates, each with all that was measured at its [`site`].
//! Three questions decide, and none is answered by the size of the box:
//!
//! - [`convergence`]: is it a minimum?
//! - [`place`]: are these two the same?
//! - [`level`]: is it as good as the best?
//!
//! A [`proof`] answers all three for the points that it certifies, and refutes others.
//!
//! Planners ask the same questions to steer by. Where [`needs_polish`] says that evidence is
//! lacking, they go and get it. Nothing here evaluates a function.

mod contact;
mod convergence;
mod estimate;
mod evidence;
mod fit;
mod judge;
mod level;
mod place;
mod proof;
mod site;
#[cfg(test)]
mod tests;

pub(crate) use self::contact::Contact;
pub(crate) use self::convergence::{is_minimum, needs_polish};
pub(crate) use self::evidence::{Candidate, Evidence};
pub(crate) use self::fit::Sensitivity;
pub(crate) use self::judge::{FAMILY_SAMPLE, Listing, judge};
pub(crate) use self::level::{Level, SHARP};
pub(crate) use self::place::{agree, are_level, least_hill, resolution};
pub(crate) use self::site::{Confirmation, Convergence, History, Site};
