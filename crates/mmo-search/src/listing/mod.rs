//! What decides whether a point is listed.

mod contact;
mod convergence;
mod estimate;
mod fit;
mod level;
mod site;

pub(crate) use self::contact::Contact;
pub(crate) use self::convergence::{LOCATED, is_contested, is_minimum, is_sharp, needs_polish};
pub(crate) use self::estimate::{Estimate, Mean};
pub(crate) use self::fit::Sensitivity;
pub(crate) use self::level::{Level, PLAIN_SLACKS, SHARP};
pub(crate) use self::site::{Confirmation, Convergence, History, Site};
