//! The rounds of a proof.
//!
//! Boxes are examined in the order of their birth, so one that can never be decided holds up no
//! other. A round's boxes don't depend on each other, so any number of cores gives the same result.

use std::collections::VecDeque;

use mmo_formula::{Binary, Step, System, Unary};
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::arithmetic::Interval;
use crate::axis::Axis;
use crate::certify::{Obstacle, Solution, certify};
use crate::contract::Contractor;
use crate::cover::cover;
use crate::examine::{Fate, Part, examine};
use crate::question::{Aim, Question};

/// The default budget, and a round, in units of a box's [`cost`]. Two cores take about a minute
/// for the first, and 20 ms for the second.
const WORK: (u64, u64) = (1_000_000_000, 400_000);

/// The least boxes in a round, and the pieces that it is shared out in.
const PIECES: usize = 32;

/// It gives up when its boxes take so many bytes, or it has so many answers.
const MOST_BYTES: usize = 200_000_000;
const MOST_SOLUTIONS: usize = 20_000;

/// The same for the number of boxes, where no answer can be proved and none ruled out by its value.
const MOST_IN_VAIN: usize = 20_000;

/// A report covers what is undecided with at most so many boxes.
const MOST_REPORTED: usize = 1_000;

/// Minima tie within so many times the width of the best value's enclosure.
const TIE: f64 = 8.0;

/// A proof under way.
#[derive(Clone, Serialize, Deserialize)]
pub struct Prover {
    question: Question,
    pending: VecDeque<Part>,
    undecided: Vec<(Part, Obstacle)>,
    solutions: Vec<Solution>,
    /// No minimum that is sought has a higher value.
    cut: f64,
    examined: u64,
    budget: u64,
}

/// What a proof has shown so far.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Report {
    /// Answers, no two the same. A minimum may yet be undercut by one in an undecided box.
    pub solutions: Vec<Solution>,
    /// Boxes that cover every other answer.
    pub undecided: Vec<Vec<Interval>>,
    /// How much of the volume is undecided. Those boxes may cover more.
    pub share: f64,
    /// Why, unless the proof could go on.
    pub obstacle: Option<Obstacle>,
    /// For minima, no value is lower than the first, and none that is sought is higher than the second.
    pub values: Interval,
    /// The boxes that were examined.
    pub examined: u64,
}

/// About the time that a box takes.
fn cost(question: &Question) -> u64 {
    let weight = |step: &Step| match step {
        Step::Unary(Unary::Neg | Unary::Square, _) => 1,
        Step::Unary(..) | Step::Binary(Binary::Div, ..) => 4,
        Step::Binary(Binary::Pow, ..) => 8,
        _ => 1,
    };
    question.formula.steps().iter().map(weight).sum::<u64>()
        + question.axes.len().pow(3) as u64 / 4
        + 20
}

impl Prover {
    /// It examines at most `budget` boxes. The default depends on the size of the formulas alone.
    pub fn new(system: &System, axes: Vec<Axis>, aim: Aim, budget: Option<u64>) -> Self {
        let question = Question::new(system, axes, aim);

        Self {
            pending: [Part::whole(&question)].into(),
            undecided: Vec::new(),
            solutions: Vec::new(),
            cut: f64::INFINITY,
            examined: 0,
            budget: budget.unwrap_or(WORK.0 / cost(&question)),
            question,
        }
    }

    /// Leaves out the points where these variables don't ascend. Equal ones do.
    pub fn order(&mut self, variables: &[usize]) {
        for (i, &second) in variables.iter().enumerate() {
            self.question.ordered.extend(variables[..i].iter().map(|&first| [first, second]));
        }
    }

    /// The answer that a point stands for, if that can be proved. Its wider box holds the point.
    pub fn certify(&self, x: &[f64]) -> Option<Solution> {
        certify(&self.question, &x.iter().copied().map(Interval::point).collect::<Vec<_>>()).ok()?
    }

    /// Takes note of a point within the bounds, whose value may rule out boxes.
    pub fn suggest(&mut self, x: &[f64]) {
        self.lower_cut(self.question.value_at(x));
    }

    /// Examines a round of boxes, unless it is over, and says whether there is more to do.
    pub fn advance(&mut self) -> bool {
        if self.is_over() {
            return false;
        }
        let count =
            (WORK.1 / cost(&self.question)).max(PIECES as u64).min(self.budget - self.examined);
        let round: Vec<Part> =
            self.pending.drain(..self.pending.len().min(count as usize)).collect();
        let work = |piece: &[Part]| -> Vec<_> {
            let mut contractor = Contractor::new(&self.question, self.cut);
            piece.iter().map(|part| examine(&self.question, &mut contractor, part)).collect()
        };
        let pieces: Vec<_> =
            round.par_chunks(round.len().div_ceil(PIECES)).with_max_len(1).map(work).collect();
        self.examined += round.len() as u64;
        for (fate, value) in pieces.into_iter().flatten() {
            self.lower_cut(value);
            match fate {
                Fate::Empty => {}
                Fate::Proved(solution) => self.enter(*solution),
                Fate::Split(halves) => self.pending.extend(halves),
                Fate::Undecided(part, obstacle) => self.undecided.push((part, obstacle)),
            }
        }
        !self.is_over()
    }

