//! Whole numbers and choices, alone and with real variables.

use std::collections::{HashSet, VecDeque};
use std::f64::consts::{PI, TAU};

use mmo_search::Variable::{Choice, Integer, Levels, Log, Periodic, Real};
use mmo_search::{
    Error, Evaluation, Goal, Method, Options, Outcome, Search, Status, Variable, Warning,
};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::{MINIMA, assert_minima, himmelblau, lattice, seeds, sphere};

/// The calls that test the best point for noise.
const RETESTS: usize = 2;

fn usual(variables: &[Variable]) -> Options {
    Options::new(10_000 * variables.len() as u64)
}

fn bits(x: &[f64]) -> Vec<u64> {
    x.iter().map(|x| x.to_bits()).collect()
}

/// A run for each seed, every other one in batches. Each is checked for what must always hold.
fn runs<E: Into<Evaluation>>(
    f: impl Fn(&[f64]) -> E,
    variables: &[Variable],
    options: Options,
) -> Vec<Outcome> {
    let is_pure = variables.iter().all(|v| matches!(v, Integer(..) | Choice(_) | Levels(_)));
    let run = |seed| {
        let options = options.clone().seed(seed).batch(if seed % 2 == 0 { 1 } else { 8 });
        let (mut seen, mut repeats) = (HashSet::new(), 0);
        let outcome = Search::over(variables, options).unwrap().run_evaluations(|x| {
            repeats += usize::from(is_pure && !seen.insert(bits(x)));
            assert!(repeats <= RETESTS, "{x:?} was paid for twice");
            f(x).into()
        });
        let outcome = outcome.unwrap();
        for minimum in outcome.minima.iter().chain(&outcome.local_minima) {
            let evaluation: Evaluation = f(&minimum.x).into();
            assert_eq!(evaluation.value(), minimum.value);
            assert!(evaluation.inequalities().iter().all(|&g| g <= 0.0), "{minimum:?}");
            assert!(minimum.found_at <= outcome.evaluations);
        }
        outcome
    };
    seeds().map(run).collect()
}

/// Every run with the usual budget finds just these minima, and warns of nothing.
#[track_caller]
fn assert_finds<E: Into<Evaluation>>(
    f: impl Fn(&[f64]) -> E,
    variables: &[Variable],
    expected: &[impl AsRef<[f64]>],
) {
    for outcome in runs(f, variables, usual(variables)) {
        assert_minima(&outcome, expected, 1e-4);
        assert_eq!(outcome.warnings, [], "{outcome:?}");
    }
}

/// The points of a small grid that pass a test.
fn those(low: i32, high: i32, dim: u32, passes: impl Fn(&[f64]) -> bool) -> Vec<Vec<f64>> {
    let values: Vec<f64> = (low..=high).map(f64::from).collect();
    lattice(&values, dim).into_iter().filter(|x| passes(x)).collect()
}

fn queens(x: &[f64]) -> f64 {
    let pairs = (0..x.len()).flat_map(|j| (0..j).map(move |i| (i, j)));
    pairs.filter(|&(i, j)| [0.0, (j - i) as f64].contains(&(x[i] - x[j]).abs())).count() as f64
}

fn half_and_half(x: &[f64]) -> f64 {
    (x[0] * x[0] - 4.0).powi(2) + (x[1] * x[1] - x[0] * x[0]).powi(2)
}

const HALVES: [Variable; 2] = [Integer(-6, 6), Real(-5.0, 5.0)];
const CORNERS: [[f64; 2]; 4] = [[2.0, 2.0], [2.0, -2.0], [-2.0, 2.0], [-2.0, -2.0]];

#[test]
fn a_small_space_is_gone_through_once() {
    let variables = [Integer(0, 3), Integer(0, 3)];
    for outcome in runs(|x| (x[0] + x[1] - 3.0).powi(2), &variables, usual(&variables)) {
        assert_minima(&outcome, &those(0, 3, 2, |x| x[0] + x[1] == 3.0), 0.0);
        assert_eq!((outcome.evaluations, outcome.status), (16 + RETESTS as u64, Status::Complete));
        assert_eq!(outcome.warnings, []);
    }
    let circle = those(-6, 6, 2, |x| sphere(x) == 25.0);
    assert_finds(|x| (sphere(x) - 25.0).powi(2), &[Integer(-6, 6), Integer(-6, 6)], &circle);
    assert_finds(queens, &vec![Integer(0, 5); 6], &those(0, 5, 6, |x| queens(x) == 0.0));
}

