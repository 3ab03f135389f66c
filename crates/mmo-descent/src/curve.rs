//! Follows a curve from one root to the next: Branin's trajectory method (1972).
//!
//! The points where the residuals are t·d, for a fixed direction d, form a curve through every root.
//! Pseudo-arclength continuation (Keller, 1977) walks along it, and t changes sign at each root. In
//! one variable that is a march along the axis. A step costs one evaluation, by Broyden's update.

use faer::linalg::solvers::Solve;
use faer::{Col, ColRef, Mat, MatMut, MatRef};
use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use crate::{Differences, Rng, Told, norm_of};

/// Their step is long beside what is left of the residuals at a root, which counts as 0.
const DIFFERENCES: Differences = Differences::forward(10.0 * Differences::FINE);

/// The first step is short, to see a twin. The least steps over a pole, and the most over no root.
const FIRST_STEP: f64 = 2e-3;
const LEAST_STEP: f64 = 1e-6;
const MOST_STEP: f64 = 0.2;

/// Steps are sized to miss the curve, or its level, by the first share. Past the second they fail.
const MISS: (f64, f64) = (0.25, 0.6);

/// After so many failed steps in a row, it measures the Jacobian again, and it has lost the curve.
const STALE_FAILURES: u32 = 2;
const MAX_FAILURES: u32 = 6;

/// What a step came to.
pub enum Passage {
    /// The curve goes on.
    Onward,
    /// A root should be near this point, to within this distance.
    Crossing(Vec<f64>, f64),
    /// It has left the box, or been lost.
    End,
}

/// A point on the curve, as the linear model at an evaluated point has it.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Foot {
    x: Vec<f64>,
    level: f64,
    /// The unit tangent, and the slope of the level along it.
    tangent: Vec<f64>,
    slope: f64,
}

/// The state of a walk.
#[derive(Clone, Serialize, Deserialize)]
pub struct Curve {
    x: Vec<f64>,
    /// Takes the residuals to as many equations as variables, of like slopes. Column by column.
    mixing: Vec<f64>,
    /// Those equations at `x`, and their Jacobian. It is empty when it must be measured.
    equations: Vec<f64>,
    jacobian: Vec<f64>,
    is_fresh: bool,
    direction: Vec<f64>,
    foot: Foot,
    step: f64,
    failures: u32,
}

impl Curve {
    /// A random curve through `root`.
    pub fn new(root: &[f64], rng: &mut Rng) -> Self {
        Self {
            x: root.to_vec(),
            mixing: Vec::new(),
            equations: Vec::new(),
            jacobian: Vec::new(),
            is_fresh: false,
            direction: root.iter().map(|_| rng.sample(StandardNormal)).collect(),
            foot: Foot::default(),
            step: FIRST_STEP,
            failures: 0,
        }
    }

    /// The walk the other way, if this one has measured its Jacobian and is still at the root.
    pub fn reversed(&self) -> Option<Self> {
        let mut other = Some(self).filter(|it| it.is_fresh && it.foot.level == 0.0)?.clone();
        other.foot.tangent.iter_mut().for_each(|part| *part = -*part);
        other.foot.slope = -other.foot.slope;
        Some(other)
    }

    /// Appends the points whose residuals it needs next.
    pub fn ask(&self, points: &mut Vec<f64>) {
        if self.jacobian.is_empty() {
            DIFFERENCES.ask(&self.x, points);
        } else {
            points.extend(self.ahead().map(|x| x.clamp(0.0, 1.0)));
        }
    }

    /// Takes what they gave.
    pub fn tell(&mut self, told: Told) -> Passage {
        let passage = if (0..told.values.len()).any(|i| told.details(i).residuals.is_empty()) {
            None
        } else if self.jacobian.is_empty() {
            self.take_differences(told)
        } else {
            self.take_step(told.points, self.mix(&told.details(0).residuals))
        };
        passage.unwrap_or(Passage::End)
    }

    fn ahead(&self) -> impl Iterator<Item = f64> {
        self.foot.x.iter().zip(&self.foot.tangent).map(|(x, tangent)| x + self.step * tangent)
    }

    fn mix(&self, residuals: &[f64]) -> Col<f64> {
        MatRef::from_column_major_slice(&self.mixing, self.x.len(), residuals.len())
            * ColRef::from_slice(residuals)
    }

    fn take_differences(&mut self, told: Told) -> Option<Passage> {
        let n = self.x.len();
        let slope = |axis: usize, change: f64| DIFFERENCES.slope(&self.x, told, axis, |_| change);
        let is_first = self.mixing.is_empty();
        if is_first {
            let m = Some(told.details(0).residuals.len()).filter(|&m| m >= n)?;
            let slopes = Mat::from_fn(m, n, |row, i| slope(i, told.details(i).residuals[row]));
            (self.mixing, self.equations) = (mixing(slopes)?, vec![0.0; n]);
        }
        let column = |axis: usize| {
            let change =
                self.mix(&told.details(axis).residuals) - ColRef::from_slice(&self.equations);
            change.iter().map(|&change| slope(axis, change)).collect::<Vec<_>>()
        };
        (self.jacobian, self.is_fresh) = ((0..n).flat_map(column).collect(), true);
        if is_first {
            self.foot.tangent.clone_from(&self.direction);
        }
        self.foot = self.foot_of(&self.x, ColRef::from_slice(&self.equations))?;
        Some(Passage::Onward)
    }

