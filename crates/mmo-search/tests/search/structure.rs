//! Sums over groups of variables, and rugged funnels.

use std::f64::consts::TAU;

use mmo_search::{Options, Search, Variable, Warning};

use crate::common::*;

/// Himmelblau's function of each variable in the first half with its like in the second.
fn pairs(x: &[f64]) -> f64 {
    let (first, second) = x.split_at(x.len() / 2);
    first.iter().zip(second).map(|(&a, &b)| himmelblau(&[a, b])).sum()
}

fn minima_of_pairs(count: u32) -> Vec<Vec<f64>> {
    let point = |picks: Vec<f64>| {
        (0..2).flat_map(|half| picks.iter().map(move |&i| MINIMA[i as usize][half])).collect()
    };
    lattice(&[0.0, 1.0, 2.0, 3.0], count).into_iter().map(point).collect()
}

#[test]
fn every_combination_of_the_groups_minima_is_listed() {
    for outcome in runs(pairs, &[(-6.0, 6.0); 8], 30_000) {
        assert_minima(&outcome, &minima_of_pairs(4), 1e-4);
    }
}

#[test]
fn a_list_that_lacks_combinations_says_so() {
    for outcome in runs(pairs, &[(-6.0, 6.0); 16], 20_000) {
        assert!(outcome.minima.len() > 20 && outcome.warnings.contains(&Warning::StillFinding));
    }
}

#[test]
fn a_combination_that_a_coupling_spoils_is_not_listed() {
    let mut expected = minima_of_pairs(3);
    let spoilt = expected.remove(27);
    let hill = |x: &[f64]| (1.0 - niching::distance(x, &spoilt)).max(0.0).powi(3);
    for outcome in runs(|x| pairs(x) + hill(x), &[(-6.0, 6.0); 6], 30_000) {
        assert_minima(&outcome, &expected, 1e-4);
    }
}

#[test]
fn thirty_variables_with_a_deceptive_dip_each_are_solved_one_by_one() {
    let place = |i: usize| 4.0 * (1.7 * i as f64).sin();
    let term = |(i, x): (usize, &f64)| (0.1 + 0.02 * x * x).min(9.0 * (x - place(i)).powi(2));
    for outcome in runs(|x| x.iter().enumerate().map(term).sum(), &[(-5.0, 5.0); 30], 100_000) {
        assert_minima(&outcome, &[Vec::from_iter((0..30).map(place))], 1e-4);
    }
}

#[test]
fn a_group_keeps_its_periods_and_its_local_minima() {
    // The first term is least at the seam and halfway round, and the others at -1 and, less so, at 1.
    let tilted = |x: &f64| (x * x - 1.0).powi(2) + 0.1 * (3.0 * x - x.powi(3));
    let f = |x: &[f64]| x[0].sin().powi(2) + x[1..].iter().map(tilted).sum::<f64>();
    let variables =
        [vec![Variable::Periodic(0.0, TAU)], vec![Variable::Real(-2.0, 2.0); 6]].concat();
    for seed in seeds() {
        let options = Options::new(40_000).seed(seed).local(true);
        let outcome = Search::over(&variables, options).unwrap().run(f);
        assert_eq!((outcome.minima.len(), outcome.local_minima.len()), (2, 126), "seed {seed}");
    }
}

#[test]
fn a_snapshot_keeps_the_groups_searches() {
    let mut search = Search::new(&[(-6.0, 6.0); 6], Options::new(4_000).seed(1).batch(5)).unwrap();
    while search.evaluations() < 1_500 {
        let values: Vec<f64> = search.ask().map(pairs).collect();
        search.tell(&values).unwrap();
    }
    assert_eq!(Search::from_snapshot(&search.snapshot()).unwrap().run(pairs), search.run(pairs));
}

#[test]
fn a_growing_population_sees_a_stretched_funnel_through_its_ripples() {
    // Running sums turn the funnel, and stretch it about tenfold.
    let f = |x: &[f64]| {
        let sums = x.iter().scan(0.0, |sum, x| Some(*sum + (x - 0.7)).inspect(|next| *sum = *next));
        rastrigin(&sums.collect::<Vec<f64>>())
    };
    for outcome in runs(f, &[(-5.0, 5.0); 6], 200_000) {
        assert_minima(&outcome, &[[0.7; 6]], 1e-4);
    }
}

#[test]
fn a_chain_of_deceptive_ripples_is_solved() {
    // Each term is least at the rim of its funnel, and each variable has a share of the one before.
    let term = |y: f64| 418.982_887_272_433_7 - y * y.abs().sqrt().sin();
    let f = |x: &[f64]| -> f64 {
        let shifts = [0.0].iter().chain(x).map(|before| 0.08 * before);
        x.iter().zip(shifts).map(|(x, shift)| term((x + shift).clamp(-500.0, 500.0))).sum()
    };
    let chain =
        std::iter::successors(Some(420.968_746), |before| Some(420.968_746 - 0.08 * before));
    let expected = [Vec::from_iter(chain.take(10))];
    for outcome in runs(f, &[(-500.0, 500.0); 10], 100_000) {
        assert_minima(&outcome, &expected, 1e-2);
    }
}

#[test]
fn minima_of_a_product_that_differ_in_one_variable_are_all_listed() {
    // Only the first factor has two best places. Each has a wide well that is nearly as good.
    let place = |i: usize| 3.0 * (1.7 * i as f64).sin() + 0.5;
    let factor = |(i, x): (usize, &f64)| {
        let twin = if i == 0 { 2.0 * (x + 4.0).powi(2) } else { f64::INFINITY };
        1.0 + (0.1 + 0.02 * x * x).min(2.0 * (x - place(i)).powi(2)).min(twin)
    };
    let first = Vec::from_iter((0..10).map(place));
    let expected = [[&[-4.0], &first[1..]].concat(), first];
    for outcome in runs(|x| x.iter().enumerate().map(factor).product(), &[(-5.0, 5.0); 10], 100_000)
    {
        assert_minima(&outcome, &expected, 1e-4);
    }
}

#[test]
fn a_kinked_minimum_is_located_to_the_tolerance() {
    let ridge = |x: &[f64]| (x[0] + x[1]).powi(2) + 100.0 * (x[0] - x[1]).hypot(x[2] - 1.0);
    for outcome in seeded(ridge, &[(-5.0, 5.0); 3], Options::new(10_000).tolerance(1e-10)) {
        assert!(outcome.minima[0].value < 1e-10, "{outcome:?}");
    }
}
