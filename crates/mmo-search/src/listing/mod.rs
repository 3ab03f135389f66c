//! The judge: the one place that decides what is listed, and what is warned of.
//!
//! A planner hands in [`Evidence`]: candidates, each with all that was measured at its [`site`].
//! Three questions decide, and none is answered by the size of the box:
//!
//! - [`convergence`]: is it a minimum?
//! - [`place`]: are these two the same? The user may say that they are [`copies`], and points of
//!   a continuum may be one [`family`].
//! - [`level`]: is it as good as the best?
//!
//! A [`proof`] answers all three for the points that it certifies, and refutes others.
//!
//! Planners ask the same questions to steer by. Where [`needs_polish`] says that evidence is
//! lacking, they go and get it. Nothing here evaluates a function.

mod contact;
mod convergence;
mod copies;
mod estimate;
mod evidence;
mod family;
mod fit;
mod infinity;
mod judge;
mod level;
mod merge;
mod place;
mod print;
mod proof;
mod site;
#[cfg(test)]
mod tests;

pub(crate) use self::contact::Contact;
pub(crate) use self::convergence::{is_minimum, needs_polish};
pub(crate) use self::evidence::{Candidate, Evidence};
pub(crate) use self::family::{Atlas, Family, Lack};
pub(crate) use self::fit::Sensitivity;
pub(crate) use self::judge::{FAMILY_SAMPLE, Listing, judge};
pub(crate) use self::level::{Level, SHARP};
pub(crate) use self::place::{agree, are_level, least_hill, resolution};
pub(crate) use self::print::Print;
pub(crate) use self::site::{Confirmation, Convergence, History, Site};
