//! Enters the end of a descent in the archive, as a new site or as one that is already there.

use niching::{BasinTest, Verdict, distance};
use serde::{Deserialize, Serialize};

use crate::allmin::archive::scale::HAIR;
use crate::allmin::archive::{Address, Archive, Site};

/// In a continuum, points this share of the box apart are listed apart, even with no hill between.
const CONTINUUM_SPACING: f64 = 0.03;

/// What became of a descent's end.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Settled {
    /// It is a site of its own, or it has lifted a local site to a global one.
    New,
    /// It is in the basin of a site that was known.
    Known,
    /// Like `Known`, but at the site's own level and far from it.
    Level,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Settling {
    x: Vec<f64>,
    site: Site,
    /// The sites that it has been compared with. The last may still be under test.
    compared: Vec<Vec<f64>>,
    test: Option<BasinTest>,
    /// The higher sites in its basin. They stay until it is over, as a run may end at any time.
    beaten: Vec<Vec<f64>>,
    has_replaced_global: bool,
}

impl Settling {
    pub(crate) fn new(x: Vec<f64>, site: Site) -> Self {
        let (compared, beaten) = (Vec::new(), Vec::new());
        Self { x, site, compared, test: None, beaten, has_replaced_global: false }
    }

    /// Takes the value of the last point, if there was one. Then asks for a point, or is done.
    pub(crate) fn advance(
        &mut self,
        value: Option<f64>,
        archive: &mut Archive,
        next: &mut Vec<f64>,
    ) -> Option<Settled> {
        let settled = self.compare(value, archive, next)?;
        for x in &self.beaten {
            if let Some(address) = archive.find(x) {
                archive.remove(address);
            }
        }
        if settled == Settled::New {
            archive.insert(std::mem::take(&mut self.x), self.site.clone());
            if self.has_replaced_global {
                return Some(Settled::Known);
            }
        }
        Some(settled)
    }

    /// Tests it against one rival after another. It is `New` once none is left.
    fn compare(
        &mut self,
        value: Option<f64>,
        archive: &mut Archive,
        next: &mut Vec<f64>,
    ) -> Option<Settled> {
        if let Some(verdict) =
            self.test.as_mut().zip(value).and_then(|(test, value)| test.tell(value))
        {
            self.test = None;
            let twin = self
                .compared
                .last()
                .and_then(|x| archive.find(x))
                .filter(|_| verdict == Verdict::Same);
            if let Some(settled) = twin.and_then(|twin| self.merge(twin, archive)) {
                return Some(settled);
            }
        }
        // Other descents may have ended meanwhile, so the neighbours are looked up anew each time.
        if self.test.is_none() {
            let Some(address) = self.rival(archive) else {
                return Some(Settled::New);
            };
            let rival = archive.get(address);
            // A test over so short a way would see only rounding.
            if distance(&self.x, &rival.x) < HAIR {
                return self.merge(address, archive).or_else(|| self.compare(None, archive, next));
            }
            let (ours, theirs) = ((&self.x[..], self.site.value), (&rival.x[..], rival.data.value));
            self.test = Some(BasinTest::hill_valley(
                ours,
                theirs,
                archive.scale.margin(ours.1.max(theirs.1)),
            ));
            self.compared.push(rival.x.clone());
        }
        next.extend(self.test.iter().flat_map(BasinTest::ask));
        None
    }

    /// The nearest global or local site that it hasn't beaten, unless that has been compared.
    fn rival(&self, archive: &Archive) -> Option<Address> {
        [true, false].into_iter().find_map(|is_global| {
            let sites = archive.archive(is_global);
            let (index, distance) =
                sites.by_distance(&self.x).find(|&(i, _)| !self.beaten.contains(&sites[i].x))?;
            let address = Address { is_global, index };
            let is_apart = is_global
                && archive.is_continuum
                && archive.scale.is_global(self.site.value)
                && distance > CONTINUUM_SPACING;
            (!is_apart && !self.compared.contains(&archive.get(address).x)).then_some(address)
        })
    }

    /// Keeps the better of two points in one basin. If that is ours, settling goes on.
    fn merge(&mut self, twin: Address, archive: &mut Archive) -> Option<Settled> {
        let theirs = archive.get(twin);
        let is_level = twin.is_global
            && (theirs.data.value - self.site.value).abs() <= archive.scale.tolerance();
        if is_level
            && distance(&theirs.x, &self.x) > CONTINUUM_SPACING
            && self.site.value >= archive.scale.best
        {
            return Some(Settled::Level);
        }
        if theirs.data.value <= self.site.value {
            let site = archive.site_mut(twin);
            site.precision =
                site.precision.min(self.site.precision.max(self.site.value - site.value));
            return Some(Settled::Known);
        }
        self.beaten.push(theirs.x.clone());
        let old = &theirs.data;
        if is_level {
            (self.has_replaced_global, self.site.found_at) = (true, old.found_at);
        }
        (self.site.wasted, self.site.failures, self.site.leaps) =
            (old.wasted, old.failures, old.leaps / 2);
        None
    }
}
