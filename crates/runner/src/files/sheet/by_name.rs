//! Finds a table by the line that names its columns, among any others that mention them.

use anyhow::{Result, anyhow, bail};

use super::cells::{Kind, Lines, MARKS, Mark, excerpt};
use super::header::Header;
use super::shape::{Entry, RUN, numeric_width};
use super::{Column, NoColumn, Sheet, by_place};

/// So many lines that have all the names are tried as the header.
const MAX_HEADERS: usize = 200;

/// So many lines of units and the like may stand between the header and the rows.
const MAX_UNIT_LINES: usize = 8;

/// A message looks among so many lines for what was meant as the header, and lists so many cells.
const MAX_SEARCHED: usize = 1_000;
const MAX_LISTED: usize = 20;

/// A reading of a line as the header, and how well the lines beneath bear it out.
struct Candidate<'a> {
    sheet: Sheet<'a>,
    /// How many of its first rows are sound, up to `RUN`.
    rows: usize,
    fit: Fit,
}

/// How well a header's length suits that of the rows.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Fit {
    Poor,
    /// They go on with remarks, or have one cell more.
    Near,
    Exact,
}

impl<'a> Candidate<'a> {
    fn new(
        text: &'a str,
        header: &Header,
        below: Lines<'a>,
        columns: &[Column],
        mark: Mark,
    ) -> Self {
        let mut sheet = Sheet::headed(text, header.clone(), below, mark, columns);
        sheet.pass_units();
        let (shape, width) = (&sheet.shape, sheet.shape.width);
        let sample = shape.sample(sheet.body.clone());
        let shifted = shape.shifted();
        let is_sound = |cells: &[&str]| {
            (shape.is_clean(cells) && shape.has_number(cells))
                || (cells.len() == width + 1 && shifted.is_full(cells))
        };
        let any = |test: &dyn Fn(&[&str]) -> bool| sample.iter().any(|(_, cells)| test(cells));
        let is_spanned = any(&|cells| (numeric_width(cells)..=cells.len()).contains(&width));
        let is_own = mark == header.mark;
        // With a mark between the cells, rows may end early.
        let fit = if any(&|cells| cells.len() == width)
            || (is_own && mark.is_some() && !header.is_comment)
        {
            Fit::Exact
        } else if is_spanned || any(&|cells| cells.len() == width + 1) {
            Fit::Near
        } else {
            Fit::Poor
        };
        let is_possible =
            is_spanned || (is_own && (mark.is_some() || any(&|cells| cells.len() > width)));
        let rows = sample.iter().filter(|(_, cells)| is_possible && is_sound(cells));
        Self { rows: rows.take(RUN).count(), fit, sheet }
    }

    /// The rows may have another mark than a header that was typed above them.
    fn best(text: &'a str, header: &Header, below: &Lines<'a>, columns: &[Column]) -> Self {
        let with = |mark| Self::new(text, header, below.clone(), columns, mark);
        let own = with(header.mark);
        let others = MARKS.into_iter().filter(|_| own.rows == 0).map(with);
        others.into_iter().find(|other| other.rows > 0).unwrap_or(own)
    }

    fn rank(&self) -> (bool, Fit, bool) {
        (self.rows > 0, self.fit, !self.sheet.header.is_comment)
    }

    /// Which of two lines heads the table.
    fn or(self, later: Self) -> Result<Self> {
        let (first, second) = (&self.sheet, &later.sheet);
        let lines = format!("lines {} and {}", first.header.line, second.header.line);
        let is_tied = self.rank() == later.rank();
        if self.rows == 0 || later.rows == 0 || second.header.line < first.body.number {
            let differs = first.shape.numbers != second.shape.numbers;
            if is_tied && self.rows > 0 && first.header.is_comment && differs {
                bail!(
                    "{lines} could each be the header, with the columns in another order: remove one"
                );
            }
            let is_plain = !second.header.is_comment && later.fit > Fit::Poor;
            let is_nearer = (is_tied || is_plain) && later.rows > 0;
            return Ok(if later.rank() > self.rank() || is_nearer { later } else { self });
        }
        let is_chance = |one: &Self, other: &Self| {
            (one.fit, other.fit) == (Fit::Poor, Fit::Exact)
                || (one.rows, other.rows) == (1, RUN)
                    && first.header.headings != second.header.headings
        };
        if is_chance(&self, &later) {
            Ok(later)
        } else if second.header.is_comment || is_chance(&later, &self) {
            Ok(self)
        } else {
            bail!(
                "{lines} each head a table with these columns: keep one, or remove the second header to join them"
            )
        }
    }
}

