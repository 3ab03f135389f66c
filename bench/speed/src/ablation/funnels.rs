//! Rippled funnels beside a wide one, and the evaluations until the minima of both are found.
//!
//! f = ‖x − a‖²·(ε·‖x − b‖² + r), where r is a ripple that vanishes on a turned lattice through b. The
//! smaller ε is, the less of b's funnel is left when f is blurred, and the more of it drains to a.

use std::f64::consts::PI;

use mmo_search::{Evaluation, Options};

use super::{evaluations_until, geometric_mean};

const SEEDS: u64 = 8;

/// A run that hasn't found both by then counts as twice this.
const BUDGET: u64 = 100_000;

/// The number of variables, the ripples' period, and ε.
const FUNNELS: [(usize, f64, f64); 5] =
    [(4, 0.1, 0.1), (6, 0.2, 0.1), (10, 0.1, 3.0), (12, 0.25, 2.5), (20, 0.3, 4.0)];

fn funnels(x: &[f64], period: f64, epsilon: f64) -> f64 {
    let from =
        |phase: f64| x.iter().zip(1..).map(move |(x, i)| x - 0.7 * (phase * f64::from(i)).sin());
    let square = |phase: f64| from(phase).map(|d| d * d).sum::<f64>();
    // A reflection turns the lattice.
    let along = 2.0 * from(2.3).sum::<f64>() / x.len() as f64;
    let ripple = from(2.3).map(|d| (PI * (d - along) / period).sin().powi(2)).sum::<f64>();
    square(0.9) * (epsilon * square(2.3) + ripple)
}

pub(super) fn cost(variant: Option<&str>) -> f64 {
    let run = |seed: u64, (dim, period, epsilon)| {
        let options = Options::new(BUDGET).seed(seed).variant(variant.map(str::to_owned));
        let f = |x: &[f64]| Evaluation::new(funnels(x, period, epsilon));
        evaluations_until(2, 0.0, f, &vec![(-1.0, 1.0); dim], options.tolerance(1e-6))
            .unwrap_or(2 * BUDGET)
    };
    geometric_mean((1..=SEEDS).flat_map(|seed| FUNNELS.map(|funnel| run(seed, funnel))))
}
