use std::f64::consts::PI;

use mmo_descent::{Curve, Details, Passage, Told};
use niching::distance;

use crate::common::*;

/// Where a root should be, and within what distance.
type Crossing = (Vec<f64>, f64);

/// What a walk from `root` meets both ways, in at most 300 steps each.
fn crossings(root: &[f64], seed: u64, f: impl Fn(&[f64]) -> Vec<f64>) -> Vec<Crossing> {
    let step = |curve: &mut Curve| {
        let mut points = Vec::new();
        curve.ask(&mut points);
        assert!(points.iter().all(|x| (0.0..=1.0).contains(x)), "{points:?}");
        let (values, details): (Vec<f64>, Vec<Details>) =
            points.chunks(root.len()).map(|x| with_residuals(f(x))).unzip();
        curve.tell(Told { points: &points, values: &values, details: &details })
    };
    let (mut curve, mut crossings) = (Curve::new(root, &mut rng(seed)), Vec::new());
    assert!(matches!(step(&mut curve), Passage::Onward));
    for mut curve in [curve.reversed().unwrap(), curve] {
        for _ in 0..300 {
            match step(&mut curve) {
                Passage::Onward => {}
                Passage::Crossing(x, within) => crossings.push((x, within)),
                Passage::End => break,
            }
        }
    }
    crossings
}

/// There is one crossing for each root, which is as near as it says, and within 0.01.
#[track_caller]
fn assert_meets(crossings: &[Crossing], roots: &[Vec<f64>]) {
    let is_met =
        |root: &Vec<f64>| crossings.iter().any(|(x, within)| distance(x, root) <= within.min(0.01));
    assert!(crossings.len() == roots.len() && roots.iter().all(is_met), "{crossings:?}");
}

/// A parabola and a line. Every curve of theirs is a parabola through both roots.
fn two_roots(x: &[f64]) -> Vec<f64> {
    vec![x[1] - 0.4 - 4.0 * (x[0] - 0.5).powi(2), x[1] - 0.44]
}

#[test]
fn in_one_variable_it_meets_every_root() {
    let others: Vec<Vec<f64>> = [0.1, 0.3, 0.7, 0.9].map(|x| vec![x]).into();
    assert_meets(&crossings(&[0.5], 1, |x| vec![(5.0 * PI * x[0]).cos()]), &others);
}

#[test]
fn it_sees_a_close_twin() {
    let met = crossings(&[0.5], 1, |x| vec![(x[0] - 0.5) * (x[0] - 0.52)]);
    assert_meets(&met, &[vec![0.52]]);
}

#[test]
fn most_curves_lead_to_the_other_root_and_none_to_a_false_one() {
    let met: Vec<_> = (0..20).map(|seed| crossings(&[0.4, 0.44], seed, two_roots)).collect();
    let fruitful: Vec<_> = met.iter().filter(|it| !it.is_empty()).collect();
    assert!(fruitful.len() >= 15, "{met:?}");
    fruitful.iter().for_each(|it| assert_meets(it, &[vec![0.6, 0.44]]));
}

#[test]
fn a_linear_system_has_no_other_root() {
    for seed in 0..5 {
        assert_meets(&crossings(&[BEST; 4], seed, running_sums), &[]);
    }
}

#[test]
fn the_unit_of_each_equation_changes_nothing() {
    let scaled = |power: i32| {
        crossings(&[0.4, 0.44], 1, |x| vec![2f64.powi(power) * two_roots(x)[0], two_roots(x)[1]])
    };
    assert_meets(&scaled(0), &[vec![0.6, 0.44]]);
    assert_eq!([scaled(-40), scaled(40)], [scaled(0), scaled(0)]);
}
