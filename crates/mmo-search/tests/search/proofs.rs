//! Formulas: their derivatives, and proofs of their lists.

use mmo_search::{
    Dispatcher, Error, Formulas, Goal, Options, Outcome, Search, Setup, Status, Variable, Warning,
};

use crate::common::{BOX, MINIMA, assert_minima, evaluated};

const HIMMELBLAU: &str = "(x^2 + y - 11)^2 + (x + y^2 - 7)^2";

fn formulas(objective: &[&str], constraints: &[&str]) -> Formulas {
    Formulas::parse(&["x", "y"], objective, constraints).unwrap()
}

fn runs(formulas: &Formulas, options: Options) -> Vec<Outcome> {
    evaluated(|x| formulas.evaluate(x), &BOX, options.formulas(formulas.clone()))
}

fn proofs(formulas: &Formulas, options: Options) -> Vec<Outcome> {
    runs(formulas, options.prove(true))
}

fn holds(sides: &[(f64, f64)], x: &[f64]) -> bool {
    sides.iter().zip(x).all(|((low, high), x)| (low..=high).contains(&x))
}

#[track_caller]
fn assert_proved(outcome: &Outcome, expected: &[[f64; 2]]) {
    assert_minima(outcome, expected, 1e-6);
    assert_eq!((outcome.status, &outcome.warnings[..]), (Status::Proved, &[][..]));
    let proof = outcome.proof.as_ref().unwrap();
    assert!(proof.is_complete && proof.undecided.is_empty() && proof.boxes.len() == expected.len());
    assert!(
        outcome
            .minima
            .iter()
            .zip(&proof.boxes)
            .all(|(it, sides)| holds(sides.as_ref().unwrap(), &it.x))
    );
}

#[test]
fn a_complete_proof_ends_the_run_whatever_the_budget() {
    for budget in [1, 3, 50, 20_000] {
        for outcome in proofs(&formulas(&[HIMMELBLAU], &[]), Options::new(budget)) {
            assert_proved(&outcome, &MINIMA);
            assert!(outcome.evaluations <= budget.min(300));
        }
    }
}

#[test]
fn what_the_search_missed_is_listed_and_what_it_took_for_best_is_local() {
    let needle = formulas(&["2*exp(-1e12*((x - 0.7)^2 + (y + 0.3)^2)) - x^2 - y^2"], &[]);
    for outcome in proofs(&needle, Options::new(5_000).maximize(true)) {
        assert_proved(&outcome, &[[0.7, -0.3]]);
        assert!(outcome.local_minima[0].x.iter().all(|x| x.abs() < 1e-6));
    }
}

#[test]
fn the_tolerance_and_slack_constraints_decide_what_is_global() {
    let tilted = formulas(&["(x^2 - 1)^2 + 1e-11*x + y^2"], &["x + y <= 4"]);
    for (tolerance, expected) in
        [(None, &[[-1.0, 0.0]][..]), (Some(1e-9), &[[-1.0, 0.0], [1.0, 0.0]])]
    {
        proofs(&tilted, Options::new(5_000).tolerance(tolerance))
            .iter()
            .for_each(|it| assert_proved(it, expected));
    }
}

#[test]
fn a_near_miss_is_refuted() {
    for outcome in
        proofs(&formulas(&["x^2 + 1e-40 = 0", "y = 1"], &[]), Options::new(5_000).goal(Goal::Roots))
    {
        assert_eq!((outcome.status, outcome.minima.len()), (Status::NoRoot, 0));
        assert!(outcome.proof.unwrap().is_complete);
    }
}

#[test]
fn where_the_proof_gives_up_the_search_goes_on_and_claims_no_more_than_is_proved() {
    let options = Options::new(5_000).proof_budget(1);
    for outcome in
        proofs(&formulas(&["x^2 + y = 11", "x + y^2 = 7"], &[]), options.clone().goal(Goal::Roots))
    {
        assert_minima(&outcome, &MINIMA, 1e-6);
        assert_eq!((outcome.evaluations, &outcome.warnings[..]), (5_000, &[Warning::Unproved][..]));
        assert!(outcome.proof.unwrap().boxes.iter().all(Option::is_some));
    }
    for outcome in proofs(&formulas(&["sin(3*x)*cos(2*y) + sin(x + y)/2 + x*y/90"], &[]), options) {
        let proof = outcome.proof.unwrap();
        assert!(
            proof.boxes == [None]
                && proof.undecided.iter().any(|it| holds(it, &outcome.minima[0].x))
        );
    }
}

