//! Where to start a local search in the unit box, given the minima that are known.
//!
//! A uniform start falls in a basin as often as its volume says, which in many dimensions means
//! only ever in the largest ones. The other placements use what small basins tend to have in
//! common: they lie near other small basins, and they repeat the problem's symmetries.

use std::borrow::Cow;
use std::ops::Range;

use rand::{Rng, RngExt};
use rand_distr::StandardNormal;

use crate::columns::{Columns, LANES, NEIGHBOURHOOD};
use crate::{Archive, Entry, distance, vectorized};

/// Distances in gaps: from a minimum to about its neighbours, and from a crowd to its rim.
const BESIDE: Range<f64> = 0.3..1.3;
const HOLE_RADIUS: Range<f64> = 0.75..1.15;

/// A crowd's members weigh as their gap to minus this power: from all of them to the closest pair.
const SHARPNESS: Range<i32> = 2..11;

/// Its centre moves away from the plain mean by this share, as smaller basins lie beyond small ones.
const PUSH: Range<f64> = -0.5..0.75;

/// A few scattered minima say little, so the centre then moves up to this share of the way to the
/// middle of the box. It is the whole share at this gap for each √dimension.
const PULL: f64 = 0.33;
const LOOSE_GAP: f64 = 0.18;

/// Steps away from the known minima, and their length in radii. More would all end in one hole.
const REPULSIONS: usize = 4;
const REPULSION: f64 = 1.3;

/// A member with less than this share of all claims on a point hardly moves it.
const LEAST_CLAIM: f64 = 0.01;

/// A recombined start is moved by this share of a gap, so that it never sits on a saddle.
const JITTER: f64 = 0.02;

/// A uniform point.
pub fn uniform(rng: &mut impl Rng, dim: usize) -> Vec<f64> {
    (0..dim).map(|_| rng.random()).collect()
}

/// A point at about `reach` from `centre`, in any direction, mirrored into the box.
pub fn around(rng: &mut impl Rng, centre: &[f64], reach: f64) -> Vec<f64> {
    let deviation = reach / (centre.len() as f64).sqrt();
    centre.iter().map(|c| mirrored(c + deviation * rng.sample::<f64, _>(StandardNormal))).collect()
}

/// A point at `reach` from `centre`, in any direction, mirrored into the box.
#[doc(hidden)]
pub fn at_distance(rng: &mut impl Rng, centre: &[f64], reach: f64) -> Vec<f64> {
    let direction: Vec<f64> = centre.iter().map(|_| rng.sample(StandardNormal)).collect();
    let length = direction.iter().map(|d| d * d).sum::<f64>().sqrt().max(f64::MIN_POSITIVE);
    centre.iter().zip(direction).map(|(c, d)| mirrored(c + reach * d / length)).collect()
}

/// A point about as far from a known minimum as that one's nearest neighbour is.
pub fn beside<T>(rng: &mut impl Rng, known: &Archive<T>) -> Option<Vec<f64>> {
    let (a, b) = (any(rng, known)?, any(rng, known)?);
    let anchor = if a.gap < b.gap { a } else { b };
    let reach = gap(anchor) * rng.random_range(BESIDE);
    Some(around(rng, &anchor.x, reach))
}

/// A point in a hole next to where the known minima are most crowded.
///
/// A minimum's basin reaches about as far as its gap, so its claim on a point falls with their
/// distance over that gap. The start lies on a sphere around the crowd, where all claims are weak.
pub fn hole<T>(rng: &mut impl Rng, known: &Archive<T>) -> Option<Vec<f64>> {
    vectorized(
        #[inline(always)]
        || place_in_hole(rng, known),
    )
}

#[inline(always)]
fn place_in_hole<T>(rng: &mut impl Rng, known: &Archive<T>) -> Option<Vec<f64>> {
    let anchor = any(rng, known).filter(|_| known.entries().len() > 1)?;
    let (near, periods) = (known.neighbourhood(&anchor.x), known.periods());
    let widest = widest_gap(anchor);
    let member = |&index: &usize| {
        let Entry { x, gap, .. } = &known[index];
        Member { x: x.into(), gap: gap.max(f64::EPSILON).min(widest) }
    };
    let mut members: Vec<Member> = near.iter().map(member).collect();
    if !periods.axes().is_empty() {
        members.iter_mut().for_each(|member| member.x = periods.image(&member.x, &anchor.x).into());
    }
    let lay_out = || Columns::new(anchor.x.len(), members.iter().map(|member| &*member.x));
    let columns = known.columns().map_or_else(|| Cow::Owned(lay_out()), Cow::Borrowed);
    let (centre, radius) = crowd(rng, &members, gap(anchor));
    let radius = radius * rng.random_range(HOLE_RADIUS);
    // A cube's directions do as well as normal ones here, and cost less.
    let half_side = radius * (3.0 / centre.len() as f64).sqrt();
    let mut x = centre.clone();
    x.iter_mut().for_each(|x| *x = mirrored(*x + half_side * (2.0 * rng.random::<f64>() - 1.0)));
    let mut away = vec![0.0; x.len()];
    for _ in 0..REPULSIONS {
        repel(&mut x, &members, &columns, REPULSION * radius, &mut away);
        let back = radius / distance(&x, &centre).max(f64::MIN_POSITIVE);
        for ((x, centre), free) in x.iter_mut().zip(&centre).zip(&mut away) {
            *free = centre + back * (*x - centre);
            *x = free.clamp(0.0, 1.0);
        }
        periods.axes().iter().for_each(|&axis| x[axis] = away[axis]);
    }
    periods.wrap(&mut x);
    Some(x)
}

