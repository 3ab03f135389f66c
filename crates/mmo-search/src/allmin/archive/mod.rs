//! What is known so far: where descents have ended.
//!
//! [`identity`] enters them, [`census`] says how complete they are, and [`evidence`] hands them on.

mod census;
mod continua;
mod copies;
mod evidence;
pub(crate) mod identity;
mod recall;

use mmo_descent::Details;
use niching::{Entry, Periods, spread_out};
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

pub(crate) use self::census::Census;
use super::merit::Merit;
use crate::listing::{
    Atlas, Confirmation, Convergence, FAMILY_SAMPLE, Level, Site, agree, needs_polish,
};
use crate::method::{Region, contains};
use crate::problem::{Axis, Sameness, Space};
use crate::{FAILED, Goal, Options, Rng};

/// When so many sites aren't sought, the worse half is dropped, so memory stays flat.
const MAX_OTHERS: usize = 1_000;

/// When local minima are sought, those past this many are treated as if they weren't.
const MAX_SOUGHT: usize = 100_000;

/// Noise below this share of the values, as from a sum in another order, counts as rounding.
const NEGLIGIBLE_NOISE: f64 = 1e-10;

/// The penalty for missing a constraint, in typical heights, where the noise is as high as those.
const PENALTY: f64 = 10.0;

/// So many descents may look for a vertex before any has found one.
const VERTEX_CREDIT: u32 = 3;

type Sites = niching::Archive<Site>;

/// A site's list and its index there. It holds until the archive changes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Address {
    pub(crate) is_sought: bool,
    pub(crate) index: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Archive {
    pub(crate) dim: usize,
    /// The count of evaluations.
    pub(crate) now: u64,
    /// The user's variables, of which the sites' places are the unit box.
    pub(crate) space: Space,
    pub(crate) sameness: Sameness,
    /// Whether the user wants every local minimum too.
    pub(crate) seeks_local: bool,
    pub(crate) merit: Merit,
    pub(crate) level: Level,
    /// The median value of a uniform sample. It only sizes finite differences.
    pub(crate) typical: f64,
    /// The curvatures along the axes at the best minimum. They only scale first steps.
    pub(crate) curvatures: Vec<f64>,
    /// The sites that the user wants, which new descents keep away from, and all others.
    pub(crate) sought: Sites,
    pub(crate) others: Sites,
    pub(crate) census: Census,
    /// Whether the global minima are known not to be isolated.
    pub(crate) is_continuum: bool,
    /// Whether the function seems to be a sum over groups of variables.
    pub(crate) is_sum: bool,
    /// A site of each continuum that was found, whose level gives its other points away.
    families: Vec<Site>,
    /// What is known of the shape of those at each level, with a site there.
    atlases: Vec<(Site, Atlas)>,
    /// Whether one point has given two values.
    pub(crate) is_noisy: bool,
    /// By about how much, if that is more than rounding. Every site then has an estimate.
    pub(crate) noise: f64,
    /// How many ladders have looked for jitter.
    pub(crate) ladders: u32,
    /// How many more descents may look for a vertex in vain. Each that finds one earns another.
    pub(crate) vertices: u32,
    /// The regions that other searches have taken over, and whose sites are copies of theirs.
    pub(crate) ceded: Vec<Region>,
    /// The regions that a proof has left undecided, if there was one.
    pub(crate) focus: Vec<Region>,
}

impl Archive {
    pub(crate) fn new(space: &Space, options: &Options) -> Self {
        let (dim, axes) = (space.free(), space.axes());
        let periods = Periods::new((0..dim).filter(|&axis| axes[axis] == Axis::Periodic).collect());
        Self {
            dim,
            now: 0,
            space: space.clone(),
            sameness: options.sameness.clone(),
            seeks_local: options.local,
            merit: Merit::new(options.goal),
            level: Level::new(options),
            typical: FAILED,
            curvatures: Vec::new(),
            sought: Sites::with_periods(dim, periods.clone()),
            others: Sites::with_periods(dim, periods),
            census: Census::default(),
            is_continuum: false,
            is_sum: false,
            families: Vec::new(),
            atlases: Vec::new(),
            is_noisy: false,
            noise: 0.0,
            ladders: 0,
            vertices: VERTEX_CREDIT,
            ceded: Vec::new(),
            focus: Vec::new(),
        }
    }

