//! How complete a list of combinations is. As in Good's estimate of unseen species (1953), minima
//! that searches from uniform starts have seldom ended in speak for others that none has met.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::discrete::grid::Key;

/// The evidence that a list is complete.
#[derive(Clone, Copy)]
pub(in crate::discrete) struct Assurance {
    /// The run must be so many times as long as at the last find, with so many hits on each minimum.
    pub(in crate::discrete) length: f64,
    hits: u64,
    /// And so many blind searches must have ended, wherever that was.
    ends: u64,
}

impl Assurance {
    /// Enough to warn of nothing, and enough to stop early.
    pub(in crate::discrete) const FAIR: Self = Self { length: 1.5, hits: 2, ends: 5 };
    pub(in crate::discrete) const STRONG: Self = Self { length: 2.0, hits: 4, ends: 30 };
}

/// Among many minima some are always hit seldom. That is forgiven once the run is this many times
/// as long as is otherwise needed, if this share of the blind searches has ended in one of them.
const FORGIVEN: (f64, f64) = (3.0, 0.25);

#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::discrete) struct Census {
    /// How many searches from uniform starts have ended in each combination, and in all.
    hits: HashMap<Key, u64>,
    pub(in crate::discrete) ends: u64,
}

impl Census {
    pub(in crate::discrete) fn count(&mut self, end: Key) {
        *self.hits.entry(end).or_default() += 1;
        self.ends += 1;
    }

    pub(in crate::discrete) fn hits(&self, key: Key) -> u64 {
        self.hits.get(&key).copied().unwrap_or(0)
    }

    /// Whether a list is complete, in a run that is `length` times as long as at its last find.
    pub(in crate::discrete) fn supports(
        &self,
        list: &[Key],
        length: f64,
        needed: Assurance,
    ) -> bool {
        let hits = || list.iter().map(|&key| self.hits(key));
        let is_forgiven = length >= FORGIVEN.0 * needed.length
            && hits().sum::<u64>() as f64 >= FORGIVEN.1 * self.ends as f64;
        !list.is_empty()
            && self.ends >= needed.ends
            && length >= needed.length
            && (is_forgiven || hits().all(|hits| hits >= needed.hits))
    }
}
