//! Lists that follow from what is measured at each point, whatever the size of the box.

use std::f64::consts::TAU;

use mmo_search::{Evaluation, Goal, Options, Search, Status, Warning};

use crate::common::*;

#[test]
fn minima_in_a_box_that_is_far_too_wide() {
    for width in [1e3, 1e6, 1e12] {
        for outcome in runs(himmelblau, &[(-width, 2.0 * width); 2], 20_000) {
            assert_minima(&outcome, &MINIMA, 1e-4);
        }
    }
    let bowl = |x: &[f64]| 1.0 + sphere(&[x[0] - 1e6, x[1] - 2.0, x[2] - x[1]]);
    assert_finds(bowl, &[(-1e9, 2e9); 3], &[[1e6, 2.0, 2.0]], 1e-4);
}

#[test]
fn windows_change_nothing_between_the_ways_to_drive_a_search() {
    let new = || Search::new(&[(-1e9, 1e9); 2], Options::new(6_000).seed(1)).unwrap();
    let mut search = new();
    while !search.is_done() {
        if search.evaluations() % 500 == 0 {
            search = Search::from_snapshot(&search.snapshot()).unwrap();
        }
        let (ticket, x) = search.ask_one().unwrap();
        search.tell_one(ticket, himmelblau(&x)).unwrap();
    }
    assert_eq!(search.outcome(), new().run(himmelblau));
    assert_minima(&search.outcome(), &MINIMA, 1e-4);
}

#[test]
fn a_root_that_is_tiny_beside_its_box() {
    // A dilute acid in water. Its total is made to fit the root.
    let (h, constant) = (1.6e-7, 1e-2);
    let (oh, a) = (1e-14 / h, h - 1e-14 / h);
    let truth = [h, oh, a, h * a / constant];
    let f = |p: &[f64]| {
        let (dissociated, total) = (p[0] * p[2] / p[3] - constant, p[2] + p[3] - a - truth[3]);
        Evaluation::from_residuals(vec![
            p[0] * p[1] - 1e-14,
            dissociated,
            total,
            p[0] - p[1] - p[2],
        ])
    };
    for outcome in evaluated(f, &[(0.0, 1.0); 4], Options::new(40_000).goal(Goal::Roots)) {
        let is_true = |x: &[f64]| x.iter().zip(truth).all(|(x, t)| (x / t - 1.0).abs() < 1e-5);
        assert!(matches!(&outcome.minima[..], [root] if is_true(&root.x)), "{outcome:?}");
    }
}

#[test]
fn rounding_is_no_root() {
    let f = |x: &[f64]| {
        Evaluation::from_residuals(vec![
            x[0].cosh().powi(2) - x[0].sinh().powi(2) - x[0].sqrt() / 2.0,
        ])
    };
    for outcome in evaluated(f, &[(0.0, 22.0)], Options::new(10_000).goal(Goal::Roots)) {
        assert_minima(&outcome, &[[4.0]], 1e-6);
    }
}

#[test]
fn a_pole_is_no_ordinary_minimum_but_a_cusp_is() {
    let shapes: [fn(f64) -> f64; 3] = [f64::ln, |t| -1.0 / t.sqrt(), f64::sqrt];
    for (shape, is_pole) in shapes.into_iter().zip([true, true, false]) {
        let f = |p: &[f64]| p[1] * p[1] + shape((p[0] * p[0] - 2.0).abs());
        for outcome in runs(f, &[(0.0, 3.0), (-1.0, 1.0)], 20_000) {
            assert_eq!(outcome.warnings.contains(&Warning::Unbounded), is_pole, "{outcome:?}");
        }
    }
}

#[test]
fn a_steep_minimum_above_the_best_is_local() {
    for power in [1, 2] {
        let f = |x: &[f64]| {
            ((x[0] * x[0] - 1.0).abs() * (12.0 * (x[0] + 1.0)).exp()).powi(power) + 5e-4 * x[0]
        };
        for outcome in runs(f, &[(-1.2, 2.0)], 10_000) {
            assert_minima(&outcome, &[[-1.0]], 1e-3);
            assert!(
                outcome.local_minima.iter().any(|it| (it.x[0] - 1.0).abs() < 1e-9),
                "{outcome:?}"
            );
        }
    }
}

#[test]
fn repeatable_jitter() {
    let f = |p: &[f64]| 1.0 + himmelblau(p) / 500.0 + 1e-8 * (1e9 * (p[0] + p[1])).sin();
    for outcome in runs(f, &BOX, 20_000) {
        assert_minima(&outcome, &MINIMA, 1e-2);
    }
}

#[test]
fn minima_of_very_different_widths() {
    let places: Vec<f64> = (-2..4).map(|k| ((0.25 + f64::from(k)) * TAU / 10.0).exp()).collect();
    let vincent = |x: &[f64]| -x.iter().map(|x| (10.0 * x.ln()).sin()).sum::<f64>();
    for outcome in runs(vincent, &[(0.25, 10.0); 3], 30_000) {
        assert_minima(&outcome, &lattice(&places, 3), 1e-3);
    }
}

#[test]
fn continua_of_local_minima_hide_neither_each_other_nor_the_global_one() {
    let bounds = [(-3.0, 3.0); 2];
    let valleys = |p: &[f64]| (1.0 + (p[0] * p[0] - 4.0).powi(2)).min(10.0 * sphere(p));
    for outcome in seeded(valleys, &bounds, usual(&bounds).local(true)) {
        let has = |x: f64| outcome.local_minima.iter().any(|it| (it.x[0] - x).abs() < 1e-3);
        assert!(has(-2.0) && has(2.0), "{outcome:?}");
    }
    let salomon = |x: &[f64]| 1.0 - (TAU * sphere(x).sqrt()).cos() + 0.1 * sphere(x).sqrt();
    let bounds = [(-5.0, 5.0); 5];
    for outcome in seeded(salomon, &bounds, usual(&bounds).local(true)) {
        assert_minima(&outcome, &[[0.0; 5]], 1e-4);
    }
}

#[test]
fn curves_that_a_budget_cannot_reach_draw_both_warnings() {
    let lines = |p: &[f64]| p[0].sin().powi(2) + p[1].sin().powi(2);
    for outcome in seeded(lines, &[(-1.0, 33.0), (-1.0, 33.0), (0.0, 1.0)], Options::new(1_500)) {
        assert_eq!(outcome.warnings, [Warning::StillFinding, Warning::NotIsolated]);
    }
}

#[test]
fn forty_variables_can_stop_early() {
    let f = |x: &[f64]| {
        (x[0] * x[0] - 1.0).powi(2) + x.iter().map(|it| (it - x[0]).powi(2)).sum::<f64>()
    };
    let bounds = [(-2.0, 2.0); 40];
    for outcome in seeded(f, &bounds, usual(&bounds).stop_early(true)) {
        assert_minima(&outcome, &[[-1.0; 40], [1.0; 40]], 1e-3);
        assert_eq!((outcome.status, outcome.warnings), (Status::StoppedEarly, vec![]));
    }
}
