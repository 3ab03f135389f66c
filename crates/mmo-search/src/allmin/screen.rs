//! Finds out, for a few evaluations, whether a point is in the basin of a known global minimum.

use niching::{BasinTest, distance};

use crate::allmin::archive::Archive;

/// A test of `x` against the likeliest basin, if there is one. Testing more basins didn't pay.
pub(super) fn screen(x: &[f64], value: f64, slack: f64, archive: &Archive) -> Option<BasinTest> {
    let near = archive.global.neighbourhood(x).into_iter().map(|index| &archive.global[index]);
    // A minimum with much room around it has a large basin, so distance is counted in gaps.
    let (_, likeliest) = near
        .filter(|known| known.data.value <= value)
        .map(|known| (distance(x, &known.x) / known.gap.min(2.0 * archive.size()), known))
        .min_by(|a, b| a.0.total_cmp(&b.0))?;
    Some(BasinTest::power_law((x, value), (&likeliest.x, likeliest.data.value), slack))
}
