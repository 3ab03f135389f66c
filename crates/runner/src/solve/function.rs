//! The user's function: formulas, a program, formulas of a program's outputs, or a model of data.

use anyhow::Result;
use mmo_formula::{Formula, Graph, Node, System};
use mmo_search::{Evaluation, Formulas};

use super::constraints::{Constraint, Constraints};
use super::model::Model;
use super::problem::Problem;
use super::program::{Fault, Program};

/// Formulas are of the variables, and then the program's outputs.
pub(super) enum Objective {
    /// The program's one number.
    Printed,
    Formula(Formula),
    /// The residual of each equation.
    Equations(Vec<Formula>),
    Fit(Box<Model>),
}

pub(super) struct Function {
    program: Option<Program>,
    pub(super) objective: Objective,
    pub(super) constraints: Constraints,
}

impl Function {
    /// The `problem` has passed its check.
    pub(super) fn new(problem: &Problem) -> Result<Self> {
        let names = [problem.names(), problem.outputs()].concat();
        let constraints = Constraints::parse(&problem.constraint, &names)?;
        let objective = if let (Some(text), Some(path)) = (&problem.model, &problem.data) {
            Objective::Fit(Box::new(Model::new(text, problem.sigma.as_deref(), path, &names)?))
        } else if let Some(text) = &problem.expr {
            Objective::Formula(Formula::parse(text, &names)?)
        } else if problem.equation.is_empty() {
            Objective::Printed
        } else {
            let each = problem.equation.iter().map(|text| Formula::parse_equation(text, &names));
            Objective::Equations(each.collect::<Result<Vec<_>, _>>()?.concat())
        };
        let program = problem.command.as_ref().map(|command| Program::new(command, problem));
        Ok(Self { program: program.transpose()?, objective, constraints })
    }

    /// Whether there is nothing to gain from handing it to a thread.
    pub(super) fn is_cheap(&self) -> bool {
        self.program.is_none()
    }

    pub(super) fn model(&self) -> Option<&Model> {
        if let Objective::Fit(model) = &self.objective { Some(model) } else { None }
    }

    /// All of it as formulas, unless it has a program, or a model with too much data.
    pub(super) fn formulas(&self) -> Option<Formulas> {
        let mut graph = Graph::default();
        let objective = match &self.objective {
            Objective::Formula(formula) if self.is_cheap() => graph.include(formula),
            Objective::Equations(all) if self.is_cheap() => {
                all.iter().flat_map(|it| graph.include(it)).collect()
            }
            Objective::Fit(model) => model.unroll(&mut graph)?,
            _ => return None,
        };
        let mut nodes = |list: &[Constraint]| -> Vec<Node> {
            list.iter().flat_map(|it| graph.include(&it.excess)).collect()
        };
        let (inequalities, equalities) =
            (nodes(&self.constraints.inequalities), nodes(&self.constraints.equalities));
        let has_residuals = !matches!(self.objective, Objective::Formula(_));
        Some(System::new(&graph, has_residuals, [&objective, &inequalities, &equalities]).into())
    }

    pub(super) fn evaluate(&self, x: &[f64]) -> Result<Evaluation, Fault> {
        let Some(program) = &self.program else { return Ok(self.apply(x)) };
        match program.evaluate(x, |outputs| self.judge(x, outputs)) {
            Err(fault @ Fault::Failed { .. }) => self.excuse(x).ok_or(fault),
            answer => answer,
        }
    }

    /// Once there is nothing left to evaluate, a program may yet show that its results were wrong.
    pub(super) fn finish(&self) -> Result<(), String> {
        self.program.as_ref().map_or(Ok(()), Program::finish)
    }

    /// `numbers` are the variables and then the outputs.
    pub(super) fn apply(&self, numbers: &[f64]) -> Evaluation {
        let evaluation = match &self.objective {
            Objective::Printed => Evaluation::new(numbers[numbers.len() - 1]),
            Objective::Formula(formula) => Evaluation::new(formula.value(numbers)),
            Objective::Equations(residuals) => {
                Evaluation::from_residuals(residuals.iter().map(|it| it.value(numbers)).collect())
            }
            Objective::Fit(model) => Evaluation::from_residuals(model.residuals(numbers)),
        };
        self.constraints.add_to(evaluation, numbers)
    }

    /// What a program's outputs amount to, or why they are of no use.
    fn judge(&self, x: &[f64], outputs: &[f64]) -> Result<Evaluation, String> {
        let evaluation = self.apply(&[x, outputs].concat());
        let excesses = evaluation.inequalities().iter().chain(evaluation.equalities());
        let gives =
            |what: &str, number: f64| format!("{what} gives {number} for the outputs {outputs:?}");
        if let Some((constraint, &excess)) =
            self.constraints.all().zip(excesses).find(|(_, it)| !it.is_finite())
        {
            return Err(gives(&format!("`{}`", constraint.text), excess));
        }
        // Finite residuals are of use, even if their squares overflow.
        let value = [evaluation.value()];
        let numbers =
            if evaluation.residuals().is_empty() { &value } else { evaluation.residuals() };
        match (numbers.iter().find(|number| !number.is_finite()), &self.objective) {
            (None, _) => Ok(evaluation),
            _ if is_infeasible(&evaluation) => Ok(evaluation),
            (Some(number), Objective::Printed) => Err(format!("it printed {number}")),
            (Some(&number), _) => Err(gives("the formula", number)),
        }
    }

    /// A program needn't work where an inequality fails. If the constraints need none of its
    /// outputs, the search still learns from them there.
    fn excuse(&self, x: &[f64]) -> Option<Evaluation> {
        let needs_outputs =
            self.constraints.all().flat_map(|it| it.excess.variables()).any(|i| i >= x.len());
        (!needs_outputs).then(|| self.constraints.add_to(f64::NAN.into(), x)).filter(is_infeasible)
    }
}

fn is_infeasible(evaluation: &Evaluation) -> bool {
    evaluation.inequalities().iter().any(|&excess| excess > 0.0)
}
