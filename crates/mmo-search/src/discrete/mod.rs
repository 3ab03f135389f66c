//! The search where some variables are discrete. `docs/method.md` explains it.
//!
//! The [`explorer`] picks combinations of the discrete variables, and is told the [`score`] of
//! each. That takes one evaluation if the space is [`pure`], and a search of the real variables if
//! it is [`mixed`].

mod evolution;
mod explorer;
mod grid;
mod mixed;
mod pinned;
mod pure;
mod race;
mod score;

pub(crate) use self::mixed::Mixed;
pub(crate) use self::pinned::only_point;
pub(crate) use self::pure::Pure;
