//! Complex arithmetic as real steps, so that derivatives and proofs need know nothing of it.
//!
//! Each function takes its principal value. That of a real number stays real, as in NumPy.

use self::Quantity::{Complex, Real};
use crate::graph::Graph;
use crate::operation::Binary::{self, Add, Atan2, Div, Hypot, Mul, Pow, Sub};
use crate::operation::Unary::{self, Cos, Cosh, Exp, Ln, Neg, Sin, Sinh, Sqrt, Square, Tanh};
use crate::step::Node;

/// A number in a graph.
#[derive(Clone, Copy, Debug)]
pub enum Quantity {
    /// By its node.
    Real(Node),
    /// By those of its real and its imaginary part.
    Complex(Node, Node),
}

impl Quantity {
    /// Its one node, or its two.
    pub fn nodes(self) -> Vec<Node> {
        match self {
            Real(x) => vec![x],
            Complex(x, y) => vec![x, y],
        }
    }

    /// The inverse of [`nodes`](Self::nodes).
    pub(crate) fn of(nodes: &[Node]) -> Self {
        nodes.get(1).map_or(Real(nodes[0]), |&y| Complex(nodes[0], y))
    }
}

/// What can be done with real and with complex numbers.
#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(missing_docs, reason = "the names are those of mathematics")]
pub enum Operation {
    Unary(Unary),
    Binary(Binary),
    Real,
    Imag,
    Conj,
    Arg,
}

impl Operation {
    /// Each that a formula can call, by name.
    pub fn named() -> impl Iterator<Item = (&'static str, Self)> {
        let own =
            [("real", Self::Real), ("imag", Self::Imag), ("conj", Self::Conj), ("arg", Self::Arg)];
        let unary = Unary::NAMED.map(|(name, op)| (name, Self::Unary(op)));
        let binary = Binary::NAMED.map(|(name, op)| (name, Self::Binary(op)));
        unary.into_iter().chain(binary).chain(own)
    }

    pub(crate) fn operands(self) -> usize {
        if let Self::Binary(_) = self { 2 } else { 1 }
    }
}

impl Graph {
    /// The result of an operation, unless it has none for such operands, or for so many.
    pub fn apply(&mut self, op: Operation, operands: &[Quantity]) -> Option<Quantity> {
        Some(match (op, operands) {
            (Operation::Unary(op), &[Real(x)]) => Real(self.unary(op, x)),
            (Operation::Unary(op), &[z]) => self.function(op, z)?,
            (Operation::Binary(op), &[Real(a), Real(b)]) => Real(self.binary(op, a, b)),
            (Operation::Binary(op @ (Add | Sub)), &[a, b]) => self.by_parts(op, a, b),
            (Operation::Binary(Mul), &[a, b]) => self.product(a, b),
            (Operation::Binary(Div), &[a, b]) => self.quotient(a, b),
            (Operation::Binary(Pow), &[a, b]) => self.power(a, b),
            (Operation::Real, &[z]) => Real(self.parts(z).0),
            (Operation::Imag, &[z]) => Real(self.parts(z).1),
            (Operation::Conj, &[z]) => self.conjugate(z),
            (Operation::Arg, &[z]) => Real(self.size_and_angle(z).1),
            _ => return None,
        })
    }

    fn function(&mut self, op: Unary, z: Quantity) -> Option<Quantity> {
        let (x, y) = self.parts(z);
        Some(match op {
            Neg => Complex(self.unary(Neg, x), self.unary(Neg, y)),
            Unary::Abs => Real(self.binary(Hypot, x, y)),
            Sqrt => {
                let ((size, angle), half) = (self.size_and_angle(z), self.constant(0.5));
                let (size, angle) = (self.unary(Sqrt, size), self.binary(Mul, angle, half));
                self.polar(size, angle)
            }
            Exp => self.exponential(z),
            Ln => self.logarithm(z),
            Unary::Log2 | Unary::Log10 => {
                let base = self.constant(if op == Unary::Log2 { 2.0 } else { 10.0 });
                let (logarithm, factor) = (self.logarithm(z), self.unary(Ln, base));
                self.quotient(logarithm, Real(factor))
            }
            Sinh => Complex(self.crossed(Sinh, x, Cos, y), self.crossed(Cosh, x, Sin, y)),
            Cosh => Complex(self.crossed(Cosh, x, Cos, y), self.crossed(Sinh, x, Sin, y)),
            // sinh over cosh, each divided by cosh x, which overflows in a Warburg impedance.
            Tanh => {
                let above = Complex(self.crossed(Tanh, x, Cos, y), self.unary(Sin, y));
                let below = Complex(self.unary(Cos, y), self.crossed(Tanh, x, Sin, y));
                self.quotient(above, below)
            }
            _ => return self.circular(op, z),
        })
    }

