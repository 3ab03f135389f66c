//! An outcome in the terms of its goal and its variables. The command and Python both say this.

use mmo_proof::Obstacle;

use crate::{Goal, Outcome, Proof, Status, Warning};

/// A point in a sentence shows this many coordinates.
const SHOWN: usize = 10;

/// A body in a plane can move in so many ways, and one in space in more.
const RIGID: usize = 3;

/// The words for one problem.
#[derive(Clone, Debug)]
pub struct Wording {
    goal: Goal,
    maximize: bool,
    /// Each variable's name, and the labels of its choices if it has any.
    variables: Vec<(String, Vec<String>)>,
}

impl Wording {
    /// For a search with this goal and sense, over variables with these names and labels.
    pub fn new(goal: Goal, maximize: bool, variables: Vec<(String, Vec<String>)>) -> Self {
        Self { goal, maximize, variables }
    }

    /// What `count` of the global minima are called, and what as many local ones are.
    pub fn nouns(&self, count: usize) -> [&'static str; 2] {
        let [one, many] = match (self.goal, self.maximize) {
            (Goal::Roots, _) => [["root", "near miss"], ["roots", "near misses"]],
            (Goal::Fits, _) => [["best fit", "local fit"], ["best fits", "local fits"]],
            (_, true) => [["global maximum", "local maximum"], ["global maxima", "local maxima"]],
            (_, false) => [["global minimum", "local minimum"], ["global minima", "local minima"]],
        };
        if count == 1 { one } else { many }
    }

    /// Why the search ended.
    pub fn status(&self, status: Status) -> String {
        self.for_goal(status)
    }

    /// What follows the status if there is no feasible point or no root, and is empty otherwise.
    /// `constraint` is the text of the outcome's violation.
    pub fn nearest_miss(&self, outcome: &Outcome, constraint: &str) -> String {
        let is_proved =
            outcome.minima.is_empty() && outcome.proof.as_ref().is_some_and(|it| it.is_complete);
        let proof = if is_proved { ", and it is proved that there is none" } else { "" };
        let (x, what, amount) = match (&outcome.violation, outcome.local_minima.first()) {
            (Some(it), _) => (&it.x, format!("`{constraint}` is missed by"), it.amount),
            (_, Some(it)) if outcome.status == Status::NoRoot => {
                (&it.x, "the residuals' norm is".to_owned(), it.value.sqrt())
            }
            _ => return proof.to_owned(),
        };
        let part = |((name, labels), &x): (&(String, Vec<String>), &f64)| {
            format!("{name} = {}", labels.get(x as usize).cloned().unwrap_or_else(|| number(x)))
        };
        let mut parts: Vec<String> = self.variables.iter().zip(x).take(SHOWN).map(part).collect();
        parts.extend((x.len() > SHOWN).then(|| "...".to_owned()));
        format!("{proof}; at the nearest miss, ({}), {what} {}", parts.join(", "), number(amount))
    }

    /// The kind and the text of each warning. Each group of confounded variables gets its own.
    pub fn warnings(&self, outcome: &Outcome) -> Vec<(&'static str, String)> {
        let mut warnings = Vec::new();
        for warning in &outcome.warnings {
            let texts = match warning {
                Warning::Confounded => outcome.confounded.iter().map(|it| self.group(it)).collect(),
                Warning::Noisy if outcome.minima.iter().any(|it| it.error > 0.0) => {
                    vec![format!("{warning}. Each value is a mean, with its standard error")]
                }
                Warning::OnBound => {
                    let names: Vec<_> = outcome
                        .stopped()
                        .into_iter()
                        .map(|it| self.variables[it].0.as_str())
                        .collect();
                    vec![format!("{warning}: see the bounds of {}", names.join(", "))]
                }
                Warning::NotIsolated if outcome.minima.iter().any(|it| it.dimension >= RIGID) => {
                    let hint = "If they are copies, the option `fingerprint` would list each once";
                    vec![format!("{}. {hint}", self.for_goal(warning))]
                }
                Warning::Unproved => outcome
                    .proof
                    .iter()
                    .map(|it| self.for_goal(format!("{warning}: {}", undecided(it))))
                    .collect(),
                _ => vec![self.for_goal(warning)],
            };
            warnings.extend(texts.into_iter().map(|text| (warning.kind(), text)));
        }
        let lacks_errors = self.goal == Goal::Fits
            && !matches!(outcome.status, Status::SinglePoint | Status::Complete | Status::Proved)
            && outcome.minima.iter().any(|fit| fit.standard_errors.is_empty());
        let lack = "some fits have no standard errors, which a larger budget may give";
        warnings.extend(lacks_errors.then(|| ("no_standard_errors", lack.to_owned())));
        warnings
    }

    fn group(&self, group: &[usize]) -> String {
        match &group.iter().map(|&index| self.variables[index].0.as_str()).collect::<Vec<_>>()[..] {
            [first @ .., last] if !first.is_empty() => {
                format!("the data can't tell {} and {last} apart", first.join(", "))
            }
            one => format!("the data don't fix {}, which has no effect on the fit", one.concat()),
        }
    }

    /// Statuses and warnings are written for minima.
    fn for_goal(&self, text: impl ToString) -> String {
        let swaps: &[_] = match (self.goal, self.maximize) {
            (Goal::Roots, _) => &[("minimum", "root"), ("minima", "roots")],
            (Goal::Fits, _) => &[("minimum", "fit"), ("minima", "fits")],
            (_, true) => &[("minim", "maxim"), ("falls", "rises"), ("falling", "rising")],
            (_, false) => &[],
        };
        swaps.iter().fold(text.to_string(), |text, (from, to)| text.replace(from, to))
    }
}

/// How much of the volume a proof has left, and why.
fn undecided(proof: &Proof) -> String {
    let share = match proof.rest.0 {
        share @ 1e-3.. => format!("{:.1}%", 100.0 * share),
        share @ 1e-30.. => format!("{share:.0e}"),
        _ => "under 1e-30".to_owned(),
    };
    let reason = proof.rest.1.map_or("", |obstacle| match obstacle {
        Obstacle::TooFewEquations => ", as there are fewer equations than variables",
        Obstacle::Constraint => ", as no minimum on a constraint can be proved",
        Obstacle::Break => {
            ", where the function may have a kink, a jump or a pole, or be undefined"
        }
        Obstacle::Singular => ", where a minimum may be degenerate or not be isolated",
        Obstacle::Rounding => ", where rounding hides whether a bound or a condition is met",
        Obstacle::Memory => ", in too many pieces to keep, as when minima aren't isolated",
        Obstacle::Budget => ", which a larger proof budget may settle",
    });
    format!("{share} of the volume is undecided{reason}")
}

/// To seven digits, unless it is whole.
fn number(x: f64) -> String {
    let rounded = if x.fract() == 0.0 { x } else { format!("{x:.6e}").parse().unwrap_or(x) };
    format!("{rounded:?}").trim_end_matches(".0").to_owned()
}
