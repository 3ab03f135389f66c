//! Random numbers, and the things that are made of them.

use std::ops::RangeInclusive;

use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::geometry::{Matrix, Point, distance, dot, norm, step};

/// Scattered points lie within this of the origin on each axis.
const SPREAD: f64 = 4.0;

/// Enough tries to place nearly every point that has room.
const TRIES_FOR_EACH_POINT: usize = 30;

/// A source of random numbers.
pub struct Draw(Xoshiro256PlusPlus);

impl Draw {
    /// Each purpose has its own stream, so that a new one leaves the others' numbers as they are.
    pub fn new(seed: u64, purpose: &str) -> Self {
        let stream = purpose.bytes().map(u64::from).fold(scramble(seed), |a, b| scramble(a ^ b));
        Self(Xoshiro256PlusPlus::seed_from_u64(stream))
    }

    /// A number between the two.
    pub fn uniform(&mut self, low: f64, high: f64) -> f64 {
        low + (high - low) * self.0.random::<f64>()
    }

    /// A number between the two, with each decade as likely.
    pub fn decades(&mut self, low: f64, high: f64) -> f64 {
        self.uniform(low.ln(), high.ln()).exp()
    }

    /// A standard normal number.
    pub fn normal(&mut self) -> f64 {
        self.0.sample(StandardNormal)
    }

    /// A whole number in the range.
    pub fn count(&mut self, range: RangeInclusive<usize>) -> usize {
        self.0.random_range(range)
    }

    /// True with this probability.
    pub fn chance(&mut self, probability: f64) -> bool {
        self.0.random_bool(probability)
    }

    pub(crate) fn sign(&mut self) -> f64 {
        self.pick(&[-1.0, 1.0])
    }

    pub(crate) fn pick<T: Clone>(&mut self, among: &[T]) -> T {
        among[self.count(0..=among.len() - 1)].clone()
    }

    pub(crate) fn several<T>(&mut self, count: usize, mut f: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..count).map(|_| f(self)).collect()
    }

    pub(crate) fn direction(&mut self, dim: usize) -> Point {
        normalised(&self.several(dim, Self::normal))
    }

    /// Up to `count` points, no two of them nearer than `spacing`.
    pub(crate) fn scatter(&mut self, dim: usize, count: usize, spacing: f64) -> Vec<Point> {
        let mut points: Vec<Point> = Vec::new();
        for _ in 0..TRIES_FOR_EACH_POINT * count {
            let point = self.several(dim, |draw| draw.uniform(-SPREAD, SPREAD));
            if points.len() < count && points.iter().all(|p| distance(p, &point) >= spacing) {
                points.push(point);
            }
        }
        points
    }

    /// An orthogonal matrix.
    pub(crate) fn rotation(&mut self, dim: usize) -> Matrix {
        let mut rows: Vec<Point> = Vec::new();
        for _ in 0..dim {
            let without = |row: Point, earlier: &Point| step(&row, -dot(&row, earlier), earlier);
            let row = rows.iter().fold(self.direction(dim), without);
            rows.push(normalised(&rows.iter().fold(row, without)));
        }
        Matrix(rows)
    }

    /// A matrix whose singular values lie between the two.
    pub(crate) fn stretch(&mut self, dim: usize, least: f64, most: f64) -> Matrix {
        let mut matrix = self.rotation(dim);
        for row in &mut matrix.0 {
            let factor = self.decades(least, most);
            row.iter_mut().for_each(|entry| *entry *= factor);
        }
        matrix
    }
}

fn normalised(vector: &[f64]) -> Point {
    let length = norm(vector);
    vector.iter().map(|entry| entry / length).collect()
}

/// The step of SplitMix64, as a hash.
pub(crate) fn scramble(bits: u64) -> u64 {
    let bits = bits.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}
