//! Cuts text into lines and cells, and says what kind of thing a cell holds.
//!
//! The `csv` crate can't do this: it knows no runs of spaces, and doesn't tell which cells were quoted.

use std::borrow::Cow;

use crate::files::number::Numeral;

/// What separates cells, unless spaces do.
pub(super) type Mark = Option<char>;

/// A comma is late, as it may also be a decimal one.
pub(super) const MARKS: [Mark; 5] = [Some(';'), Some('\t'), Some('|'), Some(','), None];

/// A line is cut into cells in memory, which takes many times its size.
pub(super) const MAX_LINE: usize = 1 << 20;

/// These start like a comment, but stand for a number that is missing.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"];

/// How R, pandas, databases and people write a number that is missing.
const MISSING: [&str; 8] = ["", "NA", "N/A", "<NA>", "null", "None", "missing", "?"];

/// What starts a comment for scripts, MATLAB, Touchstone, Grace and C.
const COMMENTS: [&str; 5] = ["#", "%", "!", "@", "//"];

#[derive(Clone, Copy)]
pub(super) struct Line<'a> {
    /// From 1.
    pub(super) number: usize,
    pub(super) text: &'a str,
}

impl<'a> Line<'a> {
    /// Its text after the sign of a comment, if it has one.
    pub(super) fn comment(self) -> Option<&'a str> {
        let text = self.text.trim_start();
        let sign = COMMENTS.into_iter().find(|sign| text.starts_with(sign))?;
        let is_error = SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error));
        (!is_error).then(|| text.trim_start_matches(sign))
    }

    /// Whether it has nothing but empty cells.
    pub(super) fn is_blank(self) -> bool {
        self.text.chars().all(|c| c.is_whitespace() || ";|,\"\u{1a}".contains(c))
    }

    pub(super) fn marks(self) -> impl Iterator<Item = Mark> {
        MARKS.into_iter().filter(move |mark| mark.is_none_or(|it| self.text.trim().contains(it)))
    }

    /// Its cells, trimmed, and with any quotes.
    pub(super) fn cells(self, mark: Mark) -> Vec<&'a str> {
        match mark {
            Some(mark) => split_at(self.text, mark),
            None => split_at_spaces(self.text),
        }
    }
}

/// The lines of a text. One with a quoted cell may go on over several.
#[derive(Clone)]
pub(super) struct Lines<'a> {
    rest: &'a str,
    /// That of the next line.
    pub(super) number: usize,
}

impl<'a> Lines<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        Self { rest: text, number: 1 }
    }
}

impl<'a> Iterator for Lines<'a> {
    type Item = Line<'a>;

    fn next(&mut self) -> Option<Line<'a>> {
        let (rest, mut end) = (Some(self.rest).filter(|rest| !rest.is_empty())?, 0);
        while let Some(at) = rest.as_bytes()[end..].iter().position(|byte| b"\n\"".contains(byte)) {
            end += at;
            if rest[end..].starts_with('\n') {
                let line = Line { number: self.number, text: &rest[..end] };
                self.number += 1 + line.text.bytes().filter(|&byte| byte == b'\n').count();
                self.rest = &rest[end + 1..];
                return Some(line);
            }
            // A quote within a cell, as in 5" pipe, opens nothing.
            let opens = end == 0 || rest[..end].ends_with([',', ';', '\t', '|']);
            end += opens.then(|| quoted_length(&rest[end..])).flatten().unwrap_or(1);
        }
        self.rest = "";
        Some(Line { number: self.number, text: rest })
    }
}

/// The length of the quoted cell that a text starts with, if it is closed where a cell can end.
fn quoted_length(text: &str) -> Option<usize> {
    let mut rest = text.strip_prefix('"')?;
    loop {
        rest = rest.split_once('"')?.1;
        match rest.strip_prefix('"') {
            Some(after_doubled) => rest = after_doubled,
            None => break,
        }
    }
    let is_closed = rest.chars().next().is_none_or(|c| c.is_whitespace() || ",;|".contains(c));
    Some(text.len() - rest.len()).filter(|&length| is_closed && length <= MAX_LINE)
}

