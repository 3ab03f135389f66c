//! Deepening: a local minimum may be a ripple in the funnel of a global one.

use std::ops::Range;

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::Rng;
use crate::allmin::archive::{Address, Archive};
use crate::allmin::attempt::Finish;
use crate::allmin::descent::Recipe;
use crate::allmin::log_uniform;

/// How often a lone best site is deepened, as it may be a ripple too. Several at one level hardly are.
const DOUBT_IN_THE_BEST: f64 = 0.3;

/// The sites that compete to be deepened. Looking at all would cost more than a short descent.
const CONTENDERS: usize = 30;

/// Evaluations in vain, for each variable, that count like one failure: about a long descent.
const WASTE_PER_FAILURE: f64 = 1_000.0;

/// Ending in a known minimum's basin counts as this many failures, as it shows whose funnel it is.
const FAILURES_PER_REPEAT: u32 = 3;

/// First steps, as shares of the distance to a better site: to reach the next ripples, and to
/// blur them all.
const HOP_SPREAD: Range<f64> = 0.01..0.25;
const SMOOTHING_SPREAD: Range<f64> = 0.15..0.5;

/// Evaluations of smoothing for each variable. The most are for ripples far steeper than the funnel.
const SMOOTHING_COST: Range<f64> = 40.0..1_000.0;

/// The site to deepen next: the most promising of a few drawn at random.
pub(crate) fn choose(archive: &Archive, rng: &mut Rng) -> Option<Address> {
    let (locals, globals) = (archive.local.entries().len(), archive.global.entries().len());
    if globals > 0 && rng.random::<f64>() < DOUBT_IN_THE_BEST / (globals * globals) as f64 {
        return Some(Address { is_global: true, index: rng.random_range(0..globals) });
    }
    let first = rng.random_range(0..locals.max(1));
    let drawn = (0..locals.min(CONTENDERS))
        .map(|i| Address { is_global: false, index: (first + i) % locals });
    let rated = drawn.map(|address| (promise(address, archive), address));
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, address)| address)
}

/// A site far from any better one is likely to be in a funnel of its own.
fn promise(address: Address, archive: &Archive) -> f64 {
    let site = &archive.get(address).data;
    let waste = site.wasted as f64 / (WASTE_PER_FAILURE * archive.dim as f64);
    let tries = 1.0 + f64::from(site.failures) + waste;
    room(address, archive).powi(2) / tries / (site.value - archive.scale.best).sqrt()
}

/// The distance from a site to the nearest better one.
fn room(address: Address, archive: &Archive) -> f64 {
    let entry = archive.get(address);
    if address.is_global {
        return entry.gap.min(archive.size());
    }
    let clearance = archive.clearance(&entry.x);
    let mut nearer =
        archive.local.by_distance(&entry.x).take_while(|&(_, distance)| distance < clearance);
    nearer
        .find(|&(i, _)| archive.local[i].data.value < entry.data.value)
        .map_or(clearance, |(_, distance)| distance)
}

/// The kinds of descent that deepen.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Drill {
    /// CMA-ES with a short step, to reach the next ripples.
    Hop,
    Smoothing,
}

impl Drill {
    pub(crate) fn recipe(self, address: Address, archive: &Archive, rng: &mut Rng) -> Recipe {
        let room = room(address, archive).max(f64::EPSILON);
        match self {
            Self::Hop => {
                Recipe::Evolution { spread: room * log_uniform(rng, HOP_SPREAD), is_rugged: true }
            }
            Self::Smoothing => Recipe::Smoothing {
                spread: room * log_uniform(rng, SMOOTHING_SPREAD),
                evaluations: archive.dim as f64 * log_uniform(rng, SMOOTHING_COST),
            },
        }
    }
}

/// The best local site that is still rough. Only a polished one is reported as a local minimum.
pub(crate) fn roughest(archive: &Archive) -> Option<Address> {
    let rough = archive
        .local
        .entries()
        .iter()
        .enumerate()
        .filter(|(_, entry)| archive.is_rough(&entry.data));
    let (index, _) = rough.min_by(|a, b| a.1.data.value.total_cmp(&b.1.data.value))?;
    Some(Address { is_global: false, index })
}

/// Books an attempt that set out from the site at `origin`, cost this much and came to `end`.
pub(crate) fn conclude(
    origin: &[f64],
    end: Option<&(Vec<f64>, f64)>,
    finish: Finish,
    cost: u64,
    archive: &mut Archive,
) {
    let Some(address) = archive.find(origin) else { return };
    let site = archive.site_mut(address);
    site.wasted += cost;
    site.failures += if finish == Finish::Repeat { FAILURES_PER_REPEAT } else { 1 };
    let site = site.clone();
    // A lower end in the same funnel takes over the site's record, and the place of a rough one.
    if let Some((x, _)) = end.filter(|(_, value)| *value < site.value && finish == Finish::Miss) {
        if archive.is_rough(&site) && !address.is_global {
            archive.remove(address);
        }
        if let Some(heir) = archive.find(x) {
            let heir = archive.site_mut(heir);
            (heir.wasted, heir.failures) = (site.wasted, site.failures / 2);
        }
    }
}

/// Books the polishing of the site at `origin`: either it was a minimum, or it gives way.
pub(crate) fn conclude_polish(
    origin: &[f64],
    end: Option<&(Vec<f64>, f64)>,
    archive: &mut Archive,
) {
    let Some(address) = archive.find(origin) else { return };
    let value = archive.get(address).data.value;
    if end.is_some_and(|(_, reached)| *reached < value) {
        archive.remove(address);
    } else {
        archive.site_mut(address).precision = archive.scale.precision(value);
    }
}
