//! The result as tables, for a terminal and as CSV.

use mmo_search::{Goal, Minimum, Outcome};

use super::{Family, Output};
use crate::plot::extent;
use crate::table::Table;

/// The table shows this many global minima, and this many local ones unless they were sought.
const SHOWN: (usize, usize) = (50, 5);

/// It gives the ranges of so many of the variables that change along a family.
const MOST_SPANS: usize = 4;

/// A column's heading, and its cell for a minimum.
type Column<'a> = (String, Box<dyn Fn(&Minimum) -> String + 'a>);

fn column<'a>(heading: impl ToString, cell: impl Fn(&Minimum) -> String + 'a) -> Column<'a> {
    (heading.to_string(), Box::new(cell))
}

fn table<'a>(columns: &[Column], minima: impl IntoIterator<Item = &'a Minimum>) -> Table {
    let mut table = Table::new(columns.iter().map(|(heading, _)| heading));
    minima.into_iter().for_each(|it| table.push(columns.iter().map(|(_, cell)| cell(it))));
    table
}

impl Output<'_> {
    pub(crate) fn text(&self) -> String {
        let Outcome { minima, local_minima, evaluations, failed_evaluations, seed, .. } =
            self.outcome;
        let mut text = self.section(minima, false, SHOWN.0);
        if !local_minima.is_empty() {
            let plausible = local_minima.iter().filter(|fit| fit.is_plausible).count();
            let most = if self.problem.local { SHOWN.0 } else { plausible.clamp(SHOWN.1, SHOWN.0) };
            text += &self.section(local_minima, true, most);
        }
        let failed = if *failed_evaluations > 0 {
            format!(" ({failed_evaluations} failed)")
        } else {
            String::new()
        };
        text += &format!("{evaluations} evaluations{failed}, seed {seed}: {}\n", self.status().1);
        self.warning_lines().fold(text, |text, warning| text + &warning + "\n")
    }

    /// A family has one row, which is that of its best point.
    fn section(&self, minima: &[Minimum], is_local: bool, most: usize) -> String {
        let (families, mut columns) = (Family::all(minima), self.columns(minima));
        if is_local && self.problem.goal() == Goal::Fits {
            columns
                .push(column("plausible", |it| if it.is_plausible { "yes" } else { "no" }.into()));
        }
        let noun = |count| self.problem.wording().nouns(count)[usize::from(is_local)];
        let (count, are_points) = (families.len(), families.iter().all(Family::is_point));
        let mut text = match count {
            _ if are_points => format!("{count} {}\n", noun(count)),
            1 => format!("1 family of {}\n", noun(2)),
            _ => format!("{count} families of {}\n", noun(2)),
        };
        if !are_points {
            columns.splice(..0, family_columns());
            columns.push(column("extent", |best| self.extent(minima, best.family)));
        }
        if count > 0 {
            text += &table(&columns, families.iter().take(most).map(Family::best)).text();
        }
        if count > most {
            text += &format!("and {} more, which --json lists\n", count - most);
        }
        text + "\n"
    }

    /// How many points of a family are listed, and how far they reach.
    fn extent(&self, minima: &[Minimum], family: usize) -> String {
        let points: Vec<&Minimum> = minima.iter().filter(|it| it.family == family).collect();
        let variables = self.problem.variables.iter().enumerate();
        let mut spans =
            variables.filter_map(|(i, it)| it.span(extent(points.iter().map(|p| p.x[i]))));
        let mut parts: Vec<String> = spans.by_ref().take(MOST_SPANS).collect();
        parts.extend(spans.next().map(|_| "...".to_owned()));
        parts.push(format!("{} listed", points.len()));
        parts.join(", ")
    }

    fn columns(&self, minima: &[Minimum]) -> Vec<Column<'_>> {
        let mut columns: Vec<Column> = Vec::new();
        for (i, variable) in self.problem.variables.iter().enumerate() {
            columns.push(column(&variable.name, move |minimum| {
                variable.rounded(minimum.x[i]) + &margin(minimum.standard_errors.get(i))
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
        if !Family::all(minima).iter().all(Family::is_point) {
            for (mut heading, cell) in family_columns() {
                // A variable may have that name.
                while columns.iter().any(|(taken, _)| *taken == heading) {
                    heading.push('_');
                }
                columns.push((heading, cell));
            }
        }
        table(&columns, minima).csv()
    }
}

fn family_columns<'a>() -> [Column<'a>; 2] {
    [
        column("family", |it| it.family.to_string()),
        column("dimension", |it| it.dimension.to_string()),
    ]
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

pub(crate) fn value(value: f64) -> String {
    if value == 0.0 || (1e-3..1e12).contains(&value.abs()) {
        format!("{value:.6}")
    } else {
        format!("{value:.3e}")
    }
}
