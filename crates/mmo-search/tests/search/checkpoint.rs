//! The journal of evaluations.

use std::fs::{self, File};
use std::path::Path;

use mmo_search::{Checkpoint, Error, Options, Outcome, Search};

use crate::common::*;

fn open(
    path: &Path,
    problem: &str,
    bounds: &[(f64, f64)],
    options: Options,
) -> Result<(Checkpoint, Search), Error> {
    let file = File::options().read(true).append(true).create(true).open(path)?;
    Checkpoint::resume(file, problem, bounds, options, |_, _| false)
}

/// Runs on from the file, and gives the outcome and the calls made. Batches finish back to front.
fn resume(path: &Path, options: Options) -> (Outcome, u64) {
    let (mut checkpoint, mut search) = open(path, "himmelblau", &BOX, options).unwrap();
    let mut calls = 0;
    while !search.is_done() {
        let evaluate = |x: &[f64]| {
            checkpoint.take(x).unwrap_or_else(|| {
                calls += 1;
                checkpoint.record(x, himmelblau(x)).unwrap();
                himmelblau(x)
            })
        };
        let mut values: Vec<f64> = search.ask().rev().map(evaluate).collect();
        values.reverse();
        search.tell(&values).unwrap();
    }
    (search.outcome(), calls)
}

#[test]
fn a_file_cut_anywhere_resumes_as_an_unbroken_run() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path().join("run.ckpt"), Options::new(600).seed(3).batch(4));
    let (unbroken, _) = resume(&path, options.clone());
    let whole = fs::read_to_string(&path).unwrap();
    for length in (whole.find('\n').unwrap()..whole.len()).step_by(331) {
        fs::write(&path, &whole[..length]).unwrap();
        let kept = whole[..=length].matches('\n').count() as u64 - 1;
        assert_eq!(resume(&path, Options::new(600)), (unbroken.clone(), 600 - kept));
        assert!(fs::read_to_string(&path).unwrap().starts_with(&whole[..length]));
        assert_eq!(resume(&path, options.clone()), (unbroken.clone(), 0));
    }
}

#[test]
fn a_larger_budget_goes_on_and_a_smaller_one_loses_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) =
        (folder.path().join("run.ckpt"), |budget| Options::new(budget).seed(3).batch(4));
    resume(&path, options(301));
    let unbroken = Search::new(&BOX, options(2_000)).unwrap().run(himmelblau);
    assert_eq!(resume(&path, options(2_000)), (unbroken.clone(), 1_699));
    assert_eq!(resume(&path, options(100)), (unbroken, 0));
}

#[test]
fn a_foreign_file_is_refused_and_left_alone() {
    let folder = tempfile::tempdir().unwrap();
    let (path, options) = (folder.path().join("run.ckpt"), || Options::new(50).seed(3));
    let assert_refused = |problem, bounds: &[(f64, f64)], options, reason| {
        let before = fs::read(&path).unwrap();
        let message = open(&path, problem, bounds, options).unwrap_err().to_string();
        assert!(message.contains(reason), "{message}");
        assert_eq!(fs::read(&path).unwrap(), before);
    };
    resume(&path, options());
    assert_refused("other", &BOX, options(), "different problem");
    assert_refused("himmelblau", &[(-6.0, 7.0); 2], options(), "different problem");
    assert_refused("himmelblau", &BOX, options().maximize(true), "different problem");
    assert_refused("himmelblau", &BOX, options().seed(4), "seed 3");
    let in_use = open(&path, "himmelblau", &BOX, options()).unwrap();
    assert_refused("himmelblau", &BOX, options(), "in use");
    drop(in_use);
    for (text, reason) in [
        ("x,y\n1,2\n", "isn't"),
        ("allmin-checkpoint 3\tnew\n", "format 3"),
        ("allmin-checkpoint 1\tmi", "cut off"),
    ] {
        fs::write(&path, text).unwrap();
        assert_refused("himmelblau", &BOX, options(), reason);
    }
}

/// Another method stands in for a later release, which asks for other points.
#[test]
fn a_changed_search_uses_every_evaluation() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.ckpt");
    let (old, _) = resume(&path, Options::new(4_000).seed(3).method(mmo_search::Method::Restart));
    assert_minima(&old, &MINIMA, 1e-5);

    let (at_once, calls) = resume(&path, Options::new(4_000));
    assert_eq!((calls, at_once.evaluations, &at_once.minima[0].x), (0, 4_000, &old.minima[0].x));
    assert_minima(&at_once, &MINIMA, 1e-5);

    let (later, calls) = resume(&path, Options::new(6_000));
    assert_minima(&later, &MINIMA, 1e-5);
    assert_eq!(calls, 2_000);
    assert_eq!(resume(&path, Options::new(6_000)), (later, 0));
}

/// A child that is forked gets the same open file, as a duplicate does.
#[test]
fn the_lock_ends_with_the_run_though_the_file_stays_open() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.ckpt");
    let file = File::options().read(true).append(true).create(true).open(&path).unwrap();
    let _childs = file.try_clone().unwrap();
    drop(Checkpoint::resume(file, "himmelblau", &BOX, Options::new(9), |_, _| false).unwrap());
    assert_eq!(resume(&path, Options::new(9)).1, 9);
}
