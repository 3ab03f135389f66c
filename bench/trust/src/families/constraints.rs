//! Minima that lie on inequalities and equalities.

use super::parts::{Curve, double_well, floors, maybe_rotation, places};
use crate::axis::Axis;
use crate::draw::Draw;
use crate::geometry::{
    Matrix, Point, combinations, distance, dot, least, squared, squared_distance, step,
};
use crate::landscape::{Landscape, Reading};
use crate::nuisance::Nuisance::Face;
use crate::term::Term;

/// Balls of radius 1 whose centres are this far apart leave room between them.
const BALL_SPACING: f64 = 3.0;

/// The lowest of round bowls, each with its centre inside a forbidden unit ball, at one depth. A
/// bowl's least feasible point is the nearest on that ball. A face there could seal it off.
pub(super) fn obstacles(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.015;
    let (dim, count) = (draw.count(1..=5), draw.count(1..=6));
    let balls = draw.scatter(dim, count, BALL_SPACING);
    let (floors, offset) = (floors(balls.len(), draw), draw.uniform(0.4, 0.8));
    let sides = draw.several(balls.len(), |draw| draw.direction(dim));
    let out_by = |length| balls.iter().zip(&sides).map(|(b, side)| step(b, length, side)).collect();
    let (centres, minima): (Vec<Point>, _) = (out_by(offset), out_by(1.0));
    Landscape::around(draw, minima, GAP, move |u| Reading {
        value: least(centres.iter().zip(&floors).map(|(c, &floor)| floor + squared_distance(u, c))),
        inequalities: balls.iter().map(|ball| 1.0 - squared_distance(u, ball)).collect(),
        ..Reading::default()
    })
    .without(&[Face])
}

/// The first variable, within any of several balls. Each ball is least at one pole, and the poles
/// are level or nearly so. A face there could leave nothing else of the balls.
pub(super) fn islands(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.02;
    let (dim, count) = (draw.count(2..=4), draw.count(2..=6));
    let places = draw.scatter(dim - 1, count, BALL_SPACING);
    let floors = floors(places.len(), draw);
    let poles: Vec<Point> =
        places.iter().zip(floors).map(|(place, floor)| [&[floor], &place[..]].concat()).collect();
    let ball = |pole: &Point| {
        let radius = draw.uniform(0.3, 1.2);
        ([&[pole[0] + radius], &pole[1..]].concat(), radius)
    };
    let balls: Vec<(Point, f64)> = poles.iter().map(ball).collect();
    Landscape::around(draw, poles, GAP, move |u| Reading {
        value: u[0],
        inequalities: vec![least(balls.iter().map(|(centre, r)| distance(u, centre) - *r))],
        ..Reading::default()
    })
    .without(&[Face])
}

/// Concave across some orthogonal slabs, so least on their sides, and a square along the other
/// directions.
pub(super) fn vertices(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.05;
    let (slabs, free) = (draw.count(1..=4), draw.count(0..=2));
    let halves = draw.several(slabs, |draw| draw.uniform(1.0, 2.0));
    let rotation = draw.rotation(slabs + free);
    let mut places: Vec<_> = halves.iter().map(|&half| vec![-half, half]).collect();
    places.resize(slabs + free, vec![0.0]);
    Landscape::around(draw, rotation.undo(&combinations(&places)), GAP, move |u| {
        let y = rotation.times(u);
        Reading {
            value: squared(&y[slabs..]) - squared(&y[..slabs]) / 2.0,
            inequalities: y.iter().zip(&halves).flat_map(|(&y, &h)| [y - h, -y - h]).collect(),
            ..Reading::default()
        }
    })
}

/// On a sphere or within it, a sum of fourth powers is greatest where one coordinate has all the
/// length.
pub(super) fn sphere(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.02;
    let dim = draw.count(2..=6);
    let (radius, is_hollow) = (draw.uniform(1.0, 2.0), draw.chance(0.6));
    let (Matrix(rows), origin) = (maybe_rotation(dim, draw), vec![0.0; dim]);
    let ends = rows.iter().flat_map(|row| [-radius, radius].map(|end| step(&origin, end, row)));
    let axes =
        draw.several(dim, |draw| Axis::real(-draw.uniform(2.2, 5.0), draw.uniform(2.2, 5.0)));
    Landscape::new(axes, ends.collect(), GAP, move |u| {
        let value = -rows.iter().map(|row| (dot(row, u) / radius).powi(4)).sum::<Term>();
        let outside = vec![squared(u) - radius * radius];
        let (equalities, inequalities) =
            if is_hollow { (outside, vec![]) } else { (vec![], outside) };
        Reading { value, inequalities, equalities, ..Reading::default() }
    })
}

/// Equalities leave a parabola, along which the value is a double well. Off it, the value slopes.
pub(super) fn track(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 2e-3;
    let dim = draw.count(2..=5);
    let (curve, zeros) = (Curve::new(dim, draw), places(2, draw));
    let multipliers = draw.several(dim - 1, |draw| draw.uniform(-3.0, 3.0));
    Landscape::around(draw, zeros.iter().map(|&zero| curve.at(zero)).collect(), GAP, move |u| {
        let equalities: Vec<Term> = curve.misses(u).collect();
        let value = double_well(&zeros, u[0]) + dot(&multipliers, &equalities);
        Reading { value, equalities, ..Reading::default() }
    })
}
