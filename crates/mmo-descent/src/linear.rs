//! The linear model of residuals, r + J·s, and its best step within a radius and the box.
//!
//! The singular values make the Levenberg-Marquardt parameter a search in one variable (Moré,
//! 1978), and cope with any shape and rank of J.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::matmul::matmul;
use faer::linalg::qr::no_pivoting::factor::{qr_in_place, qr_in_place_scratch};
use faer::prelude::ReborrowMut;
use faer::{Accum, Col, ColMut, ColRef, Mat, MatMut, MatRef, Par};

use crate::norm;

/// Singular values below this share of the largest are the error of finite differences.
const RANK_LIMIT: f64 = 1e-11;

/// A step may miss the radius by this share, which takes only a few of Newton's iterations.
const RADIUS_SLACK: f64 = 0.1;
const MAX_ITERATIONS: usize = 30;

/// Variables that the step would take too far are held, and the rest solved again, so often.
const MAX_ROUNDS: usize = 4;

/// A matrix with more rows than this is condensed, so many at a time. They then stay in the cache.
const BLOCK: usize = 4_096;

/// The matrix with these entries or, if it is very tall, the R of its QR decomposition. That has
/// the same products of columns, and so the same least squares, in a tiny part of the memory.
pub fn condensed(rows: usize, columns: usize, entry: impl Fn(usize, usize) -> f64) -> Mat<f64> {
    let block = BLOCK.max(4 * columns);
    if rows <= block {
        return Mat::from_fn(rows, columns, entry);
    }
    let height = columns + block;
    let (mut numbers, mut factors) = (vec![0.0; height * columns], Mat::zeros(1, columns));
    let mut stacked = MatMut::from_column_major_slice_mut(&mut numbers, height, columns);
    let room = qr_in_place_scratch::<f64>(height, columns, 1, Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(room);
    for first in (0..rows).step_by(block) {
        // The R so far stays on top, and the next rows go beneath it.
        for k in 0..columns {
            for (row, number) in stacked.rb_mut().col_mut(k).iter_mut().enumerate().skip(k + 1) {
                let source = row.checked_sub(columns).map(|row| first + row);
                *number = source.filter(|&row| row < rows).map_or(0.0, |row| entry(row, k));
            }
        }
        let stack = MemStack::new(&mut scratch);
        qr_in_place(stacked.rb_mut(), factors.as_mut(), Par::Seq, stack, Default::default());
    }
    Mat::from_fn(columns, columns, |row, k| if row <= k { stacked[(row, k)] } else { 0.0 })
}

/// The product, in a plain vector. glibc seldom finds a new use for a block that faer had aligned,
/// and with a million rows the heap would grow by gigabytes.
pub(crate) fn product(matrix: MatRef<f64>, vector: ColRef<f64>) -> Vec<f64> {
    let mut product = vec![0.0; matrix.nrows()];
    matmul(ColMut::from_slice_mut(&mut product), Accum::Replace, matrix, vector, 1.0, Par::Seq);
    product
}

pub(crate) struct Step {
    pub(crate) step: Vec<f64>,
    /// With no radius, the step's length, and the share of ‖r‖² that it would remove.
    pub(crate) full_length: f64,
    pub(crate) potential: f64,
    /// The least singular value over the greatest.
    pub(crate) conditioning: f64,
}

/// `None` if the numbers are too extreme to decompose. ‖r‖ must be about 1. `rooms` says how far
/// each variable may go down and up.
pub(crate) fn best_step(
    jacobian: MatRef<f64>,
    r: ColRef<f64>,
    rooms: impl Fn(usize) -> [f64; 2],
    radius: f64,
) -> Option<Step> {
    let within_box = |i: usize, step: f64| step.clamp(-rooms(i)[0], rooms(i)[1]);
    let gradient = jacobian.transpose() * r;
    let is_pressed =
        |i: usize| gradient[i] != 0.0 && rooms(i)[usize::from(gradient[i] < 0.0)] == 0.0;
    let mut free: Vec<usize> = (0..jacobian.ncols()).filter(|&i| !is_pressed(i)).collect();
    let mut best = Step {
        step: vec![0.0; jacobian.ncols()],
        full_length: 0.0,
        potential: 0.0,
        conditioning: 0.0,
    };
    let (mut r, mut has_held_any) = (r.to_owned(), false);
    for _ in 0..MAX_ROUNDS {
        let columns = Mat::from_fn(r.nrows(), free.len(), |row, k| jacobian[(row, free[k])]);
        let size = columns.norm_max();
        if !size.is_normal() {
            return (size < f64::INFINITY).then_some(best);
        }
        let svd = (columns / size).thin_svd().ok()?;
        let all = svd.S().column_vector();
        let sigma: Vec<f64> =
            all.iter().copied().take_while(|&s| s > RANK_LIMIT * all[0]).collect();
        let along = svd.U().subcols(0, sigma.len()).transpose() * &r;
        let (parts, full_length) = damped(&sigma, along.as_ref(), radius * size);
        let step = svd.V().subcols(0, sigma.len()) * parts / size;
        if !step.is_all_finite() {
            return None;
        } else if !has_held_any {
            (best.full_length, best.potential) = (full_length / size, along.squared_norm_l2());
            best.conditioning = all[all.nrows() - 1] / all[0];
        }
        for (i, &step) in std::mem::take(&mut free).into_iter().zip(step.iter()) {
            best.step[i] = within_box(i, step);
            if best.step[i] == step {
                free.push(i);
            } else {
                r += jacobian.col(i) * best.step[i];
                has_held_any |= best.step[i] != 0.0;
            }
        }
        if free.len() == step.nrows() {
            break;
        }
    }
    Some(best)
}

/// The step along each singular vector, within `radius`, and its length with no radius.
fn damped(sigma: &[f64], along: ColRef<f64>, radius: f64) -> (Col<f64>, f64) {
    let parts = |lambda: f64| -> Vec<f64> {
        sigma.iter().zip(along.iter()).map(|(s, along)| -s * along / (s * s + lambda)).collect()
    };
    let (mut lambda, mut step) = (0.0, parts(0.0));
    let full_length = norm(&step);
    // Newton's method on 1/‖s‖, which is nearly linear in λ, comes at the root from below.
    for _ in 0..MAX_ITERATIONS {
        let length = norm(&step);
        if length <= (1.0 + RADIUS_SLACK) * radius {
            break;
        }
        let slope: f64 = step
            .iter()
            .zip(sigma)
            .map(|(part, s)| (part / length).powi(2) / (s * s + lambda))
            .sum();
        lambda += (length / radius - 1.0) / slope;
        step = parts(lambda);
    }
    (Col::from_iter(step), full_length)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_condensed_matrix_has_the_same_products_of_columns() {
        let entry = |row: usize, k: usize| [1.0, 3.0, 0.0, 1e-9 * (row as f64).sin()][k];
        let (tall, short) =
            (Mat::from_fn(2 * BLOCK + 1, 4, entry), condensed(2 * BLOCK + 1, 4, entry));
        assert_eq!(short.nrows(), 4);
        for (i, j) in (0..16).map(|k| (k / 4, k % 4)) {
            let [a, b] = [&tall, &short].map(|it| it.col(i).transpose() * it.col(j));
            assert!((a - b).abs() <= 1e-12 * tall.col(i).norm_l2() * tall.col(j).norm_l2());
        }
    }
}
