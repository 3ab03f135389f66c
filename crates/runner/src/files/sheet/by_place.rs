//! Finds a table by its numbers, as it may have no header.

use anyhow::{Context, Result};

use super::Sheet;
use super::cells::{Kind, Line, Lines, Mark, excerpt, filled};
use super::header::Header;
use super::shape::{Entry, RUN, Shape, is_pandas_header, likeliest_mark, numeric_width};

/// The table that has numbers at these places.
pub(super) fn find<'a>(text: &'a str, places: &[usize]) -> Result<Sheet<'a>> {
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

/// The table that has any numbers.
pub(super) fn find_any(text: &str) -> Option<Sheet<'_>> {
    let model = model_row(text, &|cells| numeric_width(cells) > 0)?;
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
        let is_apart =
            lines.clone().next().is_some_and(|next| !matches!(shape.entry(next), Entry::Cells(_)));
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
    Sheet { text, header, body: body.unwrap_or(lines), shape }
}
