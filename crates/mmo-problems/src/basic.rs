//! The eight basic functions, written as they are defined.

use std::f64::consts::{E, TAU};

/// Where Schwefel's function 26 is least, and its depth there.
pub(crate) const SCHWEFEL_ARGMIN: f64 = 420.968_746_359_982;
pub(crate) const SCHWEFEL_DEPTH: f64 = 418.982_887_272_433_7;

/// A function g(z, h) that is least, and 0, at z = 0. The hardness h runs from 0 to 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Basic {
    /// A quadratic with a condition number of 10^6h.
    Elliptic,
    /// The root of a sum of powers from 2 to 2 + 4h.
    DifferentPowers,
    /// Squared running sums, steeper on one side.
    Schwefel2,
    /// A curved valley, blended with a sphere.
    Rosenbrock,
    /// A rippled funnel in a plateau, steeper on one side.
    Ackley,
    /// A bowl with deep, regular ripples.
    Rastrigin,
    /// Ripples at every scale.
    Weierstrass,
    /// Deep local minima far from the global one.
    Schwefel26,
}

impl Basic {
    /// All eight, in the order of the problem ids.
    pub const ALL: &[Self] = &[
        Self::Elliptic,
        Self::DifferentPowers,
        Self::Schwefel2,
        Self::Rosenbrock,
        Self::Ackley,
        Self::Rastrigin,
        Self::Weierstrass,
        Self::Schwefel26,
    ];

