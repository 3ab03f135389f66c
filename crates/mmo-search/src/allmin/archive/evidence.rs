//! What the archive hands to the judge.

use niching::Entry;

use super::Archive;
use crate::listing::{Candidate, Confirmation, Evidence, Site};
use crate::method::Sample;

/// A point that no test has placed is a site's own within this share of its gap.
const REACH: f64 = 0.03;

/// Where it takes steps this long to see any rise above the noise, a minimum's place isn't fixed.
const UNFIXED: f64 = 0.25;

impl Archive {
    /// `lowest` is the lowest point that was seen, feasible or not.
    pub(crate) fn evidence(&self, lowest: Sample, now: u64) -> Evidence {
        let feasibility = &self.merit.feasibility;
        let record =
            if self.merit.is_constrained() { feasibility.best.clone() } else { Some(lowest) };
        let ends =
            self.entries().filter(|entry| !entry.data.is_rough() && !self.is_ceded(&entry.x));
        Evidence {
            candidates: ends.map(|entry| self.candidate(entry)).collect(),
            record: record.and_then(Sample::into_record),
            nearest_miss: feasibility.nearest_miss.as_ref().map(|(_, miss)| miss.clone()),
            may_lack_some: !self.seems_complete(now),
            has_constraints: self.merit.is_constrained(),
            is_noisy: self.is_noisy,
            are_derivatives_wrong: self.merit.nature.are_derivatives_wrong,
            residuals: self.merit.nature.residuals,
            ..Evidence::default()
        }
    }

    fn candidate(&self, entry: &Entry<Site>) -> Candidate {
        let site = &entry.data;
        let is_unfixed = site.estimate.is_some_and(|it| it.effort > 1) && site.spread > UNFIXED;
        let confirmation = match site.confirmation {
            _ if is_unfixed || (self.is_continuum && self.level.is_global(site)) => {
                Confirmation::Slid
            }
            // Nothing in this box is lower, whatever another may hold.
            Confirmation::Pending(_) if self.level.may_tie(site) => Confirmation::Returned,
            confirmation => confirmation,
        };
        let reach = REACH * if self.is_continuum { self.size() } else { self.gap(entry) };
        Candidate::new(entry.x.clone(), reach, Site { confirmation, ..site.clone() })
    }
}
