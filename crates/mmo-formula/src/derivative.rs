//! Derivatives in reverse mode (Griewank and Walther, 2008), as further steps of the graph. So they
//! run on any number, and have derivatives of their own.
//!
//! At a kink the slope is that of one side, and on intervals it covers both.

use std::collections::HashMap;

use crate::formula::Formula;
use crate::graph::Graph;
use crate::operation::Binary::{self, Add, Atan2, Chain, Div, Hypot, Max, Min, Mul, Pow, Sub};
use crate::operation::Unary::{self, Cos, Cosh, Ln, Neg, Sin, Sinh, Sqrt, Square};
use crate::step::{Node, Step};

impl Graph {
    /// The slope of a node along each of some variables.
    pub fn gradient(&mut self, of: Node, variables: &[usize]) -> Vec<Node> {
        let (zero, one) = (self.constant(0.0), self.constant(1.0));
        // Each step that depends on those variables, and the terms of the slope with respect to it.
        let (steps, mut terms) = (self.needed_by(&[of]), HashMap::<Node, Vec<Node>>::new());
        for &node in &steps {
            let step = self.steps[node];
            let is_varied = matches!(step, Step::Variable(index) if variables.contains(&index));
            if is_varied || step.operands().any(|operand| terms.contains_key(&operand)) {
                terms.insert(node, if node == of { vec![one] } else { Vec::new() });
            }
        }
        let mut slopes = HashMap::new();
        for &node in steps.iter().rev() {
            let Some(outer) = terms.remove(&node).map(|terms| self.sum(&terms)) else { continue };
            if let Step::Variable(index) = self.steps[node] {
                slopes.insert(index, outer);
            }
            for (place, operand) in self.steps[node].operands().enumerate() {
                if let Some(terms) = terms.get_mut(&operand) {
                    let inner = self.partial(node, place);
                    terms.push(self.binary(Chain, outer, inner));
                }
            }
        }
        variables.iter().map(|index| slopes.get(index).copied().unwrap_or(zero)).collect()
    }

    /// The slope of a step along the operand in this `place`.
    fn partial(&mut self, node: Node, place: usize) -> Node {
        match self.steps[node] {
            Step::Unary(op, x) => self.slope(op, x, node),
            Step::Binary(op, a, b) if place == 0 => self.first_slope(op, a, b, node),
            Step::Binary(op, a, b) => self.second_slope(op, a, b, node),
            Step::Select(sign, ..) if place == 1 => self.either(sign, 1.0, 0.0),
            Step::Select(sign, ..) if place == 2 => self.either(sign, 0.0, 1.0),
            _ => self.constant(0.0),
        }
    }

    /// Of y = op(x).
    fn slope(&mut self, op: Unary, x: Node, y: Node) -> Node {
        let (numerator, denominator) = match op {
            Neg => return self.constant(-1.0),
            Unary::Abs => return self.either(x, 1.0, -1.0),
            Unary::Sign | Unary::Floor | Unary::Ceil | Unary::Round => return self.constant(0.0),
            Square => return self.times(2.0, x),
            Unary::Exp => return y,
            Sin => return self.unary(Cos, x),
            Cos => return self.nested(Neg, Sin, x),
            Unary::Tan => return self.one_and_square(Add, y),
            Sinh => return self.unary(Cosh, x),
            Cosh => return self.unary(Sinh, x),
            Unary::Tanh => (1.0, self.nested(Square, Cosh, x)),
            Sqrt => (0.5, y),
            Unary::Cbrt => {
                let square = self.unary(Square, y);
                (1.0, self.times(3.0, square))
            }
            Ln => (1.0, x),
            Unary::Log2 | Unary::Log10 => {
                let base = self.constant(if op == Unary::Log2 { 2.0 } else { 10.0 });
                let factor = self.unary(Ln, base);
                (1.0, self.binary(Mul, x, factor))
            }
            Unary::Asin | Unary::Acos => {
                let square = self.one_and_square(Sub, x);
                (if op == Unary::Asin { 1.0 } else { -1.0 }, self.unary(Sqrt, square))
            }
            Unary::Atan => (1.0, self.one_and_square(Add, x)),
        };
        let numerator = self.constant(numerator);
        self.binary(Div, numerator, denominator)
    }

