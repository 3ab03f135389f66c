use cmaes_core::Faer;
use mmo_descent::{Details, Evolution, FAILED};

use crate::common::*;

#[track_caller]
fn solve(start: &[f64], spread: f64, seed: u64, budget: usize, f: impl Fn(&[f64]) -> f64) -> End {
    let solver = Evolution::<Faer>::new(start, spread, 1, &mut rng(seed));
    descend(solver, budget, |x| (f(x), Details::default()))
}

#[test]
fn it_follows_rosenbrocks_valley() {
    for seed in 0..5 {
        solve(&ROSENBROCK_START, 0.1, seed, 3_000, rosenbrock).assert_at(&[BEST; 2], 1e-10);
    }
}

#[test]
fn it_finds_the_tip_of_coupled_kinks_beside_where_the_function_fails() {
    let kinks = |x: &[f64]| running_sums(x).iter().map(|sum| sum.abs()).sum();
    let f = |x: &[f64]| if x[0] > BEST + 0.01 { FAILED } else { kinks(x) };
    for seed in 0..5 {
        solve(&[0.4; 4], 0.2, seed, 8_000, f).assert_at(&[BEST; 4], 1e-10);
    }
}

#[test]
fn it_slides_along_a_face() {
    for seed in 0..5 {
        solve(&[0.2, 0.9], 0.1, seed, 3_000, beyond_a_face).assert_at(&ON_FACE, 1e-6);
    }
}

#[test]
fn only_the_order_of_the_values_steers_it() {
    let points = |seed, shape: fn(f64) -> f64| {
        let seen = std::cell::RefCell::new(Vec::new());
        solve(&[0.3; 3], 0.1, seed, 5_000, |x| {
            seen.borrow_mut().extend_from_slice(x);
            shape(bowl(x))
        });
        seen.into_inner()[..3 * 500].to_vec()
    };
    assert_eq!(points(1, |value| value), points(1, |value| 1e9 * value.powf(0.25)));
    assert_ne!(points(1, |value| value), points(2, |value| value));
}

#[test]
fn it_widens_its_steps_on_a_terrace_and_gives_up_on_a_plateau() {
    let terraces = |x: &[f64]| (1e5 * bowl(x)).floor();
    solve(&[0.3123, 0.4], 1e-12, 1, 3_000, terraces).assert_at(&[BEST; 2], 1e-2);
    solve(&[0.3, 0.4], 1e-12, 1, 100, |_| 1.0).assert_at(&[0.3, 0.4], 0.0);
}
