//! Where to start a local search in the unit box, given the minima that are known.
//!
//! A uniform start falls in a basin as often as its volume says, which in many dimensions means
//! only ever in the largest ones. The other placements use what small basins tend to have in
//! common: they lie near other small basins, and they repeat the problem's symmetries.

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::{Archive, Entry, distance, k, squared_distance};

/// A uniform point.
pub fn uniform(rng: &mut impl Rng, dim: usize) -> Vec<f64> {
    (0..dim).map(|_| rng.random()).collect()
}

/// A point at about `reach` from `centre`, in any direction, mirrored into the box.
pub fn around(rng: &mut impl Rng, centre: &[f64], reach: f64) -> Vec<f64> {
    let deviation = reach / (centre.len() as f64).sqrt();
    centre.iter().map(|c| mirrored(c + deviation * rng.sample::<f64, _>(StandardNormal))).collect()
}

/// A point about as far from a known minimum as that one's nearest neighbour is.
pub fn beside<T>(rng: &mut impl Rng, known: &Archive<T>) -> Option<Vec<f64>> {
    let (a, b) = (any(rng, known)?, any(rng, known)?);
    let anchor = if a.gap < b.gap { a } else { b };
    let reach = gap(anchor) * rng.random_range(k!(bes0, 0.3)..k!(bes1, 1.3));
    Some(around(rng, &anchor.x, reach))
}

/// A point in a hole next to where the known minima are most crowded.
///
/// A minimum's basin reaches about as far as its gap, so its claim on a point falls with their
/// distance over that gap. The start lies on a sphere around the crowd, where all claims are weak.
pub fn hole<T>(rng: &mut impl Rng, known: &Archive<T>) -> Option<Vec<f64>> {
    let anchor = any(rng, known).filter(|_| known.entries().len() > 1)?;
    let members: Vec<&Entry<T>> =
        known.neighbourhood(&anchor.x).into_iter().map(|i| &known[i]).collect();
    let (mut centre, mut radius, mut total) = (vec![0.0; anchor.x.len()], 0.0, 0.0);
    let sharpness = rng.random_range(k!(sharp0, 2.0) as i32..=k!(sharp1, 10.0) as i32);
    let weights: Vec<f64> =
        members.iter().map(|entry| (gap(anchor) / gap(entry)).powi(sharpness)).collect();
    total += weights.iter().sum::<f64>();
    let push = rng.random_range(k!(push0, -0.5)..k!(push1, 0.75));
    for (entry, weight) in members.iter().zip(weights) {
        let share = (1.0 + push) * weight / total - push / members.len() as f64;
        centre.iter_mut().zip(&entry.x).for_each(|(centre, x)| *centre += share * x);
        radius += weight / total * gap(entry);
    }
    let pull = (k!(pull, 0.33) * radius / k!(pullr, 0.8) / (centre.len() as f64 / 20.0).sqrt())
        .min(k!(pull, 0.33));
    centre.iter_mut().for_each(|centre| *centre += pull * (0.5 - *centre));
    radius *= rng.random_range(k!(rad0, 0.75)..k!(rad1, 1.15));

    let mut x = around(rng, &centre, radius);
    let mut away = vec![0.0; x.len()];
    for _ in 0..k!(rounds, 4.0) as usize {
        away.fill(0.0);
        let mut total = 0.0;
        for entry in &members {
            let squared = squared_distance(&x, &entry.x).max(f64::MIN_POSITIVE);
            let claim = (gap(entry).powi(2) / squared).min(1e8).powi(8);
            let weight = claim / squared.sqrt();
            away.iter_mut()
                .zip(&x)
                .zip(&entry.x)
                .for_each(|((away, x), known)| *away += weight * (x - known));
            total += claim;
        }
        let step = k!(rstep, 1.3) * radius / total.max(f64::MIN_POSITIVE);
        x.iter_mut().zip(&away).for_each(|(x, away)| *x += step * away);
        let back = radius / distance(&x, &centre).max(f64::MIN_POSITIVE);
        x.iter_mut()
            .zip(&centre)
            .for_each(|(x, centre)| *x = (centre + back * (*x - centre)).clamp(0.0, 1.0));
    }
    Some(x)
}

/// Where a symmetry would put another minimum: each coordinate from one of two known minima, or
/// the fourth corner of a parallelogram of three.
pub fn recombined<T>(rng: &mut impl Rng, known: &Archive<T>) -> Option<Vec<f64>> {
    let (a, b) = (any(rng, known).filter(|_| known.entries().len() > 1)?, any(rng, known)?);
    let x: Vec<f64> = if rng.random() {
        a.x.iter().zip(&b.x).map(|(&a, &b)| if rng.random() { a } else { b }).collect()
    } else {
        let (c, _) =
            known.by_distance(&b.x).nth(rng.random_range(1..known.entries().len().min(5)))?;
        a.x.iter().zip(&b.x).zip(&known[c].x).map(|((a, b), c)| mirrored(a + c - b)).collect()
    };
    Some(around(rng, &x, 0.02 * gap(a).min(gap(b))))
}

fn any<'a, T>(rng: &mut impl Rng, known: &'a Archive<T>) -> Option<&'a Entry<T>> {
    known.entries().get(rng.random_range(0..known.entries().len().max(1)))
}

/// An entry's gap, as a length that is never 0 and never beyond the box.
fn gap<T>(entry: &Entry<T>) -> f64 {
    entry.gap.clamp(f64::EPSILON, 0.5 * (entry.x.len() as f64).sqrt())
}

fn mirrored(x: f64) -> f64 {
    if (0.0..=1.0).contains(&x) { x } else { 1.0 - (x.rem_euclid(2.0) - 1.0).abs() }
}
