//! Steps in their order, and their evaluation.

use serde::{Deserialize, Serialize};

use crate::operation::{Binary, Unary};
use crate::step::{Literal, Node, Step};

/// What a formula can run on: doubles, columns of them, or intervals.
pub trait Number: Clone {
    /// The number that stands for this double.
    fn constant(value: f64) -> Self;
    /// A function of one.
    fn unary(op: Unary, a: &Self) -> Self;
    /// A function of two.
    fn binary(op: Binary, a: &Self, b: &Self) -> Self;
    /// See [`Step::Select`].
    fn select(sign: &Self, above: &Self, otherwise: &Self) -> Self;
}

impl Number for f64 {
    fn constant(value: f64) -> Self {
        value
    }

    #[inline]
    fn unary(op: Unary, a: &Self) -> Self {
        op.of(*a)
    }

    #[inline]
    fn binary(op: Binary, a: &Self, b: &Self) -> Self {
        op.of(*a, *b)
    }

    fn select(sign: &Self, above: &Self, otherwise: &Self) -> Self {
        *match sign {
            _ if sign.is_nan() => sign,
            _ if *sign > 0.0 => above,
            _ => otherwise,
        }
    }
}

/// A function from some variables to some outputs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Formula {
    pub(crate) steps: Vec<Step>,
    pub(crate) outputs: Vec<Node>,
}

impl Formula {
    /// The constant 0.
    pub fn zero() -> Self {
        Self { steps: vec![Step::Constant(Literal(0.0))], outputs: vec![0] }
    }

    /// Its steps. Each serves some output.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// The steps whose results are its outputs.
    pub fn outputs(&self) -> &[Node] {
        &self.outputs
    }

    /// The index of each variable that it uses.
    pub fn variables(&self) -> impl Iterator<Item = usize> {
        self.steps
            .iter()
            .filter_map(|step| if let Step::Variable(i) = step { Some(*i) } else { None })
    }

    /// Whether no step has a kink or a jump.
    pub fn is_smooth(&self) -> bool {
        self.steps.iter().all(|step| match step {
            Step::Unary(op, _) => op.is_smooth(),
            Step::Binary(Binary::Min | Binary::Max, ..) | Step::Select(..) => false,
            _ => true,
        })
    }

    /// Replaces `results` by that of each step.
    #[inline]
    pub fn run<N: Number>(&self, variable: impl Fn(usize) -> N, results: &mut Vec<N>) {
        results.clear();
        results.reserve(self.steps.len());
        for step in &self.steps {
            results.push(match *step {
                Step::Constant(Literal(value)) => N::constant(value),
                Step::Variable(index) => variable(index),
                Step::Unary(op, a) => N::unary(op, &results[a]),
                Step::Binary(op, a, b) => N::binary(op, &results[a], &results[b]),
                Step::Select(a, b, c) => N::select(&results[a], &results[b], &results[c]),
            });
        }
    }

    /// Its outputs at `x`.
    pub fn values<N: Number>(&self, x: &[N]) -> Vec<N> {
        let mut results = Vec::new();
        self.run(|index| x[index].clone(), &mut results);
        self.outputs.iter().map(|&node| results[node].clone()).collect()
    }

    /// Its first output at `x`.
    pub fn value(&self, x: &[f64]) -> f64 {
        let mut results = Vec::new();
        self.run(|index| x[index], &mut results);
        results[self.outputs[0]]
    }
}
