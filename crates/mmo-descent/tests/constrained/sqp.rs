use mmo_descent::{Details, FAILED, Incumbent, Solver, Sqp, State, Tangent};
use niching::distance;

use crate::problems::{Problem, designs, disc, g06, g11, spring, square};

const SQUARE: [(f64, f64); 2] = [(-2.0, 2.0); 2];

fn sum(x: &[f64]) -> f64 {
    x.iter().sum()
}

fn rosenbrock(x: &[f64]) -> f64 {
    square(&[10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]])
}

/// The ends of twenty descents, each of which must converge to this value.
#[track_caller]
fn ends(problem: &Problem, least: f64) -> Vec<Incumbent> {
    let mut ends = Vec::new();
    for seed in 0..20 {
        let (sqp, state, _) = problem.descend(seed);
        assert_eq!(state, State::Exhausted, "seed {seed}");
        let end = sqp.incumbent().unwrap();
        assert!((end.value - least).abs() <= 1e-11 * least.abs().max(1.0), "seed {seed}: {end:?}");
        ends.push(end.clone());
    }
    ends
}

fn tangent(problem: &Problem, least: f64) -> Tangent {
    ends(problem, least).remove(0).tangent.unwrap()
}

#[test]
fn the_designs_cost_no_more_than_with_slsqp() {
    // SciPy 1.17's evaluations for each descent that reaches the least value, from uniform starts.
    let slsqp = [26.0, 169.0, 226.0, 27.0, 57.0, 79.0, 82.0, 1188.0, 96.0, 163.0];
    let mut product = 1.0;
    for ((name, problem, least), slsqp) in designs().into_iter().zip(slsqp) {
        let (mut evaluations, mut hits) = (0, 0);
        for seed in 0..40 {
            let (sqp, state, cost) = problem.descend(seed);
            let Incumbent { value, details, .. } = sqp.incumbent().unwrap();
            assert_eq!(state, State::Exhausted, "{name}");
            assert!(details.inequalities.iter().all(|&g| g <= 0.0), "{name}");
            assert!(details.equalities.iter().all(|h| h.abs() < 1e-11), "{name}");
            evaluations += cost;
            hits += u32::from((value / least - 1.0).abs() < 1e-8);
        }
        let ratio = evaluations as f64 / f64::from(hits) / slsqp;
        assert!(ratio < 1.3, "{name}: {ratio}");
        product *= ratio;
    }
    assert!(product.powf(0.1) < 0.8);
}

#[test]
fn units_change_nothing() {
    for (name, problem, _) in designs() {
        let (plain, _, cost) = problem.descend(0);
        // Powers of two leave the rounding as it was.
        for factor in [2f64.powi(-300), 2f64.powi(300)] {
            let (scaled, _, scaled_cost) = problem.clone().scaled(factor).descend(0);
            assert!(distance(plain.centre(), scaled.centre()) < 1e-7, "{name}");
            assert!(cost.abs_diff(scaled_cost) <= cost / 4, "{name}: {cost}, {scaled_cost}");
        }
    }
    ends(&g06().scaled(1e9), -6961.81387558e9);
}

#[test]
fn ends_are_located_closely() {
    let valley = Problem::new(&SQUARE, rosenbrock).below(|x| vec![square(x) - 3.0]);
    let raised = disc().map(|_, value, _| *value += 1e3);
    let half = 0.5f64.sqrt();
    for (problem, least, place) in
        [(valley, 0.0, [1.0; 2]), (g11(), 0.75, [half, 0.5]), (raised, 999.5, [half; 2])]
    {
        for end in ends(&problem, least) {
            let x: Vec<f64> = problem.place(&end.x).into_iter().map(f64::abs).collect();
            assert!(distance(&x, &place) < 4e-7, "{x:?}");
        }
    }
}

#[test]
fn the_tangent_describes_the_end() {
    let end = ends(&disc(), -0.5).remove(0);
    let Tangent { active, multipliers, slopes, normals, directions } = end.tangent.unwrap();
    let outward: Vec<f64> = disc().place(&end.x).iter().map(|x| 8.0 * x).collect();
    assert_eq!(active, [0]);
    assert!(distance(&[multipliers[0], slopes[0]], &[0.5, 8.0]) < 1e-5);
    assert!(distance(&normals, &outward) < 1e-5);
    assert!((square(&directions) - 1.0).abs() < 1e-12);
    assert!((directions[0] - directions[1]).abs() < 1e-6);

    assert!((tangent(&g11(), 0.75).multipliers[0] - 1.0).abs() < 1e-6);
    assert_eq!(tangent(&g06(), -6961.81387558).directions, []);
    assert_eq!(tangent(&designs()[3].1, -1.0).directions, []);
    let weak = tangent(&Problem::new(&SQUARE, square).below(|x| vec![x[0] - 1.0, sum(x)]), 0.0);
    assert_eq!((weak.active, weak.directions.len()), (vec![1], 4));
}

