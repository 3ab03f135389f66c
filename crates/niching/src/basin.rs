//! Whether two points lie in one basin, judged by values on the segment between them.

use serde::{Deserialize, Serialize};

/// Where the segment is sampled, from the higher end. The places are irregular, so that they can't
/// all land on a lattice of minima, and crowd towards that end, whose basin may be the smaller.
const HILL_PLACES: [f64; 5] = [0.382, 0.146, 0.707, 0.037, 0.004];
const SLOPE_PLACES: [f64; 3] = [0.13, 0.41, 0.69];

/// What a [`BasinTest`] found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Verdict {
    /// Every sample fitted one basin.
    Same,
    /// A sample didn't.
    Different,
}

/// A test that asks for one value at a time, and ends at the first that speaks against one basin.
///
/// ```
/// use niching::{BasinTest, Verdict};
///
/// let f = |x: f64| (x * x - 1.0).powi(2);
/// let mut test = BasinTest::hill_valley((&[-1.0], 0.0), (&[1.0], 0.0), 1e-9);
/// let x: Vec<f64> = test.ask().collect();
/// assert_eq!(test.tell(f(x[0])), Some(Verdict::Different));
/// ```
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct BasinTest {
    high: Vec<f64>,
    low: Vec<f64>,
    samples: usize,
    rule: Rule,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
enum Rule {
    /// No sample may be above this.
    Ceiling(f64),
    PowerLaw {
        floor: f64,
        slack: f64,
        /// The last sample's place, and its height above the floor.
        last: (f64, f64),
        /// The least and the greatest exponent from one sample to the next.
        exponents: (f64, f64),
    },
}

impl BasinTest {
    /// Ursem's hill-valley test of two points, each with its value: they share a basin unless a
    /// point between them is more than `margin` higher than both.
    pub fn hill_valley(a: (&[f64], f64), b: (&[f64], f64), margin: f64) -> Self {
        let (high, low) = if a.1 >= b.1 { (a, b) } else { (b, a) };
        Self {
            high: high.0.to_vec(),
            low: low.0.to_vec(),
            samples: 0,
            rule: Rule::Ceiling(high.1 + margin),
        }
    }

    /// A stricter test, for a point that is no minimum itself. It is in the basin of `minimum` if
    /// the height falls like one power of the distance all the way there: the exponents between
    /// samples must agree within the factor `slack`. A way that crosses from another basin bends
    /// at the border, even where it has no hill.
    pub fn power_law(point: (&[f64], f64), minimum: (&[f64], f64), slack: f64) -> Self {
        let (floor, last) = (minimum.1, (0.0, point.1 - minimum.1));
        let rule = Rule::PowerLaw { floor, slack, last, exponents: (f64::MAX, 0.0) };
        Self { high: point.0.to_vec(), low: minimum.0.to_vec(), samples: 0, rule }
    }

    /// The coordinates of the point whose value is needed next.
    pub fn ask(&self) -> impl Iterator<Item = f64> {
        let place = self.place();
        self.high.iter().zip(&self.low).map(move |(high, low)| high + place * (low - high))
    }

    /// Takes that point's value, and gives the verdict once there is one. NaN counts as a hill.
    pub fn tell(&mut self, value: f64) -> Option<Verdict> {
        let place = self.place();
        let fits = match &mut self.rule {
            Rule::Ceiling(ceiling) => value <= *ceiling,
            Rule::PowerLaw { floor, slack, last, exponents } => {
                let height = value - *floor;
                let exponent = (last.1 / height).ln() / ((1.0 - last.0) / (1.0 - place)).ln();
                (*last, *exponents) =
                    ((place, height), (exponents.0.min(exponent), exponents.1.max(exponent)));
                exponent > 0.0 && exponents.1 <= *slack * exponents.0
            }
        };
        self.samples += 1;
        if fits {
            (self.samples >= self.places().len()).then_some(Verdict::Same)
        } else {
            Some(Verdict::Different)
        }
    }

    fn places(&self) -> &'static [f64] {
        if matches!(self.rule, Rule::Ceiling(_)) { &HILL_PLACES } else { &SLOPE_PLACES }
    }

    fn place(&self) -> f64 {
        self.places()[self.samples % self.places().len()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn verdicts(f: fn(f64) -> f64, a: f64, b: f64) -> [Verdict; 2] {
        let (a, b) = ((&[a][..], f(a)), (&[b][..], f(b)));
        [BasinTest::hill_valley(a, b, 1e-12), BasinTest::power_law(a, b, 1.5)].map(|mut test| {
            loop {
                let x = test.ask().next().unwrap();
                if let Some(verdict) = test.tell(f(x)) {
                    break verdict;
                }
            }
        })
    }

    #[test]
    fn slopes_lattices_dips_and_holes() {
        use Verdict::{Different, Same};
        assert_eq!(verdicts(|x| x * x, 3.0, 0.0), [Same, Same]);
        for far in 1..200 {
            assert_eq!(
                verdicts(|x| (std::f64::consts::PI * x).sin().powi(2), 0.0, far.into())[0],
                Different
            );
        }
        // Nothing on the way is higher than the start, but the way leads through another basin.
        assert_eq!(verdicts(|x| (x * x - 1.0).powi(2), 2.0, -1.0), [Same, Different]);
        assert_eq!(verdicts(|_| f64::NAN, 0.0, 1.0), [Different, Different]);
    }
}
