//! The columns of a CSV file that a model uses.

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

/// The rows that have a number in each column.
pub(crate) struct Data {
    /// What the formulas call each column, and what the file does.
    pub(super) names: Vec<String>,
    pub(crate) headings: Vec<String>,
    pub(crate) columns: Vec<Vec<f64>>,
    /// Each row's line of the file.
    pub(crate) lines: Vec<usize>,
    /// What each row's residual is divided by, if anything.
    pub(crate) sigmas: Vec<f64>,
}

impl Data {
    /// The name of a constant is that of a column only if the header has it, with the same capitals.
    pub(super) fn read(path: &Path, names: Vec<String>) -> Result<Self> {
        let text = files::read_file(path, MAX_FILE)?;
        let (data, left_out, notes) =
            Self::parse(&text, names).with_context(|| path.display().to_string())?;
        notes.show(path.display());
        for name in data.names.iter().filter(|name| constant(name).is_some()) {
            terminal::note(format!(
                "note: `{name}` is the column of {}, and not the constant",
                path.display()
            ));
        }
        if !left_out.is_empty() {
            let named: Vec<String> =
                left_out.iter().take(MAX_NAMED).map(usize::to_string).collect();
            terminal::note(format!(
                "warning: {} of the {} rows of {} left out, for want of a number: line {}{}",
                left_out.len(),
                left_out.len() + data.lines.len(),
                path.display(),
                named.join(", "),
                if left_out.len() > MAX_NAMED { ", …" } else { "" }
            ));
        }
        Ok(data)
    }

    /// Also gives the lines that are left out.
    fn parse(text: &str, mut names: Vec<String>) -> Result<(Self, Vec<usize>, Notes)> {
        let required =
            names.iter().filter(|name| constant(name).is_none()).map(|name| column(name));
        let sheet = Sheet::new(text, &required.collect::<Vec<_>>()).map_err(|error| {
            match error.is::<NoColumn>() {
                true => anyhow!("{error}. Each name that has no --var is taken for a column, and $1 is the first one"),
                false => error,
            }
        })?;
        let is_headed = |name: &str| sheet.heading(name).is_some_and(|it| it.starts_with(name));
        names.retain(|name| constant(name).is_none() || is_headed(name));
        ensure!(!names.is_empty(), "the model names none of its columns");
        let wanted: Vec<Column> = names.iter().map(|name| column(name)).collect();
        let titles: Vec<String> = wanted.iter().map(Column::to_string).collect();
        let headings = titles.iter().map(|it| sheet.heading(it).unwrap_or(it).to_owned()).collect();

        let (mut columns, mut lines, mut left_out) =
            (vec![Vec::new(); names.len()], Vec::new(), Vec::new());
        let notes = sheet.read(&wanted, |row| {
            ensure!(
                lines.len() + left_out.len() < MAX_ROWS,
                "there are more than the limit of {MAX_ROWS} rows"
            );
            let numbers = (0..wanted.len()).map(|i| row.number(i)).collect::<Result<Vec<_>>>()?;
            for (name, number) in wanted.iter().zip(&numbers) {
                ensure!(!number.is_infinite(), "{name} is {number}, which can't be fitted");
            }
            if numbers.iter().any(|number| number.is_nan()) {
                left_out.push(row.line);
            } else {
                columns.iter_mut().zip(numbers).for_each(|(column, number)| column.push(number));
                lines.push(row.line);
            }
            Ok(())
        })?;
        ensure!(!lines.is_empty(), "no row has a number for each of {}", titles.join(", "));
        Ok((Self { names, headings, columns, lines, sigmas: Vec::new() }, left_out, notes))
    }

    /// What a checkpoint knows the numbers by, however their file is saved.
    pub(crate) fn identity(&self) -> String {
        let mut checksum = crc32fast::Hasher::new();
        for number in self.columns.iter().flatten().chain(&self.sigmas) {
            checksum.update(&number.to_le_bytes());
        }
        format!("{} rows of data with the checksum {:08x}", self.lines.len(), checksum.finalize())
    }
}

fn column(name: &str) -> Column<'_> {
    place_of(name).map_or(Column::Named(unquoted(name)), Column::At)
}
