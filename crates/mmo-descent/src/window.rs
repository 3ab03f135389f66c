//! How much a solver that samples may still gain, going by its recent generations.

use std::collections::VecDeque;

use serde::{Deserialize, Serialize};

use crate::FAILED;

/// Progress is judged over this many generations, plus so many evaluations for each variable. It
/// is under half of CMA-ES's usual window, as a descent that ends too early can be taken up again.
const LENGTH: (usize, usize) = (5, 10);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Window {
    /// The best value and the spread of recent generations, oldest first.
    recent: VecDeque<(f64, f64)>,
    length: usize,
}

impl Window {
    pub(crate) fn new(dim: usize, population: usize) -> Self {
        let length = LENGTH.0 + LENGTH.1 * dim / population;
        Self { recent: VecDeque::with_capacity(length), length }
    }

    /// Takes a generation. It gives its best value, and the range of the recent ones if that tells.
    pub(crate) fn push(&mut self, values: &[f64], spread: f64) -> (f64, f64) {
        let widen = |(low, high): (f64, f64), v: f64| {
            (if v < low { v } else { low }, if v > high { v } else { high })
        };
        let (best, worst) = values.iter().copied().fold((FAILED, f64::MIN), widen);
        let mut range = FAILED;
        if self.recent.len() == self.length {
            let (low, high) = self.recent.iter().map(|&(best, _)| best).fold((best, best), widen);
            // While the steps grow, small changes only mean that they are still too short.
            if self.recent.pop_front().is_some_and(|(_, earlier)| spread < earlier || low == worst)
            {
                range = high - low;
            }
        }
        self.recent.push_back((best, spread));
        (best, range)
    }
}
