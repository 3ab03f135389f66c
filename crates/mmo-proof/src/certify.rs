//! Shows that a box holds exactly one answer, or none.
//!
//! Krawczyk's test (1969) with Rump's inflation shows that equations have a zero in a tight box. If
//! their Jacobian is regular all over a wider one, they have no other there. For minima the
//! equations are the slopes, and their Jacobian must be positive definite.

use faer::Mat;
use faer::linalg::solvers::DenseSolveCore;
use serde::{Deserialize, Serialize};

use crate::arithmetic::{Enclosure, Grade, Interval, TINY, dot, is_positive_definite};
use crate::question::{Aim, Question};

/// From where contraction has left a box, Newton's method needs only a few steps.
const NEWTON_STEPS: usize = 6;

/// The tries of a tight box, each wider than the last, and of a scaling that shows regularity.
const TRIES: usize = 8;

/// The box that has no other answer is at least so many times as wide as the tight one. So two
/// certificates of one answer are seen to be that.
const CLEARANCE: f64 = 16.0;

/// Why a box is undecided.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Obstacle {
    /// There are fewer equations than real variables.
    TooFewEquations,
    /// A minimum may lie on a constraint.
    Constraint,
    /// The function may have a kink, a jump or a pole there, or end.
    Break,
    /// An answer may be multiple, or not be isolated.
    Singular,
    /// Rounding hides whether a point is within a bound, or meets one more condition.
    Rounding,
    /// There were too many boxes or answers to keep.
    Memory,
    /// The budget was used up.
    Budget,
}

/// An answer that is proved.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Solution {
    /// A point that stands for it.
    pub x: Vec<f64>,
    /// A box that holds it.
    pub tight: Vec<Interval>,
    /// A wider one that holds no other.
    pub alone_in: Vec<Interval>,
    /// For a minimum, its value. For a root, 0.
    pub value: Interval,
}

impl Solution {
    /// Whether another may be the same answer. Otherwise it surely isn't.
    pub fn may_be(&self, other: &Self) -> bool {
        self.tight.iter().zip(&other.tight).all(|(a, b)| a.meets(*b))
    }

    pub(crate) fn surely_is(&self, other: &Self) -> bool {
        is_within(&self.tight, &other.alone_in) || is_within(&other.tight, &self.alone_in)
    }
}

fn is_within(inner: &[Interval], outer: &[Interval]) -> bool {
    inner.iter().zip(outer).all(|(inner, &outer)| inner.is_within(outer))
}

/// The only answer that may be in `x`, though it may lie just outside, or `None` if there is none.
/// The discrete variables of `x` are points.
pub(crate) fn certify(question: &Question, x: &[Interval]) -> Result<Option<Solution>, Obstacle> {
    let (equations, start) = Equations::new(question, x)?;
    let (mut tight, inverse) = equations.zero(&start)?;
    let around = |(x, tight): (&Interval, &Interval)| match tight.is_point() {
        true => x.hull(*tight),
        false => x.hull(tight.widened(CLEARANCE * tight.width())),
    };
    let alone_in: Vec<Interval> = x.iter().zip(&tight).map(around).collect();
    equations.check_regular(&alone_in, &inverse)?;
    let is_out = question.axes.iter().zip(&tight).any(|(axis, side)| !side.meets(axis.domain()));
    let is_answer = match question.aim {
        Aim::Roots => !is_out && equations.may_be_root(&tight),
        Aim::Minima { .. } => equations.is_minimum(&tight, &alone_in, is_out)?,
    };
    if !is_answer {
        return Ok(None);
    }
    let point: Vec<f64> = question
        .axes
        .iter()
        .zip(&tight)
        .map(|(axis, side)| simplest(side.meet(axis.domain())))
        .collect();
    if !equations.is_inside(&tight) {
        equations.is_exact(&point).then_some(()).ok_or(Obstacle::Rounding)?;
        tight = point.iter().copied().map(Interval::point).collect();
    }
    let value = equations.value(&tight, &point);
    let x = question.axes.iter().zip(point).map(|(axis, x)| axis.inside(x)).collect();
    Ok(Some(Solution { x, tight, alone_in, value }))
}

