//! Enters the end of a descent in the archive, as a new site or as one that is already there. It
//! makes the hill-valley tests that [`listing`](crate::listing) asks for.

use mmo_descent::{Compass, Told};
use niching::{BasinTest, Entry, Verdict, distance};
use serde::{Deserialize, Serialize};

use super::{Address, Archive};
use crate::listing::{
    Confirmation, Convergence, History, Site, agree, are_level, least_hill, resolution,
};

/// In a continuum, points this share of the box apart are listed apart, even with no hill between.
pub(crate) const CONTINUUM_SPACING: f64 = 0.03;

/// Under noise, a place is evaluated until its values above the ceiling lead those below it by the
/// first number, or trail them by the second: Wald's sequential test (1945), on signs.
const LEAD: (i32, i32) = (7, -2);

/// What became of a descent's end.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Settled {
    /// It is a site of its own, or it has taken a far higher one's place.
    New,
    /// It is in the basin of a site that was known.
    Known,
    /// Like `Known`, but at the site's own level and far from it.
    Level,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Settling {
    /// The end, and once it is over, the site that it belongs to.
    pub(crate) x: Vec<f64>,
    pub(crate) site: Site,
    /// The sites that it has been compared with. The last may still be under test.
    compared: Vec<Vec<f64>>,
    test: Option<BasinTest>,
    /// Under noise, how many more of the values at this place have shown a hill than not.
    lead: i32,
    /// The higher sites in its basin. They stay until it is over, as a run may end at any time.
    beaten: Vec<Vec<f64>>,
    was_sought: bool,
}

impl Settling {
    pub(crate) fn new(mut x: Vec<f64>, site: Site, archive: &Archive) -> Self {
        archive.periods().wrap(&mut x);
        Self {
            x,
            site,
            compared: Vec::new(),
            test: None,
            lead: 0,
            beaten: Vec::new(),
            was_sought: false,
        }
    }

    /// Takes the last point, if there was one, and its `raw` value. Then asks for a point, or is done.
    pub(crate) fn advance(
        &mut self,
        told: Option<Told>,
        raw: &[f64],
        archive: &mut Archive,
        next: &mut Vec<f64>,
    ) -> Option<Settled> {
        let verdict = told.and_then(|told| self.take(told, raw[0], archive));
        let settled = self.compare(verdict, archive, next)?;
        for x in &self.beaten {
            if let Some(address) = archive.find(x) {
                archive.remove(address);
            }
        }
        if settled == Settled::New {
            archive.insert(self.x.clone(), self.site.clone());
        }
        Some(if settled == Settled::New && self.was_sought { Settled::Known } else { settled })
    }

    fn take(&mut self, told: Told, raw: f64, archive: &Archive) -> Option<Verdict> {
        let (test, rival, mut value) = (self.test.as_mut()?, self.compared.last()?, told.values[0]);
        if let Some(contact) = &self.site.contact {
            let ends = [&self.x, rival].map(|end| archive.distance(end, told.points));
            value = contact.on_the_way(value, raw, told.details(0), ends);
        }
        if self.site.estimate.is_some() {
            if archive.merit.is_constrained() {
                value = archive.penalised(raw, told.details(0));
            }
            self.lead += if test.clone().tell(value) == Some(Verdict::Different) { 1 } else { -1 };
            if (LEAD.1 + 1..LEAD.0).contains(&self.lead) {
                return None;
            }
            self.lead = 0;
        }
        test.tell(value)
    }

    /// Tests it against one rival after another. It is `New` once none is left.
    fn compare(
        &mut self,
        mut verdict: Option<Verdict>,
        archive: &mut Archive,
        next: &mut Vec<f64>,
    ) -> Option<Settled> {
        loop {
            if let Some(verdict) = verdict.take() {
                self.test = None;
                let twin = self.compared.last().filter(|_| verdict == Verdict::Same);
                let twin = twin.and_then(|x| archive.find(x));
                if let Some(settled) = twin.and_then(|twin| self.merge(twin, false, archive)) {
                    return Some(settled);
                }
            }
            if let Some(test) = &self.test {
                next.extend(test.ask());
                return None;
            }
            if let Some(copy) = self.copy(archive) {
                match self.merge(copy, true, archive) {
                    None => continue,
                    settled => return settled,
                }
            }
            // Other descents may have ended meanwhile, so the neighbours are looked up anew each time.
            let Some(rival) = self.rival(archive).map(|address| archive.get(address)) else {
                return Some(Settled::New);
            };
            self.compared.push(rival.x.clone());
            let image = archive.periods().image(&rival.x, &self.x);
            let away = distance(&self.x, &image);
            // A fit's jitter may have shown at only one of its ends.
            let blur = |site: &Site| site.sensitivity.as_ref().map_or(0.0, |_| site.rounding.blur);
            let is_blurred = are_level(&self.site, &rival.data)
                && away < blur(&self.site).max(blur(&rival.data));
            if is_blurred || away < resolution(&self.site, &rival.data, archive.typical) {
                verdict = Some(Verdict::Same);
            } else {
                let (ours, theirs) =
                    ((&self.x[..], self.site.value), (&image[..], rival.data.value));
                self.test = Some(BasinTest::hill_valley(
                    ours,
                    theirs,
                    least_hill(&self.site, &rival.data, away).max(archive.level.rounding.hill),
                ));
            }
        }
    }

