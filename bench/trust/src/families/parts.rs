//! Pieces that several families are made of.

use crate::draw::Draw;
use crate::geometry::{Matrix, Point, least};
use crate::term::{Real, Term};

/// Minima are at least this far apart, unless a family says otherwise.
pub(super) const SPACING: f64 = 1.3;

/// The singular values of a bowl: mild, so that no bowl's basin is a needle beside another's.
const STRETCHES: (f64, f64) = (0.6, 1.7);

/// How far a decoy is above the best.
const DECOYS: (f64, f64) = (1e-5, 0.1);

/// A bowl's least rise at the usual reach.
pub(super) const BOWL_GAP: f64 = 0.02;

/// The least rise of a [`double_well`], or of a square, at the usual reach.
pub(super) const WELL_GAP: f64 = 0.05;

/// A convex quadratic, which is `floor` at its centre and higher everywhere else.
pub(super) struct Bowl {
    pub(super) centre: Point,
    pub(super) floor: f64,
    shape: Matrix,
}

impl Bowl {
    /// A bowl at each centre, with its floor at 0 or a decoy's.
    pub(super) fn at_each(centres: &[Point], draw: &mut Draw) -> Vec<Self> {
        let floors = floors(centres.len(), draw);
        let bowl = |(centre, floor): (&Point, f64)| {
            let shape = draw.stretch(centre.len(), STRETCHES.0, STRETCHES.1);
            Self { centre: centre.clone(), floor, shape }
        };
        centres.iter().zip(floors).map(bowl).collect()
    }

    pub(super) fn rise(&self, u: &[Term]) -> Term {
        self.shape.form(u, &self.centre)
    }

    /// The lowest of the bowls at `u`. Its local minima can only be their centres.
    pub(super) fn lowest(bowls: &[Self], u: &[Term]) -> Term {
        least(bowls.iter().map(|bowl| bowl.floor + bowl.rise(u)))
    }
}

/// Up to `most` places for minima.
pub(super) fn centres(dim: usize, most: usize, draw: &mut Draw) -> Vec<Point> {
    let count = draw.count(2..=most);
    draw.scatter(dim, count, SPACING)
}

/// Up to `count` places for minima on one axis.
pub(super) fn places(count: usize, draw: &mut Draw) -> Vec<f64> {
    draw.scatter(1, count, SPACING).concat()
}

/// Heights of minima: 0 for the first and about half of the others, and a decoy's for the rest.
pub(super) fn floors(count: usize, draw: &mut Draw) -> Vec<f64> {
    let floor = |i| if i == 0 || draw.chance(0.5) { 0.0 } else { draw.decades(DECOYS.0, DECOYS.1) };
    (0..count).map(floor).collect()
}

/// The monic polynomial with these zeros.
pub(super) fn polynomial(zeros: &[f64], y: Term) -> Term {
    zeros.iter().map(|&zero| y - zero).product()
}

/// 0 at one or two places, and positive elsewhere.
pub(super) fn double_well(zeros: &[f64], y: Term) -> Term {
    polynomial(zeros, y).powi(2)
}

/// For each axis, between 1 and `most` places, and so few that they make `limit` combinations at
/// most.
pub(super) fn grid(dim: usize, most: usize, limit: usize, draw: &mut Draw) -> Vec<Vec<f64>> {
    let mut left = limit;
    let axis = |i: usize| {
        let count = draw.count(if i == 0 { 2 } else { 1 }..=most.min(left));
        left /= count;
        places(count, draw)
    };
    (0..dim).map(axis).collect()
}

/// A rotation, or as often the identity.
pub(super) fn maybe_rotation(dim: usize, draw: &mut Draw) -> Matrix {
    if draw.chance(0.5) { draw.rotation(dim) } else { Matrix::identity(dim) }
}

/// A curve on which each further coordinate is a parabola in the first.
pub(super) struct Curve(Vec<[f64; 2]>);

impl Curve {
    pub(super) fn new(dim: usize, draw: &mut Draw) -> Self {
        Self(draw.several(dim - 1, |draw| [draw.uniform(-0.3, 0.3), draw.uniform(-0.5, 0.5)]))
    }

    pub(super) fn at(&self, first: f64) -> Point {
        [first].into_iter().chain(self.further(first)).collect()
    }

    /// How far each further coordinate of `u` is from the curve.
    pub(super) fn misses(&self, u: &[Term]) -> impl Iterator<Item = Term> {
        u[1..].iter().zip(self.further(u[0])).map(|(&u, on)| u - on)
    }

    fn further<N: Real>(&self, first: N) -> impl Iterator<Item = N> {
        self.0.iter().map(move |&[bend, slope]| (first * bend + slope) * first)
    }
}
