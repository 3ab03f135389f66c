//! A clean function in natural units, with its whole answer.

use mmo_search::Goal;

use crate::axis::Axis;
use crate::draw::Draw;
use crate::geometry::{Point, greatest, least, norm, squared};
use crate::nuisance::Nuisance;
use crate::term::{Real, Term, doubles, terms};

/// Known minima within this of the least tie with it: it is above rounding, and below any decoy.
const TIE: f64 = 1e-11;

/// The usual [reach](Landscape::reach): small beside features of size 1.
const REACH: f64 = 0.25;

/// The most reach, as a share of the least distance between minima, so that reaches never meet.
const REACH_OF_SPACING: f64 = 0.4;

/// The price of missing a constraint by 1. It is above every family's Lagrange multipliers.
pub(crate) const PENALTY: f64 = 10.0;

/// What a function gives at one point.
#[derive(Clone, Debug, Default)]
pub struct Reading<N = f64> {
    /// The value, which for residuals is the sum of their squares.
    pub value: N,
    pub(crate) residuals: Vec<N>,
    pub(crate) inequalities: Vec<N>,
    pub(crate) equalities: Vec<N>,
}

impl Reading<Term> {
    pub(crate) fn of_residuals(residuals: Vec<Term>) -> Self {
        Self { value: squared(&residuals), residuals, ..Self::default() }
    }

    pub(crate) fn doubles(&self) -> Reading {
        Reading {
            value: self.value.double(),
            residuals: doubles(&self.residuals),
            inequalities: doubles(&self.inequalities),
            equalities: doubles(&self.equalities),
        }
    }
}

impl Reading {
    /// By how much it misses its constraints, in sum.
    pub fn violation(&self) -> f64 {
        let excesses = self.inequalities.iter().map(|g| g.max(0.0));
        excesses.chain(self.equalities.iter().map(|h| h.abs())).sum()
    }

    /// The value with an exact penalty, which has a minimum at each constrained minimum.
    pub fn merit(&self) -> f64 {
        self.value + PENALTY * self.violation()
    }
}

impl From<Term> for Reading<Term> {
    fn from(value: Term) -> Self {
        Self { value, ..Self::default() }
    }
}

/// What the global minima are like.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Isolated points, which are all known.
    Points,
    /// A curve, of which a few points are known.
    Curve,
    /// There are none, as the value falls without limit at the known point.
    Pole,
}

/// The standard deviations of true noise.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Noise {
    pub(crate) value: f64,
    pub(crate) constraints: f64,
}

pub(crate) type Function = Box<dyn Fn(&[Term]) -> Reading<Term>>;

/// A clean function in natural units, with its whole answer.
pub struct Landscape {
    /// Its variables.
    pub axes: Vec<Axis>,
    /// What is sought.
    pub goal: Goal,
    /// What the global minima are like.
    pub shape: Shape,
    /// The global minima, roots or best fits.
    pub global: Vec<Point>,
    /// Other minima: all of them if they are sought, and otherwise the decoys.
    pub local: Vec<Point>,
    /// Whether the local minima are sought too.
    pub seeks_local: bool,
    /// The value of the global minima.
    pub best: f64,
    /// No point further than this from a minimum can stand for it.
    pub reach: f64,
    /// The [height](Self::height) above the best is at least this beyond the reach of the global
    /// minima. So is the height above a sought local minimum, at its reach.
    pub gap: f64,
    pub(crate) function: Function,
    /// The units in which the search sees each residual, where they aren't 1.
    pub(crate) weights: Vec<f64>,
    pub(crate) noise: Noise,
    /// The nuisances that would spoil the answer, or hide it from any search.
    pub(crate) spared: Vec<Nuisance>,
}

