//! Small budgets, where the model does most of the work.

use std::collections::VecDeque;
use std::f64::consts::PI;

use mmo_search::{Evaluation, Goal, Options, Outcome, Search, Warning};
use niching::{distance, squared_distance, starts};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::*;

const BRANIN_BOX: [(f64, f64); 2] = [(-5.0, 10.0), (0.0, 15.0)];
const BRANIN_MINIMA: [[f64; 2]; 3] = [[-PI, 12.275], [PI, 2.275], [3.0 * PI, 2.475]];

fn branin(p: &[f64]) -> f64 {
    let bend = p[1] - 5.1 / 4.0 * (p[0] / PI).powi(2) + 5.0 / PI * p[0] - 6.0;
    bend * bend + 10.0 * (1.0 - 1.0 / 8.0 / PI) * p[0].cos() + 10.0
}

fn without_model(options: Options) -> Options {
    options.variant(Some("no-model".into()))
}

fn lists(outcome: &Outcome, expected: &[impl AsRef<[f64]>], within: f64) -> bool {
    let is_listed = |x: &[f64]| outcome.minima.iter().any(|m| distance(&m.x, x) <= within);
    outcome.minima.len() == expected.len() && expected.iter().all(|x| is_listed(x.as_ref()))
}

/// In how many of twenty seeds a trial succeeds.
fn successes(options: &Options, trial: impl Fn(Options) -> bool) -> usize {
    (0..20).filter(|&seed| trial(options.clone().seed(seed))).count()
}

fn lists_branin(f: impl Fn(&[f64]) -> f64, options: Options, within: f64) -> bool {
    lists(&Search::new(&BRANIN_BOX, options).unwrap().run(f), &BRANIN_MINIMA, within)
}

fn lists_himmelblau(f: impl Fn(&[f64]) -> f64, options: Options) -> bool {
    lists(&Search::new(&BOX, options).unwrap().run(f), &MINIMA, 1e-5)
}

#[test]
fn branin_takes_150_evaluations_at_any_shift_and_scale() {
    for (shift, factor) in [(0.0, 1.0), (-300.0, 1e-200), (70.0, 1e200)] {
        let trial = |options| lists_branin(|x| factor * (branin(x) + shift), options, 1e-5);
        assert!(successes(&Options::new(150), trial) >= 18, "{shift}, {factor:e}");
    }
    let trial = |options| lists_branin(branin, options, 1e-5);
    assert!(successes(&without_model(Options::new(150)), trial) < 15);
}

#[test]
fn six_digits_take_200() {
    let printed = |x: &[f64]| format!("{:.5e}", branin(x)).parse().unwrap();
    assert!(successes(&Options::new(200), |options| lists_branin(printed, options, 1e-2)) >= 18);
}

#[test]
fn single_precision_takes_200() {
    let single = |x: &[f64]| f64::from(branin(x) as f32);
    assert!(successes(&Options::new(200), |options| lists_branin(single, options, 1e-2)) >= 18);
}

#[test]
fn a_minimum_that_is_a_hair_higher_is_not_listed() {
    for outcome in seeded(|p| himmelblau(p) + 1e-7 * p[0], &BOX, Options::new(200)) {
        assert_minima(&outcome, &MINIMA[3..], 1e-5);
    }
}

#[test]
fn a_ring_is_noticed_though_candidates_never_run_out() {
    let ring = |x: &[f64]| (sphere(x) - 9.0).powi(2);
    let trial = |options| {
        Search::new(&BOX, options).unwrap().run(ring).warnings.contains(&Warning::NotIsolated)
    };
    assert!(successes(&Options::new(400), trial) >= 18);
}

#[test]
fn eight_batches_of_64_list_himmelblau() {
    let trial = |options| lists_himmelblau(himmelblau, options);
    assert!(successes(&Options::new(8 * 64).batch(64), trial) >= 19);
}

