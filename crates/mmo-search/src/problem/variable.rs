//! The kinds of variable, and the map of each to the unit interval.

use serde::{Deserialize, Serialize};

use super::stretch::bend;

/// Whole numbers up to this size are exact in an `f64`, and so are their places in the unit box.
const MAX_INTEGER: i64 = 1 << 48;

/// A variable. The function gets each kind as an `f64`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Variable {
    /// A real number from low to high. Equal bounds pin it. Where a bound is infinite, every order of
    /// magnitude from 1e-6 to 1e9 gets effort, and that of [`x0`](crate::Options::x0) the most.
    Real(f64, f64),
    /// A positive real number from low to high, with as much effort for each decade.
    Log(f64, f64),
    /// A real number for which low and high are one place, such as an angle.
    Periodic(f64, f64),
    /// A whole number from low to high, both included.
    Integer(i64, i64),
    /// One of these numbers, in rising order, such as stock sizes.
    Levels(Vec<f64>),
    /// One of so many things that have no order. The function gets its index, from 0.
    Choice(usize),
    /// One of so many numbers in a row that are at least 0 and sum to 1. See [`Self::fractions`].
    Fraction(usize),
}

impl From<(f64, f64)> for Variable {
    fn from((low, high): (f64, f64)) -> Self {
        Self::Real(low, high)
    }
}

/// What a method knows of a variable. A discrete one divides the unit interval into equal cells.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Axis {
    Real,
    Periodic,
    Discrete { cells: u64, is_ordered: bool },
}

impl Axis {
    /// The cell that `u` is in, of so many.
    pub(crate) fn cell(u: f64, cells: u64) -> u64 {
        ((u * cells as f64) as u64).min(cells - 1)
    }

    pub(crate) fn centre(cell: u64, cells: u64) -> f64 {
        (cell as f64 + 0.5) / cells as f64
    }
}

impl Variable {
    /// So many numbers that are at least 0 and sum to 1. A trace of 1e-9 gets effort too.
    pub fn fractions(count: usize) -> Vec<Self> {
        vec![Self::Fraction(count); count]
    }

    /// The real and the imaginary part of a number in the rectangle with these opposite corners.
    pub fn complex(corner: (f64, f64), other: (f64, f64)) -> [Self; 2] {
        let between = |a: f64, b: f64| if a > b { Self::Real(b, a) } else { Self::Real(a, b) };
        [between(corner.0, other.0), between(corner.1, other.1)]
    }

    /// The least and the greatest number that the function can get.
    pub fn bounds(&self) -> (f64, f64) {
        match *self {
            Self::Real(low, high) | Self::Log(low, high) | Self::Periodic(low, high) => (low, high),
            Self::Integer(low, high) => (low as f64, high as f64),
            Self::Levels(ref levels) => {
                let end = |level: Option<&f64>| level.copied().unwrap_or(f64::NAN);
                (end(levels.first()), end(levels.last()))
            }
            Self::Choice(count) => (0.0, count as f64 - 1.0),
            Self::Fraction(count) => (f64::from(count == 1), 1.0),
        }
    }

    /// What is wrong with it, if anything.
    pub(super) fn fault(&self) -> Option<String> {
        let (low, high) = self.bounds();
        let of_bounds = |fault| Some(format!("the bounds [{low:?}, {high:?}] {fault}"));
        match self {
            Self::Choice(0) => Some("there is nothing to choose from".into()),
            Self::Levels(levels) if levels.is_empty() => Self::Choice(0).fault(),
            Self::Levels(levels) if !levels.is_sorted_by(|a, b| a < b) => {
                Some("the numbers to choose from must rise, with none repeated".into())
            }
            Self::Real(..) if low < high && (low.is_infinite() || high.is_infinite()) => None,
            Self::Log(..) if high == f64::INFINITY => of_bounds(
                "must be finite on a logarithmic scale, but a plain variable's needn't be",
            ),
            _ if !(low.is_finite() && high.is_finite()) => of_bounds("aren't finite numbers"),
            _ if low > high => of_bounds("have low above high"),
            _ if !(high - low).is_finite() => of_bounds("are too far apart: their width overflows"),
            Self::Log(..) if low <= 0.0 => of_bounds("must be above 0 on a logarithmic scale"),
            Self::Periodic(..) if low == high => of_bounds("leave no period"),
            Self::Integer(..) | Self::Choice(_) if high.max(-low) > MAX_INTEGER as f64 => {
                of_bounds("are beyond the limit of 2^48 for whole numbers")
            }
            _ => None,
        }
    }

    pub(super) fn axis(&self) -> Axis {
        let ordered = |cells| Axis::Discrete { cells, is_ordered: true };
        match *self {
            Self::Real(..) | Self::Log(..) | Self::Fraction(_) => Axis::Real,
            Self::Periodic(..) => Axis::Periodic,
            Self::Integer(low, high) => ordered(high.abs_diff(low) + 1),
            Self::Levels(ref levels) => ordered(levels.len() as u64),
            Self::Choice(count) => Axis::Discrete { cells: count as u64, is_ordered: false },
        }
    }

    /// The number at `u`, or a fraction's amount. A periodic variable takes any `u`.
    #[inline]
    pub(super) fn at(&self, u: f64) -> f64 {
        match *self {
            Self::Real(low, high) => between(u, low, high),
            Self::Log(low, _) if u <= 0.0 => low,
            Self::Log(_, high) if u >= 1.0 => high,
            Self::Log(low, high) => between(u, low.ln(), high.ln()).exp().clamp(low, high),
            // Just below a whole number, the difference rounds to 1, which is the place 0.
            Self::Periodic(low, high) => between((u - u.floor()).fract(), low, high),
            Self::Integer(low, high) => low as f64 + Axis::cell(u, high.abs_diff(low) + 1) as f64,
            Self::Levels(ref levels) => levels[Axis::cell(u, levels.len() as u64) as usize],
            Self::Choice(count) => Axis::cell(u, count as u64) as f64,
            Self::Fraction(_) => bend(u.clamp(0.0, 1.0)),
        }
    }

    /// The place of `x`, if the variable can be that.
    pub(super) fn place_of(&self, x: f64) -> Option<f64> {
        let (low, high) = self.bounds();
        let x = Some(x).filter(|x| (low..=high).contains(x) && x.is_finite())?;
        let cell = match self {
            Self::Log(..) if low.ln() == high.ln() => return Some(f64::from(x > low)),
            Self::Log(..) => return Some((x.ln() - low.ln()) / (high.ln() - low.ln())),
            Self::Levels(levels) => levels.iter().position(|&level| level == x)? as f64,
            _ => x - low,
        };
        match self.axis() {
            Axis::Discrete { cells, .. } => {
                (cell.fract() == 0.0).then(|| Axis::centre(cell as u64, cells))
            }
            _ => Some((x - low) / (high - low)),
        }
    }

    /// The derivative of [`at`](Self::at), but 0 for a discrete variable or a fraction.
    pub(super) fn slope(&self, u: f64) -> f64 {
        match *self {
            Self::Real(low, high) | Self::Periodic(low, high) => high - low,
            Self::Log(low, high) => self.at(u) * (high.ln() - low.ln()),
            _ => 0.0,
        }
    }
}

/// This form gives both ends exactly, and the comparisons catch its rounding.
#[inline]
pub(super) fn between(u: f64, low: f64, high: f64) -> f64 {
    let x = (1.0 - u) * low + u * high;
    let x = if x > low { x } else { low };
    if x < high { x } else { high }
}
