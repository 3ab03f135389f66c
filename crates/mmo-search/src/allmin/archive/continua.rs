//! The sites that are part of curves or regions of minima, level by level.

use niching::Entry;

use super::Archive;
use crate::listing::{Atlas, Confirmation, FAMILY_SAMPLE, Family, Lack, Site, are_level};

/// The sites at one level, and which of them belong together.
pub(crate) struct Continuum<'a> {
    pub(crate) sites: Vec<&'a Entry<Site>>,
    pub(crate) families: Vec<Family>,
    pub(crate) lack: Option<Lack>,
}

/// Where it takes steps this long to see any rise above the noise, a minimum's place isn't fixed.
const UNFIXED: f64 = 0.25;

impl Archive {
    pub(super) fn is_in_continuum(&self, site: &Site) -> bool {
        let is_unfixed = site.estimate.is_some_and(|it| it.effort > 1) && site.spread > UNFIXED;
        site.confirmation == Confirmation::Slid
            || is_unfixed
            || (self.is_continuum && self.is_lowest(site) && !site.is_simple_root)
    }

    /// Ends on a continuum of global minima can stall just above it.
    fn is_lowest(&self, site: &Site) -> bool {
        self.level.is_global(site)
            || (self.is_continuum && self.level.is_contested(site.value, site.rise))
    }

    fn are_kin(&self, a: &Site, b: &Site) -> bool {
        let (is_global, is_too) = (self.is_lowest(a), self.is_lowest(b));
        is_global == is_too && (is_global || are_level(a, b))
    }

    /// Lowest first. Each is worked out when it is asked for, from a sample of its sites.
    pub(crate) fn continua(&self) -> impl Iterator<Item = Continuum<'_>> {
        let is_own =
            |it: &&Entry<Site>| !it.data.is_rough() && (self.is_continuum || !self.is_ceded(&it.x));
        let mut rest: Vec<_> =
            self.entries().filter(|it| self.is_in_continuum(&it.data)).filter(is_own).collect();
        rest.sort_by(|a, b| a.data.value.total_cmp(&b.data.value));
        std::iter::from_fn(move || {
            let first = &rest.first()?.data;
            let mut sites: Vec<_> =
                rest.extract_if(.., |it| self.are_kin(first, &it.data)).collect();
            if sites.len() > 2 * FAMILY_SAMPLE {
                let points: Vec<&[f64]> = sites.iter().map(|it| &it.x[..]).collect();
                let sample = niching::spread_out(&points, 2 * FAMILY_SAMPLE);
                sites = sample.into_iter().map(|index| sites[index]).collect();
            }
            let (points, blank): (Vec<&[f64]>, _) =
                (sites.iter().map(|it| &it.x[..]).collect(), Atlas::default());
            let atlas = self.atlases.iter().find(|(site, _)| self.are_kin(site, first));
            let (mut families, lack) =
                atlas.map_or(&blank, |it| &it.1).families(&points, |a, b| self.distance(a, b));
            // A slide has shown that there is a continuum, even if it is too small to measure.
            if families.iter().all(|family| family.dimension == 0) {
                families.iter_mut().for_each(|family| family.dimension = 1);
            }
            Some(Continuum { sites, families, lack })
        })
    }

    /// That of a site's level.
    pub(crate) fn atlas_mut(&mut self, site: &Site) -> &mut Atlas {
        let index = self.atlases.iter().position(|(own, _)| self.are_kin(own, site));
        let index = index.unwrap_or_else(|| {
            self.atlases.push((site.clone(), Atlas::default()));
            self.atlases.len() - 1
        });
        &mut self.atlases[index].1
    }
}
