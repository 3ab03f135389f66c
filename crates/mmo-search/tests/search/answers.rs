//! Functions on which one scale for the whole box would give a wrong list.

use std::f64::consts::{PI, TAU};

use mmo_search::{Outcome, Warning};

use crate::common::*;

#[track_caller]
fn assert_lists(
    f: impl Fn(&[f64]) -> f64,
    bounds: &[(f64, f64)],
    expected: &[impl AsRef<[f64]>],
    within: f64,
) {
    for outcome in seeded(f, bounds, usual(bounds)) {
        assert_minima(&outcome, expected, within);
        assert!(!outcome.warnings.contains(&Warning::TooSteep), "{outcome:?}");
    }
}

/// The outcome with its local minima among the global ones.
fn with_local(mut outcome: Outcome) -> Outcome {
    outcome.minima.append(&mut outcome.local_minima);
    outcome
}

fn rastrigins_minima() -> Vec<Vec<f64>> {
    let slope = |x: f64| 2.0 * x + 10.0 * TAU * (TAU * x).sin();
    lattice(&(-5..=5).map(|k| root_near(slope, k.into())).collect::<Vec<_>>(), 2)
}

#[test]
fn roots_that_grow_ever_steeper() {
    let beam = |x: f64| x.cos() * x.cosh() - 1.0;
    let roots: Vec<[f64; 1]> =
        (1..=9).map(|k| [root_near(beam, (f64::from(k) + 0.5) * PI)]).collect();
    assert_lists(|x| beam(x[0]).powi(2), &[(1.0, 20.0)], &roots[..5], 1e-5);
    assert_lists(|x| beam(x[0]).powi(2), &[(1.0, 30.0)], &roots, 1e-5);
}

#[test]
fn only_minima_too_steep_for_doubles_to_compare_come_with_a_warning() {
    let tilted = |x: &[f64]| x[0].sin().powi(2) * (4.0 * x[0]).exp() + 0.01 * x[0];
    for (end, is_too_steep) in [(10.0, false), (17.0, false), (20.0, true)] {
        let bounds = [(1.0, end)];
        for outcome in seeded(tilted, &bounds, usual(&bounds)) {
            assert!((outcome.minima[0].x[0] - PI).abs() < 1e-5, "{outcome:?}");
            assert_eq!(outcome.minima.len() > 1, is_too_steep, "{outcome:?}");
            assert_eq!(outcome.warnings.contains(&Warning::TooSteep), is_too_steep, "{outcome:?}");
        }
    }
}

#[test]
fn twins() {
    assert_lists(
        |x| ((x[0] - 1.0) * (x[0] - 1.001)).powi(2),
        &[(0.0, 10.0)],
        &[[1.0], [1.001]],
        1e-5,
    );
}

#[test]
fn a_wide_tolerance_hides_no_hill_and_blurs_no_minimum() {
    let (tilted, bounds) = (|x: &[f64]| (x[0] * x[0] - 1.0).powi(2) + 0.1 * x[0], [(-2.0, 2.0)]);
    for outcome in seeded(tilted, &bounds, usual(&bounds).tolerance(1.0)) {
        assert_minima(&outcome, &[[-1.01227], [0.98726]], 4e-5);
    }
    let bounds = [(-5.12, 5.12); 2];
    for outcome in seeded(rastrigin, &bounds, usual(&bounds).tolerance(100.0)) {
        assert_minima(&outcome, &rastrigins_minima(), 1e-4);
    }
}

#[test]
fn single_precision() {
    let camel = |p: &[f64]| {
        let (x, y) = (p[0] as f32, p[1] as f32);
        f64::from(
            (4.0 - 2.1 * x * x + x.powi(4) / 3.0) * x * x + x * y + (4.0 * y * y - 4.0) * y * y,
        )
    };
    assert_lists(camel, &[(-3.0, 3.0); 2], &[[0.08984, -0.71266], [-0.08984, 0.71266]], 1e-3);
}

