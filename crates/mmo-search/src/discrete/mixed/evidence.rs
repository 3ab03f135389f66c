//! Gathers the evidence of the slices, and says whether a combination may be missing.

use cmaes_core::Backend;

use super::Mixed;
use super::pool::CHALLENGERS;
use super::slice::Slice;
use crate::discrete::explorer::Assurance;
use crate::discrete::grid::{Key, key};
use crate::discrete::score::Score;
use crate::listing::{Candidate, Contact, Evidence};
use crate::method::Sample;

impl<B: Backend + Clone> Mixed<B> {
    pub(super) fn may_stop(&self) -> bool {
        let (leaders, others): (Vec<_>, Vec<_>) =
            self.pool.slices.iter().partition(|slice| self.pool.leads(&slice.standing));
        let challengers = if self.options.local { others.len() } else { CHALLENGERS };
        let is_searched =
            |slice: &Slice<B>| slice.has_ended() || slice.spent >= self.pool.slices[0].spent;
        leaders.iter().all(|slice| self.pool.has_ended(slice))
            && others.iter().take(challengers).all(|slice| is_searched(slice))
            && self.has_every_combination(self.now, Assurance::STRONG)
    }

    /// Whether no combination with a minimum that is sought seems to be missing.
    fn has_every_combination(&self, now: u64, needed: Assurance) -> bool {
        let keys: Vec<Key> = self.pool.leaders().map(|slice| key(&slice.cells)).collect();
        let length = now as f64 / self.last_find as f64;
        let mut contenders = self.pool.slices.iter().take(keys.len() + CHALLENGERS);
        match self.pool.leaders().next_back() {
            None => false,
            _ if !contenders.all(|slice| self.pool.is_searched(slice)) => false,
            _ if self.options.local && self.pool.dropped < Score::FAILED => false,
            _ if self.explorer.is_exhausted() => length >= needed.length,
            _ if self.options.local => false,
            Some(last) => {
                self.explorer.has_surrounded(last.standing.score)
                    && self.explorer.census.supports(&keys, length, needed)
            }
        }
    }

    /// `lowest` is the lowest point that was seen, feasible or not.
    pub(super) fn gather(&self, lowest: Sample, now: u64) -> Evidence {
        let mut all =
            Evidence { has_constraints: self.gauge.has_constraints(), ..Evidence::default() };
        self.pool.slices.iter().for_each(|slice| all.merge(self.lift(slice, now), |_| false));
        all.may_lack_some |= !self.has_every_combination(now, Assurance::FAIR);
        all.may_lack_some &= !self.has_stopped;
        all.has_overflowed = self.pool.has_dropped_a_leader();
        all.record = match &self.record {
            _ if !self.gauge.has_constraints() => lowest.into_record(),
            Some((score, sample, details)) if score.is_feasible() => {
                let mut record = sample.clone().into_record();
                let contact = Contact::if_any(self.gauge.active(details));
                record.iter_mut().for_each(|it| it.site.contact.clone_from(&contact));
                record
            }
            Some((_, sample, details)) => {
                all.nearest_miss = all.nearest_miss.or(self.gauge.violation(&sample.x, details));
                None
            }
            None => None,
        };
        all
    }

    /// A slice's evidence, in the terms of the whole search.
    fn lift(&self, slice: &Slice<B>, now: u64) -> Evidence {
        let (grid, mut evidence) = (&self.explorer.grid, slice.evidence());
        let is_wanted = self.options.local && slice.standing.score.is_feasible();
        evidence.may_lack_some &= is_wanted || self.pool.leads(&slice.standing);
        // Above the best, a slice's minimum is one of the whole only if no neighbour is lower.
        evidence.candidates.retain(|Candidate { site, .. }| {
            self.pool.contends(site) || slice.polled.get(&site.history.found_at) == Some(&true)
        });
        let slopes: Vec<_> =
            grid.reals.iter().enumerate().map(|(k, &axis)| (k, axis, 1.0)).collect();
        for it in evidence.points_mut() {
            it.embed(grid.point(&slice.cells, &it.x), &slopes);
            let found_at = &mut it.site.history.found_at;
            *found_at = slice.marks.overall(*found_at, (slice.spent, now));
        }
        evidence
            .nearest_miss
            .iter_mut()
            .for_each(|miss| miss.x = grid.point(&slice.cells, &miss.x));
        evidence
    }
}
