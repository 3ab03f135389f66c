//! The user's box, and the unit box of its free variables that the methods work in.

use serde::{Deserialize, Serialize};

use crate::{Error, MAX_VARIABLES};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Space {
    pub(crate) bounds: Vec<(f64, f64)>,
    /// The variables whose bounds differ.
    free: Vec<usize>,
    /// The user's own points, in both boxes, sorted. Going to the unit box and back can change a last
    /// digit, and these must come back as they were given.
    given: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Space {
    pub(crate) fn new(bounds: &[(f64, f64)], given: &[Vec<f64>]) -> Result<Self, Error> {
        match bounds.len() {
            0 => return Err(Error::NoVariables),
            n if n > MAX_VARIABLES => return Err(Error::TooManyVariables(n)),
            _ => {}
        }
        for (index, &(low, high)) in bounds.iter().enumerate() {
            let fault = match () {
                () if !(low.is_finite() && high.is_finite()) => "aren't finite numbers",
                () if low > high => "have low above high",
                () if !(high - low).is_finite() => "are too far apart: their width overflows",
                () => continue,
            };
            return Err(Error::Variable {
                index,
                reason: format!("the bounds [{low:?}, {high:?}] {fault}"),
            });
        }
        let free = (0..bounds.len()).filter(|&i| bounds[i].0 < bounds[i].1).collect();
        let mut space = Self { bounds: bounds.to_vec(), free, given: Vec::new() };
        for x in given {
            space.keep(space.to_unit(x)?, x.clone());
        }
        Ok(space)
    }

    /// Makes `unit` stand for exactly `x`.
    pub(crate) fn keep(&mut self, unit: Vec<f64>, x: Vec<f64>) {
        let at = self.given.partition_point(|(other, _)| *other < unit);
        self.given.insert(at, (unit, x));
    }

    /// The dimension of the unit box.
    pub(crate) fn free(&self) -> usize {
        self.free.len()
    }

    /// The user's own points, in the unit box.
    pub(crate) fn given(&self) -> Vec<Vec<f64>> {
        self.given.iter().map(|(unit, _)| unit.clone()).collect()
    }

    pub(crate) fn to_unit(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        if x.len() != self.bounds.len() {
            return Err(Error::Length {
                what: "coordinates in x0",
                expected: self.bounds.len(),
                got: x.len(),
            });
        }
        for (index, (x, &(low, high))) in x.iter().zip(&self.bounds).enumerate() {
            if !(low..=high).contains(x) {
                let reason = format!("x0 is {x:?}, outside the bounds [{low:?}, {high:?}]");
                return Err(Error::Variable { index, reason });
            }
        }
        Ok(self
            .free
            .iter()
            .map(|&i| (x[i] - self.bounds[i].0) / (self.bounds[i].1 - self.bounds[i].0))
            .collect())
    }

    /// Appends the user's coordinates of `unit` to `out`.
    #[inline]
    pub(crate) fn extend(&self, unit: &[f64], out: &mut Vec<f64>) {
        // This form gives both ends exactly, and the comparisons catch its rounding.
        let place = |u: f64, (low, high): (f64, f64)| {
            let x = (1.0 - u) * low + u * high;
            let x = if x > low { x } else { low };
            if x < high { x } else { high }
        };
        let at = self.given.partition_point(|(given, _)| given.as_slice() < unit);
        if let Some((_, x)) = self.given.get(at).filter(|(given, _)| given == unit) {
            out.extend(x);
        } else if unit.len() == self.bounds.len() {
            out.extend(unit.iter().zip(&self.bounds).map(|(&u, &bounds)| place(u, bounds)));
        } else {
            let start = out.len();
            out.extend(self.bounds.iter().map(|(low, _)| low));
            self.free
                .iter()
                .zip(unit)
                .for_each(|(&i, &u)| out[start + i] = place(u, self.bounds[i]));
        }
    }
}
