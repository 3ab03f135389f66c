//! Four numbers that go through the same arithmetic, with exp, ln and sin to go with them.
//!
//! The transcendental functions are accurate to about 1e-14.

use std::any::TypeId;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, LOG2_E, PI};
use std::ops::{Add, Div, Mul, Sub};

use pulp::{Scalar256b, Simd, cast};

pub(super) const WIDTH: usize = 4;

/// Adding 1.5·2⁵² rounds to an integer, and leaves that integer in the low bits.
const ROUNDER: f64 = 6_755_399_441_055_744.0;

/// 1/k!
const EXP_SERIES: [f64; 12] = {
    let mut c = [1.0; 12];
    let mut k = 1;
    while k < c.len() {
        c[k] = c[k - 1] / k as f64;
        k += 1;
    }
    c
};

/// sin(πx)/x, in powers of x².
const SIN_PI_SERIES: [f64; 10] = {
    let mut c = [PI; 10];
    let mut k = 1;
    while k < c.len() {
        c[k] = -c[k - 1] * PI * PI / (2 * k * (2 * k + 1)) as f64;
        k += 1;
    }
    c
};

/// 2·atanh(s)/s, in powers of s².
const ATANH_SERIES: [f64; 10] = [
    2.0,
    2.0 / 3.0,
    2.0 / 5.0,
    2.0 / 7.0,
    2.0 / 9.0,
    2.0 / 11.0,
    2.0 / 13.0,
    2.0 / 15.0,
    2.0 / 17.0,
    2.0 / 19.0,
];

/// Four numbers in memory.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub(super) struct Quad(pub(super) [f64; WIDTH]);

/// Four numbers in a register of the instruction set `S`, which must be that wide.
#[derive(Clone, Copy)]
pub(super) struct Lanes<S: Simd>(S, S::f64s);

/// What can stand on the right of an operator: a register, memory, or one number for all lanes.
pub(super) trait Operand<S: Simd>: Copy {
    fn load(self, simd: S) -> S::f64s;
}

impl<S: Simd> Operand<S> for Lanes<S> {
    #[inline(always)]
    fn load(self, _: S) -> S::f64s {
        self.1
    }
}

impl<S: Simd> Operand<S> for Quad {
    #[inline(always)]
    fn load(self, _: S) -> S::f64s {
        cast(self.0)
    }
}

impl<S: Simd> Operand<S> for f64 {
    #[inline(always)]
    fn load(self, simd: S) -> S::f64s {
        simd.splat_f64s(self)
    }
}

macro_rules! operators {
    ($($trait:ident $method:ident $instruction:ident),*) => {$(
        impl<S: Simd, T: Operand<S>> $trait<T> for Lanes<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.load(self.0)))
            }
        }

        impl<S: Simd> $trait<Lanes<S>> for f64 {
            type Output = Lanes<S>;
            #[inline(always)]
            fn $method(self, other: Lanes<S>) -> Lanes<S> {
                Lanes::new(other.0, self).$method(other)
            }
        }
    )*};
}
operators!(Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub(super) fn new(simd: S, from: impl Operand<S>) -> Self {
        Self(simd, from.load(simd))
    }

    #[inline(always)]
    pub(super) fn store(self) -> Quad {
        Quad(cast(self.1))
    }

    /// self·factor + term, fused where that is faster.
    #[inline(always)]
    pub(super) fn mul_add(self, factor: impl Operand<S>, term: impl Operand<S>) -> Self {
        // pulp's portable lanes would emulate the fusing, which is very slow.
        if TypeId::of::<S>() == TypeId::of::<Scalar256b>() {
            return self * factor + term;
        }
        Self(self.0, self.0.mul_add_f64s(self.1, factor.load(self.0), term.load(self.0)))
    }

    /// self² + term
    #[inline(always)]
    pub(super) fn square_add(self, term: impl Operand<S>) -> Self {
        self.mul_add(self, term)
    }

    /// `then` where this is above `limit`, and 0 elsewhere.
    #[inline(always)]
    pub(super) fn if_above(self, limit: f64, then: Self) -> Self {
        let simd = self.0;
        Self(
            simd,
            simd.select_f64s(
                simd.greater_than_f64s(self.1, limit.load(simd)),
                then.1,
                0.0.load(simd),
            ),
        )
    }

    #[inline(always)]
    pub(super) fn max(self, other: impl Operand<S>) -> Self {
        Self(self.0, self.0.max_f64s(self.1, other.load(self.0)))
    }

    #[inline(always)]
    pub(super) fn min(self, other: Self) -> Self {
        Self(self.0, self.0.min_f64s(self.1, other.1))
    }

    #[inline(always)]
    pub(super) fn abs(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }

    #[inline(always)]
    pub(super) fn sqrt(self) -> Self {
        Self(self.0, self.0.sqrt_f64s(self.1))
    }

    #[inline(always)]
    pub(super) fn square(self) -> Self {
        self * self
    }

    #[inline(always)]
    pub(super) fn sum(self) -> f64 {
        self.0.reduce_sum_f64s(self.1)
    }

    #[inline(always)]
    pub(super) fn least(self) -> f64 {
        self.0.reduce_min_f64s(self.1)
    }

    /// eˣ for x < 700. It levels off at e⁻³⁰⁰, so that no product with it is subnormal and slow.
    #[inline(always)]
    pub(super) fn exp(self) -> Self {
        let x = self.max(-300.0);
        let rounded = x.mul_add(LOG2_E, ROUNDER);
        let power_of_two = rounded.map_bits(|k| k.wrapping_add(1023) << 52);
        (rounded - ROUNDER).mul_add(-LN_2, x).series(&EXP_SERIES) * power_of_two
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
        s.mul_add(s.square().series(&ATANH_SERIES), k * LN_2)
    }

    /// sin πx for |x| < 2⁵¹.
    #[inline(always)]
    pub(super) fn sin_pi(self) -> Self {
        let sign_if_odd = (self + ROUNDER).map_bits(|k| k << 63);
        Self(self.0, self.0.xor_f64s(self.sin_pi_up_to_sign().1, sign_if_odd.1))
    }

    /// ± sin πx, for when it will be squared.
    #[inline(always)]
    pub(super) fn sin_pi_up_to_sign(self) -> Self {
        let r = self - ((self + ROUNDER) - ROUNDER);
        r * r.square().series(&SIN_PI_SERIES)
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
    fn map_bits(self, f: impl Fn(u64) -> u64) -> Self {
        let [a, b, c, d]: [u64; WIDTH] = cast(self.1);
        Self(self.0, cast([f(a), f(b), f(c), f(d)]))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_functions_match_the_standard_library() {
        let lanes = |x: f64| Lanes::new(Scalar256b, x);
        for x in (-30_000..30_000).map(|i| f64::from(i) * 1.003e-3) {
            assert!((lanes(x).exp().least() / x.exp() - 1.0).abs() < 2e-14, "exp {x}");
            assert!((lanes(x.exp()).ln().least() - x).abs() < 1e-14, "ln {x}");
            assert!((lanes(x).sin_pi().least() - (PI * (x % 2.0)).sin()).abs() < 2e-15, "sin {x}");
        }
        assert!(lanes(0.0).ln().least() < -700.0);
    }
}
