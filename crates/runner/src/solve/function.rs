//! The user's function: a formula, a program, or a formula of a program's outputs.

use anyhow::{Result, bail};
use mmo_search::Evaluation;

use super::formula::Formula;
use super::problem::Problem;
use super::program::{Fault, Program};

pub(super) struct Function {
    program: Option<Program>,
    /// Of the variables and then the outputs. Without it, the value is the program's one number.
    objective: Option<Formula>,
}

impl Function {
    pub(super) fn new(problem: &Problem) -> Result<Self> {
        let (expr, command, outputs) = (&problem.expr, &problem.command, problem.outputs());
        let for_programs = [
            ("persistent", problem.persistent),
            ("template", !problem.template.is_empty()),
            ("read", problem.read.is_some()),
            ("outputs", !outputs.is_empty()),
        ];
        match (expr, command, for_programs.iter().find(|(_, is_given)| *is_given)) {
            (None, None, _) => bail!("give the function as either --expr or --command"),
            (_, None, Some((flag, _))) => bail!("--{flag} is for a --command"),
            (Some(_), Some(_), _) if outputs.is_empty() => {
                bail!(
                    "give either --expr or --command, or name the program's --outputs for the formula to use"
                )
            }
            (None, ..) if outputs.len() > 1 => {
                bail!(
                    "there are several --outputs, so say what to minimise, as in --expr {}",
                    outputs[0]
                )
            }
            _ => {}
        }
        let names = [problem.names(), outputs].concat();
        Ok(Self {
            objective: expr.as_ref().map(|text| Formula::parse(text, &names)).transpose()?,
            program: command.as_ref().map(|command| Program::new(command, problem)).transpose()?,
        })
    }

    /// Whether it is evaluated sooner than it could be handed to a thread.
    pub(super) fn is_cheap(&self) -> bool {
        self.program.is_none()
    }

    pub(super) fn evaluate(&self, x: &[f64]) -> Result<Evaluation, Fault> {
        let Some(program) = &self.program else { return Ok(self.apply(x)) };
        program.evaluate(x, |outputs| match self.apply(&[x, outputs].concat()) {
            evaluation if evaluation.value().is_finite() => Ok(evaluation),
            evaluation if self.objective.is_none() => {
                Err(format!("it printed {}", evaluation.value()))
            }
            evaluation => {
                Err(format!("the formula gives {} for the outputs {outputs:?}", evaluation.value()))
            }
        })
    }

    /// `numbers` are the variables and then the outputs.
    fn apply(&self, numbers: &[f64]) -> Evaluation {
        let last = numbers[numbers.len() - 1];
        Evaluation::new(self.objective.as_ref().map_or(last, |formula| formula.value(numbers)))
    }
}
