use mmo_descent::{Details, Relaxation, State};

use crate::common::*;

fn solve(start: &[f64], f: impl Fn(&[f64]) -> f64) -> End {
    let axes = vec![(0, Some(15)), (1, Some(15)), (2, None)];
    descend(Relaxation::new(start, axes), 50, |x| (f(x), Details::default()))
}

#[test]
fn it_crosses_the_cells_to_a_bowls_minimum_in_two_rounds() {
    for seed in 0..6 {
        let end = solve(&random_start(3, seed), bowl);
        end.assert_at(&[BEST; 3], 1e-8);
        assert!(end.state == State::Exhausted && end.evaluations <= 20, "{end:?}");
    }
}

#[test]
fn it_is_stuck_on_a_hill() {
    assert_eq!(solve(&[0.5; 3], |x| -bowl(x)).state, State::Stuck);
}
