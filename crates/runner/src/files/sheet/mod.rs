//! The one reader of tables, as instruments, spreadsheets, R and people save them.
//!
//! `by_name` or `by_place` finds where the rows start, and their `shape`. A `survey` finds where they
//! end and how their numbers are written, and then they are read. No line is skipped without a
//! note, and where two readings are plausible the error names both.

mod by_name;
mod by_place;
mod cells;
mod header;
mod margin;
mod notation;
mod notes;
pub(crate) mod points;
mod row_names;
mod shape;
mod survey;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::fmt;

use anyhow::{Context, Result, bail, ensure};

use self::cells::{Kind, Line, Lines, MAX_LINE, Mark, content, excerpt, figure};
use self::header::Header;
use self::margin::Margin;
pub(crate) use self::notes::Notes;
use self::shape::{Entry, Shape, is_statistic, is_summary};
use self::survey::Survey;
use super::number::{Numeral, without};

/// A column to read.
#[derive(Clone, Copy)]
pub(crate) enum Column<'a> {
    /// Numbers, by their heading.
    Named(&'a str),
    /// Text, by its heading.
    Label(&'a str),
    /// Numbers, by their place from 0.
    At(usize),
}

impl<'a> Column<'a> {
    fn name(self) -> Option<&'a str> {
        if let Self::Named(name) | Self::Label(name) = self { Some(name) } else { None }
    }
}

impl fmt::Display for Column<'_> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Named(name) | Self::Label(name) => f.write_str(name),
            Self::At(place) => write!(f, "${}", place + 1),
        }
    }
}

/// No line names all of the columns.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct NoColumn(String);

/// What becomes of text beneath the rows.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Footer {
    Skipped,
    Refused,
}

/// A table whose start has been found.
pub(crate) struct Sheet<'a> {
    text: &'a str,
    header: Header,
    /// From the first row on.
    body: Lines<'a>,
    shape: Shape,
}

impl<'a> Sheet<'a> {
    /// The table that has these columns.
    pub(crate) fn new(text: &'a str, columns: &[Column]) -> Result<Self> {
        check_lines(text)?;
        let names: Vec<&str> = columns.iter().filter_map(|column| column.name()).collect();
        if !names.is_empty() {
            return by_name::find(text, &names, columns);
        }
        let place = |column: &Column| if let Column::At(at) = *column { Some(at) } else { None };
        by_place::find(text, &columns.iter().filter_map(place).collect::<Vec<_>>())
    }

    fn headed(
        text: &'a str,
        header: Header,
        body: Lines<'a>,
        mark: Mark,
        columns: &[Column],
    ) -> Self {
        let shape =
            Shape { mark, width: header.headings.len(), is_named: true, ..Shape::default() };
        let mut sheet = Self { text, header, body, shape };
        sheet.choose(columns);
        sheet
    }

    fn choose(&mut self, columns: &[Column]) {
        let places = |is_label: bool| {
            let chosen = columns.iter().filter(|it| matches!(it, Column::Label(_)) == is_label);
            chosen.filter_map(|&column| self.places(column).first().copied()).collect()
        };
        (self.shape.numbers, self.shape.labels) = (places(false), places(true));
    }

    fn places(&self, column: Column) -> Vec<usize> {
        match column {
            Column::Named(name) | Column::Label(name) => self.header.places(name),
            Column::At(place) => vec![place],
        }
    }

    /// The heading of the first column that goes by this name.
    pub(crate) fn heading(&self, name: &str) -> Option<&str> {
        self.header.places(name).first().map(|&place| self.header.headings[place].as_str())
    }

