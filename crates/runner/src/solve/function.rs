//! The user's function: formulas, a program, formulas of a program's outputs, or a model of data.

use anyhow::{Context, Result};
use mmo_formula::{Constraints, Formula};
use mmo_search::{Evaluation, Formulas};

use super::model::Model;
use super::problem::Problem;
use super::program::{Fault, Program};

/// No proof takes a model with more steps than this for all its rows.
const MOST_STEPS_OF_PROOF: usize = 1_000_000;

/// Its formulas are of the variables, and then the program's outputs.
pub(super) struct Function {
    program: Option<Program>,
    pub(super) model: Option<Model>,
    /// The value, or the residuals of equations. There is none for a model, nor for a program that
    /// prints the value.
    pub(super) objective: Option<Formula>,
    pub(super) constraints: Constraints,
    /// The objective and the constraints together.
    formulas: Formulas,
}

impl Function {
    /// The `problem` has passed its check.
    pub(super) fn new(problem: &Problem) -> Result<Self> {
        let names = [problem.names(), problem.outputs()].concat();
        let constraints = Constraints::parse(&problem.constraint, &names)?;
        let model = |path| Model::new(&problem.model, &problem.sigma, path, &names);
        let model = problem.data.as_deref().map(model).transpose()?;
        let objective = match (&problem.expr, &problem.equation[..]) {
            (Some(text), _) => Some(Formula::parse_value(text, &names)?),
            (None, []) => None,
            (None, texts) => Some(Formula::parse_equations(texts, &names)?),
        };
        let (zero, has_residuals) = (Formula::zero(), !problem.equation.is_empty());
        let formulas =
            constraints.around(objective.as_ref().unwrap_or(&zero), has_residuals).into();
        let program = problem.command.as_ref().map(|command| Program::new(command, problem));
        Ok(Self { program: program.transpose()?, model, objective, constraints, formulas })
    }

    /// Whether there is nothing to gain from handing it to a thread.
    pub(super) fn is_cheap(&self) -> bool {
        self.program.is_none()
    }

    /// All of it as formulas, unless it has a program, or a model that is too large to be of use.
    pub(super) fn formulas(&self, is_for_proof: bool) -> Result<Option<Formulas>> {
        let residuals = match &self.model {
            None => return Ok(self.is_cheap().then(|| self.formulas.clone())),
            Some(model) if is_for_proof => Some(model.unrolled(MOST_STEPS_OF_PROOF).context(
                "--prove can't take so many rows of data: the limit is a million steps of the model in all",
            )?),
            // The steps that only lead to constants are dropped at the end.
            Some(model) => model.unrolled(2 * Formulas::MOST_STEPS),
        };
        Ok(residuals.map(|it| self.constraints.around(&it, true).into()))
    }

    pub(super) fn evaluate(&self, x: &[f64]) -> Result<Evaluation, Fault> {
        let Some(program) = &self.program else { return Ok(self.apply(x)) };
        match program.evaluate(x, |outputs| self.judge(x, outputs)) {
            Err(fault @ Fault::Failed { .. }) => self.excuse(program, x).ok_or(fault),
            answer => answer,
        }
    }

    /// Once there is nothing left to evaluate, a program may yet show that its results were wrong.
    pub(super) fn finish(&self) -> Result<(), String> {
        self.program.as_ref().map_or(Ok(()), Program::finish)
    }

    /// `numbers` are the variables and then the outputs.
    pub(super) fn apply(&self, numbers: &[f64]) -> Evaluation {
        match (&self.objective, &self.model) {
            (Some(_), _) => self.formulas.evaluate(numbers),
            (_, Some(model)) => {
                self.constrained(Evaluation::from_residuals(model.residuals(numbers)), numbers)
            }
            _ => self.constrained(numbers[numbers.len() - 1].into(), numbers),
        }
    }

    /// An evaluation that came from elsewhere, with the constraints at these `numbers`.
    pub(super) fn constrained(&self, bare: Evaluation, numbers: &[f64]) -> Evaluation {
        let own = self.formulas.evaluate(numbers);
        bare.with_inequalities(own.inequalities().to_vec())
            .with_equalities(own.equalities().to_vec())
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
            (Some(number), None) => Err(format!("it printed {number}")),
            (Some(&number), _) => Err(gives("the formula", number)),
        }
    }

    /// A program needn't work where an inequality fails. If the constraints need none of its
    /// outputs, the search still learns from them there.
    fn excuse(&self, program: &Program, x: &[f64]) -> Option<Evaluation> {
        let needs_outputs =
            self.constraints.all().flat_map(|it| it.excess.variables()).any(|i| i >= x.len());
        let numbers = [x, &vec![f64::NAN; program.outputs.len()]].concat();
        (!needs_outputs).then(|| self.constrained(f64::NAN.into(), &numbers)).filter(is_infeasible)
    }
}

fn is_infeasible(evaluation: &Evaluation) -> bool {
    evaluation.inequalities().iter().any(|&excess| excess > 0.0)
}
