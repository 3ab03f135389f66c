use mmo_descent::{Details, State, Vertex};

use crate::common::*;

fn solve(start: &[f64], f: impl Fn(&[f64]) -> f64) -> End {
    descend(Vertex::new(start, f(start), 0.05), 150 * start.len(), |x| (f(x), Details::default()))
}

#[test]
fn it_reaches_a_lopsided_vertex_to_the_last_digits() {
    let f = |x: &[f64]| x.iter().map(|x| (5.0 * (x - BEST)).max(BEST - x)).sum();
    for seed in 0..6 {
        let end = solve(&random_start(4, seed), f);
        end.assert_at(&[BEST; 4], 1e-15);
        assert_eq!(end.state, State::Exhausted);
    }
}

#[test]
fn it_does_not_take_a_slanting_ridge_for_a_minimum() {
    let f = |x: &[f64]| 3.0 * (x[0] - x[1]).abs() + (x[0] + x[1] - 2.0 * BEST).abs();
    assert_eq!(solve(&[0.2, 0.3], f).state, State::Stuck);
}
