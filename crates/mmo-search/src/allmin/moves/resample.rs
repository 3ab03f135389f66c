//! Resampling: under noise, the minima are located and measured again, at twice the cost each time.
//!
//! A search never knows how much budget is left, so its estimates must be fresh at any time. As in
//! racing (Maron and Moore, 1993), only those that may be as good as the best stay in.

use niching::Entry;
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step};
use crate::allmin::archive::{Address, Archive};
use crate::allmin::attempt::{Ending, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};

/// Its share. A minimum is found only once, but its value gets surer to the end.
const SHARE: f64 = 3.0;

/// It waits until so many attempts for each variable have found nothing new.
const PATIENCE: u64 = 6;

/// A site within so many margins of the best may have dropped out by chance, and stays in. Any other
/// waits until those have had this much more effort, and then gets as many turns.
const CLOSE: f64 = 2.0;
const HANDICAP: u32 = 2;

/// No site gets more effort than this, which is millions of evaluations. Under noisy constraints
/// it ends at the handicap, as a place gets no surer by more.
const MOST_EFFORT: u32 = 14;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Resample {
    /// The sites that runs are working on.
    busy: Vec<Vec<f64>>,
}

impl Resample {
    /// The site with the least effort, or the lowest among such.
    fn neediest(&self, archive: &Archive) -> Option<(Address, u32)> {
        // Roots are at the level 0, but their mean norms are those of the noise.
        let values = archive.sought.entries().iter().map(|entry| entry.data.value);
        let best = values.reduce(f64::min).unwrap_or(archive.level.best).max(archive.level.best);
        let rate = |address: Address| {
            let Entry { x, data: site, .. } = archive.get(address);
            let effort = site.estimate?.effort;
            let margin = archive.level.rounding.jitter + site.rounding.jitter + site.rounding.slack;
            let is_in = address.is_sought || site.value - best <= CLOSE * margin;
            let goes_on = is_in && archive.merit.feasibility.noise == 0.0;
            let is_open = effort < if goes_on { MOST_EFFORT } else { HANDICAP };
            let rank = (effort + if is_in { 0 } else { HANDICAP }, site.value);
            (is_open && !self.busy.contains(x)).then_some((rank, address, effort))
        };
        let addresses = [true, false].into_iter().flat_map(|is_sought| {
            (0..archive.sites(is_sought).entries().len())
                .map(move |index| Address { is_sought, index })
        });
        let candidates = addresses.filter_map(rate);
        let by_rank = |a: &(u32, f64), b: &(u32, f64)| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1));
        candidates.min_by(|a, b| by_rank(&a.0, &b.0)).map(|(_, address, effort)| (address, effort))
    }
}

impl Move for Resample {
    /// The site.
    type Run = Vec<f64>;

    const SEASON: Season = Season::Steady;

    fn new(_: &Setup) -> Self {
        Self { busy: Vec::new() }
    }

    fn share(_: &Setup) -> f64 {
        SHARE
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        archive.noise > 0.0 && archive.census.attempts >= PATIENCE * archive.dim as u64
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Vec<f64>, Step)> {
        let (address, effort) = self.neediest(cx.archive)?;
        let entry = cx.archive.get(address);
        let recipe = Recipe::Averaging { spread: entry.data.spread, effort: effort + 1 };
        self.busy.push(entry.x.clone());
        let launch = Launch::new(&entry.x, entry.data.value, recipe, Limits::NONE);
        Some((entry.x.clone(), Step::Attempt(launch)))
    }

    /// If the site is still there, the descent has left it behind or ended worse.
    fn conclude(&mut self, origin: &mut Vec<f64>, ending: &Ending, cx: &mut Context) -> Step {
        self.busy.retain(|x| x != origin);
        let Some(address) = cx.archive.find(origin) else { return Step::Done };
        let mut site = cx.archive.get(address).data.clone();
        let is_lower =
            ending.end.as_ref().is_some_and(|(_, end)| end.value < site.value - site.blur());
        if is_lower && site.estimate.is_some_and(|estimate| estimate.effort == 0) {
            cx.archive.remove(address);
        } else {
            site.estimate.iter_mut().for_each(|estimate| estimate.effort += 1);
            cx.archive.update(address, site);
        }
        Step::Done
    }
}
