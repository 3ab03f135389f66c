//! Keeps one of the places that are the same minimum.

use std::borrow::Cow;

use mmo_descent::Compass;
use niching::{Entry, starts};
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Address, Archive};
use crate::Rng;
use crate::listing::{Print, Site, agree, are_level, is_minimum, resolution};
use crate::problem::Sameness;

/// Two descents to one minimum end within this share of the box of each other, even in a valley
/// whose curvatures differ a millionfold, or else within so many times what a test can resolve.
const PRECISION: (f64, f64) = (2e-4, 3.0);

/// Nothing is near a copy beyond this share of its gap, where another class may be.
const COPY_NICHE: f64 = 0.25;

/// A print's slack is from at most so many steps, among which the axes are shared out.
const PROBES: usize = 16;

impl Archive {
    /// Whether one minimum may have many places.
    pub(crate) fn has_copies(&self) -> bool {
        self.sameness.is_claimed() || self.space.has_fractions()
    }

    /// The place that stands for those that are plainly the same as `x`.
    pub(crate) fn canonical<'a>(&self, x: &'a [f64]) -> Cow<'a, [f64]> {
        if !self.has_copies() {
            return x.into();
        }
        let mut x = x.to_vec();
        if !self.sameness.sets.is_empty() {
            let point = self.space.point(&x);
            let sorted = self.sameness.sorted(&point);
            if sorted != point {
                x = self.space.to_unit(&sorted, "").unwrap_or(x);
            }
        }
        self.space.gauge(&mut x);
        x.into()
    }

    /// A copy of `x` with two of its groups, drawn at random, in each other's places.
    pub(crate) fn traded(&self, x: &[f64], rng: &mut Rng) -> Vec<f64> {
        let Some(groups) = self.sameness.sets.choose(rng) else { return x.to_vec() };
        let pair = [(); 2].map(|()| groups.choose(rng).cloned().unwrap_or_default());
        let point = Sameness::rotated(&self.space.point(x), &pair);
        self.space.to_unit(&point, "").unwrap_or_else(|_| x.to_vec())
    }

    /// A start that differs from a sought site in a way that its kinds of variable suggest. A class
    /// with two equal groups has few copies, and so is seldom met by chance.
    pub(crate) fn varied(&self, rng: &mut Rng) -> Option<Vec<f64>> {
        let x = &self.sought.entries().choose(rng)?.x;
        let has_sizes = self.space.has_lines() || self.space.has_fractions();
        let Some(groups) = self.sameness.sets.choose(rng).filter(|_| !has_sizes || rng.random())
        else {
            return Some(self.space.resized(x, rng));
        };
        let (mut point, [from, to]) = (self.space.point(x), groups.sample_array(rng)?);
        from.iter().zip(&to).for_each(|(&from, &to)| point[to] = point[from]);
        // Exactly equal groups would stay so all through a descent, and could end on a saddle.
        Some(starts::around(rng, &self.space.to_unit(&point, "").ok()?, PRECISION.0))
    }

    /// The canonical place of an end, if a descent must go there for what it has measured to hold.
    pub(crate) fn proper_place(&self, x: &[f64], site: &Site) -> Option<Vec<f64>> {
        let is_exact = self.has_copies() && site.estimate.is_none() && !site.is_rough();
        let place = is_exact.then(|| self.canonical(x))?;
        (self.distance(&place, x) > Compass::STEP).then(|| place.into())
    }

    /// A site at `x` that has nothing to learn from another descent that has ended there.
    pub(crate) fn settled_at(&self, x: &[f64], end: &Site) -> Option<Address> {
        self.position(|Entry { x: place, data: site, .. }| {
            let is_settled = is_minimum(site, &self.level) && !self.needs_polish(site);
            is_settled && agree(site, end) && self.distance(place, x) < Compass::STEP
        })
    }

    /// That of a site at `x`, if it has converged and the user has said what copies share.
    pub(crate) fn print(&self, x: &[f64], site: &Site) -> Option<Box<Print>> {
        (self.sameness.is_claimed() && !site.is_rough()).then_some(())?;
        let precision = PRECISION.0.max(PRECISION.1 * resolution(site, site, self.typical));
        let probe = |first: usize| {
            let mut x = x.to_vec();
            for x in x.iter_mut().skip(first).step_by(PROBES) {
                *x += precision.min(0.5).copysign(0.5 - *x);
            }
            self.space.point(&x)
        };
        let around = (0..self.dim.min(PROBES)).map(probe);
        Print::new(&self.sameness, &self.space.point(x), around, precision).map(Box::new)
    }

    /// Whether two sites, each at its place, are copies.
    pub(crate) fn are_copies(&self, a: (&[f64], &Site), b: (&[f64], &Site)) -> bool {
        let prints = a.1.print.as_ref().zip(b.1.print.as_ref());
        let is_tied = |site: &Site| self.level.is_global(site);
        (are_level(a.1, b.1)
            || (is_tied(a.1) && is_tied(b.1))
            || (a.1.value - b.1.value).abs() <= a.1.rise.min(b.1.rise))
            && prints.is_some_and(|(ours, theirs)| ours.matches(theirs, self.distance(a.0, b.0)))
    }

    /// The first site that passes a test.
    pub(super) fn position(&self, passes: impl Fn(&Entry<Site>) -> bool) -> Option<Address> {
        [true, false].into_iter().find_map(|is_sought| {
            let index = self.sites(is_sought).entries().iter().position(&passes)?;
            Some(Address { is_sought, index })
        })
    }

    /// A known site that has a copy within this distance of `x`, and is no higher.
    pub(crate) fn copy_near(&self, x: &[f64], value: f64, distance: f64) -> Option<Address> {
        let own = Print::exact(&self.sameness, &self.space.point(x))?;
        self.position(|Entry { data: site, gap, .. }| {
            let within = distance.min(COPY_NICHE * gap);
            site.value <= value && site.print.as_ref().is_some_and(|it| it.is_within(&own, within))
        })
    }
}
