//! Whole numbers, levels and choices, with real variables and without.

use super::parts::{BOWL_GAP, Bowl, WELL_GAP, centres, floors};
use crate::axis::{Axis, Kind};
use crate::draw::Draw;
use crate::geometry::{Point, combinations, extended, squared_distance};
use crate::landscape::Landscape;
use crate::nuisance::Nuisance::{self, Jitter, Kinks, VariableShift};
use crate::term::{Real, Term};

/// With no real variable there is no slope to kink, and jitter would simply break the ties.
pub(super) const NEED_A_REAL: [Nuisance; 2] = [Kinks, Jitter];

/// The lowest of tilted bowls, whose centres are whole on the discrete axes.
pub(super) fn mixed_valleys(draw: &mut Draw) -> Landscape {
    let (whole, real) = (draw.count(1..=4), draw.count(1..=2));
    let (mut axes, mut centres) = lattice_points(whole, 8, draw);
    let tails = draw.scatter(real, centres.len(), 0.0);
    axes.extend(Axis::around(&tails, draw));
    centres.iter_mut().zip(tails).for_each(|(centre, tail)| centre.extend(tail));
    let bowls = Bowl::at_each(&centres, draw);
    Landscape::new(axes, centres, BOWL_GAP, move |u| Bowl::lowest(&bowls, u))
}

/// Each choice has bowls of its own, and about half of the choices are raised well above the best.
pub(super) fn choices(draw: &mut Draw) -> Landscape {
    let (real, count) = (draw.count(1..=4), draw.count(2..=8));
    let (mut minima, mut slices) = (Vec::new(), Vec::new());
    for (choice, floor) in floors(count, draw).into_iter().enumerate() {
        let centres = centres(real, 3, draw);
        let lift = if choice > 0 && draw.chance(0.4) { draw.uniform(0.5, 5.0) } else { floor };
        minima.extend(centres.iter().map(|centre| extended(centre, choice as f64)));
        slices.push((lift, Bowl::at_each(&centres, draw)));
    }
    let mut axes = Axis::around(&minima, draw);
    axes[real] = Axis::counted(Kind::Choice, count);
    Landscape::new(axes, minima, BOWL_GAP, move |u| {
        u[real].switch(count, |i| slices[i].0 + Bowl::lowest(&slices[i].1, &u[..real]))
    })
}

/// Each choice has one bowl or cone, of its own steepness, and some are a little higher.
pub(super) fn steep_choices(draw: &mut Draw) -> Landscape {
    let (real, count) = (draw.count(1..=3), draw.count(2..=6));
    let (power, most) = draw.pick(&[(0.5, 1e8), (1.0, 1e14)]);
    let centres = draw.scatter(real, count, 0.0);
    let slopes = draw.several(count, |draw| draw.decades(1.0, most));
    let mut floors = draw.several(count, |draw| draw.pick(&[0.0, 1.0]) * draw.decades(1e-3, 0.1));
    floors[draw.count(0..=count - 1)] = 0.0;
    let minima = centres.iter().zip(0..).map(|(centre, i)| extended(centre, i.into())).collect();
    let mut axes = Axis::around(&centres, draw);
    axes.push(Axis::counted(draw.pick(&[Kind::Choice, Kind::Integer]), count));
    Landscape::new(axes, minima, WELL_GAP, move |u| {
        u[real].switch(count, |i| {
            floors[i] + slopes[i] * squared_distance(&u[..real], &centres[i]).powf(power)
        })
    })
    .without(&[VariableShift])
}

/// The lowest of tilted bowls, whose centres are on the lattice.
pub(super) fn lattice(draw: &mut Draw) -> Landscape {
    let (axes, centres) = lattice_points(draw.count(1..=6), 10, draw);
    let bowls = Bowl::at_each(&centres, draw);
    Landscape::new(axes, centres, BOWL_GAP, move |u| Bowl::lowest(&bowls, u)).without(&NEED_A_REAL)
}

/// A sum of tables over choices, each read at its choice plus the one before, modulo their count.
/// That map is one to one, so the minima are the combinations of the tables' zeros.
pub(super) fn chain(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 1e-3;
    let (dim, count) = (draw.count(2..=5), draw.count(3..=7));
    let tables = draw.several(dim, |draw| {
        let mut table = draw.several(count, |draw| draw.decades(GAP, 3.0));
        (0..2).for_each(|_| table[draw.count(0..=count - 1)] = 0.0);
        table
    });
    let zeros =
        |table: &Vec<f64>| (0..count).filter(|&i| table[i] == 0.0).map(|i| i as f64).collect();
    let mut minima = combinations(&tables.iter().map(zeros).collect::<Vec<_>>());
    for minimum in &mut minima {
        (1..dim).for_each(|i| minimum[i] = (minimum[i] - minimum[i - 1]).rem_euclid(count as f64));
    }
    Landscape::new(vec![Axis::counted(Kind::Choice, count); dim], minima, GAP, move |u| {
        let sums =
            u.iter().zip([&Term::Known(0.0)].into_iter().chain(u)).map(|(&u, &before)| u + before);
        let read =
            |(table, sum): (&Vec<f64>, Term)| sum.switch(2 * count, |i| table[i % count].into());
        tables.iter().zip(sums).map(read).sum::<Term>()
    })
    .without(&NEED_A_REAL)
}

/// Ordered discrete axes, and up to `most` distinct points on them.
pub(super) fn lattice_points(dim: usize, most: usize, draw: &mut Draw) -> (Vec<Axis>, Vec<Point>) {
    let axes = draw.several(dim, |draw| {
        Axis::counted(draw.pick(&[Kind::Integer, Kind::Integer, Kind::Levels]), draw.count(5..=30))
    });
    let mut points = Vec::new();
    for _ in 0..draw.count(2..=most) {
        let point: Point = axes.iter().map(|axis| draw.uniform(0.0, axis.high).round()).collect();
        if !points.contains(&point) {
            points.push(point);
        }
    }
    (axes, points)
}