    /// A site that it is a copy of, and hasn't beaten.
    fn copy(&self, archive: &Archive) -> Option<Address> {
        self.site.print.as_ref()?;
        archive.position(|Entry { x, data: site, .. }| {
            archive.are_copies((&self.x, &self.site), (x, site))
                && !self.beaten.iter().any(|it| it == x)
        })
    }

    /// The nearest site of either kind that it hasn't beaten, unless that has been compared.
    fn rival(&self, archive: &Archive) -> Option<Address> {
        [true, false].into_iter().find_map(|is_sought| {
            let sites = archive.sites(is_sought);
            let (index, distance) =
                sites.by_distance(&self.x).find(|&(i, _)| !self.beaten.contains(&sites[i].x))?;
            let is_apart = archive.is_continuum
                && distance > CONTINUUM_SPACING
                && archive.level.is_global(&self.site)
                && archive.level.is_global(&sites[index].data);
            (!is_apart && !self.compared.contains(&sites[index].x))
                .then_some(Address { is_sought, index })
        })
    }

    /// Keeps the better of two points in one basin, or of two copies. If that is ours, settling goes on.
    fn merge(&mut self, twin: Address, is_copy: bool, archive: &mut Archive) -> Option<Settled> {
        let (x, theirs) = (archive.get(twin).x.clone(), archive.get(twin).data.clone());
        let away = if is_copy { 0.0 } else { archive.distance(&x, &self.x) };
        let is_level = are_level(&self.site, &theirs);
        let has_returned =
            agree(&self.site, &theirs) && away < Compass::STEP && theirs.has_converged();
        let is_theirs_better = match (theirs.estimate, self.site.estimate) {
            // To keep the lower of two estimates would be to keep the luckier.
            (Some(theirs), Some(ours)) if is_level || away < self.site.spread => {
                theirs.effort >= ours.effort
            }
            _ if is_copy && agree(&self.site, &theirs) && !archive.needs_polish(&theirs) => true,
            _ => {
                theirs.value <= self.site.value
                    || (is_level
                        && away > CONTINUUM_SPACING
                        && self.site.value >= archive.level.best)
            }
        };
        if is_theirs_better {
            let mut kept = theirs;
            if is_level && self.site.has_converged() {
                absorb(&mut kept, &self.site, has_returned);
                archive.update(twin, kept);
            }
            self.x = x;
            let is_far = twin.is_sought && is_level && away > CONTINUUM_SPACING;
            return Some(if is_far { Settled::Level } else { Settled::Known });
        }
        let found_at = self.site.history.found_at;
        self.site.history = theirs.history;
        self.site.history.leaps /= 2;
        let was_there = twin.is_sought && !theirs.is_rough() && (is_level || away < Compass::STEP);
        // Under noise a site drops out and comes back, which is no find.
        if was_there || (theirs.estimate.is_some() && away < CONTINUUM_SPACING) {
            self.was_sought = true;
        } else {
            self.site.history = History { found_at, hits: 0, descents: 0, ..self.site.history };
        }
        if is_level && theirs.has_converged() {
            absorb(&mut self.site, &theirs, has_returned);
        }
        self.beaten.push(x);
        None
    }
}

/// Adds to a site what another converged descent has shown of the same minimum.
fn absorb(site: &mut Site, other: &Site, has_returned: bool) {
    if site.estimate.is_some() {
        return;
    }
    if site.is_rough() || other.convergence == Convergence::Exhausted {
        (site.convergence, site.rise) = (other.convergence, other.rise);
        site.range = site.range.min(other.range);
    }
    let both = site.sensitivity.as_ref().zip(other.sensitivity.as_ref());
    if site.sensitivity.is_none() || both.is_some_and(|(own, other)| other.is_surer_than(own)) {
        site.sensitivity.clone_from(&other.sensitivity);
    }
    if site.contact.is_none() {
        site.contact.clone_from(&other.contact);
    }
    site.is_smooth |= other.is_smooth;
    site.rounding.widen(other.rounding);
    site.confirmation = match (site.confirmation, other.confirmation) {
        (Confirmation::Slid, _) | (_, Confirmation::Slid) => Confirmation::Slid,
        (_, Confirmation::Returned) => Confirmation::Returned,
        _ if has_returned => Confirmation::Returned,
        (own, _) => own,
    };
}
