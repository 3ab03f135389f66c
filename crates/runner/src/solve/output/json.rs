//! The result as JSON. It is the search's own, with names and texts in place of indices.

use std::ops::Range;

use mmo_search::{Minimum, Proof};
use serde_json::{Value, json};

use super::Output;

impl Output<'_> {
    pub(crate) fn json(&self) -> String {
        let (outcome, (status, message)) = (self.outcome, self.status());
        let list =
            |minima: &[Minimum]| minima.iter().map(|minimum| self.minimum(minimum)).collect();
        let mut json = json!(outcome);
        (json["status"], json["message"]) = (status, json!(message));
        (json["minima"], json["local_minima"]) =
            (list(&outcome.minima), list(&outcome.local_minima));
        json["variables"] = self.problem.wholes().map(|(name, _)| name).collect();
        let (kinds, texts): (Vec<_>, Vec<_>) = self.warnings().into_iter().unzip();
        (json["warning_kinds"], json["warnings"]) = (json!(kinds), json!(texts));
        json["confounded"] = outcome.confounded.iter().map(|group| self.names(group)).collect();
        json["violation"] = json!(outcome.violation.as_ref().map(|it| {
            json!({ "constraint": self.missed(it), "amount": it.amount, "x": self.point(&it.x) })
        }));
        json["proof"] = json!(outcome.proof.as_ref().map(|proof| self.proof(proof)));
        format!("{json:#}\n")
    }

    fn minimum(&self, minimum: &Minimum) -> Value {
        let mut json = json!(minimum);
        (json["x"], json["active"]) = (self.point(&minimum.x), json!(self.active(minimum)));
        let is_on_bound = |parts: &Range<usize>| minimum.on_bound.iter().any(|i| parts.contains(i));
        let on_bound = self.problem.wholes().filter(|(_, parts)| is_on_bound(parts));
        json["on_bound"] = on_bound.map(|(name, _)| name).collect();
        if !minimum.standard_errors.is_empty() {
            json["standard_errors"] = self.each(|i| json!(minimum.standard_errors[i])).collect();
        }
        json
    }

    fn proof(&self, proof: &Proof) -> Value {
        let one = |sides: &Vec<(f64, f64)>| -> Value {
            let ends = self.each(|i| json!(sides[i].0)).zip(self.each(|i| json!(sides[i].1)));
            ends.map(|ends| json!(ends)).collect()
        };
        let mut json = json!(proof);
        for (key, boxes) in [("boxes", &proof.boxes), ("local_boxes", &proof.local_boxes)] {
            json[key] = boxes.iter().map(|sides| sides.as_ref().map(one)).collect();
        }
        json["undecided"] = proof.undecided.iter().map(one).collect();
        json
    }

    fn point(&self, x: &[f64]) -> Value {
        self.each(|i| self.problem.variables[i].json(x[i])).collect()
    }

    /// An entry for each variable, which for a complex one is the pair of those of its parts.
    fn each(&self, entry: impl Fn(usize) -> Value) -> impl Iterator<Item = Value> {
        self.problem.wholes().map(move |(_, parts)| match parts.len() {
            1 => entry(parts.start),
            _ => parts.map(&entry).collect(),
        })
    }
}
