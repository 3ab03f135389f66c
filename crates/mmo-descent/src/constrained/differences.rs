//! The slopes of everything that an evaluation gives, by finite differences.
//!
//! The function may fail just beyond an inequality. Slopes that are lost in that way are measured
//! again from a point a little further inside.

use serde::{Deserialize, Serialize};

use super::linearised::Linearised;
use super::{Point, counts};
use crate::{Details, FAILED, Told, moved, push_moved};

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
}

impl Scheme {
    /// About √ε; under ∛ε, as a basin may be a small part of the box; enough for six digits.
    pub(super) fn step(self) -> f64 {
        match self {
            Self::Forward => 1e-8,
            Self::Central => 1e-6,
            Self::Coarse => 1e-4,
        }
    }

    /// Where to probe a coordinate. Beside a bound, both probes are on its inner side.
    fn probes(self, x: f64) -> Vec<f64> {
        let h = self.step().copysign(0.5 - x);
        match self {
            Self::Forward => vec![x + h],
            _ if (0.0..=1.0).contains(&(x - h)) => vec![x + h, x - h],
            _ => vec![x + h, x + 2.0 * h],
        }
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
pub(super) struct Differences {
    scheme: Scheme,
    /// One row for each output: the value, the constraints, the residuals. NaN is unknown.
    rows: Vec<f64>,
    /// Where the second try starts, and the axes that it is for.
    retry: Option<(Vec<f64>, Vec<usize>)>,
}

impl Differences {
    pub(super) fn new(scheme: Scheme) -> Self {
        Self { scheme, rows: Vec::new(), retry: None }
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
        for (axis, &x) in at.x.iter().enumerate() {
            self.scheme.probes(x).into_iter().for_each(|x| push_moved(points, &at.x, axis, x));
        }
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
        let each = told.values.len() / n;
        self.rows = vec![0.0; centre.len() * n];
        for axis in 0..n {
            let (t, mut slopes) = secants(at, (&at.x, &centre), told, each * axis, axis);
            if each == 2 {
                // The slope of the parabola through the three points.
                let (u, others) = secants(at, (&at.x, &centre), told, each * axis + 1, axis);
                slopes.iter_mut().zip(others).for_each(|(s, o)| *s += (*s - o) * (t / (u - t)));
            }
            slopes.into_iter().enumerate().for_each(|(row, s)| self.rows[row * n + axis] = s);
        }
        let first = if at.details.residuals.is_empty() { 0 } else { 1 + at.constraints().len() };
        let given = self.rows[first * n..].iter_mut().zip(&at.details.derivatives);
        given.filter(|(_, given)| given.is_finite()).for_each(|(slope, given)| *slope = *given);
        if at.value == FAILED {
            self.rows[..n].fill(0.0);
        }
    }

    fn take_retry(&mut self, at: &Point, told: Told, axes: &[usize]) {
        let base = outputs(at, told.values[0], told.details(0));
        for (k, &axis) in axes.iter().enumerate() {
            let (_, slopes) = secants(at, (told.point(0), &base), told, k + 1, axis);
            let column = self.rows.iter_mut().skip(axis).step_by(at.x.len());
            column.zip(slopes).filter(|(old, _)| old.is_nan()).for_each(|(old, new)| *old = new);
        }
    }

    fn retry_step(&self) -> f64 {
        if self.scheme == Scheme::Coarse { self.scheme.step() } else { Scheme::Forward.step() }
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

/// How far a probe is from a base along an axis, and each output's slope between them.
fn secants(
    like: &Point,
    (x, base): (&[f64], &[f64]),
    told: Told,
    probe: usize,
    axis: usize,
) -> (f64, Vec<f64>) {
    let t = told.point(probe)[axis] - x[axis];
    let there = outputs(like, told.values[probe], told.details(probe));
    let slopes = there.iter().zip(base).map(|(there, base)| (there - base) / t);
    (t, slopes.map(|slope| if slope.is_finite() { slope } else { f64::NAN }).collect())
}
