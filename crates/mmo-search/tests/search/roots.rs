//! Equations, whose roots are listed on their own evidence.

use std::f64::consts::{PI, TAU};

use mmo_search::{Evaluation, Goal, Options, Outcome, Search, Status, Warning};

use crate::common::*;

const SQUARE: [(f64, f64); 2] = [(-3.0, 3.0); 2];

fn roots(f: impl Fn(&[f64]) -> Vec<f64>, bounds: &[(f64, f64)], budget: u64) -> Vec<Outcome> {
    evaluated(|x| Evaluation::from_residuals(f(x)), bounds, Options::new(budget).goal(Goal::Roots))
}

#[track_caller]
fn assert_roots(
    f: impl Fn(f64) -> f64,
    bounds: (f64, f64),
    budget: u64,
    expected: &[f64],
    within: f64,
) {
    let expected: Vec<[f64; 1]> = expected.iter().map(|&x| [x]).collect();
    for outcome in roots(|x| vec![f(x[0])], &[bounds], budget) {
        assert_minima(&outcome, &expected, within);
        assert_eq!(outcome.status == Status::NoRoot, expected.is_empty());
        assert!(!outcome.warnings.contains(&Warning::NotIsolated), "seed {}", outcome.seed);
    }
}

/// Where x² + y² = 4 meets xy = 1.
fn crossings() -> [[f64; 2]; 4] {
    let (a, b) = ((2.0 + 3f64.sqrt()).sqrt(), (2.0 - 3f64.sqrt()).sqrt());
    [[a, b], [b, a], [-a, -b], [-b, -a]]
}

#[test]
fn residuals_that_span_two_hundred_decades() {
    let tame = |x: f64| x.cos() - 1.0 / x.cosh();
    let expected: Vec<f64> =
        (1..=158).map(|k| root_near(tame, (f64::from(k) + 0.5) * PI)).collect();
    assert_roots(|x| x.cos() * x.cosh() - 1.0, (1.0, 500.0), 50_000, &expected, 1e-8);
}

#[test]
fn a_pole_is_no_root() {
    let tame = |x: f64| x.sin() * (x * x - 1.0) - 2.0 * x * x.cos();
    let starts = [0.0, 1.3].into_iter().chain((1..=318).map(|k| f64::from(k) * PI + 0.3));
    let expected: Vec<f64> = starts.map(|x| root_near(tame, x)).collect();
    assert_roots(|x| x.tan() - 2.0 * x / (x * x - 1.0), (0.0, 1000.0), 50_000, &expected, 1e-8);
}

#[test]
fn close_roots_are_two_and_a_multiple_root_is_one() {
    let zeros = [0.5, 0.5001, 4.0, 4.05, 9.3];
    assert_roots(
        |x| zeros.iter().map(|zero| x - zero).product(),
        (0.0, 10.0),
        10_000,
        &zeros,
        1e-9,
    );
    assert_roots(|x| (x * x - 1.0).powi(4), (-2.0, 2.0), 10_000, &[-1.0, 1.0], 1e-6);
    assert_roots(|x| x * x - 2.0 * x + 1.0, (-2.0, 3.0), 10_000, &[1.0], 1e-6);
    assert_roots(|x| (x - 0.3).cbrt(), (-2.0, 3.0), 10_000, &[0.3], 1e-6);
    assert_roots(|x| (x.abs() - 1.0).abs(), (-2.0, 3.0), 10_000, &[-1.0, 1.0], 1e-6);
}

#[test]
fn a_near_miss_is_no_root() {
    assert_roots(|x| (x * x - 1.0) / (x * x), (1.1, 2.0), 10_000, &[], 0.0);
    assert_roots(|x| x.signum() + 0.5, (-1.0, 1.0), 10_000, &[], 0.0);
    assert_roots(|x| (-x * x).exp(), (-9.0, 9.0), 10_000, &[], 0.0);
    for outcome in roots(|x| vec![x[0] * x[0] + 1e-6], &[(-1.0, 1.0)], 10_000) {
        assert_eq!((outcome.status, outcome.minima.len()), (Status::NoRoot, 0));
        assert!(
            matches!(&outcome.local_minima[..], [miss] if miss.x[0].abs() < 1e-5),
            "{outcome:?}"
        );
    }
}

#[test]
fn the_size_of_an_equation_does_not_matter() {
    for factor in [1.0, 1e12, 1e-12, 1e200] {
        let f = |p: &[f64]| vec![sphere(p) - 4.0, factor * (p[0] * p[1] - 1.0)];
        for outcome in roots(f, &SQUARE, 5_000) {
            assert_minima(&outcome, &crossings(), 1e-10);
            assert_eq!(outcome.warnings, []);
        }
    }
}

#[test]
fn too_few_equations_and_too_many() {
    for outcome in roots(|p| vec![sphere(p) - 4.0], &SQUARE, 20_000) {
        assert_eq!(outcome.warnings, [Warning::NotIsolated]);
        assert!(outcome.minima.len() >= 20);
        assert!(outcome.minima.iter().all(|root| (sphere(&root.x) - 4.0).abs() < 1e-10));
    }
    let with_sum =
        |sum: f64| move |p: &[f64]| vec![sphere(p) - 4.0, p[0] * p[1] - 1.0, p[0] + p[1] - sum];
    for outcome in roots(with_sum(9.0), &SQUARE, 20_000) {
        assert_eq!((outcome.status, outcome.minima.len()), (Status::NoRoot, 0));
        assert!(!outcome.local_minima.is_empty());
    }
    for outcome in roots(with_sum(6f64.sqrt()), &SQUARE, 5_000) {
        assert_minima(&outcome, &crossings()[..2], 1e-10);
    }
}

