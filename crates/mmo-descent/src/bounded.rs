//! Linear least squares within bounds, by an active set (Stark and Parker, 1995).

use faer::{Col, Mat, MatRef};

use crate::linear::condensed;
use crate::norm;

/// With columns of one length, a singular value under this is rounding.
const RANK_LIMIT: f64 = 1e-13;

/// Rounding can make the active set cycle, so it changes at most so often for each column.
const MAX_CHANGES: usize = 4;

/// The shares of the `columns` that best cancel `r`, each within its bounds, which must hold 0.
/// It is `None` if the numbers are too extreme.
pub fn bounded_least_squares(
    columns: &[&[f64]],
    r: &[f64],
    bounds: &[(f64, f64)],
) -> Option<Vec<f64>> {
    let n = columns.len();
    let all: Vec<&[f64]> = columns.iter().copied().chain([r]).collect();
    let lengths: Vec<f64> = all.iter().map(|it| norm(it).max(f64::MIN_POSITIVE.sqrt())).collect();
    let tall = condensed(r.len(), n + 1, |row, k| all[k][row] / lengths[k]);
    let short = Some(tall).filter(|it| it.is_all_finite())?.qr().thin_R().to_owned();
    let (matrix, r) = (short.subcols(0, n), short.col(n));
    let ends = |k: usize| [bounds[k].0, bounds[k].1].map(|end| end * (lengths[k] / lengths[n]));

    let (mut x, mut free) = (Col::<f64>::zeros(n), (0..n).collect::<Vec<_>>());
    for _ in 0..MAX_CHANGES * n {
        let step = step(matrix, &free, r + matrix * &x)?;
        let end = |i: usize| ends(free[i])[usize::from(step[i] > 0.0)];
        let reach = (0..free.len()).map(|i| ((end(i) - x[free[i]]) / step[i], i));
        let first = reach.filter(|it| step[it.1] != 0.0).min_by(|a, b| a.0.total_cmp(&b.0));
        let blocked = first.filter(|&(share, _)| share < 1.0);
        (0..free.len()).for_each(|i| x[free[i]] += blocked.map_or(1.0, |it| it.0) * step[i]);
        if let Some((_, i)) = blocked {
            x[free[i]] = end(i);
            free.remove(i);
            continue;
        }
        let gradient = matrix.transpose() * (r + matrix * &x);
        let pull = |k: usize| if x[k] == ends(k)[0] { -gradient[k] } else { gradient[k] };
        let held = (0..n).filter(|k| !free.contains(k) && pull(*k) > RANK_LIMIT);
        let Some(released) = held.max_by(|&a, &b| pull(a).total_cmp(&pull(b))) else { break };
        free.push(released);
    }
    x.is_all_finite().then(|| (0..n).map(|k| x[k] * (lengths[n] / lengths[k])).collect())
}

/// The shortest step along the `free` columns that best cancels `r`.
fn step(matrix: MatRef<f64>, free: &[usize], r: Col<f64>) -> Option<Col<f64>> {
    if free.is_empty() {
        return Some(Col::zeros(0));
    }
    let svd =
        Mat::from_fn(r.nrows(), free.len(), |row, k| matrix[(row, free[k])]).thin_svd().ok()?;
    let (along, sigma) = (svd.U().transpose() * r, svd.S().column_vector());
    let part = |k: usize| if sigma[k] > RANK_LIMIT { -along[k] / sigma[k] } else { 0.0 };
    Some(svd.V() * Col::from_fn(sigma.nrows(), part))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_that_is_held_leaves_the_others_to_make_up_for_it() {
        let columns: [&[f64]; 3] = [&[1.0, 1.0, 0.0], &[0.0, 1e9, 1e9], &[0.0; 3]];
        for (low, expected) in [(-5.0, [2.0, -1e-9, 0.0]), (0.0, [1.5, 0.0, 0.0])] {
            let shares = bounded_least_squares(&columns, &[-2.0, -1.0, 1.0], &[(low, 5.0); 3]);
            let is_right = |(a, b): (&f64, f64)| (a - b).abs() <= 1e-12 * b.abs();
            assert!(shares.iter().flatten().zip(expected).all(is_right) && shares.is_some());
        }
    }
}