#[test]
fn random_tables_give_the_minima_of_brute_force() {
    for seed in 0..40 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let table: Vec<f64> = (0..125).map(|_| f64::from(rng.random_range(0..30))).collect();
        let value = |x: &[f64]| table[(x[0] + 5.0 * x[1] + 25.0 * x[2]) as usize];
        let is_feasible = |x: &[f64]| x[0] + x[2] <= 6.0;
        let f = |x: &[f64]| Evaluation::new(value(x)).with_inequalities(vec![x[0] + x[2] - 6.0]);
        let all = those(0, 4, 3, is_feasible);
        let least = all.iter().map(|x| value(x)).fold(f64::INFINITY, f64::min);
        let are_neighbours = |a: &[f64], b: &[f64]| {
            (a[0] - b[0]).abs() + (a[1] - b[1]).abs() + f64::from(a[2] != b[2]) == 1.0
        };
        let is_minimum =
            |x: &&Vec<f64>| all.iter().all(|y| !are_neighbours(x, y) || value(y) >= value(x));
        let (global, local): (Vec<_>, Vec<_>) =
            all.iter().filter(is_minimum).partition(|x| value(x) == least);
        let options = Options::new(125).seed(seed).batch(1 + seed as usize);
        let mut search = Search::over(&[Integer(0, 4), Integer(0, 4), Choice(5)], options).unwrap();
        let outcome = search.run_evaluations(f).unwrap();
        assert_minima(&outcome, &global, 0.0);
        let listed: HashSet<_> = outcome.local_minima.iter().map(|m| bits(&m.x)).collect();
        assert_eq!(listed, local.iter().map(|x| bits(x)).collect());
        assert!(outcome.minima.iter().all(|m| m.active.is_empty() == (m.x[0] + m.x[2] < 6.0)));
    }
}

#[test]
fn the_gear_train_has_its_four_designs() {
    let variables = vec![Integer(12, 60); 4];
    let miss = |x: &[f64]| (1.0 / 6.931 - x[0] * x[1] / (x[2] * x[3])).powi(2);
    let designs =
        [[16.0, 19.0], [19.0, 16.0]].map(|[a, b]| [[a, b, 43.0, 49.0], [a, b, 49.0, 43.0]]);
    for outcome in runs(miss, &variables, usual(&variables)) {
        assert_minima(&outcome, &designs.concat(), 0.0);
    }
}

#[test]
fn large_spaces_give_all_their_minima() {
    for outcome in runs(queens, &vec![Choice(8); 8], Options::new(80_000)) {
        assert_eq!((outcome.minima.len(), outcome.minima[0].value), (92, 0.0));
    }
    let wide = [Integer(-1_000_000_000, 1_000_000_000), Integer(0, 1 << 40)];
    let bowl = |x: &[f64]| (x[0].abs() - 123_456_789.0).abs() + (x[1] - 3e11).abs();
    assert_finds(bowl, &wide, &[[123_456_789.0, 3e11], [-123_456_789.0, 3e11]]);
    let alternating = |x: &[f64]| x.windows(2).filter(|pair| pair[0] == pair[1]).count() as f64;
    let stripes =
        [0, 1].map(|first| (first..first + 20).map(|i| f64::from(i % 2)).collect::<Vec<_>>());
    for outcome in runs(alternating, &vec![Choice(2); 20], Options::new(20_000)) {
        assert_minima(&outcome, &stripes, 0.0);
    }
}

#[test]
fn a_list_that_lacks_a_minimum_says_so() {
    for budget in [30, 300, 3_000, 10_000] {
        for outcome in runs(queens, &vec![Integer(0, 7); 8], Options::new(budget)) {
            assert!(outcome.minima.len() == 92 || outcome.warnings == [Warning::StillFinding]);
        }
    }
    for budget in [3, 30, 100, 300] {
        for outcome in runs(half_and_half, &HALVES, Options::new(budget)) {
            assert!(outcome.minima.len() == 4 || outcome.warnings == [Warning::StillFinding]);
            assert!(!outcome.minima.is_empty());
        }
    }
}

