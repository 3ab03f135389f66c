//! Smoothing alone, on a funnel that has ripples at every scale.

use mmo_descent::{Rng, Smoothing, Solver, State, Told};
use rand::{RngExt, SeedableRng};

const TIP: f64 = 0.43;

fn fractal(x: &[f64]) -> f64 {
    let tooth =
        |z: f64, j: i32| 0.6f64.powi(j) * ((z * 2f64.powi(j) + 0.5).rem_euclid(1.0) - 0.5).abs();
    x.iter().map(|x| (0..40).map(|j| tooth(x - TIP, j)).sum::<f64>()).sum()
}

#[test]
fn a_zoom_gains_eight_digits_for_300_evaluations_a_variable() {
    for (seed, dim) in (0..12).zip([5, 10, 20].into_iter().cycle()) {
        let rng = &mut Rng::seed_from_u64(seed);
        let start: Vec<f64> = (0..dim).map(|_| TIP + rng.random_range(-0.1..0.1)).collect();
        let mut solver = Smoothing::new(&start, 0.15 * (dim as f64).sqrt(), 30.0 * dim as f64);
        let mut evaluations = 0;
        while solver.centre().iter().any(|x| (x - TIP).abs() > 1e-9) {
            let mut points = Vec::new();
            solver.ask(rng, &mut points);
            let values: Vec<f64> = points.chunks(dim).map(fractal).collect();
            let progress = solver.tell(Told { points: &points, values: &values, details: &[] });
            evaluations += values.len();
            assert_eq!(progress.unwrap().state, State::Running, "seed {seed}");
            assert!(evaluations <= 300 * dim, "seed {seed}: {progress:?}");
        }
    }
}
