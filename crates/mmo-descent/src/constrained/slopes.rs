//! The slopes of everything that an evaluation gives, by finite differences.
//!
//! The function may fail just beyond an inequality. Slopes that are lost in that way are measured
//! again from a point a little further inside.

use serde::{Deserialize, Serialize};

use super::linearised::Linearised;
use super::{Point, counts};
use crate::{Details, Differences, FAILED, Told, moved, push_moved};

/// The second try starts so many of its steps inside the inequalities.
const CLEARANCE: f64 = 1.5;

/// It starts at most so many steps away, which is enough for a corner of one degree.
const MAX_SHIFT: f64 = 200.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Scheme {
    Forward,
    Central,
    /// Central, for outputs that have only a few digits.
    Coarse,
    /// Central with this step, for noisy ones.
    Wide(f64),
}

impl Scheme {
    /// The central step is under ∛ε, as a basin may be a small part of the box.
    fn differences(self) -> Differences {
        match self {
            Self::Forward => Differences::forward(Differences::FINE),
            Self::Central => Differences::central(1e-6),
            Self::Coarse => Differences::central(Differences::COARSE),
            Self::Wide(step) => Differences::central(step),
        }
    }

    pub(super) fn step(self) -> f64 {
        self.differences().step
    }
}

/// Each is row by row, with 0 for a slope that couldn't be measured.
pub(super) struct Slopes {
    pub(super) gradient: Vec<f64>,
    pub(super) normals: Vec<f64>,
    /// That of the residuals.
    pub(super) jacobian: Vec<f64>,
    pub(super) is_complete: bool,
}

/// A measurement around one point.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Measurement {
    scheme: Scheme,
    /// One row for each output: the value, the constraints, the residuals. NaN is unknown.
    rows: Vec<f64>,
    /// Where the second try starts, and the axes that it is for.
    retry: Option<(Vec<f64>, Vec<usize>)>,
}

impl Measurement {
    pub(super) fn new(scheme: Scheme) -> Self {
        Self { scheme, rows: Vec::new(), retry: None }
    }

    /// The slopes, if they all came with the point.
    pub(super) fn given(at: &Point) -> Option<Slopes> {
        (!at.details.normals.is_empty() && at.value < FAILED).then_some(())?;
        let count = outputs(at, at.value, &at.details).len() * at.x.len();
        let mut given = Self { rows: vec![0.0; count], ..Self::new(Scheme::Forward) };
        given.take_given(at);
        Some(given.slopes(at))
    }

    pub(super) fn ask(&self, at: &Point, points: &mut Vec<f64>) {
        if let Some((base, axes)) = &self.retry {
            points.extend(base);
            for &axis in axes {
                // The first try went towards the middle of the box.
                let h = self.retry_step().copysign(at.x[axis] - 0.5);
                let h = if (0.0..=1.0).contains(&(base[axis] + h)) { h } else { -h };
                push_moved(points, base, axis, base[axis] + h);
            }
            return;
        }
        self.scheme.differences().ask(&at.x, points);
    }

    /// Gives `None` if it needs a second try.
    pub(super) fn tell(&mut self, at: &Point, told: Told) -> Option<Slopes> {
        if let Some((_, axes)) = self.retry.take() {
            self.take_retry(at, told, &axes);
            return Some(self.slopes(at));
        }
        self.take_probes(at, told);
        let n = at.x.len();
        let is_lost = |&axis: &usize| self.rows.iter().skip(axis).step_by(n).any(|s| s.is_nan());
        let axes: Vec<usize> = (0..n).filter(is_lost).collect();
        let slopes = self.slopes(at);
        if axes.is_empty() {
            return Some(slopes);
        }
        self.retry = Some((self.inside(at, slopes.normals), axes));
        None
    }