    /// The mean distance between two points of the box, roughly.
    pub(crate) fn size(&self) -> f64 {
        (self.dim as f64 / 6.0).sqrt()
    }

    /// A uniform start in the box, or in one of the regions that are still of interest.
    pub(crate) fn anywhere(&self, rng: &mut Rng) -> Vec<f64> {
        let mut x = self.space.anywhere(rng);
        for (x, (low, high)) in x.iter_mut().zip(self.focus.choose(rng).into_iter().flatten()) {
            *x = (low + *x * (high - low)).clamp(0.0, 1.0);
        }
        x
    }

    /// Whether there is neither noise nor a constraint. Those have solvers of their own.
    pub(crate) fn is_plain(&self) -> bool {
        self.noise == 0.0 && !self.merit.is_constrained()
    }

    /// What a point counts as under both noise and constraints. The penalty is so steep that
    /// what can be gained outside is lost in the noise, and no steeper, as a narrow valley slows a
    /// descent.
    pub(crate) fn penalised(&self, raw: f64, details: &Details) -> f64 {
        let feasibility = &self.merit.feasibility;
        let lowest = feasibility.best.as_ref().map_or(self.level.best, |best| best.value);
        let height = self.noise + (self.typical - if lowest < FAILED { lowest } else { 0.0 }).abs();
        let price = PENALTY * height * (height / self.noise).sqrt();
        Some(raw + price * feasibility.violation(details).powi(2))
            .filter(|&value| value < FAILED)
            .unwrap_or(FAILED)
    }

    pub(crate) fn periods(&self) -> &Periods {
        self.sought.periods()
    }

