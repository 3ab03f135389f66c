//! Models fitted to data that they made themselves. The best fits are the true parameters, and
//! their images under the model's symmetries. Far from the data a model levels off, so no box is
//! widened.

use std::f64::consts::{PI, TAU};

use mmo_search::Goal;

use crate::axis::{Axis, Kind};
use crate::draw::Draw;
use crate::geometry::{Point, combinations};
use crate::landscape::{Landscape, Reading};
use crate::nuisance::Nuisance::{Jitter, Kinks, Single, ValueShift, WideBox};
use crate::term::{Real, Term, terms};

/// The data are taken at so many times, which is well above twice any model's parameters.
const TIMES: u32 = 16;

const TIME_STEP: f64 = 0.25;

/// A sum of one or two exponentials. Those of distinct rates are independent, so only their order
/// is free.
pub(super) fn decays(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 2e-3;
    let rates = [draw.uniform(0.2, 0.8), draw.uniform(2.0, 4.0)];
    let mut terms = rates.map(|rate| vec![draw.uniform(1.0, 4.0), rate]).to_vec();
    terms.truncate(draw.pick(&[1, 2, 2]));
    let axes = vec![[Axis::real(0.0, 5.0), Axis::real(0.0, 9.0)]; terms.len()].concat();
    fit(axes, orders(&terms), GAP, 0.0, |p, t| p.chunks(2).map(|p| p[0] * (-p[1] * t).exp()).sum())
}

/// A sum of two or three Gaussians of one width. Those at distinct places are independent, so only
/// their order is free.
pub(super) fn peaks(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.02;
    const WIDTH: f64 = 0.6;
    let peak = |place: f64| vec![draw.uniform(1.0, 4.0), place + draw.uniform(-0.2, 0.2)];
    let mut terms = [0.7, 1.9, 3.1].map(peak).to_vec();
    terms.truncate(draw.count(2..=3));
    let axes = vec![[Axis::real(0.0, 5.0), Axis::real(0.0, 4.0)]; terms.len()].concat();
    fit(axes, orders(&terms), GAP, 0.0, |p, t| {
        p.chunks(2).map(|p| p[0] * (-((t - p[1]) / WIDTH).powi(2)).exp()).sum()
    })
}

/// A Lorentzian. Its reciprocal is a parabola, which fixes all but the signs of the two squared
/// parameters.
pub(super) fn signs(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.02;
    let (height, sharpness) = (draw.uniform(1.0, 2.0), draw.uniform(0.7, 2.5));
    let place = draw.uniform(1.0, 3.0);
    let fits = combinations(&[vec![-height, height], vec![-sharpness, sharpness], vec![place]]);
    fit(Axis::around(&fits, draw), fits, GAP, 0.0, |p, t| {
        p[0] * p[0] / (1.0 + (p[1] * (t - p[2])).powi(2))
    })
}

/// A sine, too slow to be aliased, whose sign trades with half a turn of its phase. The data
/// scatter.
pub(super) fn scattered_wave(draw: &mut Draw) -> Landscape {
    const GAP: f64 = 0.1;
    let (size, speed, phase) =
        (draw.uniform(1.0, 3.0), draw.uniform(1.5, 5.0), draw.uniform(0.0, PI));
    let fits = vec![vec![size, speed, phase], vec![-size, speed, phase + PI]];
    let axes =
        vec![Axis::real(-4.0, 4.0), Axis::real(0.5, 6.0), Axis::new(Kind::Periodic, 0.0, TAU)];
    fit(axes, fits, GAP, draw.decades(1e-3, 1.0), |p, t| p[0] * (p[1] * t + p[2]).sin())
        .without(&[Kinks, ValueShift, Single, Jitter])
}

/// With `scatter`, each time has two data, that far above and below the model. That adds a constant
/// to the sum of squares, and moves no fit.
fn fit(
    axes: Vec<Axis>,
    fits: Vec<Point>,
    gap: f64,
    scatter: f64,
    model: fn(&[Term], f64) -> Term,
) -> Landscape {
    let times = (0..TIMES).map(|i| TIME_STEP * f64::from(i));
    let data: Vec<(f64, f64)> = times.map(|t| (t, model(&terms(&fits[0]), t).double())).collect();
    let errors = if scatter > 0.0 { vec![-scatter, scatter] } else { vec![0.0] };
    Landscape::new(axes, fits, gap, move |p| {
        let misses = data.iter().map(|&(t, y)| model(p, t) - y);
        Reading::of_residuals(misses.flat_map(|r| errors.iter().map(move |&e| r + e)).collect())
    })
    .seeking(Goal::Fits)
    .without(&[WideBox])
}

/// The terms' parameters end to end, in every order.
fn orders(terms: &[Point]) -> Vec<Point> {
    if terms.len() == 1 {
        return terms.to_vec();
    }
    let led_by = |i: usize| {
        let rest = [&terms[..i], &terms[i + 1..]].concat();
        orders(&rest).into_iter().map(move |tail| [terms[i].clone(), tail].concat())
    };
    (0..terms.len()).flat_map(led_by).collect()
}
