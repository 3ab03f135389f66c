//! Finds the [`Form`] of a black box, from long steps along each axis and along pairs of them.

use mmo_descent::{Told, dot, norm};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::form::{Form, Linear, moved, plus};
use super::residuals;
use crate::allmin::context::Context;
use crate::problem::Space;

/// A step is this share of the room along its axis, so that three of them fit.
const STEP: std::ops::Range<f64> = 0.2..0.33;

/// A law holds if it misses by this share of the change. Residuals of six digits can meet that.
const EXACT: f64 = 1e-4;

/// Sums of a few residuals are off by this share of their size.
const ROUNDING: f64 = 1e-13;

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    /// Two steps along each axis.
    Lines,
    /// A step along this candidate's axis, together with one along each of these.
    Pairs(usize, Vec<usize>),
    /// A third step along these axes, each with the one linear variable that it acts through.
    Phases(Vec<(usize, usize)>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Probe {
    x: Vec<f64>,
    residuals: Vec<f64>,
    steps: Vec<f64>,
    /// For each axis, how the residuals have changed after one step, and after two.
    changes: Vec<[Vec<f64>; 2]>,
    /// The variables that are linear while all others are held.
    linear: Vec<Linear>,
    /// Pairs of axes whose changes don't add up, and what they miss by.
    interactions: Vec<(usize, usize, Vec<f64>)>,
    stage: Stage,
}

impl Probe {
    /// It has asked for its first points around `x`, which gave these residuals.
    pub(super) fn begin(x: &[f64], residuals: &[f64], cx: &mut Context) -> Self {
        let step = |&x: &f64| cx.rng.random_range(STEP) * if x < 0.5 { 1.0 - x } else { -x };
        let probe = Self {
            x: x.to_vec(),
            residuals: residuals.to_vec(),
            steps: x.iter().map(step).collect(),
            changes: Vec::new(),
            linear: Vec::new(),
            interactions: Vec::new(),
            stage: Stage::Lines,
        };
        (0..x.len())
            .for_each(|axis| cx.next.extend([1.0, 2.0].map(|k| probe.at(axis, k)).concat()));
        probe
    }

    fn at(&self, axis: usize, steps: f64) -> Vec<f64> {
        moved(&self.x, axis, self.x[axis] + steps * self.steps[axis])
    }

    /// How far so many steps move a variable, as the user measures it.
    fn distance(&self, it: &Linear, steps: f64, space: &Space) -> f64 {
        space.point(&self.at(it.axis, steps))[it.index] - space.point(&self.x)[it.index]
    }

    /// Whether a law that misses by this holds, where it deals with changes of the least and the
    /// greatest of these sizes. It doesn't where an evaluation has failed.
    fn holds(&self, miss: &[f64], least: f64, greatest: f64) -> bool {
        norm(miss) <= EXACT * least + ROUNDING * (greatest + norm(&self.residuals))
    }

    /// Asks for more, or gives the form.
    pub(super) fn tell(&mut self, told: Told, cx: &mut Context) -> Option<Form> {
        let change = |i: usize| match residuals(told, i) {
            Some(residuals) => plus(residuals, -1.0, &self.residuals),
            None => vec![f64::NAN; self.residuals.len()],
        };
        let changes: Vec<Vec<f64>> = (0..told.values.len()).map(change).collect();
        match std::mem::replace(&mut self.stage, Stage::Lines) {
            Stage::Lines => {
                self.changes = changes.as_chunks().0.to_vec();
                let all = (0..self.x.len()).map(|axis| self.straight(axis, &cx.archive.space));
                self.linear = all.flatten().collect();
                self.ask_pairs(0, cx)
            }
            Stage::Pairs(candidate, others) => {
                let i = self.linear[candidate].axis;
                for (j, both) in others.into_iter().zip(changes) {
                    let (a, b) = (&self.changes[i][0], &self.changes[j][0]);
                    let miss = plus(&plus(&both, -1.0, a), -1.0, b);
                    if !self.holds(&miss, norm(a).min(norm(b)), norm(a).max(norm(b))) {
                        self.interactions.push((i, j, miss));
                    }
                }
                self.ask_pairs(candidate + 1, cx)
            }
            Stage::Phases(candidates) => {
                for ((axis, member), third) in candidates.into_iter().zip(changes) {
                    if self.linear[member].phase.is_none() && self.is_sine(axis, &third) {
                        self.linear[member].phase = Some(axis);
                        self.linear[member].needs.retain(|&it| it != axis);
                    }
                }
                self.conclude(&cx.archive.space)
            }
        }
    }

    fn is_seen(&self, axis: usize) -> bool {
        !self.holds(&self.changes[axis][0], 0.0, norm(&self.residuals) / EXACT)
    }

    /// Whether some axis had no effect, as with a decay that is over before the first sample.
    pub(super) fn is_partial(&self) -> bool {
        !(0..self.x.len()).all(|axis| self.is_seen(axis))
    }

    /// The variable of an axis, if the residuals change along it in a straight line.
    fn straight(&self, axis: usize, space: &Space) -> Option<Linear> {
        let (it, [one, two]) = (Linear::along(axis, &self.x, space)?, &self.changes[axis]);
        let share = self.distance(&it, 1.0, space) / self.distance(&it, 2.0, space);
        (self.is_seen(axis) && self.holds(&plus(one, -share, two), norm(one), 0.0)).then_some(it)
    }

    fn ask_pairs(&mut self, candidate: usize, cx: &mut Context) -> Option<Form> {
        let Some(&Linear { axis, .. }) = self.linear.get(candidate) else {
            return self.ask_phases(cx);
        };
        let is_new = |other: &usize| self.linear[..=candidate].iter().all(|it| it.axis != *other);
        let others: Vec<usize> = (0..self.x.len()).filter(is_new).collect();
        if others.is_empty() {
            return self.ask_phases(cx);
        }
        for &other in &others {
            cx.next.extend(moved(&self.at(other, 1.0), axis, self.x[axis] + self.steps[axis]));
        }
        self.stage = Stage::Pairs(candidate, others);
        None
    }

    fn interaction(&self, a: usize, b: usize) -> Option<&[f64]> {
        let found = self.interactions.iter().find(|it| [(a, b), (b, a)].contains(&(it.0, it.1)));
        found.map(|it| &it.2[..])
    }

    /// Leaves the variables that are linear together, as the two of a product are not.
    fn ask_phases(&mut self, cx: &mut Context) -> Option<Form> {
        let mut linear = std::mem::take(&mut self.linear);
        let rivals = |a: &Linear, all: &[Linear]| {
            all.iter().filter(|b| self.interaction(a.axis, b.axis).is_some()).count()
        };
        while let Some((1.., worst)) =
            (0..linear.len()).map(|i| (rivals(&linear[i], &linear), i)).max()
        {
            linear.remove(worst);
        }
        for it in &mut linear {
            it.needs =
                (0..self.x.len()).filter(|&j| self.interaction(it.axis, j).is_some()).collect();
        }
        let sole_user = |axis: usize| {
            let mut users = (0..linear.len()).filter(|&i| linear[i].needs.contains(&axis));
            users.next().filter(|_| users.next().is_none()).map(|member| (axis, member))
        };
        let candidates: Vec<(usize, usize)> = (0..self.x.len()).filter_map(sole_user).collect();
        self.linear = linear;
        if candidates.is_empty() {
            return self.conclude(&cx.archive.space);
        }
        candidates.iter().for_each(|&(axis, _)| cx.next.extend(self.at(axis, 3.0)));
        self.stage = Stage::Phases(candidates);
        None
    }

    /// Over equal steps of a sine's phase, the first and last changes sum to a multiple of the middle.
    fn is_sine(&self, axis: usize, three: &[f64]) -> bool {
        let [one, two] = &self.changes[axis];
        let (middle, outer) = (plus(two, -1.0, one), plus(one, 1.0, &plus(three, -1.0, two)));
        let factor = dot(&outer, &middle) / dot(&middle, &middle);
        let miss = norm(&plus(&outer, -factor, &middle));
        factor.abs() < 2.0 && miss <= EXACT * (2.0 - factor) * norm(&middle)
    }

    fn conclude(&mut self, space: &Space) -> Option<Form> {
        let point = space.point(&self.x);
        // The base has that part of an axis's change which the columns don't account for.
        let moves_base = |&axis: &usize| {
            let whole = &self.changes[axis][0];
            let less = |left: Vec<f64>, it: &Linear| match self.interaction(it.axis, axis) {
                Some(miss) => {
                    plus(&left, (it.rest() - point[it.index]) / self.distance(it, 1.0, space), miss)
                }
                None => left,
            };
            let left = self.linear.iter().fold(whole.clone(), less);
            let is_idle = self.linear.iter().all(|it| !it.needs.contains(&axis));
            is_idle || !self.holds(&left, EXACT * norm(whole), norm(whole))
        };
        let is_other =
            |&axis: &usize| self.linear.iter().all(|it| it.axis != axis && it.phase != Some(axis));
        let needs = (0..self.x.len()).filter(is_other).filter(moves_base).collect();
        Some(Form::new(std::mem::take(&mut self.linear), needs, &self.x, space))
    }
}
