//! What is known of a step over a box: its values, and how well it behaves.

use mmo_formula::{Binary, Number, Unary};

use super::interval::{Interval, max, min};

/// The worst that a function may do in a box or right beside it, like the decorations of IEEE 1788.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grade {
    /// It is defined, and no real variable moves it.
    Fixed,
    /// It has all derivatives.
    Smooth,
    /// Its slopes are bounded.
    Kinked,
    /// It is defined in the box, but may jump, be infinitely steep, or end right beside it.
    Broken,
    /// It may be undefined in the box.
    Partial,
}

/// A number for formulas, which stands for all the values in a box.
#[derive(Clone, Copy, Debug)]
pub struct Enclosure {
    /// It holds the value at each point where there is one.
    pub range: Interval,
    /// That of the step and all that lead to it.
    pub grade: Grade,
}

impl Enclosure {
    const UNDEFINED: Self = Self { range: Interval::EMPTY, grade: Grade::Partial };

    /// A variable that is held anywhere in a range.
    pub const fn fixed(range: Interval) -> Self {
        Self { range, grade: Grade::Fixed }
    }

    /// A real variable.
    pub const fn varying(range: Interval) -> Self {
        Self { range, grade: Grade::Smooth }
    }

    /// Whether it is 0 whatever the real variables are.
    pub(crate) fn is_zero(self) -> bool {
        self.grade == Grade::Fixed && self.range == Interval::ZERO
    }

    /// The result of an operation that has its `own` grade, on operands that have theirs.
    #[inline]
    fn of((range, own): (Interval, Grade), operands: Grade) -> Self {
        let is_fixed = operands == Grade::Fixed && own < Grade::Partial;
        Self { range, grade: if is_fixed { operands } else { operands.max(own) } }
    }
}

impl Number for Enclosure {
    /// An infinity may stand for any number beyond the doubles, or for a failure.
    #[inline]
    fn constant(value: f64) -> Self {
        match value {
            _ if value.is_finite() => Self::fixed(Interval::point(value)),
            _ if value.is_nan() => Self::UNDEFINED,
            _ => {
                let range = Interval::new(min(value, f64::MAX), max(value, f64::MIN));
                Self { range, grade: Grade::Partial }
            }
        }
    }

    #[inline]
    fn unary(op: Unary, a: &Self) -> Self {
        if a.grade == Grade::Fixed
            && a.range.is_point()
            && let Some(value) = op.exactly(a.range.lo)
        {
            return Self::constant(value);
        }
        a.range.nonempty().map_or(Self::UNDEFINED, |x| Self::of(image(op, x), a.grade))
    }

    #[inline]
    fn binary(op: Binary, a: &Self, b: &Self) -> Self {
        let grade = a.grade.max(b.grade);
        if grade == Grade::Fixed
            && a.range.is_point()
            && b.range.is_point()
            && let Some(value) = op.exactly(a.range.lo, b.range.lo)
        {
            return Self::constant(value);
        }
        if op == Binary::Chain && (a.is_zero() || b.is_zero()) {
            return Self::constant(0.0);
        }
        if grade == Grade::Partial && op == Binary::Chain {
            return Self { range: Interval::ALL, grade };
        }
        if grade == Grade::Partial && (a.range.is_empty() || b.range.is_empty()) {
            return Self::UNDEFINED;
        }
        Self::of(image_of_two(op, a.range, b.range), grade)
    }

    fn select(sign: &Self, above: &Self, otherwise: &Self) -> Self {
        let Interval { lo, hi } = sign.range;
        let is_fixed = sign.grade == Grade::Fixed;
        let (range, grade) = match () {
            () if sign.range.is_empty() => return Self::UNDEFINED,
            () if lo > 0.0 => (above.range, above.grade),
            () if hi < 0.0 || (hi == 0.0 && is_fixed) => (otherwise.range, otherwise.grade),
            () => {
                let switch = if is_fixed { Grade::Fixed } else { Grade::Broken };
                (above.range.hull(otherwise.range), switch.max(above.grade).max(otherwise.grade))
            }
        };
        // A sign that is continuous keeps to its side beside the box too.
        Self {
            range,
            grade: if sign.grade > Grade::Kinked { grade.max(sign.grade) } else { grade },
        }
    }
}

fn unless(is_smooth: bool, grade: Grade) -> Grade {
    if is_smooth { Grade::Smooth } else { grade }
}

