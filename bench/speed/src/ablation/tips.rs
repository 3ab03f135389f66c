//! One funnel with its tip under ripples, most of which no lattice fits.

use std::f64::consts::{E, TAU};

use super::{Family, turned};

pub(super) const FAMILY: Family = Family {
    seeds: 12,
    budget: 100_000,
    problems: &[
        (|x| schaffer(x).into(), (-1.0, 1.0), 5, 1, 0.0),
        (|x| ackley(x).into(), (-1.0, 1.0), 10, 1, 0.0),
        (|x| turned(x).map(octaves).sum::<f64>().into(), (-1.0, 1.0), 5, 1, 0.0),
        (|x| turned(x).map(octaves).sum::<f64>().into(), (-1.0, 1.0), 10, 1, 0.0),
        (|x| turned(x).map(|z| chirp(z, 20.0)).sum::<f64>().into(), (-1.0, 1.0), 6, 1, 0.0),
        (|x| turned(x).map(|z| chirp(z, 8.0)).sum::<f64>().into(), (-1.0, 1.0), 12, 1, 0.0),
    ],
    ..Family::MINIMA
};

/// Schaffer's F7.
fn schaffer(x: &[f64]) -> f64 {
    let radii = turned(x).zip(turned(x).skip(1)).map(|(a, b)| 5.0 * a.hypot(b));
    radii.map(|r| r.sqrt() * (1.0 + (50.0 * r.powf(0.2)).sin().powi(2))).sum::<f64>().powi(2)
}

fn ackley(x: &[f64]) -> f64 {
    let mean = |term: fn(f64) -> f64| turned(x).map(term).sum::<f64>() / x.len() as f64;
    20.0 + E - 20.0 * (-6.0 * mean(|z| z * z).sqrt()).exp() - mean(|z| (30.0 * TAU * z).cos()).exp()
}

/// A parabola under five waves, each shorter and lower than the last.
fn octaves(z: f64) -> f64 {
    let wave = |k: i32| 0.5_f64.powi(k) * (TAU * 2.7_f64.powi(k) * z).sin().powi(2);
    z * z + (0..5).map(wave).sum::<f64>()
}

/// A parabola whose ripples shrink with it, so that it looks the same at every scale.
fn chirp(z: f64, rate: f64) -> f64 {
    z * z * (1.0 + 3.0 * (rate * z.abs().max(f64::MIN_POSITIVE).ln()).sin().powi(2))
}
