//! Forward-backward contraction (HC4: Benhamou et al., 1999), on the shared graph.
//!
//! The steps run forward over the box, the conditions narrow the outputs, and each step that is
//! narrowed narrows its operands.

use mmo_formula::{Binary, Node, Step};

use crate::arithmetic::{Enclosure, Grade, Interval, preimage, preimages};
use crate::question::{Aim, Question};

pub(super) struct Propagator<'a> {
    question: &'a Question,
    cut: f64,
    /// Of each step. A range holds its value at every answer in the box where it has one.
    pub(super) steps: Vec<Enclosure>,
    /// The steps that every answer needs, each with where its value must be.
    pub(super) conditions: Vec<(Node, Interval)>,
    /// The steps that are needed, and have news for their operands.
    is_due: Vec<bool>,
}

impl<'a> Propagator<'a> {
    pub(super) fn new(question: &'a Question, cut: f64) -> Self {
        Self { question, cut, steps: Vec::new(), conditions: Vec::new(), is_due: Vec::new() }
    }

    pub(super) fn output(&self, place: usize) -> Enclosure {
        self.steps[self.question.formula.outputs()[place]]
    }

    /// One pass each way. It gives the least share that is left of any side.
    pub(super) fn revise(&mut self, x: &mut [Interval]) -> Option<f64> {
        let Question { formula, axes, .. } = self.question;
        formula.run(|axis| axes[axis].enclosure(x[axis]), &mut self.steps);
        let mut least = self.state_conditions(x)?;
        self.is_due.clear();
        self.is_due.resize(self.steps.len(), false);
        for index in 0..self.conditions.len() {
            let (node, range) = self.conditions[index];
            self.narrow(node, range)?;
        }
        for (node, step) in formula.steps().iter().enumerate().rev() {
            let z = self.steps[node].range;
            match *step {
                _ if !self.is_due[node] => {}
                Step::Constant(_) => {}
                Step::Variable(axis) => {
                    let side = axes[axis].snapped(x[axis].meet(z))?;
                    least = least.min(side.width() / x[axis].width());
                    x[axis] = side;
                }
                Step::Unary(op, a) => {
                    self.narrow(a, preimage(op, self.steps[a].range.nonempty()?, z))?
                }
                // One factor may be undefined, where the other is 0.
                Step::Binary(Binary::Chain, a, b)
                    if self.steps[a].grade.max(self.steps[b].grade) == Grade::Partial => {}
                Step::Binary(op, a, b) => {
                    let (left, right) =
                        (self.steps[a].range.nonempty()?, self.steps[b].range.nonempty()?);
                    let [left, right] = preimages(op, left, right, z);
                    self.narrow(a, left)?;
                    self.narrow(b, right)?;
                }
                Step::Select(sign, above, otherwise) => {
                    self.narrow_branches([sign, above, otherwise], z)?
                }
            }
        }
        Some(least)
    }

    /// Every answer needs this step, and has its value in `range`.
    #[inline]
    fn narrow(&mut self, node: Node, range: Interval) -> Option<()> {
        let step = &mut self.steps[node];
        let narrowed = step.range.meet(range).nonempty()?;
        self.is_due[node] |= narrowed != step.range || step.grade == Grade::Partial;
        step.range = narrowed;
        Some(())
    }

    fn narrow_branches(&mut self, [sign, above, otherwise]: [Node; 3], z: Interval) -> Option<()> {
        let Interval { lo, hi } = self.steps[sign].range;
        let may_be_above = hi > 0.0 && self.steps[above].range.meets(z);
        let may_be_otherwise = lo <= 0.0 && self.steps[otherwise].range.meets(z);
        match (may_be_above, may_be_otherwise) {
            (true, true) => self.narrow(sign, Interval::ALL),
            (true, false) => self.narrow(sign, Interval::AT_LEAST_ZERO).and(self.narrow(above, z)),
            (false, true) => {
                self.narrow(sign, Interval::AT_MOST_ZERO).and(self.narrow(otherwise, z))
            }
            (false, false) => None,
        }
    }

    /// Lists the conditions that hold in this box. Where the value only rises along an axis, that
    /// takes the box to its bound, and the share of the side that is left is then 0.
    fn state_conditions(&mut self, x: &mut [Interval]) -> Option<f64> {
        let question = self.question;
        let node = |place: usize| question.formula.outputs()[place];
        self.conditions.clear();
        self.conditions.extend(question.equations.clone().map(|it| (node(it), Interval::ZERO)));
        self.conditions
            .extend(question.inequalities.clone().map(|it| (node(it), Interval::AT_MOST_ZERO)));
        if question.aim == Aim::Roots {
            return Some(1.0);
        }
        self.conditions.push((node(0), Interval::new(f64::NEG_INFINITY, self.cut)));
        let (grade, mut least) = (self.output(0).grade, 1.0);
        if grade > Grade::Kinked || !question.is_unconstrained(|place| self.output(place)) {
            return Some(least);
        }
        for (k, &axis) in question.reals.iter().enumerate() {
            let (slope, side) = (self.output(question.slopes.start + k), x[axis]);
            let [is_low, is_high] = question.axes[axis].reaches(side);
            // A minimum has the slope 0, unless a bound stops the way down.
            let infinity = |is_stopped: bool| if is_stopped { f64::INFINITY } else { 0.0 };
            let allowed = Interval::new(-infinity(is_high), infinity(is_low));
            if slope.grade == Grade::Partial {
                continue;
            }
            slope.range.meet(allowed).nonempty()?;
            if !slope.range.contains(0.0) {
                x[axis] = Interval::point(if slope.range.lo > 0.0 { side.lo } else { side.hi });
                least = if side.is_point() { least } else { 0.0 };
            } else if grade <= Grade::Smooth && slope.grade <= Grade::Smooth {
                self.conditions.push((node(question.slopes.start + k), allowed));
                let curvature = question.curvatures.clone().nth(k).filter(|_| !is_low && !is_high);
                let curvature =
                    curvature.filter(|&place| self.output(place).grade <= Grade::Smooth);
                self.conditions.extend(curvature.map(|it| (node(it), Interval::AT_LEAST_ZERO)));
            }
        }
        Some(least)
    }
}
