//! The formulas that Python has traced.

use mmo_formula::{Binary, Graph, Literal, Node, Step, System, Unary};
use mmo_search::Formulas;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

const OPERATORS: [(&str, Binary); 4] =
    [("+", Binary::Add), ("-", Binary::Sub), ("*", Binary::Mul), ("/", Binary::Div)];

/// The fields of `allmin._trace.Trace`.
#[derive(FromPyObject)]
pub(crate) struct Trace {
    /// Each is a name, a number and the indices of its operands.
    steps: Vec<(String, f64, Vec<usize>)>,
    has_residuals: bool,
    outputs: [Vec<usize>; 3],
}

impl Trace {
    pub(crate) fn formulas(&self) -> PyResult<Formulas> {
        let (mut graph, mut nodes) = (Graph::default(), Vec::new());
        let look_up = |indices: &[usize], nodes: &[Node]| -> Vec<Node> {
            indices.iter().map(|&index| nodes[index]).collect()
        };
        for (name, number, operands) in &self.steps {
            let step = step(name, *number, &look_up(operands, &nodes));
            nodes.push(graph.push(
                step.ok_or_else(|| PyValueError::new_err(format!("there is no step `{name}`")))?,
            ));
        }
        let outputs = self.outputs.each_ref().map(|part| look_up(part, &nodes));
        Ok(System::new(&graph, self.has_residuals, outputs.each_ref().map(Vec::as_slice)).into())
    }
}

fn step(name: &str, number: f64, operands: &[Node]) -> Option<Step> {
    Some(match (name, operands) {
        ("constant", []) => Step::Constant(Literal(number)),
        ("variable", []) => Step::Variable(number as usize),
        ("negative", &[a]) => Step::Unary(Unary::Neg, a),
        ("select", &[a, b, c]) => Step::Select(a, b, c),
        (_, &[a]) => Step::Unary(Unary::NAMED.iter().find(|it| it.0 == name)?.1, a),
        (_, &[a, b]) => {
            Step::Binary(OPERATORS.iter().chain(&Binary::NAMED).find(|it| it.0 == name)?.1, a, b)
        }
        _ => return None,
    })
}
