//! Contractors, which shrink a box and keep every answer in it. Each gives `None` if it has none.
//!
//! Shaving each side in slices would spare some boxes, but takes more time than those do.

mod linear;
mod propagate;
mod simplex;

use self::linear::Linear;
use self::propagate::Propagator;
use self::simplex::Simplex;
use crate::arithmetic::Interval;
use crate::question::Question;

/// Propagation goes on while it leaves some side under the first share of itself, and the whole
/// round of contractors while under the second.
const WORTHWHILE: (f64, f64) = (0.8, 0.7);

/// A side that shrinks towards 0 may do so for hundreds of rounds, to no purpose.
const MOST_ROUNDS: usize = 12;

/// All the contractors, with their storage.
pub(crate) struct Contractor<'a> {
    question: &'a Question,
    propagator: Propagator<'a>,
    linear: Linear,
    simplex: Simplex,
}

fn has_shrunk(before: &[Interval], after: &[Interval], share: f64) -> bool {
    before.iter().zip(after).any(|(old, new)| new.width() < share * old.width())
}

impl<'a> Contractor<'a> {
    /// No answer has a value above the `cut`.
    pub(crate) fn new(question: &'a Question, cut: f64) -> Self {
        let propagator = Propagator::new(question, cut);
        Self { question, propagator, linear: Linear::default(), simplex: Simplex::default() }
    }

    pub(crate) fn contract(&mut self, x: &mut [Interval]) -> Option<()> {
        let mut before = x.to_vec();
        for _ in 0..MOST_ROUNDS {
            self.propagate(x)?;
            before.copy_from_slice(x);
            self.linear.relax(self.question, x, &mut self.propagator)?;
            self.simplex.contract(&self.linear.rows, x)?;
            for (side, axis) in x.iter_mut().zip(&self.question.axes) {
                *side = axis.snapped(*side)?;
            }
            if !has_shrunk(&before, x, WORTHWHILE.1) {
                break;
            }
        }
        Some(())
    }

    /// For the last box that wasn't ruled out, how much splitting each axis would help.
    pub(crate) fn blame(&mut self) -> Vec<f64> {
        self.linear.blame(self.question, &self.propagator.conditions)
    }

    /// For minima, no value in that box is lower.
    pub(crate) fn floor(&self) -> f64 {
        self.propagator.output(0).range.lo
    }

    /// Whether a constraint may be active in that box.
    pub(crate) fn is_constrained(&self) -> bool {
        !self.question.is_unconstrained(|place| self.propagator.output(place))
    }

    fn propagate(&mut self, x: &mut [Interval]) -> Option<()> {
        for _ in 0..MOST_ROUNDS {
            if self.propagator.revise(x)? >= WORTHWHILE.0 {
                break;
            }
        }
        Some(())
    }
}