    pub(crate) fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        self.periods().distance(a, b)
    }

    /// One point has given values that differ by `change`, where values have this `size`. If that is
    /// the first sign of noise, all that was concluded from single values is void.
    pub(crate) fn note_noise(&mut self, change: f64, size: f64) {
        self.is_noisy = true;
        if self.noise == 0.0 && change > NEGLIGIBLE_NOISE * size {
            (self.noise, self.is_continuum) = (change, false);
            self.sought.retain(|_, _| false);
            self.others.retain(|_, _| false);
            self.level.set_by([].iter());
        }
    }

    pub(crate) fn sites(&self, is_sought: bool) -> &Sites {
        if is_sought { &self.sought } else { &self.others }
    }

    fn sites_mut(&mut self, is_sought: bool) -> &mut Sites {
        if is_sought { &mut self.sought } else { &mut self.others }
    }

    /// Every site, the sought ones first.
    pub(crate) fn entries(&self) -> impl Iterator<Item = &Entry<Site>> {
        self.sought.entries().iter().chain(self.others.entries())
    }

    pub(crate) fn get(&self, address: Address) -> &Entry<Site> {
        &self.sites(address.is_sought)[address.index]
    }

    /// For changes that can't alter whether the site is sought. Others go through `update`.
    pub(crate) fn site_mut(&mut self, address: Address) -> &mut Site {
        self.sites_mut(address.is_sought).data_mut(address.index)
    }

    /// The site at exactly `x`, if it is still there.
    pub(crate) fn find(&self, x: &[f64]) -> Option<Address> {
        [true, false].into_iter().find_map(|is_sought| {
            let (index, distance) = self.sites(is_sought).nearest(x)?;
            (distance == 0.0).then_some(Address { is_sought, index })
        })
    }

    /// The distance from `x` to the nearest sought site, but at most the size of the box.
    pub(crate) fn clearance(&self, x: &[f64]) -> f64 {
        self.sought.nearest(x).map_or(self.size(), |(_, distance)| distance.min(self.size()))
    }

    /// The same for the nearest site of either kind.
    pub(crate) fn vacancy(&self, x: &[f64]) -> f64 {
        self.others.nearest(x).map_or(self.size(), |(_, distance)| distance).min(self.clearance(x))
    }

    /// Whether `x` is within this share of a gap from the nearest sought site.
    pub(crate) fn is_near_sought(&self, x: &[f64], share: f64) -> bool {
        let nearest = self.sought.nearest(x);
        nearest.is_some_and(|(index, away)| away < share * self.gap(&self.sought[index]))
    }

    /// A sought site's gap, but at most the size of the box.
    pub(crate) fn gap(&self, entry: &Entry<Site>) -> f64 {
        entry.gap.min(self.size())
    }

    pub(crate) fn is_sought(&self, site: &Site) -> bool {
        let is_isolated =
            matches!(site.confirmation, Confirmation::Pending(_) | Confirmation::Returned);
        let is_wanted = self.level.tolerates(site.value)
            || (self.seeks_local
                && site.has_converged()
                && is_isolated
                && !self.is_in_family(site));
        self.level.ties(site) || (is_wanted && site.confirmation != Confirmation::Refuted)
    }

    /// Whether a descent from a site could change what is reported of it.
    pub(crate) fn needs_polish(&self, site: &Site) -> bool {
        let lacks_errors = self.merit.goal == Goal::Fits
            && site.sensitivity.is_none()
            && site.estimate.is_none()
            && self.level.is_global(site);
        lacks_errors || needs_polish(site, &self.level)
    }

    /// Takes note that a site is part of a continuum, and so are the local ones at its level.
    pub(crate) fn note_family(&mut self, site: &Site) {
        self.families.push(site.clone());
        self.demote();
    }

    pub(crate) fn has_families(&self) -> bool {
        !self.families.is_empty()
    }

    /// Whether an axis may run along a continuum. A step that is scaled by the curvature there would
    /// send every descent sliding to where the valley is widest.
    pub(crate) fn may_slide(&self) -> bool {
        self.is_continuum || self.has_families()
    }

    fn is_in_family(&self, site: &Site) -> bool {
        site.has_converged()
            && !self.level.is_global(site)
            && self.families.iter().any(|it| agree(it, site))
    }

    pub(crate) fn is_ceded(&self, x: &[f64]) -> bool {
        self.ceded.iter().any(|region| contains(region, x))
    }

    /// Replaces the sites in a region by those that another search has found there.
    pub(crate) fn cede(&mut self, region: Region, mut sites: Vec<(Vec<f64>, Site)>) {
        let replaced = self.sought.retain(|_, entry| !contains(&region, &entry.x));
        self.others.retain(|_, entry| !contains(&region, &entry.x));
        self.is_continuum &= self.sought.entries().len() > 1;
        // What was lowest there may have been so only by this box's coarseness.
        let own = self.sought.entries().iter().chain(self.others.entries());
        self.level.set_by(own.map(|entry| &entry.data));
        // A curve that has come into the middle of a line is likely to go on outside.
        let has_slid = sites.first().is_some_and(|(_, it)| it.confirmation == Confirmation::Slid);
        let goes_on = has_slid
            && self.space.has_lines()
            && sites[0].1.value <= self.level.best + sites[0].1.rise;
        // Each search counts its own hits, and the judge adds them up.
        sites.iter_mut().for_each(|(_, site)| site.history.hits = 0);
        for old in replaced {
            let away = |x: &[f64]| self.distance(x, &old.x);
            if let Some((_, heir)) =
                sites.iter_mut().min_by(|a, b| away(&a.0).total_cmp(&away(&b.0)))
            {
                heir.history.hits += old.data.history.hits;
            }
        }
        for (x, site) in sites {
            let (convergence, confirmation) = (Convergence::Exhausted, Confirmation::Returned);
            self.insert(x, Site { convergence, confirmation, ..site });
        }
        self.is_continuum |= goes_on;
        if !self.ceded.contains(&region) {
            self.ceded.push(region);
        }
    }

    /// Judges its sites by one from elsewhere too.
    pub(crate) fn hold_to(&mut self, site: &Site) {
        if self.level.lower_to(site) {
            self.demote();
        }
    }

    pub(crate) fn remove(&mut self, address: Address) -> Entry<Site> {
        self.sites_mut(address.is_sought).remove(address.index)
    }

    pub(crate) fn update(&mut self, address: Address, site: Site) {
        if self.is_sought(&site) == address.is_sought && site.estimate.is_none() {
            let is_stricter = self.level.lower_to(&site);
            *self.site_mut(address) = site;
            if is_stricter {
                self.demote();
            }
        } else {
            let x = self.remove(address).x;
            self.insert(x, site);
        }
    }

    pub(crate) fn insert(&mut self, x: Vec<f64>, mut site: Site) {
        if self.noise > 0.0 {
            return self.insert_estimate(x, site);
        }
        // Along a continuum nothing rises, so an axis that runs nearly that way shows no flat minimum.
        let usual = self.level.as_site().rise;
        if self.is_continuum && usual < FAILED && site.rise > 0.0 && self.level.may_tie(&site) {
            site.rise = site.rise.max(usual);
        }
        let is_stricter = self.level.lower_to(&site);
        self.file(x, site);
        if is_stricter {
            self.demote();
        }
        self.prune();
    }

    /// A surer estimate may be higher than the one that it replaces, so the level can rise too.
    fn insert_estimate(&mut self, x: Vec<f64>, site: Site) {
        if site.estimate.is_some() {
            self.others.insert(x, site);
        }
        let sites = self.sought.entries().iter().chain(self.others.entries());
        self.level.set_by(sites.map(|entry| &entry.data));
        let rises: Vec<bool> =
            self.others.entries().iter().map(|entry| self.is_sought(&entry.data)).collect();
        for Entry { x, data, .. } in self.others.retain(|index, _| !rises[index]) {
            self.file(x, data);
        }
        self.demote();
        self.prune();
    }

    fn file(&mut self, x: Vec<f64>, mut site: Site) {
        if self.is_in_family(&site) {
            site.confirmation = Confirmation::Slid;
        }
        let has_room = self.sought.entries().len() < MAX_SOUGHT || self.level.is_global(&site);
        if has_room && self.is_sought(&site) {
            self.sought.insert(x, site);
        } else if site.convergence != Convergence::Plateau {
            self.others.insert(x, site);
        }
    }

    /// Sorts out the sites that a new best value has left behind.
    fn demote(&mut self) {
        let stays: Vec<bool> =
            self.sought.entries().iter().map(|entry| self.is_sought(&entry.data)).collect();
        let fallen = self.sought.retain(|index, _| stays[index]);
        let global = self.sought.entries().iter().filter(|entry| self.level.is_global(&entry.data));
        let is_above = |it: &&Entry<Site>| !self.level.is_contested(it.data.value, it.data.rise);
        let above = fallen.iter().filter(is_above).count();
        self.is_continuum &= global.count() + fallen.len() - above > above.max(1);
        for Entry { x, data, .. } in fallen {
            self.file(x, data);
        }
    }

    fn prune(&mut self) {
        if self.others.entries().len() >= MAX_OTHERS {
            let mut values: Vec<f64> =
                self.others.entries().iter().map(|entry| entry.data.value).collect();
            let median = *values.select_nth_unstable_by(MAX_OTHERS / 2, f64::total_cmp).1;
            self.others.retain(|_, entry| entry.data.value < median);
        }
        if self.is_continuum {
            let entries = self.sought.entries();
            let tied: Vec<usize> =
                (0..entries.len()).filter(|&i| self.level.ties(&entries[i].data)).collect();
            if tied.len() >= 2 * FAMILY_SAMPLE {
                let points: Vec<&[f64]> = tied.iter().map(|&i| &entries[i].x[..]).collect();
                let sample: Vec<usize> =
                    spread_out(&points, FAMILY_SAMPLE).into_iter().map(|k| tied[k]).collect();
                self.sought.retain(|index, entry| {
                    sample.contains(&index)
                        || !self.level.ties(&entry.data)
                        || entry.data.value == self.level.best
                });
            }
        }
    }
}
