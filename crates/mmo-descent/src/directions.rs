//! Random steps that look standard normal, but are at right angles, as many at a time as can be.
//!
//! They share no information, so fewer of them show a slope. A fresh basis would cost n³ operations,
//! so the last one is stirred by a few rotations of each row instead.

use rand::RngExt;
use rand_distr::ChiSquared;
use serde::{Deserialize, Serialize};

use crate::Rng;

/// The cosine and the sine of a rotation. Its angle is near 45°, and no power of it is the identity.
const TURN: (f64, f64) = (0.8, 0.6);

/// Rounds of one rotation for each row, between two bases. A row then mixes a dozen of the last.
const ROUNDS: u32 = 2;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Directions {
    /// Orthonormal rows, or nothing before the first draw, and how many of them are unused.
    basis: Vec<f64>,
    unused: usize,
}

impl Directions {
    pub(crate) fn new(dim: usize) -> Self {
        Self { basis: Vec::with_capacity(dim * dim), unused: 0 }
    }

    #[inline(always)]
    pub(crate) fn draw(&mut self, rng: &mut Rng, step: &mut [f64]) {
        let n = step.len();
        if self.basis.is_empty() {
            self.basis.resize(n * n, 0.0);
            self.basis.iter_mut().step_by(n + 1).for_each(|x| *x = 1.0);
            self.stir(rng, n, n.ilog2());
        }
        if self.unused == 0 {
            self.stir(rng, n, ROUNDS);
            self.unused = n;
        }
        self.unused -= 1;
        let length = rng.sample(ChiSquared::new(n as f64).expect("there are variables")).sqrt();
        step.iter_mut().zip(&self.basis[self.unused * n..]).for_each(|(z, row)| *z = length * row);
    }

    #[inline(always)]
    fn stir(&mut self, rng: &mut Rng, n: usize, rounds: u32) {
        let (cos, sin) = TURN;
        for i in (0..rounds).flat_map(|_| 0..n) {
            let j = rng.random_range(0..n);
            if let Ok([a, b]) = self.basis.get_disjoint_mut([i, j].map(|row| row * n..row * n + n))
            {
                for (a, b) in a.iter_mut().zip(b) {
                    (*a, *b) = (cos * *a + sin * *b, cos * *b - sin * *a);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::dot;

    #[test]
    fn steps_stay_at_right_angles_and_have_normal_moments() {
        let (rng, mut directions) = (&mut Rng::seed_from_u64(1), Directions::new(6));
        let (mut steps, mut moments) = ([[0.0; 6]; 6], [0.0; 2]);
        for _ in 0..5_000 {
            steps.iter_mut().for_each(|step| directions.draw(rng, step));
            assert!((1..6).all(|i| (0..i).all(|j| dot(&steps[i], &steps[j]).abs() < 1e-10)));
            for step in &steps {
                moments = [moments[0] + step[0].powi(2), moments[1] + step[0].powi(4)];
            }
        }
        let [second, fourth] = moments.map(|sum| sum / 30_000.0);
        assert!((second - 1.0).abs() < 0.03 && (fourth - 3.0).abs() < 0.25, "{second} {fourth}");
    }
}
