//! The columns of a CSV file that the models use.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use mmo_formula::{constant, place_of, unquoted};

use crate::files::sheet::{Column, NoColumn, Notes, Sheet};
use crate::files::{self, MEGABYTE};
use crate::terminal;

/// The search keeps a few dozen numbers for each row.
const MAX_FILE: u64 = 256 * MEGABYTE;
const MAX_ROWS: usize = 2_000_000;

/// A warning names this many of the lines that are left out.
const MAX_NAMED: usize = 5;

/// An empty cell is NaN.
pub(crate) struct Data {
    /// What the formulas call each column, and what the file does.
    pub(super) names: Vec<String>,
    pub(crate) headings: Vec<String>,
    pub(crate) columns: Vec<Vec<f64>>,
    /// Each row's line of the file.
    pub(crate) lines: Vec<usize>,
}

impl Data {
    /// The name of a constant is that of a column only if the header has it, with the same capitals.
    pub(super) fn read<'a>(path: &Path, names: impl Iterator<Item = &'a String>) -> Result<Self> {
        let text = files::read_file(path, MAX_FILE)?;
        let (data, notes) = Self::parse(&text, distinct(names.cloned()))
            .with_context(|| path.display().to_string())?;
        notes.show(path.display());
        for name in data.names.iter().filter(|name| constant(name).is_some()) {
            terminal::note(format!(
                "note: `{name}` is the column of {}, and not the constant",
                path.display()
            ));
        }
        Ok(data)
    }

    /// Some of its columns, and the rows that have a number in each. A warning counts the other
    /// rows of this `place`.
    pub(super) fn complete(&self, names: &[String], place: &str) -> Result<Self> {
        let index = |name: &String| self.names.iter().position(|it| it == name);
        let chosen = distinct(names.iter().filter_map(index));
        ensure!(!chosen.is_empty(), "the model names none of its columns");
        let (rows, left_out): (Vec<usize>, Vec<usize>) = (0..self.lines.len())
            .partition(|&row| chosen.iter().all(|&i| !self.columns[i][row].is_nan()));
        let names = picked(&self.names, &chosen);
        let titles: Vec<String> = names.iter().map(|name| column(name).to_string()).collect();
        ensure!(!rows.is_empty(), "no row has a number for each of {}", titles.join(", "));
        if !left_out.is_empty() {
            let named = left_out.iter().take(MAX_NAMED).map(|&row| self.lines[row].to_string());
            terminal::note(format!(
                "warning: {} of the {} rows of {place} left out, for want of a number: line {}{}",
                left_out.len(),
                self.lines.len(),
                named.collect::<Vec<_>>().join(", "),
                if left_out.len() > MAX_NAMED { ", …" } else { "" }
            ));
        }
        Ok(Self {
            names,
            headings: picked(&self.headings, &chosen),
            columns: chosen.iter().map(|&i| picked(&self.columns[i], &rows)).collect(),
            lines: picked(&self.lines, &rows),
        })
    }

    fn parse(text: &str, mut names: Vec<String>) -> Result<(Self, Notes)> {
        let has_unit = names.iter().any(|name| name == "i" || name == "j");
        let hint = if has_unit { ". The imaginary unit is 1j" } else { "" };
        let required =
            names.iter().filter(|name| constant(name).is_none()).map(|name| column(name));
        let sheet = Sheet::new(text, &required.collect::<Vec<_>>()).map_err(|error| {
            match error.is::<NoColumn>() {
                true => anyhow!("{error}. Each name that has no --var is taken for a column, and $1 is the first one{hint}"),
                false => error,
            }
        })?;
        let is_headed = |name: &str| sheet.heading(name).is_some_and(|it| it.starts_with(name));
        names.retain(|name| constant(name).is_none() || is_headed(name));
        ensure!(!names.is_empty(), "the model names none of its columns");
        let wanted: Vec<Column> = names.iter().map(|name| column(name)).collect();
        let titles: Vec<String> = wanted.iter().map(Column::to_string).collect();
        let headings = titles.iter().map(|it| sheet.heading(it).unwrap_or(it).to_owned()).collect();

        let (mut columns, mut lines) = (vec![Vec::new(); names.len()], Vec::new());
        let notes = sheet.read(&wanted, |row| {
            ensure!(lines.len() < MAX_ROWS, "there are more than the limit of {MAX_ROWS} rows");
            for (i, name) in wanted.iter().enumerate() {
                let number = row.number(i)?;
                ensure!(!number.is_infinite(), "{name} is {number}, which can't be fitted");
                columns[i].push(number);
            }
            lines.push(row.line);
            Ok(())
        })?;
        Ok((Self { names, headings, columns, lines }, notes))
    }
}

/// Each once, in their order.
fn distinct<T: Ord + Clone>(all: impl Iterator<Item = T>) -> Vec<T> {
    let mut seen = BTreeSet::new();
    all.filter(|it| seen.insert(it.clone())).collect()
}

fn picked<T: Clone>(all: &[T], indices: &[usize]) -> Vec<T> {
    indices.iter().map(|&index| all[index].clone()).collect()
}

fn column(name: &str) -> Column<'_> {
    place_of(name).map_or(Column::Named(unquoted(name)), Column::At)
}
