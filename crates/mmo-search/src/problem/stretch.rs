//! The maps that fit a whole line, or every size of a trace, into the unit interval.
//!
//! A logarithm would do that too, but would be so flat around 0 that no descent could cross it or
//! reach it. These are straight there.

use serde::{Deserialize, Serialize};

/// A line ends so far out, or at so many times its scale if that is further.
const END: (f64, f64) = (1e12, 1e6);

/// A start sets a line's scale to this share of itself, so that most effort goes to its order of
/// magnitude and the next.
const START_SHARE: f64 = 0.5;

/// The slope of the bend at 0. Beyond that toe, a trace of 1e-9 is a hundred compass steps from 0.
const TOE: f64 = 1e-7;

/// A cube with a straight toe, which takes 0 to 0 and 1 to 1.
pub(super) fn bend(t: f64) -> f64 {
    t * (t * t + TOE) / (1.0 + TOE)
}

pub(super) fn bend_slope(t: f64) -> f64 {
    (3.0 * t * t + TOE) / (1.0 + TOE)
}

/// Its inverse within ±1, by Newton's method, which falls all the way as the curve is convex.
pub(super) fn unbend(y: f64) -> f64 {
    let size = y.abs().min(1.0);
    let mut t = (2.0 * size).cbrt().min(2.0 * size / TOE).min(1.0);
    loop {
        let next = t - (bend(t) - size) / bend_slope(t);
        if next >= t || next.is_nan() {
            return t.copysign(y);
        }
        t = next;
    }
}

/// A real variable with an infinite bound, as `origin + scale * sinh(length * bend(t))`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(super) struct Line {
    origin: f64,
    scale: f64,
    length: f64,
    /// `t` at the two ends of the unit interval. It is 0 at a finite bound.
    ends: (f64, f64),
}

impl Line {
    /// If a bound is infinite. The user's `starts` say where most effort should go.
    pub(super) fn new(low: f64, high: f64, starts: impl Iterator<Item = f64>) -> Option<Self> {
        let (origin, ends) = match (low.is_finite(), high.is_finite()) {
            (true, true) => return None,
            (true, false) => (low, (0.0, 1.0)),
            (false, true) => (high, (-1.0, 0.0)),
            (false, false) => (0.0, (-1.0, 1.0)),
        };
        let sizes = starts.map(|x| (x - origin).abs()).filter(|size| size.is_normal());
        let size = mmo_descent::median(sizes).map_or(origin.abs().max(1.0), |it| START_SHARE * it);
        let scale = size.clamp(1e-100, 1e100);
        Some(Self { origin, scale, length: (END.0 / scale).max(END.1).asinh(), ends })
    }

    fn t(self, u: f64) -> f64 {
        self.ends.0 + u.clamp(0.0, 1.0) * (self.ends.1 - self.ends.0)
    }

    pub(super) fn at(self, u: f64) -> f64 {
        self.origin + self.scale * (self.length * bend(self.t(u))).sinh()
    }

    pub(super) fn slope(self, u: f64) -> f64 {
        let t = self.t(u);
        let outer = self.scale * self.length * (self.length * bend(t)).cosh();
        outer * bend_slope(t) * (self.ends.1 - self.ends.0)
    }

    /// What lies beyond an end has that end's place.
    pub(super) fn place_of(self, x: f64) -> f64 {
        let t = unbend(((x - self.origin) / self.scale).asinh() / self.length);
        (t - self.ends.0) / (self.ends.1 - self.ends.0)
    }

    /// The number that is this far from the origin, on whichever side there is one.
    pub(super) fn off_by(self, offset: f64) -> f64 {
        let is_inside = self.ends.0 * offset > 0.0 || self.ends.1 * offset > 0.0;
        self.origin + if is_inside { offset } else { -offset }
    }

    pub(super) fn is_whole(self) -> bool {
        self.ends == (-1.0, 1.0)
    }

    pub(super) fn scale(self) -> f64 {
        self.scale
    }

    pub(super) fn outness(self, x: f64) -> f64 {
        (x - self.origin).abs() / (self.scale * self.length.sinh())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn places_and_slopes_agree_with_the_map_at_every_order_of_magnitude() {
        let (inf, starts) = (f64::INFINITY, [None, Some(3e-5), Some(4e7)]);
        for (bounds, start) in [(0.0, inf), (-inf, inf)].iter().flat_map(|b| starts.map(|s| (b, s)))
        {
            let line = Line::new(bounds.0, bounds.1, start.into_iter()).unwrap();
            for x in (-6..=9).map(|power| 10f64.powi(power)) {
                let (u, h) = (line.place_of(x), 1e-9);
                assert!((line.at(u) - x).abs() <= 1e-12 * x + 1e-14 * line.scale, "{x}");
                let slope = (line.at(u + h) - line.at(u - h)) / (2.0 * h);
                assert!((slope / line.slope(u) - 1.0).abs() < 1e-5 || u < h, "{x} {line:?}");
            }
        }
        let below = Line::new(-inf, 5.0, std::iter::empty()).unwrap();
        assert_eq!((below.at(1.0), below.place_of(5.0), below.place_of(-1e300)), (5.0, 1.0, 0.0));
    }
}
