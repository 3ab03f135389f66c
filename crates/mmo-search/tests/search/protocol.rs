//! Ask and tell, seeds and snapshots.

use std::panic::{AssertUnwindSafe, catch_unwind};

use mmo_search::{Error, Method, Options, Search};

use crate::common::*;

fn calls(options: Options, f: impl Fn(&[f64]) -> f64) -> (Vec<Vec<f64>>, u64) {
    let mut calls = Vec::new();
    let outcome = Search::new(&BOX, options).unwrap().run(|x| {
        calls.push(x.to_vec());
        f(x)
    });
    (calls, outcome.seed)
}

#[test]
fn the_seed_fixes_the_calls_and_a_drawn_one_is_reported() {
    let seeded = |seed: u64| calls(Options::new(3_000).seed(seed), himmelblau);
    assert!(seeded(0) == seeded(0) && seeded(0).0 != seeded(1).0);
    let drawn = calls(Options::new(3_000), himmelblau);
    assert!(drawn == seeded(drawn.1));
}

#[test]
fn a_longer_run_begins_like_a_shorter_one() {
    let [short, long] =
        [1_001, 3_000].map(|budget| calls(Options::new(budget).seed(1).batch(8), himmelblau).0);
    assert!(long.starts_with(&short));
}

#[test]
fn maximizing_mirrors_minimizing() {
    let options = Options::new(3_000).seed(1);
    assert!(
        calls(options.clone().maximize(true), |p| -himmelblau(p)) == calls(options, himmelblau)
    );
}

#[test]
fn misuse_fails_at_once_and_changes_nothing() {
    let mut search = Search::new(&BOX, Options::new(100).seed(1).batch(4)).unwrap();
    let fresh = search.snapshot();
    assert!(matches!(search.tell(&[1.0; 4]), Err(Error::NothingAsked)));
    assert_eq!(search.snapshot(), fresh);

    let points: Vec<Vec<f64>> = search.ask().map(<[f64]>::to_vec).collect();
    let asked = search.snapshot();
    assert!(search.ask().eq(&points));
    assert!(matches!(search.tell(&[1.0; 3]), Err(Error::Length { expected: 4, got: 3, .. })));
    assert_eq!(search.snapshot(), asked);

    search.tell(&[1.0, 2.0, 3.0, 4.0]).unwrap();
    let told = search.snapshot();
    assert!(matches!(search.tell(&[1.0; 4]), Err(Error::NothingAsked)));
    assert_eq!(search.snapshot(), told);

    search.run(himmelblau);
    assert_eq!(search.ask().len(), 0);
}

#[test]
fn a_minimum_once_found_is_in_every_later_outcome() {
    for seed in seeds() {
        let mut search = Search::new(&BOX, Options::new(20_000).seed(seed)).unwrap();
        let mut most = 0;
        while !search.is_done() {
            let values: Vec<f64> = search.ask().map(himmelblau).collect();
            search.tell(&values).unwrap();
            let found = search.outcome().minima.iter().filter(|m| m.value < 1e-12).count();
            assert!(found >= most, "seed {seed}, after {} evaluations", search.evaluations());
            most = found;
        }
        assert_eq!(most, 4);
    }
}

#[test]
fn any_batch_is_filled() {
    for batch in [3, 32, 1_000] {
        let mut search = Search::new(&BOX, Options::new(60_000).seed(1).batch(batch)).unwrap();
        while !search.is_done() {
            let values: Vec<f64> = search.ask().map(himmelblau).collect();
            assert_eq!(values.len(), batch.min(60_000 - search.evaluations() as usize));
            search.tell(&values).unwrap();
        }
        assert_minima(&search.outcome(), &MINIMA, 1e-5);
    }
}

#[test]
fn a_restored_search_goes_on_exactly() {
    let f = |x: &[f64]| x.iter().map(|x| (x * x - 4.0).powi(2) + (9.0 * x).cos()).sum();
    for method in [Method::Allmin, Method::Paper, Method::Restart] {
        let mut search =
            Search::new(&[(-6.0, 6.0); 3], Options::new(12_000).seed(1).batch(7).method(method))
                .unwrap();
        let unbroken = search.clone().run(f);
        while !search.is_done() {
            let values: Vec<f64> = search.ask().map(f).collect();
            search = Search::from_snapshot(&search.snapshot()).unwrap();
            search.tell(&values).unwrap();
        }
        assert_eq!(search.outcome(), unbroken);
    }
}

#[test]
fn a_damaged_snapshot_is_refused() {
    let mut bytes = Search::new(&BOX, Options::new(100)).unwrap().snapshot();
    assert!((0..bytes.len()).all(|length| Search::from_snapshot(&bytes[..length]).is_err()));
    bytes[60] ^= 1;
    assert!(Search::from_snapshot(&bytes).is_err());
}

#[test]
fn whole_steps_at_once_come_to_the_same_as_single_points() {
    for (seed, budget) in seeds().zip([1, 37, 2_500, 9_001].into_iter().cycle()) {
        let search = || Search::new(&[(-4.0, 6.0); 3], Options::new(budget).seed(seed)).unwrap();
        let (mut single, mut together) = (Vec::new(), Vec::new());
        let expected = search().run_evaluations(|x| {
            single.extend_from_slice(x);
            rastrigin(x).into()
        });
        let outcome = search().run_vectorized(|points, values| {
            together.push(points.to_vec());
            points.chunks(3).zip(values).for_each(|(x, value)| *value = rastrigin(x));
        });
        assert!(together.concat() == single && outcome == expected.unwrap());
        assert!(budget < 100 || together.len() < budget as usize / 2);
    }
}

#[test]
fn a_search_goes_on_unchanged_after_a_panic_in_the_function() {
    let search = || Search::new(&BOX, Options::new(2_000).seed(1)).unwrap();
    for fatal in [0, 7, 500] {
        let (mut interrupted, mut calls) = (search(), 0..);
        let fragile = |x: &[f64]| if calls.next() == Some(fatal) { panic!() } else { rastrigin(x) };
        assert!(catch_unwind(AssertUnwindSafe(|| interrupted.run(fragile))).is_err());
        assert_eq!(interrupted.run(rastrigin), search().run(rastrigin));
    }
}
