//! Finds out, for a few evaluations, whether a point is in the basin of a known global minimum.

use niching::{BasinTest, Verdict, distance, k};
use serde::{Deserialize, Serialize};

use super::atlas::Atlas;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Screen {
    /// The likeliest basin is last.
    tests: Vec<BasinTest>,
}

impl Screen {
    /// `None` if there is nothing to test `x` against.
    pub(super) fn new(x: &[f64], value: f64, slack: f64, atlas: &Atlas) -> Option<Self> {
        // A minimum with much room around it has a large basin, so distance is counted in gaps.
        let claim = |i: usize| {
            (distance(x, &atlas.global[i].x) / atlas.global[i].gap.min(2.0 * atlas.size()), i)
        };
        let mut claims: Vec<(f64, usize)> =
            atlas.global.neighbourhood(x).into_iter().map(claim).collect();
        claims.retain(|&(_, i)| atlas.global[i].data.value <= value);
        claims.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        claims.truncate(k!(claims, 1.0) as usize);
        let test = |&(_, i): &(f64, usize)| {
            let minimum = &atlas.global[i];
            BasinTest::power_law((x, value), (&minimum.x, minimum.data.value), slack)
        };
        (!claims.is_empty()).then(|| Self { tests: claims.iter().rev().map(test).collect() })
    }

    pub(super) fn ask(&self, points: &mut Vec<f64>) {
        points.extend(self.tests.last().into_iter().flat_map(BasinTest::ask));
    }

    pub(super) fn tell(&mut self, value: f64) -> Option<Verdict> {
        let verdict = self.tests.last_mut()?.tell(value)?;
        self.tests.pop();
        (verdict == Verdict::Same || self.tests.is_empty()).then_some(verdict)
    }
}
