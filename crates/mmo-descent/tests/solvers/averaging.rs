use cmaes_core::Faer;
use mmo_descent::{Averaging, Details, Rng, median};
use rand::RngExt;
use rand_distr::{Cauchy, StandardNormal};

use crate::common::*;

/// It starts in three variables. The function draws its noise from the generator that it gets.
#[track_caller]
fn solve(effort: u32, seed: u64, f: impl Fn(&[f64], &mut Rng) -> f64) -> End {
    let (solver, mut noise) =
        (Averaging::<Faer>::new(&[0.3; 3], 0.1, effort, &mut rng(seed)), rng(!seed));
    descend(solver, 3_000 << effort, |x| (f(x, &mut noise), Details::default()))
}

/// The standard deviation of the noise.
const NOISE: f64 = 1e-3;

fn noisy(x: &[f64], rng: &mut Rng) -> f64 {
    bowl(x) + NOISE * rng.sample::<f64, _>(StandardNormal)
}

/// How far above the minimum it typically ends.
fn excess(effort: u32, f: impl Fn(&[f64], &mut Rng) -> f64) -> f64 {
    median((0..15).map(|seed| bowl(&solve(effort, seed, &f).x))).unwrap()
}

#[test]
fn it_ends_well_below_the_noise_and_lower_with_more_effort() {
    let [quick, long] = [0, 4].map(|effort| excess(effort, noisy));
    assert!(quick < 0.3 * NOISE && long < 0.3 * quick, "{quick} {long}");
}

#[test]
fn heavy_tails_do_no_harm() {
    let excess = excess(1, |x, rng| bowl(x) + rng.sample(Cauchy::new(0.0, NOISE).unwrap()));
    assert!(excess < 0.5 * NOISE, "{excess}");
}

#[test]
fn with_no_noise_it_converges() {
    for seed in 0..5 {
        solve(0, seed, |x, _| bowl(x)).assert_at(&[BEST; 3], 1e-6);
    }
}

#[test]
fn the_unit_of_the_value_changes_nothing() {
    let scaled = |power| solve(0, 1, |x, rng| 2f64.powi(power) * noisy(x, rng));
    assert_eq!([scaled(-80), scaled(80)], [scaled(0), scaled(0)]);
}
