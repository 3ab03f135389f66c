//! What is to be proved, as the conditions that each answer meets.

use std::ops::Range;

use mmo_formula::{Formula, Graph, Node, System, Unary};
use serde::{Deserialize, Serialize};

use crate::arithmetic::{Enclosure, Grade, Interval};
use crate::axis::Axis;

/// What the answers are. Residuals count by the sum of their squares, unless roots are sought.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Aim {
    /// The roots.
    Roots,
    /// The local minima that are within a tolerance of the least, which may be infinite.
    Minima {
        /// That tolerance.
        tolerance: f64,
        /// Whether the value's sign is turned first.
        is_negated: bool,
    },
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Question {
    pub(crate) aim: Aim,
    pub(crate) axes: Vec<Axis>,
    /// The indices of the real axes.
    pub(crate) reals: Vec<usize>,
    /// Pairs of axes. Only answers whose first is at most their second are sought.
    pub(crate) ordered: Vec<[usize; 2]>,
    /// Its outputs are those of the ranges below.
    pub(crate) formula: Formula,
    /// For minima, the value. The formula's first output is the same.
    pub(crate) value: Option<Formula>,
    pub(crate) inequalities: Range<usize>,
    /// The equalities, and for roots the residuals too.
    pub(crate) equations: Range<usize>,
    /// For minima, the slope along each real axis. If every local one is sought, the curvature too.
    pub(crate) slopes: Range<usize>,
    pub(crate) curvatures: Range<usize>,
    /// The Jacobian of the equations or, for minima, of the slopes.
    pub(crate) jacobian: Formula,
}

impl Question {
    pub(crate) fn new(system: &System, axes: Vec<Axis>, aim: Aim) -> Self {
        let reals = Axis::reals(&axes);
        let mut graph = Graph::default();
        let outputs = graph.include(&system.formula);
        let [objective, inequalities, equalities] = system.split(&outputs);
        let (mut value, mut equations) = (Vec::new(), equalities.to_vec());
        let (mut slopes, mut curvatures) = (Vec::new(), Vec::new());
        if let Aim::Minima { tolerance, is_negated } = aim {
            value.push(value_of(objective, system.has_residuals, is_negated, &mut graph));
            slopes = graph.gradient(value[0], &reals);
            if tolerance == f64::INFINITY {
                let along = |(&slope, &axis)| graph.gradient(slope, &[axis])[0];
                curvatures = slopes.iter().zip(&reals).map(along).collect();
            }
        } else {
            equations.extend(objective);
        }
        let parts = [&value[..], inequalities, &equations, &slopes, &curvatures];
        let end = |part: usize| parts[..part].iter().map(|it| it.len()).sum();
        Self {
            aim,
            axes,
            ordered: Vec::new(),
            formula: graph.formula(&parts.concat()),
            value: (aim != Aim::Roots).then(|| graph.formula(&parts[..3].concat())),
            inequalities: end(1)..end(2),
            equations: end(2)..end(3),
            slopes: end(3)..end(4),
            curvatures: end(4)..end(5),
            jacobian: graph
                .formula(if aim == Aim::Roots { &equations } else { &slopes })
                .jacobian(&reals),
            reals,
        }
    }

    /// Whether no point of a box is in order.
    pub(crate) fn is_out_of_order(&self, x: &[Interval]) -> bool {
        self.ordered.iter().any(|&[first, second]| x[first].lo > x[second].hi)
    }

    /// A box as the formulas take it.
    pub(crate) fn variables(&self, x: &[Interval]) -> Vec<Enclosure> {
        self.axes.iter().zip(x).map(|(axis, &side)| axis.enclosure(side)).collect()
    }

    /// Whether every point of a box is feasible, and so is every point near one. `output` gives the
    /// formula's outputs there.
    pub(crate) fn is_unconstrained(&self, output: impl Fn(usize) -> Enclosure) -> bool {
        let is_slack = |it: Enclosure| match it.grade {
            Grade::Fixed => it.range.hi <= 0.0,
            grade => it.range.hi < 0.0 && grade <= Grade::Kinked,
        };
        self.inequalities.clone().all(|place| is_slack(output(place)))
            && self.equations.clone().all(|place| output(place).is_zero())
    }

    /// For minima, the value at a point that is surely feasible.
    pub(crate) fn value_at(&self, x: &[f64]) -> Option<Interval> {
        let point: Vec<_> = x.iter().map(|&x| Enclosure::fixed(Interval::point(x))).collect();
        let outputs = self.value.as_ref()?.values(&point);
        let is_sure =
            outputs[0].grade == Grade::Fixed && self.is_unconstrained(|place| outputs[place]);
        is_sure.then_some(outputs[0].range)
    }

    /// Whether its equations can pin its real variables down.
    pub(crate) fn has_enough_equations(&self) -> bool {
        self.aim != Aim::Roots || self.equations.len() >= self.reals.len()
    }
}

fn value_of(objective: &[Node], are_residuals: bool, is_negated: bool, graph: &mut Graph) -> Node {
    let square = |&residual: &Node| graph.unary(Unary::Square, residual);
    let terms =
        if are_residuals { objective.iter().map(square).collect() } else { objective.to_vec() };
    let sum = graph.sum(&terms);
    if is_negated { graph.unary(Unary::Neg, sum) } else { sum }
}
