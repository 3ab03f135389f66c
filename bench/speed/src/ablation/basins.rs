//! Small basins in the shadow of large ones: wells in a slope, and minima that nearly coincide.

use super::{Family, place, square};

pub(super) const FAMILY: Family = Family {
    seeds: 24,
    budget: 50_000,
    problems: &[
        (|x| well(x, 0.004).into(), (-1.0, 1.0), 1, 2, 0.0),
        (|x| well(x, 0.03).into(), (-1.0, 1.0), 2, 2, 0.0),
        (|x| well(x, 0.12).into(), (-1.0, 1.0), 3, 2, 0.0),
        (|x| twins(x, 0.001, 9.0).into(), (-1.0, 1.0), 2, 2, 0.0),
        (|x| twins(x, 0.003, 1.5).into(), (-1.0, 1.0), 4, 2, 0.0),
        (|x| twins(x, 0.01, 1.2).into(), (-1.0, 1.0), 8, 2, 0.0),
    ],
    ..Family::MINIMA
};

/// A bowl, with a second minimum of this width far up its side.
fn well(x: &[f64], width: f64) -> f64 {
    square(x, place(0.9)) * (1.0 - (-square(x, place(4.3)) / width.powi(2)).exp())
}

/// A bowl, with a second and steeper minimum this far from its bottom along each axis.
fn twins(x: &[f64], apart: f64, steepness: f64) -> f64 {
    square(x, place(0.9)).min(steepness * square(x, place(0.9).map(|x| x + apart)))
}
