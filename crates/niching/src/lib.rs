//! The geometry of many minima: how far each one reaches, whether two points share a basin, which
//! minima are known, and where to look next.
//!
//! Nothing here calls a function. A test that needs values proposes points and takes their values.

mod archive;
mod basin;
mod columns;
mod geometry;
mod neighbours;
mod periods;
pub mod starts;
mod vectorize;

pub use archive::{Archive, Entry};
pub use basin::{BasinTest, Verdict};
pub use geometry::{distance, niche_radii, proximity_weights, spread_out, squared_distance};
#[doc(hidden)]
pub use neighbours::Neighbours;
#[doc(hidden)]
pub use periods::Periods;
#[doc(hidden)]
pub use vectorize::vectorized;
