//! Searches of the features' cases, and their tally.

use std::fmt;

use mmo_search::Minimum;

use super::on_every_core;
use super::tables::{table, tally};
use crate::{Case, Verdict};

/// One case's search, judged.
pub struct CaseRun {
    seed: u64,
    /// The verdict on it.
    pub verdict: Verdict,
}

impl CaseRun {
    /// Searches and judges the case of each seed, on every core.
    pub fn each(seeds: impl IntoIterator<Item = u64>) -> Vec<Self> {
        on_every_core(seeds, Self::new)
    }

    fn new(seed: u64) -> Self {
        let case = Case::new(seed);
        let outcome =
            case.solve().unwrap_or_else(|error| panic!("seed {seed} was refused: {error}"));
        Self { seed, verdict: Verdict::of_case(&case, &outcome) }
    }
}

impl fmt::Display for CaseRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:>5} {:<18} {}", self.seed, Case::family(self.seed), self.verdict)
    }
}

/// A Markdown table with a row for each family, and one for all.
pub fn cases_by_family(runs: &[CaseRun]) -> String {
    let row = |family: Option<&str>| {
        let runs = runs.iter().filter(|run| family.is_none_or(|it| it == Case::family(run.seed)));
        tally(family.unwrap_or("**all**"), &runs.map(|run| run.verdict.grade()).collect::<Vec<_>>())
    };
    table("family", Case::families().map(Some).chain([None]).map(row))
}

/// The case with this seed, its answer, what its search lists, and the verdict on that.
pub fn describe_case(seed: u64) -> Result<String, mmo_search::Error> {
    let case = Case::new(seed);
    let outcome = case.solve()?;
    let Case { variables, goal, options, groups, scale, level, .. } = &case;
    let mut lines = vec![
        format!("seed {seed}: {}, goal {goal:?}, over {variables:?}", Case::family(seed)),
        format!("scale {scale:.1e}, level {level:.1e}, groups {groups:?}, {options:?}\n\nanswer"),
    ];
    lines.extend(
        case.answer.iter().map(|it| format!("  {:?}, dimension {}", it.point, it.dimension)),
    );
    lines.push(format!("\nlisted, with tolerance {:.1e}", outcome.tolerance));
    for Minimum { x, value, hits, found_at, family, dimension, .. } in &outcome.minima {
        let nearest = case.nearest(x).map(|(piece, off)| format!("{off:.1e} off piece {piece}"));
        lines.push(format!(
            "  {x:?}, {}, value {value:?}, family {family} of dimension {dimension}, \
             hits {hits}, found at {found_at}",
            nearest.unwrap_or("no answer".into())
        ));
    }
    let verdict = Verdict::of_case(&case, &outcome);
    lines.push(format!("\n{verdict}"));
    lines.extend(verdict.faults.iter().map(|fault| format!("  {fault:?}")));
    Ok(lines.join("\n"))
}
