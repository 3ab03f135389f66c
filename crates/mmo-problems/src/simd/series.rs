//! The coefficients of the polynomials that stand for exp, sin and ln, lowest power first.

use std::f64::consts::PI;

/// eˣ, for |x| ≤ ln(2)/2.
pub(super) const EXP: [f64; 12] = {
    let (mut c, mut k) = ([1.0; 12], 1);
    while k < c.len() {
        c[k] = c[k - 1] / k as f64;
        k += 1;
    }
    c
};

/// sin(πx)/x in powers of x², for |x| ≤ 1/2.
pub(super) const SIN_PI: [f64; 8] = {
    let (mut c, mut k) = ([PI; TAYLOR], 1);
    while k < c.len() {
        c[k] = -c[k - 1] * PI * PI / (2 * k * (2 * k + 1)) as f64;
        k += 1;
    }
    economised(c, 0.25)
};

/// 2·atanh(s)/s in powers of s², for |s| ≤ 3 − 2√2.
pub(super) const ATANH: [f64; 8] = {
    let (mut c, mut k) = ([0.0; TAYLOR], 0);
    while k < c.len() {
        c[k] = 2.0 / (2 * k + 1) as f64;
        k += 1;
    }
    economised(c, 0.03)
};

/// So many terms of those Taylor series have all the digits.
const TAYLOR: usize = 12;

/// A polynomial with fewer terms that is nearly the same from 0 to `end` (Lanczos, 1938). Each top
/// term is traded for lower ones by subtracting a Chebyshev polynomial, the least of its degree.
const fn economised<const N: usize>(mut c: [f64; TAYLOR], end: f64) -> [f64; N] {
    let mut degree = TAYLOR - 1;
    while degree >= N {
        // Each coefficient of the shifted Chebyshev polynomial follows from the one above it.
        let (mut term, mut k) = (c[degree], degree);
        while k > 0 {
            term *=
                -end * (k * (2 * k - 1)) as f64 / (2 * (degree + k - 1) * (degree - k + 1)) as f64;
            k -= 1;
            c[k] -= term;
        }
        degree -= 1;
    }
    *c.first_chunk().expect("it has fewer terms")
}
