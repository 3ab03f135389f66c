//! What is known so far: where descents have ended, sorted into global and local.

pub(crate) mod scale;
pub(crate) mod settle;

use niching::{Entry, distance, spread_out};
use serde::{Deserialize, Serialize};

use crate::allmin::archive::scale::Scale;
use crate::method::Findings;
use crate::{Minimum, Warning};

/// When there are this many local sites, the worse half is dropped, so memory stays flat.
const MAX_LOCAL: usize = 1_000;

/// How many points stand for a continuum of minima.
const CONTINUUM_SAMPLE: usize = 50;

/// A minimum that was found in this last share of the run suggests that there are more.
const LATE: f64 = 0.5;

/// The warning also stands until known minima have been met again this often since the last find.
const LEAST_REPEATS: u64 = 5;

/// A best point that no test has placed is taken for a site's own within this share of the box.
const STRAY: f64 = 0.01;

/// A site is rough if its descent stopped this many times short of the precision, or sooner where
/// so much could be a hill.
const ROUGHNESS: f64 = 100.0;

/// Where a descent ended.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Site {
    pub(crate) value: f64,
    /// The precision that the descent reached, or was asked for if it could go no further.
    pub(crate) precision: f64,
    /// The length of its last steps.
    pub(crate) spread: f64,
    /// Whether it saw nothing but one value.
    pub(crate) is_plateau: bool,
    pub(crate) found_at: u64,
    /// The evaluations spent on deepening it in vain, and the number of such tries.
    pub(crate) wasted: u64,
    pub(crate) failures: u32,
    /// How often leaps have set out from it.
    pub(crate) leaps: u32,
}

impl Site {
    pub(crate) fn new(value: f64, precision: f64, spread: f64, found_at: u64) -> Self {
        Self {
            value,
            precision,
            spread,
            is_plateau: false,
            found_at,
            wasted: 0,
            failures: 0,
            leaps: 0,
        }
    }
}

/// A site's archive and its index there. It holds until the archive changes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Address {
    pub(crate) is_global: bool,
    pub(crate) index: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Archive {
    pub(crate) dim: usize,
    pub(crate) scale: Scale,
    pub(crate) global: niching::Archive<Site>,
    pub(crate) local: niching::Archive<Site>,
    /// Whether the global minima are known not to be isolated.
    pub(crate) is_continuum: bool,
    /// When the last new global minimum was found.
    pub(crate) last_find: u64,
    /// The attempts since then that came to a known one.
    pub(crate) repeats: u64,
}

impl Archive {
    pub(crate) fn new(dim: usize, scale: Scale) -> Self {
        Self {
            dim,
            scale,
            global: niching::Archive::new(dim),
            local: niching::Archive::new(dim),
            is_continuum: false,
            last_find: 0,
            repeats: 0,
        }
    }

    /// The mean distance between two points of the box, roughly.
    pub(crate) fn size(&self) -> f64 {
        (self.dim as f64 / 6.0).sqrt()
    }

    pub(crate) fn archive(&self, is_global: bool) -> &niching::Archive<Site> {
        if is_global { &self.global } else { &self.local }
    }

    fn archive_mut(&mut self, is_global: bool) -> &mut niching::Archive<Site> {
        if is_global { &mut self.global } else { &mut self.local }
    }

    pub(crate) fn get(&self, address: Address) -> &Entry<Site> {
        &self.archive(address.is_global)[address.index]
    }

    pub(crate) fn site_mut(&mut self, address: Address) -> &mut Site {
        self.archive_mut(address.is_global).data_mut(address.index)
    }

    /// The site at exactly `x`, if it is still there.
    pub(crate) fn find(&self, x: &[f64]) -> Option<Address> {
        [true, false].into_iter().find_map(|is_global| {
            let (index, distance) = self.archive(is_global).nearest(x)?;
            (distance == 0.0).then_some(Address { is_global, index })
        })
    }

    /// The distance from `x` to the nearest global site, but at most the size of the box.
    pub(crate) fn clearance(&self, x: &[f64]) -> f64 {
        self.global.nearest(x).map_or(self.size(), |(_, distance)| distance.min(self.size()))
    }

    /// The same for the nearest site of either kind.
    pub(crate) fn vacancy(&self, x: &[f64]) -> f64 {
        self.local.nearest(x).map_or(self.size(), |(_, distance)| distance).min(self.clearance(x))
    }

