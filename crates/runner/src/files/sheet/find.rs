//! Finds where a table starts: beneath the header that has the names, or at its first numbers.

use std::collections::BTreeSet;

use anyhow::{Context, Result, anyhow, bail};

use super::cells::{Kind, Line, Lines, MARKS, Mark, excerpt, figure, filled, is_whole_number};
use super::header::Header;
use super::shape::{Entry, Shape, is_pandas_header, likeliest_mark, numeric_width};
use super::{Column, NoColumn, Sheet};

/// So many lines that have all the names are tried as the header.
const MAX_HEADERS: usize = 200;

/// So many lines of units and the like may stand between the header and the rows.
const MAX_UNIT_LINES: usize = 8;

/// So many like rows in a row are a table, and no chance likeness in a preamble.
pub(super) const RUN: usize = 3;

/// A message looks among so many lines for what was meant as the header, and lists so many cells.
const MAX_SEARCHED: usize = 1_000;
const MAX_LISTED: usize = 20;

/// A reading of a line as the header, and how well the lines beneath bear it out.
struct Candidate<'a> {
    sheet: Sheet<'a>,
    /// How many of its first rows are sound, up to `RUN`.
    rows: usize,
    is_exact: bool,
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
        let is_exact = sample.iter().any(|(_, it)| (numeric_width(it)..=it.len()).contains(&width));
        let is_wide = sample.iter().any(|(_, cells)| cells.len() >= width);
        let is_possible = is_exact || (mark == header.mark && (mark.is_some() || is_wide));
        let rows = sample.iter().filter(|(_, cells)| is_possible && is_sound(cells));
        Self { rows: rows.take(RUN).count(), is_exact, sheet }
    }

    /// The rows may have another mark than a header that was typed above them.
    fn best(text: &'a str, header: &Header, below: &Lines<'a>, columns: &[Column]) -> Self {
        let with = |mark| Self::new(text, header, below.clone(), columns, mark);
        let own = with(header.mark);
        let others = MARKS.into_iter().filter(|_| own.rows == 0).map(with);
        others.into_iter().find(|other| other.rows > 0).unwrap_or(own)
    }

    fn rank(&self) -> (bool, bool, bool) {
        let Header { is_comment, mark, .. } = self.sheet.header;
        // With a mark between the cells, rows may end early.
        (self.rows > 0, self.is_exact || (mark.is_some() && !is_comment), !is_comment)
    }

    /// Which of two lines heads the table. The `later` one is `self`'s rival.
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
            let is_nearer = is_tied && later.rows > 0;
            return Ok(if later.rank() > self.rank() || is_nearer { later } else { self });
        }
        let is_chance = |one: &Self, other: &Self| {
            one.rank() < other.rank() && !one.is_exact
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
pub(super) fn by_names<'a>(text: &'a str, names: &[&str], columns: &[Column]) -> Result<Sheet<'a>> {
    let (mut lines, mut best, mut tried) = (Lines::new(text), None::<Candidate>, 0);
    while let Some(line) = lines.next().filter(|_| tried < MAX_HEADERS) {
        if !names.iter().all(|name| mentions(line.text, name)) {
            continue;
        }
        let mut readings = Header::readings(line);
        readings.retain(|header| names.iter().all(|name| !header.places(name).is_empty()));
        let candidates = readings.iter().map(|it| Candidate::best(text, it, &lines, columns));
        // Of a line's readings, the first that suits the rows counts.
        let suits = |it: &Candidate| (it.rows > 0, it.is_exact || it.rank().1);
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
    let above = by_numbers(text, &|cells| numeric_width(cells) > 0).map(|it| it.header.line);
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

/// The table that has numbers at these places.
pub(super) fn by_places<'a>(text: &'a str, places: &[usize]) -> Result<Sheet<'a>> {
    let has_all = |cells: &[&str]| {
        numeric_width(cells) > 0 && places.iter().all(|&it| Kind::at(cells, it) == Kind::Number)
    };
    let model = model_row(text, &has_all).with_context(|| {
        let names: Vec<String> = places.iter().map(|place| format!("${}", place + 1)).collect();
        match model_row(text, &|cells| numeric_width(cells) > 0) {
            None if text.trim().is_empty() => "it is empty".to_owned(),
            None => "it has no numbers".to_owned(),
            Some(Model { line, cells, .. }) => format!(
                "no row has a number for each of {}: line {} has {} cells, and reads `{}`",
                names.join(", "),
                line.number,
                filled(&cells).len(),
                excerpt(line.text)
            ),
        }
    })?;
    Ok(around(text, model.shape(places.to_vec())))
}

/// The table whose rows pass a test.
fn by_numbers<'a>(text: &'a str, is_row: &dyn Fn(&[&str]) -> bool) -> Option<Sheet<'a>> {
    let model = model_row(text, is_row)?;
    Some(around(text, model.shape(vec![numeric_width(&model.cells) - 1])))
}

/// A row that the others are like.
pub(super) struct Model<'a> {
    pub(super) line: Line<'a>,
    pub(super) mark: Mark,
    pub(super) cells: Vec<&'a str>,
}

impl<'a> Model<'a> {
    pub(super) fn of(line: Line<'a>) -> Self {
        let mark = likeliest_mark(line);
        Self { line, mark, cells: line.cells(mark) }
    }

