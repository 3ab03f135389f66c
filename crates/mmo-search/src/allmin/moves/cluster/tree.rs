//! The nearest neighbours within a fixed sample, from a k-d tree (Friedman, Bentley and Finkel, 1977).
//!
//! Every point of the sample asks for them, and the general tree in `niching` allocates so much for
//! each that it would cost more than the rest of the search.

use niching::squared_distance;

/// So few points are scanned, and not split again.
const LEAF: usize = 8;

/// A part of `order` is split at its middle, along the next axis in turn.
pub(super) struct Tree<'a> {
    points: &'a [f64],
    dim: usize,
    order: Vec<usize>,
}

impl<'a> Tree<'a> {
    /// Of points that are laid end to end.
    pub(super) fn new(points: &'a [f64], dim: usize) -> Self {
        let tree = Self { points, dim, order: Vec::new() };
        let mut order: Vec<usize> = (0..points.len() / dim).collect();
        tree.split(&mut order, 0);
        Self { order, ..tree }
    }

    pub(super) fn point(&self, index: usize) -> &'a [f64] {
        &self.points[index * self.dim..][..self.dim]
    }

    /// Sets `near` to the `count` others that are nearest to a point, each with its distance, in order.
    pub(super) fn neighbours(&self, index: usize, count: usize, near: &mut Vec<(usize, f64)>) {
        near.clear();
        near.resize(count.min(self.order.len() - 1), (index, f64::INFINITY));
        self.search(&self.order, 0, index, near);
        near.iter_mut().for_each(|(_, square)| *square = square.sqrt());
    }

    fn split(&self, part: &mut [usize], axis: usize) {
        if part.len() > LEAF {
            let by_axis =
                |&a: &usize, &b: &usize| self.point(a)[axis].total_cmp(&self.point(b)[axis]);
            let (low, _, high) = part.select_nth_unstable_by(part.len() / 2, by_axis);
            [low, high].into_iter().for_each(|half| self.split(half, (axis + 1) % self.dim));
        }
    }

    fn search(&self, part: &[usize], axis: usize, index: usize, near: &mut [(usize, f64)]) {
        if part.len() <= LEAF {
            return part.iter().for_each(|&other| self.offer(other, index, near));
        }
        let middle = part.len() / 2;
        let (low, high) = (&part[..middle], &part[middle + 1..]);
        let beyond = self.point(index)[axis] - self.point(part[middle])[axis];
        let (own, other) = if beyond < 0.0 { (low, high) } else { (high, low) };
        let next = if axis + 1 == self.dim { 0 } else { axis + 1 };
        self.search(own, next, index, near);
        if near.last().is_some_and(|&(_, farthest)| beyond * beyond < farthest) {
            self.offer(part[middle], index, near);
            self.search(other, next, index, near);
        }
    }

    #[inline(always)]
    fn offer(&self, other: usize, index: usize, near: &mut [(usize, f64)]) {
        let square = squared_distance(self.point(index), self.point(other));
        let mut place = near.len();
        while other != index && place > 0 && square < near[place - 1].1 {
            place -= 1;
            let farther = std::mem::replace(&mut near[place], (other, square));
            if let Some(next) = near.get_mut(place + 1) {
                *next = farther;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use niching::distance;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Rng;

    #[test]
    fn neighbours_match_a_scan() {
        let (mut rng, mut near) = (Rng::seed_from_u64(1), Vec::new());
        for (dim, count) in [(1, 1), (1, 40), (2, 5), (2, 300), (5, 300)] {
            // Coarse coordinates give ties and exact duplicates.
            let points: Vec<f64> =
                (0..dim * count).map(|_| rng.random_range(0..20).into()).collect();
            let tree = Tree::new(&points, dim);
            for index in 0..count {
                let away = |other: usize| distance(tree.point(index), tree.point(other));
                let mut scan: Vec<f64> = (0..count).filter(|&i| i != index).map(away).collect();
                scan.sort_by(f64::total_cmp);
                scan.truncate(7);
                tree.neighbours(index, 7, &mut near);
                assert!(near.iter().map(|&(other, _)| away(other)).eq(scan));
                assert!(near.iter().all(|&(other, distance)| distance == away(other)));
            }
        }
    }
}
