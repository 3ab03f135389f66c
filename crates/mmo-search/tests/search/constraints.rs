//! Inequalities and equalities.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use mmo_search::{Evaluation, Goal, Options, Outcome, Status, Warning};

use crate::common::*;

const SQUARE: [(f64, f64); 2] = [(-2.0, 2.0); 2];
const DIAGONAL: [[f64; 2]; 2] = [[FRAC_1_SQRT_2, -FRAC_1_SQRT_2], [-FRAC_1_SQRT_2, FRAC_1_SQRT_2]];
const COMPASS: [[f64; 2]; 4] = [[1.0, 0.0], [0.0, 1.0], [-1.0, 0.0], [0.0, -1.0]];

fn below(value: f64, inequalities: &[f64]) -> Evaluation {
    Evaluation::new(value).with_inequalities(inequalities.to_vec())
}

fn on(value: f64, equality: f64) -> Evaluation {
    Evaluation::new(value).with_equalities(vec![equality])
}

/// Every point that these runs list meets its inequalities exactly.
fn designs(f: impl Fn(&[f64]) -> Evaluation, bounds: &[(f64, f64)]) -> Vec<Outcome> {
    let outcomes = evaluated(&f, bounds, Options::new(5_000 * bounds.len() as u64));
    for minimum in
        outcomes.iter().flat_map(|outcome| outcome.minima.iter().chain(&outcome.local_minima))
    {
        assert!(f(&minimum.x).inequalities().iter().all(|&g| g <= 0.0), "{minimum:?}");
    }
    outcomes
}

#[test]
fn the_size_of_a_constraint_does_not_matter() {
    let (x, y) = ((2.0_f64 / 3.0).sqrt(), -(1.0_f64 / 3.0).sqrt());
    for factor in [1.0, 1e9, 1e-9] {
        for outcome in designs(|p| on(p[0] * p[0] * p[1], factor * (sphere(p) - 1.0)), &SQUARE) {
            assert_minima(&outcome, &[[x, y], [-x, y]], 1e-6);
            assert!(outcome.minima.iter().all(|m| (sphere(&m.x) - 1.0).abs() < 1e-11));
            assert!(matches!(&outcome.local_minima[..], [top] if top.x[1] > 0.999), "{outcome:?}");
            assert_eq!(outcome.warnings, []);
        }
    }
}

#[test]
fn active_constraints_are_named_and_may_be_repeated() {
    let f = |p: &[f64]| below(p[0] * p[1], &[p[0] - 1.5, sphere(p) - 1.0, sphere(p) - 1.0]);
    for outcome in designs(f, &SQUARE) {
        assert_minima(&outcome, &DIAGONAL, 1e-6);
        assert!(outcome.minima.iter().all(|minimum| minimum.active == [1, 2]));
    }
    for outcome in designs(|p| below(himmelblau(p), &[-p[0] - p[1] - 2.0]), &BOX) {
        assert_minima(&outcome, &MINIMA[..3], 1e-5);
        assert!(outcome.minima.iter().all(|minimum| minimum.active.is_empty()));
    }
}

#[test]
fn a_continuum_on_a_boundary_that_is_straight_or_curves_either_way() {
    let cases: [fn(&[f64]) -> Evaluation; 4] = [
        |p| below(p[0] + p[1] + 1.0, &[-p[0] - p[1]]),
        |p| below(sphere(p), &[1.0 - sphere(p)]),
        |p| below(2.0 - sphere(p), &[sphere(p) - 1.0]),
        |p| on(1.0, p[1] - p[0] * p[0]),
    ];
    for outcome in cases.into_iter().flat_map(|f| designs(f, &SQUARE)) {
        assert_eq!(outcome.warnings, [Warning::NotIsolated]);
        assert!(
            outcome.minima.len() >= 10
                && outcome.minima.iter().all(|m| (m.value - 1.0).abs() < 1e-9)
        );
    }
}

#[test]
fn equal_values_with_no_feasible_way_between_are_apart() {
    let expected: Vec<[f64; 1]> = (1..=31).map(|k| [f64::from(k) * PI]).collect();
    for outcome in evaluated(|x| on(0.0, x[0].sin()), &[(0.1, 100.0)], Options::new(20_000)) {
        assert_minima(&outcome, &expected, 1e-9);
    }
}

#[test]
fn a_flat_minimum_on_a_curve_is_listed_once() {
    for outcome in designs(|p| on(p[0].powi(4), sphere(p) - 1.0), &SQUARE) {
        assert_minima(&outcome, &[[0.0, 1.0], [0.0, -1.0]], 1e-2);
    }
}

#[test]
fn with_no_feasible_point_the_nearest_miss_is_named() {
    for outcome in designs(|p| below(sphere(p), &[p[1] - 9.0, 2.0 - p[0], p[0] - 1.0]), &SQUARE) {
        assert_eq!((outcome.status, outcome.minima.len()), (Status::NoFeasiblePoint, 0));
        let miss = outcome.violation.unwrap();
        let missed = [2.0 - miss.x[0], miss.x[0] - 1.0][miss.index - 1];
        assert!(!miss.is_equality && miss.amount == missed && missed <= 1.0, "{miss:?}");
    }
}

#[test]
fn a_function_that_cannot_be_called_outside() {
    let f =
        |p: &[f64]| below(if sphere(p) > 1.0 { f64::NAN } else { p[0] * p[1] }, &[sphere(p) - 1.0]);
    for outcome in designs(f, &[(-20.0, 20.0); 2]) {
        assert_minima(&outcome, &DIAGONAL, 1e-5);
        assert_eq!(outcome.failed_evaluations, 0);
    }
}

#[test]
fn kinks_and_ripples() {
    let taxicab = |p: &[f64]| p[0].abs() + p[1].abs();
    let outside = designs(|p| below(taxicab(p), &[1.0 - sphere(p)]), &SQUARE);
    for outcome in [outside, designs(|p| on(taxicab(p), 1.0 - sphere(p)), &SQUARE)].concat() {
        assert_minima(&outcome, &COMPASS, 1e-5);
    }
    let f = |p: &[f64]| below(rastrigin(p), &[0.8 - p[0] - p[1]]);
    for outcome in designs(f, &[(-5.0, 5.0); 2]) {
        assert_minima(&outcome, &[[0.99496, 0.0], [0.0, 0.99496]], 1e-4);
    }
}

#[test]
fn a_slight_tilt_leaves_one_global_minimum() {
    for outcome in designs(|p| below(p[0] * p[1] + 1e-7 * p[0], &[sphere(p) - 1.0]), &SQUARE) {
        assert_minima(&outcome, &DIAGONAL[1..], 1e-5);
        assert_eq!(outcome.local_minima.len(), 1);
    }
}

#[test]
fn a_fit_whose_variables_sum_to_one_shares_its_error_between_them() {
    // With b = 1 − a, these are four measurements of a.
    let f = |p: &[f64]| {
        let residuals = vec![p[0] - 0.2, p[0] - 0.4, p[1] - 0.6, p[1] - 0.8];
        Evaluation::from_residuals(residuals).with_equalities(vec![p[0] + p[1] - 1.0])
    };
    for outcome in evaluated(f, &SQUARE, Options::new(1_000).goal(Goal::Fits)) {
        assert_minima(&outcome, &[[0.3, 0.7]], 1e-6);
        let errors = &outcome.minima[0].standard_errors;
        let expected = (0.04_f64 / 3.0 / 4.0).sqrt();
        assert!(
            errors.len() == 2 && errors.iter().all(|error| (error - expected).abs() < 1e-7),
            "{errors:?}"
        );
    }
}
