//! Finds the groups of variables that interact, by recursive differential grouping (Omidvar, Li, Mei
//! and Yao, 2014; Sun, Kirley and Halgamuge, 2018).
//!
//! Two sets of variables don't interact if moving one changes the value by the same amount wherever
//! the other is. A group is tested against all the variables that are left, and then against the
//! halves of each set that it interacts with. That takes about 4n evaluations if all variables
//! interact or none do, and never more than a few times n log n.

use std::ops::Range;

use mmo_descent::last_digits;
use niching::starts;
use serde::{Deserialize, Serialize};

use crate::{FAILED, Rng};

/// An interaction counts from this share of the two changes. A weaker one hardly moves a minimum.
const WEAKEST: f64 = 1e-9;

/// A variable is moved round its axis by the first share of it, and by up to the second more. No two
/// go equally far, so no period or symmetry of the function can hide an interaction.
const SHIFT: (f64, f64) = (0.25, 0.5);

/// The groups are then checked at so many uniform points.
const CHECKS: usize = 8;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Grouping {
    /// The point that variables are moved from, and its value.
    pub(super) base: Vec<f64>,
    pub(super) value: f64,
    /// By how much two values may differ for no reason.
    jitter: f64,
    /// The last is still growing, unless no variable is left.
    pub(super) groups: Vec<Vec<usize>>,
    left: Vec<usize>,
    /// The parts of `left` that are under test, and the variables that have been found to interact.
    suspects: Vec<Range<usize>>,
    joining: Vec<usize>,
}

impl Grouping {
    pub(super) fn new(base: &[f64], value: f64, jitter: f64) -> Self {
        let (groups, suspects, joining) = Default::default();
        let left = (0..base.len()).collect();
        let mut grouping =
            Self { base: base.to_vec(), value, jitter, groups, left, suspects, joining };
        grouping.begin_round();
        grouping
    }

    pub(super) fn is_done(&self) -> bool {
        self.left.is_empty()
    }

    /// Appends the base with the group moved, and then with each suspect moved, alone and with it.
    pub(super) fn ask(&self, points: &mut Vec<f64>) {
        let group = self.groups.last().map_or(&[][..], Vec::as_slice);
        points.extend(self.moved(group));
        for suspect in self.suspects.iter().map(|range| &self.left[range.clone()]) {
            points.extend(self.moved(suspect));
            points.extend(self.moved(&[group, suspect].concat()));
        }
    }

    pub(super) fn tell(&mut self, values: &[f64]) {
        let (group, pairs) = (values[0], values[1..].as_chunks().0);
        for (suspect, &[alone, both]) in std::mem::take(&mut self.suspects).into_iter().zip(pairs) {
            let middle = suspect.start + suspect.len() / 2;
            match (self.adds_up(group, alone, both), suspect.len()) {
                (true, _) => {}
                (false, 1) => self.joining.push(self.left[middle]),
                (false, _) => self.suspects.extend([suspect.start..middle, middle..suspect.end]),
            }
        }
        if self.suspects.is_empty() {
            self.begin_round();
        }
    }

    /// Appends points all over the box, each after its two parts: the base with every other group moved
    /// there, and with the rest. So far only one far point was seen, and the lowest of several sums is
    /// itself a sum all through one basin.
    pub(super) fn ask_checks(&self, rng: &mut Rng, points: &mut Vec<f64>) {
        for _ in 0..CHECKS {
            let far = starts::uniform(rng, self.base.len());
            for first in 0..2 {
                let mut x = self.base.clone();
                self.groups[first..]
                    .iter()
                    .step_by(2)
                    .flatten()
                    .for_each(|&axis| x[axis] = far[axis]);
                points.extend(x);
            }
            points.extend(far);
        }
    }

    /// Whether all of those that gave values bear out the groups.
    pub(super) fn is_borne_out(&self, values: &[f64]) -> bool {
        let mut checks = values.as_chunks::<3>().0.iter().filter(|it| !it.contains(&FAILED));
        checks.all(|it| self.adds_up(it[0], it[1], it[2]))
    }

