//! A quadratic through a point, a step each way along each axis, and one along each pair of axes.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};
use serde::{Deserialize, Serialize};

/// A Hessian is definite only if it stays so with this share taken off its diagonal. Less could be
/// the error of the differences, in a valley that is level.
const LEAST_CONDITION: f64 = 1e-4;

/// A Hessian still holds where the curvatures along the axes are within this share of its own.
const DRIFT: f64 = 0.2;

/// The slopes and second differences of a stencil, with its step for the unit of length.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Quadratic {
    slopes: Vec<f64>,
    /// Row by row, up to the diagonal.
    hessian: Vec<Vec<f64>>,
}

/// Appends `x`, its steps along the axes in a compass poll's order, and perhaps those along pairs.
pub(super) fn ask(x: &[f64], step: f64, has_pairs: bool, points: &mut Vec<f64>) {
    let mut push = |axes: &[usize], step: f64| {
        points.extend((0..x.len()).map(|a| if axes.contains(&a) { x[a] + step } else { x[a] }));
    };
    push(&[], 0.0);
    (0..x.len()).for_each(|a| [step, -step].into_iter().for_each(|step| push(&[a], step)));
    if has_pairs {
        (0..x.len()).for_each(|a| (0..a).for_each(|b| push(&[a, b], step)));
    }
}

impl Quadratic {
    /// From the values of those points. With no pairs, the Hessian is the `last`, if it still holds.
    pub(super) fn new(values: &[f64], dim: usize, last: Option<Self>) -> Option<Self> {
        let rises: Vec<f64> = values[1..].iter().map(|value| value - values[0]).collect();
        let (up, down) = (|a: usize| rises[2 * a], |a: usize| rises[2 * a + 1]);
        let slopes = (0..dim).map(|a| (up(a) - down(a)) / 2.0).collect();
        if let Some(Self { hessian, .. }) = last {
            let holds = |a: usize| ((up(a) + down(a)) / hessian[a][a] - 1.0).abs() <= DRIFT;
            return (0..dim).all(holds).then_some(Self { slopes, hessian });
        }
        let row = |a: usize| {
            let pairs = &rises[2 * dim + a * a.saturating_sub(1) / 2..];
            (0..a).map(|b| pairs[b] - up(a) - up(b)).chain([up(a) + down(a)]).collect()
        };
        Some(Self { slopes, hessian: (0..dim).map(row).collect() })
    }

    /// The second differences along the axes.
    pub(super) fn bends(&self) -> impl Iterator<Item = f64> {
        self.hessian.iter().enumerate().map(|(a, row)| row[a])
    }

    /// The way to its minimum and the gain there, if it clearly has one.
    pub(super) fn minimum(&self) -> Option<(Vec<f64>, f64)> {
        let (dim, sizes): (usize, Vec<f64>) =
            (self.slopes.len(), self.bends().map(f64::sqrt).collect());
        let factor = |diagonal: f64| {
            let entry = |a: usize, b: usize| self.hessian[a.max(b)][a.min(b)] / sizes[a] / sizes[b];
            let matrix = Mat::from_fn(dim, dim, |a, b| if a == b { diagonal } else { entry(a, b) });
            matrix.is_all_finite().then(|| matrix.llt(Side::Lower).ok())?
        };
        factor(1.0 - LEAST_CONDITION)?;
        let slopes = Col::from_fn(dim, |a| self.slopes[a] / sizes[a]);
        let way = factor(1.0)?.solve(&slopes);
        let gain = 0.5 * (slopes.transpose() * &way);
        gain.is_finite().then(|| ((0..dim).map(|a| -way[a] / sizes[a]).collect(), gain))
    }
}
