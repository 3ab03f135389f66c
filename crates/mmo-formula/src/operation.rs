//! The operations, and what they give for doubles.

use serde::{Deserialize, Serialize};

/// Below this, the error of a product may be lost to underflow.
const LEAST_PRODUCT: f64 = 1e-290;

/// No higher power of a number other than 0 or ±1 is tried for exactness.
const MOST_FACTORS: f64 = 64.0;

/// A function of one number.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names are those of mathematics")]
pub enum Unary {
    Neg,
    Abs,
    Sign,
    Floor,
    Ceil,
    Round,
    Square,
    Sqrt,
    Cbrt,
    Exp,
    Ln,
    Log2,
    Log10,
    Sin,
    Cos,
    Tan,
    Asin,
    Acos,
    Atan,
    Sinh,
    Cosh,
    Tanh,
}

/// A function of two numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[expect(missing_docs, reason = "the names are those of mathematics")]
pub enum Binary {
    Add,
    Sub,
    Mul,
    /// A product of the chain rule. It is 0 if one factor is, though the other be undefined, as the
    /// slope of a branch that isn't taken may be.
    Chain,
    Div,
    Pow,
    Min,
    Max,
    Atan2,
    Hypot,
}

impl Unary {
    /// Each that a formula can call, by name.
    pub const NAMED: [(&str, Self); 21] = [
        ("abs", Self::Abs),
        ("acos", Self::Acos),
        ("asin", Self::Asin),
        ("atan", Self::Atan),
        ("cbrt", Self::Cbrt),
        ("ceil", Self::Ceil),
        ("cos", Self::Cos),
        ("cosh", Self::Cosh),
        ("exp", Self::Exp),
        ("floor", Self::Floor),
        ("ln", Self::Ln),
        ("log", Self::Ln),
        ("log10", Self::Log10),
        ("log2", Self::Log2),
        ("round", Self::Round),
        ("sign", Self::Sign),
        ("sin", Self::Sin),
        ("sinh", Self::Sinh),
        ("sqrt", Self::Sqrt),
        ("tan", Self::Tan),
        ("tanh", Self::Tanh),
    ];

    /// Its value, rounded.
    #[inline]
    pub fn of(self, x: f64) -> f64 {
        match self {
            Self::Neg => -x,
            Self::Abs => x.abs(),
            Self::Sign if x == 0.0 => 0.0,
            Self::Sign => x.signum(),
            Self::Floor => x.floor(),
            Self::Ceil => x.ceil(),
            Self::Round => x.round(),
            Self::Square => x * x,
            Self::Sqrt => x.sqrt(),
            Self::Cbrt => x.cbrt(),
            Self::Exp => x.exp(),
            Self::Ln => x.ln(),
            Self::Log2 => x.log2(),
            Self::Log10 => x.log10(),
            Self::Sin => x.sin(),
            Self::Cos => x.cos(),
            Self::Tan => x.tan(),
            Self::Asin => x.asin(),
            Self::Acos => x.acos(),
            Self::Atan => x.atan(),
            Self::Sinh => x.sinh(),
            Self::Cosh => x.cosh(),
            Self::Tanh => x.tanh(),
        }
    }

    /// Its value, where that is plainly a double with no rounding.
    pub fn exactly(self, x: f64) -> Option<f64> {
        let y = self.of(x);
        let is_exact = match self {
            Self::Neg | Self::Abs | Self::Sign | Self::Floor | Self::Ceil => true,
            // NumPy takes a half to the even side.
            Self::Round => y == x.round_ties_even(),
            Self::Square => product(x, x).is_some(),
            Self::Sqrt => product(y, y) == Some(x),
            Self::Ln | Self::Log2 | Self::Log10 | Self::Acos => x == 1.0,
            _ => x == 0.0,
        };
        (is_exact && x.is_finite()).then_some(y)
    }

    /// Whether it has neither a kink nor a jump.
    pub(crate) fn is_smooth(self) -> bool {
        !matches!(self, Self::Abs | Self::Sign | Self::Floor | Self::Ceil | Self::Round)
    }
}

impl Binary {
    /// Each that a formula can call, by name.
    pub const NAMED: [(&str, Self); 5] = [
        ("atan2", Self::Atan2),
        ("hypot", Self::Hypot),
        ("max", Self::Max),
        ("min", Self::Min),
        ("pow", Self::Pow),
    ];

    /// Its value, rounded.
    #[inline]
    pub fn of(self, a: f64, b: f64) -> f64 {
        match self {
            Self::Add => a + b,
            Self::Sub => a - b,
            Self::Chain if a == 0.0 || b == 0.0 => 0.0,
            Self::Mul | Self::Chain => a * b,
            Self::Div => a / b,
            Self::Pow => a.powf(b),
            // Unlike Rust's own, these let a NaN through, so that a failure is never hidden.
            Self::Min if a < b || a.is_nan() => a,
            Self::Max if a > b || a.is_nan() => a,
            Self::Min | Self::Max => b,
            Self::Atan2 => a.atan2(b),
            Self::Hypot => a.hypot(b),
        }
    }

    /// Its value, where that is plainly a double with no rounding.
    pub fn exactly(self, a: f64, b: f64) -> Option<f64> {
        match self {
            _ if !(a.is_finite() && b.is_finite()) => None,
            Self::Add => sum(a, b),
            Self::Sub => sum(a, -b),
            Self::Mul | Self::Chain => product(a, b),
            Self::Div => Some(a / b).filter(|&q| b != 0.0 && product(q, b) == Some(a)),
            Self::Pow if b.fract() != 0.0 => None,
            Self::Pow if a.abs() == 1.0 => Some(if b % 2.0 == 0.0 { 1.0 } else { a }),
            Self::Pow if b.abs() > MOST_FACTORS => None,
            Self::Pow if b < 0.0 => Self::Div.exactly(1.0, self.exactly(a, -b)?),
            Self::Pow => (0..b as u32).try_fold(1.0, |power, _| product(power, a)),
            Self::Min | Self::Max => Some(self.of(a, b)),
            Self::Atan2 | Self::Hypot => None,
        }
    }
}

/// One of the two differences is always exact, and so shows any error (Dekker, 1971).
fn sum(a: f64, b: f64) -> Option<f64> {
    Some(a + b).filter(|sum| sum - a == b && sum - b == a)
}

fn product(a: f64, b: f64) -> Option<f64> {
    let is_exact = |p: &f64| p.abs() >= LEAST_PRODUCT && a.mul_add(b, -p) == 0.0;
    Some(a * b).filter(|p| p.is_finite() && (a == 0.0 || b == 0.0 || is_exact(p)))
}
