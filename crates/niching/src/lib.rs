//! The geometry of many minima: how far each one reaches, whether two points share a basin, which
//! minima are known, and where to look next.
//!
//! Nothing here calls a function. A test that needs values proposes points and takes their values.

mod archive;
mod basin;
mod geometry;
pub mod starts;

pub use archive::{Archive, Entry};
pub use basin::{BasinTest, Verdict};
pub use geometry::{distance, niche_radii, proximity_weights, spread_out, squared_distance};

/// TEMPORARY tuning knob.
#[macro_export]
macro_rules! k {
    ($name:ident, $default:expr) => {{
        static V: std::sync::LazyLock<f64> = std::sync::LazyLock::new(|| {
            std::env::var(concat!("K_", stringify!($name))).map_or($default, |v| v.parse().unwrap())
        });
        *V
    }};
}
