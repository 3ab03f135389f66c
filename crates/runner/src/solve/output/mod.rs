//! The result of a search in the user's terms: its names, choices and constraints.

mod json;
mod tables;

use mmo_search::{Goal, Minimum, Outcome, Status, Violation, Warning};
use serde_json::{Value, json};

pub(super) use self::tables::value;
use super::function::Function;
use super::problem::Problem;
use super::workers::Halt;

/// What the user calls the points of a list.
#[derive(Clone, Copy)]
pub(super) struct Noun {
    pub(super) one: &'static str,
    pub(super) many: &'static str,
}

impl Noun {
    /// For the global minima, and for the local ones.
    pub(super) fn of(problem: &Problem) -> [Self; 2] {
        let words = match problem.goal() {
            Goal::Roots => [("root", "roots"), ("near miss", "near misses")],
            Goal::Fits => [("best fit", "best fits"), ("local fit", "local fits")],
            _ if problem.maximize => {
                [("global maximum", "global maxima"), ("local maximum", "local maxima")]
            }
            _ => [("global minimum", "global minima"), ("local minimum", "local minima")],
        };
        words.map(|(one, many)| Self { one, many })
    }
}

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
        if let Some(violation) = violation {
            let (constraint, place) = (self.missed(violation), self.problem.describe(&violation.x));
            let amount = value(violation.amount);
            return format!(
                "{}: `{constraint}` is missed by {amount} at best, at {place}",
                Status::NoFeasiblePoint
            );
        } else if *status != Status::NoFiniteValue && evaluations > failed_evaluations {
            let is_root = self.problem.goal() == Goal::Roots;
            return if is_root { Status::NoRoot } else { Status::NoFeasiblePoint }.to_string();
        }
        let x: Vec<f64> = self.problem.variables.iter().map(|it| it.kind.bounds().1).collect();
        let cause = self.function.model().and_then(|model| model.failing_line(&x)).map(|line| {
            format!(
                ": at {}, the model fails for line {line} of the data",
                self.problem.describe(&x)
            )
        });
        format!("{}{}", Status::NoFiniteValue, cause.unwrap_or_default())
    }

    /// Why the run ended, for scripts and for people.
    fn status(&self) -> (Value, String) {
        match (self.halt, self.outcome.status) {
            (Some(Halt::Interrupted), _) => (json!("interrupted"), "it was interrupted".into()),
            (Some(Halt::TimeLimit), _) => {
                (json!("time_limit"), "the time limit was reached".into())
            }
            (_, status @ (Status::NoFiniteValue | Status::NoFeasiblePoint)) => {
                (json!(status), self.lack())
            }
            (Some(Halt::Error(_)), _) => (json!("failed"), "the run failed".into()),
            (None, status) => (json!(status), self.reword(status.to_string())),
        }
    }

    fn warnings(&self) -> Vec<String> {
        let has_means = self.outcome.minima.iter().any(|minimum| minimum.error > 0.0);
        let text = |warning: &Warning| match warning {
            Warning::Confounded => {
                self.confounded().iter().map(|group| of_group(group)).collect::<Vec<_>>().join("; ")
            }
            Warning::Noisy if has_means => {
                format!("{warning}. Each value is a mean, with its standard error")
            }
            _ => self.reword(warning.to_string()),
        };
        let lacks_errors = self.problem.goal() == Goal::Fits
            && !matches!(self.outcome.status, Status::SinglePoint | Status::Complete)
            && self.outcome.minima.iter().any(|fit| fit.standard_errors.is_empty());
        let lack = "some fits have no standard errors, which a larger budget may give";
        self.outcome.warnings.iter().map(text).chain(lacks_errors.then(|| lack.into())).collect()
    }

    /// The search speaks of minima, whatever its goal.
    fn reword(&self, text: String) -> String {
        match self.problem.goal() {
            Goal::Roots => text.replace("minimum", "root").replace("minima", "roots"),
            Goal::Fits => text.replace("minimum", "fit").replace("minima", "fits"),
            _ => text,
        }
    }

    fn confounded(&self) -> Vec<Vec<&str>> {
        let name = |&index: &usize| self.problem.variables[index].name.as_str();
        self.outcome.confounded.iter().map(|group| group.iter().map(name).collect()).collect()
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

fn of_group(names: &[&str]) -> String {
    match names {
        [first @ .., last] if !first.is_empty() => {
            format!("the data can't tell {} and {last} apart", first.join(", "))
        }
        _ => format!("{} has no effect on the fit", names.concat()),
    }
}
