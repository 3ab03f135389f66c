//! Operations backwards: the part of the operands that can give a result in `z`.

use mmo_formula::{Binary, Unary};

use super::functions::PI;
use super::interval::Interval;

const ALL: Interval = Interval::ALL;
const POSITIVE: Interval = Interval::AT_LEAST_ZERO;

/// Of `x`, what holds all that `op` takes into `z`.
pub(crate) fn preimage(op: Unary, x: Interval, z: Interval) -> Interval {
    let power_of = |base: f64| (z * Interval::point(base).ln()).exp();
    x.meet(match op {
        Unary::Neg => -z,
        Unary::Abs => either_sign(z.meet(POSITIVE), x),
        Unary::Sign if z.lo > -1.0 => POSITIVE,
        Unary::Sign if z.hi < 1.0 => -POSITIVE,
        Unary::Sign => ALL,
        Unary::Floor | Unary::Ceil | Unary::Round => {
            let Some(whole) = Interval::new(z.lo.ceil(), z.hi.floor()).nonempty() else {
                return Interval::EMPTY;
            };
            whole
                + match op {
                    Unary::Floor => Interval::new(0.0, 1.0),
                    Unary::Ceil => Interval::new(-1.0, 0.0),
                    _ => Interval::new(-0.5, 0.5),
                }
        }
        Unary::Square => either_sign(z.sqrt(), x),
        Unary::Sqrt => z.square(),
        Unary::Cbrt => z.pow(Interval::point(3.0)),
        Unary::Exp => z.ln(),
        Unary::Ln => z.exp(),
        Unary::Log2 => power_of(2.0),
        Unary::Log10 => power_of(10.0),
        Unary::Sin => z.asin().nonempty().map_or(Interval::EMPTY, |it| waves([it, PI - it], x)),
        Unary::Cos => z.acos().nonempty().map_or(Interval::EMPTY, |it| waves([it, -it], x)),
        Unary::Tan => repeated(z.atan(), PI, x),
        Unary::Asin => z.sin(),
        Unary::Acos => z.cos(),
        Unary::Atan => z.tan(),
        Unary::Sinh => z.odd(pxfm::f_asinh, f64::INFINITY),
        Unary::Cosh => {
            either_sign(z.rising(pxfm::f_acosh, Interval::new(1.0, f64::INFINITY), POSITIVE), x)
        }
        Unary::Tanh => z.rising(pxfm::f_atanh, Interval::UNIT, ALL),
    })
}

/// The same for both operands. Either may be empty.
#[inline]
pub(crate) fn preimages(op: Binary, a: Interval, b: Interval, z: Interval) -> [Interval; 2] {
    match op {
        Binary::Add => [a.meet(z - b), b.meet(z - a)],
        Binary::Sub => [a.meet(z + b), b.meet(a - z)],
        Binary::Mul | Binary::Chain => [factor(z, b, a), factor(z, a, b)],
        _ => rarer_preimages(op, a, b, z),
    }
}

fn rarer_preimages(op: Binary, a: Interval, b: Interval, z: Interval) -> [Interval; 2] {
    let least = |x: Interval, other: Interval, z: Interval| {
        x.meet(Interval::new(z.lo, if other.lo > z.hi { z.hi } else { f64::INFINITY }))
    };
    let leg = |x: Interval, other: Interval| either_sign((z.square() - other.square()).sqrt(), x);
    match op {
        Binary::Div => [a.meet(z * b), factor(a, z, b)],
        Binary::Min => [least(a, b, z), least(b, a, z)],
        Binary::Max => [-least(-a, -b, -z), -least(-b, -a, -z)],
        Binary::Hypot => [leg(a, b), leg(b, a)],
        Binary::Pow => [base(a, b, z), exponent(a, b, z)],
        _ => [a, b],
    }
}

/// Of `x`, what can give `product` with the `other` factor.
#[inline]
fn factor(product: Interval, other: Interval, x: Interval) -> Interval {
    match other.contains(0.0) {
        _ if x.is_point() => x,
        false => x.meet(product / other),
        true if product.contains(0.0) => x,
        true => {
            let side = |side: Interval| x.meet(product / other.meet(side));
            side(POSITIVE).hull(side(-POSITIVE))
        }
    }
}

/// Of `x`, what has its absolute value in `size`.
fn either_sign(size: Interval, x: Interval) -> Interval {
    x.meet(size).hull(x.meet(-size))
}

fn base(x: Interval, exponent: Interval, z: Interval) -> Interval {
    if exponent.contains(0.0) {
        return x;
    }
    let root = |z: Interval| {
        let z = z.meet(POSITIVE).nonempty();
        z.map_or(Interval::EMPTY, |z| z.pow(exponent.reciprocal()))
    };
    match exponent.as_whole() {
        Some(n) if n % 2.0 == 0.0 => either_sign(root(z), x),
        Some(_) => x.meet(root(z)).hull(x.meet(-root(-z))),
        None if x.lo < 0.0 && exponent.lo.ceil() <= exponent.hi => x,
        None => x.meet(root(z)),
    }
}

fn exponent(base: Interval, y: Interval, z: Interval) -> Interval {
    if base.lo <= 0.0 || y.is_point() {
        return y;
    }
    z.ln().nonempty().map_or(Interval::EMPTY, |product| factor(product, base.ln(), y))
}

fn waves(branches: [Interval; 2], x: Interval) -> Interval {
    let [rising, falling] = branches.map(|branch| repeated(branch, PI * 2.0, x));
    rising.hull(falling)
}

/// Of `x`, what is a whole number of periods from `first`.
fn repeated(first: Interval, period: Interval, x: Interval) -> Interval {
    let counts = (x - first) / period;
    let counts = Interval::new(counts.lo.ceil(), counts.hi.floor()).nonempty();
    counts.map_or(Interval::EMPTY, |counts| x.meet(first + counts * period))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::arithmetic::{image, image_of_two};

    /// Each number with some intervals that hold it.
    fn operands() -> Vec<(Interval, Interval)> {
        let sizes =
            [0.0, 5e-324, 1e-200, 0.3, 0.5, 1.0, PI.lo / 2.0, 2.0, 3.0, 710.0, 1e17, f64::MAX];
        let around = |x: f64| {
            let point = Interval::point(x);
            let wide = [point, point.widened(0.7), point.hull(Interval::ZERO), ALL];
            wide.map(|wide| (point, wide))
        };
        sizes.into_iter().flat_map(|size| [size, -size]).flat_map(around).collect()
    }

    #[test]
    fn no_operand_that_gives_the_result_is_lost() {
        for (a, first) in operands() {
            for op in Unary::NAMED.map(|it| it.1).into_iter().chain([Unary::Neg, Unary::Square]) {
                let Some(z) = image(op, a).0.nonempty() else { continue };
                assert!(a.is_within(preimage(op, first, z)), "{op:?} {a:?} {first:?}");
            }
            let operators = [Binary::Add, Binary::Sub, Binary::Mul, Binary::Div];
            for (b, second) in operands() {
                for op in Binary::NAMED.map(|it| it.1).into_iter().chain(operators) {
                    let Some(z) = image_of_two(op, a, b).0.nonempty() else { continue };
                    let [left, right] = preimages(op, first, second, z);
                    assert!(
                        a.is_within(left) && b.is_within(right),
                        "{op:?} {a:?} {b:?} {first:?} {second:?}"
                    );
                }
            }
        }
    }
}
