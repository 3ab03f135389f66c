//! Goes through every way to pick one item of each of some lists, while the lists grow.

use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Product {
    /// Every pick below these counts has been given, or will be before they grow again.
    counts: Vec<usize>,
    /// The list whose newest item is being paired with the others', and the next pick with it.
    newest: usize,
    next: Option<Vec<usize>>,
}

impl Product {
    /// It begins with the first item of each list.
    pub(super) fn new(lists: usize) -> Self {
        Self { counts: vec![1; lists], newest: 0, next: Some(vec![0; lists]) }
    }

    /// An index into each list that hasn't been given together, now that they have these lengths.
    pub(super) fn next(&mut self, lengths: &[usize]) -> Option<Vec<usize>> {
        let pick = self.next.take().or_else(|| self.admit(lengths))?;
        let is_turning = |&list: &usize| list != self.newest;
        let mut next = pick.clone();
        self.next = (0..next.len()).filter(is_turning).find_map(|list| {
            next[list] = (next[list] + 1) % self.counts[list];
            (next[list] > 0).then(|| next.clone())
        });
        Some(pick)
    }

    /// Takes in one more item, of the list that has had the fewest, and gives the first pick with it.
    fn admit(&mut self, lengths: &[usize]) -> Option<Vec<usize>> {
        let grown = (0..lengths.len()).filter(|&list| self.counts[list] < lengths[list]);
        self.newest = grown.min_by_key(|&list| self.counts[list])?;
        let mut pick = vec![0; lengths.len()];
        pick[self.newest] = self.counts[self.newest];
        self.counts[self.newest] += 1;
        Some(pick)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn each_pick_is_given_once_whenever_the_lists_grow() {
        for patience in [0, 1, 2, 5, 100] {
            let (mut product, mut picks) = (Product::new(3), Vec::new());
            for lengths in [[1, 1, 1], [2, 1, 3], [2, 2, 3], [4, 2, 3]] {
                picks.extend(std::iter::from_fn(|| product.next(&lengths)).take(patience));
            }
            picks.extend(std::iter::from_fn(|| product.next(&[4, 2, 3])));
            assert!(picks.iter().all(|pick| pick[0] < 4 && pick[1] < 2 && pick[2] < 3));
            assert_eq!((picks.len(), picks.iter().collect::<BTreeSet<_>>().len()), (24, 24));
        }
    }
}