/// The equations that an answer meets, in the variables that are free to meet them.
struct Equations<'a> {
    question: &'a Question,
    /// Indices among the rows of the question's Jacobian, and among its real axes.
    rows: Vec<usize>,
    free: Vec<usize>,
}

impl<'a> Equations<'a> {
    /// With the part of `x` where answers can be. For a minimum, a slope holds some axes at a bound.
    fn new(question: &'a Question, x: &[Interval]) -> Result<(Self, Vec<Interval>), Obstacle> {
        let (mut free, mut start): (Vec<usize>, _) =
            ((0..question.reals.len()).collect(), x.to_vec());
        if question.aim == Aim::Roots {
            question.has_enough_equations().then_some(()).ok_or(Obstacle::TooFewEquations)?;
            return Ok((
                Self { question, rows: (0..question.equations.len()).collect(), free },
                start,
            ));
        }
        let outputs = question.formula.values(&question.variables(x));
        question
            .is_unconstrained(|place| outputs[place])
            .then_some(())
            .ok_or(Obstacle::Constraint)?;
        free.retain(|&k| {
            let (axis, slope) = (question.reals[k], outputs[question.slopes.start + k].range);
            let [is_low, is_high] = question.axes[axis].reaches(x[axis]);
            let bound =
                [(is_low && slope.lo > 0.0, x[axis].lo), (is_high && slope.hi < 0.0, x[axis].hi)];
            let bound = bound.into_iter().find_map(|(is_held, bound)| is_held.then_some(bound));
            bound.inspect(|&bound| start[axis] = Interval::point(bound)).is_none()
        });
        Ok((Self { question, rows: free.clone(), free }, start))
    }

    fn axes(&self) -> impl Iterator<Item = usize> {
        self.free.iter().map(|&k| self.question.reals[k])
    }

    fn outputs(&self, x: &[Interval]) -> Vec<Enclosure> {
        self.question.formula.values(&self.question.variables(x))
    }

    /// Picks the equations out of the formula's outputs.
    fn of<T: Copy>(&self, outputs: &[T]) -> Vec<T> {
        let Question { aim, equations, slopes, .. } = self.question;
        let first = if *aim == Aim::Roots { equations.start } else { slopes.start };
        self.rows.iter().map(|row| outputs[first + row]).collect()
    }

    /// Picks an entry of their Jacobian out of the question's.
    fn entry<T: Copy>(&self, jacobian: &[T], row: usize, column: usize) -> T {
        jacobian[self.rows[row] * self.question.reals.len() + self.free[column]]
    }

    /// Their Jacobian all over a box, row by row, if the mean value theorem holds there.
    fn jacobian(&self, x: &[Interval]) -> Result<Vec<Vec<Interval>>, Obstacle> {
        let (outputs, all) =
            (self.outputs(x), self.question.jacobian.values(&self.question.variables(x)));
        let entries =
            |row: usize| (0..self.free.len()).map(|column| self.entry(&all, row, column)).collect();
        let rows: Vec<Vec<Enclosure>> = (0..self.rows.len()).map(entries).collect();
        let is_sound = self.of(&outputs).iter().all(|it| it.grade <= Grade::Kinked)
            && (self.question.aim == Aim::Roots
                || self.free.is_empty()
                || outputs[0].grade <= Grade::Smooth)
            && rows.iter().flatten().all(|it| it.grade < Grade::Partial);
        let ranges = rows.iter().map(|row| row.iter().map(|it| it.range).collect());
        is_sound.then(|| ranges.collect()).ok_or(Obstacle::Break)
    }

    /// About the inverse of their Jacobian at a point, or its pseudo-inverse if they are too many.
    fn inverse(&self, x: &[f64]) -> Option<Mat<f64>> {
        let (all, m, n) = (self.question.jacobian.values(x), self.rows.len(), self.free.len());
        let size = |row: usize| {
            (0..n).map(|column| self.entry(&all, row, column).abs()).fold(TINY.sqrt(), f64::max)
        };
        let sizes: Vec<f64> = (0..m).map(size).collect();
        let scaled = Mat::from_fn(m, n, |row, column| self.entry(&all, row, column) / sizes[row]);
        let inverse = match () {
            () if n == 0 => Mat::zeros(0, m),
            () if m == n => scaled.partial_piv_lu().inverse(),
            () => (scaled.transpose() * &scaled).partial_piv_lu().inverse() * scaled.transpose(),
        };
        Some(Mat::from_fn(n, m, |row, column| inverse[(row, column)] / sizes[column]))
            .filter(Mat::is_all_finite)
    }