    fn take_step(&mut self, x: &[f64], equations: Col<f64>) -> Option<Passage> {
        let n = x.len();
        let step = ColRef::from_slice(x) - ColRef::from_slice(&self.x);
        let mut jacobian = MatMut::from_column_major_slice_mut(&mut self.jacobian, n, n);
        let error = &equations - ColRef::from_slice(&self.equations) - &jacobian * &step;
        jacobian += error * step.transpose() / step.squared_norm_l2();
        let foot = self.foot_of(x, equations.as_ref())?;

        let (before, change) = (self.foot.level, self.step * self.foot.slope);
        let level_miss = (foot.level - before - change).abs() / (before.abs() + change.abs());
        let miss = level_miss.max(niching::distance(&foot.x, x) / self.step);
        let is_outside = self.ahead().any(|x| !(0.0..=1.0).contains(&x));
        if miss > MISS.1 && self.step > LEAST_STEP && !is_outside {
            // With one variable, the curve can't be lost.
            self.failures += u32::from(n > 1);
            self.step /= 2.0;
            if self.is_fresh || self.failures < STALE_FAILURES {
                self.foot = self.foot_of(&self.x, ColRef::from_slice(&self.equations))?;
                self.foot.level = if before == 0.0 { 0.0 } else { self.foot.level };
            } else {
                self.jacobian.clear();
            }
            return (self.failures < MAX_FAILURES).then_some(Passage::Onward);
        }
        let share = before / (before - foot.level);
        // Across a pole the level changes its sign too, but it was on its way out.
        let is_pole = miss > MISS.1 && before * change > 0.0 && !is_outside;
        let passage = if share > 0.0 && share <= 1.0 && !is_pole {
            let between = |(a, b): (&f64, &f64)| (a + share * (b - a)).clamp(0.0, 1.0);
            Passage::Crossing(self.foot.x.iter().zip(&foot.x).map(between).collect(), self.step)
        } else if is_outside {
            Passage::End
        } else {
            Passage::Onward
        };
        let growth = (MISS.0 / miss).clamp(0.7, if before == 0.0 { 8.0 } else { 2.0 });
        self.step = (growth * self.step).clamp(LEAST_STEP, MOST_STEP);
        (self.x, self.equations) = (x.to_vec(), equations.iter().copied().collect());
        (self.foot, self.is_fresh, self.failures) = (foot, false, 0);
        Some(passage)
    }

    /// Newton's step to the curve, across the last tangent, and the new tangent.
    fn foot_of(&self, x: &[f64], equations: ColRef<f64>) -> Option<Foot> {
        let n = x.len();
        let bordered = Mat::from_fn(n + 1, n + 1, |row, column| match (row < n, column < n) {
            (true, true) => self.jacobian[column * n + row],
            (true, false) => -self.direction[row],
            (false, true) => self.foot.tangent[column],
            (false, false) => 0.0,
        });
        let sides = Mat::from_fn(n + 1, 2, |row, side| {
            if row < n && side == 0 { -equations[row] } else { f64::from(row == n && side == 1) }
        });
        let solved = bordered.partial_piv_lu().solve(sides);
        let length = solved.col(1).subrows(0, n).norm_l2();
        (solved.is_all_finite() && length.is_normal()).then(|| Foot {
            x: (0..n).map(|i| x[i] + solved[(i, 0)]).collect(),
            level: solved[(n, 0)],
            tangent: (0..n).map(|i| solved[(i, 1)] / length).collect(),
            slope: solved[(n, 1)] / length,
        })
    }
}

/// Scales each equation by its slope, and keeps the combinations of them that the variables can change.
fn mixing(mut slopes: Mat<f64>) -> Option<Vec<f64>> {
    let weight = |length: f64| if length.is_normal() { 1.0 / length } else { 0.0 };
    let weights: Vec<f64> =
        slopes.row_iter().map(|row| weight(norm_of((0..row.ncols()).map(|i| row[i])))).collect();
    for (row, weight) in slopes.row_iter_mut().zip(&weights) {
        row.iter_mut().for_each(|slope| *slope *= weight);
    }
    let svd = Some(slopes).filter(|slopes| slopes.is_all_finite())?.thin_svd().ok()?;
    let rows = svd.U().row_iter().zip(&weights);
    Some(rows.flat_map(|(row, weight)| row.iter().map(move |part| part * weight)).collect())
}
