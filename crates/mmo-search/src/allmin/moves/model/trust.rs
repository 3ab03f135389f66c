//! Whether the model is of any use, by its errors at points that are left out of its fit.

use super::sample::{Point, nearest};
use super::surface::Errors;

/// It is first judged at so many points for each variable and one more. It may then have this share
/// of a constant's errors, and less with the root of their number: on smooth ground, points help.
const PROBATION: usize = 10;
const WRONG: f64 = 0.9;

/// A point counts in full with this much room. Those that crowd are easy to predict.
const ROOMY: f64 = 0.1;

/// Within this of another point, an error beyond this curvature shows noise, a kink or a jump.
const CLOSE: f64 = 0.02;
const CURVATURE: f64 = 100.0;

/// It must not be so surprised this often, if that is also this share of the close points.
const SURPRISES: (usize, f64) = (4, 0.4);

pub(super) fn is_trusted(points: &[Point], errors: &Errors) -> bool {
    let earlier = |i: usize| nearest(points[..i].iter().map(|point| &point.x), &points[i].x);
    let neighbours: Vec<(usize, f64)> = (0..points.len()).map(earlier).collect();
    let close: Vec<usize> = (0..points.len()).filter(|&i| neighbours[i].1 < CLOSE).collect();
    let is_surprise = |&&i: &&usize| {
        let (other, room) = neighbours[i];
        errors.own[i] > CURVATURE * room * room || points[i].value == points[other].value
    };
    let surprises = close.iter().filter(is_surprise).count();
    let is_rough = surprises >= SURPRISES.0 && surprises as f64 >= SURPRISES.1 * close.len() as f64;

    let total = |errors: &[f64]| -> f64 {
        errors.iter().zip(&neighbours).map(|(error, (_, room))| error * room.min(ROOMY)).sum()
    };
    let age = points.len() as f64 / (PROBATION * (points[0].x.len() + 1)) as f64;
    let is_wrong = age >= 1.0 && total(&errors.own) > WRONG / age.sqrt() * total(&errors.constant);
    !is_rough && !is_wrong
}
