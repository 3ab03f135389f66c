//! Several global minima among decoys.

use std::f64::consts::TAU;

use mmo_formula::Number;

use super::parts::{
    Bowl, WELL_GAP, centres, double_well, floors, grid, maybe_rotation, polynomial,
};
use crate::axis::Axis;
use crate::draw::Draw;
use crate::geometry::{Point, combinations, least, squared, squared_distance, step};
use crate::landscape::Landscape;
use crate::nuisance::Nuisance::{Face, WideBox};
use crate::term::{Real, Term};

/// The lowest of bowls whose tips range from cones to quartics. Each is least at its centre alone.
pub(super) fn wells(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 5e-4;
    let centres = centres(draw.count(1..=6), 12, draw);
    let bowls = Bowl::at_each(&centres, draw);
    let powers = draw.several(bowls.len(), |draw| draw.pick(&[1.0, 1.5, 2.0, 2.0, 2.0, 4.0]));
    Landscape::around(draw, centres, GAP, move |u| {
        least(bowls.iter().zip(&powers).map(|(bowl, power)| {
            let rise = bowl.rise(u);
            bowl.floor + Term::select(&(1.0 - rise), &rise.powf(power / 2.0), &rise)
        }))
    })
}

/// The lowest of Gaussian dips in a plain. Each is least at its centre alone.
pub(super) fn craters(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 3e-3;
    let centres = centres(draw.count(1..=4), 8, draw);
    let bowls = Bowl::at_each(&centres, draw);
    let widths = draw.several(bowls.len(), |draw| draw.uniform(1.2, 2.5));
    Landscape::around(draw, centres, GAP, move |u| {
        let dip = |(bowl, width): (&Bowl, &f64)| {
            (bowl.floor - 1.0) * (-bowl.rise(u) / (width * width)).exp()
        };
        least(bowls.iter().zip(&widths).map(dip))
    })
    .without(&[WideBox])
}

/// A product of squared distances, which is 0 only where one of them is.
pub(super) fn distances(draw: &mut Draw) -> Landscape {
    let centres = centres(draw.count(1..=6), 6, draw);
    Landscape::around(draw, centres.clone(), WELL_GAP, move |u| {
        centres.iter().map(|centre| squared_distance(u, centre)).product::<Term>()
    })
}

/// A sum of wells along orthogonal directions, which is 0 only where each of them is.
pub(super) fn double_wells(draw: &mut Draw) -> Landscape {
    let dim = draw.count(1..=6);
    let (zeros, rotation) = (grid(dim, 2, 32, draw), maybe_rotation(dim, draw));
    Landscape::around(draw, rotation.undo(&combinations(&zeros)), WELL_GAP, move |u| {
        zeros.iter().zip(rotation.times(u)).map(|(zeros, y)| double_well(zeros, y)).sum::<Term>()
    })
}

/// The lowest of Rastrigin's funnels. Bowl and ripples are both least at a funnel's centre.
pub(super) fn ripples(draw: &mut Draw) -> Landscape {
    let (dim, count) = (draw.count(1..=4), draw.count(1..=3));
    let centres = draw.scatter(dim, count, 3.0);
    let floors = floors(centres.len(), draw);
    let (depth, frequency) = (draw.decades(0.3, 3.0), TAU * draw.uniform(0.7, 1.5));
    Landscape::around(draw, centres.clone(), WELL_GAP, move |u| {
        let ripple = |(&u, &c): (&Term, &f64)| depth * (1.0 - (frequency * (u - c)).cos());
        least(centres.iter().zip(&floors).map(|(centre, &floor)| {
            floor + squared_distance(u, centre) + u.iter().zip(centre).map(ripple).sum::<Term>()
        }))
    })
}

/// The lowest of wells that each have two zeros close together, along the first of some orthogonal
/// directions. Away from them, a well looks like one bowl.
pub(super) fn twins(draw: &mut Draw) -> Landscape {
    let (dim, count) = (draw.count(1..=5), draw.count(1..=3));
    let (centres, rotation) = (draw.scatter(dim, count, 3.0), draw.rotation(dim));
    let half = draw.decades(5e-3, 0.15);
    let pair = |centre: &Point| [-half, half].map(|side| step(centre, side, &rotation.0[0]));
    let (minima, gap) = (centres.iter().flat_map(pair).collect(), half * half / 2.0);
    Landscape::around(draw, minima, gap, move |u| {
        least(centres.iter().map(|centre| {
            let y = rotation.times(&step(u, -1.0, centre));
            let along = double_well(&[-half, half], y[0]) / (y[0] * y[0] + half * half);
            along + squared(&y[1..])
        }))
    })
}

/// Concave on some axes, where it is 0 only at either bound, with a slope there. Each other axis
/// adds a square, whose zero follows the first axis.
pub(super) fn corners(draw: &mut Draw) -> Landscape {
    const ENDS: [f64; 2] = [-3.0, 3.0];
    const GAP: f64 = 0.01;
    let (concave, convex) = (draw.count(1..=4), draw.count(0..=2));
    let weights = draw.several(concave, |draw| draw.decades(0.05, 5.0));
    let slopes = draw.several(convex, |draw| draw.uniform(-0.8, 0.8));
    let mut minima = combinations(&vec![ENDS.to_vec(); concave]);
    for minimum in &mut minima {
        let first = minimum[0];
        minimum.extend(slopes.iter().map(|slope| slope * first));
    }
    let axes = vec![Axis::real(ENDS[0], ENDS[1]); concave + convex];
    Landscape::new(axes, minima, GAP, move |u| {
        let arches = weights.iter().zip(u).map(|(weight, &u)| -weight * polynomial(&ENDS, u));
        let squares = slopes.iter().zip(&u[concave..]).map(|(&s, &v)| (v - s * u[0]).powi(2));
        arches.chain(squares).sum::<Term>()
    })
    .without(&[WideBox, Face])
}

/// Vincent's function: a sum of cosines of logarithms, between two of their crests. Its troughs are
/// equally deep, and each is wider than the last.
pub(super) fn chirp(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 1e-3;
    const START: f64 = 0.3;
    let dim = draw.count(1..=3);
    let troughs = draw.count(2..=[8, 5, 3][dim - 1]);
    let ratio = draw.uniform(10.0, 40.0).powf(1.0 / troughs as f64);
    let place = |turns: f64| START * ratio.powf(turns);
    let places: Vec<f64> = (0..troughs).map(|i| place(i as f64 + 0.5)).collect();
    let axes = vec![Axis::real(START, place(troughs as f64)); dim];
    Landscape::new(axes, combinations(&vec![places; dim]), GAP, move |u| {
        u.iter().map(|&u| (TAU * ((u / START).ln() / ratio.ln())).cos()).sum::<Term>()
    })
    .without(&[WideBox])
}
