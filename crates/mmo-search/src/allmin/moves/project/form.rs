//! How the residuals are made up: a base, and a column times each linear variable.

use serde::{Deserialize, Serialize};

use crate::problem::Space;

/// A variable that the residuals are linear in, as the user measures it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Linear {
    pub(super) axis: usize,
    /// Its index among the user's variables, and its bounds.
    pub(super) index: usize,
    pub(super) bounds: (f64, f64),
    /// The axis of its phase, if it is the amplitude of a sine.
    pub(super) phase: Option<usize>,
    /// The other axes that its column depends on.
    pub(super) needs: Vec<usize>,
}

impl Linear {
    /// That of an axis, if it moves one variable alone and has two ends.
    pub(super) fn along(axis: usize, x: &[f64], space: &Space) -> Option<Self> {
        let [low, high] = [0.0, 1.0].map(|end| space.point(&moved(x, axis, end)));
        let moving: Vec<usize> = (0..low.len()).filter(|&i| low[i] != high[i]).collect();
        let &[index] = &moving[..] else { return None };
        let bounds = (low[index], high[index]);
        (bounds.0 < bounds.1).then_some(Self {
            axis,
            index,
            bounds,
            phase: None,
            needs: Vec::new(),
        })
    }

    /// Its value in the base. If that is 0, the base doesn't change with its column.
    pub(super) fn rest(&self) -> f64 {
        0.0_f64.clamp(self.bounds.0, self.bounds.1)
    }

    /// The value at which its column is measured.
    pub(super) fn far(&self) -> f64 {
        if self.bounds.1 >= -self.bounds.0 { self.bounds.1 } else { self.bounds.0 }
    }

    /// Gives it this value in `x`, or the nearest that it can have.
    pub(super) fn set(&self, x: &mut [f64], value: f64, space: &Space) {
        let mut point = space.point(x);
        point[self.index] = value.clamp(self.bounds.0, self.bounds.1);
        if let Ok(unit) = space.to_unit(&point, "") {
            x[self.axis] = unit[self.axis];
        }
    }
}

/// The linear variables whose columns depend on the same axes, such as one peak or one tone.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Term {
    pub(super) axes: Vec<usize>,
    pub(super) members: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Form {
    pub(super) linear: Vec<Linear>,
    /// The axes that the base depends on.
    pub(super) needs: Vec<usize>,
    /// Axes that no column depends on make a term with no members.
    pub(super) terms: Vec<Term>,
    /// For each linear variable, its places in the unit box at rest and far from that.
    pub(super) places: Vec<[f64; 2]>,
}

impl Form {
    pub(super) fn new(linear: Vec<Linear>, needs: Vec<usize>, x: &[f64], space: &Space) -> Self {
        let mut terms: Vec<Term> = Vec::new();
        for (member, it) in linear.iter().enumerate().filter(|(_, it)| !it.needs.is_empty()) {
            match terms.iter_mut().find(|term| term.axes == it.needs) {
                Some(term) => term.members.push(member),
                None => terms.push(Term { axes: it.needs.clone(), members: vec![member] }),
            }
        }
        let is_own = |axis: &usize| linear.iter().all(|it| !it.needs.contains(axis));
        let axes: Vec<usize> = needs.iter().copied().filter(is_own).collect();
        terms.extend((!axes.is_empty()).then_some(Term { axes, members: Vec::new() }));
        let places = |it: &Linear| {
            [it.rest(), it.far()].map(|value| {
                let mut x = x.to_vec();
                it.set(&mut x, value, space);
                x[it.axis]
            })
        };
        Self { places: linear.iter().map(places).collect(), linear, needs, terms }
    }

    /// Whether a Jacobian with the linear variables solved for costs no more than a plain one.
    pub(super) fn saves(&self, dim: usize) -> bool {
        !self.linear.is_empty() && self.linear.iter().map(|it| it.needs.len()).sum::<usize>() <= dim
    }

    /// The points that `x` turns into when two terms of one size trade places, where bounds allow.
    pub(super) fn swaps(&self, x: &[f64], space: &Space) -> Vec<Vec<f64>> {
        let point = space.point(x);
        let index = |axis: usize| {
            let other = space.point(&moved(x, axis, if x[axis] < 0.5 { 0.75 } else { 0.25 }));
            (0..point.len()).find(|&i| other[i] != point[i])
        };
        let own = |term: &Term| {
            let members = term.members.iter().map(|&member| &self.linear[member]);
            let is_private =
                |axis: &&usize| self.terms.iter().filter(|it| it.axes.contains(axis)).count() == 1;
            let axes = term.axes.iter().filter(is_private).copied();
            let axes = axes.chain(members.flat_map(|it| it.phase.into_iter().chain([it.axis])));
            axes.filter_map(index).collect::<Vec<usize>>()
        };
        let own: Vec<Vec<usize>> = self.terms.iter().map(own).collect();
        let pairs = (0..own.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
        let swapped = |(a, b): (usize, usize)| {
            let mut point = point.clone();
            own[a].iter().zip(&own[b]).for_each(|(&i, &j)| point.swap(i, j));
            space.to_unit(&point, "").ok()
        };
        pairs.filter(|&(a, b)| own[a].len() == own[b].len()).filter_map(swapped).collect()
    }
}

/// `x` with one coordinate changed.
pub(super) fn moved(x: &[f64], axis: usize, place: f64) -> Vec<f64> {
    let mut x = x.to_vec();
    x[axis] = place;
    x
}

/// a + factor·b.
pub(super) fn plus(a: &[f64], factor: f64, b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a + factor * b).collect()
}
