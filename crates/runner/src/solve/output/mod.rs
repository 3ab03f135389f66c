//! The result of a search in the user's terms: its names, choices and constraints.

mod family;
mod json;
mod tables;

use mmo_search::{Goal, Minimum, Outcome, Status, Violation};
use serde_json::{Value, json};

pub(super) use self::family::Family;
pub(super) use self::tables::value;
use super::function::Function;
use super::problem::{Problem, with_flags};
use super::variable::Variable;
use super::workers::Halt;

pub(super) struct Output<'a> {
    pub(super) problem: &'a Problem,
    pub(super) function: &'a Function,
    pub(super) outcome: &'a Outcome,
    pub(super) halt: Option<&'a Halt>,
}

impl Output<'_> {
    /// Why there is no global minimum.
    pub(super) fn lack(&self) -> String {
        let Outcome { status, violation, evaluations, failed_evaluations, .. } = self.outcome;
        if violation.is_some() {
            return Status::NoFeasiblePoint.to_string() + &self.nearest_miss();
        } else if *status != Status::NoFiniteValue && evaluations > failed_evaluations {
            let is_root = self.problem.goal() == Goal::Roots;
            let status = if is_root { Status::NoRoot } else { Status::NoFeasiblePoint };
            return status.to_string() + &self.nearest_miss();
        }
        let x: Vec<f64> = self.problem.variables.iter().map(Variable::example).collect();
        let cause =
            self.function.model.as_ref().and_then(|model| model.failing_line(&x)).map(|line| {
                format!(
                    ": at {}, the model fails for line {line} of the data",
                    self.problem.describe(&x)
                )
            });
        format!("{}{}", Status::NoFiniteValue, cause.unwrap_or_default())
    }

    /// Why the run ended, for scripts and for people.
    fn status(&self) -> (Value, String) {
        let (status, message) = match (self.halt, self.outcome.status) {
            (Some(Halt::Interrupted), _) => (json!("interrupted"), "it was interrupted".into()),
            (Some(Halt::TimeLimit), _) => {
                (json!("time_limit"), "the time limit was reached".into())
            }
            (_, status @ (Status::NoFiniteValue | Status::NoFeasiblePoint)) => {
                return (json!(status), self.lack());
            }
            (Some(Halt::Error(_)), _) => (json!("failed"), "the run failed".into()),
            (None, status) => (json!(status), self.problem.wording().status(status)),
        };
        (status, message + &self.nearest_miss())
    }

    fn nearest_miss(&self) -> String {
        let constraint = self.outcome.violation.as_ref().map_or("", |it| self.missed(it));
        self.problem.wording().nearest_miss(self.outcome, constraint)
    }

    /// The kind and the text of each.
    fn warnings(&self) -> Vec<(&'static str, String)> {
        let warnings = self.problem.wording().warnings(self.outcome);
        warnings.into_iter().map(|(kind, text)| (kind, with_flags(&text))).collect()
    }

    pub(super) fn warning_lines(&self) -> impl Iterator<Item = String> {
        self.warnings().into_iter().map(|(_, text)| format!("warning: {text}"))
    }

    fn names(&self, variables: &[usize]) -> Vec<&str> {
        variables.iter().map(|&index| self.problem.variables[index].name.as_str()).collect()
    }

    fn active(&self, minimum: &Minimum) -> Vec<&str> {
        let inequalities = &self.function.constraints.inequalities;
        minimum.active.iter().map(|&index| inequalities[index].text.as_str()).collect()
    }

    fn missed(&self, violation: &Violation) -> &str {
        let constraints = &self.function.constraints;
        let list =
            if violation.is_equality { &constraints.equalities } else { &constraints.inequalities };
        &list[violation.index].text
    }
}
