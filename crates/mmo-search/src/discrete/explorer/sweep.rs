//! Goes through all combinations, in an order that spreads evenly from the start.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::Rng;
use crate::discrete::grid::{Cells, Grid};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Sweep {
    number: u64,
    /// It has no factor in common with the size, so every number comes up.
    stride: u64,
}

impl Sweep {
    pub(super) fn new(grid: &Grid, rng: &mut Rng) -> Self {
        let size = grid.size.unwrap_or(1);
        // The largest that is under the golden section, whose multiples spread best.
        let golden = (size as f64 * (5_f64.sqrt() - 1.0) / 2.0) as u64;
        let stride = (1..=golden).rev().find(|&stride| gcd(stride, size) == 1).unwrap_or(1);
        Self { number: rng.random_range(0..size), stride }
    }

    /// A space that is past counting is sampled instead.
    pub(super) fn next(&mut self, grid: &Grid, rng: &mut Rng) -> Cells {
        let Some(size) = grid.size else { return grid.uniform(rng) };
        let sum = u128::from(self.number) + u128::from(self.stride);
        self.number = (sum % u128::from(size)) as u64;
        grid.numbered(self.number)
    }
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}
