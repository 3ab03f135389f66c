//! A quick slice of the measurement.

use trust::Grade;
use trust::report::Run;

const SEEDS: u64 = 150;

/// At the tolerated rates of 0.5% and 3%, more than these would turn up in one slice of 25.
const MOST_WRONG_SILENTLY: usize = 2;
const MOST_WRONG_AND_WARNED: usize = 8;

#[test]
fn few_lists_are_wrong() {
    let runs = Run::each(0..SEEDS);
    for (grade, most) in [
        (Grade::WrongSilently, MOST_WRONG_SILENTLY),
        (Grade::WrongAndWarned, MOST_WRONG_AND_WARNED),
    ] {
        let wrong = runs.iter().filter(|run| run.verdict.grade() == grade);
        let lines: Vec<String> = wrong.map(Run::to_string).collect();
        assert!(lines.len() <= most, "{} are {grade}:\n{}", lines.len(), lines.join("\n"));
    }
}
