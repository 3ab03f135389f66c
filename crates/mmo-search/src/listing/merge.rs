//! Puts the evidence of a search's parts together: its windows, or its slices.

use super::evidence::{Candidate, Evidence};
use super::family::Family;
use super::place::{are_level, remoteness};

/// Families of two searches are one if they come within so many times a candidate's reach.
const NEXT: f64 = 2.0;

impl Evidence {
    /// Adds that of another part of the same search, in the same coordinates.
    /// Where this one `has_say`, the other's candidates only add their hits, and show which families
    /// go on in both.
    pub(crate) fn merge(&mut self, mut other: Self, has_say: impl Fn(&Candidate) -> bool) {
        let taken = self.candidates.iter().filter_map(|it| Some(it.family?.number + 1)).max();
        let families = other.candidates.iter_mut().filter_map(|it| it.family.as_mut());
        families.for_each(|family| family.number += taken.unwrap_or(0));
        let mut links: Vec<[Family; 2]> = Vec::new();
        for theirs in other.candidates.iter().filter(|it| it.family.is_some()) {
            let is_next = |it: &&Candidate| {
                are_level(&it.site, &theirs.site) && remoteness(&it.x, theirs, &[]) < NEXT
            };
            let next = self
                .candidates
                .iter()
                .filter(is_next)
                .filter_map(|it| it.family.zip(theirs.family));
            links.extend(next.map(<[Family; 2]>::from));
        }
        for theirs in other.candidates.iter().filter(|it| has_say(it)) {
            let near = self.candidates.iter_mut().map(|it| (remoteness(&it.x, theirs, &[]), it));
            if let Some((_, same)) = near.filter(|it| it.0 < 1.0).min_by(|a, b| a.0.total_cmp(&b.0))
            {
                same.site.history.hits += theirs.site.history.hits;
            }
        }
        self.candidates.extend(other.candidates.into_iter().filter(|it| !has_say(it)));
        while let Some([kept, lost]) = links.pop() {
            let all = self.candidates.iter_mut().filter_map(|it| it.family.as_mut());
            all.chain(links.iter_mut().flatten())
                .filter(|it| **it == lost)
                .for_each(|it| *it = kept);
            links.retain(|[a, b]| a != b);
        }
        let records = self.record.take().into_iter().chain(other.record);
        self.record = records.min_by(|a, b| a.site.value.total_cmp(&b.site.value));
        self.nearest_miss = self.nearest_miss.take().or(other.nearest_miss);
        self.may_lack_some |= other.may_lack_some;
        self.has_overflowed |= other.has_overflowed;
        self.is_noisy |= other.is_noisy;
        self.are_derivatives_wrong |= other.are_derivatives_wrong;
        self.residuals = self.residuals.max(other.residuals);
    }
}
