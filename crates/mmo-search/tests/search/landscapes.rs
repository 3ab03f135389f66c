//! Functions that trip up optimizers.

use std::f64::consts::{PI, TAU};

use mmo_search::{Method, Options, Outcome, Search, Status, Warning};

use crate::common::*;

#[test]
fn failed_evaluations_are_counted_and_avoided() {
    for failure in [f64::NAN, f64::INFINITY, f64::NEG_INFINITY] {
        for outcome in runs(|p| if p[0] < 0.0 { failure } else { himmelblau(p) }, &BOX, 50_000) {
            assert_minima(&outcome, &MINIMA[..2], 1e-5);
            assert!(outcome.failed_evaluations > 0);
        }
    }
}

#[test]
fn a_minimum_on_the_border_of_failure_is_found() {
    let f = |p: &[f64]| p[0].sqrt() + (p[1] * p[1] - 1.0).powi(2);
    for outcome in runs(f, &BOX, 50_000) {
        assert_minima(&outcome, &[[0.0, -1.0], [0.0, 1.0]], 1e-3);
    }
    assert_finds(|p| if sphere(p) > 0.01 { f64::NAN } else { sphere(p) }, &BOX, &[[0.0; 2]], 1e-6);
}

#[test]
fn no_finite_value_gives_no_minima() {
    for outcome in runs(|_| f64::NAN, &BOX, 500) {
        assert_eq!((outcome.status, outcome.failed_evaluations), (Status::NoFiniteValue, 500));
        assert!(outcome.minima.is_empty() && outcome.local_minima.is_empty());
    }
}

#[test]
fn minima_in_corners_and_on_edges() {
    assert_finds(sphere, &[(0.0, 4.0); 10], &[[0.0; 10]], 1e-6);
    let corners: Vec<[f64; 3]> =
        (0..8).map(|i| [1, 2, 4].map(|bit| if i & bit == 0 { -1.0 } else { 1.0 })).collect();
    assert_finds(|x| -sphere(x), &[(-1.0, 1.0); 3], &corners, 1e-9);
    assert_finds(
        |p| p[0] + (p[1] * p[1] - 1.0).powi(2),
        &[(0.1, 0.7), (-2.0, 2.0)],
        &[[0.1, 1.0], [0.1, -1.0]],
        1e-5,
    );
}

#[test]
fn pinned_variables_keep_their_value() {
    assert_finds(himmelblau, &[(-6.0, 6.0), (2.0, 2.0)], &[[3.0, 2.0]], 1e-6);
    for outcome in runs(himmelblau, &[(3.0, 3.0), (2.0, 2.0)], 50_000) {
        assert_eq!((outcome.evaluations, outcome.status), (1, Status::SinglePoint));
    }
}

#[test]
fn the_units_of_the_variables_do_not_matter() {
    let cost = |outcomes: &[Outcome]| -> u64 {
        outcomes
            .iter()
            .map(|outcome| outcome.minima.iter().map(|minimum| minimum.found_at).max().unwrap())
            .sum()
    };
    let mut scaled =
        runs(|p| himmelblau(&[p[0] / 1e-6, p[1] / 1e6]), &[(-6e-6, 6e-6), (-6e6, 6e6)], 50_000);
    for outcome in &mut scaled {
        outcome.minima.iter_mut().for_each(|m| m.x = vec![m.x[0] / 1e-6, m.x[1] / 1e6]);
        assert_minima(outcome, &MINIMA, 1e-5);
    }
    assert!(cost(&scaled) < 2 * cost(&runs(himmelblau, &BOX, 50_000)));
    let far = MINIMA.map(|[x, y]| [x + 1e6, y - 1e8]);
    let bounds = [(1e6 - 6.0, 1e6 + 6.0), (-1e8 - 6.0, -1e8 + 6.0)];
    assert_finds(|p| himmelblau(&[p[0] - 1e6, p[1] + 1e8]), &bounds, &far, 1e-5);
}

#[test]
fn one_variable() {
    assert_finds(|x| x[0].sin(), &[(0.0, 4.0 * PI)], &[[1.5 * PI], [3.5 * PI]], 1e-6);
}