#[test]
fn a_proof_survives_snapshots_single_points_and_a_resume() {
    let formulas = formulas(&[HIMMELBLAU], &[]);
    let options = Options::new(5_000).seed(1).formulas(formulas.clone()).prove(true);
    let mut search = Search::new(&BOX, options.clone()).unwrap();
    while !search.is_done() {
        while search.advance_proof() {
            search = Search::restore(&search.snapshot()).unwrap();
        }
        let out: Vec<_> = std::iter::from_fn(|| search.ask_one()).take(3).collect();
        out.into_iter()
            .rev()
            .for_each(|(ticket, x)| search.tell_one(ticket, formulas.evaluate(&x)).unwrap());
    }
    assert_proved(&search.outcome(), &MINIMA);

    let file = tempfile::NamedTempFile::new().unwrap();
    let run = |calls: usize| {
        let file = std::fs::File::options().read(true).append(true).open(file.path()).unwrap();
        let setup = Setup::default().trust_checkpoint(true);
        let mut dispatcher =
            Dispatcher::resume(file, &BOX.map(Variable::from), options.clone(), &setup).unwrap();
        assert_eq!(dispatcher.notices(), [""; 0]);
        for _ in 0..calls {
            let Some(job) = dispatcher.ask() else { break };
            let evaluation = formulas.evaluate(job.x());
            dispatcher.tell(job, evaluation).unwrap();
        }
        dispatcher.search().outcome()
    };
    assert_eq!([run(150).status, run(52).status], [Status::Unfinished; 2]);
    assert_proved(&run(99), &MINIMA);
}

#[test]
fn a_larger_budget_begins_with_the_same_steps() {
    let formulas = formulas(&[HIMMELBLAU], &[]);
    let [short, long] = [150, 5_000].map(|budget| {
        let options = Options::new(budget).seed(1).formulas(formulas.clone()).prove(true);
        let mut points = Vec::new();
        let outcome = Search::new(&BOX, options).unwrap().run_evaluations(|x| {
            points.push(x.to_vec());
            formulas.evaluate(x)
        });
        assert_proved(&outcome.unwrap(), &MINIMA);
        points
    });
    assert!(long.starts_with(&short));
}

fn swapped(options: Options) -> Options {
    options.interchangeable(&[vec![0], vec![1]])
}

#[test]
fn interchangeable_variables_are_proved_in_order_and_where_they_are_equal() {
    let (system, options) = (formulas(&["x^2 + y = 7", "x + y^2 = 7"], &[]), Options::new(5_000));
    let [low, high] = [-1.0, 1.0].map(|sign| (sign * 29f64.sqrt() - 1.0) / 2.0);
    for outcome in proofs(&system, swapped(options).goal(Goal::Roots)) {
        assert_proved(&outcome, &[[low, low], [-2.0, 3.0], [high, high]]);
    }
}

#[test]
fn an_undecided_minimum_is_listed_in_order_whichever_copy_was_found() {
    let kinks = formulas(&["min(abs(x - 1) + abs(y + 2), abs(y - 1) + abs(x + 2))"], &[]);
    for outcome in proofs(&kinks, swapped(Options::new(5_000)).x0(&[1.0, -2.0])) {
        assert_minima(&outcome, &[[-2.0, 1.0]], 1e-6);
        let undecided = outcome.proof.unwrap().undecided;
        assert!(undecided.iter().any(|it| holds(it, &[-2.0, 1.0])));
        assert!(!undecided.iter().any(|it| holds(it, &[1.0, -2.0])));
    }
}