/// For a function whose domain is closed, and whose slope may be infinite at the edge.
fn within(x: Interval, domain: Interval) -> Grade {
    let at_edge = if x.is_within(domain) { Grade::Broken } else { Grade::Partial };
    unless(domain.lo < x.lo && (x.hi < domain.hi || domain.hi == f64::INFINITY), at_edge)
}

/// For a function that is constant between whole numbers of `cells`.
fn stairs(range: Interval, cells: Interval) -> (Interval, Grade) {
    (range, unless(cells.lo.ceil() > cells.hi, Grade::Broken))
}

/// The values of an operation, and its own grade.
#[inline]
pub(crate) fn image(op: Unary, x: Interval) -> (Interval, Grade) {
    let (smooth, is_clear) = (Grade::Smooth, !x.contains(0.0));
    let at_ends = || Interval::new(op.of(x.lo), op.of(x.hi));
    let logarithm = |f: fn(f64) -> f64| (x.logarithm(f), unless(x.lo > 0.0, Grade::Partial));
    match op {
        Unary::Neg => (-x, smooth),
        Unary::Abs => (x.abs(), unless(is_clear, Grade::Kinked)),
        Unary::Sign => (at_ends(), unless(is_clear, Grade::Broken)),
        Unary::Floor | Unary::Ceil => stairs(at_ends(), x),
        Unary::Round => {
            let to_even = Interval::new(x.lo.round_ties_even(), x.hi.round_ties_even());
            stairs(at_ends().hull(to_even), x + Interval::point(0.5))
        }
        Unary::Square => (x.square(), smooth),
        Unary::Sqrt => (x.sqrt(), within(x, Interval::AT_LEAST_ZERO)),
        Unary::Cbrt => (x.odd(pxfm::f_cbrt, f64::INFINITY), unless(is_clear, Grade::Broken)),
        Unary::Exp => (x.exp(), smooth),
        Unary::Ln => logarithm(pxfm::f_log),
        Unary::Log2 => logarithm(pxfm::f_log2),
        Unary::Log10 => logarithm(pxfm::f_log10),
        Unary::Sin => (x.sin(), smooth),
        Unary::Cos => (x.cos(), smooth),
        Unary::Tan => {
            let range = x.tan();
            (range, unless(range != Interval::ALL, Grade::Partial))
        }
        Unary::Asin => (x.asin(), within(x, Interval::UNIT)),
        Unary::Acos => (x.acos(), within(x, Interval::UNIT)),
        Unary::Atan => (x.atan(), smooth),
        Unary::Sinh => (x.odd(pxfm::f_sinh, f64::INFINITY), smooth),
        Unary::Cosh => {
            let range = Interval::new(1.0, f64::INFINITY);
            (x.abs().rising(pxfm::f_cosh, Interval::ALL, range), smooth)
        }
        Unary::Tanh => (x.odd(pxfm::f_tanh, 1.0), smooth),
    }
}

/// The same for two operands.
#[inline]
pub(crate) fn image_of_two(op: Binary, a: Interval, b: Interval) -> (Interval, Grade) {
    match op {
        Binary::Add => (a + b, Grade::Smooth),
        Binary::Sub => (a - b, Grade::Smooth),
        Binary::Mul | Binary::Chain => (a * b, Grade::Smooth),
        _ => rarer_image(op, a, b),
    }
}

fn rarer_image(op: Binary, a: Interval, b: Interval) -> (Interval, Grade) {
    let at_ends = || Interval::new(op.of(a.lo, b.lo), op.of(a.hi, b.hi));
    match op {
        Binary::Pow => {
            let grade = match b.as_whole() {
                Some(n) => unless(n >= 0.0 || !a.contains(0.0), Grade::Partial),
                None if b.lo > 0.0 => within(a, Interval::AT_LEAST_ZERO),
                None => unless(a.lo > 0.0, Grade::Partial),
            };
            (a.pow(b), grade)
        }
        Binary::Min | Binary::Max => (at_ends(), unless(!a.meets(b), Grade::Kinked)),
        Binary::Atan2 => (a.atan2(b), unless(!a.contains(0.0) || b.lo > 0.0, Grade::Broken)),
        Binary::Hypot => (a.hypot(b), unless(!a.contains(0.0) || !b.contains(0.0), Grade::Kinked)),
        _ => (a / b, unless(!b.contains(0.0), Grade::Partial)),
    }
}
