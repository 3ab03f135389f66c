//! The user's variables, and the unit box of the free ones, which the methods work in.

use std::ops::Range;

use niching::vectorized;
use serde::{Deserialize, Serialize};

use super::stretch::Line;
use super::variable::between;
use super::{Axis, Variable, fractions};
use crate::{Error, MAX_VARIABLES};

/// So many points are taken to the user's box in one loop, which then vectorises well.
const REPEATS: usize = 8;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Space {
    pub(crate) variables: Vec<Variable>,
    /// The variables that aren't pinned.
    pub(super) free: Vec<usize>,
    /// Those to which the user has given an infinite bound, and the sets of fractions.
    pub(super) lines: Vec<(usize, Line)>,
    pub(super) fractions: Vec<Range<usize>>,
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
        let mut lines = Vec::new();
        for (index, variable) in variables.iter().enumerate() {
            if let Some(reason) = variable.fault() {
                return Err(Error::Variable { index, reason });
            }
            let ((low, high), starts) =
                (variable.bounds(), given.iter().flat_map(|x| x.get(index)));
            lines.extend(Line::new(low, high, starts.copied()).map(|line| (index, line)));
        }
        let (variables, fractions) = (variables.to_vec(), fractions::sets(variables)?);
        let (free, given_so_far) = Default::default();
        let whole = Self { variables, free, lines, fractions, reals: None, given: given_so_far };
        let mut space = whole.with(whole.variables.clone());
        for x in given {
            space.keep(space.to_unit(x, "x0")?, x.clone());
        }
        Ok(space)
    }

    /// The same with some variables narrowed or pinned, and with none of the user's points.
    pub(super) fn with(&self, variables: Vec<Variable>) -> Self {
        let is_free = |&index: &usize| variables[index].bounds().0 < variables[index].bounds().1;
        let real = |variable: &Variable| match *variable {
            Variable::Real(low, high) if low < high && (high - low).is_finite() => {
                Some((low, high))
            }
            _ => None,
        };

        Self {
            free: (0..variables.len()).filter(is_free).collect(),
            lines: self.lines.clone(),
            fractions: self.fractions.clone(),
            reals: variables.iter().cycle().take(REPEATS * variables.len()).map(real).collect(),
            given: Vec::new(),
            variables,
        }
    }

    /// The real variables, with the discrete ones as they are at `unit`, and with these `starts`.
    pub(crate) fn slice(&self, unit: &[f64], starts: &[Vec<f64>]) -> Self {
        let pinned = |(variable, x): (&Variable, f64)| match variable.axis() {
            Axis::Discrete { .. } => Variable::Real(x, x),
            _ => variable.clone(),
        };
        let mut slice =
            self.with(self.variables.iter().zip(self.point(unit)).map(pinned).collect());
        starts.iter().for_each(|start| slice.keep(start.clone(), slice.point(start)));
        slice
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

    /// That of a variable that is free.
    pub(super) fn axis_of(&self, index: usize) -> usize {
        self.free.partition_point(|&other| other < index)
    }

    /// The axes of a set of fractions.
    fn axes_of(&self, set: &Range<usize>) -> Range<usize> {
        self.axis_of(set.start)..self.axis_of(set.end)
    }

    /// A variable's map, if it has an infinite bound here.
    #[inline]
    pub(super) fn line(&self, index: usize) -> Option<Line> {
        let (_, line) = self.lines[self.lines.binary_search_by_key(&index, |it| it.0).ok()?];
        let (low, high) = self.variables[index].bounds();
        (high - low).is_infinite().then_some(line)
    }

    /// One variable's number at `u`, or its amount if it is a fraction.
    #[inline]
    pub(super) fn at(&self, index: usize, u: f64) -> f64 {
        self.line(index).map_or_else(|| self.variables[index].at(u), |line| line.at(u))
    }

    /// The place of one variable's number, if it can be that.
    pub(super) fn place_of(&self, index: usize, x: f64) -> Option<f64> {
        let place = self.variables[index].place_of(x)?;
        Some(self.line(index).map_or(place, |line| line.place_of(x)))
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
            self.place_of(index, x).ok_or_else(|| {
                let (low, high) = variable.bounds();
                let reason = if (low..=high).contains(&x) && x.is_finite() {
                    format!("{name} is {x:?}, which isn't one of its values")
                } else {
                    format!("{name} is {x:?}, outside the bounds [{low:?}, {high:?}]")
                };
                Error::Variable { index, reason }
            })
        };
        let mut places: Vec<f64> =
            x.iter().zip(&self.variables).enumerate().map(place).collect::<Result<_, _>>()?;
        for set in &self.fractions {
            if let Some(reason) = fractions::fault(&x[set.clone()], name) {
                return Err(Error::Variable { index: set.start, reason });
            }
            places[set.clone()].copy_from_slice(&fractions::places(&x[set.clone()]));
        }
        Ok(self.free.iter().map(|&i| places[i]).collect())
    }

    pub(crate) fn has_lines(&self) -> bool {
        !self.lines.is_empty()
    }

    pub(crate) fn has_fractions(&self) -> bool {
        !self.fractions.is_empty()
    }

    /// Of all places that give the same fractions as `unit`, moves it to the one that `to_unit` gives.
    pub(crate) fn gauge(&self, unit: &mut [f64]) {
        for set in &self.fractions {
            let unit = &mut unit[self.axes_of(set)];
            if !unit.contains(&1.0) {
                let amounts: Vec<f64> = unit.iter().map(|&u| self.at(set.start, u)).collect();
                unit.copy_from_slice(&fractions::places(&amounts));
            }
        }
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
            return out.extend(x);
        }
        let start = out.len();
        if unit.len() == self.variables.len() {
            out.extend(unit.iter().enumerate().map(|(i, &u)| self.at(i, u)));
        } else {
            out.extend(self.variables.iter().map(|variable| variable.bounds().0));
            self.free.iter().zip(unit).for_each(|(&i, &u)| out[start + i] = self.at(i, u));
        }
        self.fractions.iter().for_each(|set| fractions::normalise(&mut out[start..][set.clone()]));
    }

    /// The free variables that lie on a bound at the user's point `x`.
    pub(crate) fn on_bound(&self, x: &[f64]) -> Vec<usize> {
        let is_on_bound = |&i: &usize| match &self.variables[i] {
            Variable::Periodic(..) | Variable::Choice(_) => false,
            variable => x[i] == variable.bounds().0 || x[i] == variable.bounds().1,
        };
        self.free.iter().copied().filter(is_on_bound).collect()
    }

    /// The greatest share of the way to the end of a line, at the user's point `x`.
    pub(crate) fn outness(&self, x: &[f64]) -> f64 {
        self.lines.iter().map(|&(index, line)| line.outness(x[index])).fold(0.0, f64::max)
    }

    /// Each axis of the unit box, with a variable that it moves at `unit`, and how fast.
    pub(crate) fn slopes(&self, unit: &[f64]) -> Vec<(usize, usize, f64)> {
        let own = |(axis, (&index, &u)): (usize, (&usize, &f64))| {
            let plain = || self.variables[index].slope(u);
            (axis, index, self.line(index).map_or_else(plain, |line| line.slope(u)))
        };
        let mut slopes: Vec<_> = self.free.iter().zip(unit).enumerate().map(own).collect();
        for (set, axes) in self.fractions.iter().map(|set| (set, self.axes_of(set))) {
            let within = fractions::slopes(&unit[axes.clone()]);
            slopes.extend(within.map(|(axis, i, slope)| (axes.start + axis, set.start + i, slope)));
        }
        slopes
    }
}
