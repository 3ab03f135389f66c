//! Strictly convex quadratic programs, by the dual active-set method of Goldfarb and Idnani (1983).
//!
//! No crate fits. `quadprog` is under the GPL, and Clarabel and OSQP are iterative methods for sparse
//! problems, which give neither the active set nor a solution to rounding. Rows that come from
//! finite differences also need their own idea of when they are dependent.

use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::{Col, ColRef, Mat, MatRef, Par, Side};

use crate::{dot, norm};

/// Finite differences give a row's direction to about this angle. So rows that are closer are
/// dependent, and a row holds if it is missed by this share of the solution's length.
const ROW_ERROR: f64 = 3e-7;

/// A row also holds if it is missed by this distance, which no coordinate near 1 could show.
const LEAST_MISS: f64 = 0.25 * f64::EPSILON;

/// Rounding could make the method cycle, so it adds each row at most this often, on average.
const MAX_PASSES: usize = 5;

/// The constraint normal·x ≤ limit.
pub(super) struct Row {
    pub(super) normal: Vec<f64>,
    pub(super) limit: f64,
}

impl Row {
    fn excess(&self, x: &[f64]) -> f64 {
        dot(&self.normal, x) - self.limit
    }
}

/// The function ½xᵀHx + gradient·x, with H = LLᵀ.
pub(super) struct Quadratic {
    /// L⁻ᵀ.
    inverse_root: Mat<f64>,
    gradient: Col<f64>,
}

pub(super) struct Solution {
    pub(super) x: Vec<f64>,
    /// One for each row.
    pub(super) multipliers: Vec<f64>,
}

impl Quadratic {
    /// `None` unless the Hessian is positive definite.
    pub(super) fn new(hessian: MatRef<f64>, gradient: &[f64]) -> Option<Self> {
        let factors = hessian.llt(Side::Lower).ok()?;
        let mut inverse_root = Mat::identity(gradient.len(), gradient.len());
        solve_upper_triangular_in_place(factors.L().transpose(), inverse_root.as_mut(), Par::Seq);
        Some(Self { inverse_root, gradient: ColRef::from_slice(gradient).to_owned() })
    }

    /// Half the squared length, with each coordinate counted in its own unit.
    pub(super) fn length(units: &[f64]) -> Self {
        let n = units.len();
        let inverse_root = Mat::from_fn(n, n, |i, j| if i == j { units[i] } else { 0.0 });
        Self { inverse_root, gradient: Col::zeros(n) }
    }

    /// The lowest point that meets the rows, or `None` if they are inconsistent.
    pub(super) fn minimise(&self, rows: &[Row]) -> Option<Solution> {
        let (j, n) = (self.inverse_root.clone(), self.gradient.nrows());
        let x = (&j * (j.transpose() * &self.gradient)).iter().map(|x| -x).collect();
        let multipliers = vec![0.0; rows.len()];
        let mut set =
            ActiveSet { rows, active: Vec::new(), j, r: Mat::zeros(n, n), x, multipliers };
        let lengths: Vec<f64> = rows.iter().map(|row| norm(&row.normal)).collect();
        for _ in 0..=MAX_PASSES * rows.len() {
            let Some(row) = set.most_violated(&lengths) else {
                let ActiveSet { x, multipliers, .. } = set;
                return x.iter().all(|x| x.is_finite()).then_some(Solution { x, multipliers });
            };
            set.enforce(row, lengths[row])?;
        }
        None
    }
}

/// The minimum on the active rows, whose normals N satisfy JᵀN = [R; 0], with JJᵀ = H⁻¹.
struct ActiveSet<'a> {
    rows: &'a [Row],
    active: Vec<usize>,
    j: Mat<f64>,
    r: Mat<f64>,
    x: Vec<f64>,
    multipliers: Vec<f64>,
}