#[test]
fn a_flat_function_gets_a_warning_and_a_flat_top_does_not() {
    for outcome in runs(|_| 1.0, &BOX, 50_000) {
        assert_eq!(
            (outcome.minima.len(), outcome.local_minima.len(), outcome.warnings),
            (1, 0, vec![Warning::Flat])
        );
    }
    for outcome in runs(|p| himmelblau(p).min(5.0), &BOX, 50_000) {
        assert_minima(&outcome, &MINIMA, 1e-5);
        assert_eq!((outcome.local_minima, outcome.warnings), (vec![], vec![]));
    }
}

#[test]
fn the_scale_of_the_values_does_not_matter() {
    for offset in [1e9, -1e9] {
        assert_finds(|p| himmelblau(p) + offset, &BOX, &MINIMA, 5e-4);
    }
    for factor in [1e-12, 1e12, 1e-200, 1e200] {
        assert_finds(|p| factor * himmelblau(p), &BOX, &MINIMA, 1e-5);
    }
    let styblinski_tang = |x: &[f64]| x.iter().map(|x| x.powi(4) - 16.0 * x * x + 5.0 * x).sum();
    assert_finds(styblinski_tang, &[(-500.0, 500.0); 2], &[[-2.903534; 2]], 1e-4);
}

#[test]
fn a_rising_transform_of_the_values_keeps_the_minima() {
    let transforms: [fn(f64) -> f64; 4] =
        [f64::ln, |h| h.powf(0.1), |h| h.powi(4), |h| h.min(700.0).exp()];
    for transform in transforms {
        for outcome in runs(|p| transform(himmelblau(p)), &BOX, 50_000) {
            assert_minima(&outcome, &MINIMA, 1e-4);
            assert!(!outcome.warnings.contains(&Warning::NotIsolated), "{outcome:?}");
        }
    }
}

#[test]
fn huge_values_far_away_do_not_make_a_plateau_global() {
    // |z²⁰ − 1|² is 1 around the origin, and 1e25 in the corners.
    let f = |p: &[f64]| {
        let (radius, angle) = (sphere(p).powi(10), 20.0 * p[1].atan2(p[0]));
        (radius * angle.cos() - 1.0).powi(2) + (radius * angle.sin()).powi(2)
    };
    let root = |k| [f64::cos, f64::sin].map(|part| part(TAU * f64::from(k) / 20.0));
    assert_finds(f, &[(-3.0, 3.0); 2], &(0..20).map(root).collect::<Vec<_>>(), 1e-6);
}

#[test]
fn the_tips_of_a_fractal_are_reached() {
    let teeth = |z: f64| {
        let tooth = |j: i32| (z * 2f64.powi(j) - (z * 2f64.powi(j)).round()).abs();
        z.abs() + (0..40).map(|j| 0.6f64.powi(j) * tooth(j)).sum::<f64>()
    };
    let tips = [[-0.27; 12], [0.31; 12]];
    let funnel =
        |x: &[f64], tip: [f64; 12]| x.iter().zip(tip).map(|(x, t)| teeth(x - t)).sum::<f64>();
    let f = |x: &[f64]| funnel(x, tips[0]).min(funnel(x, tips[1]));
    let bounds = [(-0.6, 0.7); 12];
    for outcome in seeded(f, &bounds, usual(&bounds).tolerance(1e-4)) {
        assert_minima(&outcome, &tips, 1e-7);
    }
}

#[test]
fn a_funnel_that_no_blur_shows_is_found_along_its_ripples() {
    let (wide, hidden) = ([0.55, 0.68, 0.3, -0.31], [0.52, -0.7, 0.4, 0.16]);
    let f = |x: &[f64]| {
        let from = |centre: [f64; 4]| [0, 1, 2, 3].map(|i| x[i] - centre[i]);
        let along = from(hidden).iter().sum::<f64>() / 2.0;
        let ripples = from(hidden).map(|d| (5.0 * TAU * (d - along)).sin());
        sphere(&from(wide)) * (0.1 * sphere(&from(hidden)) + sphere(&ripples))
    };
    for outcome in runs(f, &[(-1.0, 1.0); 4], 60_000) {
        assert_minima(&outcome, &[wide, hidden], 1e-5);
    }
}

