//! The kinds of variable, as a proof sees them.

use serde::{Deserialize, Serialize};

use crate::arithmetic::{Enclosure, Interval};

/// A side is split a little off its middle, where symmetric problems have their answers.
const SPLIT: f64 = 0.49;

/// A side isn't split once it is this share of its coordinate, or near 0 the second of its axis.
const FINEST: (f64, f64) = (1e-12, 1e-40);

/// A period given in doubles may be a little short, so its two ends overlap by this share.
const SEAM: f64 = 1e-12;

/// A variable, with its least and greatest value.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Axis {
    /// A real number. Equal bounds pin it.
    Real(f64, f64),
    /// A positive one, whose sides are measured and split by their ratio.
    Log(f64, f64),
    /// One whose ends are the same place, and so are no bounds.
    Periodic(f64, f64),
    /// A whole number.
    Whole(f64, f64),
    /// One of these numbers, in rising order.
    Levels(Vec<f64>),
}

impl Axis {
    pub(crate) fn domain(&self) -> Interval {
        match *self {
            Self::Real(lo, hi) | Self::Log(lo, hi) | Self::Whole(lo, hi) => Interval::new(lo, hi),
            Self::Periodic(lo, hi) => Interval::new(lo, hi).widened(self.seam()),
            Self::Levels(ref levels) => Interval::new(levels[0], levels[levels.len() - 1]),
        }
    }

    /// The indices of those that are real.
    pub fn reals(axes: &[Self]) -> Vec<usize> {
        (0..axes.len()).filter(|&i| axes[i].is_real()).collect()
    }

    /// Whether it can change by ever smaller steps.
    pub(crate) fn is_real(&self) -> bool {
        !matches!(self, Self::Whole(..) | Self::Levels(_)) && !self.domain().is_point()
    }

    pub(crate) fn enclosure(&self, side: Interval) -> Enclosure {
        if self.is_real() { Enclosure::varying(side) } else { Enclosure::fixed(side) }
    }

    /// Its bounds, beyond which a point is out. A periodic one has none.
    pub(crate) fn bounds(&self) -> Interval {
        if let Self::Periodic(..) = self { Interval::ALL } else { self.domain() }
    }

    /// Whether a side reaches the lower bound, and the upper one.
    pub(crate) fn reaches(&self, side: Interval) -> [bool; 2] {
        [side.lo <= self.bounds().lo, side.hi >= self.bounds().hi]
    }

    /// The least side that holds all the values that it can take in `side`.
    pub(crate) fn snapped(&self, side: Interval) -> Option<Interval> {
        match self {
            Self::Whole(..) => Interval::new(side.lo.ceil(), side.hi.floor()),
            Self::Levels(levels) => {
                let inside = &levels[levels.partition_point(|&it| it < side.lo)..];
                let inside = &inside[..inside.partition_point(|&it| it <= side.hi)];
                Interval::new(*inside.first()?, *inside.last()?)
            }
            _ => side,
        }
        .nonempty()
    }

    /// A value near the middle of a snapped side.
    pub(crate) fn middle(&self, side: Interval) -> f64 {
        let middle = match self {
            Self::Log(..) => side.lo.powf(1.0 - SPLIT) * side.hi.powf(SPLIT),
            _ => side.lo * (1.0 - SPLIT) + side.hi * SPLIT,
        };
        let lower = Interval::new(side.lo, middle.clamp(side.lo, side.hi));
        self.snapped(lower).map_or(side.lo, |lower| lower.hi)
    }

    pub(crate) fn can_split(&self, side: Interval) -> bool {
        let finest = match self {
            Self::Whole(..) | Self::Levels(_) => 0.0,
            Self::Log(..) => FINEST.0 * side.hi,
            _ => (FINEST.0 * side.magnitude()).max(FINEST.1 * self.domain().width()),
        };
        side.width() > finest && (!self.is_real() || side.lo.next_up().next_up() < side.hi)
    }

    pub(crate) fn halves(&self, side: Interval) -> [Interval; 2] {
        let middle = self.middle(side).min(side.hi.next_down()).max(side.lo);
        let next = if self.is_real() { middle } else { middle.next_up() };
        [Interval::new(side.lo, middle), Interval::new(next, side.hi)]
            .map(|it| self.snapped(it).unwrap_or(it))
    }

    /// How much of it a side is, by length or by count.
    pub(crate) fn share(&self, side: Interval) -> f64 {
        let length = |it: Interval| match self {
            Self::Log(..) => (it.width() / it.lo).min(f64::MAX).ln_1p(),
            Self::Whole(..) => it.width() + 1.0,
            Self::Levels(levels) => {
                levels.iter().filter(|&&level| it.contains(level)).count() as f64
            }
            _ => it.width(),
        };
        if self.domain().is_point() { 1.0 } else { length(side) / length(self.domain()) }
    }

    fn seam(&self) -> f64 {
        match *self {
            Self::Periodic(lo, hi) => {
                SEAM * (hi - lo) + 4.0 * f64::EPSILON * lo.abs().max(hi.abs())
            }
            _ => 0.0,
        }
    }

    /// Whether two sides are at the two ends of its period, and so at one place.
    pub(crate) fn are_across_the_seam(&self, a: Interval, b: Interval) -> bool {
        let Self::Periodic(lo, hi) = *self else { return false };
        let (first, last) = if a.lo < b.lo { (a, b) } else { (b, a) };
        (first + Interval::point(hi - lo)).widened(self.seam()).meets(last)
    }

    /// The value that stands for `x`, which may be in the seam.
    pub(crate) fn inside(&self, x: f64) -> f64 {
        if let Self::Periodic(lo, hi) = *self { x.clamp(lo, hi) } else { x }
    }
}
