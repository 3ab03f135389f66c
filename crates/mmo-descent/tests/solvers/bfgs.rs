use mmo_descent::{Bfgs, Details, FAILED};

use crate::common::*;

#[track_caller]
fn solve(start: &[f64], budget: usize, f: impl Fn(&[f64]) -> f64) -> End {
    descend(Bfgs::new(start, f(start), 0.1, 1e-8), budget, |x| (f(x), Details::default()))
}

#[test]
fn it_follows_rosenbrocks_valley() {
    solve(&ROSENBROCK_START, 400, rosenbrock).assert_at(&[BEST; 2], 1e-7);
}

#[test]
fn it_solves_a_coupled_quadratic() {
    for (seed, dim) in (0..6).zip([1, 3, 10].into_iter().cycle()) {
        solve(&random_start(dim, seed), 100 * dim, bowl).assert_at(&vec![BEST; dim], 1e-7);
    }
}

#[test]
fn it_slides_along_a_face() {
    let end = solve(&[0.2, 0.9], 150, beyond_a_face);
    end.assert_at(&ON_FACE, 1e-7);
    assert_eq!(end.x[0], 1.0);
}

#[test]
fn the_unit_of_the_value_changes_nothing() {
    let scaled = |power| solve(&ROSENBROCK_START, 400, |x| 2f64.powi(power) * rosenbrock(x));
    assert_eq!([scaled(-80), scaled(80)], [scaled(0), scaled(0)]);
}

#[test]
fn it_backs_away_from_where_the_function_fails() {
    let f = |x: &[f64]| if x[0] > BEST + 0.01 { FAILED } else { bowl(x) };
    solve(&[0.66, 0.69], 200, f).assert_at(&[BEST; 2], 1e-7);
}

#[test]
fn it_descends_on_values_of_six_digits() {
    solve(&[0.2, 0.4], 200, |x| (1e6 * bowl(x)).round() / 1e6).assert_at(&[BEST; 2], 1e-2);
}
