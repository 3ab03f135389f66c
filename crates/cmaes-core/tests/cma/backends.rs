//! One conformance test, for every backend.

use cmaes_core::{Backend, Cma, Faer, Options};

use crate::common::*;

/// Σ dₖ·vₖ·vₖᵀ for the rows vₖ of `vectors`.
fn compose(values: &[f64], vectors: &[f64]) -> Vec<f64> {
    let n = values.len();
    let entry = |i: usize, j: usize| {
        (0..n).map(|k| values[k] * vectors[k * n + i] * vectors[k * n + j]).sum()
    };
    (0..n * n).map(|at| entry(at / n, at % n)).collect()
}

/// The orthogonal matrix of the discrete sine transform.
fn orthogonal(n: usize) -> Vec<f64> {
    let size = (n + 1) as f64;
    let angle = |at: usize| std::f64::consts::PI * ((at / n + 1) * (at % n + 1)) as f64 / size;
    (0..n * n).map(|at| (2.0 / size).sqrt() * angle(at).sin()).collect()
}

fn conforms<B: Backend>() {
    let mut backend = B::default();
    for n in [1, 2, 3, 7, 20, 65, 140] {
        let graded = |i: usize| 1e14f64.powf((i + 1) as f64 / n as f64 - 1.0);
        let spectra: [Vec<f64>; 4] = [
            vec![1.0; n],
            (0..n).map(|i| (1 + 3 * i / n) as f64).collect(),
            (0..n).map(|i| if i == 0 { 1e-14 } else { 1.0 }).collect(),
            (0..n).map(graded).collect(),
        ];
        for spectrum in spectra {
            let matrix = compose(&spectrum, &orthogonal(n));
            let (mut values, mut vectors) = (vec![0.0; n], vec![0.0; n * n]);
            backend.eigen(&matrix, &mut values, &mut vectors).unwrap();
            assert_close(&compose(&values, &vectors), &matrix, 1e-12);
            let ones = vec![1.0; n];
            assert_close(&compose(&ones, &vectors), &compose(&ones, &orthogonal(n)), 1e-12);
            values.sort_by(f64::total_cmp);
            assert_close(&values, &spectrum, 1e-13);
        }

        let (square, k) = (orthogonal(n), 5);
        let [a, b] =
            [1.1, 2.3].map(|s| (1..=k * n).map(|i| (s * i as f64).sin()).collect::<Vec<_>>());
        let mut out = vec![f64::NAN; k * n];
        backend.product(n, &mut out, &a, &square);
        let entry = |at: usize| (0..n).map(|l| a[at / n * n + l] * square[l * n + at % n]).sum();
        assert_close(&out, &(0..k * n).map(entry).collect::<Vec<_>>(), 1e-13);

        let mut out = square.clone();
        backend.rank_k_update(n, &mut out, 0.5, &a, &b);
        let entry = |at: usize| {
            (0..k).fold(0.5 * square[at], |s, l| s + a[l * n + at / n] * b[l * n + at % n])
        };
        assert_close(&out, &(0..n * n).map(entry).collect::<Vec<_>>(), 1e-13);
    }

    let options = Options::new(&[1.0; 8], 0.5);
    let (mut ours, mut default) =
        (Cma::<B>::with_backend(options.clone()).unwrap(), Cma::new(options).unwrap());
    for _ in 0..100 {
        step(&mut ours, ellipsoid);
        step(&mut default, ellipsoid);
    }
    assert_close(ours.covariance(), default.covariance(), 1e-6);
}

#[test]
fn faer_conforms() {
    conforms::<Faer>();
}

#[cfg(feature = "nalgebra")]
#[test]
fn nalgebra_conforms() {
    conforms::<cmaes_core::Nalgebra>();
}