impl Landscape {
    /// From minima that include every global one. The decoys among them narrow the `gap`.
    pub(crate) fn new<R: Into<Reading<Term>>>(
        axes: Vec<Axis>,
        minima: Vec<Point>,
        gap: f64,
        function: impl Fn(&[Term]) -> R + 'static,
    ) -> Self {
        let function: Function = Box::new(move |u| function(u).into());
        let value = |u: &Point| function(&terms(u)).value.double();
        let best = least(minima.iter().map(value));
        let (global, local): (Vec<_>, Vec<_>) =
            minima.into_iter().partition(|u| value(u) <= best + TIE);
        let gap = gap.min(least(local.iter().map(value)) - best);
        Self {
            axes,
            goal: Goal::Minima,
            shape: Shape::Points,
            global,
            local,
            seeks_local: false,
            best,
            reach: 0.0,
            gap,
            function,
            weights: Vec::new(),
            noise: Noise::default(),
            spared: Vec::new(),
        }
        .reaching(REACH)
    }

    /// The same, in a box around the minima.
    pub(crate) fn around<R: Into<Reading<Term>>>(
        draw: &mut Draw,
        minima: Vec<Point>,
        gap: f64,
        function: impl Fn(&[Term]) -> R + 'static,
    ) -> Self {
        Self::new(Axis::around(&minima, draw), minima, gap, function)
    }

    pub(crate) fn reaching(self, reach: f64) -> Self {
        let all: Vec<&Point> = self.known().collect();
        let nearest = |i: usize| least(all[..i].iter().map(|other| self.distance(all[i], other)));
        let spacing = least((0..all.len()).map(nearest));
        Self { reach: reach.min(REACH_OF_SPACING * spacing), ..self }
    }

    pub(crate) fn seeking(self, goal: Goal) -> Self {
        Self { goal, best: if goal == Goal::Roots { 0.0 } else { self.best }, ..self }
    }

    /// The edge of a region that fails would hold further local minima.
    pub(crate) fn seeking_local(self) -> Self {
        Self { seeks_local: true, ..self }.without(&[Nuisance::Failure])
    }

    pub(crate) fn without(mut self, nuisances: &[Nuisance]) -> Self {
        self.spared.extend(nuisances);
        self
    }

    /// The function at `u`.
    pub fn at(&self, u: &[f64]) -> Reading {
        (self.function)(&terms(u)).doubles()
    }

    /// The global minima, and then the others that are known.
    pub fn known(&self) -> impl Iterator<Item = &Point> {
        self.global.iter().chain(&self.local)
    }

    /// The minima that the search should list.
    pub fn sought(&self) -> impl Iterator<Item = &Point> {
        self.global.iter().chain(self.local.iter().filter(|_| self.seeks_local))
    }

    /// How much worse `u` is than a feasible point of the value `level`, in the units of the value
    /// or, if there are residuals, in theirs.
    pub fn height(&self, u: &[f64], level: f64) -> f64 {
        let reading = self.at(u);
        let excess = (reading.merit() - level).max(reading.violation());
        if self.has_residuals() { excess.sqrt() } else { excess }
    }

    /// The distance between two points, the short way round.
    pub fn distance(&self, a: &[f64], b: &[f64]) -> f64 {
        norm(&offsets(&self.axes, a, b).collect::<Point>())
    }

    /// A point drawn evenly from the box.
    pub fn sample(&self, draw: &mut Draw) -> Point {
        self.axes.iter().map(|axis| axis.nearest(draw.uniform(axis.low, axis.high))).collect()
    }

    pub(crate) fn has_residuals(&self) -> bool {
        self.goal != Goal::Minima
    }

    /// A reading for counting the residuals and constraints.
    pub(crate) fn any_reading(&self) -> Reading {
        self.at(&self.axes.iter().map(|axis| axis.low).collect::<Point>())
    }

    /// The size of the values that must be told apart.
    pub(crate) fn magnitude(&self) -> f64 {
        let sizes = self.sought().map(|u| self.at(u).value.abs());
        greatest(sizes.filter(|size| size.is_finite())).max(0.0)
    }
}

pub(crate) fn offsets<N: Real>(axes: &[Axis], from: &[f64], to: &[N]) -> impl Iterator<Item = N> {
    axes.iter().zip(from).zip(to).map(|((axis, &from), &to)| axis.offset(from, to))
}