/// A known minimum of a crowd, on the same side of any seam as the others.
struct Member<'a> {
    x: Cow<'a, [f64]>,
    gap: f64,
}

/// A guess at where the smallest basins are, and their gap. `unit` is any member's gap.
#[inline(always)]
fn crowd(rng: &mut impl Rng, members: &[Member], unit: f64) -> (Vec<f64>, f64) {
    let (sharpness, push) = (rng.random_range(SHARPNESS), rng.random_range(PUSH));
    let mut weights = [0.0; NEIGHBOURHOOD];
    for (weight, member) in weights.iter_mut().zip(members) {
        *weight = (unit / member.gap).powi(sharpness);
    }
    let total: f64 = weights.iter().sum();
    let (mut centre, mut radius) = (vec![0.0; members[0].x.len()], 0.0);
    for (entry, weight) in members.iter().zip(weights) {
        let share = (1.0 + push) * weight / total - push / members.len() as f64;
        centre.iter_mut().zip(&*entry.x).for_each(|(centre, x)| *centre += share * x);
        radius += weight / total * entry.gap;
    }
    let pull = PULL * (radius / (LOOSE_GAP * (centre.len() as f64).sqrt())).min(1.0);
    centre.iter_mut().for_each(|centre| *centre += pull * (0.5 - *centre));
    (centre, radius)
}

/// Moves `x` by up to `step`, away from the members that claim it most.
#[inline(always)]
fn repel(x: &mut [f64], members: &[Member], columns: &Columns, step: f64, away: &mut [f64]) {
    let (squares, mut claims) = (columns.squared_distances(x), [0.0; NEIGHBOURHOOD]);
    claims.iter_mut().zip(members).for_each(|(claim, member)| *claim = member.gap.powi(2));
    // Whole vectors of members do their divisions at once.
    let (count, mut weights) = (members.len().next_multiple_of(LANES), [0.0; NEIGHBOURHOOD]);
    for ((weight, claim), square) in weights.iter_mut().zip(&mut claims).zip(&squares[..count]) {
        let square = square + f64::MIN_POSITIVE;
        // The high power makes this a soft maximum, and the cap keeps it finite.
        *claim = (*claim / square).min(1e8).powi(8);
        *weight = *claim / square.sqrt();
    }
    let total = claims[..members.len()].iter().sum::<f64>() + f64::MIN_POSITIVE;
    away.fill(0.0);
    for ((weight, claim), member) in weights.iter().zip(claims).zip(members) {
        if claim > LEAST_CLAIM * total {
            for ((away, x), known) in away.iter_mut().zip(&*x).zip(&*member.x) {
                *away += weight * (x - known);
            }
        }
    }
    x.iter_mut().zip(away).for_each(|(x, away)| *x += *away * (step / total));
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
    Some(around(rng, &x, JITTER * gap(a).min(gap(b))))
}

fn any<'a, T>(rng: &mut impl Rng, known: &'a Archive<T>) -> Option<&'a Entry<T>> {
    known.entries().get(rng.random_range(0..known.entries().len().max(1)))
}

/// An entry's gap, as a length that is never 0 and never beyond the box.
fn gap<T>(entry: &Entry<T>) -> f64 {
    entry.gap.clamp(f64::EPSILON, widest_gap(entry))
}

fn widest_gap<T>(entry: &Entry<T>) -> f64 {
    0.5 * (entry.x.len() as f64).sqrt()
}

#[inline]
fn mirrored(x: f64) -> f64 {
    if (0.0..=1.0).contains(&x) { x } else { 1.0 - (x.rem_euclid(2.0) - 1.0).abs() }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    fn archive(points: &[[f64; 2]]) -> Archive<()> {
        let mut known = Archive::new(2);
        points.iter().for_each(|x| known.insert(x.to_vec(), ()));
        known
    }

    #[test]
    fn starts_stay_in_the_box_even_by_corners_and_duplicates() {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        let known = archive(&[[0.0, 0.0], [0.0, 0.0], [1.0, 1.0], [1.0, 0.999], [0.3, 1.0]]);
        for place in [beside, hole, recombined] {
            assert_eq!(place(rng, &archive(&[])), None);
            for _ in 0..2_000 {
                assert!(place(rng, &known).unwrap().iter().all(|x| (0.0..=1.0).contains(x)));
            }
        }
    }

    #[test]
    fn starts_come_near_a_small_crowd() {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        let known = archive(&[[0.1, 0.1], [0.1, 0.2], [0.2, 0.1]]);
        // Of as many uniform starts, about 150 would be beside the crowd, and 8 at its fourth corner.
        let is_beside = |x: &Vec<f64>| (0.04..0.25).contains(&known.nearest(x).unwrap().1);
        assert!((0..1_000).filter_map(|_| hole(rng, &known)).filter(is_beside).count() > 900);
        let is_corner = |x: &Vec<f64>| distance(x, &[0.2, 0.2]) < 0.05;
        assert!((0..1_000).filter_map(|_| recombined(rng, &known)).filter(is_corner).count() > 50);
    }
}