#[test]
fn groups_whose_first_variables_are_equal_are_proved_once() {
    let equations = ["3*a^2 = 1", "3*c^2 = 1", "b + d = 1", "b*d = -1"];
    let system = Formulas::parse(&["a", "b", "c", "d"], &equations, &[]).unwrap();
    let options = Options::new(5_000).goal(Goal::Roots).formulas(system.clone()).prove(true);
    let options = options.interchangeable(&[vec![0, 1], vec![2, 3]]);
    for outcome in evaluated(|x| system.evaluate(x), &[(-3.0, 3.0); 4], options) {
        assert_eq!((outcome.status, outcome.minima.len()), (Status::Proved, 4));
        for (root, sides) in outcome.minima.iter().zip(outcome.proof.unwrap().boxes) {
            assert!(holds(&sides.unwrap(), &root.x), "{:?}", root.x);
        }
    }
}

#[test]
fn what_a_proof_cannot_take_is_refused_by_name() {
    let options = Options::new(500).formulas(formulas(&["x^2 + y^2"], &[])).prove(true);
    let plain = BOX.map(Variable::from).to_vec();
    for (variables, options, name) in [
        (vec![plain[0].clone(), Variable::Real(0.0, f64::INFINITY)], options.clone(), "infinite"),
        (Variable::fractions(2), options.clone(), "fractions"),
        (plain, options.fingerprint(<[f64]>::to_vec), "fingerprint"),
    ] {
        let message = Search::over(&variables, options).unwrap_err().to_string();
        assert!(message.contains("a proof") && message.contains(name), "{message}");
    }
}

#[test]
fn a_function_that_is_not_its_formula_is_refused() {
    let options = Options::new(500).formulas(formulas(&["x^2 + y^2"], &[])).prove(true);
    let run = |f: fn(&[f64]) -> f64| {
        Search::new(&BOX, options.clone()).unwrap().run_evaluations(|x| f(x).into())
    };
    assert!(run(|x| x[0].hypot(x[1]).powi(2)).is_ok());
    assert!(matches!(run(|x| (x[0] * x[0] + x[1] * x[1]).max(1e-6)), Err(Error::Formula(_))));
    for options in
        [Options::new(9).prove(true), options.clone().proof_budget(0), options.goal(Goal::Roots)]
    {
        assert!(matches!(Search::new(&BOX, options), Err(Error::Incompatible(_))));
    }
}

#[test]
fn a_function_may_round_where_its_formula_does_not() {
    let (formulas, x0) = (formulas(&["x + y - 1"], &[]), [0.25, 0.75]);
    let mut search = Search::new(&BOX, Options::new(99).x0(&x0).formulas(formulas)).unwrap();
    let mut has_met_it = false;
    search.run(|p| {
        has_met_it |= p == x0;
        (p[0] + 0.1) + (p[1] + 0.2) - 1.3 + 1e-16
    });
    assert!(has_met_it);
}

#[test]
fn exact_derivatives_spare_evaluations_and_do_no_harm_where_there_are_none() {
    let cost = |outcomes: &[Outcome]| -> u64 {
        outcomes.iter().flat_map(|it| &it.minima).map(|it| it.found_at).sum()
    };
    let names = ["a", "b", "c", "d", "e", "f"];
    let on_sphere = Formulas::parse(
        &names,
        &["a^2 + 2*b^2 + 3*c^2 + 4*d^2 + 5*e^2 + 6*f^2"],
        &["a^2 + b^2 + c^2 + d^2 + e^2 + f^2 = 1"],
    )
    .unwrap();
    let [exact, plain] = [Some(on_sphere.clone()), None].map(|given| {
        evaluated(|x| on_sphere.evaluate(x), &[(-2.0, 2.0); 6], Options::new(5_000).formulas(given))
    });
    exact
        .iter()
        .for_each(|it| assert_minima(it, &[1.0, -1.0].map(|a| [a, 0.0, 0.0, 0.0, 0.0, 0.0]), 1e-6));
    assert!(cost(&exact) < cost(&plain));
    for (text, y) in [
        ("abs(x^2 - 1) + abs(y)", 0.0),
        ("hypot(x^2 - 1, y)", 0.0),
        ("((x^2 - 1)^2 + y^2)^0.3", 0.0),
        ("sqrt(y + 6) + (x^2 - 1)^2", -6.0),
    ] {
        for outcome in runs(&formulas(&[text], &[]), Options::new(20_000)) {
            assert_minima(&outcome, &[[-1.0, y], [1.0, y]], 1e-3);
            assert_eq!(outcome.warnings, [], "{text}");
        }
    }
}