    /// Whether it has done what it can.
    pub fn is_over(&self) -> bool {
        self.pending.is_empty() || self.limit().is_some()
    }

    /// The share of the volume that is undecided.
    pub fn share(&self) -> f64 {
        let volume = |part: &Part| -> f64 {
            self.question
                .axes
                .iter()
                .zip(&part.sides)
                .map(|(axis, &side)| axis.share(side))
                .product()
        };
        self.open().map(volume).fold(0.0, |sum, volume| sum + volume).min(1.0)
    }

    /// What it has shown so far.
    pub fn report(&self) -> Report {
        let mut solutions = self.solutions.clone();
        solutions.retain(|it| it.value.lo <= self.cut);
        solutions.sort_by(|a, b| a.x.partial_cmp(&b.x).expect("coordinates are finite"));
        let floors =
            self.open().map(|part| part.floor).chain(solutions.iter().map(|it| it.value.lo));
        let given_up = self.undecided.iter().filter(|(part, _)| part.floor <= self.cut);
        let obstacle = match self.limit() {
            _ if self.open().next().is_none() => None,
            _ if !self.question.has_enough_equations() => Some(Obstacle::TooFewEquations),
            Some(_) if self.is_in_vain() => Some(Obstacle::Constraint),
            Some(limit) if !self.pending.is_empty() => Some(limit),
            _ => given_up.map(|&(_, obstacle)| obstacle).min().filter(|_| self.is_over()),
        };
        Report {
            undecided: cover(
                self.open().map(|part| &part.sides[..]).collect(),
                MOST_REPORTED,
                &self.question.axes,
            ),
            share: self.share(),
            obstacle,
            values: Interval::new(floors.fold(f64::INFINITY, f64::min), self.cut),
            examined: self.examined,
            solutions,
        }
    }

    /// Frees the memory of its boxes, which leaves it with all of the domain undecided.
    pub fn forget_boxes(&mut self) {
        (self.pending, self.undecided) = ([Part::whole(&self.question)].into(), Vec::new());
    }

    fn open(&self) -> impl Iterator<Item = &Part> {
        let parts = self.pending.iter().chain(self.undecided.iter().map(|(part, _)| part));
        parts.filter(|part| part.floor <= self.cut)
    }

    fn is_in_vain(&self) -> bool {
        match self.question.aim {
            Aim::Roots => !self.question.has_enough_equations(),
            Aim::Minima { .. } => self.cut == f64::INFINITY && !self.question.equations.is_empty(),
        }
    }

    fn limit(&self) -> Option<Obstacle> {
        let bytes = 2 * size_of::<Part>() + self.question.axes.len() * size_of::<Interval>();
        let most = if self.is_in_vain() { MOST_IN_VAIN } else { MOST_BYTES / bytes };
        let is_full = self.pending.len() + self.undecided.len() > most
            || self.solutions.len() > MOST_SOLUTIONS;
        is_full
            .then_some(Obstacle::Memory)
            .or((self.examined >= self.budget).then_some(Obstacle::Budget))
    }

    fn lower_cut(&mut self, value: Option<Interval>) {
        if let (Some(value), Aim::Minima { tolerance, .. }) = (value, self.question.aim) {
            self.cut = self.cut.min(value.widened(tolerance + TIE * value.width()).hi);
        }
    }

    fn enter(&mut self, new: Solution) {
        let is_twin = |old: &Solution| {
            let sides = self.question.axes.iter().zip(old.tight.iter().zip(&new.tight));
            sides.clone().all(|(axis, (&a, &b))| a.meets(b) || axis.are_across_the_seam(a, b))
        };
        match self.solutions.iter_mut().find(|old| is_twin(old)) {
            None => self.solutions.push(new),
            // Of two that a seam parts, the lower stays.
            Some(old) if !old.may_be(&new) => *old = if new.x < old.x { new } else { old.clone() },
            Some(old) if old.surely_is(&new) => {}
            Some(_) => {
                let part = Part { sides: new.tight.into(), floor: new.value.lo, depth: 0 };
                self.undecided.push((part, Obstacle::Rounding));
            }
        }
    }
}
