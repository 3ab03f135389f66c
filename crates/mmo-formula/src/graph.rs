//! Builds formulas step by step.

use std::collections::{BTreeSet, HashMap};

use crate::formula::Formula;
use crate::operation::{Binary, Unary};
use crate::step::{Literal, Node, Step};

/// Steps, each kept once. It simplifies only where that changes neither the function over the real
/// numbers nor where that is defined, so `1/3` stays a quotient.
#[derive(Clone, Debug, Default)]
pub struct Graph {
    pub(crate) steps: Vec<Step>,
    nodes: HashMap<Step, Node>,
    /// Whether each is a polynomial, and so has a value everywhere.
    is_polynomial: Vec<bool>,
}

impl Graph {
    /// How many steps it has.
    pub fn size(&self) -> usize {
        self.steps.len()
    }

    /// The node of a step, which may be an earlier one.
    pub fn push(&mut self, step: Step) -> Node {
        if let Some(node) = self.simplified(step).or_else(|| self.nodes.get(&step).copied()) {
            return node;
        }
        let is_polynomial = match step {
            Step::Constant(Literal(value)) => value.is_finite(),
            Step::Variable(_) | Step::Unary(Unary::Neg | Unary::Square, _) => true,
            Step::Binary(op, ..) => matches!(op, Binary::Add | Binary::Sub | Binary::Mul),
            _ => false,
        };
        self.is_polynomial.push(is_polynomial && step.operands().all(|it| self.is_polynomial[it]));
        self.nodes.insert(step, self.steps.len());
        self.steps.push(step);
        self.steps.len() - 1
    }

    /// The node of a number.
    pub fn constant(&mut self, value: f64) -> Node {
        self.push(Step::Constant(Literal(value)))
    }

    /// The node of a variable.
    pub fn variable(&mut self, index: usize) -> Node {
        self.push(Step::Variable(index))
    }

    /// The node of a function of one.
    pub fn unary(&mut self, op: Unary, a: Node) -> Node {
        self.push(Step::Unary(op, a))
    }

    /// The node of a function of two.
    pub fn binary(&mut self, op: Binary, a: Node, b: Node) -> Node {
        self.push(Step::Binary(op, a, b))
    }

    /// The sum of some terms, added in pairs, which keeps its rounding small.
    pub fn sum(&mut self, terms: &[Node]) -> Node {
        match terms {
            [] => self.constant(0.0),
            [only] => *only,
            _ => {
                let (left, right) = terms.split_at(terms.len() / 2);
                let (left, right) = (self.sum(left), self.sum(right));
                self.binary(Binary::Add, left, right)
            }
        }
    }

    /// Takes in a formula, and gives the nodes of its outputs.
    pub fn include(&mut self, formula: &Formula) -> Vec<Node> {
        self.substitute(formula, Step::Variable)
    }

    /// The same, with a variable or a constant in the place of each of its variables.
    pub fn substitute(&mut self, formula: &Formula, variable: impl Fn(usize) -> Step) -> Vec<Node> {
        let mut nodes = Vec::with_capacity(formula.steps.len());
        for &step in &formula.steps {
            let step = if let Step::Variable(i) = step { variable(i) } else { step.moved(&nodes) };
            nodes.push(self.push(step));
        }
        formula.outputs.iter().map(|&output| nodes[output]).collect()
    }

    /// The formula with these outputs.
    pub fn formula(&self, outputs: &[Node]) -> Formula {
        let (mut nodes, mut steps) = (vec![0; self.steps.len()], Vec::new());
        for node in self.needed_by(outputs) {
            nodes[node] = steps.len();
            steps.push(self.steps[node].moved(&nodes));
        }
        Formula { steps, outputs: outputs.iter().map(|&output| nodes[output]).collect() }
    }

    /// The steps that lead to some nodes, with those nodes.
    pub(crate) fn needed_by(&self, nodes: &[Node]) -> BTreeSet<Node> {
        let (mut needed, mut open) = (BTreeSet::new(), nodes.to_vec());
        while let Some(node) = open.pop() {
            if needed.insert(node) {
                open.extend(self.steps[node].operands());
            }
        }
        needed
    }

    pub(crate) fn as_constant(&self, node: Node) -> Option<f64> {
        if let Step::Constant(Literal(value)) = self.steps[node] { Some(value) } else { None }
    }

    fn simplified(&mut self, step: Step) -> Option<Node> {
        match step {
            Step::Constant(_) | Step::Variable(_) => None,
            Step::Unary(op, a) => op.exactly(self.as_constant(a)?).map(|it| self.constant(it)),
            Step::Binary(op, a, b) => self.simplified_binary(op, a, b),
            Step::Select(sign, above, otherwise) => {
                let sign = self.as_constant(sign).filter(|sign| !sign.is_nan())?;
                Some(if sign > 0.0 { above } else { otherwise })
            }
        }
    }

    fn simplified_binary(&mut self, op: Binary, a: Node, b: Node) -> Option<Node> {
        use Binary::{Add, Chain, Div, Max, Min, Mul, Pow, Sub};
        let (left, right) = (self.as_constant(a), self.as_constant(b));
        if let Some(value) = left.zip(right).and_then(|(a, b)| op.exactly(a, b)) {
            return Some(self.constant(value));
        }
        Some(match (op, right) {
            (Add | Sub, Some(0.0)) | (Mul | Chain | Div | Pow, Some(1.0)) => a,
            (Min, Some(f64::INFINITY)) | (Max, Some(f64::NEG_INFINITY)) => a,
            (Mul | Chain, Some(-1.0)) => self.unary(Unary::Neg, a),
            (Mul | Chain, Some(0.0)) if op == Chain || self.is_polynomial[a] => b,
            (Pow, Some(2.0)) => self.unary(Unary::Square, a),
            (Mul, _) if a == b => self.unary(Unary::Square, a),
            // The order of operands is settled, with a constant last, so that more steps are shared.
            (Add | Mul | Chain | Min | Max, None) if left.is_some() || a > b => {
                self.binary(op, b, a)
            }
            _ => return None,
        })
    }
}

impl Formula {
    /// The outputs of them all, in their order.
    pub fn joined(all: &[Self]) -> Self {
        let mut graph = Graph::default();
        let outputs: Vec<Node> = all.iter().flat_map(|it| graph.include(it)).collect();
        graph.formula(&outputs)
    }

    /// A formula for each of its outputs.
    pub fn each_output(&self) -> Vec<Self> {
        let mut graph = Graph::default();
        graph.include(self).into_iter().map(|output| graph.formula(&[output])).collect()
    }
}
