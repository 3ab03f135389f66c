//! Minima that form curves, surfaces and plateaus.

use mmo_search::{Variable, Warning};

use super::{Case, Piece};
use crate::draw::Draw;
use crate::geometry::{Point, norm, step};

/// Half the side of the box.
const HALF: f64 = 5.0;

/// Pieces are 0.15 of the box apart, as the manual promises no count below about 0.1.
const APART: f64 = 0.3 * HALF;

/// Enough to place most pieces that have room.
const TRIES: usize = 30;

/// Balls and spheres of any dimension. The first may be a line or a plane across the whole box.
pub(super) fn mix(draw: &mut Draw, dim: usize) -> Case {
    let (wanted, mut pieces) = (draw.count(2..=5), Vec::<Piece>::new());
    for _ in 0..wanted {
        let span = draw.count(usize::from(pieces.is_empty())..=dim);
        let is_hollow = span > 1 && draw.chance(0.6);
        let radius = if span == 0 { 0.0 } else { draw.uniform(0.8, 2.0) };
        let room = HALF - radius - 0.2;
        let centres = draw.several(TRIES, |draw| draw.several(dim, |it| it.uniform(-room, room)));
        let is_clear =
            |centre: &Point| pieces.iter().all(|it| it.distance(centre) >= radius + APART);
        if let Some(centre) = centres.into_iter().find(is_clear) {
            let is_endless = pieces.is_empty() && !is_hollow && span < dim && draw.chance(0.5);
            let radius = if is_endless { f64::INFINITY } else { radius };
            pieces.push(ball(draw, centre, radius, span, is_hollow));
        }
    }
    let case = Case::wells(draw, vec![Variable::Real(-HALF, HALF); dim], pieces);
    Case { due: Some(Warning::NotIsolated), ..case }
}

/// A ball that spans so many drawn directions, or only its surface.
fn ball(draw: &mut Draw, centre: Point, radius: f64, span: usize, is_hollow: bool) -> Piece {
    let frame = draw.rotation(centre.len());
    let point = step(&centre, if is_hollow { radius } else { 0.0 }, &frame.0[0]);
    let mut piece = Piece::new(point, move |x| {
        let y = frame.times(&step(x, -1.0, &centre));
        let beyond = norm(&y[..span]) - radius;
        norm(&y[span..]).hypot(if is_hollow { beyond } else { beyond.max(0.0) })
    });
    piece.dimension = span - usize::from(is_hollow);
    piece
}