#[test]
fn values_are_equal_within_rounding_or_the_tolerance() {
    let variables = [Integer(0, 9), Integer(0, 9)];
    let line = those(0, 9, 2, |x| x[0] + 2.0 * x[1] == 9.0);
    assert_finds(|x| (0.1 * x[0] + 0.2 * x[1] - 0.9).abs(), &variables, &line);
    assert_finds(|x| 1e-30 * (0.1 * x[0] + 0.2 * x[1] - 0.9).powi(2), &variables, &line);
    let tilted = |x: &[f64]| (x[0] + 2.0 * x[1] - 9.0).abs() + 1e-10 * x[1];
    assert_finds(tilted, &variables, &[[9.0, 0.0]]);
    for outcome in runs(tilted, &variables, usual(&variables).tolerance(1e-6)) {
        assert_minima(&outcome, &line, 0.0);
    }
    let walled = |x: &[f64]| if x[0] + x[1] == 9.0 { x[0] } else { 1e30 };
    assert_finds(walled, &variables, &[[0.0, 9.0]]);
}

#[test]
fn a_huge_plateau_is_sampled_with_a_warning() {
    let options = Options::new(30_000).seed(1);
    let outcome =
        Search::over(&vec![Integer(0, 999); 3], options).unwrap().run(|x| x[0].max(500.0));
    assert_eq!(
        (outcome.minima.len(), &outcome.warnings[..]),
        (10_000, &[Warning::NotIsolated][..])
    );
    assert!(outcome.minima.iter().all(|minimum| minimum.value == 500.0));
}

#[test]
fn given_and_known_points_are_not_paid_for_again_in_any_order() {
    let variables = [Integer(0, 9), Levels(vec![0.5, 1.0, 4.0]), Choice(4)];
    let f = |x: &[f64]| (x[0] * x[1] - 4.0).abs() + f64::from(x[2] != 2.0);
    let (old, start) = ([4.0, 1.0, 2.0], [7.0, 0.5, 3.0]);
    let options = Options::new(1_000).seed(3).known(&old, 0.0).x0(&old).x0(&start).x0(&start);
    let mut search = Search::over(&variables, options).unwrap();
    let (mut out, mut asked) = (VecDeque::new(), Vec::new());
    while !search.is_done() {
        for (ticket, x) in std::iter::from_fn(|| search.ask_one()).take(3) {
            asked.push(bits(&x));
            out.push_back((ticket, x));
        }
        let (ticket, x) = out.swap_remove_back(out.len() / 2).unwrap();
        search.tell_one(ticket, f(&x)).unwrap();
    }
    assert_eq!(asked[0], bits(&start));
    assert_eq!((asked.len(), asked.iter().collect::<HashSet<_>>().len()), (119 + RETESTS, 119));
    assert!(!asked[..119].contains(&bits(&old)));
    assert_eq!(search.outcome().status, Status::Complete);
    assert_minima(&search.outcome(), &[old, [8.0, 0.5, 2.0], [1.0, 4.0, 2.0]], 0.0);
}

#[test]
fn known_points_that_disagree_show_noise() {
    let options = Options::new(1_000).known(&[1.0], 0.3).known(&[1.0], 0.4);
    let outcome = Search::over(&[Integer(0, 3)], options).unwrap().run(|x| x[0]);
    assert_eq!(outcome.warnings, [Warning::Noisy]);
}

#[test]
fn a_longer_run_and_a_restored_one_begin_like_a_shorter_one() {
    for variables in [[Integer(-60, 60), Integer(-50, 50)], HALVES] {
        let trace = |budget, restores: bool| {
            let mut search =
                Search::over(&variables, Options::new(budget).seed(5).batch(4)).unwrap();
            let mut points = Vec::new();
            while !search.is_done() {
                if restores && search.evaluations() % 100 == 0 {
                    search = Search::from_snapshot(&search.snapshot()).unwrap();
                }
                let asked: Vec<Vec<f64>> = search.ask().map(<[f64]>::to_vec).collect();
                search.tell(&asked.iter().map(|x| half_and_half(x)).collect::<Vec<_>>()).unwrap();
                points.extend(asked);
            }
            points
        };
        assert_eq!(trace(2_000, true), trace(3_000, false)[..2_000]);
    }
}