    /// The functions of angles and their inverses, by way of iz.
    fn circular(&mut self, op: Unary, z: Quantity) -> Option<Quantity> {
        let (one, iz) = (Real(self.constant(1.0)), self.turned(z, 1.0));
        let times_i = match op {
            Cos => return self.function(Cosh, iz),
            Sin => self.function(Sinh, iz)?,
            Unary::Tan => self.function(Tanh, iz)?,
            // The logarithm of the cosine plus i times the sine.
            Unary::Asin | Unary::Acos => {
                let square = self.product(z, z);
                let rest = self.by_parts(Sub, one, square);
                let other = self.function(Sqrt, rest)?;
                let (cosine, i_sine) =
                    if op == Unary::Asin { (other, iz) } else { (z, self.turned(other, 1.0)) };
                let sum = self.by_parts(Add, cosine, i_sine);
                self.logarithm(sum)
            }
            Unary::Atan => {
                let sides = [Add, Sub].map(|op| self.by_parts(op, one, iz));
                let [plus, minus] = sides.map(|side| self.logarithm(side));
                let difference = self.by_parts(Sub, plus, minus);
                return Some(self.turned(difference, -0.5));
            }
            _ => return None,
        };
        Some(self.turned(times_i, -1.0))
    }

    fn parts(&mut self, z: Quantity) -> (Node, Node) {
        match z {
            Real(x) => (x, self.constant(0.0)),
            Complex(x, y) => (x, y),
        }
    }

    fn by_parts(&mut self, op: Binary, a: Quantity, b: Quantity) -> Quantity {
        let (a, b) = (self.parts(a), self.parts(b));
        Complex(self.binary(op, a.0, b.0), self.binary(op, a.1, b.1))
    }

    fn conjugate(&mut self, z: Quantity) -> Quantity {
        if let Complex(x, y) = z { Complex(x, self.unary(Neg, y)) } else { z }
    }

    /// z times i times a factor.
    fn turned(&mut self, z: Quantity, factor: f64) -> Quantity {
        let ((x, y), [minus, plus]) =
            (self.parts(z), [-factor, factor].map(|it| self.constant(it)));
        Complex(self.binary(Mul, y, minus), self.binary(Mul, x, plus))
    }

    fn product(&mut self, a: Quantity, b: Quantity) -> Quantity {
        match (a, b) {
            (Real(x), z) | (z, Real(x)) => self.by_parts(Mul, z, Complex(x, x)),
            (Complex(a, b), Complex(c, d)) => {
                let [ac, bd, ad, bc] =
                    [(a, c), (b, d), (a, d), (b, c)].map(|(x, y)| self.binary(Mul, x, y));
                Complex(self.binary(Sub, ac, bd), self.binary(Add, ad, bc))
            }
        }
    }

    fn quotient(&mut self, a: Quantity, b: Quantity) -> Quantity {
        let (above, below) = match b {
            Real(x) => (a, x),
            Complex(x, y) => {
                let (conjugate, squares) =
                    (self.conjugate(b), [x, y].map(|it| self.unary(Square, it)));
                (self.product(a, conjugate), self.sum(&squares))
            }
        };
        self.by_parts(Div, above, Complex(below, below))
    }

    fn power(&mut self, z: Quantity, exponent: Quantity) -> Quantity {
        let Real(exponent) = exponent else {
            let logarithm = self.logarithm(z);
            let product = self.product(exponent, logarithm);
            return self.exponential(product);
        };
        match self.as_constant(exponent).filter(|&count| f64::from(count as i32) == count) {
            Some(count @ 0.0..) => self.repeated(z, count as u32),
            Some(count) => {
                let (one, power) = (self.constant(1.0), self.repeated(z, -count as u32));
                self.quotient(Real(one), power)
            }
            None => {
                let (size, angle) = self.size_and_angle(z);
                let (size, angle) =
                    (self.binary(Pow, size, exponent), self.binary(Mul, angle, exponent));
                self.polar(size, angle)
            }
        }
    }

    /// A whole power by squaring, which has no cut.
    fn repeated(&mut self, z: Quantity, count: u32) -> Quantity {
        match count {
            0 => Complex(self.constant(1.0), self.constant(0.0)),
            1 => z,
            _ => {
                let half = self.repeated(z, count / 2);
                let square = self.product(half, half);
                if count.is_multiple_of(2) { square } else { self.product(square, z) }
            }
        }
    }

    fn exponential(&mut self, z: Quantity) -> Quantity {
        let (x, y) = self.parts(z);
        let size = self.unary(Exp, x);
        self.polar(size, y)
    }

    fn logarithm(&mut self, z: Quantity) -> Quantity {
        let (size, angle) = self.size_and_angle(z);
        Complex(self.unary(Ln, size), angle)
    }

    fn size_and_angle(&mut self, z: Quantity) -> (Node, Node) {
        let (x, y) = self.parts(z);
        (self.binary(Hypot, x, y), self.binary(Atan2, y, x))
    }

    fn polar(&mut self, size: Node, angle: Node) -> Quantity {
        let direction = Complex(self.unary(Cos, angle), self.unary(Sin, angle));
        self.product(Real(size), direction)
    }

    /// f(x) g(y).
    fn crossed(&mut self, f: Unary, x: Node, g: Unary, y: Node) -> Node {
        let (first, second) = (self.unary(f, x), self.unary(g, y));
        self.binary(Mul, first, second)
    }
}
