//! The user's variables, and the unit box of the free ones, which the methods work in.

use niching::vectorized;
use serde::{Deserialize, Serialize};

use super::variable::between;
use super::{Axis, Variable};
use crate::{Error, MAX_VARIABLES};

/// So many points are taken to the user's box in one loop, which then vectorises well.
const REPEATS: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Space {
    pub(crate) variables: Vec<Variable>,
    /// The variables that aren't pinned.
    pub(super) free: Vec<usize>,
    /// The lows and the highs, repeated, if every variable is free and plainly real.
    reals: Option<(Vec<f64>, Vec<f64>)>,
    /// The user's own points, in both boxes, sorted. Going to the unit box and back can change a last
    /// digit, and these must come back as they were given.
    given: Vec<(Vec<f64>, Vec<f64>)>,
}

impl Space {
    pub(crate) fn check_size(count: usize) -> Result<(), Error> {
        match count {
            0 => Err(Error::NoVariables),
            1..=MAX_VARIABLES => Ok(()),
            _ => Err(Error::TooManyVariables(count)),
        }
    }

    pub(crate) fn new(variables: &[Variable], given: &[Vec<f64>]) -> Result<Self, Error> {
        Self::check_size(variables.len())?;
        let mut free = Vec::new();
        for (index, variable) in variables.iter().enumerate() {
            if let Some(reason) = variable.fault() {
                return Err(Error::Variable { index, reason });
            }
            let (low, high) = variable.bounds();
            free.extend((low < high).then_some(index));
        }
        let real = |variable: &Variable| match *variable {
            Variable::Real(low, high) if low < high => Some((low, high)),
            _ => None,
        };
        let reals = variables.iter().cycle().take(REPEATS * variables.len()).map(real).collect();
        let mut space = Self { variables: variables.to_vec(), free, reals, given: Vec::new() };
        for x in given {
            space.keep(space.to_unit(x, "x0")?, x.clone());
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

    pub(crate) fn axes(&self) -> Vec<Axis> {
        self.free.iter().map(|&i| self.variables[i].axis()).collect()
    }

    /// The periodic variables, with their periods.
    pub(crate) fn periods(&self) -> Vec<(usize, f64)> {
        let period = |(index, variable): (usize, &Variable)| match variable {
            Variable::Periodic(low, high) => Some((index, high - low)),
            _ => None,
        };
        self.variables.iter().enumerate().filter_map(period).collect()
    }

    /// How many axes are discrete.
    pub(crate) fn discrete(&self) -> usize {
        self.axes().iter().filter(|axis| matches!(axis, Axis::Discrete { .. })).count()
    }

    /// The user's own points, in the unit box.
    pub(crate) fn given(&self) -> Vec<Vec<f64>> {
        self.given.iter().map(|(unit, _)| unit.clone()).collect()
    }

    /// The place of a user's point. An error calls it by its `name`.
    pub(crate) fn to_unit(&self, x: &[f64], name: &str) -> Result<Vec<f64>, Error> {
        if x.len() != self.variables.len() {
            let what = if name == "x0" { "coordinates in x0" } else { "coordinates in a point" };
            return Err(Error::Length { what, expected: self.variables.len(), got: x.len() });
        }
        let place = |(index, (&x, variable)): (usize, (&f64, &Variable))| {
            variable.place_of(x).ok_or_else(|| {
                let (low, high) = variable.bounds();
                let reason = if (low..=high).contains(&x) {
                    format!("{name} is {x:?}, which isn't one of its values")
                } else {
                    format!("{name} is {x:?}, outside the bounds [{low:?}, {high:?}]")
                };
                Error::Variable { index, reason }
            })
        };
        let places: Vec<f64> =
            x.iter().zip(&self.variables).enumerate().map(place).collect::<Result<_, _>>()?;
        Ok(self.free.iter().map(|&i| places[i]).collect())
    }

    /// Appends the user's coordinates of points that are laid end to end in the unit box.
    pub(crate) fn extend_all(&self, units: &[f64], out: &mut Vec<f64>) {
        let Some((lows, highs)) = self.reals.as_ref().filter(|_| self.given.is_empty()) else {
            return units.chunks_exact(self.free()).for_each(|unit| self.extend(unit, out));
        };
        let first = out.len();
        out.extend(units);
        vectorized(
            #[inline(always)]
            || {
                for points in out[first..].chunks_mut(lows.len()) {
                    for ((x, &low), &high) in points.iter_mut().zip(lows).zip(highs) {
                        *x = between(*x, low, high);
                    }
                }
            },
        );
    }

    /// The user's coordinates of `unit`.
    pub(crate) fn point(&self, unit: &[f64]) -> Vec<f64> {
        let mut x = Vec::new();
        self.extend(unit, &mut x);
        x
    }

    /// Appends the user's coordinates of `unit` to `out`.
    #[inline]
    pub(crate) fn extend(&self, unit: &[f64], out: &mut Vec<f64>) {
        let at = self.given.partition_point(|(given, _)| given.as_slice() < unit);
        if let Some((_, x)) = self.given.get(at).filter(|(given, _)| given == unit) {
            out.extend(x);
        } else if unit.len() == self.variables.len() {
            out.extend(unit.iter().zip(&self.variables).map(|(&u, variable)| variable.at(u)));
        } else {
            let start = out.len();
            out.extend(self.variables.iter().map(|variable| variable.bounds().0));
            for (&i, &u) in self.free.iter().zip(unit) {
                out[start + i] = self.variables[i].at(u);
            }
        }
    }

    /// The free variables that lie on a bound at the user's point `x`.
    pub(crate) fn on_bound(&self, x: &[f64]) -> Vec<usize> {
        let is_on_bound = |&i: &usize| match &self.variables[i] {
            Variable::Periodic(..) | Variable::Choice(_) => false,
            variable => x[i] == variable.bounds().0 || x[i] == variable.bounds().1,
        };
        self.free.iter().copied().filter(is_on_bound).collect()
    }

    /// For each axis of the unit box, its variable, and how fast that changes at `unit`.
    pub(crate) fn slopes(&self, unit: &[f64]) -> impl Iterator<Item = (usize, f64)> + Clone {
        self.free.iter().zip(unit).map(|(&i, &u)| (i, self.variables[i].slope(u)))
    }
}
