//! What the archive hands to the judge.

use niching::Entry;

use super::Archive;
use crate::listing::{Candidate, Confirmation, Evidence, Family, Site};
use crate::method::Sample;

/// A point that no test has placed is a site's own within this share of its gap.
const REACH: f64 = 0.03;

impl Archive {
    /// `lowest` is the lowest point that was seen, feasible or not.
    pub(crate) fn evidence(&self, lowest: Sample, now: u64) -> Evidence {
        let feasibility = &self.merit.feasibility;
        let record =
            if self.merit.is_constrained() { feasibility.best.clone() } else { Some(lowest) };
        let ends = self.entries().filter(|it| !it.data.is_rough() && !self.is_ceded(&it.x));
        let isolated = ends.filter(|it| !self.is_in_continuum(&it.data));
        let mut candidates: Vec<Candidate> = isolated.map(|it| self.candidate(it, None)).collect();
        for continuum in self.continua() {
            let first =
                candidates.iter().filter_map(|it| Some(it.family?.number + 1)).max().unwrap_or(0);
            for (entry, family) in continuum.sites.into_iter().zip(continuum.families) {
                let family = Family { number: first + family.number, ..family };
                // A point that was ceded shows only which of the other search's families this goes on as.
                if family.dimension > 0 || !self.is_ceded(&entry.x) {
                    candidates
                        .push(self.candidate(entry, Some(family).filter(|it| it.dimension > 0)));
                }
            }
        }
        Evidence {
            candidates,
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

    fn candidate(&self, entry: &Entry<Site>, family: Option<Family>) -> Candidate {
        let mut site = entry.data.clone();
        site.confirmation = match site.confirmation {
            _ if family.is_some() => Confirmation::Slid,
            // Nothing in this box is lower, whatever another may hold.
            Confirmation::Pending(_) if self.level.may_tie(&site) => Confirmation::Returned,
            confirmation => confirmation,
        };
        site.print.iter_mut().for_each(|print| print.keep_from(entry.gap));
        let reach = REACH * if self.is_continuum { self.size() } else { self.gap(entry) };
        Candidate { family, ..Candidate::new(entry.x.clone(), reach, site) }
    }
}
