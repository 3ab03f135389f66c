//! Functions that give a different reading each time. The answer is that of the mean.

use super::constraints::vertices;
use super::discrete::{NEED_A_REAL, lattice_points};
use crate::draw::Draw;
use crate::geometry::{Point, least, squared_distance};
use crate::landscape::{Landscape, Noise, PENALTY};
use crate::term::Term;

/// The noise's standard deviation, as a share of the gap.
const SHARES: (f64, f64) = (1e-4, 0.05);

/// The decoys' height, which is the gap here: far enough above the best to be told from it.
const DECOY: f64 = 0.5;

/// The lowest of round bowls, far apart.
pub(super) fn wells(draw: &mut Draw) -> Landscape {
    const REACH: f64 = 1.0;
    let (dim, count) = (draw.count(1..=4), draw.count(1..=6));
    let centres = draw.scatter(dim, count, 3.0 * REACH);
    let function = round_bowls(&centres, draw);
    let noise = Noise { value: deviation(DECOY, draw), constraints: 0.0 };
    Landscape { noise, ..Landscape::around(draw, centres, DECOY, function).reaching(REACH) }
}

/// The lowest of round bowls, with only discrete variables.
pub(super) fn lattice(draw: &mut Draw) -> Landscape {
    let (axes, centres) = lattice_points(draw.count(1..=4), 6, draw);
    let function = round_bowls(&centres, draw);
    let noise = Noise { value: deviation(DECOY, draw), constraints: 0.0 };
    Landscape { noise, ..Landscape::new(axes, centres, DECOY, function) }.without(&NEED_A_REAL)
}

/// The [`vertices`] of slabs, with an exact value and noisy constraints.
pub(super) fn constraints(draw: &mut Draw) -> Landscape {
    const REACH: f64 = 0.8;
    const GAP: f64 = 0.4;
    let noise = Noise { value: 0.0, constraints: deviation(GAP, draw) / PENALTY };
    Landscape { noise, gap: GAP, ..vertices(draw).reaching(REACH) }
}

fn deviation(gap: f64, draw: &mut Draw) -> f64 {
    gap * draw.decades(SHARES.0, SHARES.1)
}

fn round_bowls(centres: &[Point], draw: &mut Draw) -> impl Fn(&[Term]) -> Term + use<> {
    let mut floors = draw.several(centres.len(), |draw| draw.pick(&[0.0, 0.0, DECOY]));
    floors[0] = 0.0;
    let bowls: Vec<(Point, f64)> = centres.iter().cloned().zip(floors).collect();
    move |u| least(bowls.iter().map(|(centre, floor)| *floor + squared_distance(u, centre)))
}