    /// A tight box in which the equations times the matrix have a zero, and that matrix.
    fn zero(&self, start: &[Interval]) -> Result<(Vec<Interval>, Mat<f64>), Obstacle> {
        let (mut x, mut inverse): (Vec<f64>, _) =
            (start.iter().map(|it| it.middle()).collect(), Mat::new());
        let why = || self.jacobian(start).err().unwrap_or(Obstacle::Singular);
        for _ in 0..NEWTON_STEPS {
            inverse = self.inverse(&x).ok_or_else(why)?;
            let (residuals, before) = (self.of(&self.question.formula.values(&x)), x.clone());
            for (row, axis) in inverse.row_iter().zip(self.axes()) {
                x[axis] -= row.iter().zip(&residuals).map(|(weight, r)| weight * r).sum::<f64>();
            }
            x.iter().all(|x| x.is_finite()).then_some(()).ok_or_else(why)?;
            if x.iter()
                .zip(before)
                .all(|(x, before)| (x - before).abs() <= 4.0 * f64::EPSILON * x.abs())
            {
                break;
            }
        }
        let centre: Vec<Interval> = x.into_iter().map(Interval::point).collect();
        let residuals: Option<Vec<Interval>> =
            self.of(&self.outputs(&centre)).iter().map(|it| it.range.nonempty()).collect();
        let residuals = residuals.ok_or(Obstacle::Break)?;
        let steps: Vec<Interval> =
            inverse.row_iter().map(|row| -dot(row.iter(), &residuals)).collect();
        let (mut image, mut trial) = (centre.clone(), centre.clone());
        self.axes().zip(&steps).for_each(|(axis, &step)| image[axis] = centre[axis] + step);
        for _ in 0..TRIES {
            for axis in self.axes() {
                let side = image[axis].hull(centre[axis]);
                trial[axis] = side.widened(0.1 * side.width() + TINY.sqrt());
            }
            trial.iter().all(|side| side.width().is_finite()).then_some(()).ok_or_else(why)?;
            let offsets: Vec<Interval> =
                self.axes().map(|axis| trial[axis] - centre[axis]).collect();
            for ((axis, &step), row) in
                self.axes().zip(&steps).zip(self.remainder(&trial, &inverse)?)
            {
                image[axis] =
                    centre[axis] + row.iter().zip(&offsets).fold(step, |sum, (&a, &b)| sum + a * b);
            }
            if is_within(&image, &trial) {
                return Ok((image, inverse));
            }
        }
        Err(why())
    }

    /// The identity less `inverse` times the Jacobian, over a box.
    fn remainder(
        &self,
        x: &[Interval],
        inverse: &Mat<f64>,
    ) -> Result<Vec<Vec<Interval>>, Obstacle> {
        let (jacobian, n) = (self.jacobian(x)?, self.free.len());
        let entry = |i: usize, j: usize| {
            Interval::point(f64::from(i == j))
                - dot(inverse.row(i).iter(), jacobian.iter().map(|row| &row[j]))
        };
        Ok((0..n).map(|i| (0..n).map(|j| entry(i, j)).collect()).collect())
    }

    /// Every matrix in the Jacobian is regular if the remainder's sizes shrink some positive vector.
    fn check_regular(&self, x: &[Interval], inverse: &Mat<f64>) -> Result<(), Obstacle> {
        let remainder = self.remainder(x, inverse)?;
        let first: Vec<f64> = self.axes().map(|axis| x[axis].width()).collect();
        let mut vector = first.clone();
        for _ in 0..TRIES {
            let image: Vec<f64> = remainder
                .iter()
                .map(|row| {
                    row.iter()
                        .zip(&vector)
                        .fold(Interval::ZERO, |sum, (entry, &v)| sum + entry.abs() * v)
                        .hi
                })
                .collect();
            if image.iter().zip(&vector).all(|(image, v)| image < v && v.is_finite()) {
                return Ok(());
            }
            vector = image
                .iter()
                .zip(&first)
                .map(|(image, first)| (image + first).min(f64::MAX))
                .collect();
        }
        Err(Obstacle::Singular)
    }

