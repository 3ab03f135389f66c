//! The result of `solve`, as text, JSON and CSV.

use mmo_search::{Minimum, Outcome};
use serde_json::{Value, json};

use super::problem::Problem;
use super::workers::Halt;
use crate::table::Table;

/// The table shows this many global minima, and this many local ones unless they were sought.
const SHOWN: (usize, usize) = (50, 5);

pub(super) struct Output<'a> {
    pub(super) problem: &'a Problem,
    pub(super) outcome: &'a Outcome,
    pub(super) halt: Option<&'a Halt>,
}

impl Output<'_> {
    /// Why the run ended, for scripts and for people.
    fn status(&self) -> (Value, String) {
        match self.halt {
            Some(Halt::Interrupted) => (json!("interrupted"), "it was interrupted".into()),
            Some(Halt::TimeLimit) => (json!("time_limit"), "the time limit was reached".into()),
            Some(Halt::Error(_))
                if !self.outcome.minima.is_empty() || self.outcome.evaluations == 0 =>
            {
                (json!("failed"), "the run failed".into())
            }
            _ => (json!(self.outcome.status), self.outcome.status.to_string()),
        }
    }

    pub(super) fn json(&self) -> String {
        let mut json = json!(self.outcome);
        let (status, message) = self.status();
        (json["status"], json["message"]) = (status, json!(message));
        json["variables"] = json!(self.problem.names());
        format!("{json:#}\n")
    }

    pub(super) fn text(&self) -> String {
        let Outcome {
            minima, local_minima, evaluations, failed_evaluations, seed, warnings, ..
        } = self.outcome;
        let mut text = self.section("global", minima, SHOWN.0);
        if !local_minima.is_empty() {
            text += &self.section(
                "local",
                local_minima,
                if self.problem.local { SHOWN.0 } else { SHOWN.1 },
            );
        }
        let failed = if *failed_evaluations > 0 {
            format!(" ({failed_evaluations} failed)")
        } else {
            String::new()
        };
        text += &format!("{evaluations} evaluations{failed}, seed {seed}: {}\n", self.status().1);
        warnings.iter().fold(text, |text, warning| format!("{text}warning: {warning}\n"))
    }

    fn section(&self, kind: &str, minima: &[Minimum], most: usize) -> String {
        let stem = if self.problem.maximize { "maxim" } else { "minim" };
        let mut text = format!(
            "{} {kind} {stem}{}\n",
            minima.len(),
            if minima.len() == 1 { "um" } else { "a" }
        );
        if !minima.is_empty() {
            let mut table =
                Table::new(self.problem.names().into_iter().chain(["value".to_owned()]));
            for minimum in minima.iter().take(most) {
                let x = minimum
                    .x
                    .iter()
                    .zip(self.problem.bounds())
                    .map(|(&x, (low, high))| coordinate(x, high - low));
                table.push(x.chain([value(minimum.value)]));
            }
            text += &table.text();
        }
        if minima.len() > most {
            text += &format!("and {} more, which --json lists\n", minima.len() - most);
        }
        text + "\n"
    }

    /// The global minima, at full precision.
    pub(super) fn csv(&self) -> Vec<u8> {
        let mut table = Table::new(self.problem.names().into_iter().chain(["value".to_owned()]));
        for minimum in &self.outcome.minima {
            table
                .push(minimum.x.iter().chain([&minimum.value]).map(|number| format!("{number:?}")));
        }
        table.csv()
    }
}

/// To a ten-millionth of the variable's range.
fn coordinate(x: f64, range: f64) -> String {
    match 7.0 - range.log10().floor() {
        decimals @ 0.0..=12.0 => {
            let text = format!("{x:.*}", decimals as usize);
            if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
        }
        _ if range == 0.0 => format!("{x:?}"),
        _ => format!("{x:.7e}"),
    }
}

pub(super) fn value(value: f64) -> String {
    if value == 0.0 || (1e-3..1e12).contains(&value.abs()) {
        format!("{value:.6}")
    } else {
        format!("{value:.3e}")
    }
}