#[test]
fn workers_that_finish_in_any_order_are_kept_busy_to_some_purpose() {
    let trial = |options| {
        let mut search = Search::new(&BOX, options).unwrap();
        let (mut out, mut rng) = (VecDeque::new(), Xoshiro256PlusPlus::seed_from_u64(1));
        while !search.is_done() {
            out.extend(std::iter::from_fn(|| search.ask_one()).take(6 - out.len()));
            let (ticket, x) = out.remove(rng.random_range(0..out.len())).unwrap();
            search.tell_one(ticket, himmelblau(&x)).unwrap();
        }
        lists(&search.outcome(), &MINIMA, 1e-5)
    };
    assert!(successes(&Options::new(220), trial) >= 18);
}

#[test]
fn two_minima_in_eight_variables() {
    let minima =
        [[0.3, 0.7, 0.4, 0.2, 0.6, 0.5, 0.8, 0.35], [0.7, 0.2, 0.5, 0.6, 0.3, 0.4, 0.45, 0.6]];
    let f = |x: &[f64]| minima.iter().map(|m| (2.0 * squared_distance(x, m)).ln_1p()).product();
    for outcome in seeded(f, &[(0.0, 1.0); 8], Options::new(600)) {
        assert_minima(&outcome, &minima, 1e-6);
    }
}

#[test]
fn failures_and_walls_of_many_decades_cost_little() {
    let failing =
        |p: &[f64]| if p[0] + p[1] > 6.5 || p[0] < -5.0 { f64::NAN } else { himmelblau(p) };
    assert!(successes(&Options::new(200), |options| lists_himmelblau(failing, options)) >= 17);
    let walled = |p: &[f64]| (himmelblau(p) / 100.0).exp_m1();
    assert!(successes(&Options::new(400), |options| lists_himmelblau(walled, options)) >= 17);
}

#[test]
fn known_points_spare_evaluations() {
    for count in [50, 5_000] {
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        let options = (0..count).fold(Options::new(150), |options, _| {
            let x: Vec<f64> = starts::uniform(rng, 2).iter().map(|u| 12.0 * u - 6.0).collect();
            options.known(&x, himmelblau(&x))
        });
        let trial = |options| lists_himmelblau(himmelblau, options);
        assert!(successes(&options, trial) >= 18, "{count}");
    }
}

#[test]
fn residuals_are_modelled_one_by_one() {
    let equations = |p: &[f64]| {
        Evaluation::from_residuals(vec![p[0] * p[0] + p[1] - 11.0, p[0] + p[1] * p[1] - 7.0])
    };
    let trial = |options| {
        let outcome = Search::new(&BOX, options).unwrap().run_evaluations(equations).unwrap();
        lists(&outcome, &MINIMA, 1e-5)
    };
    assert!(successes(&Options::new(80).goal(Goal::Roots), trial) >= 18);
}

#[test]
fn infeasible_points_teach_it_too() {
    let on_parabola = |p: &[f64]| {
        Evaluation::new(sphere(&[p[0], p[1] - 1.0])).with_equalities(vec![p[1] - p[0] * p[0]])
    };
    let trial = |options| {
        let mut search = Search::new(&[(-1.0, 1.0); 2], options).unwrap();
        let x = 0.5_f64.sqrt();
        lists(&search.run_evaluations(on_parabola).unwrap(), &[[x, 0.5], [-x, 0.5]], 1e-5)
    };
    assert!(successes(&Options::new(80), trial) >= 18);
}

/// A descent shows by its finite differences, and the model takes none before it has stepped aside.
#[test]
fn it_soon_steps_aside_on_ripples_and_stairs() {
    let ripples: fn(&[f64]) -> f64 = |x| rastrigin(&[5.0 * x[0], 5.0 * x[1]]) - 20.0 * sphere(x);
    let stairs: fn(&[f64]) -> f64 = |x| x.iter().map(|x| (2.0 * x).round().powi(2)).sum();
    for f in [ripples, stairs] {
        let trial = |options| {
            let mut calls: Vec<Vec<f64>> = Vec::new();
            Search::new(&BOX, options).unwrap().run(|x| {
                calls.push(x.to_vec());
                f(x)
            });
            calls.windows(2).any(|pair| distance(&pair[0], &pair[1]) < 1e-3)
        };
        assert!(successes(&Options::new(100), trial) >= 18);
    }
}
