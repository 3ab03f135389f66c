//! Numbers with 320 bits, which are NaN where an operation is undefined.

use std::cell::RefCell;

use astro_float::{BigFloat, Consts, RoundingMode};
use mmo_formula::{Binary, Number, Unary};
use mmo_proof::Interval;

const BITS: usize = 320;
const NEAREST: RoundingMode = RoundingMode::ToEven;

/// Enough for the sum of any two doubles.
const SUM_BITS: usize = 2_240;

/// The exponential of this is far beyond the doubles, and so stands for that of any larger number.
const HUGE: f64 = 2e3;

thread_local!(static CONSTANTS: RefCell<Consts> = RefCell::new(Consts::new().unwrap()));

#[derive(Clone, Debug, PartialEq, PartialOrd)]
pub(crate) struct Big(BigFloat);

impl Big {
    pub(crate) fn is_defined(&self) -> bool {
        !self.0.is_nan()
    }

    pub(crate) fn is_in(&self, range: Interval) -> bool {
        let [lo, hi] = [range.lo, range.hi].map(Self::constant);
        (range.lo == f64::NEG_INFINITY || lo <= *self) && (range.hi == f64::INFINITY || *self <= hi)
    }

    pub(crate) fn with(&self, op: Binary, other: &Self) -> Self {
        Self::binary(op, self, other)
    }

    fn then(&self, op: Unary) -> Self {
        Self::unary(op, self)
    }

    fn sign(&self) -> f64 {
        if self.0.is_zero() {
            0.0
        } else if self.0.is_negative() {
            -1.0
        } else {
            1.0
        }
    }

    fn power(&self, exponent: &Self) -> Self {
        let is_whole = |it: &Self| it.0.fract().is_zero();
        let sign = match (self.sign(), exponent.sign()) {
            (_, 0.0) => return Self::constant(1.0),
            (0.0, 1.0) => return Self::constant(0.0),
            (1.0, _) => 1.0,
            (-1.0, _) if is_whole(&exponent.with(Binary::Mul, &Self::constant(0.5))) => 1.0,
            (-1.0, _) if is_whole(exponent) => -1.0,
            _ => return Self::constant(f64::NAN),
        };
        let size = match (2..=4).find(|&n| *exponent == Self::constant(n as f64)) {
            Some(count) => Self(self.0.abs().powi(count, BITS, NEAREST)),
            None if *exponent == Self::constant(1.0) => self.then(Unary::Abs),
            None => {
                self.then(Unary::Abs).then(Unary::Ln).with(Binary::Mul, exponent).then(Unary::Exp)
            }
        };
        size.with(Binary::Mul, &Self::constant(sign))
    }

    fn angle(&self, x: &Self) -> Self {
        let turn = |share: f64| {
            Self::constant(-1.0).then(Unary::Acos).with(Binary::Mul, &Self::constant(share))
        };
        let slope = || self.with(Binary::Div, x).then(Unary::Atan);
        match x.sign() {
            0.0 => turn(self.sign() / 2.0),
            1.0 => slope(),
            _ => slope().with(Binary::Add, &turn(if self.sign() < 0.0 { -1.0 } else { 1.0 })),
        }
    }
}

impl Number for Big {
    fn constant(value: f64) -> Self {
        // This keeps subnormal numbers from the library.
        let scale = if value.abs() < 1e-200 { 2_f64.powi(200) } else { 1.0 };
        let [scaled, scale] = [value * scale + 0.0, scale].map(|it| BigFloat::from_f64(it, BITS));
        Self(scaled.div(&scale, BITS, NEAREST))
    }

    fn unary(op: Unary, a: &Self) -> Self {
        let (x, half, (p, r)) = (&a.0, Self::constant(a.sign() / 2.0).0, (BITS, NEAREST));
        let tame = x.min(&Self::constant(HUGE).0).max(&Self::constant(-HUGE).0);
        let is_logarithm = matches!(op, Unary::Ln | Unary::Log2 | Unary::Log10);
        if !a.is_defined() || (is_logarithm && a.sign() <= 0.0) {
            return Self::constant(f64::NAN);
        }
        Self(CONSTANTS.with_borrow_mut(|c| match op {
            Unary::Neg => x.neg(),
            Unary::Abs => x.abs(),
            Unary::Sign => Self::constant(a.sign()).0,
            Unary::Floor => x.floor(),
            Unary::Ceil => x.ceil(),
            Unary::Round => x.add(&half, SUM_BITS, r).int(),
            Unary::Square => x.mul(x, p, r),
            Unary::Sqrt | Unary::Cbrt if x.is_zero() => x.abs(),
            Unary::Sqrt => x.sqrt(p, r),
            Unary::Cbrt => x.cbrt(p, r),
            Unary::Exp => tame.exp(p, r, c),
            Unary::Ln => x.ln(p, r, c),
            Unary::Log2 => x.ln(p, r, c).div(&c.ln_2(p, r), p, r),
            Unary::Log10 => x.ln(p, r, c).div(&c.ln_10(p, r), p, r),
            Unary::Sin => x.sin(p, r, c),
            Unary::Cos => x.cos(p, r, c),
            Unary::Tan => x.tan(p, r, c),
            Unary::Asin => x.asin(p, r, c),
            Unary::Acos => x.acos(p, r, c),
            Unary::Atan => x.atan(p, r, c),
            Unary::Sinh => tame.sinh(p, r, c),
            Unary::Cosh => tame.cosh(p, r, c),
            Unary::Tanh => tame.tanh(p, r, c),
        }))
    }

    fn binary(op: Binary, a: &Self, b: &Self) -> Self {
        match op {
            Binary::Chain if a.0.is_zero() || b.0.is_zero() => Self::constant(0.0),
            _ if !(a.is_defined() && b.is_defined()) => Self::constant(f64::NAN),
            Binary::Add => Self(a.0.add(&b.0, SUM_BITS, NEAREST)),
            Binary::Sub => Self(a.0.sub(&b.0, SUM_BITS, NEAREST)),
            Binary::Mul | Binary::Chain => Self(a.0.mul(&b.0, BITS, NEAREST)),
            Binary::Div if b.0.is_zero() => Self::constant(f64::NAN),
            Binary::Div => Self(a.0.div(&b.0, BITS, NEAREST)),
            Binary::Pow => a.power(b),
            Binary::Min => if a < b { a } else { b }.clone(),
            Binary::Max => if a > b { a } else { b }.clone(),
            Binary::Atan2 => a.angle(b),
            Binary::Hypot => {
                a.then(Unary::Square).with(Binary::Add, &b.then(Unary::Square)).then(Unary::Sqrt)
            }
        }
    }

    fn select(sign: &Self, above: &Self, otherwise: &Self) -> Self {
        if !sign.is_defined() {
            sign
        } else if sign.sign() > 0.0 {
            above
        } else {
            otherwise
        }
        .clone()
    }
}
