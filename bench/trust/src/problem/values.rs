//! Nuisances of the values, residuals and constraints.

use std::mem;

use super::{Problem, room, size_up_to};
use crate::distortion::Jitter;
use crate::draw::Draw;
use crate::geometry::{Point, dot, least};
use crate::landscape::{Landscape, Reading, offsets};
use crate::term::{Real, Term};

const SLOPES: (f64, f64) = (0.1, 100.0);
const SLOPE_RATIOS: (f64, f64) = (1.5, 20.0);
const SHIFTS: (f64, f64) = (1.0, 1e9);
const UNITS: (f64, f64) = (1e-12, 1e12);

/// Single precision is felt only where values are away from 0, so it comes with such a shift.
const SINGLE_SHIFTS: (f64, f64) = (0.01, 100.0);

const JITTERS: (f64, f64) = (1e-12, MOST_VALUE_ERROR);

/// As from an inner solver with a loose tolerance.
const MOST_VALUE_ERROR: f64 = 1e-4;

/// Beyond this, it is a matter of taste whether a residual is 0.
const MOST_RESIDUAL_ERROR: f64 = 1e-6;

pub(super) fn kink(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let landscape = &mut problem.landscape;
    Some(if landscape.has_residuals() { bend(landscape, draw) } else { notch(landscape, draw) })
}

/// Makes each residual steeper below 0 than above, which keeps its zeros.
fn bend(landscape: &mut Landscape, draw: &mut Draw) -> String {
    let ratio = draw.decades(SLOPE_RATIOS.0, SLOPE_RATIOS.1);
    amend(landscape, move |_, reading| {
        Reading::of_residuals(reading.residuals.iter().map(|&r| r.min(ratio * r)).collect())
    });
    format!("ratio {ratio:.1}")
}

/// Adds a rotated 1-norm of the way to the nearest known minimum. That is 0 at each, rises from
/// there, and is constant beyond the reach, so it neither moves a minimum nor leads to one.
fn notch(landscape: &mut Landscape, draw: &mut Draw) -> String {
    let slope = draw.decades(SLOPES.0, SLOPES.1);
    let (axes, reach) = (landscape.axes.clone(), landscape.reach);
    let rotation = draw.rotation(axes.len());
    let minima: Vec<Point> = landscape.known().cloned().collect();
    amend(landscape, move |u, reading| {
        let length = |minimum: &Point| {
            let way: Vec<Term> = offsets(&axes, minimum, u).collect();
            rotation.0.iter().map(|row| dot(row, &way).abs()).sum::<Term>()
        };
        let nearest = least(minima.iter().map(length));
        Reading { value: reading.value + slope * nearest.min(reach), ..reading }
    });
    format!("slope {slope:.1}")
}

fn amend(
    landscape: &mut Landscape,
    change: impl Fn(&[Term], Reading<Term>) -> Reading<Term> + 'static,
) {
    let before = mem::replace(&mut landscape.function, Box::new(|_| Reading::default()));
    landscape.function = Box::new(move |u| change(u, before(u)));
}

pub(super) fn shift(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let limit = most_error(&problem.landscape) / f64::EPSILON;
    problem.distortion.shift = draw.sign() * size_up_to(limit, SHIFTS, draw)?;
    Some(format!("{:.0e}", problem.distortion.shift))
}

pub(super) fn scale(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let Reading { inequalities, equalities, .. } = problem.landscape.any_reading();
    let unit = |draw: &mut Draw| draw.decades(UNITS.0, UNITS.1);
    let scale = unit(draw);
    problem.distortion.scale = Some(scale);
    problem.distortion.constraint_scales =
        draw.several(inequalities.len() + equalities.len(), unit);
    Some(format!("{scale:.0e}"))
}

pub(super) fn round(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let Problem { landscape, distortion, .. } = problem;
    let limit = most_error(landscape) / f64::from(f32::EPSILON) - landscape.magnitude();
    if distortion.shift == 0.0 {
        distortion.shift = size_up_to(limit, SINGLE_SHIFTS, draw)?;
    }
    distortion.is_single = distortion.shift.abs() <= limit;
    distortion.is_single.then(|| format!("near {:.0e}", distortion.shift))
}

pub(super) fn jitter(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let size = size_up_to(most_error(&problem.landscape), JITTERS, draw)?;
    let jitter = draw.pick(&[Jitter::Hash, Jitter::Sine]);
    problem.distortion.jitter = Some((jitter, size));
    Some(format!("{jitter:?} {size:.0e}").to_lowercase())
}

fn most_error(landscape: &Landscape) -> f64 {
    let most = if landscape.has_residuals() { MOST_RESIDUAL_ERROR } else { MOST_VALUE_ERROR };
    room(landscape).min(most)
}