#[test]
fn a_ring_of_equal_minima_does_not_hide_the_well_inside() {
    let f = |x: &[f64]| {
        let radius = sphere(x).sqrt();
        1.0 - (TAU * radius).cos() + 0.5 * radius
    };
    for outcome in runs(f, &[(-8.0, 11.0); 4], 40_000) {
        assert_minima(&outcome, &[[0.0; 4]], 1e-5);
    }
}

#[test]
fn the_points_of_a_continuum_spread_out_along_it() {
    let f = |x: &[f64]| (sphere(x) - 1.0).powi(2);
    for outcome in runs(f, &[(-8.0, 11.0); 4], 40_000) {
        let reaches =
            |axis: usize, side: f64| outcome.minima.iter().any(|m| side * m.x[axis] > 0.5);
        assert!((0..4).all(|axis| reaches(axis, 1.0) && reaches(axis, -1.0)), "{outcome:?}");
    }
}

#[test]
fn rounded_values() {
    let printed = |p: &[f64]| format!("{:.5e}", himmelblau(p)).parse().unwrap();
    for outcome in runs(printed, &BOX, 4_000) {
        assert_minima(&outcome, &MINIMA, 1e-4);
    }
    assert_finds(|p| (himmelblau(p) * 1e6).round() / 1e6, &BOX, &MINIMA, 1e-3);
    assert_finds(|p| f64::from((himmelblau(p) + 10.0) as f32), &BOX, &MINIMA, 1e-3);
}

#[test]
fn two_hundred_variables() {
    let outcome =
        Search::new(&[(-5.0, 5.0); 200], Options::new(50_000).seed(1)).unwrap().run(sphere);
    assert_minima(&outcome, &[[0.0; 200]], 1e-5);
}

#[test]
fn basins_are_told_apart_without_a_radius() {
    assert_finds(|x| x.iter().map(|x| x.powi(4)).sum(), &[(-1.0, 1.0); 3], &[[0.0; 3]], 1e-3);
    let rosenbrock = |x: &[f64]| {
        x.windows(2).map(|p| 100.0 * (p[1] - p[0] * p[0]).powi(2) + (1.0 - p[0]).powi(2)).sum()
    };
    for outcome in runs(rosenbrock, &[(0.0, 0.5); 5], 50_000) {
        assert_eq!((outcome.minima.len(), outcome.local_minima.len()), (1, 0), "{outcome:?}");
    }
    assert_finds(rosenbrock, &[(-2.0, 2.0); 5], &[[1.0; 5]], 1e-4);
    assert_finds(
        |p| (p[0] * p[0] - 1e-4).powi(2) + p[1] * p[1],
        &[(-1.0, 1.0); 2],
        &[[0.01, 0.0], [-0.01, 0.0]],
        1e-4,
    );
}

#[test]
fn minima_of_different_shapes_are_all_global() {
    let f = |p: &[f64]| {
        let from = |x: f64| (p[0] - x).hypot(p[1]);
        from(-3.0).sqrt().min(from(0.0).powi(4)).min(3.0 * from(3.0).powi(2))
    };
    assert_finds(f, &BOX, &[[-3.0, 0.0], [0.0, 0.0], [3.0, 0.0]], 1e-2);
    assert_finds(|p| (p[0].abs() - 1.0).abs() + p[1].abs(), &BOX, &[[-1.0, 0.0], [1.0, 0.0]], 1e-6);
}

#[test]
fn a_lattice_is_found_whole_or_with_a_warning() {
    let f = |x: &[f64]| x.iter().map(|x| (PI * x).sin().powi(2)).sum();
    let lattice: Vec<[f64; 2]> =
        (0..121).map(|i| [i % 11 - 5, i / 11 - 5].map(f64::from)).collect();
    for outcome in runs(f, &[(-5.5, 5.5); 2], 200_000) {
        assert_minima(&outcome, &lattice, 1e-5);
        assert_eq!(outcome.warnings, []);
    }
    for outcome in runs(f, &[(-5.5, 5.5); 2], 500) {
        assert_eq!(outcome.warnings, [Warning::StillFinding]);
    }
}

