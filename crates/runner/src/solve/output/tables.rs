//! The result as tables, for a terminal and as CSV.

use mmo_search::{Goal, Minimum, Outcome, Variable as Kind};

use super::Output;
use crate::solve::variable::Variable;
use crate::table::Table;

/// The table shows this many global minima, and this many local ones unless they were sought.
const SHOWN: (usize, usize) = (50, 5);

/// A column's heading, and its cell for a minimum.
type Column<'a> = (String, Box<dyn Fn(&Minimum) -> String + 'a>);

fn column<'a>(heading: impl ToString, cell: impl Fn(&Minimum) -> String + 'a) -> Column<'a> {
    (heading.to_string(), Box::new(cell))
}

fn table(columns: &[Column], minima: &[Minimum]) -> Table {
    let mut table = Table::new(columns.iter().map(|(heading, _)| heading));
    minima.iter().for_each(|minimum| table.push(columns.iter().map(|(_, cell)| cell(minimum))));
    table
}

impl Output<'_> {
    pub(crate) fn text(&self) -> String {
        let Outcome { minima, local_minima, evaluations, failed_evaluations, seed, .. } =
            self.outcome;
        let wording = self.problem.wording();
        let ([global, _], [_, local]) =
            (wording.nouns(minima.len()), wording.nouns(local_minima.len()));
        let mut text = section(global, &self.columns(minima), minima, SHOWN.0);
        if !local_minima.is_empty() {
            let mut columns = self.columns(local_minima);
            if self.problem.goal() == Goal::Fits {
                columns.push(column("plausible", |fit| {
                    if fit.is_plausible { "yes" } else { "no" }.into()
                }));
            }
            let plausible = local_minima.iter().filter(|fit| fit.is_plausible).count();
            let most = if self.problem.local { SHOWN.0 } else { plausible.clamp(SHOWN.1, SHOWN.0) };
            text += &section(local, &columns, local_minima, most);
        }
        let failed = if *failed_evaluations > 0 {
            format!(" ({failed_evaluations} failed)")
        } else {
            String::new()
        };
        text += &format!("{evaluations} evaluations{failed}, seed {seed}: {}\n", self.status().1);
        self.warnings().iter().fold(text, |text, warning| text + warning + "\n")
    }

    fn columns(&self, minima: &[Minimum]) -> Vec<Column<'_>> {
        let mut columns: Vec<Column> = Vec::new();
        for (i, variable) in self.problem.variables.iter().enumerate() {
            columns.push(column(&variable.name, move |minimum| {
                rounded(variable, minimum.x[i]) + &margin(minimum.standard_errors.get(i))
            }));
        }
        let heading = if self.problem.goal() == Goal::Minima { "value" } else { "sum of squares" };
        columns
            .push(column(heading, |minimum| value(minimum.value) + &margin(Some(&minimum.error))));
        if minima.iter().any(|minimum| !minimum.active.is_empty()) {
            columns.push(column("active", |minimum| self.active(minimum).join(", ")));
        }
        columns
    }

    /// The global minima, at full precision.
    pub(crate) fn csv(&self) -> Vec<u8> {
        let (variables, minima) = (self.problem.variables.iter().enumerate(), &self.outcome.minima);
        let mut columns: Vec<Column> = (variables.clone())
            .map(|(i, variable)| column(&variable.name, move |minimum| variable.text(minimum.x[i])))
            .collect();
        columns.push(column("value", |minimum| format!("{:?}", minimum.value)));
        if minima.iter().any(|minimum| minimum.error > 0.0) {
            columns.push(column("value_error", |minimum| format!("{:?}", minimum.error)));
        }
        for (i, variable) in variables.filter(|_| self.problem.goal() == Goal::Fits) {
            columns.push(column(format!("{}_error", variable.name), move |fit| {
                fit.standard_errors.get(i).map_or(String::new(), |error| format!("{error:?}"))
            }));
        }
        table(&columns, minima).csv()
    }
}

fn section(noun: &str, columns: &[Column], minima: &[Minimum], most: usize) -> String {
    let count = minima.len();
    let mut text = format!("{count} {noun}\n");
    if count > 0 {
        text += &table(columns, &minima[..count.min(most)]).text();
    }
    if count > most {
        text += &format!("and {} more, which --json lists\n", count - most);
    }
    text + "\n"
}

/// A standard error to two digits or so, to follow its number.
fn margin(error: Option<&f64>) -> String {
    match error {
        None | Some(0.0) => String::new(),
        Some(error @ 1e-4..1e5) => {
            format!(" ± {error:.*}", (1.0 - error.log10().floor()).max(0.0) as usize)
        }
        Some(error) => format!(" ± {error:.1e}"),
    }
}

fn rounded(variable: &Variable, x: f64) -> String {
    match variable.kind {
        Kind::Real(low, high) | Kind::Periodic(low, high) => coordinate(x, high - low),
        Kind::Log(..) => coordinate(x, x),
        _ => variable.text(x),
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

pub(crate) fn value(value: f64) -> String {
    if value == 0.0 || (1e-3..1e12).contains(&value.abs()) {
        format!("{value:.6}")
    } else {
        format!("{value:.3e}")
    }
}