    pub(crate) fn remove(&mut self, address: Address) {
        self.archive_mut(address.is_global).remove(address.index);
    }

    pub(crate) fn insert(&mut self, x: Vec<f64>, site: Site) {
        let is_record = site.value < self.scale.best;
        self.scale.best = self.scale.best.min(site.value);
        if self.scale.is_global(site.value) {
            self.last_find = self.last_find.max(site.found_at);
            self.global.insert(x, site);
        } else if !site.is_plateau {
            self.local.insert(x, site);
        }
        if is_record {
            self.reclassify();
        }
        self.prune();
    }

    /// Moves sites between the archives after the best value or the tolerance has changed.
    pub(crate) fn reclassify(&mut self) {
        let fallen = self.global.retain(|_, entry| self.scale.is_global(entry.data.value));
        let risen = self.local.retain(|_, entry| !self.scale.is_global(entry.data.value));
        self.is_continuum &= self.global.entries().len() > fallen.len();
        for Entry { x, data, .. } in fallen.into_iter().chain(risen) {
            self.insert(x, data);
        }
    }

    fn prune(&mut self) {
        if self.local.entries().len() >= MAX_LOCAL {
            let mut values: Vec<f64> =
                self.local.entries().iter().map(|entry| entry.data.value).collect();
            let median = *values.select_nth_unstable_by(MAX_LOCAL / 2, f64::total_cmp).1;
            self.local.retain(|_, entry| entry.data.value < median);
        }
        if self.is_continuum && self.global.entries().len() >= 2 * CONTINUUM_SAMPLE {
            let points: Vec<&[f64]> =
                self.global.entries().iter().map(|entry| &entry.x[..]).collect();
            let sample = spread_out(&points, CONTINUUM_SAMPLE);
            self.global.retain(|index, entry| {
                sample.contains(&index) || entry.data.value == self.scale.best
            });
        }
    }

    /// Whether more descending could still improve a site by an amount that matters.
    pub(crate) fn is_rough(&self, site: &Site) -> bool {
        let precision = self.scale.precision(site.value);
        site.precision > self.scale.margin(site.value).clamp(precision, ROUGHNESS * precision)
    }

    pub(crate) fn findings(&self, best: Minimum, now: u64) -> Findings {
        let mut scale = self.scale.clone();
        scale.best = best.value;
        let sites = self.global.entries().iter().chain(self.local.entries());
        let (global, local): (Vec<_>, Vec<_>) =
            sites.partition(|entry| scale.is_global(entry.data.value));
        let minimum = |entry: &Entry<Site>| {
            let Site { value, found_at, .. } = entry.data;
            Minimum::new(entry.x.clone(), value, found_at)
        };
        let mut minima: Vec<Minimum> = global.into_iter().map(minimum).collect();
        let confirmed =
            local.into_iter().filter(|entry| !self.is_rough(&entry.data) && !entry.data.is_plateau);
        let is_settled = !minima.is_empty()
            && self.repeats >= LEAST_REPEATS
            && self.last_find as f64 <= LATE * now as f64;

        // The best point may belong to no site: a probe hit it, or its descent is still under way.
        if minima.iter().all(|minimum| minimum.value > best.value) {
            let from_best = |minimum: &Minimum| distance(&minimum.x, &best.x);
            let nearest = minima.iter_mut().min_by(|a, b| from_best(a).total_cmp(&from_best(b)));
            match nearest.filter(|nearest| from_best(nearest) < STRAY * self.size()) {
                Some(nearest) => *nearest = Minimum { found_at: nearest.found_at, ..best },
                None => minima.push(best),
            }
        }
        if self.is_continuum {
            minima.sort_by(|a, b| a.value.total_cmp(&b.value));
            let points: Vec<&[f64]> = minima.iter().map(|minimum| &minimum.x[..]).collect();
            minima = spread_out(&points, CONTINUUM_SAMPLE)
                .into_iter()
                .map(|i| minima[i].clone())
                .collect();
        }

        let warnings = [
            (Warning::StillFinding, !is_settled && !self.is_continuum),
            (Warning::NotIsolated, self.is_continuum),
            (Warning::Noisy, scale.noise > 0.0),
        ];
        Findings {
            minima,
            local_minima: confirmed.map(minimum).collect(),
            tolerance: scale.tolerance(),
            warnings: warnings
                .into_iter()
                .filter_map(|(warning, holds)| holds.then_some(warning))
                .collect(),
        }
    }
}