    /// Grows the last group, or else begins the next, and suspects all the variables that are left.
    fn begin_round(&mut self) {
        self.left.retain(|axis| !self.joining.contains(axis));
        match self.groups.last_mut().filter(|_| !self.joining.is_empty()) {
            Some(group) => group.append(&mut self.joining),
            None => self.groups.push(vec![self.left.remove(0)]),
        }
        self.suspects.push(0..self.left.len());
    }

    /// Whether the values with one set moved, with another and with both are those of a sum. They
    /// aren't if any has failed.
    fn adds_up(&self, one: f64, other: f64, both: f64) -> bool {
        let (first, second) = (one - self.value, other - self.value);
        let rounding: f64 = [self.value, one, other, both].map(last_digits).iter().sum();
        let doubt = WEAKEST * (first.abs() + second.abs()) + rounding + self.jitter;
        doubt.is_finite() && (both - other - first).abs() <= doubt
    }

    fn moved(&self, axes: &[usize]) -> Vec<f64> {
        let mut x = self.base.clone();
        for &axis in axes {
            let irregular = (axis as f64 + 2.0).ln().fract();
            x[axis] = (x[axis] + SHIFT.0 + SHIFT.1 * irregular).fract();
        }
        x
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The groups, each in order, and the evaluations that they took.
    fn groups(dim: usize, f: impl Fn(&[f64]) -> f64) -> (Vec<Vec<usize>>, usize) {
        let base = vec![0.5; dim];
        let (mut grouping, mut cost) = (Grouping::new(&base, f(&base), 0.0), 0);
        while !grouping.is_done() {
            let mut points = Vec::new();
            grouping.ask(&mut points);
            grouping.tell(&points.chunks(dim).map(&f).collect::<Vec<_>>());
            cost += points.len() / dim;
        }
        grouping.groups.iter_mut().for_each(|group| group.sort_unstable());
        (grouping.groups, cost)
    }

    #[test]
    fn a_chain_is_one_group_however_its_variables_are_numbered() {
        let f =
            |x: &[f64]| 1e6 + (x[5] * x[0]).sin() + x[5] * x[2] + x[1].exp() + x[3] / (1.0 + x[6]);
        assert_eq!(groups(7, f).0, [vec![0, 2, 5], vec![1], vec![3, 6], vec![4]]);
    }

    #[test]
    fn the_lower_of_two_sums_is_no_sum() {
        let bowl = |x: &[f64], centre: f64| x.iter().map(|x| (x - centre).powi(2)).sum::<f64>();
        let mut grouping = Grouping::new(&[0.3; 4], 0.0, 0.0);
        grouping.groups = (0..4).map(|axis| vec![axis]).collect();
        let mut points = Vec::new();
        grouping.ask_checks(&mut rand::SeedableRng::seed_from_u64(1), &mut points);
        let holds = |other: f64| {
            let values = points.chunks(4).map(|x| bowl(x, 0.3).min(bowl(x, other)));
            grouping.is_borne_out(&values.collect::<Vec<_>>())
        };
        assert!(holds(0.3) && !holds(0.7));
    }

    #[test]
    fn a_failure_separates_nothing() {
        let f = |x: &[f64]| if x[0] == 0.5 { x[1] + x[2] } else { f64::INFINITY };
        assert_eq!(groups(3, f).0, [[0, 1, 2]]);
    }

    #[test]
    fn all_or_nothing_takes_a_few_evaluations_for_each_variable() {
        let (apart, cost) = groups(100, |x| x.iter().map(|x| 1e3 * x.cos()).sum());
        assert!(apart.len() == 100 && cost < 300, "{cost}");
        let (together, cost) = groups(100, |x| x.iter().sum::<f64>().powi(2));
        assert!(together.len() == 1 && cost < 410, "{cost}");
    }
}
