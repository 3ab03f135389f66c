//! Sets and the four operations.

use std::ops::{Add, Div, Mul, Neg, Sub};

use serde::{Deserialize, Serialize};

/// It covers what a product may lose to underflow. Subnormal bounds would be slow to compute with.
pub(crate) const TINY: f64 = f64::MIN_POSITIVE;

/// All real numbers from `lo` to `hi`. An infinite end isn't among them. Arithmetic takes only
/// intervals that aren't empty.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Interval {
    /// Its lower end.
    pub lo: f64,
    /// Its upper end.
    pub hi: f64,
}

/// At least the next double, unless `x` is subnormal or 0, as only an exact sum is.
#[inline]
pub(crate) fn up(x: f64) -> f64 {
    let x = max(x, f64::MIN);
    x + x.abs() * f64::EPSILON
}

#[inline]
pub(super) fn down(x: f64) -> f64 {
    -up(-x)
}

/// One instruction, unlike `f64::min`.
#[inline]
pub(super) fn min(a: f64, b: f64) -> f64 {
    if a < b { a } else { b }
}

#[inline]
pub(super) fn max(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

impl Interval {
    pub(crate) const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);
    pub(crate) const ALL: Self = Self::new(f64::NEG_INFINITY, f64::INFINITY);
    pub(crate) const AT_LEAST_ZERO: Self = Self::new(0.0, f64::INFINITY);
    pub(crate) const AT_MOST_ZERO: Self = Self::new(f64::NEG_INFINITY, 0.0);
    pub(crate) const ZERO: Self = Self::point(0.0);
    pub(crate) const ONE: Self = Self::point(1.0);
    pub(crate) const UNIT: Self = Self::new(-1.0, 1.0);

    /// It is empty if `lo` is above `hi`.
    pub const fn new(lo: f64, hi: f64) -> Self {
        Self { lo, hi }
    }

    /// Just `x`, which is finite.
    pub const fn point(x: f64) -> Self {
        Self::new(x, x)
    }

    /// Whether it holds no number.
    pub fn is_empty(self) -> bool {
        self.lo > self.hi
    }

    /// Whether it holds `x`.
    pub fn contains(self, x: f64) -> bool {
        self.lo <= x && x <= self.hi
    }

    /// Whether it has a number in common with another.
    pub fn meets(self, other: Self) -> bool {
        !self.meet(other).is_empty()
    }

    /// Its length, rounded either way.
    pub fn width(self) -> f64 {
        self.hi - self.lo
    }

    /// The least interval that holds both.
    #[must_use]
    pub fn hull(self, other: Self) -> Self {
        Self::new(min(self.lo, other.lo), max(self.hi, other.hi))
    }

    /// The numbers that are in both. If there are none, a hull with it changes nothing.
    #[inline]
    pub(crate) fn meet(self, other: Self) -> Self {
        let both = Self::new(max(self.lo, other.lo), min(self.hi, other.hi));
        if both.is_empty() { Self::EMPTY } else { both }
    }

    pub(crate) fn nonempty(self) -> Option<Self> {
        (!self.is_empty()).then_some(self)
    }

    pub(crate) fn is_point(self) -> bool {
        self.lo == self.hi
    }

    pub(crate) fn is_within(self, other: Self) -> bool {
        other.lo <= self.lo && self.hi <= other.hi
    }

    /// A number near its middle. It is in it, if the ends are finite.
    #[inline]
    pub(crate) fn middle(self) -> f64 {
        min(max(0.5 * self.lo + 0.5 * self.hi, self.lo), self.hi)
    }

    /// Its middle, and at least the distance from there to either end.
    #[inline]
    pub(crate) fn ball(self) -> (f64, f64) {
        let middle = self.middle();
        let radius = max(middle - self.lo, self.hi - middle);
        (middle, if middle.is_finite() { up(radius) } else { f64::INFINITY })
    }

    /// The greatest absolute value in it.
    pub(crate) fn magnitude(self) -> f64 {
        max(-self.lo, self.hi)
    }

    pub(crate) fn abs(self) -> Self {
        Self::new(max(max(self.lo, -self.hi), 0.0), self.magnitude())
    }

    /// With so much more on each side.
    pub(crate) fn widened(self, by: f64) -> Self {
        self + Self::new(-by, by)
    }

    #[inline]
    pub(crate) fn square(self) -> Self {
        let Self { lo, hi } = self.abs();
        Self::new(max(down(lo * lo) - TINY, 0.0), up(hi * hi) + TINY)
    }

    /// Of the numbers in it other than 0.
    pub(crate) fn reciprocal(self) -> Self {
        match self {
            _ if self == Self::ZERO => Self::EMPTY,
            Self { lo, hi } if lo >= 0.0 => {
                Self::new(max(down(1.0 / hi) - TINY, 0.0), up(1.0 / lo.abs()) + TINY)
            }
            Self { hi, .. } if hi <= 0.0 => -(-self).reciprocal(),
            _ => Self::ALL,
        }
    }
}

impl Neg for Interval {
    type Output = Self;

    fn neg(self) -> Self {
        Self::new(-self.hi, -self.lo)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self::new(down(self.lo + other.lo), up(self.hi + other.hi))
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline]
    fn sub(self, other: Self) -> Self {
        self + -other
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, other: Self) -> Self {
        // A product with 0 is exact, so that a factor that is 0 at its end keeps the sign known.
        let ends = |a: f64, b: f64| {
            if a == 0.0 || b == 0.0 { (0.0, 0.0) } else { (a * b - TINY, a * b + TINY) }
        };
        let (a, b) = (ends(self.lo, other.lo), ends(self.lo, other.hi));
        let (c, d) = (ends(self.hi, other.lo), ends(self.hi, other.hi));
        Self::new(down(min(min(a.0, b.0), min(c.0, d.0))), up(max(max(a.1, b.1), max(c.1, d.1))))
    }
}

impl Mul<f64> for Interval {
    type Output = Self;

    #[inline]
    fn mul(self, factor: f64) -> Self {
        let (a, b) = (self.lo * factor, self.hi * factor);
        if factor == 0.0 {
            Self::ZERO
        } else {
            Self::new(down(min(a, b)) - TINY, up(max(a, b)) + TINY)
        }
    }
}

impl Div for Interval {
    type Output = Self;

    /// It leaves out the division by 0, and so is empty if there is no other.
    fn div(self, other: Self) -> Self {
        other.reciprocal().nonempty().map_or(Self::EMPTY, |factor| self.mul(factor))
    }
}
