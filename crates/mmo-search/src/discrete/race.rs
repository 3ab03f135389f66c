//! Evaluates the best combinations again: a few times to see whether the function is noisy, and if
//! it is, until those that differ can be told apart. This is racing (Maron and Moore, 1993).

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::grid::Cells;
use crate::FAILED;
use crate::listing::Site;

/// The evaluations of the test. Two counts may agree by chance, so one isn't enough.
const RETESTS: usize = 2;

/// A mean of fewer values isn't listed. A lone winner gets the second number.
const DRAWS: (usize, usize) = (16, 64);

/// A combination stays in while it is within so many margins of the best, as it may be unlucky.
const CLOSE: f64 = 2.0;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Race {
    pub(super) is_noisy: bool,
    /// The values that came after a combination's first, which may have been picked for its luck.
    draws: BTreeMap<Cells, Vec<f64>>,
    queue: Vec<Cells>,
    out: usize,
    has_begun: bool,
    /// Whether the last round had nothing to do.
    is_decided: bool,
}

impl Race {
    pub(super) fn is_between_rounds(&self) -> bool {
        self.queue.is_empty() && self.out == 0
    }

    /// Whether it has shown that there is no noise, or has a winner.
    pub(super) fn is_over(&self) -> bool {
        self.has_begun && self.is_between_rounds() && (!self.is_noisy || self.is_decided)
    }

    /// Takes note that another combination has entered.
    pub(super) fn reopen(&mut self) {
        self.is_decided = false;
    }

    pub(super) fn next(&mut self) -> Option<Cells> {
        self.queue.pop().inspect(|_| self.out += 1)
    }

    pub(super) fn tell(&mut self, cells: Cells, value: f64) {
        self.out -= 1;
        self.draws.entry(cells).or_default().extend((value < FAILED).then_some(value));
    }

    pub(super) fn estimate(&self, cells: &[u64], found_at: u64) -> Option<Site> {
        let draws = self.draws.get(cells).filter(|draws| draws.len() >= DRAWS.0)?;
        Some(Site::averaged(draws, draws, 0, found_at))
    }

    /// Plans a round among combinations with their first values, which come lowest first.
    pub(super) fn plan<'a>(&mut self, mut ranking: impl Iterator<Item = (&'a Cells, f64)> + Clone) {
        let first = ranking.clone().next().map(|(cells, _)| cells.clone());
        self.queue = match self.contenders(&mut ranking) {
            _ if !self.is_noisy && self.has_begun => Vec::new(),
            _ if !self.is_noisy => first.iter().cycle().take(RETESTS).cloned().collect(),
            None => first.iter().cycle().take(DRAWS.0).cloned().collect(),
            Some(field) if matches!(field[..], [(_, count)] if count >= DRAWS.1) => Vec::new(),
            // Those that have had the fewest go first, and double their number.
            Some(field) => {
                let fewest = field.iter().map(|&(_, count)| count).min().unwrap_or(0);
                let due = field.into_iter().filter(|&(_, count)| count <= 2 * fewest);
                due.flat_map(|(cells, count)| vec![cells.clone(); count.max(RETESTS)]).collect()
            }
        };
        (self.has_begun, self.is_decided) = (true, self.queue.is_empty());
    }

    /// Those that may be as good as the best, with the number of their draws, once one has a mean.
    pub(super) fn contenders<'a>(
        &self,
        ranking: impl Iterator<Item = (&'a Cells, f64)>,
    ) -> Option<Vec<(&'a Cells, usize)>> {
        let at_most = |site: &Site| site.value + site.rounding.jitter;
        let means = self
            .draws
            .iter()
            .filter_map(|(cells, draws)| Some((self.estimate(cells, 0)?, draws.len())));
        let (best, count) = means.min_by(|a, b| at_most(&a.0).total_cmp(&at_most(&b.0)))?;
        let margin_of_one = best.rounding.jitter * (count as f64).sqrt();
        let contender = |(cells, first): (&'a Cells, f64)| {
            let draws = self.draws.get(cells).map_or(&[][..], Vec::as_slice);
            let count = draws.len() as f64 + 1.0;
            let (mean, margin) = match self.estimate(cells, 0) {
                Some(site) => (site.value, site.rounding.jitter),
                None => ((first + draws.iter().sum::<f64>()) / count, margin_of_one / count.sqrt()),
            };
            (mean - CLOSE * margin <= at_most(&best)).then_some((cells, draws.len()))
        };
        Some(ranking.filter_map(contender).collect())
    }
}
