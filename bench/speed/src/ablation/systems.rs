//! Three systems of equations.

use mmo_search::{Evaluation, Goal};

use super::Family;

pub(super) const FAMILY: Family = Family {
    seeds: 60,
    budget: 40_000,
    problems: &[
        (|x| Evaluation::from_residuals(katsura(x)), (-0.6, 1.1), 6, 16, 0.0),
        (|x| Evaluation::from_residuals(orbits(x)), (-2.6, 2.6), 5, 32, 0.0),
        (|x| Evaluation::from_residuals(vec![x[0].recip().sin()]), (0.005, 1.0), 1, 63, 0.0),
    ],
    goal: Goal::Roots,
    tolerance: None,
};

fn katsura(x: &[f64]) -> Vec<f64> {
    let both: Vec<f64> = x[1..].iter().rev().chain(x).copied().collect();
    let product = |shift: usize| both.iter().zip(&both[shift..]).map(|(a, b)| a * b).sum::<f64>();
    (0..x.len() - 1).map(|k| product(k) - x[k]).chain([both.iter().sum::<f64>() - 1.0]).collect()
}

/// The closed orbits of a quadratic map whose constant changes from step to step.
fn orbits(x: &[f64]) -> Vec<f64> {
    (0..x.len()).map(|i| x[i] * x[i] - 2.2 - 0.1 * i as f64 - x[(i + 1) % x.len()]).collect()
}
