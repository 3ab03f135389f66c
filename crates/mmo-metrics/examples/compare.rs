//! Scores a rough and a precise solver on five problems, and tests the difference.

use mmo_metrics::{Matching, Rule, signed_rank_test};

fn main() {
    let minima = [vec![-1.0], vec![1.0]];
    let score = |steepness: f64, miss: f64| {
        let mut matching = Matching::new(&minima, 0.0, &[(-2.0, 2.0)]);
        for x in [-1.0 - miss, 1.0 + miss] {
            matching.report(&[x], steepness * (x * x - 1.0).powi(2));
        }
        matching.scores(Rule::Robust).score()
    };
    let gains = [1.0, 2.0, 5.0, 10.0, 20.0]
        .map(|steepness| score(steepness, 1e-4) - score(steepness, 1e-2));
    println!("gains {gains:.2?}, p = {}", signed_rank_test(&gains));
}
