//! Every combination that has been asked for, so that none is asked for again.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::discrete::grid::{Key, key};
use crate::discrete::score::Score;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(in crate::discrete) struct Table {
    /// A combination has no score while it is out.
    scores: HashMap<Key, Option<Score>>,
    pub(super) scored: u64,
}

impl Table {
    /// Marks a combination as out, unless it has been asked for before.
    pub(in crate::discrete) fn claim(&mut self, cells: &[u64]) -> bool {
        let before = self.scores.len();
        self.scores.entry(key(cells)).or_insert(None);
        self.scores.len() > before
    }

    pub(in crate::discrete) fn get(&self, key: Key) -> Option<Score> {
        *self.scores.get(&key)?
    }

    pub(super) fn has(&self, key: Key) -> bool {
        self.scores.contains_key(&key)
    }

    /// Gives the score that the combination had before.
    pub(super) fn set(&mut self, key: Key, score: Score) -> Option<Score> {
        let old = self.scores.insert(key, Some(score)).flatten();
        self.scored += u64::from(old.is_none());
        old
    }

    pub(super) fn claimed(&self) -> u64 {
        self.scores.len() as u64
    }
}
