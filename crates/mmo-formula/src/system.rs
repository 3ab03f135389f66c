//! All the formulas of a problem.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::formula::Formula;
use crate::graph::Graph;
use crate::step::Node;

/// A value or residuals, and constraints, as the outputs of one formula.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct System {
    /// Its outputs are the objective, the inequalities and the equalities.
    pub formula: Formula,
    /// Whether the objective is residuals, or else one value.
    pub has_residuals: bool,
    /// The places of the inequalities among the outputs. They hold when they are at most 0.
    pub inequalities: Range<usize>,
}

impl System {
    /// From the nodes of the objective, the inequalities and the equalities.
    pub fn new(graph: &Graph, has_residuals: bool, parts: [&[Node]; 3]) -> Self {
        let inequalities = parts[0].len()..parts[0].len() + parts[1].len();
        Self { formula: graph.formula(&parts.concat()), has_residuals, inequalities }
    }

    /// Splits something with an entry for each output into those three parts.
    pub fn split<'a, T>(&self, outputs: &'a [T]) -> [&'a [T]; 3] {
        let Range { start, end } = self.inequalities;
        [&outputs[..start], &outputs[start..end], &outputs[end..]]
    }
}
