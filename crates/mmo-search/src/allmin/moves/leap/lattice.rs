//! The ways from one ripple to another, and a walk along them.

use std::ops::Range;

use mmo_descent::{Told, dot};
use niching::Periods;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::allmin::moves::log_uniform;
use crate::{FAILED, Rng};

/// A way is shortened by another if its share along that is over a half. The margin keeps the two
/// from taking turns for their errors alone.
const HALF: f64 = 0.52;

/// The multiples of a way that are tried beside itself. Their slope stands out from other ripples.
const FAR: Range<f64> = 2.0..12.0;

/// Rounds over the basis that lead to a target, as its ways aren't quite at right angles.
const ROUNDS: usize = 3;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Lattice {
    /// The ways as short as they can be made, and then as they were measured, with smaller errors.
    basis: Vec<Vec<f64>>,
    measured: Vec<Vec<f64>>,
    /// A way shorter than this is only the error of a difference of equals.
    pub(super) least: f64,
}

/// `x + multiple·way`, if that is in the box.
pub(crate) fn leap(x: &[f64], way: &[f64], multiple: f64, periods: &Periods) -> Option<Vec<f64>> {
    let mut x: Vec<f64> = x.iter().zip(way).map(|(x, way)| x + multiple * way).collect();
    periods.wrap(&mut x);
    x.iter().all(|x| (0.0..=1.0).contains(x)).then_some(x)
}

impl Lattice {
    pub(super) fn new(least: f64) -> Self {
        Self { basis: Vec::new(), measured: Vec::new(), least }
    }

    pub(super) fn rank(&self) -> usize {
        self.basis.len()
    }

    /// Takes a way, and says whether it is new: no sum of the known ones.
    pub(super) fn add(&mut self, way: Vec<f64>) -> bool {
        self.measured.push(way.clone());
        let mut open = Vec::from_iter(self.shortened(way));
        let is_new = !open.is_empty();
        while let Some(way) = open.pop() {
            let Some(way) = self.shortened(way) else { continue };
            let limit = HALF * dot(&way, &way);
            open.extend(self.basis.extract_if(.., |other| dot(&way, other).abs() > limit));
            self.basis.push(way);
        }
        is_new
    }

    /// What is left of a way after Gauss's reduction by the basis, if anything.
    fn shortened(&self, mut way: Vec<f64>) -> Option<Vec<f64>> {
        loop {
            let mut shares = self.basis.iter().map(|other| (share(&way, other), other));
            let Some((share, other)) = shares.find(|(share, _)| share.abs() > HALF) else {
                return (dot(&way, &way) > self.least.powi(2)).then_some(way);
            };
            way.iter_mut().zip(other).for_each(|(way, other)| *way -= share.round() * other);
        }
    }

    /// A point near `target` that leaps from `x` lead to.
    pub(super) fn toward(&self, x: &[f64], target: &[f64], periods: &Periods) -> Vec<f64> {
        let ways = self.basis.iter().cycle().take(ROUNDS * self.rank());
        ways.fold(x.to_vec(), |x, way| {
            let multiple = share(target, way) - share(&x, way);
            let mut tries = [multiple, multiple / 2.0].into_iter();
            tries.find_map(|multiple| leap(&x, way, multiple.round(), periods)).unwrap_or(x)
        })
    }

    fn way(&self, index: usize) -> &[f64] {
        self.basis.get(index).unwrap_or_else(|| &self.measured[index - self.rank()])
    }
}

fn share(vector: &[f64], way: &[f64]) -> f64 {
    dot(vector, way) / dot(way, way)
}

/// A pattern search on a lattice: along each way in turn, and if none gains, along two at a time.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Walk {
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    /// The ways that have been tried, in all and since the last gain.
    turns: usize,
    idle: usize,
}

impl Walk {
    /// Its first point to be told is `x`.
    pub(super) fn new(x: Vec<f64>) -> Self {
        Self { x, value: FAILED, turns: 0, idle: 0 }
    }

    pub(super) fn tell(&mut self, told: Told) {
        let lowest = told.lowest();
        if told.values[lowest] < self.value {
            self.x.copy_from_slice(told.point(lowest));
            (self.value, self.idle) = (told.values[lowest], 0);
        }
    }

    /// Its next points, laid end to end, unless it is over.
    pub(super) fn ask(
        &mut self,
        on: &Lattice,
        periods: &Periods,
        rng: &mut Rng,
    ) -> Option<Vec<f64>> {
        let count = on.rank() + on.measured.len();
        while self.idle < 2 * count {
            let way = on.way(self.turns % count);
            let both = |x: &[f64], way: &[f64], multiple: f64| {
                [multiple, -multiple].map(|m| leap(x, way, m, periods)).into_iter().flatten()
            };
            let near = both(&self.x, way, 1.0);
            let mut points: Vec<Vec<f64>> = if self.idle < count {
                near.chain(both(&self.x, way, log_uniform(rng, FAR).floor())).collect()
            } else {
                let other = on.way(rng.random_range(0..count));
                near.flat_map(|x| both(&x, other, 1.0)).collect()
            };
            // A way and its own reverse lead back, and could gain by rounding for ever.
            points.retain(|x| periods.distance(x, &self.x) > on.least);
            (self.turns, self.idle) = (self.turns + 1, self.idle + 1);
            if !points.is_empty() {
                return Some(points.concat());
            }
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use niching::distance;
    use rand::SeedableRng;

    use super::*;

    /// A square lattice with a spacing of 0.05, turned, from two long ways that span it.
    fn square() -> Lattice {
        let mut lattice = Lattice::new(0.01);
        let way = |i: f64, j: f64| vec![0.04 * i - 0.03 * j, 0.03 * i + 0.04 * j];
        assert!(lattice.add(way(2.0, 3.0)) && lattice.add(way(3.0, 5.0)));
        assert!(!lattice.add(way(-4.0, 1.0)));
        lattice
    }

    #[test]
    fn long_ways_reduce_to_the_shortest() {
        let basis = square().basis;
        assert_eq!(basis.len(), 2);
        assert!(basis.iter().all(|way| (dot(way, way).sqrt() - 0.05).abs() < 1e-12));
    }

    #[test]
    fn a_walk_ends_at_the_lowest_point_of_the_lattice() {
        let (lattice, periods, bottom) = (square(), Periods::default(), [0.3, 0.6]);
        let start = lattice.toward(&bottom, &[0.9, 0.1], &periods);
        assert!(distance(&start, &[0.9, 0.1]) < 0.05);
        let (mut walk, rng) = (Walk::new(start.clone()), &mut Rng::seed_from_u64(1));
        let mut next = Some(start);
        while let Some(points) = &next {
            let values: Vec<f64> = points.chunks(2).map(|x| distance(x, &bottom)).collect();
            walk.tell(Told { points, values: &values, details: &[] });
            next = walk.ask(&lattice, &periods, rng);
        }
        assert!(walk.value < 1e-12, "{:?}", walk.x);
    }
}
