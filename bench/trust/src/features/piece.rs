//! The connected parts of an answer.

use std::rc::Rc;

use mmo_search::Variable;

use crate::geometry::{Point, least};

/// A bounded variable spans this many natural units.
const WIDTH: f64 = 10.0;

type Distance = Rc<dyn Fn(&[f64]) -> f64>;

/// A minimum with its declared copies, or a family of minima.
#[derive(Clone)]
pub struct Piece {
    /// One of its points.
    pub point: Point,
    /// The dimension that it should be listed with.
    pub dimension: usize,
    distance: Distance,
}

impl Piece {
    pub(super) fn new(point: Point, distance: impl Fn(&[f64]) -> f64 + 'static) -> Self {
        Self { point, dimension: 0, distance: Rc::new(distance) }
    }

    pub(super) fn at(variables: &[Variable], point: Point) -> Self {
        Self::class(variables, vec![point])
    }

    pub(super) fn class(variables: &[Variable], copies: Vec<Point>) -> Self {
        let variables = variables.to_vec();
        Self::new(copies[0].clone(), move |x| {
            least(copies.iter().map(|copy| separation(&variables, x, copy)))
        })
    }

    /// How far off `x` is, in natural units.
    pub fn distance(&self, x: &[f64]) -> f64 {
        (self.distance)(x)
    }
}

/// The distance in natural units. With no bound, the unit is the size of the `site`.
pub(super) fn separation(variables: &[Variable], x: &[f64], site: &[f64]) -> f64 {
    let along = |((variable, &x), &site): ((&Variable, &f64), &f64)| match *variable {
        Variable::Real(low, high) if (high - low).is_infinite() => x / site - 1.0,
        Variable::Log(low, high) => WIDTH * (x / site).ln() / (high / low).ln(),
        Variable::Periodic(low, high) => {
            let turns = (x - site) / (high - low);
            WIDTH * (turns - turns.round())
        }
        _ => WIDTH * (x - site) / (variable.bounds().1 - variable.bounds().0),
    };
    variables.iter().zip(x).zip(site).map(along).map(|it| it * it).sum::<f64>().sqrt()
}

/// The groups end to end, in every order.
pub(super) fn orders(groups: &[Point]) -> Vec<Point> {
    if groups.is_empty() {
        return vec![Vec::new()];
    }
    let starting_with = |i: usize| {
        let rests = orders(&[&groups[..i], &groups[i + 1..]].concat());
        rests.into_iter().map(move |rest| [&groups[i][..], &rest].concat())
    };
    (0..groups.len()).flat_map(starting_with).collect()
}

/// The indices of `count` groups of `size` variables.
pub(super) fn groups(count: usize, size: usize) -> Vec<Vec<usize>> {
    (0..count).map(|group| (group * size..(group + 1) * size).collect()).collect()
}

/// The variables of `count` like groups.
pub(super) fn repeated(group: &[Variable], count: usize) -> Vec<Variable> {
    vec![group; count].concat()
}
