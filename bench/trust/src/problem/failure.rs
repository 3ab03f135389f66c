//! A region in which the function fails, clear of every minimum that is sought.

use super::Problem;
use crate::draw::Draw;
use crate::geometry::{Point, distance, dot, greatest, least, step};
use crate::landscape::Landscape;
use crate::term::Real;

/// The region comes to between these of the nearest minimum.
const MARGINS: (f64, f64) = (0.1, 1.0);

/// A ball's centre lies between these from some minimum.
const BALL_DISTANCES: (f64, f64) = (1.0, 4.0);

/// A half-space must cover enough of the box to matter, and leave enough to be found.
const SHARES: std::ops::Range<f64> = 0.02..0.6;

/// Enough points to measure such a share.
const SAMPLES: usize = 200;

const TRIES: usize = 10;

pub(crate) enum Region {
    HalfSpace { normal: Point, start: f64 },
    Ball { centre: Point, radius: f64 },
}

impl Region {
    pub(crate) fn contains(&self, u: &[f64]) -> bool {
        self.depth(u) > 0.0
    }

    /// How far inside it `u` is.
    pub(crate) fn depth<N: Real>(&self, u: &[N]) -> N {
        match self {
            Self::HalfSpace { normal, start } => dot(normal, u) - *start,
            Self::Ball { centre, radius } => N::from(*radius) - distance(u, centre),
        }
    }
}

pub(super) fn spoil(problem: &mut Problem, draw: &mut Draw) -> Option<String> {
    let margin = draw.decades(MARGINS.0, MARGINS.1);
    let propose = draw.pick(&[half_space, ball]);
    let (region, words) = (0..TRIES).find_map(|_| propose(&problem.landscape, margin, draw))?;
    problem.failure = Some(region);
    Some(format!("{words} at {margin:.2}"))
}

fn half_space(landscape: &Landscape, margin: f64, draw: &mut Draw) -> Option<(Region, String)> {
    let normal = draw.direction(landscape.axes.len());
    let start = greatest(landscape.sought().map(|u| dot(&normal, u))) + margin;
    let region = Region::HalfSpace { normal, start };
    let share = share(&region, landscape, draw);
    SHARES.contains(&share).then(|| (region, format!("{:.0}% of the box", 100.0 * share)))
}

/// On a line, a ball would wall minima off.
fn ball(landscape: &Landscape, margin: f64, draw: &mut Draw) -> Option<(Region, String)> {
    let dim = landscape.axes.len();
    let length = draw.uniform(BALL_DISTANCES.0, BALL_DISTANCES.1);
    let centre = step(landscape.global.first()?, length, &draw.direction(dim));
    let radius = least(landscape.sought().map(|u| distance(&centre, u))) - margin;
    let region = Region::Ball { centre, radius };
    let is_fair = dim > 1 && radius > margin && share(&region, landscape, draw) < SHARES.end;
    is_fair.then(|| (region, format!("a ball of radius {radius:.1}")))
}

fn share(region: &Region, landscape: &Landscape, draw: &mut Draw) -> f64 {
    let inside = (0..SAMPLES).filter(|_| region.contains(&landscape.sample(draw)));
    inside.count() as f64 / SAMPLES as f64
}
