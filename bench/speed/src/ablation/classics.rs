//! Ten classic functions.

use std::f64::consts::{PI, TAU};

use super::Family;

pub(super) const FAMILY: Family = Family {
    seeds: 24,
    budget: 200_000,
    problems: &[
        (|x| himmelblau(x).into(), (-6.0, 6.0), 2, 4, 0.0),
        (|x| twins(x).into(), (-1.0, 1.0), 2, 2, 0.0),
        (|x| rosenbrock(x).into(), (-2.0, 2.0), 6, 1, 0.0),
        (|x| sum(x, |x| (PI * x).sin().powi(2)).into(), (-5.5, 5.5), 2, 121, 0.0),
        (|x| sum(x, |x| (x * x - 1.0).powi(2)).into(), (-2.0, 2.0), 6, 64, 0.0),
        (|x| sum(x, |x| (x.abs() - 1.0).abs()).into(), (-3.0, 3.0), 3, 8, 0.0),
        (|x| vincent(x).into(), (0.25, 10.0), 2, 36, -2.0),
        (|x| shubert(x).into(), (-10.0, 10.0), 2, 18, -186.7309088),
        (|x| rastrigin(x).into(), (-4.0, 6.0), 5, 1, 0.0),
        (|x| griewank(x).into(), (-50.0, 70.0), 3, 1, 0.0),
    ],
    ..Family::MINIMA
};

fn sum(x: &[f64], term: fn(f64) -> f64) -> f64 {
    x.iter().copied().map(term).sum()
}

fn himmelblau(p: &[f64]) -> f64 {
    (p[0] * p[0] + p[1] - 11.0).powi(2) + (p[0] + p[1] * p[1] - 7.0).powi(2)
}

fn twins(p: &[f64]) -> f64 {
    (p[0] * p[0] - 1e-4).powi(2) + p[1] * p[1]
}

fn rosenbrock(x: &[f64]) -> f64 {
    x.windows(2).map(|p| 100.0 * (p[1] - p[0] * p[0]).powi(2) + (1.0 - p[0]).powi(2)).sum()
}

fn vincent(x: &[f64]) -> f64 {
    -sum(x, |x| (10.0 * x.ln()).sin())
}

fn shubert(x: &[f64]) -> f64 {
    let factor =
        |x: &f64| (1..=5).map(f64::from).map(|j| j * ((j + 1.0) * x + j).cos()).sum::<f64>();
    x.iter().map(factor).product()
}

fn rastrigin(x: &[f64]) -> f64 {
    sum(x, |x| x * x + 10.0 * (1.0 - (TAU * x).cos()))
}

fn griewank(x: &[f64]) -> f64 {
    let waves: f64 = x.iter().zip(1..).map(|(x, i)| (x / f64::from(i).sqrt()).cos()).product();
    1.0 + sum(x, |x| x * x) / 4000.0 - waves
}
