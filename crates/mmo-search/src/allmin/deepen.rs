//! Deepening: a local minimum may be a ripple in the funnel of a global one.

use niching::k;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::atlas::{Address, Atlas};
use super::attempt::Finish;
use super::descent::Recipe;
use super::log_uniform;
use crate::Rng;

/// The site to deepen next: the most promising of a few drawn at random.
pub(super) fn choose(atlas: &Atlas, rng: &mut Rng) -> Option<Address> {
    let (locals, globals) = (atlas.local.entries().len(), atlas.global.entries().len());
    // A lone best site may be a ripple too. Several at one level hardly are.
    if globals > 0 && rng.random::<f64>() < k!(selfdeep, 0.3) / (globals * globals) as f64 {
        return Some(Address { is_global: true, index: rng.random_range(0..globals) });
    }
    let first = rng.random_range(0..locals.max(1));
    let drawn = (0..locals.min(k!(tour, 30.0) as usize))
        .map(|i| Address { is_global: false, index: (first + i) % locals });
    drawn
        .map(|address| (promise(address, atlas), address))
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|(_, a)| a)
}

fn promise(address: Address, atlas: &Atlas) -> f64 {
    let site = &atlas.get(address).data;
    let tries = 1.0
        + k!(fw, 1.0) * f64::from(site.failures)
        + site.wasted as f64 / (k!(ww, 1000.0) * atlas.dim as f64);
    room(address, atlas).powf(k!(rpow, 2.0))
        / tries.powf(k!(tpow, 1.0))
        / (site.value - atlas.scale.best).powf(k!(vpow, 0.5))
}

/// The distance from a site to the nearest better one.
fn room(address: Address, atlas: &Atlas) -> f64 {
    let entry = atlas.get(address);
    if address.is_global {
        return entry.gap.min(atlas.size());
    }
    let clearance = atlas.clearance(&entry.x);
    let mut nearer =
        atlas.local.by_distance(&entry.x).take_while(|&(_, distance)| distance < clearance);
    nearer
        .find(|&(i, _)| atlas.local[i].data.value < entry.data.value)
        .map_or(clearance, |(_, distance)| distance)
}

/// The kinds of descent that deepen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Drill {
    /// CMA-ES with a short step, to reach the next ripples.
    Hop,
    /// CMA-ES with a large population, which averages over the ripples.
    Crowd,
    Smoothing,
}

impl Drill {
    pub(super) fn recipe(self, address: Address, atlas: &Atlas, rng: &mut Rng) -> Recipe {
        let room = room(address, atlas).max(f64::EPSILON);
        match self {
            Self::Hop => Recipe::Evolution {
                spread: room * log_uniform(rng, k!(hs0, 0.01), k!(hs1, 0.2)),
                population: k!(hpop, 2.0),
            },
            Self::Crowd => Recipe::Evolution {
                spread: room * log_uniform(rng, k!(cs0, 0.15), k!(cs1, 0.5)),
                population: log_uniform(rng, k!(cp0, 4.0), k!(cp1, 16.0)),
            },
            Self::Smoothing => Recipe::Smoothing {
                spread: room * log_uniform(rng, k!(ds0, 0.15), k!(ds1, 0.5)),
                evaluations: atlas.dim as f64 * log_uniform(rng, k!(de0, 40.0), k!(de1, 1000.0)),
            },
        }
    }
}

/// The best local site that is still rough. Only a polished one is reported as a local minimum.
pub(super) fn roughest(atlas: &Atlas) -> Option<Address> {
    let rough =
        atlas.local.entries().iter().enumerate().filter(|(_, entry)| atlas.is_rough(&entry.data));
    let (index, _) = rough.min_by(|a, b| a.1.data.value.total_cmp(&b.1.data.value))?;
    Some(Address { is_global: false, index })
}

/// Books an attempt that set out from the site at `origin`, cost this much and came to `end`.
pub(super) fn conclude(
    origin: &[f64],
    end: Option<&(Vec<f64>, f64)>,
    finish: Finish,
    cost: u64,
    atlas: &mut Atlas,
) {
    let Some(address) = atlas.find(origin) else { return };
    let site = atlas.site_mut(address);
    site.wasted += cost;
    site.failures += if finish == Finish::Repeat { k!(repfail, 3.0) as u32 } else { 1 };
    let site = site.clone();
    // A lower end in the same funnel takes over the site's record, and the place of a rough one.
    if let Some((x, _)) = end.filter(|(_, value)| *value < site.value && finish == Finish::Miss) {
        if atlas.is_rough(&site) && !address.is_global {
            atlas.remove(address);
        }
        if let Some(heir) = atlas.find(x) {
            let heir = atlas.site_mut(heir);
            (heir.wasted, heir.failures) = (site.wasted, site.failures / 2);
        }
    }
}

/// Books the polishing of the site at `origin`: either it was a minimum, or it gives way.
pub(super) fn conclude_polish(origin: &[f64], end: Option<&(Vec<f64>, f64)>, atlas: &mut Atlas) {
    let Some(address) = atlas.find(origin) else { return };
    let value = atlas.get(address).data.value;
    if end.is_some_and(|(_, reached)| *reached < value) {
        atlas.remove(address);
    } else {
        atlas.site_mut(address).precision = atlas.scale.precision(value);
    }
}
