use mmo_descent::{Details, Lbfgs, State};

use crate::common::*;

#[track_caller]
fn solve(start: &[f64], budget: usize, f: impl Fn(&[f64]) -> (f64, Vec<f64>)) -> End {
    descend(Lbfgs::new(start, 0.1), budget, |x| {
        let (value, derivatives) = f(x);
        (value, Details { derivatives, ..Details::default() })
    })
}

fn valley(x: &[f64], scale: f64) -> (f64, Vec<f64>) {
    let (r, jacobian) = (rosenbrock_residuals(x), rosenbrock_jacobian(x));
    let slope = |i: usize| 2.0 * scale * (r[0] * jacobian[i] + r[1] * jacobian[2 + i]);
    (scale * rosenbrock(x), vec![slope(0), slope(1)])
}

#[test]
fn it_follows_rosenbrocks_valley() {
    solve(&ROSENBROCK_START, 100, |x| valley(x, 1.0)).assert_at(&[BEST; 2], 1e-12);
}

#[test]
fn it_solves_a_quadratic_of_more_variables_than_it_remembers_steps() {
    let f = |x: &[f64]| {
        let sums = running_sums(x);
        (1.0 + bowl(x), (0..x.len()).map(|i| 2.0 * sums[i..].iter().sum::<f64>()).collect())
    };
    for seed in 0..3 {
        solve(&random_start(50, seed), 500, f).assert_at(&[BEST; 50], 1e-6);
    }
}

#[test]
fn it_slides_along_a_face() {
    let f = |x: &[f64]| {
        let off = x[1] - 0.5 * x[0];
        (beyond_a_face(x), vec![2.0 * (x[0] - 1.5) - off, 2.0 * off])
    };
    let end = solve(&[0.2, 0.9], 50, f);
    end.assert_at(&ON_FACE, 1e-7);
    assert_eq!(end.x[0], 1.0);
}

#[test]
fn the_unit_of_the_value_changes_nothing() {
    let scaled = |power| solve(&ROSENBROCK_START, 100, |x| valley(x, 2f64.powi(power)));
    assert_eq!([scaled(-80), scaled(80)], [scaled(0), scaled(0)]);
}

#[test]
fn it_gives_up_at_its_start_on_a_gradient_that_is_wrong() {
    for gradient in [vec![-1.0, -1.0], vec![f64::NAN, 1.0], vec![]] {
        let end = solve(&[0.5, 0.5], 20, |x| (x[0] + x[1], gradient.clone()));
        assert_eq!((end.state, end.x), (State::Stuck, vec![0.5, 0.5]));
    }
}
