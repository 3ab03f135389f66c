//! Nuisances of the variables and their bounds.

use super::{Problem, room, size_up_to};
use crate::axis::{Axis, Kind};
use crate::draw::Draw;
use crate::geometry::{greatest, least};

const WIDENINGS: (f64, f64) = (10.0, 1e9);
const SHIFTS: (f64, f64) = (10.0, 1e7);
const UNITS: (f64, f64) = (1e-9, 1e9);

/// A shift coarsens the doubles near a minimum. Slopes up to this must still leave the answer
/// clear.
const STEEPEST_SLOPE: f64 = 1e3;

/// Widens all the real axes or some, on both sides evenly, on both unevenly, or on one.
pub(super) fn widen(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let factor = draw.decades(WIDENINGS.0, WIDENINGS.1);
    let (share, is_even) = (draw.pick(&[1.0, 0.5]), draw.chance(0.5));
    let mut widened = Vec::new();
    for (i, axis) in of_kinds(problem, &[Kind::Real]) {
        if draw.chance(share) {
            let most = factor * (axis.high - axis.low) / 2.0;
            let lesser = if draw.chance(0.5) { most * draw.uniform(0.0, 1.0) } else { 0.0 };
            let (low, high) = draw.pick(&[(axis.low - lesser, most), (-most, axis.high + lesser)]);
            let (low, high) = if is_even { (-most, most) } else { (low, high) };
            (axis.low, axis.high) = (low.min(axis.low), high.max(axis.high));
            widened.push(i);
        }
    }
    let sides = if is_even { "even" } else { "uneven" };
    (!widened.is_empty()).then(|| format!("{factor:.0e} {sides} on {widened:?}"))
}

/// Moves some bounds in to the outermost minima, so that none is lost.
pub(super) fn cut(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let minima: Vec<_> = problem.landscape.sought().cloned().collect();
    let share = 1.5 / problem.landscape.axes.len().max(2) as f64;
    let mut cut = Vec::new();
    for (i, axis) in of_kinds(problem, &[Kind::Real, Kind::Log]) {
        let coordinates = || minima.iter().map(|minimum| minimum[i]);
        let (low, high) =
            draw.pick(&[(least(coordinates()), axis.high), (axis.low, greatest(coordinates()))]);
        if low < high && draw.chance(share) {
            (axis.low, axis.high) = (low, high);
            cut.push(i);
        }
    }
    (!cut.is_empty()).then(|| format!("on {cut:?}"))
}

pub(super) fn shift(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let limit = room(&problem.landscape) / (f64::EPSILON * STEEPEST_SLOPE);
    let size = size_up_to(limit, SHIFTS, draw)?;
    let mut words = None;
    for (_, axis) in of_kinds(problem, &[Kind::Real, Kind::Periodic, Kind::Integer]) {
        axis.origin = axis.unit * draw.uniform(-size, size).round();
        words = Some(format!("{size:.0e}"));
    }
    words
}

/// Gives the axes one unit, or each its own.
pub(super) fn scale(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let common = draw.chance(0.5).then(|| draw.decades(UNITS.0, UNITS.1));
    let mut units = Vec::new();
    for (_, axis) in of_kinds(problem, &[Kind::Real, Kind::Log, Kind::Periodic, Kind::Levels]) {
        let unit = common.unwrap_or_else(|| draw.decades(UNITS.0, UNITS.1));
        axis.origin *= unit;
        axis.unit *= unit;
        units.push(format!("{unit:.0e}"));
    }
    units.dedup();
    (!units.is_empty()).then(|| units.join(" "))
}

fn of_kinds<'a>(
    problem: &'a mut Problem,
    kinds: &'a [Kind],
) -> impl Iterator<Item = (usize, &'a mut Axis)> {
    problem.landscape.axes.iter_mut().enumerate().filter(|(_, axis)| kinds.contains(&axis.kind))
}
