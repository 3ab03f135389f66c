//! What an outcome says, to programs and to people.

use mmo_search::{Evaluation, Goal, Options, Outcome, Search, Variable, Warning, Wording};

fn wording(goal: Goal, maximize: bool) -> Wording {
    let labels = vec!["oak".to_owned(), "steel".to_owned()];
    Wording::new(goal, maximize, vec![("x".to_owned(), vec![]), ("m".to_owned(), labels)])
}

/// A search over the variables that `wording` names.
fn solve(evaluate: impl Fn(&[f64]) -> Evaluation) -> Outcome {
    let variables = [Variable::Real(0.0, 1.0 / 3.0), Variable::Choice(2)];
    let mut search = Search::over(&variables, Options::new(2_000).seed(1)).unwrap();
    while !search.is_done() {
        let evaluations = search.ask().map(&evaluate).collect();
        search.tell_evaluations(evaluations).unwrap();
    }
    search.outcome()
}

#[test]
fn a_warning_has_a_fixed_kind_and_serialises_as_its_message() {
    for (warning, kind) in [
        (Warning::StillFinding, "incomplete"),
        (Warning::NotIsolated, "not_isolated"),
        (Warning::Flat, "flat"),
        (Warning::Noisy, "noisy"),
        (Warning::Confounded, "confounded"),
        (Warning::WrongDerivatives, "wrong_derivatives"),
        (Warning::TooSteep, "too_steep"),
        (Warning::Unbounded, "unbounded"),
    ] {
        assert_eq!(warning.kind(), kind);
        let bytes = postcard::to_vec(&warning).unwrap();
        assert_eq!(postcard::from_bytes::<String>(&bytes).unwrap(), warning.to_string());
    }
}

#[test]
fn a_choice_is_never_on_a_bound() {
    assert_eq!(solve(|x| (x[1] - x[0]).into()).minima[0].on_bound, [0]);
}

#[test]
fn warnings_follow_the_goal() {
    let mut outcome = solve(|x| (x[1] - x[0]).into());
    outcome.warnings = vec![Warning::StillFinding, Warning::Unbounded];
    let says = |goal, maximize, expected: &[(&str, &str)]| {
        let said = wording(goal, maximize).warnings(&outcome);
        let matches = said.iter().zip(expected).all(|(a, b)| a.0 == b.0 && a.1.contains(b.1));
        assert!(matches && said.len() == expected.len(), "{said:?}");
    };
    says(Goal::Minima, false, &[("incomplete", "new minima"), ("unbounded", "falls")]);
    says(Goal::Minima, true, &[("incomplete", "new maxima"), ("unbounded", "rises")]);
    says(Goal::Roots, false, &[("incomplete", "new roots"), ("unbounded", "falls")]);
    let lack = ("no_standard_errors", "no standard errors");
    says(Goal::Fits, false, &[("incomplete", "new fits"), ("unbounded", "falls"), lack]);
}

#[test]
fn the_nearest_miss_has_names_labels_and_seven_digits() {
    let outcome = solve(|x| Evaluation::new(0.0).with_inequalities(vec![3.0 - x[0] - x[1]]));
    assert_eq!(
        wording(Goal::Minima, false).nearest_miss(&outcome, "g <= 0"),
        "; at the nearest miss, (x = 0.3333333, m = steel), `g <= 0` is missed by 1.666667"
    );
}
