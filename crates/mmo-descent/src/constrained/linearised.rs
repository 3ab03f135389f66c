//! The constraints' linear model, and the best step that it allows within a radius and the box.
//!
//! Where no step meets the model, it is relaxed to what a least-squares step achieves, as in the
//! method of Byrd and Omojokun (Nocedal and Wright, 2006, sec. 18.5).

use serde::{Deserialize, Serialize};

use super::quadratic::{Quadratic, Row};
use super::{Point, extent};
use crate::{dot, norm};

/// Steps aim this far inside an inequality, so that rounding leaves them on its right side.
pub(super) const HAIR: f64 = 2.0 * f64::EPSILON;

/// An equality holds when its zero, going by its slope, is within this share of the box.
const ON_EQUALITY: f64 = 1e-13;

/// The least-squares step takes this share of the radius, which leaves room to lower the value.
const RESTORING_SHARE: f64 = 0.8;

/// In that step, a move counts this much less than a miss. It only breaks ties.
const MOVE_UNIT: f64 = 1e4;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Linearised {
    /// The gradients, row by row.
    pub(super) normals: Vec<f64>,
    pub(super) slopes: Vec<f64>,
    /// What turns each constraint into a distance: its slope, unless that puts its zero beyond the box.
    scales: Vec<f64>,
    inequalities: usize,
    dim: usize,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Step {
    pub(super) step: Vec<f64>,
    /// One for each constraint, in the units of the objective over the constraint's own.
    pub(super) multipliers: Vec<f64>,
    /// Whether it leaves some of the linear model unmet.
    pub(super) is_relaxed: bool,
}

impl Linearised {
    pub(super) fn new(at: &Point, normals: Vec<f64>) -> Self {
        let dim = at.x.len();
        let slopes: Vec<f64> = normals.chunks_exact(dim).map(norm).collect();
        let scales = slopes.iter().zip(at.constraints()).map(|(s, c)| s.max(c.abs())).collect();
        Self { normals, slopes, scales, inequalities: at.details.inequalities.len(), dim }
    }

    pub(super) fn normal(&self, index: usize) -> &[f64] {
        &self.normals[index * self.dim..][..self.dim]
    }

    /// The constraints after a step.
    pub(super) fn predict(&self, constraints: &[f64], step: &[f64]) -> Vec<f64> {
        constraints.iter().enumerate().map(|(i, c)| c + dot(self.normal(i), step)).collect()
    }

    /// What a constraint with this level is missed by, with its sign.
    fn miss(&self, index: usize, level: f64) -> f64 {
        if index < self.inequalities { level.max(0.0) } else { level }
    }

    /// About how far these constraints put a point from the feasible set.
    pub(super) fn violation(&self, constraints: &[f64]) -> f64 {
        let distance = |(i, &c): (usize, &f64)| match (self.miss(i, c), self.scales[i]) {
            (0.0, _) => 0.0,
            (_, 0.0) => 1.0,
            (miss, scale) => miss / scale,
        };
        norm(&constraints.iter().enumerate().map(distance).collect::<Vec<_>>())
    }

    pub(super) fn is_feasible(&self, point: &Point) -> bool {
        let mut equalities = point.details.equalities.iter().zip(&self.slopes[self.inequalities..]);
        point.meets_inequalities() && equalities.all(|(h, slope)| h.abs() <= ON_EQUALITY * slope)
    }

    /// The length of the multipliers, as prices of a distance.
    pub(super) fn price(&self, multipliers: &[f64]) -> f64 {
        norm(&multipliers.iter().zip(&self.scales).map(|(m, s)| m * s).collect::<Vec<_>>())
    }

    /// The gradient of the Lagrangian, from that of the value.
    pub(super) fn lagrangian(&self, gradient: &[f64], multipliers: &[f64]) -> Vec<f64> {
        let mut sum = gradient.to_vec();
        for (normal, multiplier) in self.normals.chunks_exact(self.dim).zip(multipliers) {
            sum.iter_mut().zip(normal).for_each(|(sum, normal)| *sum += multiplier * normal);
        }
        sum
    }

    /// The constraints with each inequality moved in by this distance.
    pub(super) fn tightened(&self, constraints: &[f64], margin: f64) -> Vec<f64> {
        let shift = |i| if i < self.inequalities { margin * self.slopes[i] } else { 0.0 };
        constraints.iter().enumerate().map(|(i, c)| c + shift(i)).collect()
    }

    /// The shortest step from `x` that meets the constraints, or comes closest.
    pub(super) fn shortest_step(
        &self,
        x: &[f64],
        constraints: &[f64],
        radius: f64,
    ) -> Option<Step> {
        self.best_step(&Quadratic::length(&vec![1.0; self.dim]), x, constraints, radius)
    }

    /// `None` if the numbers are too extreme.
    pub(super) fn best_step(
        &self,
        objective: &Quadratic,
        x: &[f64],
        constraints: &[f64],
        radius: f64,
    ) -> Option<Step> {
        if let Some(step) = self.exact_step(objective, x, constraints, radius) {
            return Some(step);
        }
        let step = self.restoring_step(x, constraints, RESTORING_SHARE * radius)?;
        let left = self.predict(constraints, &step);
        let relaxed: Vec<f64> =
            (0..left.len()).map(|i| constraints[i] - self.miss(i, left[i])).collect();
        let restoring = Step { step, multipliers: vec![0.0; left.len()], is_relaxed: true };
        let best = self.exact_step(objective, x, &relaxed, radius).unwrap_or(restoring);
        Some(Step { is_relaxed: true, ..best })
    }

    fn exact_step(
        &self,
        objective: &Quadratic,
        x: &[f64],
        constraints: &[f64],
        radius: f64,
    ) -> Option<Step> {
        let sides = self.sides();
        let mut rows: Vec<Row> = sides.iter().map(|&side| self.row(side, constraints)).collect();
        rows.extend(bounds(x, radius));
        let solution = objective.minimise(&rows)?;
        let (mut step, mut multipliers) = (solution.x, vec![0.0; constraints.len()]);
        for (&(i, sign), multiplier) in sides.iter().zip(&solution.multipliers) {
            multipliers[i] += sign * multiplier / self.scales[i];
        }
        // A step that ends on a bound ends there exactly.
        for (k, row) in rows[sides.len()..].iter().enumerate() {
            if solution.multipliers[sides.len() + k] > 0.0 {
                step[k / 2] = row.limit * row.normal[k / 2];
            }
        }
        Some(Step { step, multipliers, is_relaxed: false })
    }

    /// The step with the least sum of squared misses. A row gets a slack variable only once it is
    /// violated or in the way, as most never are.
    fn restoring_step(&self, x: &[f64], constraints: &[f64], radius: f64) -> Option<Vec<f64>> {
        let (n, sides) = (self.dim, self.sides());
        let mut slack: Vec<usize> =
            (0..sides.len()).filter(|&k| sides[k].1 * constraints[sides[k].0] > 0.0).collect();
        loop {
            let mut rows: Vec<Row> =
                sides.iter().map(|&side| self.row(side, constraints)).collect();
            rows.extend(bounds(x, radius));
            rows.iter_mut().for_each(|row| row.normal.resize(n + slack.len(), 0.0));
            slack.iter().enumerate().for_each(|(place, &k)| rows[k].normal[n + place] = -1.0);
            let units = [vec![MOVE_UNIT; n], vec![1.0; slack.len()]].concat();
            let solution = Quadratic::length(&units).minimise(&rows)?;
            let in_the_way: Vec<usize> = (0..sides.len())
                .filter(|k| solution.multipliers[*k] > 0.0 && !slack.contains(k))
                .collect();
            if in_the_way.is_empty() {
                return Some(solution.x[..n].iter().map(|s| s.clamp(-radius, radius)).collect());
            }
            slack.extend(in_the_way);
        }
    }

    /// Each constraint with the signs that it is limited in: one for an inequality, both for an
    /// equality.
    fn sides(&self) -> Vec<(usize, f64)> {
        let upper = (0..self.scales.len()).map(|i| (i, 1.0));
        let lower = (self.inequalities..self.scales.len()).map(|i| (i, -1.0));
        upper.chain(lower).filter(|&(i, _)| self.scales[i] > 0.0).collect()
    }

    fn row(&self, (index, sign): (usize, f64), constraints: &[f64]) -> Row {
        let scale = sign * self.scales[index];
        let normal = self.normal(index).iter().map(|a| a / scale).collect();
        Row { normal, limit: -constraints[index] / scale }
    }
}

impl Step {
    /// Whether the radius is what kept it from being longer.
    pub(super) fn fills(&self, radius: f64) -> bool {
        extent(&self.step) >= 0.99 * RESTORING_SHARE * radius
    }
}

/// Two rows for each variable, which keep a step from `x` within the radius and the box.
fn bounds(x: &[f64], radius: f64) -> impl Iterator<Item = Row> {
    let row = move |axis: usize, sign: f64, room: f64| {
        let normal = (0..x.len()).map(|i| if i == axis { sign } else { 0.0 }).collect();
        Row { normal, limit: room.min(radius) }
    };
    (0..x.len()).flat_map(move |i| [row(i, -1.0, x[i]), row(i, 1.0, 1.0 - x[i])])
}