#[test]
fn residuals_with_few_digits() {
    let printed = |r: f64| (r * 1e6).round() / 1e6;
    let single = |p: &[f64]| {
        let (x, y) = (p[0] as f32, p[1] as f32);
        vec![f64::from(x * x + y * y - 4.0), f64::from(x * y - 1.0)]
    };
    let rounded = |p: &[f64]| vec![printed(sphere(p) - 4.0), printed(p[0] * p[1] - 1.0)];
    for outcome in [roots(single, &SQUARE, 20_000), roots(rounded, &SQUARE, 20_000)].concat() {
        assert_minima(&outcome, &crossings(), 1e-5);
    }
}

#[test]
fn a_residual_that_is_nan_fails_its_evaluation() {
    let f = |p: &[f64]| vec![sphere(p) - 4.0, (p[0] * p[1]).sqrt() - p[0].sqrt() / p[0].sqrt()];
    for outcome in roots(f, &SQUARE, 5_000) {
        assert_minima(&outcome, &crossings()[..2], 1e-10);
        assert!(outcome.failed_evaluations > 0);
    }
}

#[test]
fn a_chain_of_roots_in_many_variables() {
    // Each variable fixes the next, so that they are the periodic points of the tent map's twin.
    let f = |x: &[f64]| (0..6).map(|i| x[(i + 1) % 6] - (2.0 * x[i] * x[i] - 1.0)).collect();
    let orbit = |angle: f64| (0..6).map(|i| (angle * f64::from(1 << i)).cos()).collect::<Vec<_>>();
    let angles = (0..32).map(|k| f64::from(k) / 63.0).chain((1..=32).map(|k| f64::from(k) / 65.0));
    let expected: Vec<Vec<f64>> = angles.map(|turns| orbit(TAU * turns)).collect();
    for outcome in roots(f, &[(-1.1, 1.1); 6], 15_000) {
        assert_minima(&outcome, &expected, 1e-9);
    }
}

#[test]
fn roots_within_constraints() {
    let f = |p: &[f64]| {
        Evaluation::from_residuals(vec![sphere(p) - 4.0, p[0] * p[1] - 1.0])
            .with_inequalities(vec![p[1] - p[0]])
    };
    for outcome in evaluated(f, &SQUARE, Options::new(5_000).goal(Goal::Roots)) {
        assert_minima(&outcome, &[crossings()[0], crossings()[3]], 1e-10);
    }
}

#[test]
fn a_jacobian_is_used_if_it_is_right() {
    for (factor, warnings) in [(1.0, vec![]), (1.1, vec![Warning::WrongDerivatives])] {
        let f = |p: &[f64]| {
            Evaluation::from_residuals(vec![sphere(p) - 4.0, p[0] * p[1] - 1.0])
                .with_derivatives(vec![2.0 * p[0], 2.0 * p[1], factor * p[1], p[0]])
        };
        for outcome in evaluated(f, &SQUARE, Options::new(2_000).goal(Goal::Roots)) {
            assert_minima(&outcome, &crossings(), 1e-10);
            assert_eq!(outcome.warnings, warnings);
        }
    }
}

#[test]
fn a_gradient_finds_wells_among_a_thousand_variables() {
    let f = |x: &[f64]| {
        let term = |(i, &x): (usize, &f64)| match i {
            0..3 => ((x * x - 1.0).powi(2), 4.0 * x * (x * x - 1.0)),
            _ => [1.0 + 99.0 * i as f64 / 999.0].map(|c| (c * x * x / 2.0, c * x))[0],
        };
        let (values, slopes): (Vec<f64>, Vec<f64>) = x.iter().enumerate().map(term).unzip();
        Evaluation::new(values.iter().sum()).with_derivatives(slopes)
    };
    let options = Options::new(30_000).seed(1);
    let outcome = Search::new(&[(-2.0, 2.0); 1_000], options).unwrap().run_evaluations(f).unwrap();
    let wells: Vec<Vec<f64>> =
        lattice(&[-1.0, 1.0], 3).iter().map(|well| [well, &[0.0; 997][..]].concat()).collect();
    assert_minima(&outcome, &wells, 1e-4);
}

#[test]
fn a_gradient_finds_himmelblaus_minima() {
    let f = |p: &[f64]| {
        let (a, b) = (p[0] * p[0] + p[1] - 11.0, p[0] + p[1] * p[1] - 7.0);
        Evaluation::new(a * a + b * b)
            .with_derivatives(vec![4.0 * a * p[0] + 2.0 * b, 2.0 * a + 4.0 * b * p[1]])
    };
    for outcome in evaluated(f, &BOX, Options::new(1_000)) {
        assert_minima(&outcome, &MINIMA, 1e-5);
    }
}
