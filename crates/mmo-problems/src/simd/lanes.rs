//! Numbers that go through the same arithmetic, with exp, ln and sin to go with them.
//!
//! The transcendental functions are accurate to about 1e-14.

use std::any::TypeId;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E};
use std::ops::{Add, Div, Mul, Sub};

use pulp::bytemuck::{cast_slice, cast_slice_mut};
use pulp::{Scalar256b, Simd};

use super::series;

pub(super) const WIDTH: usize = 4;

/// Adding 1.5·2⁵² rounds to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// Four numbers in memory, one for each minimum of a group.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Quad(pub(super) [f64; WIDTH]);

/// What `R` registers of the instruction set `S` hold.
pub(super) type Registers<S, const R: usize> = [<S as Simd>::f64s; R];

/// One quad for each of a few points. The registers' work is interleaved, which hides its latency.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd, const R: usize>(S, Registers<S, R>);

/// What can stand on the right of an operator: lanes, one quad for all points, or one number.
pub(super) trait Operand<S: Simd, const R: usize>: Copy {
    fn load(self, simd: S) -> Registers<S, R>;
}

impl<S: Simd, const R: usize> Operand<S, R> for Lanes<S, R> {
    #[inline(always)]
    fn load(self, _: S) -> Registers<S, R> {
        self.1
    }
}

impl<S: Simd, const R: usize> Operand<S, R> for Registers<S, R> {
    #[inline(always)]
    fn load(self, _: S) -> Self {
        self
    }
}

impl<S: Simd, const R: usize> Operand<S, R> for Quad {
    #[inline(always)]
    fn load(self, simd: S) -> Registers<S, R> {
        let mut register = [simd.splat_f64s(0.0)];
        cast_slice_mut(&mut register).fill(self.0);
        [register[0]; R]
    }
}

impl<S: Simd, const R: usize> Operand<S, R> for f64 {
    #[inline(always)]
    fn load(self, simd: S) -> Registers<S, R> {
        [simd.splat_f64s(self); R]
    }
}

/// Applies an instruction to each register. A closure wouldn't inherit `S`'s instructions.
macro_rules! each {
    ($lanes:ident.$instruction:ident($($operand:ident),*)) => {{
        let Lanes(simd, mut registers) = $lanes;
        $(let $operand: Registers<S, R> = $operand.load(simd);)*
        for r in 0..R {
            registers[r] = simd.$instruction(registers[r], $($operand[r]),*);
        }
        Lanes(simd, registers)
    }};
}

