//! Variables with no bounds, fractions, and complex numbers.

use mmo_search::{Evaluation, Goal, Options, Outcome, Search, Variable, Warning};

use crate::common::*;

const LINE: (f64, f64) = (f64::NEG_INFINITY, f64::INFINITY);
const HALF: (f64, f64) = (0.0, f64::INFINITY);

fn roots(f: impl Fn(f64) -> f64, bounds: (f64, f64)) -> Vec<Outcome> {
    let options = Options::new(10_000).goal(Goal::Roots);
    evaluated(|p| Evaluation::from_residuals(vec![f(p[0])]), &[bounds], options)
}

#[test]
fn no_bounds_leave_ordinary_minima_easy_to_find() {
    for outcome in seeded(himmelblau, &[LINE; 2], Options::new(2_000)) {
        assert_minima(&outcome, &MINIMA, 1e-4);
    }
    let tiny = |p: &[f64]| himmelblau(&[1e5 * p[0], 1e5 * p[1]]);
    for outcome in seeded(tiny, &[LINE; 2], Options::new(2_000).x0(&[1e-5, 1e-5])) {
        assert_minima(&outcome, &MINIMA.map(|x| x.map(|x| x / 1e5)), 1e-9);
    }
}

#[test]
fn every_order_of_magnitude_gets_effort() {
    for (bounds, expected) in [(HALF, [3e-6, 246.0, 8e8]), (LINE, [-5e7, -2e-5, 8e8])] {
        for outcome in roots(|x| expected.iter().map(|root| x - root).product(), bounds) {
            let mut found: Vec<f64> = outcome.minima.iter().map(|it| it.x[0]).collect();
            found.sort_by(f64::total_cmp);
            let are_near = found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-9);
            assert!(found.len() == 3 && are_near, "{found:?}");
        }
    }
}

#[test]
fn what_keeps_falling_is_warned_of_and_is_no_root() {
    for f in [|p: &[f64]| 1.0 / (1.0 + p[0]), |p: &[f64]| (-p[0]).exp(), |p: &[f64]| -p[0]] {
        for outcome in seeded(f, &[HALF], Options::new(5_000)) {
            assert!(outcome.warnings.contains(&Warning::Unbounded), "{outcome:?}");
        }
    }
    for outcome in roots(|x| (x - 2.0) * (-x).exp(), HALF) {
        assert_minima(&outcome, &[[2.0]], 1e-9);
    }
}

#[test]
fn phases_that_are_nearly_pure() {
    let gibbs = |w: &[f64]| {
        assert!(w.iter().all(|&w| w >= 0.0) && (w.iter().sum::<f64>() - 1.0).abs() < 1e-14);
        let mixing: f64 = w.iter().filter(|&&w| w > 0.0).map(|w| w * w.ln()).sum();
        Evaluation::new(mixing + 9.0 * (1.0 - sphere(w)))
    };
    let trace = (-18.0_f64).exp();
    let phases =
        [0, 1, 2].map(|pure| [0, 1, 2].map(|i| if i == pure { 1.0 - 2.0 * trace } else { trace }));
    for outcome in evaluated(gibbs, &Variable::fractions(3), Options::new(30_000)) {
        assert_minima(&outcome, &phases, 0.05 * trace);
    }
}

#[test]
fn fractions_reach_the_corners_with_or_without_a_gradient() {
    let value = |w: &[f64]| Evaluation::new(0.1 * w[0] - sphere(w));
    let slopes = |w: &[f64]| vec![0.1 - 2.0 * w[0], -2.0 * w[1], -2.0 * w[2]];
    for has_gradient in [false, true] {
        let f = |w: &[f64]| {
            value(w).with_derivatives(if has_gradient { slopes(w) } else { Vec::new() })
        };
        for outcome in evaluated(f, &Variable::fractions(3), Options::new(10_000).local(true)) {
            assert_minima(&outcome, &[[0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], 1e-12);
            assert_eq!((outcome.local_minima.len(), &outcome.warnings[..]), (1, &[][..]));
        }
    }
}

#[test]
fn the_errors_of_fractions_allow_for_their_sum() {
    let blend = |w: &[f64]| {
        let at = |t: f64| {
            (w[0] - 0.2) * t
                + (w[1] - 0.3) * t.sin()
                + (w[2] - 0.5) * (-t).exp()
                + 0.01 * (38.5 * t).sin()
        };
        Evaluation::from_residuals((0..20).map(|i| at(f64::from(i) / 5.0)).collect())
    };
    for outcome in evaluated(blend, &Variable::fractions(3), Options::new(2_000).goal(Goal::Fits)) {
        // From NumPy's linear least squares, with the last fraction eliminated.
        let mut pairs =
            outcome.minima[0].standard_errors.iter().zip([7.9333e-4, 3.01808e-3, 2.90116e-3]);
        assert!(pairs.len() == 3 && pairs.all(|(a, b)| (a / b - 1.0).abs() < 1e-4), "{outcome:?}");
        assert_eq!(outcome.warnings, []);
    }
}

#[test]
fn fractions_come_in_whole_sets_that_sum_to_one() {
    let refusal = |variables: &[Variable], x0: &[f64]| {
        Search::over(variables, Options::new(9).x0(x0)).unwrap_err().to_string()
    };
    assert!(refusal(&Variable::fractions(3)[..2], &[0.5, 0.5]).contains("one of 3 fractions"));
    assert!(refusal(&Variable::fractions(2), &[0.5, 0.4]).contains("sum to 0.9"));
}

#[test]
fn a_multiple_complex_root_is_listed_once() {
    // (z - 1)³ (z + 2), multiplied out.
    let f = |z: &[f64]| {
        let horner = |[a, b]: [f64; 2], c: f64| [a * z[0] - b * z[1] + c, a * z[1] + b * z[0]];
        Evaluation::from_residuals(
            [1.0, -1.0, -3.0, 5.0, -2.0].into_iter().fold([0.0; 2], horner).into(),
        )
    };
    let rectangle = Variable::complex((3.0, -3.0), (-3.0, 3.0));
    for outcome in evaluated(f, &rectangle, Options::new(10_000).goal(Goal::Roots)) {
        assert_minima(&outcome, &[[1.0, 0.0], [-2.0, 0.0]], 1e-4);
    }
}
