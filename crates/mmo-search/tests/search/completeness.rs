//! The warning that more minima may exist, hits, and stopping early.

use mmo_search::{Options, Status, Warning};

use crate::common::*;

#[test]
fn an_easy_function_stops_early_with_every_minimum() {
    for outcome in seeded(himmelblau, &BOX, usual(&BOX).stop_early(true)) {
        assert_minima(&outcome, &MINIMA, 1e-5);
        assert_eq!((outcome.status, &outcome.warnings[..]), (Status::StoppedEarly, &[][..]));
        assert!(
            outcome.evaluations < 5_000 && outcome.minima.iter().all(|minimum| minimum.hits >= 3)
        );
    }
}

#[test]
fn a_search_that_keeps_ending_somewhere_new_does_not_stop() {
    for outcome in seeded(rastrigin, &[(-5.12, 5.12); 6], Options::new(20_000).stop_early(true)) {
        assert_eq!(outcome.status, Status::BudgetUsed);
    }
}

#[test]
fn the_warning_covers_local_minima_once_they_are_sought() {
    for outcome in seeded(rastrigin, &[(-5.12, 5.12); 3], Options::new(10_000).local(true)) {
        assert!(outcome.local_minima.len() < 1_330);
        assert_eq!(outcome.warnings, [Warning::StillFinding]);
    }
}

#[test]
fn a_larger_basin_has_more_hits() {
    let f = |x: &[f64]| (x[0] - 0.4).powi(2).min(100.0 * (x[0] - 0.95).powi(2));
    for mut outcome in seeded(f, &[(0.0, 1.0)], Options::new(5_000)) {
        outcome.minima.sort_by(|a, b| a.x[0].total_cmp(&b.x[0]));
        assert!(outcome.minima[0].hits > outcome.minima[1].hits, "{outcome:?}");
    }
}
