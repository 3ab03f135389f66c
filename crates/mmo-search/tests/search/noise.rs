//! Functions that give another value at each call.

use mmo_search::{Evaluation, Goal, Options, Outcome, Search, Warning};
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::*;

const SQUARE: [(f64, f64); 2] = [(-2.0, 2.0); 2];
const WELLS: [[f64; 2]; 2] = [[-1.0, 0.0], [1.0, 0.0]];

fn wells(p: &[f64]) -> f64 {
    (p[0] * p[0] - 1.0).powi(2) + p[1] * p[1]
}

/// Twenty runs of a function that gets a point and two normal deviates.
fn noisy<E: Into<Evaluation>>(
    f: impl Fn(&[f64], [f64; 2]) -> E,
    bounds: &[(f64, f64)],
    options: Options,
) -> Vec<Outcome> {
    let run = |seed| {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1_000 + seed);
        let mut search = Search::new(bounds, options.clone().seed(seed)).unwrap();
        let outcome =
            search.run_evaluations(|x| f(x, [(); 2].map(|()| rng.sample(StandardNormal))).into());
        outcome.unwrap()
    };
    (0..20).map(run).collect()
}

/// Chance may spoil one run in twenty.
#[track_caller]
fn assert_mostly(outcomes: &[Outcome], holds: impl Fn(&Outcome) -> bool) {
    assert!(outcomes.iter().all(|outcome| outcome.warnings.contains(&Warning::Noisy)));
    let spoilt: Vec<&Outcome> = outcomes.iter().filter(|outcome| !holds(outcome)).collect();
    assert!(spoilt.len() <= 1, "{spoilt:?}");
}

fn lists(minima: &[mmo_search::Minimum], expected: &[[f64; 2]], within: f64) -> bool {
    let is_listed =
        |x: &[f64; 2]| minima.iter().any(|m| (m.x[0] - x[0]).hypot(m.x[1] - x[1]) < within);
    minima.len() == expected.len() && expected.iter().all(is_listed)
}

#[test]
fn minima_are_located_well_within_the_noise_and_their_errors_are_honest() {
    let added = noisy(|p, [z, _]| himmelblau(p) + 1.0 + z, &BOX, usual(&BOX));
    let scaled = noisy(|p, [z, _]| (himmelblau(p) + 1.0) * (1.0 + 0.05 * z), &BOX, usual(&BOX));
    for (outcomes, deviation) in [(added, 1.0), (scaled, 0.05)] {
        let score = |m: &mmo_search::Minimum| (m.value - himmelblau(&m.x) - 1.0) / m.error;
        assert_mostly(&outcomes, |outcome| {
            lists(&outcome.minima, &MINIMA, 0.2)
                && outcome.warnings == [Warning::Noisy]
                && outcome
                    .minima
                    .iter()
                    .all(|m| himmelblau(&m.x) < deviation / 4.0 && score(m).abs() < 3.0)
        });
        let scores: Vec<f64> =
            outcomes.iter().flat_map(|outcome| &outcome.minima).map(score).collect();
        let variance = sphere(&scores) / scores.len() as f64;
        assert!((0.5..1.6).contains(&variance), "{variance}");
    }
}

#[test]
fn a_small_budget_finds_both_wells() {
    for deviation in [1e-2, 1e-4] {
        let outcomes = noisy(|p, [z, _]| wells(p) + deviation * z, &SQUARE, Options::new(1_000));
        assert_mostly(&outcomes, |outcome| lists(&outcome.minima, &WELLS, 0.1));
    }
}

#[test]
fn a_difference_far_below_the_noise_is_resolved() {
    let outcomes = noisy(|p, [z, _]| wells(p) + 0.02 * p[0] + 0.1 * z, &SQUARE, usual(&SQUARE));
    assert_mostly(&outcomes, |outcome| {
        lists(&outcome.minima, &WELLS[..1], 0.1) && lists(&outcome.local_minima, &WELLS[1..], 0.1)
    });
}

#[test]
fn heavy_tails() {
    let outcomes = noisy(|p, [a, b]| himmelblau(p) + 0.3 * a / b, &BOX, usual(&BOX));
    assert_mostly(&outcomes, |outcome| lists(&outcome.minima, &MINIMA, 0.1));
}

#[test]
fn noise_shows_in_the_first_evaluations_and_costs_others_next_to_nothing() {
    assert_mostly(&noisy(|p, [z, _]| wells(p) + 1e-6 * z, &SQUARE, Options::new(24)), |_| true);
    let mut points = Vec::new();
    let outcome = Search::new(&SQUARE, Options::new(200).seed(1)).unwrap().run(|p| {
        points.push(p.to_vec());
        wells(p)
    });
    let repeats = (0..points.len()).filter(|&i| points[..i].contains(&points[i])).count();
    assert!(repeats <= 4 && outcome.minima.iter().all(|minimum| minimum.error == 0.0), "{repeats}");
}

#[test]
fn noise_in_the_constraints_alone() {
    let f = |p: &[f64], [z, _]: [f64; 2]| {
        Evaluation::new(p[1] * p[1] - p[0] * p[0])
            .with_inequalities(vec![sphere(p) - 1.0 + 1e-3 * z])
    };
    assert_mostly(&noisy(f, &SQUARE, Options::new(10_000)), |outcome| {
        lists(&outcome.minima, &WELLS, 0.1)
    });
}

#[test]
fn noisy_equations_and_noisy_designs() {
    let options = Options::new(10_000);
    let equations = |p: &[f64], [a, b]: [f64; 2]| {
        Evaluation::from_residuals(vec![p[0] * p[0] - 1.0 + 0.01 * a, p[1] + 0.01 * b])
    };
    let roots = noisy(equations, &SQUARE, options.clone().goal(Goal::Roots));
    assert_mostly(&roots, |outcome| lists(&outcome.minima, &WELLS, 0.01));
    let on_a_circle = |p: &[f64], [z, _]: [f64; 2]| {
        Evaluation::new(0.01 * z - p[0] * p[0]).with_equalities(vec![sphere(p) - 1.0])
    };
    assert_mostly(&noisy(on_a_circle, &SQUARE, options), |outcome| {
        lists(&outcome.minima, &WELLS, 0.1)
            && outcome.minima.iter().all(|m| (sphere(&m.x) - 1.0).abs() < 1e-10)
    });
}
