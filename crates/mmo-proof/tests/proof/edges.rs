//! Answers at bounds, seams, kinks and the ends of a function.

use std::f64::consts::TAU;

use mmo_proof::Axis::{self, Levels, Log, Periodic, Real, Whole};
use mmo_proof::{Aim, Obstacle};

use crate::{LOCAL, MINIMA, prove, system};

/// The answers of a complete proof, or why there is none.
fn answers(texts: &[&str], axes: &[Axis], aim: Aim) -> Result<Vec<Vec<f64>>, Obstacle> {
    let report = prove(&system(texts, aim), axes, aim, 30_000);
    assert_eq!(report.obstacle.is_none(), report.undecided.is_empty());
    report.obstacle.map_or(Ok(report.solutions.into_iter().map(|it| it.x).collect()), Err)
}

#[test]
fn a_root_on_a_bound_or_of_too_many_equations_must_be_exact() {
    let roots = |texts: &[&str], low: f64| answers(texts, &[Real(low, 2.0)], Aim::Roots);
    assert_eq!(roots(&["x^2 - 2*x"], 0.0), Ok(vec![vec![0.0], vec![2.0]]));
    assert_eq!(roots(&["x^2 - 2"], 2_f64.sqrt()), Err(Obstacle::Rounding));
    assert_eq!(roots(&["x^2 - 1", "x^3 - 1"], -2.0), Ok(vec![vec![1.0]]));
    assert_eq!(roots(&["x^2 - 2", "x^4 - 4"], 0.0), Err(Obstacle::Rounding));
}

#[test]
fn constants_are_not_rounded() {
    let roots = |text: &str| answers(&[text], &[Real(-9.0, 9.0)], Aim::Roots);
    assert_eq!(roots("x^(6/2) + 8"), Ok(vec![vec![-2.0]]));
    assert_eq!(roots("x^(1/3) + 2"), Ok(vec![]));
    assert!(roots("x^(3*(1/3)) + 2").is_err());
    assert!(roots("x^2 + (1/3 - 0.3333333333333333)").is_err());
}

#[test]
fn a_kink_or_an_end_may_be_a_minimum_though_the_slope_never_vanishes() {
    for text in ["abs(x) + x/2", "sqrt(x) + x", "x - floor(x)", "max(x, -3*x)", "x^1.5 + x"] {
        let report = prove(&system(&[text], LOCAL), &[Real(-0.5, 0.7)], LOCAL, 30_000);
        assert!(
            report.undecided.iter().any(|it| it[0].contains(0.0)) && report.share < 1e-9,
            "{text}"
        );
    }
}

#[test]
fn saddles_are_no_minima_but_faces_and_corners_can_be() {
    let square = [Real(-1.0, 1.0), Real(-1.0, 1.0)];
    assert_eq!(answers(&["x*y"], &square, LOCAL), Ok(vec![vec![-1.0, 1.0], vec![1.0, -1.0]]));
    assert_eq!(answers(&["x^2 - y^2"], &square, LOCAL), Ok(vec![vec![0.0, -1.0], vec![0.0, 1.0]]));
    assert_eq!(answers(&["(x - 1)^2 + y"], &square, MINIMA), Ok(vec![vec![1.0, -1.0]]));
    assert_eq!(answers(&["x^4 + y^2"], &square, MINIMA), Err(Obstacle::Singular));
}

#[test]
fn each_kind_of_axis() {
    let turn = [Periodic(0.0, TAU)];
    assert_eq!(answers(&["sin(x)"], &turn, Aim::Roots).unwrap().len(), 2);
    assert_eq!(answers(&["-cos(x)"], &turn, LOCAL), Ok(vec![vec![0.0]]));
    assert_eq!(answers(&["sin(x)"], &turn, LOCAL).unwrap().len(), 1);
    assert_eq!(answers(&["sin(log(x))"], &[Log(1e-100, 1e100)], Aim::Roots).unwrap().len(), 147);
    let triples = answers(&["x^2 + y^2 - z^2"], &vec![Whole(1.0, 13.0); 3], Aim::Roots);
    assert_eq!(triples.unwrap().len(), 6);
    let axes = [Levels(vec![-2.0, 0.5, 2.0]), Real(-9.0, 9.0), Real(3.0, 3.0)];
    let minima = answers(&["(y - x*z)^2 - x^2"], &axes, MINIMA);
    assert_eq!(minima, Ok(vec![vec![-2.0, -6.0, 3.0], vec![2.0, 6.0, 3.0]]));
}

#[test]
fn any_number_of_cores_gives_the_same_boxes() {
    let system = system(&["sin(9*x*y) - z", "cos(7*y*z) - x", "sin(8*z + x) - y"], Aim::Roots);
    let on = |threads: usize| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| format!("{:?}", prove(&system, &vec![Real(-1.0, 1.0); 3], Aim::Roots, 100)))
    };
    assert!(on(1).contains("Budget") && on(1) == on(5));
}
