//! The elementary functions of intervals. Each leaves out what is outside its domain.
//!
//! The system's own functions promise no accuracy. Those of `pxfm` are stated to be within one unit
//! in the last place, and are widened here by four.

use std::f64::consts;

use super::interval::{Interval, TINY, down, max, min, up};

pub(super) const PI: Interval = Interval::new(consts::PI, consts::PI.next_up());
pub(super) const HALF_PI: Interval = Interval::new(PI.lo / 2.0, PI.hi / 2.0);

/// Beyond so many quarter turns, doubles are too far apart to count them.
const MOST_QUARTERS: f64 = 1e15;

/// Up to this exponent, multiplying is faster than `pow`, and as exact.
const MOST_FACTORS: f64 = 16.0;

impl Interval {
    /// Around two results of `pxfm`.
    fn around(lo: f64, hi: f64) -> Self {
        let pad = |x: f64| max(x, f64::MIN) + 4.0 * f64::EPSILON * max(x, f64::MIN).abs() + TINY;
        Self::new(-pad(-lo), pad(hi))
    }

    /// The values of a function that rises all through its `domain`, and stays in a `range`.
    pub(super) fn rising(self, f: impl Fn(f64) -> f64, domain: Self, range: Self) -> Self {
        let Some(Self { lo, hi }) = self.meet(domain).nonempty() else { return Self::EMPTY };
        let first = f(lo);
        Self::around(first, if lo == hi { first } else { f(hi) }).meet(range)
    }

    /// The same for one that is defined everywhere, and has the sign of its argument.
    pub(super) fn odd(self, f: impl Fn(f64) -> f64, most: f64) -> Self {
        let range = Self::new(
            if self.lo < 0.0 { -most } else { 0.0 },
            if self.hi > 0.0 { most } else { 0.0 },
        );
        self.rising(f, Self::ALL, range)
    }

    pub(crate) fn sqrt(self) -> Self {
        let root = |it: Self| Self::new(down(it.lo.sqrt()), up(it.hi.sqrt()));
        self.meet(Self::AT_LEAST_ZERO).nonempty().map_or(Self::EMPTY, root)
    }

    pub(crate) fn exp(self) -> Self {
        self.rising(pxfm::f_exp, Self::ALL, Self::AT_LEAST_ZERO)
    }

    pub(super) fn logarithm(self, f: impl Fn(f64) -> f64) -> Self {
        if self.hi <= 0.0 { Self::EMPTY } else { self.rising(f, Self::AT_LEAST_ZERO, Self::ALL) }
    }

    pub(crate) fn ln(self) -> Self {
        self.logarithm(pxfm::f_log)
    }

    pub(super) fn asin(self) -> Self {
        self.rising(pxfm::f_asin, Self::UNIT, Self::ALL)
    }

    pub(super) fn acos(self) -> Self {
        (-self).rising(|x| pxfm::f_acos(-x), Self::UNIT, Self::AT_LEAST_ZERO)
    }

    pub(super) fn atan(self) -> Self {
        self.odd(pxfm::f_atan, HALF_PI.hi)
    }

    /// Whether it may hold a multiple of π/2 that leaves each remainder of 4.
    fn quarters(self) -> [bool; 4] {
        let turns = self / HALF_PI;
        let mut held = [turns.magnitude() > MOST_QUARTERS; 4];
        for quarter in (turns.lo.ceil() as i64..=turns.hi.floor() as i64).take(4) {
            held[quarter.rem_euclid(4) as usize] = true;
        }
        held
    }

    /// For the sine or cosine, which is 1 after so many quarter turns.
    fn wave(self, f: fn(f64) -> f64, peak: usize) -> Self {
        let quarters = self.quarters();
        let (has_peak, has_trough) = (quarters[peak], quarters[peak + 2]);
        if has_peak && has_trough {
            return Self::UNIT;
        }
        let first = f(self.lo);
        let last = if self.is_point() { first } else { f(self.hi) };
        let lo = if has_trough { -1.0 } else { min(first, last) };
        Self::around(lo, if has_peak { 1.0 } else { max(first, last) }).meet(Self::UNIT)
    }

    pub(super) fn sin(self) -> Self {
        self.wave(pxfm::f_sin, 1)
    }

    pub(super) fn cos(self) -> Self {
        self.wave(pxfm::f_cos, 0)
    }

    /// It is all numbers if there may be a pole.
    pub(super) fn tan(self) -> Self {
        let [_, first, _, third] = self.quarters();
        if first || third { Self::ALL } else { self.rising(pxfm::f_tan, Self::ALL, Self::ALL) }
    }

    /// The angle of the points (`x`, self). It is all angles if they may reach the cut.
    pub(super) fn atan2(self, x: Self) -> Self {
        if self.contains(0.0) && x.lo <= 0.0 {
            return Self::new(-PI.hi, PI.hi);
        }
        self.over_corners(x, pxfm::f_atan2)
    }

    pub(super) fn hypot(self, other: Self) -> Self {
        let (a, b) = (self.abs(), other.abs());
        Self::around(pxfm::f_hypot(a.lo, b.lo), pxfm::f_hypot(a.hi, b.hi)).meet(Self::AT_LEAST_ZERO)
    }

    /// For a function that is monotone in each argument while the other stays.
    fn over_corners(self, other: Self, f: fn(f64, f64) -> f64) -> Self {
        let ends = |it: Self| [it.lo, it.hi].into_iter().take(if it.is_point() { 1 } else { 2 });
        let corners = ends(self).flat_map(|a| ends(other).map(move |b| f(a, b)));
        let Self { lo, hi } = corners.map(Self::point).fold(Self::EMPTY, Self::hull);
        Self::around(lo, hi)
    }

    /// The one whole number that it is, if it is one.
    pub(crate) fn as_whole(self) -> Option<f64> {
        Some(self.lo).filter(|n| self.is_point() && n.fract() == 0.0)
    }

    /// A negative number has only whole powers, and 0 has no negative ones.
    pub(crate) fn pow(self, exponent: Self) -> Self {
        let of_positive = |base: Self| {
            let base = base.meet(Self::AT_LEAST_ZERO).nonempty();
            base.map_or(Self::EMPTY, |base| base.abs().positive_pow(exponent))
        };
        let (above, below) = (of_positive(self), of_positive(-self));
        match exponent.as_whole() {
            Some(n) if n % 2.0 == 0.0 => above.hull(below),
            Some(_) => above.hull(-below),
            None if self.lo < 0.0 && exponent.lo.ceil() <= exponent.hi => {
                above.hull(below).hull(-below)
            }
            None => above,
        }
    }

    fn positive_pow(self, exponent: Self) -> Self {
        let powers = match exponent.as_whole() {
            _ if self == Self::ZERO && exponent.hi < 0.0 => Self::EMPTY,
            Some(0.0) => Self::ONE,
            Some(n @ 1.0..=MOST_FACTORS) => (1..n as u32).fold(self, |power, _| power * self),
            _ => self.over_corners(exponent, |base, exponent| pxfm::f_pow(base.abs(), exponent)),
        };
        powers.meet(Self::AT_LEAST_ZERO)
    }
}