#[test]
fn constraints_may_repeat_and_outnumber_the_variables() {
    let twice = tangent(&disc().below(|x| vec![3.7 * square(x) - 3.7]), -0.5);
    assert_eq!((twice.active, twice.directions.len()), (vec![0, 1], 2));
    let dependent = Problem::new(&[(-2.0, 2.0); 3], square).on(|x| {
        vec![x[0] + x[1] - 1.0, x[1] + x[2] - 1.0, 0.3 * (sum(x) + x[1]) - 0.6, x[0] - x[2]]
    });
    assert_eq!(tangent(&dependent, 2.0 / 3.0).directions.len(), 3);
}

#[test]
fn the_feasible_set_may_have_no_inside() {
    ends(&disc().below(|x| vec![0.7 - 0.7 * square(x)]), -0.5);
    ends(&Problem::new(&SQUARE, square).below(|x| vec![x[0] - 1.0, 1.0 - x[0]]), 1.0);
    ends(&Problem::new(&SQUARE, square).below(|x| vec![2.0 - x[0]]), 4.0);
}

#[test]
fn slopes_may_vanish() {
    for level in [0.0, 4.0] {
        let flat = Problem::new(&SQUARE, move |_| level).on(|x| vec![square(x) - 1.0]);
        ends(&flat.below(|x| vec![x[0]]), level);
    }
    ends(&disc().below(|_| vec![-1.0, 0.0]).on(|_| vec![0.0]), -0.5);
    let corner = Problem::new(&[(0.0, 2.0); 2], |x| square(&[x[0] - 1.0, x[1] - 1.0]));
    ends(&corner.on(|x| vec![x[0] * x[1]]), 1.0);

    let mut sqp = Sqp::new(&[0.5; 2], FAILED, &Details::default(), 0.1);
    Problem::new(&SQUARE, sum).on(|x| vec![square(x) - 2.0]).run(&mut sqp);
    assert!((sqp.incumbent().unwrap().value.abs() - 2.0).abs() < 1e-12);
}

#[test]
fn the_value_may_fail_outside_the_feasible_set() {
    ends(&disc().guarded(), -0.5);
    ends(&g06().guarded(), -6961.81387558);
}

#[test]
fn a_start_that_gives_nothing_is_stuck() {
    let void = spring().map(|_, value, details| (*value, *details) = (FAILED, Details::default()));
    let (sqp, state, evaluations) = void.descend(0);
    assert_eq!((sqp.incumbent(), state, evaluations), (None, State::Stuck, 1));
}

#[test]
fn an_infeasible_problem_ends_at_the_least_violation() {
    let discs = |x: &[f64]| [1.0, -1.0].map(|a| square(&[x[0] - a, x[1]]) - 0.25).to_vec();
    let problem = Problem::new(&SQUARE, sum).below(discs);
    for seed in 0..20 {
        let (sqp, state, _) = problem.descend(seed);
        assert_eq!((sqp.incumbent(), state), (None, State::Stuck));
        assert!(distance(sqp.centre(), &[0.5; 2]) < 0.01);
    }
}

#[test]
fn a_memory_of_steep_ground_does_not_end_it() {
    let steep = Problem::new(&[(-5.0, 5.0); 4], |x| (3.0 * x[0] * x[0]).exp() + square(&x[1..]));
    ends(&steep.on(|x| vec![sum(&x[1..]) - 3.0]), 4.0);
}

#[test]
fn kinks_and_rounded_outputs_are_approached_but_not_vouched_for() {
    let kink = Problem::new(&SQUARE, |x| 3.0 * (x[0] - 0.6).abs() - x[1]);
    let round = |v: f64| (v * 1e6).round() / 1e6;
    let rounded = disc().map(move |_, value, details| {
        (*value, details.inequalities[0]) = (round(*value), round(details.inequalities[0]));
    });
    for (problem, least) in [(kink.below(|x| vec![square(x) - 1.0]), -0.8), (rounded, -0.5)] {
        for seed in 0..20 {
            let (sqp, state, _) = problem.descend(seed);
            let error = (sqp.incumbent().unwrap().value - least).abs();
            assert!(error < if state == State::Stuck { 1e-3 } else { 1e-7 }, "{seed}: {error}");
        }
    }
}

#[test]
fn residuals_shorten_the_descent() {
    let plain = Problem::new(&SQUARE, rosenbrock).below(|x| vec![square(x) - 3.0]);
    let fit =
        plain.clone().map(|x, _, d| d.residuals = vec![10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]]);
    let given = fit.clone().map(|x, _, d| d.derivatives = vec![-80.0 * x[0], 40.0, -4.0, 0.0]);
    let cost = |problem: &Problem| (0..20).map(|seed| problem.descend(seed).2).sum::<usize>();
    for problem in [fit, given] {
        ends(&problem, 0.0);
        assert!(cost(&problem) < cost(&plain));
    }
}