impl ActiveSet<'_> {
    fn most_violated(&self, lengths: &[f64]) -> Option<usize> {
        let tolerance = ROW_ERROR * norm(&self.x) + LEAST_MISS;
        let misses =
            self.rows.iter().zip(lengths).map(|(row, length)| row.excess(&self.x) / length);
        let violated = misses.enumerate().filter(|&(_, miss)| miss > tolerance);
        violated.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(row, _)| row)
    }

    /// Raises a row's multiplier until it holds, and drops the rows whose own fall to 0 on the way.
    fn enforce(&mut self, row: usize, length: f64) -> Option<()> {
        loop {
            let (q, n) = (self.active.len(), self.x.len());
            let d = self.j.transpose() * ColRef::from_slice(&self.rows[row].normal);
            let primal = self.j.subcols(q, n - q) * d.subrows(q, n - q);
            let mut dual = d.subrows(0, q).to_owned();
            let r = self.r.submatrix(0, 0, q, q);
            solve_upper_triangular_in_place(r, dual.as_mat_mut(), Par::Seq);

            let rate = d.subrows(q, n - q).squared_norm_l2();
            let is_independent = rate > ROW_ERROR * length * primal.norm_l2();
            let full = is_independent.then(|| self.rows[row].excess(&self.x) / rate);
            let blocking = (0..q)
                .filter(|&k| dual[k] > 0.0)
                .map(|k| (k, self.multipliers[self.active[k]] / dual[k]))
                .min_by(|a, b| a.1.total_cmp(&b.1))
                .filter(|&(_, partial)| full.is_none_or(|full| partial < full));
            let t = blocking.map(|(_, partial)| partial).or(full)?;

            if is_independent {
                self.x.iter_mut().zip(primal.iter()).for_each(|(x, z)| *x -= t * z);
            }
            for (&active, dual) in self.active.iter().zip(dual.iter()) {
                self.multipliers[active] = (self.multipliers[active] - t * dual).max(0.0);
            }
            self.multipliers[row] += t;
            let Some((position, _)) = blocking else {
                self.add(row, d);
                self.refine();
                return Some(());
            };
            self.remove(position);
        }
    }

    /// `d` is Jᵀ times the row's normal.
    fn add(&mut self, row: usize, mut d: Col<f64>) {
        let q = self.active.len();
        for i in (q..d.nrows() - 1).rev() {
            let rotate = rotation(d[i], d[i + 1]);
            (d[i], d[i + 1]) = rotate(d[i], d[i + 1]);
            self.rotate_columns(i, rotate);
        }
        self.r.col_mut(q).copy_from(d);
        self.active.push(row);
    }

    fn remove(&mut self, position: usize) {
        self.multipliers[self.active.remove(position)] = 0.0;
        let (q, r) = (self.active.len(), &mut self.r);
        for k in position..q {
            (0..=k + 1).for_each(|i| r[(i, k)] = r[(i, k + 1)]);
        }
        for i in position..q {
            let r = &mut self.r;
            let rotate = rotation(r[(i, i)], r[(i + 1, i)]);
            (i..q).for_each(|k| (r[(i, k)], r[(i + 1, k)]) = rotate(r[(i, k)], r[(i + 1, k)]));
            self.rotate_columns(i, rotate);
        }
    }

    fn rotate_columns(&mut self, i: usize, rotate: impl Fn(f64, f64) -> (f64, f64)) {
        let (left, right) = self.j.two_cols_mut(i, i + 1);
        left.iter_mut().zip(right.iter_mut()).for_each(|(a, b)| (*a, *b) = rotate(*a, *b));
    }

    /// Puts x back on the active rows. It has come from the free minimum, which may be far away,
    /// and would keep the rounding of that distance.
    fn refine(&mut self) {
        let q = self.active.len();
        let mut misses = Col::from_fn(q, |k| self.rows[self.active[k]].excess(&self.x));
        let r = self.r.submatrix(0, 0, q, q);
        solve_lower_triangular_in_place(r.transpose(), misses.as_mat_mut(), Par::Seq);
        let error = self.j.subcols(0, q) * misses;
        self.x.iter_mut().zip(error.iter()).for_each(|(x, error)| *x -= error);
    }
}

/// The Givens rotation that takes (a, b) onto the first axis.
fn rotation(a: f64, b: f64) -> impl Fn(f64, f64) -> (f64, f64) {
    let length = norm(&[a, b]);
    let (cos, sin) = if length > 0.0 { (a / length, b / length) } else { (1.0, 0.0) };
    move |a, b| (cos * a + sin * b, cos * b - sin * a)
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::Rng;

    #[test]
    fn solutions_meet_the_kkt_conditions() {
        let mut rng = Rng::seed_from_u64(1);
        for case in 0..500 {
            let (n, m) = (1 + case % 7, case % 23);
            let mut draw = |n| (0..n).map(|_| rng.random_range(-1.0..1.0)).collect::<Vec<f64>>();
            let (root, gradient, inside) = (draw(n * n), draw(n), draw(n));
            let root = MatRef::from_row_major_slice(&root, n, n);
            let hessian = root * root.transpose() + Mat::<f64>::identity(n, n) * 1e-3;
            // Half of the rows pass through one point, which makes it a degenerate vertex.
            let rows: Vec<Row> = (0..m)
                .map(|_| (draw(n), draw(1)[0].max(0.0)))
                .map(|(normal, gap)| Row { limit: dot(&normal, &inside) + gap, normal })
                .collect();
            let quadratic = Quadratic::new(hessian.as_ref(), &gradient).unwrap();
            let Solution { x, multipliers } = quadratic.minimise(&rows).unwrap();
            let mut slope = &hessian * ColRef::from_slice(&x) + ColRef::from_slice(&gradient);
            for (row, &multiplier) in rows.iter().zip(&multipliers) {
                assert!(multiplier >= 0.0 && row.excess(&x) < 1e-6);
                assert!((multiplier * row.excess(&x)).abs() < 1e-9);
                slope += ColRef::from_slice(&row.normal) * multiplier;
            }
            assert!(slope.norm_l2() < 1e-8, "case {case}");
        }
    }

    #[test]
    fn inconsistent_rows_have_no_solution() {
        let rows = [1.0, -3.0].map(|k| Row { normal: vec![k, 2.0 * k], limit: -1.0 });
        assert!(Quadratic::length(&[1.0; 2]).minimise(&rows).is_none());
    }
}