macro_rules! operators {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd, const R: usize, T: Operand<S, R>> $trait<T> for Lanes<S, R> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                each!(self.$instruction(other))
            }
        }

        impl<S: Simd, const R: usize> $trait<Lanes<S, R>> for f64 {
            type Output = Lanes<S, R>;
            #[inline(always)]
            fn $method(self, other: Lanes<S, R>) -> Lanes<S, R> {
                Lanes::new(other.0, self).$method(other)
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd, const R: usize> Lanes<S, R> {
    pub(super) const POINTS: usize = size_of::<Registers<S, R>>() / size_of::<Quad>();

    #[inline(always)]
    pub(super) fn new(simd: S, from: impl Operand<S, R>) -> Self {
        Self(simd, from.load(simd))
    }

    /// Each point's quad is filled with a number of its own. Those are `stride` apart.
    #[inline(always)]
    pub(super) fn spread(simd: S, numbers: &[f64], stride: usize) -> Self {
        // Plain assignments would be compiled to scatters, which are far slower than blends.
        let (mut lanes, mut places) = (Self::new(simd, 0.0), Lanes::<S, 1>::new(simd, 0.0));
        places.quads().iter_mut().zip(0..).for_each(|(quad, k)| *quad = [f64::from(k); WIDTH]);
        for point in 0..Self::POINTS {
            let (r, place) = (point / Lanes::<S, 1>::POINTS, point % Lanes::<S, 1>::POINTS);
            let is_own = simd.equal_f64s(places.1[0], simd.splat_f64s(place as f64));
            let number = simd.splat_f64s(numbers[point * stride]);
            lanes.1[r] = simd.select_f64s(is_own, number, lanes.1[r]);
        }
        lanes
    }

    #[inline(always)]
    pub(super) fn store(self) -> Registers<S, R> {
        self.1
    }

    /// The quad of each point.
    #[inline(always)]
    pub(super) fn quads(&mut self) -> &mut [[f64; WIDTH]] {
        cast_slice_mut(&mut self.1)
    }

    /// self·factor + term, fused where that is faster.
    #[inline(always)]
    pub(super) fn mul_add(self, factor: impl Operand<S, R>, term: impl Operand<S, R>) -> Self {
        // pulp's portable lanes would emulate the fusing, which is very slow.
        if TypeId::of::<S>() == TypeId::of::<Scalar256b>() {
            return self * factor + term;
        }
        each!(self.mul_add_f64s(factor, term))
    }

    /// self² + term
    #[inline(always)]
    pub(super) fn square_add(self, term: impl Operand<S, R>) -> Self {
        self.mul_add(self, term)
    }

    /// `then` where this is above `limit`, and 0 elsewhere.
    #[inline(always)]
    pub(super) fn if_above(self, limit: f64, mut then: Self) -> Self {
        let (simd, zero) = (self.0, self.0.splat_f64s(0.0));
        for r in 0..R {
            let is_above = simd.greater_than_f64s(self.1[r], simd.splat_f64s(limit));
            then.1[r] = simd.select_f64s(is_above, then.1[r], zero);
        }
        then
    }

    #[inline(always)]
    pub(super) fn max(self, other: impl Operand<S, R>) -> Self {
        each!(self.max_f64s(other))
    }

    #[inline(always)]
    pub(super) fn min(self, other: Self) -> Self {
        each!(self.min_f64s(other))
    }

    #[inline(always)]
    pub(super) fn abs(self) -> Self {
        each!(self.abs_f64s())
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        each!(self.sqrt_f64s())
    }

    #[inline(always)]
    pub(super) fn square(self) -> Self {
        self * self
    }

    /// The sum of each quad, in all of its lanes.
    #[inline(always)]
    pub(super) fn sum(self) -> Self {
        let pairs = self + self.swap(2);
        pairs + pairs.swap(1)
    }

    /// The least of each quad, in all of its lanes.
    #[inline(always)]
    pub(super) fn least(self) -> Self {
        let pairs = self.min(self.swap(2));
        pairs.min(pairs.swap(1))
    }

    #[inline(always)]
    pub(super) fn is_any_positive(self) -> bool {
        let quads: &[[f64; WIDTH]] = cast_slice(&self.1);
        quads.as_flattened().iter().fold(false, |any, &x| any | (x > 0.0))
    }

    /// Has the lanes of each quad that are so far apart trade places.
    #[inline(always)]
    fn swap(mut self, apart: usize) -> Self {
        for quad in self.quads() {
            *quad = [quad[apart], quad[1 ^ apart], quad[2 ^ apart], quad[3 ^ apart]];
        }
        self
    }

    /// eˣ for x < 700. It levels off at e⁻³⁰⁰, so that no product with it is subnormal and slow.
    #[inline(always)]
    pub(super) fn exp(self) -> Self {
        let x = self.max(-300.0);
        let rounded = x.mul_add(LOG2_E, ROUNDER);
        let power_of_two = rounded.map_bits(|k| k.wrapping_add(1023) << 52);
        (rounded - ROUNDER).mul_add(-LN_2, x).series(&series::EXP) * power_of_two
    }

    /// ln x for x ≥ 0. It levels off at about −709.
    #[inline(always)]
    pub(super) fn ln(self) -> Self {
        // x = 2ᵏ·m with √½ ≤ m < √2, and ln m = 2·atanh((m − 1)/(m + 1)).
        const OFFSET: u64 = FRAC_1_SQRT_2.to_bits();
        let shifted = self.map_bits(|x| x.wrapping_add(1f64.to_bits() - OFFSET));
        let k = shifted.map_bits(|x| x >> 52 | ROUNDER.to_bits()) - (ROUNDER + 1023.0);
        let m = shifted.map_bits(|x| (x & ((1 << 52) - 1)) + OFFSET);
        let s = (m - 1.0) / (m + 1.0);
        s.mul_add(s.square().series(&series::ATANH), k * LN_2)
    }

    /// sin πx for |x| < 2⁵¹.
    #[inline(always)]
    pub(super) fn sin_pi(self) -> Self {
        let sign_if_odd = (self + ROUNDER).map_bits(|k| k << 63);
        let sine = self.sin_pi_up_to_sign();
        each!(sine.xor_f64s(sign_if_odd))
    }

    /// ± sin πx, for when it will be squared.
    #[inline(always)]
    pub(super) fn sin_pi_up_to_sign(self) -> Self {
        let r = self - ((self + ROUNDER) - ROUNDER);
        r * r.square().series(&series::SIN_PI)
    }

    /// Σ cₖ·xᵏ for an even number of terms, as Horner's rule in x², which halves the latency.
    #[inline(always)]
    fn series<const N: usize>(self, c: &[f64; N]) -> Self {
        let mut sum = self.mul_add(c[N - 1], c[N - 2]);
        for k in (0..N / 2 - 1).rev() {
            sum = sum.mul_add(self.square(), self.mul_add(c[2 * k + 1], c[2 * k]));
        }
        sum
    }

    #[inline(always)]
    fn map_bits(mut self, f: impl Fn(u64) -> u64) -> Self {
        for bits in cast_slice_mut(&mut self.1) {
            *bits = f(*bits);
        }
        self
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use super::*;

    #[test]
    fn the_functions_match_the_standard_library() {
        let lanes = |x: f64| Lanes::<_, 1>::new(Scalar256b, x);
        for x in (-30_000..30_000).map(|i| f64::from(i) * 1.003e-3) {
            assert!((lanes(x).exp().quads()[0][0] / x.exp() - 1.0).abs() < 2e-14, "exp {x}");
            assert!((lanes(x.exp()).ln().quads()[0][0] - x).abs() < 1e-14, "ln {x}");
            assert!(
                (lanes(x).sin_pi().quads()[0][0] - (PI * (x % 2.0)).sin()).abs() < 2e-15,
                "sin {x}"
            );
        }
        assert!(lanes(0.0).ln().quads()[0][0] < -700.0);
    }
}
