//! Evaluations that the search didn't ask for.

use mmo_search::{Options, Search};

use crate::common::*;

#[test]
fn a_finished_search_s_evaluations_give_its_minima_and_no_others() {
    let wells = |x: &[f64]| x.iter().map(|x| (x * x - 1.0).powi(2)).sum();
    for (seed, tolerance) in seeds().zip([None, Some(0.01)].into_iter().cycle()) {
        let mut options = Options::new(1).tolerance(tolerance);
        let first =
            Search::new(&[(-2.0, 2.0); 3], Options::new(3_000).seed(seed)).unwrap().run(|x| {
                options = std::mem::replace(&mut options, Options::new(1)).known(x, wells(x));
                wells(x)
            });
        assert_eq!(first.minima.len(), 8);
        let outcome = Search::new(&[(-2.0, 2.0); 3], options).unwrap().outcome();
        assert_minima(&outcome, &lattice(&[-1.0, 1.0], 3), 1e-5);
    }
}

#[test]
fn a_grid_is_not_listed_but_speeds_the_search_up() {
    let grid = lattice(&(-6..=6).map(f64::from).map(|x| 0.9 * x).collect::<Vec<_>>(), 2);
    let known = |budget| {
        grid.iter().fold(Options::new(budget), |options, x| options.known(x, himmelblau(x)))
    };
    assert_eq!(Search::new(&BOX, known(1)).unwrap().outcome().minima.len(), 1);
    for outcome in seeded(himmelblau, &BOX, known(250)) {
        assert_minima(&outcome, &MINIMA, 1e-5);
    }
}

#[test]
fn minima_in_corners_and_on_edges_are_recalled_too() {
    let corners: fn(&[f64]) -> f64 = |x| -sphere(x);
    let edges: fn(&[f64]) -> f64 = |x| (4.0 * x[0] * x[0] - 1.0).powi(2) - x[1] * x[1];
    for (f, reach) in [(corners, 1.0), (edges, 0.5)] {
        let (bounds, mut options) = ([(-1.0, 1.0); 2], Options::new(1));
        Search::new(&bounds, Options::new(3_000).seed(1)).unwrap().run(|x| {
            options = std::mem::replace(&mut options, Options::new(1)).known(x, f(x));
            f(x)
        });
        let expected = [[reach, 1.0], [reach, -1.0], [-reach, 1.0], [-reach, -1.0]];
        assert_minima(&Search::new(&bounds, options).unwrap().outcome(), &expected, 1e-5);
    }
}
