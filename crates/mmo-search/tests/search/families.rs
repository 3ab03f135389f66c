//! Curves and regions of minima, each as one family with its dimension.

use std::collections::BTreeSet;
use std::f64::consts::TAU;

use mmo_search::{Evaluation, Goal, Options, Outcome, Variable};

use crate::common::*;

#[track_caller]
fn assert_families(outcomes: Vec<Outcome>, expected: &[usize]) {
    for outcome in outcomes {
        let families: BTreeSet<_> =
            outcome.minima.iter().map(|it| (it.dimension, it.family)).collect();
        let dimensions: Vec<usize> = families.iter().map(|family| family.0).collect();
        assert_eq!(dimensions, expected, "seed {}", outcome.seed);
        assert!(families.iter().all(|family| family.1 < families.len()));
    }
}

#[test]
fn a_point_a_line_and_a_sphere() {
    let f = |p: &[f64]| {
        let from_line = sphere(&[p[0] - 2.0, p[1] - 2.0]);
        (sphere(p) - 1.0).powi(2) * from_line * sphere(&[p[0] + 2.0, p[1] + 2.0, p[2] + 2.0])
    };
    assert_families(seeded(f, &[(-3.0, 3.0); 3], Options::new(30_000)), &[0, 1, 2]);
}

#[test]
fn parallel_lines_and_two_plateaus_stay_apart() {
    let (bounds, options) = ([(0.0, 10.0); 2], Options::new(10_000));
    assert_families(seeded(|p| (2.0 * p[0]).sin(), &bounds, options.clone()), &[1, 1, 1]);
    let discs = |p: &[f64]| (((p[0] - 5.0).abs() - 2.5).hypot(p[1] - 5.0) - 1.5).max(0.0);
    assert_families(seeded(discs, &bounds, options), &[2, 2]);
}

#[test]
fn two_circles_of_roots() {
    let f = |p: &[f64]| Evaluation::from_residuals(vec![sphere(p) - 4.0, p[2] * p[2] - 1.0]);
    assert_families(
        evaluated(f, &[(-3.0, 3.0); 3], Options::new(5_000).goal(Goal::Roots)),
        &[1, 1],
    );
}

#[test]
fn a_curve_goes_on_across_a_period_and_out_to_infinity() {
    let (angles, options) = (vec![Variable::Periodic(0.0, TAU); 2], Options::new(10_000));
    assert_families(evaluated(|p| (p[0] - p[1]).cos().into(), &angles, options.clone()), &[1]);
    let plane = [(f64::NEG_INFINITY, f64::INFINITY); 2];
    assert_families(seeded(|p| (p[0] - 1.0).powi(2), &plane, options), &[1]);
}