#[test]
fn constraints_hold_whatever_their_scale() {
    let variables = vec![Integer(0, 40); 4];
    let best = [[3.0, 3.0, 3.0, 4.0], [3.0, 3.0, 4.0, 3.0]];
    for scale in [1e-9, 1.0, 1e8] {
        let f = |x: &[f64]| {
            let sum: f64 = x.iter().map(|x| 0.1 * x).sum();
            let limits = vec![scale * (x[0] - 3.0), (x[1] - 3.5) / scale];
            Evaluation::new(sphere(x))
                .with_equalities(vec![scale * (sum - 1.3)])
                .with_inequalities(limits)
        };
        for outcome in runs(f, &variables, Options::new(5_000)) {
            assert_minima(&outcome, &best, 0.0);
            assert_eq!(outcome.minima[0].active, [0]);
        }
    }
    let odd = |x: &[f64]| Evaluation::new(x[0]).with_equalities(vec![2.0 * x[0] - 7.0]);
    for outcome in runs(odd, &[Integer(0, 9)], Options::new(100)) {
        let violation = outcome.violation.unwrap();
        assert_eq!((outcome.status, outcome.minima.len()), (Status::NoFeasiblePoint, 0));
        assert_eq!((violation.x, violation.is_equality, violation.amount), (vec![3.0], true, 1.0));
    }
}

#[test]
fn roots_are_true_zeros() {
    let roots = |variables: &[Variable], f: fn(&[f64]) -> Vec<f64>| {
        runs(|x| Evaluation::from_residuals(f(x)), variables, usual(variables).goal(Goal::Roots))
    };
    for outcome in roots(&[Integer(0, 9), Integer(0, 9)], |x| vec![0.1 * x[0] + 0.2 * x[1] - 0.9]) {
        assert_minima(&outcome, &those(0, 9, 2, |x| x[0] + 2.0 * x[1] == 9.0), 0.0);
    }
    for outcome in roots(&[Integer(1, 99), Integer(1, 99)], |x| vec![1e-20 * (x[0] / x[1] - PI)]) {
        assert_eq!((outcome.status, outcome.minima.len()), (Status::NoRoot, 0));
        assert_eq!(outcome.local_minima[0].x[0] / outcome.local_minima[0].x[1], 22.0 / 7.0);
    }
    for outcome in roots(&[Integer(-3, 3), Real(0.5, 3.0)], |x| vec![sphere(x) - 5.0]) {
        let root = |n: i32| [f64::from(n), f64::from(5 - n * n).sqrt()];
        assert_minima(&outcome, &[-2, -1, 0, 1, 2].map(root), 1e-9);
    }
    for outcome in roots(&HALVES, |x| vec![x[0] - 0.5, x[1]]) {
        assert_eq!((outcome.status, outcome.minima.len()), (Status::NoRoot, 0));
        assert_eq!(outcome.local_minima.len(), 2);
    }
}

#[test]
fn a_fit_chooses_its_exponent_and_has_errors_for_the_rest() {
    let data = |t: f64| 2.0 * t.powi(3) + 0.01 * (37.0 * t).sin();
    let times = || (1..=20).map(|i| f64::from(i) / 10.0);
    let f = |x: &[f64]| {
        Evaluation::from_residuals(times().map(|t| x[1] * t.powf(x[0]) - data(t)).collect())
    };
    for outcome in runs(f, &[Integer(0, 6), Real(0.0, 5.0)], Options::new(3_000).goal(Goal::Fits)) {
        assert_minima(&outcome, &[[3.0, 2.0]], 1e-2);
        let fit = &outcome.minima[0];
        let expected = (fit.value / 19.0 / times().map(|t| t.powi(6)).sum::<f64>()).sqrt();
        assert!(fit.is_plausible && outcome.local_minima.iter().all(|other| !other.is_plausible));
        assert_eq!(fit.standard_errors[0], 0.0);
        assert!((fit.standard_errors[1] / expected - 1.0).abs() < 1e-3);
    }
}

