//! Sums over groups of variables, and rugged funnels that are far from round.

use std::f64::consts::TAU;

use super::{Family, place, turned};

pub(super) const SUMS: Family = Family {
    problems: &[
        (|x| x.chunks(2).map(himmelblau).sum::<f64>().into(), (-6.0, 6.0), 6, 64, 0.0),
        (|x| x.iter().zip(place(1.7)).map(deceptive).sum::<f64>().into(), (-1.0, 1.0), 12, 1, 0.0),
    ],
    seeds: 12,
    budget: 100_000,
    ..Family::MINIMA
};

pub(super) const STRETCHED: Family = Family {
    problems: &[
        (|x| stretched(x).into(), (-5.0, 5.0), 6, 1, 0.0),
        (|x| stretched(x).into(), (-5.0, 5.0), 8, 1, 0.0),
    ],
    seeds: 12,
    budget: 200_000,
    ..Family::MINIMA
};

fn himmelblau(p: &[f64]) -> f64 {
    (p[0] * p[0] + p[1] - 11.0).powi(2) + (p[0] + p[1] * p[1] - 7.0).powi(2)
}

/// A narrow well in the side of a wide one.
fn deceptive((x, well): (&f64, f64)) -> f64 {
    (0.1 + 0.5 * x * x).min(200.0 * (x - well).powi(2))
}

/// Rastrigin's function, turned, and ten times as steep one way as another.
fn stretched(x: &[f64]) -> f64 {
    let scale = |axis: usize| 10f64.powf(axis as f64 / (x.len() - 1) as f64);
    let z = turned(x).enumerate().map(|(axis, z)| scale(axis) * z);
    z.map(|z| z * z + 10.0 * (1.0 - (TAU * z).cos())).sum()
}
