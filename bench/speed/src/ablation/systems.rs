//! Three systems of equations, and the evaluations until all of their roots are found.

use mmo_search::{Evaluation, Goal, Options};

use super::{evaluations_until, geometric_mean};

const SEEDS: u64 = 12;

/// A run that hasn't found them all by then counts as twice this.
const BUDGET: u64 = 40_000;

/// The residuals, the interval and the number of their variables, and the count of roots.
type System = (fn(&[f64]) -> Vec<f64>, (f64, f64), usize, usize);

const SYSTEMS: [System; 3] =
    [(katsura, (-0.6, 1.1), 6, 16), (orbits, (-2.6, 2.6), 5, 32), (chirp, (0.005, 1.0), 1, 63)];

fn katsura(x: &[f64]) -> Vec<f64> {
    let both: Vec<f64> = x[1..].iter().rev().chain(x).copied().collect();
    let product = |shift: usize| both.iter().zip(&both[shift..]).map(|(a, b)| a * b).sum::<f64>();
    (0..x.len() - 1).map(|k| product(k) - x[k]).chain([both.iter().sum::<f64>() - 1.0]).collect()
}

/// The closed orbits of a quadratic map whose constant changes from step to step.
fn orbits(x: &[f64]) -> Vec<f64> {
    (0..x.len()).map(|i| x[i] * x[i] - 2.2 - 0.1 * i as f64 - x[(i + 1) % x.len()]).collect()
}

fn chirp(x: &[f64]) -> Vec<f64> {
    vec![x[0].recip().sin()]
}

pub(super) fn cost(variant: Option<&str>) -> f64 {
    let run = |seed: u64, (residuals, interval, dim, roots): System| {
        let options = Options::new(BUDGET).seed(seed).variant(variant.map(str::to_owned));
        let f = |x: &[f64]| Evaluation::from_residuals(residuals(x));
        evaluations_until(roots, 0.0, f, &vec![interval; dim], options.goal(Goal::Roots))
            .unwrap_or(2 * BUDGET)
    };
    geometric_mean((1..=SEEDS).flat_map(|seed| SYSTEMS.map(|system| run(seed, system))))
}
