//! One variable, and the map from its natural units to those that the search sees.

use mmo_search::Variable;

use crate::draw::Draw;
use crate::geometry::{Point, greatest, least};
use crate::term::Real;

/// Each level is so many times the one before, as stock sizes are.
const LEVEL_RATIO: f64 = 1.25;

/// A box extends beyond the outermost minima by between these.
const MARGINS: (f64, f64) = (0.5, 4.0);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Real,
    /// Its natural unit is a decade.
    Log,
    Periodic,
    Integer,
    /// Its natural coordinate is the level's index.
    Levels,
    Choice,
}

/// A variable. The search sees `origin + unit * u` for the natural coordinate `u`.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(crate) kind: Kind,
    /// The lower bound, in natural units.
    pub low: f64,
    /// The upper bound, in natural units.
    pub high: f64,
    pub(crate) origin: f64,
    pub(crate) unit: f64,
}

impl Axis {
    pub(crate) fn new(kind: Kind, low: f64, high: f64) -> Self {
        Self { kind, low, high, origin: 0.0, unit: 1.0 }
    }

    pub(crate) fn real(low: f64, high: f64) -> Self {
        Self::new(Kind::Real, low, high)
    }

    /// A discrete axis with the coordinates `0..count`.
    pub(crate) fn counted(kind: Kind, count: usize) -> Self {
        Self::new(kind, 0.0, (count - 1) as f64)
    }

    /// Real axes that hold the points with a margin.
    pub(crate) fn around(points: &[Point], draw: &mut Draw) -> Vec<Self> {
        let mut margin = || draw.uniform(MARGINS.0, MARGINS.1);
        let axis = |i: usize| {
            let coordinates = || points.iter().map(|point| point[i]);
            Self::real(least(coordinates()) - margin(), greatest(coordinates()) + margin())
        };
        (0..points[0].len()).map(axis).collect()
    }

    /// Whether its natural coordinates are whole numbers.
    pub fn is_discrete(&self) -> bool {
        matches!(self.kind, Kind::Integer | Kind::Levels | Kind::Choice)
    }

    /// The natural coordinate nearest to `u` that it can take.
    pub fn nearest(&self, u: f64) -> f64 {
        let u = u.clamp(self.low, self.high);
        if self.is_discrete() { u.round() } else { u }
    }

    /// `to - from`, the short way round.
    pub(crate) fn offset<N: Real>(&self, from: f64, to: N) -> N {
        let (offset, period) = (to - from, self.high - self.low);
        match self.kind {
            Kind::Periodic => offset - (offset / period).round() * period,
            _ => offset,
        }
    }

    pub(crate) fn disguised(&self, u: f64) -> f64 {
        match self.kind {
            Kind::Log => self.unit * 10f64.powf(u),
            Kind::Levels => self.unit * LEVEL_RATIO.powf(u),
            _ => self.origin + self.unit * u,
        }
    }

    pub(crate) fn natural<N: Real>(&self, x: N) -> N {
        match self.kind {
            Kind::Log => (x / self.unit).log10(),
            Kind::Levels => ((x / self.unit).ln() / LEVEL_RATIO.ln()).round(),
            _ => (x - self.origin) / self.unit,
        }
    }

    pub(crate) fn variable(&self) -> Variable {
        let (low, high) = (self.disguised(self.low), self.disguised(self.high));
        let indices = 0..=self.high as usize;
        match self.kind {
            Kind::Real => Variable::Real(low, high),
            Kind::Log => Variable::Log(low, high),
            Kind::Periodic => Variable::Periodic(low, high),
            Kind::Integer => Variable::Integer(low as i64, high as i64),
            Kind::Levels => Variable::Levels(indices.map(|i| self.disguised(i as f64)).collect()),
            Kind::Choice => Variable::Choice(indices.count()),
        }
    }
}
