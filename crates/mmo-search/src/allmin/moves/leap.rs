//! Leaping: where ripples repeat, the way from one site to another leads from a third to a fourth.
//!
//! That crosses a lattice of ripples for one evaluation a leap, even where the blurred function is
//! a hill, so that every descent is led away from the lowest ripple.

use std::ops::Range;

use mmo_descent::Told;
use niching::distance;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step, log_uniform, usual_limits};
use crate::Rng;
use crate::allmin::archive::{Address, Archive};
use crate::allmin::attempt::{Launch, Recipe};
use crate::allmin::parts::Part;
use crate::allmin::{Context, Setup};

/// The sites that compete to be leapt from. Looking at all would cost more than the leaps.
const CONTENDERS: usize = 100;

/// How many of the nearest sites give the ways. Few keep to one lattice, and many span it.
const NEIGHBOURS: Range<f64> = 4.0..30.0;

/// Leaps drawn for each neighbour. More only found the same ripples.
const TRIES: usize = 3;

/// A landing within this share of its leap from a site is in that site's ripple.
const KNOWN_WITHIN: f64 = 0.1;

/// A landing should be near the bottom of its ripple, so steps from it take this little of the
/// distance to the nearest site.
const SPREAD: Range<f64> = 0.02..0.2;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Leap;

impl Move for Leap {
    /// The value of the site that it sets out from.
    type Run = f64;

    const SEASON: Season = Season::Rugged;

    fn new(_: &Setup) -> Self {
        Self
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Leap, 0.4 * setup.ruggedness())
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(f64, Step)> {
        let address = choose(cx.archive, cx.rng)?;
        cx.archive.site_mut(address).history.leaps += 1;
        let origin = cx.archive.get(address);
        cx.next.extend(landings(&origin.x, cx.archive, cx.rng).concat());
        (!cx.next.is_empty()).then_some((origin.data.value, Step::Asked))
    }

    fn tell(&mut self, origin: &mut f64, told: Told, cx: &mut Context) -> Step {
        let lowest = told.lowest();
        if told.values[lowest] >= *origin {
            return Step::Done;
        }
        let spread = cx.archive.vacancy(told.point(lowest)) * log_uniform(cx.rng, SPREAD);
        let recipe = Recipe::Evolution { spread, is_rugged: true };
        Step::Attempt(Launch::from_told(told, lowest, recipe, usual_limits(cx), cx))
    }
}

/// The site to leap from. In the funnel of a known minimum, the height grows about as the squared
/// distance from it, so a site that is low by that measure is in another funnel.
fn choose(archive: &Archive, rng: &mut Rng) -> Option<Address> {
    let promise = |index: usize| {
        let (x, site) = (&archive.others[index].x, &archive.others[index].data);
        archive.clearance(x).powi(2)
            / (site.value - archive.level.best)
            / f64::from(1 + site.history.leaps)
    };
    let count = archive.others.entries().len();
    let drawn = (0..count.min(CONTENDERS)).map(|_| rng.random_range(0..count));
    let best = drawn.map(|index| (promise(index), index)).max_by(|a, b| a.0.total_cmp(&b.0));
    best.map(|(_, index)| Address { is_sought: false, index })
}

/// New points that leaps from `origin` and its neighbours land on. There may be none.
fn landings(origin: &[f64], archive: &Archive, rng: &mut Rng) -> Vec<Vec<f64>> {
    let count = log_uniform(rng, NEIGHBOURS) as usize;
    let near: Vec<&[f64]> = archive
        .others
        .by_distance(origin)
        .take(count)
        .map(|(i, _)| &archive.others[i].x[..])
        .collect();
    let mut landings = Vec::new();
    for _ in 0..TRIES * count {
        let [a, b, other] = [(); 3].map(|()| near[rng.random_range(0..near.len())]);
        let from = if rng.random() { origin } else { other };
        let x: Vec<f64> = (0..archive.dim).map(|i| from[i] + a[i] - b[i]).collect();
        let is_inside = x.iter().all(|x| (0.0..=1.0).contains(x));
        let is_new =
            || !landings.contains(&x) && archive.vacancy(&x) > KNOWN_WITHIN * distance(a, b);
        if a != b && is_inside && is_new() {
            landings.push(x);
        }
    }
    landings
}