#[test]
fn mixed_minima_are_listed_once_each() {
    assert_finds(half_and_half, &HALVES, &CORNERS);
    let tie = |x: &[f64]| (x[0] - 2.5).powi(2) + (x[1] - x[0] / 10.0).powi(2);
    assert_finds(tie, &[Integer(0, 9), Real(0.0, 1.0)], &[[2.0, 0.2], [3.0, 0.3]]);
    assert_finds(|x| tie(x) + 1e-9 * x[0], &[Integer(0, 9), Real(0.0, 1.0)], &[[2.0, 0.2]]);
    let by_choice =
        |x: &[f64]| himmelblau(&[x[0], x[2]]) + [1.0, 0.0, f64::NAN, 0.0][x[1] as usize];
    let expected = [1.0, 3.0].map(|choice| MINIMA.map(|[a, b]| [a, choice, b])).concat();
    assert_finds(by_choice, &[Real(-6.0, 6.0), Choice(4), Real(-6.0, 6.0)], &expected);
    let wave = |x: &[f64]| (x[0] - 2.0).abs() - (x[0] * (x[1] - 1.0)).cos() + x[2].ln().powi(2);
    let variables = [Integer(1, 5), Periodic(0.0, TAU), Log(1e-6, 1e3)];
    assert_finds(wave, &variables, &[[2.0, 1.0, 1.0], [2.0, 1.0 + PI, 1.0]]);
}

#[test]
fn a_narrow_slanting_valley_is_followed_across_the_steps() {
    let target = [3.0, 11.0, 6.0, 1.0, 13.0, 0.7, -2.2];
    let valley = |x: &[f64]| {
        let wave = |k: usize, i: usize| (PI * (i as f64 + 0.5) * k as f64 / 7.0).cos();
        let along = |k: usize| (0..7).map(|i| wave(k, i) * (x[i] - target[i])).sum::<f64>();
        (0..7).map(|k| 1e4_f64.powf(k as f64 / 6.0) * along(k).powi(2)).sum::<f64>()
    };
    let variables = [vec![Integer(0, 15); 5], vec![Real(-5.0, 5.0); 2]].concat();
    for outcome in runs(valley, &variables, Options::new(30_000)) {
        assert_minima(&outcome, &[target], 1e-4);
    }
}

#[test]
fn a_real_variable_without_effect_is_a_continuum() {
    let f = |x: &[f64]| if x[0] == 0.0 { 1.0 } else { 2.0 + x[1] };
    for outcome in runs(f, &[Choice(3), Real(0.0, 1.0)], Options::new(5_000)) {
        assert!(outcome.warnings.contains(&Warning::NotIsolated), "{outcome:?}");
        assert!(outcome.minima.iter().all(|minimum| minimum.x[0] == 0.0));
    }
}

#[test]
fn steep_combinations_are_compared_to_their_last_digits() {
    let variables = [Integer(0, 5), Real(-1.0, 2.5)];
    for power in [1, 2] {
        let steep = |x: &[f64]| (100_f64.powf(x[0]) * (x[1].sin() - 0.3).abs()).powi(power);
        let root = 0.3_f64.asin();
        assert_finds(|x| steep(x) + 0.01 * x[0], &variables, &[[0.0, root]]);
        assert_finds(steep, &variables, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0].map(|n| [n, root]));
    }
}

#[test]
fn a_valley_that_slants_across_the_cells_hides_no_minimum() {
    let centres = [[3.0, 17.0, 8.0, 4.5], [15.0, 2.0, 12.0, 11.0], [9.0, 9.0, 19.0, 16.0]];
    let valley = |x: &[f64], centre: &[f64; 4]| {
        let d = [0, 1, 2, 3].map(|i| x[i] - centre[i]);
        0.02 * sphere(&d) + sphere(&[d[0] - 0.7 * d[1], d[1] + 0.6 * d[2], d[3] - d[0]])
    };
    let f = |x: &[f64]| centres.iter().map(|centre| valley(x, centre)).fold(f64::MAX, f64::min);
    let variables = [vec![Integer(0, 20); 3], vec![Real(0.0, 20.0)]].concat();
    for outcome in runs(f, &variables, usual(&variables)) {
        assert_minima(&outcome, &centres, 1e-4);
    }
}