    fn may_be_root(&self, tight: &[Interval]) -> bool {
        let outputs = self.outputs(tight);
        self.of(&outputs).iter().all(|it| it.range.contains(0.0))
            && outputs[self.question.inequalities.clone()].iter().all(|it| it.range.lo <= 0.0)
    }

    /// Whether the only point in `wide` where the free slopes vanish is its only local minimum, or
    /// else it has none.
    fn is_minimum(
        &self,
        tight: &[Interval],
        wide: &[Interval],
        is_out: bool,
    ) -> Result<bool, Obstacle> {
        let (question, outputs) = (self.question, self.outputs(wide));
        question
            .is_unconstrained(|place| outputs[place])
            .then_some(())
            .ok_or(Obstacle::Constraint)?;
        let slopes = outputs[question.slopes.clone()].iter().enumerate();
        let is_held =
            |slope: &Enclosure| slope.grade < Grade::Partial && !slope.range.contains(0.0);
        let are_held =
            slopes.filter(|(k, _)| !self.free.contains(k)).all(|(_, slope)| is_held(slope));
        (are_held && outputs[0].grade <= Grade::Kinked).then_some(()).ok_or(Obstacle::Break)?;
        let is_convex = is_positive_definite(&self.jacobian(tight)?).ok_or(Obstacle::Singular)?;
        // A bound could make a minimum where the slope doesn't vanish.
        let is_clear =
            self.axes().all(|axis| question.axes[axis].reaches(wide[axis]) == [false; 2]);
        match is_convex && !is_out {
            false if !is_clear => Err(Obstacle::Rounding),
            is_minimum => Ok(is_minimum),
        }
    }

    /// Whether the zero in a tight box is an answer, wherever it is there.
    fn is_inside(&self, tight: &[Interval]) -> bool {
        let (question, outputs) = (self.question, self.outputs(tight));
        let holds = |it: &Enclosure| it.range.hi <= 0.0 && it.grade < Grade::Partial;
        self.rows.len() == self.free.len()
            && question.axes.iter().zip(tight).all(|(axis, side)| side.is_within(axis.bounds()))
            && outputs[question.inequalities.clone()].iter().all(holds)
    }

    /// Whether a point meets every condition with no rounding at all.
    fn is_exact(&self, x: &[f64]) -> bool {
        let point: Vec<_> = x.iter().map(|&x| Enclosure::fixed(Interval::point(x))).collect();
        let outputs = self.question.formula.values(&point);
        self.of(&outputs).iter().all(|it| it.is_zero())
            && self.question.is_unconstrained(|place| outputs[place])
    }

    /// For a minimum, by the mean value form about a point in the box.
    fn value(&self, tight: &[Interval], x: &[f64]) -> Interval {
        if self.question.aim == Aim::Roots {
            return Interval::ZERO;
        }
        let outputs = self.outputs(tight);
        let rises = self.of(&outputs).into_iter().zip(self.axes());
        let rises =
            rises.map(|(slope, axis)| slope.range * (tight[axis] - Interval::point(x[axis])));
        let at_point = self.question.value_at(x).unwrap_or(Interval::ALL);
        outputs[0].range.meet(rises.fold(at_point, |sum, rise| sum + rise))
    }
}

/// The number in a side that has the fewest binary digits.
fn simplest(side: Interval) -> f64 {
    let middle = side.middle();
    let rounded = (0..f64::MANTISSA_DIGITS).rev().flat_map(|dropped| {
        let kept = middle.to_bits() >> dropped << dropped;
        [kept, kept + (1 << dropped)].map(f64::from_bits)
    });
    [0.0].into_iter().chain(rounded).find(|&it| side.contains(it)).unwrap_or(middle)
}
