//! Minima that are copies of each other.

use std::f64::consts::{PI, TAU};

use mmo_search::{Error, Evaluation, Goal, Options, Search, Status, Variable, Warning};

use crate::common::*;

fn singles(count: usize) -> Vec<Vec<usize>> {
    (0..count).map(|index| vec![index]).collect()
}

fn wells(x: &[f64]) -> f64 {
    x.iter().map(|x| (x * x - 1.0).powi(2)).sum()
}

/// Each pair of atoms, with the way from the second to the first.
fn bonds(x: &[f64]) -> impl Iterator<Item = (usize, usize, [f64; 3])> {
    let pairs = (0..x.len() / 3).flat_map(|i| (0..i).map(move |j| (i, j)));
    pairs.map(|(i, j)| (i, j, [0, 1, 2].map(|k| x[3 * i + k] - x[3 * j + k])))
}

fn lennard_jones(x: &[f64]) -> Evaluation {
    let (mut energy, mut gradient) = (0.0, vec![0.0; x.len()]);
    for (i, j, way) in bonds(x) {
        let (square, sixth) = (sphere(&way), sphere(&way).powi(-3));
        energy += 4.0 * (sixth * sixth - sixth);
        for (k, part) in way.into_iter().enumerate() {
            let pull = 24.0 * (sixth - 2.0 * sixth * sixth) / square * part;
            gradient[3 * i + k] += pull;
            gradient[3 * j + k] -= pull;
        }
    }
    Evaluation::new(energy).with_derivatives(gradient)
}

fn distances(x: &[f64]) -> Vec<f64> {
    let mut all: Vec<f64> = bonds(x).map(|(.., way)| sphere(&way).sqrt()).collect();
    all.sort_by(f64::total_cmp);
    all
}

#[test]
fn seven_atoms_have_four_isomers() {
    let options = Options::new(10_000).local(true).fingerprint(distances);
    for outcome in evaluated(lennard_jones, &[(-1.6, 1.6); 21], options) {
        let all: Vec<_> = outcome.minima.iter().chain(&outcome.local_minima).collect();
        let energies: Vec<_> = all.iter().map(|it| format!("{:.5}", it.value)).collect();
        assert_eq!(energies, ["-16.50538", "-15.93504", "-15.59321", "-15.53306"]);
        assert!(all.iter().all(|it| it.hits > 1 && it.dimension == 0), "{all:?}");
        assert!(!outcome.warnings.contains(&Warning::NotIsolated));
    }
}

#[test]
fn a_curve_with_one_fingerprint_is_one_minimum() {
    let spin = |p: &[f64]| vec![p[0].sin() * p[1].cos(), p[0].sin() * p[1].sin(), p[0].cos()];
    let energy = |p: &[f64]| Evaluation::new(-spin(p).iter().map(|s| s.powi(4)).sum::<f64>());
    let angles = [Variable::Real(0.0, PI), Variable::Periodic(0.0, TAU)];
    for outcome in evaluated(energy, &angles, Options::new(10_000).fingerprint(spin)) {
        assert_eq!((outcome.minima.len(), &outcome.warnings[..]), (6, &[][..]), "{outcome:?}");
    }
}

#[test]
fn groups_that_begin_alike_are_still_listed_once_and_in_order() {
    let options = Options::new(20_000).interchangeable(&[vec![0, 1], vec![2, 3]]);
    for outcome in seeded(wells, &[(-2.0, 2.0); 4], options) {
        // Two of the four corners of a square, which may be the same.
        assert_eq!(outcome.minima.len(), 10, "{outcome:?}");
        assert!(outcome.minima.iter().all(|it| it.x[..2] <= it.x[2..]));
    }
}

#[test]
fn a_class_with_few_copies_is_found_too() {
    let classes: Vec<Vec<f64>> =
        (0..=7).map(|low| (0..7).map(|i| if i < low { -1.0 } else { 1.0 }).collect()).collect();
    let options = Options::new(30_000).interchangeable(&singles(7));
    for outcome in seeded(wells, &[(-2.0, 2.0); 7], options) {
        assert_minima(&outcome, &classes, 1e-5);
    }
}