#[test]
fn a_continuum_along_the_border_of_failure() {
    let f = |p: &[f64]| if p[0] + p[1] < 3.0 { f64::INFINITY } else { p[0] + p[1] };
    for outcome in seeded(f, &[(0.0, 3.0); 2], usual(&BOX)) {
        assert_eq!(outcome.warnings, [Warning::NotIsolated]);
        assert!(outcome.minima.len() >= 10 && outcome.minima.iter().all(|m| m.value < 3.0 + 1e-6));
    }
}

#[test]
fn the_lagrange_points_of_the_earth_and_the_moon() {
    const MU: f64 = 0.01215;
    let force = |p: &[f64]| {
        let pull = |mass: f64, at: f64| mass / (p[0] - at).hypot(p[1]).powi(3);
        let (moon, earth) = (pull(MU, MU - 1.0), pull(1.0 - MU, MU));
        sphere(&[
            p[0] - moon * (p[0] + 1.0 - MU) - earth * (p[0] - MU),
            p[1] * (1.0 - moon - earth),
        ])
    };
    let side = 0.75_f64.sqrt();
    let points =
        [[-0.83692, 0.0], [-1.15568, 0.0], [1.00506, 0.0], [MU - 0.5, side], [MU - 0.5, -side]];
    assert_lists(force, &[(-2.0, 2.0); 2], &points, 1e-4);
}

#[test]
fn every_local_minimum_on_request() {
    let all = |f: fn(&[f64]) -> f64, bounds: &[(f64, f64)]| {
        seeded(f, bounds, usual(bounds).local(true)).into_iter().map(with_local)
    };
    for outcome in all(rastrigin, &[(-5.12, 5.12); 2]) {
        assert_minima(&outcome, &rastrigins_minima(), 1e-4);
    }
    for outcome in
        all(|x| x.iter().map(|x| x.powi(4) - 16.0 * x * x + 5.0 * x).sum(), &[(-5.0, 5.0); 5])
    {
        assert_minima(&outcome, &lattice(&[-2.903534, 2.746803], 5), 1e-4);
    }
    let slope = |x: f64| 10.0 * (5.0 * x).cos() - x.sin();
    let troughs = (0..20).map(|k| [root_near(slope, (f64::from(k) + 0.75) * TAU / 5.0)]);
    let expected: Vec<[f64; 1]> = troughs.chain([[0.0]]).collect();
    for outcome in all(|x| x[0].cos() + 2.0 * (5.0 * x[0]).sin(), &[(0.0, 8.0 * PI)]) {
        assert_minima(&outcome, &expected, 1e-4);
    }
}

#[test]
fn more_than_a_thousand_local_minima() {
    let f = |x: &[f64]| x[0] / 100.0 - (TAU * x[0]).cos();
    for outcome in seeded(f, &[(0.3, 1500.3)], mmo_search::Options::new(300_000).local(true)) {
        assert_eq!((outcome.minima.len(), outcome.local_minima.len()), (1, 1500));
    }
}

#[test]
fn a_stall_on_a_ridge_is_no_minimum() {
    let (f, bounds) = (|p: &[f64]| p[0].abs() + (p[1] - p[0] * p[0]).abs(), [(-2.0, 2.0); 2]);
    for options in [usual(&bounds), usual(&bounds).local(true), usual(&bounds).tolerance(1.0)] {
        for outcome in seeded(f, &bounds, options) {
            assert_minima(&with_local(outcome), &[[0.0; 2]], 4e-5);
        }
    }
}

#[test]
fn a_condition_number_of_1e20() {
    let f = |x: &[f64]| {
        x.iter().zip(0..).map(|(x, i)| 10f64.powf(20.0 * f64::from(i) / 9.0) * x * x).sum()
    };
    assert_lists(f, &[(-5.0, 5.0); 10], &[[0.0; 10]], 1e-4);
}
