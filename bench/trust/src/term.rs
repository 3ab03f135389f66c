//! Numbers that can record their steps, so that each function is written once and is a formula too.

use std::cell::RefCell;
use std::iter::{Product, Sum};
use std::ops::{Add, Div, Mul, Neg, Sub};

use mmo_formula::{Binary, Graph, Node, Number, Step, System, Unary};

thread_local! {
    static GRAPH: RefCell<Graph> = RefCell::default();
}

/// A double, or a step of the formula that this thread is recording.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Term {
    Known(f64),
    Recorded(Node),
}

use Term::{Known, Recorded};

/// The formulas of a function, which gives its objective, inequalities and equalities.
pub(crate) fn record(
    dim: usize,
    has_residuals: bool,
    function: impl FnOnce(&[Term]) -> [Vec<Term>; 3],
) -> System {
    let variables: Vec<Term> = (0..dim).map(|i| Recorded(push(Step::Variable(i)))).collect();
    let parts = function(&variables).map(|part| Vec::from_iter(part.into_iter().map(Term::node)));
    System::new(&GRAPH.take(), has_residuals, parts.each_ref().map(Vec::as_slice))
}

fn push(step: Step) -> Node {
    GRAPH.with_borrow_mut(|graph| graph.push(step))
}

pub(crate) fn terms(numbers: &[f64]) -> Vec<Term> {
    numbers.iter().copied().map(Known).collect()
}

pub(crate) fn doubles(terms: &[Term]) -> Vec<f64> {
    terms.iter().map(|term| term.double()).collect()
}

impl Term {
    pub(crate) fn double(self) -> f64 {
        let Known(value) = self else { panic!("a formula can't take this step") };
        value
    }

    fn node(self) -> Node {
        match self {
            Known(value) => GRAPH.with_borrow_mut(|graph| graph.constant(value)),
            Recorded(node) => node,
        }
    }

    /// The case for its whole part, or the nearest of the `count` that there are.
    pub(crate) fn switch(self, count: usize, case: impl Fn(usize) -> Self) -> Self {
        if let Known(index) = self {
            return case((index as usize).min(count - 1));
        }
        let before = |later, i| Self::select(&((i + 1) as f64 - self), &case(i), &later);
        (0..count - 1).rev().fold(case(count - 1), before)
    }

    pub(crate) fn powi(self, power: i32) -> Self {
        if let Known(base) = self { Known(base.powi(power)) } else { self.powf(f64::from(power)) }
    }

    /// As for doubles, it is never 0.
    pub(crate) fn signum(self) -> Self {
        Self::select(&-self, &Known(-1.0), &Known(1.0))
    }
}

impl Number for Term {
    fn constant(value: f64) -> Self {
        Known(value)
    }

    #[inline]
    fn unary(op: Unary, a: &Self) -> Self {
        match *a {
            Known(a) => Known(op.of(a)),
            Recorded(a) => Recorded(push(Step::Unary(op, a))),
        }
    }

    #[inline]
    fn binary(op: Binary, a: &Self, b: &Self) -> Self {
        match (*a, *b) {
            (Known(a), Known(b)) => Known(op.of(a, b)),
            _ => Recorded(push(Step::Binary(op, a.node(), b.node()))),
        }
    }

    fn select(sign: &Self, above: &Self, otherwise: &Self) -> Self {
        match (*sign, *above, *otherwise) {
            (Known(sign), Known(a), Known(b)) => Known(f64::select(&sign, &a, &b)),
            _ => Recorded(push(Step::Select(sign.node(), above.node(), otherwise.node()))),
        }
    }
}

macro_rules! functions {
    ($($name:ident: $op:ident),*; $($pair:ident: $binary:ident),*) => {
        $(fn $name(self) -> Self {
            Self::unary(Unary::$op, &self)
        })*
        $(fn $pair(self, other: impl Into<Self>) -> Self {
            Self::binary(Binary::$binary, &self, &other.into())
        })*
    };
}

/// A double or a [`Term`].
pub(crate) trait Real:
    Number
    + Copy
    + From<f64>
    + Sum
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
{
    functions! {
        abs: Abs, round: Round, square: Square, sqrt: Sqrt, exp: Exp, ln: Ln, log10: Log10,
        sin: Sin, cos: Cos; min: Min, max: Max, powf: Pow
    }
}

impl Real for f64 {}
impl Real for Term {}

macro_rules! operators {
    ($($op:ident: $name:ident),*) => {$(
        impl<T: Into<Term>> $op<T> for Term {
            type Output = Term;
            #[inline]
            fn $name(self, other: T) -> Term {
                Term::binary(Binary::$op, &self, &other.into())
            }
        }

        impl $op<Term> for f64 {
            type Output = Term;
            #[inline]
            fn $name(self, other: Term) -> Term {
                Known(self).$name(other)
            }
        }
    )*};
}

operators!(Add: add, Sub: sub, Mul: mul, Div: div);

impl Neg for Term {
    type Output = Self;
    fn neg(self) -> Self {
        Self::unary(Unary::Neg, &self)
    }
}

impl Sum for Term {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.reduce(Add::add).unwrap_or_default()
    }
}

impl Product for Term {
    fn product<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Known(1.0), Mul::mul)
    }
}

impl From<f64> for Term {
    fn from(value: f64) -> Self {
        Known(value)
    }
}

impl Default for Term {
    fn default() -> Self {
        Known(0.0)
    }
}
