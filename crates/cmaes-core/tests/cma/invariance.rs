use cmaes_core::{Cma, Options};

use crate::common::*;

fn mean_after(generations: u32, options: Options, f: impl Fn(&[f64]) -> f64) -> Vec<f64> {
    let mut cma = Cma::new(options).unwrap();
    (0..generations).for_each(|_| step(&mut cma, &f));
    cma.mean().collect()
}

#[test]
fn only_the_order_of_the_values_matters() {
    for population in [8, 100] {
        let options = Options::new(&[1.0; 5], 0.5).population(population);
        let plain = mean_after(30, options.clone(), ellipsoid);
        assert_eq!(plain, mean_after(30, options, |x| ellipsoid(x).ln() - 7.0));
    }
}

#[test]
fn shifting_and_scaling_the_space_moves_the_run_along() {
    let plain = mean_after(60, Options::new(&[0.0; 4], 0.5), rosenbrock);
    let back = |x: &[f64]| x.iter().map(|x| (x - 7.0) / 100.0).collect::<Vec<_>>();
    let moved = mean_after(60, Options::new(&[7.0; 4], 50.0), |x| rosenbrock(&back(x)));
    assert_close(&back(&moved), &plain, 1e-9);
}

#[test]
fn rotating_the_space_and_the_samples_rotates_the_run() {
    // A reflection, so it is its own inverse.
    let turn = |x: &[f64]| {
        let along: f64 = x.iter().zip(1..).map(|(x, i)| x * f64::from(i)).sum();
        x.iter().zip(1..).map(|(x, i)| x - along * f64::from(i) / 15.0).collect::<Vec<_>>()
    };
    let mut plain = Cma::new(Options::new(&[1.0; 4], 0.5)).unwrap();
    let mut turned = Cma::new(Options::new(&turn(&[1.0; 4]), 0.5)).unwrap();
    for generation in 0..40 {
        let z: Vec<f64> =
            (0..32).map(|i| 1.4 * f64::from(32 * generation + i).powi(2).sin()).collect();
        let _ = plain.ask_with(&z).unwrap();
        let _ = turned.ask_with(&z.chunks(4).flat_map(turn).collect::<Vec<_>>()).unwrap();
        step(&mut plain, ellipsoid);
        step(&mut turned, |x| ellipsoid(&turn(x)));
    }
    assert_close(
        &turn(&turned.mean().collect::<Vec<_>>()),
        &plain.mean().collect::<Vec<_>>(),
        1e-8,
    );
}