#[test]
fn errors_and_active_constraints_belong_to_the_listed_order() {
    let decays = |p: &[f64]| {
        let at = |i: u8| {
            let t = f64::from(i) / 5.0;
            let data = 2.0 * (-0.3 * t).exp() + (-3.0 * t).exp() + 0.01 * (38.5 * t).sin();
            p[0] * (-p[1] * t).exp() + p[2] * (-p[3] * t).exp() - data
        };
        Evaluation::from_residuals((0..30).map(at).collect())
    };
    let fits = Options::new(5_000).goal(Goal::Fits);
    let plain = evaluated(decays, &[(0.0, 5.0); 4], fits.clone()).remove(0);
    let ordered = plain.minima.iter().find(|fit| fit.x[0] < fit.x[2]).unwrap();
    for outcome in
        evaluated(decays, &[(0.0, 5.0); 4], fits.interchangeable(&[vec![0, 1], vec![2, 3]]))
    {
        assert_minima(&outcome, &[&ordered.x], 1e-5);
        let mut pairs = outcome.minima[0].standard_errors.iter().zip(&ordered.standard_errors);
        assert!(pairs.len() == 4 && pairs.all(|(a, b)| (a / b - 1.0).abs() < 1e-3));
    }

    let apart = |p: &[f64]| {
        let value = (p[0] + p[1] - 1.0).powi(2) - (p[0] - p[1]).powi(2);
        Evaluation::new(value).with_inequalities(vec![p[0] - 2.0, p[1] - 2.0])
    };
    for outcome in
        evaluated(apart, &[(-2.0, 3.0); 2], Options::new(5_000).interchangeable(&singles(2)))
    {
        assert_minima(&outcome, &[[-2.0, 2.0]], 1e-6);
        assert_eq!(outcome.minima[0].active, [1]);
    }
}

#[test]
fn whole_numbers_can_trade_places() {
    let options = Options::new(2_000).interchangeable(&singles(3));
    let miss = |p: &[f64]| Evaluation::new((p[0] * p[1] * p[2] - 24.0).abs());
    for outcome in evaluated(miss, &vec![Variable::Integer(0, 9); 3], options) {
        assert_minima(
            &outcome,
            &[[1.0, 3.0, 8.0], [1.0, 4.0, 6.0], [2.0, 2.0, 6.0], [2.0, 3.0, 4.0]],
            0.0,
        );
    }
}

#[test]
fn a_false_claim_ends_the_search_and_noise_is_no_disproof() {
    let traded = Options::new(3_000).interchangeable(&singles(2));
    let tilted = |p: &[f64]| wells(p) + 0.3 * p[0];
    for options in [traded.clone(), Options::new(9_000).local(true).fingerprint(|p| vec![p[1]])] {
        let search = Search::new(&[(-2.0, 2.0); 2], options.seed(1)).unwrap();
        let refusal = search.clone().run_evaluations(|p| tilted(p).into());
        assert!(matches!(refusal, Err(Error::Sameness(_))), "{refusal:?}");
        let outcome = search.clone().run(tilted);
        assert_eq!((outcome.status, outcome.minima.len()), (Status::FalseClaim, 0));
    }
    let calls = std::cell::Cell::new(0.0_f64);
    let noisy = |p: &[f64]| wells(p) + 0.05 * calls.replace(calls.get() + 1.0).powi(2).sin();
    for outcome in seeded(noisy, &[(-2.0, 2.0); 2], traded) {
        assert_eq!(outcome.status, Status::BudgetUsed);
    }
}

#[test]
fn groups_that_make_no_sense_are_refused() {
    let variables = [
        &[(0.0, 1.0).into(), (0.0, 1.0).into(), (0.0, 2.0).into()][..],
        &Variable::fractions(2),
        &Variable::fractions(2),
    ]
    .concat();
    for (groups, cause) in [
        (vec![vec![0]], "at least two"),
        (vec![vec![0], vec![1, 2]], "same number"),
        (vec![vec![0], vec![9]], "variable 9"),
        (vec![vec![0], vec![0]], "in two"),
        (vec![vec![0], vec![2]], "bounds"),
        (vec![vec![3], vec![5]], "sum to 1"),
    ] {
        let refusal =
            Search::over(&variables, Options::new(9).interchangeable(&groups)).unwrap_err();
        assert!(refusal.to_string().contains(cause), "{refusal}");
    }
}

#[test]
fn a_restored_search_needs_its_fingerprint_again() {
    let (print, f) = (|p: &[f64]| vec![sphere(p)], |p: &[f64]| (sphere(p) - 2.0).powi(2));
    let mut search = Search::new(&BOX, Options::new(2_000).seed(1).fingerprint(print)).unwrap();
    for _ in 0..300 {
        let values: Vec<f64> = search.ask().map(f).collect();
        search.tell(&values).unwrap();
    }
    let mut restored = Search::from_snapshot(&search.snapshot()).unwrap();
    assert!(matches!(restored.clone().run_evaluations(|p| f(p).into()), Err(Error::Sameness(_))));
    restored.set_fingerprint(print);
    assert_eq!(restored.run(f), search.run(f));
}

#[test]
fn a_list_full_of_copies_says_so() {
    let sums = |p: &[f64]| {
        let excess =
            |k: i32| p.iter().zip(1..).map(|(x, i)| x.powi(k) - f64::from(i).powi(k)).sum();
        Evaluation::from_residuals((1..=4).map(excess).collect())
    };
    for outcome in evaluated(sums, &[(0.0, 5.0); 4], Options::new(8_000).goal(Goal::Roots)) {
        assert!(outcome.warnings.contains(&Warning::Copies), "{outcome:?}");
    }
}
