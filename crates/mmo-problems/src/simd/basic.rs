//! The basic functions for four minima at once, with all that depends on hardness worked out.

use std::f64::consts::{E, FRAC_1_PI};

use pulp::Simd;

use super::lanes::{Lanes, Quad, Registers};
use crate::Basic;
use crate::basic::{SCHWEFEL_ARGMIN, SCHWEFEL_DEPTH, ripple_share};

/// Weierstrass's 21 waves come in two runs. Within a run each sine follows from the last by the
/// triple-angle formula, whose weighted error can grow 4.5-fold a step: 1e-10 in all.
const WAVES: [i32; 2] = [10, 11];

#[derive(Clone, Debug)]
pub(super) struct Shape {
    basic: Basic,
    hardness: Quad,
    ripple: Quad,
    /// The skew of z is `even`·z + `odd`·|z|.
    even: Quad,
    odd: Quad,
    /// For each coordinate, the elliptic's coefficient or the exponent of different powers.
    graded: Vec<Quad>,
}

impl Shape {
    pub(super) fn new(basic: Basic, dim: usize, hardness: Quad) -> Self {
        let each = |of: &dyn Fn(f64) -> f64| Quad(hardness.0.map(of));
        let grade = |t: f64, h: f64| match basic {
            Basic::Elliptic => 10f64.powf(2.0 - 4.0 * h + 6.0 * h * t),
            _ => 2.0 + 4.0 * h * t,
        };
        Self {
            basic,
            hardness,
            ripple: each(&ripple_share),
            even: each(&|h| (5f64.powf(h) + 5f64.powf(-h)) / 2.0),
            odd: each(&|h| (5f64.powf(h) - 5f64.powf(-h)) / 2.0),
            graded: (0..dim).map(|i| each(&|h| grade(i as f64 / (dim - 1) as f64, h))).collect(),
        }
    }

    /// g(z, h). It may overwrite `z`.
    #[inline(always)]
    pub(super) fn value<S: Simd, const R: usize>(
        &self,
        simd: S,
        z: &mut [Registers<S, R>],
    ) -> Lanes<S, R> {
        let (hardness, ripple) = (Lanes::new(simd, self.hardness), Lanes::new(simd, self.ripple));
        let (mut a, mut b) = (Lanes::new(simd, 0.0), Lanes::new(simd, 0.0));
        match self.basic {
            Basic::Elliptic => {
                for (&z, &coefficient) in z.iter().zip(&self.graded) {
                    a = a + Lanes::new(simd, z).square() * coefficient;
                }
                a
            }
            Basic::DifferentPowers => {
                // Two short loops overlap their iterations better than one long one.
                for (z, &exponent) in z.iter_mut().zip(&self.graded) {
                    *z = (Lanes::new(simd, *z).abs().ln() * exponent).store();
                }
                for &logarithm in &*z {
                    a = a + Lanes::new(simd, logarithm).exp();
                }
                a.sqrt()
            }
            Basic::Schwefel2 => {
                for &z in &*z {
                    b = b + self.skew(Lanes::new(simd, z));
                    a = b.square_add(a);
                }
                a
            }
            Basic::Rosenbrock => {
                let mut last = Lanes::new(simd, z[0]);
                for &next in &z[1..] {
                    a = last.mul_add(-2.0 - last, next).square_add(a);
                    b = last.square_add(b);
                    last = Lanes::new(simd, next);
                }
                hardness * (100.0 * a + b) + (1.0 - hardness) * 20.0 * last.square_add(b)
            }
            Basic::Ackley => {
                for &z in &*z {
                    let s = self.skew(Lanes::new(simd, z));
                    (a, b) = (s.square_add(a), s.sin_pi_up_to_sign().square_add(b));
                }
                let mean = 1.0 / z.len() as f64;
                20.0 * (1.0 - (-0.2 * (a * mean).sqrt()).exp())
                    + E * (1.0 - (b * (-2.0 * mean)).exp())
            }
            Basic::Rastrigin => {
                for &z in &*z {
                    let z = Lanes::new(simd, z);
                    (a, b) = (z.square_add(a), z.sin_pi_up_to_sign().square_add(b));
                }
                a + 20.0 * ripple * b
            }
            Basic::Weierstrass => {
                for &z in &*z {
                    let z = Lanes::new(simd, z);
                    (a, b) = (a + (waves(simd, z) + (z.abs() - 0.5).max(0.0)), b + z.abs());
                }
                ripple * a + (1.0 - ripple) * b
            }
            Basic::Schwefel26 => {
                for &z in &*z {
                    let z = Lanes::new(simd, z);
                    let y = z + SCHWEFEL_ARGMIN;
                    let penalty = y.abs().if_above(500.0, (y - 420.0).max(-300.0 - y));
                    let wave = y * (y.abs().sqrt() * FRAC_1_PI).sin_pi();
                    (a, b) = (a + (penalty.mul_add(1.5, SCHWEFEL_DEPTH) - wave), b + z.abs());
                }
                ripple * a + (1.0 - ripple) * b
            }
        }
    }

    #[inline(always)]
    fn skew<S: Simd, const R: usize>(&self, z: Lanes<S, R>) -> Lanes<S, R> {
        z.mul_add(self.even, z.abs() * self.odd)
    }
}

/// w(z) − w(0) = Σ 2⁻ʲ·uⱼ²/2, where uⱼ = 2·sin(π·3ʲ·z) and so uⱼ₊₁ = ±uⱼ·(uⱼ² − 3).
#[inline(always)]
fn waves<S: Simd, const R: usize>(simd: S, z: Lanes<S, R>) -> Lanes<S, R> {
    let (mut slow, mut fast) = (Run::new(simd, z), Run::new(simd, z * 3f64.powi(WAVES[0])));
    for wave in 0..WAVES[1] {
        fast.advance(WAVES[0] + wave);
        if wave < WAVES[0] {
            slow.advance(wave);
        }
    }
    slow.sum + fast.sum + 3.0 * (1.0 - 0.5f64.powi(WAVES[0] + WAVES[1]))
}

/// The next u of a run of waves, and the weighted sum of u² − 3, which each step needs anyway. So a
/// wave takes three instructions.
struct Run<S: Simd, const R: usize> {
    u: Lanes<S, R>,
    sum: Lanes<S, R>,
}

impl<S: Simd, const R: usize> Run<S, R> {
    #[inline(always)]
    fn new(simd: S, z: Lanes<S, R>) -> Self {
        let sine = z.sin_pi_up_to_sign();
        Self { u: sine + sine, sum: Lanes::new(simd, 0.0) }
    }

    #[inline(always)]
    fn advance(&mut self, wave: i32) {
        let factor = self.u.square_add(-3.0);
        (self.u, self.sum) = (self.u * factor, factor.mul_add(0.5f64.powi(wave + 1), self.sum));
    }
}