#[test]
fn noise_is_noticed_and_averaged_with_no_real_variable() {
    for seed in seeds() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let variables = [Integer(-6, 6), Integer(-6, 6)];
        let mut search = Search::over(&variables, usual(&variables).seed(seed)).unwrap();
        let outcome = search.run(|x| 0.05 * half_and_half(x) + rng.random_range(-1.0..1.0));
        assert_minima(&outcome, &CORNERS, 0.0);
        assert_eq!(outcome.warnings, [Warning::Noisy]);
    }
}

#[test]
fn local_minima_are_sought_on_request() {
    let ripples = |x: &[f64]| x.iter().map(|x| 0.01 * x * x - (TAU * x / 8.0).cos()).sum::<f64>();
    for outcome in runs(ripples, &vec![Integer(-18, 18); 3], Options::new(20_000).local(true)) {
        assert_eq!((outcome.minima.len(), outcome.local_minima.len()), (1, 124));
    }
    let wells = |x: &[f64]| {
        (x[0] * x[0] - 4.0).powi(2) + 0.1 * x[0] + (x[1] * x[1] - 1.0).powi(2) + 0.1 * x[1]
    };
    for outcome in runs(wells, &HALVES, usual(&HALVES).local(true)) {
        assert_minima(&outcome, &[[-2.0, -1.01227]], 1e-4);
        let local: Vec<_> = outcome.local_minima.iter().map(|m| (m.x[0], m.x[1].round())).collect();
        assert_eq!(local, [(-2.0, 1.0), (2.0, -1.0), (2.0, 1.0)]);
        assert_eq!(outcome.warnings, []);
    }
}

#[test]
fn an_early_stop_loses_no_maximum() {
    for variables in [[Integer(-600, 600), Integer(-500, 500)], HALVES] {
        let options = usual(&variables).stop_early(true).maximize(true);
        for outcome in runs(|x| -half_and_half(x), &variables, options) {
            assert_minima(&outcome, &CORNERS, 1e-4);
            assert_eq!((outcome.status, &outcome.warnings[..]), (Status::StoppedEarly, &[][..]));
            assert!(outcome.minima.iter().map(|minimum| minimum.hits).sum::<u64>() > 4);
        }
    }
}

#[test]
fn a_mixed_search_builds_on_known_points() {
    let mut known = Options::new(1);
    Search::over(&HALVES, Options::new(3_000).seed(1)).unwrap().run(|x| {
        known = known.clone().known(x, half_and_half(x));
        half_and_half(x)
    });
    let outcome = Search::over(&HALVES, known.seed(2)).unwrap().run(half_and_half);
    assert_minima(&outcome, &CORNERS, 1e-4);
}

#[test]
fn a_pinned_point_must_be_feasible_and_a_root() {
    let outcome = |goal, evaluation: Evaluation| {
        let mut search =
            Search::over(&[Integer(2, 2), Choice(1)], Options::new(9).goal(goal)).unwrap();
        let outcome = search.run_evaluations(|_| evaluation.clone()).unwrap();
        (outcome.status, outcome.minima.len())
    };
    let limited = |g| Evaluation::new(1.0).with_inequalities(vec![g]);
    assert_eq!(outcome(Goal::Minima, limited(0.0)), (Status::SinglePoint, 1));
    assert_eq!(outcome(Goal::Minima, limited(1e-9)), (Status::NoFeasiblePoint, 0));
    let residual = |r| Evaluation::from_residuals(vec![r]);
    assert_eq!(outcome(Goal::Roots, residual(0.1 + 0.2 - 0.3)), (Status::SinglePoint, 1));
    assert_eq!(outcome(Goal::Roots, residual(1e-3)), (Status::NoRoot, 0));
}

#[test]
fn the_methods_for_comparison_refuse_by_name_what_they_lack() {
    let (paper, real) = (Options::new(100).method(Method::Paper), Real(0.0, 1.0));
    for (variable, options, name) in [
        (Integer(0, 3), paper.clone(), "`paper` doesn't support integer"),
        (Choice(3), paper.clone().method(Method::Restart), "`restart` doesn't support integer"),
        (Periodic(0.0, 1.0), paper.clone(), "periodic"),
        (real.clone(), paper.clone().goal(Goal::Roots), "roots"),
        (real.clone(), paper.clone().goal(Goal::Fits), "fits"),
        (real.clone(), paper.clone().local(true), "local"),
        (real.clone(), paper.clone().stop_early(true), "early"),
    ] {
        let message = Search::over(&[variable], options).unwrap_err().to_string();
        assert!(message.contains(name), "{message}");
    }
    let mut search = Search::over(&[real], paper).unwrap();
    let ended = search.run_evaluations(|x| Evaluation::new(x[0]).with_inequalities(vec![x[0]]));
    assert!(matches!(ended, Err(Error::Unsupported { what: "constraints", .. })));
}