    pub(super) fn shape(&self, numbers: Vec<usize>) -> Shape {
        let starts_with_number = Kind::at(&self.cells, 0) == Kind::Number;
        let width = numeric_width(&self.cells);
        let (mark, is_indented) = (self.mark, self.cells[0].is_empty());
        Shape { mark, numbers, width, starts_with_number, is_indented, ..Shape::default() }
    }
}

/// The start of the first run of like rows, or else of the last of the longest.
pub(super) fn model_row<'a>(text: &'a str, is_row: &dyn Fn(&[&str]) -> bool) -> Option<Model<'a>> {
    let is_commented_out = |line: &Line| line.comment().is_some_and(|it| it.starts_with(' '));
    let lines = Lines::new(text).filter(|line| !line.is_blank() && !is_commented_out(line));
    let (mut best, mut longest) = (None, 0);
    let (mut start, mut length) = (None::<(Line, Shape)>, 0);
    for row in lines.map(Model::of) {
        let is_comment = row.line.comment().is_some();
        if !is_row(&row.cells) || is_pandas_header(&row.cells) {
            start.take_if(|_| !is_comment);
            continue;
        }
        match &start {
            Some((_, shape)) if shape.mark == row.mark && shape.is_typical(&row.cells) => {
                length += 1
            }
            Some(_) if is_comment => continue,
            _ => (start, length) = (Some((row.line, row.shape(Vec::new()))), 1),
        }
        if length >= longest {
            (best, longest) = (start.as_ref().map(|start| start.0), length);
        }
        if length >= RUN && !is_comment {
            break;
        }
    }
    best.map(Model::of)
}

/// The table starts at its first typical row, or at any bad rows right above that. The line above
/// those is its header, if that has a word for each column.
pub(super) fn around(text: &str, shape: Shape) -> Sheet<'_> {
    let mut lines = Lines::new(text);
    let (mut body, mut header) = (None, None);
    loop {
        let here = lines.clone();
        let Some(line) = lines.next() else { break };
        let Entry::Cells(cells) = shape.entry(line) else { continue };
        if shape.is_typical(&cells) {
            body.get_or_insert(here);
            break;
        }
        let is_apart = lines.clone().next().is_some_and(Line::is_blank);
        // A count of the rows, or headings that are numbers after the first.
        let is_short = cells.len() < shape.width && (shape.mark.is_none() || cells.len() == 1);
        let is_headed = shape.starts_with_number && Kind::of(cells[0]) == Kind::Word;
        let is_above = (is_short && !shape.is_loose) || (is_headed && shape.is_clean(&cells));
        if is_above || is_pandas_header(&cells) || shape.is_prose(&cells, is_apart) {
            let is_worded = numeric_width(&cells) == 0 || is_pandas_header(&cells);
            let is_wide = cells.len() + 1 >= shape.width && cells.len() >= shape.numbers.len();
            (body, header) = (None, (is_worded && is_wide).then_some(line));
        } else {
            body.get_or_insert(here);
        }
    }
    let header = header.map(|line| Header::new(line, shape.mark)).unwrap_or_default();
    Sheet { text, header, body: body.unwrap_or(lines), shape, is_named: false }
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
                let sample = self.shape.sample(here.clone());
                let mut plain =
                    sample.iter().filter(|(line, _)| line.comment().is_none()).peekable();
                self.shape.starts_with_number = self.shape.numbers.contains(&0) && !has_row_name
                    || plain.peek().is_some()
                        && plain.all(|(_, it)| Kind::of(it[0]) == Kind::Number);
                self.shape.is_indented = cells[0].is_empty();
                self.body = here;
                return;
            }
            passed += 1;
        }
    }

    /// R heads every column but its first, which has the rows' names.
    pub(super) fn allow_for_row_names(&mut self) -> Result<()> {
        let (width, shifted) = (self.header.headings.len(), self.shape.shifted());
        let rows = Shape { starts_with_number: false, ..shifted.clone() }.sample(self.body.clone());
        let rows: Vec<_> = rows.iter().take_while(|(_, cells)| cells.len() > 1).collect();
        let all = |test: &dyn Fn(&[&str]) -> bool| rows.iter().all(|(_, cells)| test(cells));
        let names: BTreeSet<&str> = rows.iter().map(|(_, cells)| cells[0]).collect();
        if rows.is_empty() || names.len() < rows.len() || !all(&|cells| cells.len() == width + 1) {
            return Ok(());
        }
        let is_bare_number = |cell: &&str| !cell.starts_with('"') && Kind::of(cell) == Kind::Number;
        let is_quoted = all(&|cells| cells[0].starts_with('"'))
            && rows.iter().any(|(_, cells)| cells.iter().any(is_bare_number));
        let could_be = all(&|cells| {
            let is_name = is_whole_number(figure(cells[0])) || Kind::of(cells[0]) != Kind::Number;
            is_name && !cells[width].is_empty() && shifted.is_clean(cells)
        });
        if !is_quoted && could_be && all(&|cells| self.shape.is_clean(cells)) {
            bail!(
                "line {}: expected {width} cells, but found {}: the first may be the row's name, as R writes it, or the last may lack its heading. Give each column a heading",
                rows[0].0.number,
                width + 1
            );
        }
        if is_quoted || could_be {
            self.header.headings.insert(0, String::new());
            let starts_with_number = all(&|cells| Kind::of(cells[0]) == Kind::Number);
            self.shape = Shape { width: width + 1, starts_with_number, ..shifted };
        }
        Ok(())
    }
}
