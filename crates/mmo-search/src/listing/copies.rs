//! Is this a copy of that?
//!
//! It is if what the user says that copies share agrees, as closely as the two places are known.

use super::evidence::Candidate;
use super::place::are_level;
use super::print::Print;
use super::site::Site;
use crate::problem::Sameness;

/// A claim is false if prints agree so many times closer than they need to, while the values
/// differ by so many times the rise of their surroundings.
const DISPROOF: (f64, f64) = (30.0, 1e3);

/// Coordinates of two minima are the same within this share of their reach.
const MATCH: f64 = 0.1;

/// Copies fill a list if its minima have this many each, on average. Then they differ in at least
/// the second number of places, unlike the minima of a sum of like terms in one variable each.
const FILLING: (usize, usize) = (8, 4);

/// Leaves the first of each class, with the hits of all, and with its groups in ascending order.
pub(super) fn merge(list: &mut Vec<Candidate>, sameness: &Sameness, are_tied: bool) {
    let mut classes: Vec<Candidate> = Vec::new();
    for mut it in list.drain(..) {
        if it.site.print.is_none() {
            it.site.print = Print::exact(sameness, &it.x).map(Box::new);
        }
        let is_sorted = !it.sort(sameness);
        let is_copy = |first: &&mut Candidate| {
            (are_tied || are_level(&first.site, &it.site)) && agree(&first.site, &it.site, 1.0)
        };
        let Some(first) = classes.iter_mut().find(is_copy) else {
            classes.push(it);
            continue;
        };
        let hits = first.site.history.hits.max(1) + it.site.history.hits.max(1);
        // Only a copy that was evaluated in this order has the right constraints active.
        let is_truer = it.certificate.is_some() || (is_sorted && it.site.contact.is_some());
        if is_truer && first.certificate.is_none() {
            *first = it;
        }
        first.site.history.hits = hits;
    }
    *list = classes;
}

/// Whether two sites' prints agree so many times closer than they need to.
fn agree(a: &Site, b: &Site, closer: f64) -> bool {
    let prints = a.print.as_ref().zip(b.print.as_ref());
    prints.is_some_and(|(a, b)| a.is_within(b, a.precision.max(b.precision) / closer))
}

/// Two minima that are claimed to be the same, though their values plainly differ.
pub(super) fn disproof<'a>(
    lower: impl Iterator<Item = &'a Candidate>,
    local: &'a [Candidate],
) -> Option<[&'a Candidate; 2]> {
    let differ = |a: &Site, b: &Site| {
        b.value - a.value > DISPROOF.1 * a.rise.max(b.rise) + a.blur() + b.blur()
    };
    let mut pairs = lower.flat_map(|a| local.iter().map(move |b| [a, b]));
    pairs.find(|[a, b]| differ(&a.site, &b.site) && agree(&a.site, &b.site, DISPROOF.0))
}

/// Whether most of a list differs only in the order of its coordinates.
pub(super) fn is_full_of_copies(list: &[Candidate]) -> bool {
    let mut classes: Vec<Vec<(f64, f64)>> = Vec::new();
    let is_near = |a: &(f64, f64), b: &(f64, f64)| (a.0 - b.0).abs() <= MATCH * a.1.min(b.1);
    for it in list {
        // Whole numbers in another order are often another answer, as in a timetable.
        let reals = it.x.iter().copied().zip(it.reach.iter().copied()).filter(|own| own.1 > 0.0);
        let mut own: Vec<(f64, f64)> = reals.collect();
        own.sort_by(|a, b| a.0.total_cmp(&b.0));
        if !classes.iter().any(|class| class.iter().zip(&own).all(|(a, b)| is_near(a, b))) {
            classes.push(own);
        }
        if classes.len() * FILLING.0 > list.len() {
            return false;
        }
    }
    classes.iter().any(|class| class.chunk_by(is_near).count() >= FILLING.1)
}