    /// Its name in the competition's report.
    pub fn name(self) -> &'static str {
        match self {
            Self::Elliptic => "high-conditioned elliptic",
            Self::DifferentPowers => "different powers",
            Self::Schwefel2 => "skewed Schwefel 2",
            Self::Rosenbrock => "Rosenbrock",
            Self::Ackley => "skewed Ackley",
            Self::Rastrigin => "Rastrigin",
            Self::Weierstrass => "penalized Weierstrass",
            Self::Schwefel26 => "penalized Schwefel 26",
        }
    }

    /// The length in a composite's box that one unit of z takes up.
    pub(crate) fn scale(self) -> f64 {
        match self {
            Self::Elliptic | Self::Rosenbrock | Self::Rastrigin => 0.5,
            Self::DifferentPowers | Self::Ackley => 0.2,
            Self::Schwefel2 => 0.1,
            Self::Weierstrass => 5.0,
            Self::Schwefel26 => 0.005,
        }
    }

    /// g(z, h).
    pub fn value(self, z: &[f64], h: f64) -> f64 {
        let dim = z.len() as f64;
        let sum = |term: &dyn Fn(f64) -> f64| z.iter().map(|&z| term(z)).sum::<f64>();
        let graded = z.iter().enumerate().map(|(i, &z)| (z, i as f64 / (dim - 1.0).max(1.0)));
        let skew = |z: f64| z * 5f64.powf(h * z.signum());
        let ripple = ripple_share(h);
        match self {
            Self::Elliptic => {
                1e4f64.powf(0.5 - h)
                    * graded.map(|(z, t)| (10f64.powf(3.0 * h * t) * z).powi(2)).sum::<f64>()
            }
            Self::DifferentPowers => {
                graded.map(|(z, t)| z.abs().powf(2.0 + 4.0 * h * t)).sum::<f64>().sqrt()
            }
            Self::Schwefel2 => {
                let add = |(run, sum): (f64, f64), s: f64| (run + s, sum + (run + s).powi(2));
                z.iter().map(|&z| skew(z)).fold((0.0, 0.0), add).1
            }
            Self::Rosenbrock => {
                let valley =
                    |z: &[f64]| 100.0 * (z[1] + 1.0 - (z[0] + 1.0).powi(2)).powi(2) + z[0] * z[0];
                h * z.windows(2).map(valley).sum::<f64>() + (1.0 - h) * 20.0 * sum(&|z| z * z)
            }
            Self::Ackley => {
                let radius = (sum(&|z| skew(z).powi(2)) / dim).sqrt();
                let waves = sum(&|z| (TAU * skew(z)).cos()) / dim;
                20.0 + E - 20.0 * (-0.2 * radius).exp() - waves.exp()
            }
            Self::Rastrigin => sum(&|z| z * z + 10.0 * ripple * (1.0 - (TAU * z).cos())),
            Self::Weierstrass => {
                let wave = |z: f64, j: i32| 0.5f64.powi(j) * (TAU * 3f64.powi(j) * (z + 0.5)).cos();
                let w = |z: f64| (0..=20).map(|j| wave(z, j)).sum::<f64>();
                let floor = w(0.0);
                sum(&|z| {
                    ripple * (w(z) - floor + (z.abs() - 0.5).max(0.0)) + (1.0 - ripple) * z.abs()
                })
            }
            Self::Schwefel26 => sum(&|z| {
                let y = z + SCHWEFEL_ARGMIN;
                let penalty = match y {
                    y if y < -500.0 => -300.0 - y,
                    y if y > 500.0 => y - 420.0,
                    _ => 0.0,
                };
                ripple * (SCHWEFEL_DEPTH - y * y.abs().sqrt().sin() + 1.5 * penalty)
                    + (1.0 - ripple) * z.abs()
            }),
        }
    }

    /// Coefficients c with g(z, h) ≤ c₀ + c₁·‖z‖² + c₂·‖z‖⁴ for all z of this dimension.
    pub(crate) fn ceiling(self, dim: usize, h: f64) -> [f64; 3] {
        let dim = dim as f64;
        match self {
            // The largest coefficient.
            Self::Elliptic => [0.0, 100f64.powf(1.0 + h), 0.0],
            // |z|^p ≤ z² + z⁶, so g ≤ ‖z‖·(1 + ‖z‖²) ≤ (1 + ‖z‖²)²/2.
            Self::DifferentPowers => [0.5, 1.0, 0.5],
            // By Cauchy-Schwarz, the square of a sum of i terms is at most i·‖s‖².
            Self::Schwefel2 => [0.0, 25f64.powf(h) * dim * (dim + 1.0) / 2.0, 0.0],
            // (z′ − 2z − z²)² ≤ 3·(z′² + 4z² + z⁴).
            Self::Rosenbrock => [0.0, 1501.0 * h + 20.0, 300.0 * h],
            Self::Ackley => [20.0 + E, 0.0, 0.0],
            Self::Rastrigin => [20.0 * dim, 1.0, 0.0],
            // The waves span less than 4, and |z| ≤ (1 + z²)/2.
            Self::Weierstrass => [4.5 * dim, 0.5, 0.0],
            // A term is at most 419 + 2.5·|y| ≤ 1472 + 2.5·|z|, and |z| ≤ 50 + z²/200.
            Self::Schwefel26 => [1597.0 * dim, 0.0125, 0.0],
        }
    }
}

/// H: how much of a rugged function is ripple at the hardness h.
pub(crate) fn ripple_share(h: f64) -> f64 {
    (5f64.powf(h) - 1.0) / 4.0
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;

    #[test]
    fn values_lie_between_zero_and_the_ceiling() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for &basic in Basic::ALL.iter().cycle().take(16_000) {
            let (dim, h) =
                (rng.random_range(2..=20), rng.random_range(-0.2..1.2f64).clamp(0.0, 1.0));
            let (size, bias) =
                (10f64.powf(rng.random_range(-3.0..4.0)), rng.random_range(-2.0..2.0));
            let z: Vec<f64> =
                (0..dim).map(|_| size * (bias + rng.random_range(-1.0..1.0))).collect();
            let (r2, [c0, c1, c2]) = (z.iter().map(|z| z * z).sum::<f64>(), basic.ceiling(dim, h));
            let ceiling = (c0 + r2 * (c1 + r2 * c2)) * (1.0 + 1e-14);
            assert!((0.0..=ceiling).contains(&basic.value(&z, h)), "{basic:?} {h} {z:?}");
            assert!(basic.value(&vec![0.0; dim], h).abs() < 1e-11);
        }
    }
}
