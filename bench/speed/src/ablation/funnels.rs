//! Rippled funnels beside a wide one.
//!
//! f = ‖x − a‖²·(ε·‖x − b‖² + r), where r is a ripple that vanishes on a turned lattice through b. The
//! smaller ε is, the less of b's funnel is left when f is blurred, and the more of it drains to a.

use std::f64::consts::PI;

use super::{Family, place, square, turned};

pub(super) const FAMILY: Family = Family {
    seeds: 12,
    budget: 100_000,
    problems: &[
        (|x| funnels(x, 0.1, 0.1).into(), (-1.0, 1.0), 4, 2, 0.0),
        (|x| funnels(x, 0.2, 0.1).into(), (-1.0, 1.0), 6, 2, 0.0),
        (|x| funnels(x, 0.1, 3.0).into(), (-1.0, 1.0), 10, 2, 0.0),
        (|x| funnels(x, 0.25, 2.5).into(), (-1.0, 1.0), 12, 2, 0.0),
        (|x| funnels(x, 0.3, 4.0).into(), (-1.0, 1.0), 20, 2, 0.0),
    ],
    tolerance: Some(1e-6),
    ..Family::MINIMA
};

fn funnels(x: &[f64], period: f64, epsilon: f64) -> f64 {
    let ripple = turned(x).map(|z| (PI * z / period).sin().powi(2)).sum::<f64>();
    square(x, place(0.9)) * (epsilon * square(x, place(2.3)) + ripple)
}