    /// Passes on each row, with its cells in the order of `columns`. Other columns may hold
    /// anything. An error starts with its line.
    pub(crate) fn read(
        mut self,
        columns: &[Column],
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<Notes> {
        let places = self.sole_places(columns)?;
        self.choose(columns);
        let sample: Vec<_> =
            self.shape.sample(self.body.clone()).into_iter().map(|it| it.1).collect();
        let margin = Margin::new(&self.shape, &sample, !self.header.is_comment);
        let (mut last_label, mut summary) = (String::new(), None);
        let notes = self.read_rows(Footer::Skipped, |row| {
            margin.check(row.cells)?;
            let label = figure(row.cells[0]);
            let found =
                (label != last_label && is_summary(label)).then(|| (row.line, label.to_owned()));
            summary = summary.take().filter(|_| is_statistic(label)).or(found);
            label.clone_into(&mut last_label);
            take(Row { columns, places: &places, ..row })
        })?;
        match summary.filter(|_| !places.contains(&0)) {
            Some((line, label)) => bail!(
                "line {line}: `{label}` may be a measurement, or a summary of the rows above: rename it, or remove it"
            ),
            None => Ok(notes),
        }
    }

    fn sole_places(&self, columns: &[Column]) -> Result<Vec<usize>> {
        let headings = &self.header.headings;
        let place = |&column: &Column| match self.places(column)[..] {
            [] => bail!("there is no column `{column}`"),
            [place] => Ok(place),
            [a, b, ..] => {
                bail!("two columns are named `{column}`: {:?} and {:?}", headings[a], headings[b])
            }
        };
        let places: Vec<usize> = columns.iter().map(place).collect::<Result<_>>()?;
        for (i, j) in (0..columns.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            if let (true, Some(a), Some(b)) =
                (places[i] == places[j], columns[i].name(), columns[j].name())
            {
                ensure!(
                    a == b || !a.eq_ignore_ascii_case(b),
                    "one column would stand for both {a} and {b}"
                );
            }
        }
        Ok(places)
    }

    fn read_rows(&self, footer: Footer, mut take: impl FnMut(Row) -> Result<()>) -> Result<Notes> {
        let Survey { end, thousands } = self.survey(footer)?;
        let (mut notes, mut was_skipped, mut was_labelled) = (Notes::default(), false, false);
        for line in Lines::new(self.text).filter(|line| !line.is_blank()) {
            let is_within = (self.body.number..end).contains(&line.number);
            let entry = if is_within { self.shape.entry(line) } else { Entry::Aside };
            let is_skipped = matches!(entry, Entry::Aside) && line.number != self.header.line;
            let is_labelled = matches!(entry, Entry::Cells(_)) && line.comment().is_some();
            if is_skipped {
                notes.skipped.add(line.number, was_skipped);
            } else if is_labelled {
                notes.labelled.add(line.number, was_labelled);
            }
            (was_skipped, was_labelled) = (is_skipped, is_labelled);
            if let Entry::Cells(cells) = &entry {
                let Line { number: line, text: source } = line;
                take(Row { line, source, cells, columns: &[], places: &[], thousands })
                    .with_context(|| format!("line {line}"))?;
            }
        }
        Ok(notes)
    }
}

fn check_lines(text: &str) -> Result<()> {
    match text.lines().position(|line| line.len() > MAX_LINE) {
        Some(index) => {
            bail!("line {}: it is longer than the limit of {} MB", index + 1, MAX_LINE >> 20)
        }
        None => Ok(()),
    }
}

/// The cells of a row.
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    source: &'a str,
    cells: &'a [&'a str],
    /// Those that were asked for, and their places.
    columns: &'a [Column<'a>],
    places: &'a [usize],
    thousands: Option<char>,
}

impl<'a> Row<'a> {
    pub(crate) fn text(&self, index: usize) -> Cow<'a, str> {
        content(self.cell(index))
    }

    /// It is NaN if it is missing.
    pub(crate) fn number(&self, index: usize) -> Result<f64> {
        let (column, cell) = (self.columns[index], self.cell(index));
        (self.read(cell).or_else(|| (Kind::of(cell) == Kind::Missing).then_some(f64::NAN)))
            .with_context(|| {
                format!("{column} is `{}`, which isn't a number", excerpt(&content(cell)))
            })
    }

    fn cell(&self, index: usize) -> &'a str {
        self.cells.get(self.places[index]).unwrap_or(&"")
    }

    fn read(&self, cell: &str) -> Option<f64> {
        let numeral = Numeral::read(figure(cell))?;
        match numeral.doubt.filter(|&mark| Some(mark) == self.thousands) {
            Some(mark) => without(figure(cell), mark),
            None => Some(numeral.value),
        }
    }
}
