//! The result as JSON. It is the search's own, with names and texts in place of indices.

use mmo_search::{Minimum, Variable as Kind};
use serde_json::{Value, json};

use super::Output;
use crate::solve::variable::Variable;

impl Output<'_> {
    pub(crate) fn json(&self) -> String {
        let (outcome, (status, message)) = (self.outcome, self.status());
        let list =
            |minima: &[Minimum]| minima.iter().map(|minimum| self.minimum(minimum)).collect();
        let mut json = json!(outcome);
        (json["status"], json["message"]) = (status, json!(message));
        (json["minima"], json["local_minima"]) =
            (list(&outcome.minima), list(&outcome.local_minima));
        json["variables"] = json!(self.problem.names());
        let (kinds, texts): (Vec<_>, Vec<_>) =
            self.problem.wording().warnings(outcome).into_iter().unzip();
        (json["warning_kinds"], json["warnings"]) = (json!(kinds), json!(texts));
        json["confounded"] = outcome.confounded.iter().map(|group| self.names(group)).collect();
        json["violation"] = json!(outcome.violation.as_ref().map(|it| {
            json!({ "constraint": self.missed(it), "amount": it.amount, "x": self.point(&it.x) })
        }));
        format!("{json:#}\n")
    }

    fn minimum(&self, minimum: &Minimum) -> Value {
        let mut json = json!(minimum);
        (json["x"], json["active"]) = (self.point(&minimum.x), json!(self.active(minimum)));
        json["on_bound"] = json!(self.names(&minimum.on_bound));
        json
    }

    fn point(&self, x: &[f64]) -> Value {
        let coordinate = |(variable, &x): (&Variable, &f64)| match variable.kind {
            Kind::Choice(_) => json!(variable.text(x)),
            Kind::Integer(..) => json!(x as i64),
            _ => json!(x),
        };
        self.problem.variables.iter().zip(x).map(coordinate).collect()
    }
}
