//! Sums of products of intervals, and the signs of an interval matrix.

use faer::{Mat, Side};

use super::interval::{Interval, TINY};

pub(crate) fn dot<'a>(
    weights: impl Iterator<Item = &'a f64>,
    terms: impl IntoIterator<Item = &'a Interval>,
) -> Interval {
    weights.zip(terms).fold(Interval::ZERO, |sum, (&weight, &term)| sum + term * weight)
}

/// For the symmetric matrices in an interval matrix, if they all agree. In the basis of its middle's
/// eigenvectors they are nearly diagonal, so Gershgorin's discs tell.
pub(crate) fn is_positive_definite(matrix: &[Vec<Interval>]) -> Option<bool> {
    let n = matrix.len();
    if n == 0 {
        return Some(true);
    }
    let scale = |i: usize| {
        Some(matrix[i][i].middle().abs().sqrt()).filter(|&it| it > TINY.cbrt()).unwrap_or(1.0)
    };
    let middle = Mat::from_fn(n, n, |i, j| matrix[i][j].middle() / scale(i) / scale(j));
    let eigen = Some(middle).filter(Mat::is_all_finite)?.self_adjoint_eigen(Side::Lower).ok()?;
    let basis = Mat::from_fn(n, n, |i, k| eigen.U()[(i, k)] / scale(i) / eigen.S()[k].abs().sqrt());
    basis.is_all_finite().then_some(())?;
    let mut is_dominant = true;
    for k in 0..n {
        let image: Vec<Interval> = matrix.iter().map(|row| dot(basis.col(k).iter(), row)).collect();
        let entry = |j: usize| dot(basis.col(j).iter(), &image);
        if entry(k).hi < 0.0 {
            return Some(false);
        }
        is_dominant &=
            (0..n).filter(|&j| j != k).fold(entry(k), |rest, j| rest - entry(j).abs()).lo > 0.0;
    }
    is_dominant.then_some(true)
}
