//! Variables whose two bounds are one place.

use std::f64::consts::{PI, TAU};

use mmo_search::{Evaluation, Goal, Options, Outcome, Search, Variable, Warning};

use crate::common::*;

const ANGLE: Variable = Variable::Periodic(0.0, TAU);

/// With angles just below 2π as just below 0.
fn unwrapped(mut outcome: Outcome, axes: &[usize]) -> Outcome {
    for minimum in &mut outcome.minima {
        for &axis in axes {
            assert!((0.0..=TAU).contains(&minimum.x[axis]));
            minimum.x[axis] = (minimum.x[axis] + 0.01).rem_euclid(TAU) - 0.01;
        }
    }
    outcome
}

#[test]
fn a_wave_has_its_aliases_and_none_twice() {
    let wave = |p: &[f64]| {
        let miss = |t: f64| p[0] * (p[1] * t + p[2]).sin() - 2.0 * (3.0 * t).sin();
        Evaluation::from_residuals((0..40).map(|k| miss(f64::from(k) / 4.0)).collect())
    };
    let variables = [Variable::Real(0.0, 5.0), Variable::Real(0.0, 30.0), ANGLE];
    let expected = [[2.0, 3.0, 0.0], [2.0, 8.0 * PI - 3.0, PI], [2.0, 8.0 * PI + 3.0, 0.0]];
    for outcome in evaluated(wave, &variables, Options::new(30_000).goal(Goal::Fits)) {
        assert_minima(&unwrapped(outcome, &[2]), &expected, 1e-6);
    }
}

#[test]
fn minima_on_the_seam_are_listed_once() {
    let smooth = |p: &[f64]| Evaluation::new(-(3.0 * p[0]).cos() - (3.0 * p[1]).cos());
    for outcome in evaluated(smooth, &[ANGLE; 2], Options::new(5_000)) {
        assert_eq!(outcome.local_minima, []);
        assert_minima(
            &unwrapped(outcome, &[0, 1]),
            &lattice(&[0.0, TAU / 3.0, 2.0 * TAU / 3.0], 2),
            1e-5,
        );
    }
    let kinked = |p: &[f64]| Evaluation::new(p[0].sin().abs() + p[1].sin().abs());
    for outcome in evaluated(kinked, &[ANGLE; 2], Options::new(10_000)) {
        assert_minima(&unwrapped(outcome, &[0, 1]), &lattice(&[0.0, PI], 2), 1e-5);
    }
    let band = |p: &[f64]| Evaluation::new(-(p[0] - p[1]).cos());
    for outcome in evaluated(band, &[ANGLE; 2], Options::new(5_000)) {
        assert_eq!(outcome.warnings, [Warning::NotIsolated]);
    }
}

#[test]
fn a_descent_crosses_the_seam() {
    let options = Options::new(40).seed(1).x0(&[6.0]).variant(Some("no-model".into()));
    let outcome = Search::over(&[ANGLE], options).unwrap().run(|x| -(x[0] - 0.3).cos());
    assert_minima(&outcome, &[[0.3]], 1e-5);
    assert_eq!(outcome.local_minima, []);
}
