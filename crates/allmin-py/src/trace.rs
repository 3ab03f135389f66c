//! The formulas that Python has traced.

use mmo_formula::{Binary, Graph, Operation, Quantity, Step, System, Unary};
use mmo_search::Formulas;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

const OPERATORS: [(&str, Operation); 5] = [
    ("+", Operation::Binary(Binary::Add)),
    ("-", Operation::Binary(Binary::Sub)),
    ("*", Operation::Binary(Binary::Mul)),
    ("/", Operation::Binary(Binary::Div)),
    ("negative", Operation::Unary(Unary::Neg)),
];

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
        let (mut graph, mut results) = (Graph::default(), Vec::<Quantity>::new());
        for (name, number, operands) in &self.steps {
            let operands: Vec<Quantity> = operands.iter().map(|&index| results[index]).collect();
            let unknown = || PyValueError::new_err(format!("there is no step `{name}`"));
            results.push(step(&mut graph, name, *number, &operands).ok_or_else(unknown)?);
        }
        let nodes = |part: &Vec<usize>| part.iter().flat_map(|&i| results[i].nodes()).collect();
        let outputs = self.outputs.each_ref().map(nodes);
        Ok(System::new(&graph, self.has_residuals, outputs.each_ref().map(Vec::as_slice)).into())
    }
}

fn step(graph: &mut Graph, name: &str, number: f64, operands: &[Quantity]) -> Option<Quantity> {
    use Quantity::{Complex, Real};
    Some(match (name, operands) {
        ("constant", []) => Real(graph.constant(number)),
        ("variable", []) => Real(graph.variable(number as usize)),
        ("complex", &[Real(x), Real(y)]) => Complex(x, y),
        ("select", &[Real(a), Real(b), Real(c)]) => Real(graph.push(Step::Select(a, b, c))),
        _ => {
            let mut known = OPERATORS.into_iter().chain(Operation::named());
            graph.apply(known.find(|it| it.0 == name)?.1, operands)?
        }
    })
}
