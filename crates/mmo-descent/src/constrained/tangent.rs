//! What the constraints look like around the end of a descent.

use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

use super::Point;
use super::linearised::Linearised;
use super::quadratic::{Quadratic, Row};
use crate::norm;

/// A point lies on an inequality or bound that is this close, as it is located no better.
const ON_BOUNDARY: f64 = 1e-7;

/// A constraint is pressed if it bears this share of the value's slope. Less may be the error of
/// finite differences, and so may singular values below this.
const LEAST_SHARE: f64 = 1e-5;

/// The constraints at a point, to first order. Lists have the inequalities, then the equalities.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Tangent {
    /// The inequalities that it lies on, duplicates and weakly active ones too.
    pub active: Vec<usize>,
    /// In the user's units, so that value + multipliers·constraints is the Lagrangian.
    pub multipliers: Vec<f64>,
    /// The length of each constraint's gradient.
    pub slopes: Vec<f64>,
    /// Each constraint's gradient, row by row.
    pub normals: Vec<f64>,
    /// An orthonormal basis, end to end, of the directions that keep the strongly active
    /// inequalities, the equalities and the pressed bounds unchanged. It is empty at a vertex.
    pub directions: Vec<f64>,
}

impl Tangent {
    /// `steepness` is what counts as a full-sized slope of the value around there.
    pub(super) fn new(
        at: &Point,
        model: &Linearised,
        gradient: &[f64],
        multipliers: &[f64],
        steepness: f64,
    ) -> Self {
        let (n, inequalities, slopes) = (at.x.len(), &at.details.inequalities, &model.slopes);
        let active: Vec<usize> = (0..inequalities.len())
            .filter(|&i| inequalities[i] >= -ON_BOUNDARY * slopes[i])
            .collect();
        let mut multipliers = multipliers.to_vec();
        (0..inequalities.len()).filter(|i| !active.contains(i)).for_each(|i| multipliers[i] = 0.0);

        // Outward unit normals, of what is pressed and of what is only touched.
        let (mut held, mut touched) = (Vec::new(), Vec::new());
        let least = LEAST_SHARE * steepness;
        for i in active
            .iter()
            .copied()
            .chain(inequalities.len()..slopes.len())
            .filter(|&i| slopes[i] > 0.0)
        {
            let is_pressed = i >= inequalities.len() || multipliers[i] * slopes[i] > least;
            let normal = model.normal(i).iter().map(|a| a / slopes[i]).collect();
            if is_pressed { &mut held } else { &mut touched }.push(normal);
        }
        for (axis, slope) in model.lagrangian(gradient, &multipliers).into_iter().enumerate() {
            for outward in
                [-1.0, 1.0].into_iter().filter(|&sign| is_against_bound(at.x[axis], -sign))
            {
                let normal = (0..n).map(|i| if i == axis { outward } else { 0.0 }).collect();
                if -outward * slope > least { &mut held } else { &mut touched }.push(normal);
            }
        }
        held.extend(wedged(&held, &touched));
        let (slopes, normals) = (slopes.clone(), model.normals.clone());
        Self { active, multipliers, slopes, normals, directions: null_space(&held.concat(), n) }
    }
}

/// Those of the touched constraints that no step can leave while it keeps to the rest. Where
/// constraints are dependent, the multipliers aren't unique, and these are pressed under others.
fn wedged(held: &[Vec<f64>], touched: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let row = |normal: &[f64], sign: f64, limit: f64| Row {
        normal: normal.iter().map(|a| sign * a).collect(),
        limit,
    };
    let is_wedged = |normal: &&Vec<f64>| {
        let mut rows = vec![row(normal, 1.0, -1.0)];
        rows.extend(held.iter().chain(touched).map(|normal| row(normal, 1.0, 0.0)));
        rows.extend(held.iter().map(|normal| row(normal, -1.0, 0.0)));
        let way_out = Quadratic::length(&vec![1.0; normal.len()]).minimise(&rows);
        way_out.is_none_or(|way| LEAST_SHARE * norm(&way.x) > 1.0)
    };
    touched.iter().filter(is_wedged).cloned().collect()
}

/// What the bounds don't bear of a gradient at `x`.
pub(super) fn free_slope(x: &[f64], gradient: &[f64]) -> Vec<f64> {
    let free = |(&x, &slope): (&f64, &f64)| if is_against_bound(x, slope) { 0.0 } else { slope };
    x.iter().zip(gradient).map(free).collect()
}

fn is_against_bound(x: f64, slope: f64) -> bool {
    (if slope > 0.0 { x } else { 1.0 - x }) <= ON_BOUNDARY
}

/// An orthonormal basis of the directions that are square to these unit rows.
fn null_space(rows: &[f64], n: usize) -> Vec<f64> {
    let mut matrix = Mat::zeros((rows.len() / n).max(n), n);
    let given = MatRef::from_row_major_slice(rows, rows.len() / n, n);
    matrix.subrows_mut(0, given.nrows()).copy_from(given);
    let Ok(svd) = matrix.thin_svd() else { return Vec::new() };
    let rank = svd.S().column_vector().iter().filter(|&&sigma| sigma > LEAST_SHARE).count();
    (rank..n).flat_map(|k| svd.V().col(k).iter().copied()).collect()
}
