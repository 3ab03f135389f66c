use cmaes_core::{Backend, Cma};

pub(crate) fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

pub(crate) fn ellipsoid(x: &[f64]) -> f64 {
    let last = (x.len() - 1) as f64;
    x.iter().enumerate().map(|(i, x)| 1e6f64.powf(i as f64 / last) * x * x).sum()
}

pub(crate) fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|x| 100.0 * (x[1] - x[0] * x[0]).powi(2) + (x[0] - 1.0).powi(2)).sum()
}

pub(crate) fn step<B: Backend>(cma: &mut Cma<B>, f: impl FnMut(&[f64]) -> f64) {
    let values: Vec<f64> = cma.ask().map(f).collect();
    cma.tell(&values).unwrap();
}

pub(crate) fn assert_close(got: &[f64], expected: &[f64], relative: f64) {
    let scale = expected.iter().fold(0.0, |scale, x| x.abs().max(scale));
    assert_eq!(got.len(), expected.len());
    assert!(
        got.iter().zip(expected).all(|(a, b)| (a - b).abs() <= relative * scale),
        "{got:?}\n{expected:?}"
    );
}
