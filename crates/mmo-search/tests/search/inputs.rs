//! Bounds, budgets and starting points.

use mmo_search::{Options, Search};

use crate::common::*;

#[track_caller]
fn assert_refused(bounds: &[(f64, f64)], options: Options, words: &[&str]) {
    let message = Search::new(bounds, options).unwrap_err().to_string();
    assert!(words.iter().all(|word| message.contains(word)), "{message}");
}

#[test]
fn bad_bounds_are_refused_by_variable_and_reason() {
    let faults = [
        ((1.0, 0.0), "low above high"),
        ((f64::INFINITY, f64::INFINITY), "finite"),
        ((f64::NAN, 1.0), "finite"),
        ((-1.797e308, 1.797e308), "too far apart"),
    ];
    for (bounds, reason) in faults {
        assert_refused(&[(0.0, 1.0), bounds], Options::new(10), &["variable 1", reason]);
    }
    assert_refused(&[], Options::new(10), &["no bounds"]);
}

#[test]
fn bad_options_are_refused() {
    assert_refused(&BOX, Options::new(0), &["budget"]);
    assert_refused(&BOX, Options::new(10).batch(0), &["batch"]);
    assert_refused(&BOX, Options::new(10).tolerance(f64::NAN), &["tolerance"]);
    assert_refused(&BOX, Options::new(10).x0(&[0.0]), &["x0"]);
    assert_refused(&BOX, Options::new(10).x0(&[0.0, 7.0]), &["variable 1", "outside"]);
    assert_refused(
        &BOX,
        Options::new(10).variant(Some("no-such".into())),
        &["no-such", "no-screen"],
    );
}

#[test]
fn too_many_variables_are_refused_before_allocating() {
    let bounds = vec![(0.0, 1.0); 30_000];
    let heap = allocation_counter::measure(|| {
        assert_refused(&bounds, Options::new(10), &["30000", "1000"])
    });
    assert!(heap.bytes_max < 10_000);
}

#[test]
fn small_budgets_are_kept_to() {
    for budget in [1, 5, 20, 101] {
        for outcome in runs(himmelblau, &BOX, budget) {
            assert_eq!(outcome.evaluations, budget);
        }
    }
}

#[test]
fn the_starting_point_is_evaluated_as_given() {
    for budget in [1, 30] {
        let outcome =
            Search::new(&BOX, Options::new(budget).x0(&[3.0, 2.0])).unwrap().run(himmelblau);
        assert_eq!((&outcome.minima[0].x[..], outcome.minima[0].value), (&[3.0, 2.0][..], 0.0));
    }
}

#[test]
fn extreme_boxes_and_values_give_no_panic() {
    let boxes = [(0.0, 5e-324), (1.0, 1.0 + 4e-16), (-8e307, 8e307), (1e-300, 2e-300)];
    let functions: [fn(&[f64]) -> f64; 4] = [
        sphere,
        |x| x[0] - x[1],
        |x| f64::MAX.copysign(x[0]),
        |x| (x[0].to_bits() ^ x[1].to_bits()).reverse_bits() as f64,
    ];
    for bounds in boxes {
        for f in functions {
            assert!(
                runs(f, &[bounds; 2], 3_000).iter().all(|outcome| outcome.evaluations == 3_000)
            );
        }
    }
}