    fn take_probes(&mut self, at: &Point, told: Told) {
        let (n, centre) = (at.x.len(), outputs(at, at.value, &at.details));
        let probe = |i: usize| outputs(at, told.values[i], told.details(i));
        let probes: Vec<Vec<f64>> = (0..told.values.len()).map(probe).collect();
        let slope = |(row, axis): (usize, usize)| {
            known(
                self.scheme
                    .differences()
                    .slope(&at.x, told, axis, |i| probes[i][row] - centre[row]),
            )
        };
        self.rows = (0..centre.len() * n).map(|k| slope((k / n, k % n))).collect();
        self.take_given(at);
        if at.value == FAILED {
            self.rows[..n].fill(0.0);
        }
    }

    fn take_given(&mut self, at: &Point) {
        let (n, Details { residuals, derivatives, normals, .. }) = (at.x.len(), &at.details);
        let objective = if residuals.is_empty() { 0 } else { 1 + at.constraints().len() };
        for (first, given) in [(objective, derivatives), (1, normals)] {
            let pairs = self.rows[first * n..].iter_mut().zip(given);
            pairs.filter(|(_, given)| given.is_finite()).for_each(|(slope, given)| *slope = *given);
        }
    }

    fn take_retry(&mut self, at: &Point, told: Told, axes: &[usize]) {
        let base = outputs(at, told.values[0], told.details(0));
        for (k, &axis) in axes.iter().enumerate() {
            let there = outputs(at, told.values[k + 1], told.details(k + 1));
            let offset = told.point(k + 1)[axis] - told.point(0)[axis];
            let slopes =
                there.iter().zip(&base).map(|(there, base)| known((there - base) / offset));
            let column = self.rows.iter_mut().skip(axis).step_by(at.x.len());
            column.zip(slopes).filter(|(old, _)| old.is_nan()).for_each(|(old, new)| *old = new);
        }
    }

    fn retry_step(&self) -> f64 {
        if self.scheme.step() >= Differences::COARSE {
            self.scheme.step()
        } else {
            Scheme::Forward.step()
        }
    }

    /// A point beside `at` from which no probe crosses an inequality that holds there.
    fn inside(&self, at: &Point, mut normals: Vec<f64>) -> Vec<f64> {
        let inequalities: Vec<f64> = at.details.inequalities.iter().map(|g| g.min(0.0)).collect();
        normals.truncate(inequalities.len() * at.x.len());
        let (model, h) = (Linearised::new(at, normals), self.retry_step());
        let target = model.tightened(&inequalities, CLEARANCE * h);
        let shift = model.shortest_step(&at.x, &target, MAX_SHIFT * h);
        shift.map_or_else(|| at.x.clone(), |shift| moved(&at.x, &shift.step).collect())
    }

    fn slopes(&self, at: &Point) -> Slopes {
        let n = at.x.len();
        let mut gradient: Vec<f64> =
            self.rows.iter().map(|&s| if s.is_nan() { 0.0 } else { s }).collect();
        let mut normals = gradient.split_off(n);
        let jacobian = normals.split_off(at.constraints().len() * n);
        if !jacobian.is_empty() && at.value < FAILED {
            // Unlike differences of the sum of squares, 2Jᵀr has no error at a root.
            let rows = || jacobian.chunks_exact(n).zip(&at.details.residuals);
            gradient = (0..n).map(|i| rows().map(|(row, r)| 2.0 * r * row[i]).sum()).collect();
        }
        Slopes { gradient, normals, jacobian, is_complete: !self.rows.iter().any(|s| s.is_nan()) }
    }
}

/// The value, constraints and residuals, as many as `like` has, with NaN for those that are missing.
fn outputs(like: &Point, value: f64, details: &Details) -> Vec<f64> {
    let (inequalities, equalities) = counts(&like.details);
    let mut outputs = vec![value];
    if counts(details) == (inequalities, equalities) {
        let sure = |(k, g)| {
            if details.stand_ins.contains(&k) && like.value < FAILED { f64::NAN } else { g }
        };
        outputs.extend(details.constraints().enumerate().map(sure));
    }
    outputs.resize(1 + inequalities + equalities, f64::NAN);
    outputs.extend(&details.residuals);
    outputs.resize(1 + inequalities + equalities + like.details.residuals.len(), f64::NAN);
    outputs
}

fn known(slope: f64) -> f64 {
    if slope.is_finite() { slope } else { f64::NAN }
}