#[test]
fn terms_that_can_trade_places_cost_few_evaluations() {
    let roots = [-0.9, -0.4, 0.1, 0.5, 1.0];
    let moment = |x: &[f64], k: i32| x.iter().map(|x| x.powi(k)).sum::<f64>();
    let f = |x: &[f64]| (1..=5).map(|k| (moment(x, k) - moment(&roots, k)).powi(2)).sum();
    // One descent takes about 300 evaluations, so the 120 orders can't each have had their own.
    for outcome in runs(f, &[(-1.2, 1.2); 5], 20_000) {
        assert_eq!(outcome.minima.len(), 120, "seed {}", outcome.seed);
        assert!(outcome.minima.iter().all(|minimum| minimum.value < 1e-10));
    }
}

#[test]
fn a_symmetry_that_holds_for_some_minima_adds_no_others() {
    let wells = [[1.0, 3.0], [3.0, 1.0], [-4.0, 2.0], [4.0, 2.0]];
    let depth = |p: &[f64], [x, y]: [f64; 2]| sphere(&[p[0] - x, p[1] - y]);
    let f = |p: &[f64]| wells.map(|well| depth(p, well)).into_iter().fold(f64::MAX, f64::min);
    assert_finds(f, &BOX, &wells, 1e-6);
}

#[test]
fn local_minima_are_listed_apart() {
    let rastrigin = |x: &[f64]| x.iter().map(|x| x * x + 10.0 * (1.0 - (TAU * x).cos())).sum();
    for outcome in runs(rastrigin, &[(-5.12, 5.12); 2], 50_000) {
        assert_minima(&outcome, &[[0.0; 2]], 1e-6);
        let mut cells: Vec<Vec<i64>> = Vec::new();
        for local in &outcome.local_minima {
            let slope = |x: &f64| 2.0 * x + 10.0 * TAU * (TAU * x).sin();
            assert!(local.x.iter().all(|x| slope(x).abs() < 0.05), "{local:?} is no minimum");
            let cell = local.x.iter().map(|x| x.round() as i64).collect();
            assert!(!cells.contains(&cell), "{local:?} is listed twice");
            cells.push(cell);
        }
        assert!(cells.len() >= 8, "{outcome:?}");
    }
}

#[test]
fn a_continuum_is_sampled_with_a_warning() {
    let check = |f: fn(&[f64]) -> f64| {
        for outcome in runs(f, &[(-2.0, 2.0); 2], 50_000) {
            assert_eq!(outcome.warnings, [Warning::NotIsolated], "seed {}", outcome.seed);
            assert!((10..=100).contains(&outcome.minima.len()), "{outcome:?}");
            assert!(outcome.minima.iter().all(|minimum| minimum.value < 1e-6));
            let reaches =
                |y: f64| outcome.minima.iter().any(|minimum| (minimum.x[1] - y).abs() < 0.3);
            assert!([-0.9, -0.3, 0.3, 0.9].into_iter().all(reaches), "{outcome:?}");
        }
    };
    check(|p| (sphere(p) - 1.0).powi(2));
    check(|p| p[0] * p[0]);
    check(|p| (p[0] * p[1] - 0.1).powi(2));
    check(|p| (sphere(p) - 1.0).max(0.0));
}

#[test]
fn a_given_tolerance_decides_what_is_global() {
    let tilted = |p: &[f64]| himmelblau(p) + 0.01 * p[0];
    let count = |tolerance| {
        let outcome = Search::new(&BOX, Options::new(20_000).seed(1).tolerance(tolerance))
            .unwrap()
            .run(tilted);
        (outcome.minima.len(), outcome.local_minima.len())
    };
    assert_eq!(
        [None, Some(0.0), Some(0.02), Some(0.1)].map(count),
        [(1, 3), (1, 3), (2, 2), (4, 0)]
    );
}

#[test]
fn the_other_methods_find_minima() {
    let run = |method| {
        Search::new(&BOX, Options::new(20_000).seed(1).method(method)).unwrap().run(himmelblau)
    };
    assert_minima(&run(Method::Restart), &MINIMA, 1e-5);
    assert!(run(Method::Paper).minima[0].value < 1e-5);
}
