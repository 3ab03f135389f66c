//! A quick slice of each measurement.

use std::fmt::Display;

use trust::Grade;
use trust::report::{CaseRun, Run};

const SEEDS: u64 = 150;

/// At the tolerated rates of 0.5% and 3%, more than these would turn up in one slice of 25.
const MOST_WRONG: [usize; 2] = [2, 8];

/// Each of the features' families twice, but the fits once, as they are slow.
const FEATURE_SEEDS: u64 = 40;

/// At the measured rates of about 3% each, more than these would turn up in one slice of 30.
const MOST_WRONG_FEATURES: [usize; 2] = [3, 3];

/// The limits are on lists that are wrong with no warning, and with one.
fn assert_few_wrong<R: Display>(runs: &[R], grade_of: fn(&R) -> Grade, limits: [usize; 2]) {
    for (grade, most) in [Grade::WrongSilently, Grade::WrongAndWarned].into_iter().zip(limits) {
        let wrong = runs.iter().filter(|run| grade_of(run) == grade);
        let lines: Vec<String> = wrong.map(R::to_string).collect();
        assert!(lines.len() <= most, "{} are {grade}:\n{}", lines.len(), lines.join("\n"));
    }
}

#[test]
fn few_lists_are_wrong() {
    assert_few_wrong(&Run::each(0..SEEDS), |run| run.verdict.grade(), MOST_WRONG);
}

#[test]
fn few_lists_of_the_features_are_wrong() {
    let runs = CaseRun::each(0..FEATURE_SEEDS);
    assert_few_wrong(&runs, |run| run.verdict.grade(), MOST_WRONG_FEATURES);
}
