//! Periodic and logarithmic variables, and answers that are a warning.

use std::f64::consts::TAU;

use super::parts::{BOWL_GAP, Bowl, WELL_GAP, centres, maybe_rotation};
use crate::axis::{Axis, Kind};
use crate::draw::Draw;
use crate::geometry::{Point, extended, squared, squared_distance};
use crate::landscape::{Landscape, Shape};
use crate::nuisance::Nuisance::{Face, Failure, Jitter, Kinks, Single};
use crate::term::{Real, Term};

/// A sum of `1 - cos(k θ - φ - the angle before)`. Given the angle before, a term is 0 at k places.
/// Some lie on the seam.
pub(super) fn angles(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 2e-3;
    let dim = draw.count(1..=4);
    let terms = draw.several(dim, |draw| {
        let phase = if draw.chance(0.3) { 0.0 } else { draw.uniform(0.0, TAU) };
        (draw.count(1..=[6, 4, 3, 2][dim - 1]), phase)
    });
    let minima = terms.iter().fold(vec![Point::new()], |heads, &(k, phase)| {
        let zero = |head: &Point, turn: usize| {
            let angle = (phase + head.last().unwrap_or(&0.0) + TAU * turn as f64) / k as f64;
            extended(head, angle % TAU)
        };
        heads.iter().flat_map(|head| (0..k).map(move |turn| zero(head, turn))).collect()
    });
    Landscape::new(vec![Axis::new(Kind::Periodic, 0.0, TAU); dim], minima, GAP, move |u| {
        let angles = u.iter().zip([&Term::Known(0.0)].into_iter().chain(u));
        let term = |(&(k, phase), (&angle, &before)): (&(usize, f64), (&Term, &Term))| {
            1.0 - (k as f64 * angle - phase - before).cos()
        };
        terms.iter().zip(angles).map(term).sum::<Term>()
    })
    .without(&[Failure])
}

/// The lowest of bowls in the logarithms of most variables. Each is least at its centre alone.
pub(super) fn decades(draw: &mut Draw) -> Landscape {
    let centres = centres(draw.count(1..=5), 8, draw);
    let bowls = Bowl::at_each(&centres, draw);
    let mut axes = Axis::around(&centres, draw);
    for (i, axis) in axes.iter_mut().enumerate() {
        if i == 0 || draw.chance(0.7) {
            axis.kind = Kind::Log;
        }
    }
    Landscape::new(axes, centres, BOWL_GAP, move |u| Bowl::lowest(&bowls, u))
}

/// A bowl, and a logarithm or a negative power of the distance from its centre, which falls without
/// limit there.
pub(super) fn pole(draw: &mut Draw) -> Landscape {
    let dim = draw.count(1..=4);
    let (centre, power) = (draw.scatter(dim, 1, 0.0).concat(), draw.pick(&[0.0, 0.25, 0.5, 1.0]));
    let landscape = Landscape::around(draw, vec![centre.clone()], WELL_GAP, move |u| {
        let square = squared_distance(u, &centre);
        square + if power == 0.0 { square.ln() } else { -square.powf(-power) }
    });
    Landscape { shape: Shape::Pole, ..landscape }.without(&[Kinks, Single, Jitter])
}

/// A sum of squares that are all 0 on a circle, and nowhere else.
pub(super) fn ring(draw: &mut Draw) -> Landscape {
    const KNOWN: u32 = 12;
    let dim = draw.count(2..=5);
    let (radius, rotation) = (draw.uniform(0.7, 3.0), maybe_rotation(dim, draw));
    let on_ring = |i| {
        let (sin, cos) = (TAU * f64::from(i) / f64::from(KNOWN)).sin_cos();
        [vec![radius * cos, radius * sin], vec![0.0; dim - 2]].concat()
    };
    let known = rotation.undo(&(0..KNOWN).map(on_ring).collect::<Vec<_>>());
    let landscape = Landscape::around(draw, known, WELL_GAP, move |u| {
        let y = rotation.times(u);
        (squared(&y[..2]) - radius * radius).powi(2) + squared(&y[2..])
    });
    Landscape { shape: Shape::Curve, ..landscape }.without(&[Kinks, Face, Failure])
}
