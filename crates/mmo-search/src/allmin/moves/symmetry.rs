//! Finds minima for one evaluation each, where the variables can be swapped or mirrored.
//!
//! The terms of a fitted sum can trade places, and so can the parts of many designs. Two known
//! minima show such a symmetry, and it then takes any third one to a fourth.

use rand::RngExt;

use crate::Rng;
use crate::allmin::archive::{Archive, Site};

/// Two coordinates are images of each other within this share of the box.
const MATCH: f64 = 1e-3;

/// The triples of minima that are drawn. They cost no evaluation, and most lead to a known one.
const DRAWS: usize = 30;

/// An image is new if it is this share of a gap away from the nearest known minimum.
const LEAST_CLEARANCE: f64 = 0.1;

/// A new image of a global site, and that site.
pub(crate) fn image(archive: &Archive, rng: &mut Rng) -> Option<(Vec<f64>, Site)> {
    let known = Some(archive.global.entries()).filter(|known| known.len() > 1)?;
    (0..DRAWS).find_map(|_| {
        let [a, b, c] = [(); 3].map(|()| &known[rng.random_range(0..known.len())]);
        let x = analogue(&a.x, &b.x, &c.x)?;
        let (nearest, distance) = archive.global.nearest(&x)?;
        (distance > LEAST_CLEARANCE * known[nearest].gap).then(|| (x, c.data.clone()))
    })
}

/// If swapping and mirroring coordinates turns `a` into `b`, what it turns `c` into.
fn analogue(a: &[f64], b: &[f64], c: &[f64]) -> Option<Vec<f64>> {
    let mut is_used = vec![false; a.len()];
    let coordinate = |(place, &target): (usize, &f64)| {
        // Where several match, the least change is the likeliest.
        let sources = std::iter::once(place).chain(0..a.len()).filter(|&i| !is_used[i]);
        let (source, x) = sources
            .flat_map(|i| [(i, a[i], c[i]), (i, 1.0 - a[i], 1.0 - c[i])])
            .find_map(|(i, a, c)| ((a - target).abs() < MATCH).then_some((i, c)))?;
        is_used[source] = true;
        Some(x)
    };
    b.iter().enumerate().map(coordinate).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn swaps_and_mirrors_carry_over() {
        let (a, c) = ([0.1, 0.2, 0.3], [0.5, 0.625, 0.75]);
        assert_eq!(analogue(&a, &[0.2, 0.1, 0.7], &c), Some(vec![0.625, 0.5, 0.25]));
        assert_eq!(analogue(&a, &[0.2, 0.1, 0.4], &c), None);
        assert_eq!(analogue(&a, &[0.1, 0.1, 0.3], &c), None);
    }
}