    /// Of y = op(a, b), along a.
    fn first_slope(&mut self, op: Binary, a: Node, b: Node, y: Node) -> Node {
        let one = self.constant(1.0);
        match op {
            Add | Sub => one,
            Mul | Chain => b,
            Div => self.binary(Div, one, b),
            Pow => {
                let lower = self.binary(Sub, b, one);
                let power = self.binary(Pow, a, lower);
                self.binary(Chain, b, power)
            }
            Min => self.is_above(b, a, true),
            Max => self.is_above(a, b, true),
            Atan2 => self.over_squares(b, a),
            Hypot => self.binary(Div, a, y),
        }
    }

    /// The same along b.
    fn second_slope(&mut self, op: Binary, a: Node, b: Node, y: Node) -> Node {
        match op {
            Add | Mul | Chain | Hypot => self.first_slope(op, b, a, y),
            Sub => self.constant(-1.0),
            Div => {
                let quotient = self.binary(Div, y, b);
                self.unary(Neg, quotient)
            }
            Pow if self.as_constant(a) == Some(0.0) => a,
            Pow => {
                let logarithm = self.unary(Ln, a);
                self.binary(Chain, y, logarithm)
            }
            Min => self.is_above(b, a, false),
            Max => self.is_above(a, b, false),
            Atan2 => {
                let slope = self.over_squares(a, b);
                self.unary(Neg, slope)
            }
        }
    }

    fn times(&mut self, factor: f64, x: Node) -> Node {
        let factor = self.constant(factor);
        self.binary(Mul, x, factor)
    }

    fn nested(&mut self, outer: Unary, inner: Unary, x: Node) -> Node {
        let inner = self.unary(inner, x);
        self.unary(outer, inner)
    }

    /// 1 ± x².
    fn one_and_square(&mut self, op: Binary, x: Node) -> Node {
        let (one, square) = (self.constant(1.0), self.unary(Square, x));
        self.binary(op, one, square)
    }

    /// a / (a² + b²).
    fn over_squares(&mut self, a: Node, b: Node) -> Node {
        let squares = [a, b].map(|x| self.unary(Square, x));
        let sum = self.sum(&squares);
        self.binary(Div, a, sum)
    }

    fn either(&mut self, sign: Node, above: f64, otherwise: f64) -> Node {
        let (above, otherwise) = (self.constant(above), self.constant(otherwise));
        self.push(Step::Select(sign, above, otherwise))
    }

    /// 1 where a > b has this truth, and else 0.
    fn is_above(&mut self, a: Node, b: Node, truth: bool) -> Node {
        let difference = self.binary(Sub, a, b);
        self.either(difference, f64::from(truth), f64::from(!truth))
    }
}

impl Formula {
    /// The slopes of its outputs along some variables, row by row.
    #[must_use]
    pub fn jacobian(&self, variables: &[usize]) -> Self {
        let mut graph = Graph::default();
        let rows = graph.include(self).into_iter();
        let slopes: Vec<Node> = rows.flat_map(|row| graph.gradient(row, variables)).collect();
        graph.formula(&slopes)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parsed(text: &str) -> Formula {
        Formula::parse(text, &["x".to_owned(), "y".to_owned()]).unwrap()
    }

    #[test]
    fn first_and_second_derivatives_match_central_differences() {
        let unary = Unary::NAMED.map(|(name, _)| format!("y*{name}(x*y - 0.1)"));
        let binary = Binary::NAMED.map(|(name, _)| format!("{name}(x*y, x + y^2)^3"));
        let others = ["x/y - y/(1 + x)", "-(x - y)^2*x^-3", "2^x*y^2.5", "x^0*y"].map(String::from);
        for text in unary.iter().chain(&binary).chain(&others) {
            let (x, step) = ([0.7, 0.6], 1e-6);
            for formula in [parsed(text), parsed(text).jacobian(&[0, 1])] {
                for (place, slope) in formula.jacobian(&[0, 1]).values(&x).into_iter().enumerate() {
                    let at = |step: f64| {
                        let mut x = x;
                        x[place % 2] += step;
                        formula.values(&x)[place / 2]
                    };
                    let difference = (at(step) - at(-step)) / (2.0 * step);
                    assert!((slope - difference).abs() < 1e-7 * (1.0 + slope.abs()), "{text}");
                }
            }
        }
    }

    #[test]
    fn a_branch_that_is_not_taken_may_be_undefined() {
        let mut graph = Graph::default();
        let [x, root, cube] =
            ["x", "sqrt(x)*log(x)", "x^3"].map(|it| graph.include(&parsed(it))[0]);
        let either = graph.push(Step::Select(x, root, cube));
        let slope = graph.formula(&[either]).jacobian(&[0]);
        assert_eq!([slope.value(&[-2.0]), slope.jacobian(&[0]).value(&[-2.0])], [12.0, -12.0]);
    }
}
