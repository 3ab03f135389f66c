//! Changes to a problem that must never change its list, on wells that are drawn at random.

use mmo_search::{Options, Search};
use niching::{distance, squared_distance};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::common::*;

/// A smooth function that is 0 at each of its centres, and positive elsewhere.
struct Wells {
    centres: Vec<Vec<f64>>,
    rng: Xoshiro256PlusPlus,
}

impl Wells {
    fn all() -> impl Iterator<Item = Self> {
        (0..3 * seeds().end).map(|seed| {
            let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
            let (dim, count) = (rng.random_range(1..=3), rng.random_range(2..=4));
            let mut centres: Vec<Vec<f64>> = Vec::new();
            while centres.len() < count {
                let x: Vec<f64> = (0..dim).map(|_| rng.random_range(-0.9..0.9)).collect();
                if centres.iter().all(|other| distance(other, &x) > 0.2) {
                    centres.push(x);
                }
            }
            Self { centres, rng }
        })
    }

    fn value(&self, x: &[f64]) -> f64 {
        self.centres.iter().map(|centre| squared_distance(x, centre)).product()
    }

    #[track_caller]
    fn assert_listed(
        &self,
        f: impl Fn(&[f64]) -> f64,
        reach: f64,
        expected: &[Vec<f64>],
        within: f64,
    ) {
        let bounds = vec![(-reach, reach); expected[0].len()];
        let options: Options = usual(&bounds).seed(self.rng.clone().random::<u64>());
        assert_minima(&Search::new(&bounds, options).unwrap().run(f), expected, within);
    }
}

#[test]
fn shifting_and_scaling_the_values() {
    for mut wells in Wells::all() {
        let (shift, factor) =
            (wells.rng.random_range(-100.0..100.0), 10f64.powi(wells.rng.random_range(-99..99)));
        wells.assert_listed(|x| factor * (wells.value(x) + shift), 1.0, &wells.centres, 1e-3);
    }
}

#[test]
fn widening_the_box() {
    for mut wells in Wells::all() {
        let reach = 10f64.powf(wells.rng.random_range(0.0..2.0));
        wells.assert_listed(|x| wells.value(x), reach, &wells.centres, 1e-3);
    }
}

#[test]
fn reordering_the_variables() {
    let turned = |x: &[f64]| x.iter().rev().copied().collect::<Vec<f64>>();
    for wells in Wells::all() {
        let expected: Vec<Vec<f64>> = wells.centres.iter().map(|centre| turned(centre)).collect();
        wells.assert_listed(|x| wells.value(&turned(x)), 1.0, &expected, 1e-5);
    }
}

#[test]
fn a_smooth_factor_that_spans_twenty_decades() {
    for wells in Wells::all() {
        let factor = |x: &[f64]| 10f64.powf(10.0 * x.iter().sum::<f64>() / x.len() as f64);
        wells.assert_listed(|x| factor(x) * wells.value(x), 1.0, &wells.centres, 1e-5);
    }
}
