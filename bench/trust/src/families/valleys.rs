//! Minima whose curvatures differ by many orders of magnitude.

use super::parts::{Curve, WELL_GAP, double_well, places};
use crate::draw::Draw;
use crate::geometry::{Point, combinations, squared_distance};
use crate::landscape::Landscape;
use crate::nuisance::Nuisance::VariableShift;
use crate::term::{Real, Term};

/// A double well along a slanted line, and stiff squares across it. All are 0 at two points.
pub(super) fn narrow(draw: &mut Draw) -> Landscape {
    let dim = draw.count(2..=6);
    let (stiffest, rotation) = (draw.decades(1e3, 1e12), draw.rotation(dim));
    let mut zeros = draw.several(dim, |draw| places(1, draw));
    let mut weights = draw.several(dim, |draw| draw.decades(1.0, stiffest));
    (zeros[0], weights[0], weights[1]) = (places(2, draw), 1.0, stiffest);
    Landscape::around(draw, rotation.undo(&combinations(&zeros)), WELL_GAP, move |u| {
        let wells = zeros.iter().zip(rotation.times(u)).map(|(zeros, y)| double_well(zeros, y));
        wells.zip(&weights).map(|(well, &weight)| weight * well).sum::<Term>()
    })
}

/// A double well along a parabola, and stiff squares across it. All are 0 at two points.
pub(super) fn curved(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 2e-3;
    let curve = Curve::new(draw.count(2..=6), draw);
    let (zeros, stiffness) = (places(2, draw), draw.decades(10.0, 1e5));
    Landscape::around(draw, zeros.iter().map(|&zero| curve.at(zero)).collect(), GAP, move |u| {
        double_well(&zeros, u[0]) + stiffness * curve.misses(u).map(|d| d * d).sum::<Term>()
    })
}

/// Two minima of the same value, one far steeper than the other.
pub(super) fn steep_equal(draw: &mut Draw) -> Landscape {
    steep(0.0, draw)
}

/// The same, with either the steep or the flat one a little higher.
pub(super) fn steep_unequal(draw: &mut Draw) -> Landscape {
    steep(draw.sign() * draw.decades(1e-3, 0.1), draw)
}

/// A product of the distances from two points, or its square, times a positive factor. That factor
/// and the `ledge` that is added change only midway between the points.
fn steep(ledge: f64, draw: &mut Draw) -> Landscape {
    let dim = draw.count(1..=4);
    let mut minima: Vec<Point> = draw.scatter(dim, 2, 0.0);
    (minima[0][0], minima[1][0]) = (draw.uniform(-3.0, -1.5), draw.uniform(1.5, 3.0));
    let (power, most) = draw.pick(&[(0.5, 1e8), (1.0, 1e14)]);
    let ratio = draw.decades(1e3, most);
    Landscape::around(draw, minima.clone(), WELL_GAP, move |u| {
        let product: Term = minima.iter().map(|minimum| squared_distance(u, minimum)).product();
        let side = smooth_step(u[0]);
        product.powf(power) * Term::Known(ratio).powf(side) + ledge * side
    })
    .without(&[VariableShift])
}

/// 0 below -1, and 1 above 1.
fn smooth_step(x: Term) -> Term {
    let t = (x.max(-1.0).min(1.0) + 1.0) / 2.0;
    t * t * (3.0 - 2.0 * t)
}
