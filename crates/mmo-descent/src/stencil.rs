//! A quadratic through a point, a step each way along each axis, and one along each pair of axes.

use faer::linalg::solvers::{Llt, Solve};
use faer::{Col, Mat, Side};
use serde::{Deserialize, Serialize};

/// A Hessian is definite only if it stays so with this share taken off its diagonal. Less could be
/// the error of the differences, in a valley that is level.
const LEAST_CONDITION: f64 = 1e-4;

/// A valley may be level if its curvature is below this share of that along the steepest axis.
const VALLEY: f64 = 3e-3;

/// A Hessian still holds where the curvatures along the axes are within this share of its own.
const DRIFT: f64 = 0.2;

/// The slopes and second differences of a stencil, with its step for the unit of length.
#[derive(Clone, Serialize, Deserialize)]
pub struct Quadratic {
    slopes: Vec<f64>,
    /// Row by row, up to the diagonal.
    hessian: Vec<Vec<f64>>,
}

/// Appends `x`, its steps along the axes in a compass poll's order, and perhaps those along pairs.
pub fn ask(x: &[f64], step: f64, has_pairs: bool, points: &mut Vec<f64>) {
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
    pub fn new(values: &[f64], dim: usize, last: Option<Self>) -> Option<Self> {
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
    pub fn bends(&self) -> impl Iterator<Item = f64> {
        self.hessian.iter().enumerate().map(|(a, row)| row[a])
    }

    /// The factor of the Hessian in these units, less `shift` on its diagonal, if that is definite.
    fn factor(&self, units: &[f64], shift: f64) -> Option<Llt<f64>> {
        let entry = |a: usize, b: usize| {
            self.hessian[a.max(b)][a.min(b)] / units[a] / units[b] - shift * f64::from(a == b)
        };
        let matrix = Mat::from_fn(units.len(), units.len(), entry);
        matrix.is_all_finite().then(|| matrix.llt(Side::Lower).ok())?
    }

    /// Whether it may be level in some direction.
    pub fn is_valley(&self) -> bool {
        let steepest = self.bends().fold(0.0, f64::max);
        self.factor(&vec![steepest.sqrt(); self.slopes.len()], VALLEY).is_none()
    }

    /// The way to its minimum and the gain there, if it clearly has one.
    pub fn minimum(&self) -> Option<(Vec<f64>, f64)> {
        let units: Vec<f64> = self.bends().map(f64::sqrt).collect();
        self.factor(&units, LEAST_CONDITION)?;
        let slopes = Col::from_fn(units.len(), |a| self.slopes[a] / units[a]);
        let way = self.factor(&units, 0.0)?.solve(&slopes);
        let gain = 0.5 * (slopes.transpose() * &way);
        gain.is_finite()
            .then(|| (way.iter().zip(units).map(|(way, unit)| -way / unit).collect(), gain))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Around 0, for steps of 0.1.
    fn quadratic(f: impl Fn(&[f64]) -> f64) -> Quadratic {
        let mut points = Vec::new();
        ask(&[0.0; 3], 0.1, true, &mut points);
        Quadratic::new(&points.chunks(3).map(f).collect::<Vec<_>>(), 3, None).unwrap()
    }

    #[test]
    fn a_bowl_has_a_minimum_but_no_saddle_or_valley_has() {
        let across = |x: &[f64]| (x[0] - x[1] + 0.1).powi(2) + (x[0] + x[2] - 0.4).powi(2);
        let along = |x: &[f64]| (x[1] - 2.0 * x[2] + 0.4).powi(2);
        let bowl = quadratic(|x| across(x) + along(x));
        let (way, gain) = bowl.minimum().unwrap();
        assert!(niching::distance(&way, &[1.0, 2.0, 3.0]) < 1e-9 && (gain - 0.33).abs() < 1e-9);
        assert!(!bowl.is_valley());
        for other in [quadratic(across), quadratic(|x| across(x) - 0.01 * along(x))] {
            assert!(other.minimum().is_none() && other.is_valley());
        }
    }
}
