//! Functions of many variables that have a structure: sums over groups, their like, and rugged funnels.

use std::f64::consts::TAU;

use mmo_search::{Goal, Variable};

use super::{Case, Piece};
use crate::draw::Draw;
use crate::geometry::{Matrix, Point, combinations, distance, least, squared};

/// No sum has more minima than this, and nothing that is only like a sum more than the second.
const MOST_MINIMA: usize = 150;
const MOST_UNSPLIT: usize = 3;

/// A function of a few variables: the lowest of some wells.
struct Term {
    axes: Vec<usize>,
    /// Each one's centre, shape and floor. The global ones come first, and have the floor 0.
    wells: Vec<(Point, Matrix, f64)>,
    globals: usize,
    ripples: f64,
}

impl Term {
    fn draw(draw: &mut Draw, axes: Vec<usize>, most: usize) -> Self {
        let (wanted, decoys) = (draw.count(1..=most.min(3)), draw.count(0..=3));
        let centres = draw.scatter(axes.len(), wanted + decoys, 1.0);
        let (globals, ripples) = (wanted.min(centres.len()), draw.pick(&[0.0, 0.0, 2.0]));
        let well = |(index, centre)| {
            let floor = if index < globals { 0.0 } else { draw.decades(0.02, 1.0) };
            (centre, draw.stretch(axes.len(), 0.5, 3.0), floor)
        };
        Self { wells: centres.into_iter().enumerate().map(well).collect(), axes, globals, ripples }
    }

    fn at(&self, x: &[f64]) -> f64 {
        let own: Point = self.axes.iter().map(|&axis| x[axis]).collect();
        least(
            self.wells
                .iter()
                .map(|(centre, shape, floor)| floor + rippled(&own, centre, shape, self.ripples)),
        )
    }
}

/// A bowl with ripples of this depth, which is 0 at its centre alone.
fn rippled(x: &[f64], centre: &[f64], shape: &Matrix, depth: f64) -> f64 {
    let z = shape.times(&x.iter().zip(centre).map(|(x, centre)| x - centre).collect::<Point>());
    squared(&z) + depth * z.iter().map(|z| 1.0 - (TAU * z).cos()).sum::<f64>()
}

/// Terms of one to three variables, which are shuffled, and all the global minima of their sum.
fn terms(draw: &mut Draw, most: usize) -> (Vec<Term>, Vec<Point>) {
    let dim = draw.count(4..=12);
    let (mut left, mut terms, mut minima) = (Vec::from_iter(0..dim), Vec::new(), 1);
    while !left.is_empty() {
        let size = draw.count(1..=3).min(left.len());
        let axes = draw.several(size, |draw| left.swap_remove(draw.count(0..=left.len() - 1)));
        let term = Term::draw(draw, axes, most / minima);
        minima *= term.globals;
        terms.push(term);
    }
    let picks: Vec<Point> =
        terms.iter().map(|term| (0..term.globals).map(|index| index as f64).collect()).collect();
    let combine = |pick: Point| {
        let mut x = vec![0.0; dim];
        for (term, index) in terms.iter().zip(pick) {
            term.axes.iter().zip(&term.wells[index as usize].0).for_each(|(&i, &own)| x[i] = own);
        }
        x
    };
    let minima = combinations(&picks).into_iter().map(combine).collect();
    (terms, minima)
}

fn boxed(minima: Vec<Point>, function: impl Fn(&[f64]) -> f64 + 'static) -> Case {
    let variables = vec![Variable::Real(-5.0, 5.0); minima[0].len()];
    let answer = minima.into_iter().map(|x| Piece::at(&variables, x)).collect();
    Case::of(Goal::Minima, variables, answer, move |x| function(x).into())
}

pub(super) fn sum(draw: &mut Draw) -> Case {
    let (terms, minima) = terms(draw, MOST_MINIMA);
    boxed(minima, move |x| terms.iter().map(|term| term.at(x)).sum())
}

/// A sum but for small hills on some of its minima.
pub(super) fn near_sum(draw: &mut Draw) -> Case {
    let (terms, minima) = terms(draw, MOST_MINIMA);
    let (hills, kept): (Vec<_>, Vec<_>) =
        minima.into_iter().enumerate().partition(|(index, _)| *index > 0 && draw.chance(0.3));
    boxed(kept.into_iter().map(|(_, x)| x).collect(), move |x| {
        let hill = least(hills.iter().map(|(_, top)| distance(x, top)));
        terms.iter().map(|term| term.at(x)).sum::<f64>() + (1.0 - 2.0 * hill).max(0.0).powi(3)
    })
}

/// A sum in variables that each have a share of the one before.
pub(super) fn chain(draw: &mut Draw) -> Case {
    let ((terms, mut minima), share) = (terms(draw, MOST_UNSPLIT), draw.uniform(-0.2, 0.2));
    for x in &mut minima {
        (1..x.len()).for_each(|i| x[i] -= share * x[i - 1]);
    }
    boxed(minima, move |x| {
        let before = [0.0].iter().chain(x);
        let y: Point = x.iter().zip(before).map(|(x, before)| x + share * before).collect();
        terms.iter().map(|term| term.at(&y)).sum()
    })
}

pub(super) fn product(draw: &mut Draw) -> Case {
    let (terms, minima) = terms(draw, MOST_UNSPLIT);
    boxed(minima, move |x| terms.iter().map(|term| 1.0 + 0.1 * term.at(x)).product::<f64>() - 1.0)
}

/// One turned and stretched bowl, whose ripples are far steeper than itself.
pub(super) fn funnel(draw: &mut Draw) -> Case {
    let (dim, depth) = (draw.count(4..=8), draw.uniform(2.0, 8.0));
    let (centre, shape) = (draw.scatter(dim, 1, 0.0).remove(0), draw.stretch(dim, 0.7, 4.0));
    boxed(vec![centre.clone()], move |x| rippled(x, &centre, &shape, depth))
}
