//! One step of a formula.

use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

use crate::operation::{Binary, Unary};

/// The index of a step, which stands for its result.
pub type Node = usize;

/// A double that is compared by its bits.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Literal(pub f64);

impl PartialEq for Literal {
    fn eq(&self, other: &Self) -> bool {
        self.0.to_bits() == other.0.to_bits()
    }
}

impl Eq for Literal {}

impl Hash for Literal {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.to_bits().hash(state);
    }
}

/// A step. Its operands come before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Step {
    /// A number.
    Constant(Literal),
    /// The variable with this index.
    Variable(usize),
    /// A function of one.
    Unary(Unary, Node),
    /// A function of two.
    Binary(Binary, Node, Node),
    /// The second where the first is above 0, and else the third. The one that isn't taken may be
    /// undefined.
    Select(Node, Node, Node),
}

impl Step {
    /// Its operands.
    pub fn operands(self) -> impl Iterator<Item = Node> {
        let (all, count) = match self {
            Self::Constant(_) | Self::Variable(_) => ([0; 3], 0),
            Self::Unary(_, a) => ([a, 0, 0], 1),
            Self::Binary(_, a, b) => ([a, b, 0], 2),
            Self::Select(a, b, c) => ([a, b, c], 3),
        };
        all.into_iter().take(count)
    }

    /// The same step on the operands' new nodes.
    pub fn moved(self, to: &[Node]) -> Self {
        match self {
            Self::Constant(_) | Self::Variable(_) => self,
            Self::Unary(op, a) => Self::Unary(op, to[a]),
            Self::Binary(op, a, b) => Self::Binary(op, to[a], to[b]),
            Self::Select(a, b, c) => Self::Select(to[a], to[b], to[c]),
        }
    }
}
