use mmo_descent::{Aim, Details, Marquardt, State};

use crate::common::*;

#[track_caller]
fn solve(start: &[f64], aim: Aim, budget: usize, f: impl Fn(&[f64]) -> (f64, Details)) -> End {
    descend(Marquardt::new(start, &Details::default(), 0.1, aim), budget, f)
}

fn valley(x: &[f64]) -> (f64, Details) {
    with_residuals(rosenbrock_residuals(x))
}

fn is_root(end: &End) -> bool {
    matches!(end.state, State::Root { .. })
}

#[test]
fn it_finds_rosenbrocks_root_and_sooner_with_a_jacobian() {
    for aim in [Aim::AnyRoot, Aim::NearestRoot] {
        let plain = solve(&ROSENBROCK_START, aim, 150, valley);
        let given = solve(&ROSENBROCK_START, aim, plain.evaluations - 1, |x| {
            let (value, details) = valley(x);
            (value, Details { derivatives: rosenbrock_jacobian(x), ..details })
        });
        for end in [plain, given] {
            end.assert_at(&[BEST; 2], 1e-11);
            assert!(is_root(&end), "{end:?}");
        }
    }
}

#[test]
fn a_line_is_fitted_as_by_the_normal_equations() {
    // The means are 1.5 and 1, and the slope is 1.5 / 5.
    let data = [(0.0, 0.6), (1.0, 0.7), (2.0, 1.3), (3.0, 1.4)];
    let f = |x: &[f64]| with_residuals(data.iter().map(|(t, y)| x[0] + x[1] * t - y).collect());
    for seed in 0..5 {
        let end = solve(&random_start(2, seed), Aim::Fit, 40, f);
        end.assert_at(&[0.55, 0.3], 1e-7);
        assert!(!is_root(&end), "{end:?}");
    }
}

#[test]
fn it_slides_along_a_face() {
    let f = |x: &[f64]| with_residuals(vec![x[0] - 1.5, x[1] - 0.5 * x[0]]);
    let end = solve(&[0.2, 0.9], Aim::Fit, 40, f);
    end.assert_at(&ON_FACE, 1e-7);
    assert_eq!(end.x[0], 1.0);
}

#[test]
fn a_near_miss_is_no_root() {
    let f = |x: &[f64]| with_residuals(vec![(x[0] - BEST).powi(2) + 1e-6, x[1] - BEST]);
    let end = solve(&[0.2, 0.4], Aim::NearestRoot, 500, f);
    end.assert_at(&[BEST; 2], 1e-4);
    assert!(!is_root(&end), "{end:?}");
}

#[test]
fn the_way_to_any_root_is_free_of_the_unit_of_each_equation() {
    let scaled = |power: i32| {
        solve(&ROSENBROCK_START, Aim::AnyRoot, 150, |x| {
            let r = rosenbrock_residuals(x);
            with_residuals(vec![2f64.powi(power) * r[0], r[1]])
        })
    };
    for end in [scaled(-40), scaled(40)] {
        end.assert_at(&[BEST; 2], 1e-11);
        assert!(is_root(&end) && end.evaluations == scaled(0).evaluations, "{end:?}");
    }
}

#[test]
fn it_ends_at_once_where_the_residuals_fail() {
    let end = solve(&[0.5], Aim::Fit, 1, |_| with_residuals(vec![f64::NAN]));
    assert_eq!(end.state, State::Stuck);
}