#[test]
fn unusable_variables_are_refused_by_name() {
    for (variable, reason) in [
        (Log(0.0, 1.0), "above 0"),
        (Integer(3, 1), "low above high"),
        (Integer(i64::MIN, i64::MAX), "2^48"),
        (Choice(0), "nothing to choose"),
        (Levels(vec![1.0, 1.0]), "repeated"),
    ] {
        let message =
            Search::over(&[Choice(2), variable], Options::new(9)).unwrap_err().to_string();
        assert!(message.starts_with("variable 1") && message.contains(reason), "{message}");
    }
    assert!(Search::over(&[Integer(0, 3)], Options::new(9).x0(&[0.5])).is_err());
}

#[test]
fn the_pressure_vessel_has_its_one_design() {
    let variables = [Integer(1, 99), Integer(1, 99), Real(10.0, 200.0), Real(10.0, 200.0)];
    let vessel = |x: &[f64]| {
        let (shell, head, r, length) = (x[0] / 16.0, x[1] / 16.0, x[2], x[3]);
        let cost = 0.6224 * shell * r * length
            + 1.7781 * head * r * r
            + (3.1661 * length + 19.84 * r) * shell * shell;
        let volume = PI * r * r * (length + 4.0 / 3.0 * r);
        Evaluation::new(cost).with_inequalities(vec![
            0.0193 * r - shell,
            0.00954 * r - head,
            1_296_000.0 - volume,
        ])
    };
    for outcome in runs(vessel, &variables, usual(&variables)) {
        assert_minima(&outcome, &[[13.0, 7.0, 42.098446, 176.636596]], 1e-5);
        assert_eq!(outcome.minima[0].active, [0, 2]);
    }
}

#[test]
fn constraints_may_bind_either_kind_of_variable_or_both() {
    let variables = [Integer(-3, 3), Real(-3.0, 3.0), Real(-3.0, 3.0)];
    let on_sphere = |x: &[f64]| {
        Evaluation::new(x[1] * x[2] + 9.0 * (x[0] * x[0] - 1.0).powi(2))
            .with_equalities(vec![sphere(x) - 5.0])
    };
    let r = 2_f64.sqrt();
    assert_finds(
        on_sphere,
        &variables,
        &[[1.0, r, -r], [1.0, -r, r], [-1.0, r, -r], [-1.0, -r, r]],
    );
    let variables = [Integer(0, 9), Integer(0, 9), Real(0.0, 9.0)];
    let stocked = |x: &[f64]| {
        Evaluation::new((x[2] - 5.0).powi(2) + (x[1] - 2.5).abs())
            .with_inequalities(vec![x[2] - 4.0])
            .with_equalities(vec![0.1 * x[0] + 0.2 * x[1] - 0.9])
    };
    assert_finds(stocked, &variables, &[[5.0, 2.0, 4.0], [3.0, 3.0, 4.0]]);
    let short = |x: &[f64]| Evaluation::new(x[1]).with_inequalities(vec![7.0 - x[0] - x[1]]);
    for outcome in runs(short, &[Integer(0, 5), Real(0.0, 1.0)], Options::new(2_000)) {
        assert_eq!((outcome.status, outcome.minima.len()), (Status::NoFeasiblePoint, 0));
        assert!((outcome.violation.unwrap().amount - 1.0).abs() < 1e-6);
    }
}

#[test]
fn noisy_combinations_are_compared_by_their_means() {
    for seed in seeds() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut search = Search::over(&HALVES, usual(&HALVES).seed(seed)).unwrap();
        let outcome = search.run(|x| half_and_half(x) + rng.random_range(-0.2..0.2));
        assert_minima(&outcome, &CORNERS, 0.05);
        assert!(outcome.warnings.contains(&Warning::Noisy));
        assert!(outcome.minima.iter().all(|minimum| minimum.value.abs() <= 4.0 * minimum.error));
    }
}
