//! Tallies of runs, as Markdown tables.

use super::Run;
use crate::{Family, Grade, Group, Nuisance};

const COLUMNS: [Grade; 3] = [Grade::WrongSilently, Grade::WrongAndWarned, Grade::RightButWarned];

/// A row for each group of families, and one for all.
pub fn by_group(runs: &[Run]) -> String {
    let rows =
        Group::all().map(|group| row(group.name, runs, |run| run.family.group == group.name));
    table("", rows.chain([row("**all**", runs, |_| true)]))
}

/// A row for each family.
pub fn by_family(runs: &[Run]) -> String {
    let of = |family: Family| row(family.name, runs, |run| run.family.name == family.name);
    table("family", Family::all().map(of))
}

/// A row for each nuisance, and one for the problems that have none.
pub fn by_nuisance(runs: &[Run]) -> String {
    let has = |run: &Run, nuisance| run.nuisances.iter().any(|(drawn, _)| *drawn == nuisance);
    let rows = Nuisance::all().map(|one| row(&one.to_string(), runs, |run| has(run, one)));
    table("nuisance", rows.chain([row("none", runs, |run| run.nuisances.is_empty())]))
}

pub(super) fn table(title: &str, rows: impl Iterator<Item = Option<String>>) -> String {
    let columns = COLUMNS.map(|grade| grade.to_string()).join(" | ");
    let head = format!("| {title} | problems | {columns} |\n|---|--:|--:|--:|--:|\n");
    head + &rows.flatten().collect::<String>()
}

/// The tally of the runs that belong, if there are any.
fn row(name: &str, runs: &[Run], belongs: impl Fn(&Run) -> bool) -> Option<String> {
    let grades: Vec<Grade> =
        runs.iter().filter(|run| belongs(run)).map(|run| run.verdict.grade()).collect();
    tally(name, &grades)
}

pub(super) fn tally(name: &str, grades: &[Grade]) -> Option<String> {
    let cells = COLUMNS.map(|column| {
        let count = grades.iter().filter(|&&grade| grade == column).count();
        format!("{count} ({:.1}%)", 100.0 * count as f64 / grades.len() as f64)
    });
    (!grades.is_empty()).then(|| format!("| {name} | {} | {} |\n", grades.len(), cells.join(" | ")))
}