/// The table beneath the line that has all the `names`.
pub(super) fn find<'a>(text: &'a str, names: &[&str], columns: &[Column]) -> Result<Sheet<'a>> {
    let (mut lines, mut best, mut tried) = (Lines::new(text), None::<Candidate>, 0);
    while let Some(line) = lines.next().filter(|_| tried < MAX_HEADERS) {
        if !names.iter().all(|name| mentions(line.text, name)) {
            continue;
        }
        let mut readings = Header::readings(line);
        readings.retain(|header| names.iter().all(|name| !header.places(name).is_empty()));
        let candidates = readings.iter().map(|it| Candidate::best(text, it, &lines, columns));
        // Of a line's readings, the first that suits the rows counts.
        let suits = |it: &Candidate| (it.rows > 0, it.fit);
        let Some(next) = candidates.reduce(|a, b| if suits(&b) > suits(&a) { b } else { a }) else {
            continue;
        };
        tried += 1;
        best = Some(match best {
            Some(best) => best.or(next)?,
            None => next,
        });
    }
    let mut sheet = best.ok_or_else(|| absent(text, names))?.sheet;
    sheet.allow_for_row_names()?;
    Ok(sheet)
}

/// A quick test that a line could have this heading.
fn mentions(text: &str, name: &str) -> bool {
    let part = name.split(['"', ' ']).next().unwrap_or_default().as_bytes();
    part.is_empty() || text.as_bytes().windows(part.len()).any(|it| it.eq_ignore_ascii_case(part))
}

/// Names a missing column, and shows the line that comes nearest to being the header.
fn absent(text: &str, names: &[&str]) -> anyhow::Error {
    let above = by_place::find_any(text).map(|it| it.header.line);
    let lines = Lines::new(text).filter(|line| !line.is_blank()).take(MAX_SEARCHED);
    let merit = |header: &Header| {
        let found = names.iter().filter(|name| !header.places(name).is_empty()).count();
        (found, Some(header.line) == above)
    };
    let readings = lines.flat_map(Header::readings);
    let Some(nearest) = readings.reduce(|a, b| if merit(&b) > merit(&a) { b } else { a }) else {
        return anyhow!("it is empty");
    };
    let absent = names.iter().find(|name| nearest.places(name).is_empty()).unwrap_or(&"");
    let cells = nearest.headings.iter().take(MAX_LISTED).map(|it| format!("{:?}", excerpt(it)));
    anyhow!(NoColumn(format!(
        "there is no column `{absent}`: the header must name {}, but line {} has {}",
        names.join(", "),
        nearest.line,
        cells.collect::<Vec<_>>().join(", ")
    )))
}

impl Sheet<'_> {
    /// Moves the start past any lines of units, and notes how the rows start.
    fn pass_units(&mut self) {
        let (mut lines, mut passed, shifted) = (self.body.clone(), 0, self.shape.shifted());
        while passed <= MAX_UNIT_LINES {
            let here = lines.clone();
            let Some(line) = lines.next() else { return };
            let Entry::Cells(cells) = self.shape.entry(line) else { continue };
            let has_row_name = cells.len() == self.shape.width + 1 && shifted.has_number(&cells);
            if has_row_name || !self.shape.is_prose(&cells, false) {
                let is_read = self.shape.numbers.contains(&0) && !has_row_name;
                self.shape.starts_with_number = is_read || self.are_numbered(here.clone());
                self.shape.is_indented = cells[0].is_empty();
                self.body = here;
                return;
            }
            passed += 1;
        }
    }

    /// Whether the rows that are beyond doubt all start with a number.
    fn are_numbered(&self, lines: Lines) -> bool {
        let mut sure = self.shape.sample(lines);
        sure.retain(|(line, cells)| line.comment().is_none() && self.shape.is_full(cells));
        !sure.is_empty() && sure.iter().all(|(_, cells)| Kind::of(cells[0]) == Kind::Number)
    }
}