fn split_at(mut text: &str, mark: char) -> Vec<&str> {
    let mut cells = Vec::new();
    loop {
        text = text.trim_start_matches(' ');
        let quoted = quoted_length(text).unwrap_or(0);
        let end = text[quoted..].find(mark).map_or(text.len(), |at| quoted + at);
        cells.push(text[..end].trim());
        match text.get(end + 1..) {
            Some(rest) => text = rest,
            None => return cells,
        }
    }
}

fn split_at_spaces(text: &str) -> Vec<&str> {
    let (mut text, mut cells) = (text.trim(), Vec::new());
    // Beside plain spaces, one that doesn't break may be within a number.
    let has_plain = text.contains([' ', '\t']);
    while !text.is_empty() {
        let quoted = quoted_length(text).unwrap_or(0);
        let end = |is_space: fn(char) -> bool| {
            text[quoted..].find(is_space).map_or(text.len(), |at| quoted + at)
        };
        let (near, far) = (end(char::is_whitespace), end(|c| c.is_ascii_whitespace()));
        let is_one = has_plain && near < far && Kind::of(&text[..far]) == Kind::Number;
        let (cell, rest) = text.split_at(if is_one { far } else { near });
        cells.push(cell);
        text = rest.trim_start();
    }
    cells
}

/// What a cell says, without its quotes.
pub(super) fn content(cell: &str) -> Cow<'_, str> {
    match cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).map(str::trim) {
        Some(inner) if inner.contains('"') => inner.replace("\"\"", "\"").into(),
        inner => inner.unwrap_or(cell).into(),
    }
}

/// What a cell says where a number is expected, which a comment may follow.
pub(super) fn figure(cell: &str) -> &str {
    let cell = if cell.contains('#') { cell.split(" #").next().unwrap_or(cell) } else { cell };
    cell.trim_matches('"').trim()
}

/// The cells less any empty ones at the end.
pub(super) fn filled<'a, 'b>(cells: &'a [&'b str]) -> &'a [&'b str] {
    &cells[..cells.iter().rposition(|cell| !figure(cell).is_empty()).map_or(0, |last| last + 1)]
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Number,
    Missing,
    /// It starts like a number, as `<0.1` and `1.2.3` do.
    Damaged,
    Word,
}

impl Kind {
    pub(super) fn of(cell: &str) -> Self {
        let cell = figure(cell);
        if Numeral::read(cell).is_some() {
            return Self::Number;
        }
        if MISSING.iter().chain(&SPREADSHEET_ERRORS).any(|word| word.eq_ignore_ascii_case(cell)) {
            return Self::Missing;
        }
        let bare = cell.trim_start_matches(|c| "+-−.<>≤≥~$€£ ".contains(c));
        let has_letter = cell.contains(char::is_alphabetic);
        let is_unit = cell.starts_with("10^") || (has_letter && cell.starts_with("1/"));
        let is_phrase = has_letter && cell.contains(' ');
        match bare.starts_with(|c: char| c.is_ascii_digit()) && !is_unit && !is_phrase {
            true => Self::Damaged,
            false => Self::Word,
        }
    }

    pub(super) fn at(cells: &[&str], place: usize) -> Self {
        cells.get(place).map_or(Self::Missing, |cell| Self::of(cell))
    }
}

pub(super) fn is_whole_number(cell: &str) -> bool {
    let digits = cell.strip_prefix('-').unwrap_or(cell);
    !digits.is_empty() && digits.bytes().all(|digit| digit.is_ascii_digit())
}

/// Whether cells read `0,1,…`, as pandas heads columns that have no names.
pub(super) fn counts_up(cells: &[&str]) -> bool {
    cells.iter().enumerate().all(|(i, cell)| figure(cell) == i.to_string())
}

pub(super) fn excerpt(text: &str) -> String {
    text.trim().chars().take(40).collect()
}
