//! Tables of numbers, as programs and spreadsheets write them.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};

/// These start like a comment, but stand for a number that is missing.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"];

/// How R, pandas, databases and people write a number that is missing.
const MISSING: [&str; 8] = ["", "NA", "N/A", "<NA>", "null", "None", "missing", "?"];

/// What may separate cells. A comma is last, as it may also be a decimal one.
pub(super) const MARKS: [char; 4] = [';', '\t', '|', ','];

/// A line is cut into cells in memory, which takes many times its size.
const MAX_LINE: usize = 1 << 20;

/// A row's numbers, and its line from 1.
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    pub(crate) text: &'a str,
    pub(crate) numbers: Vec<f64>,
    /// Whether it is the first, and reads `0,1,…` as pandas heads columns that have no names.
    pub(crate) may_be_header: bool,
}

/// Passes on rows that all have the same width, within `widths`. The first `dim` cells must be finite.
///
/// Empty rows and `#` comments are skipped, and so are a title and a header above the first row.
/// An error starts with its line.
pub(crate) fn parse(
    text: &str,
    dim: usize,
    mut widths: RangeInclusive<usize>,
    mut take: impl FnMut(Row) -> Result<()>,
) -> Result<()> {
    let (mut has_rows, mut has_index, mut last_heading) = (false, false, None);
    for (content, line) in text.lines().zip(1..).filter(|(content, _)| !is_comment(content)) {
        let cells = split(content, mark_of(content)).with_context(|| format!("line {line}"))?;
        if cells.is_empty() {
            continue;
        }
        if !has_rows && is_heading(&cells) {
            // pandas and R head their column of row labels with an empty cell.
            has_index = cells[0].is_empty();
            last_heading = Some((line, cells.len()));
            continue;
        }
        let read = |(column, cell): (usize, &String)| match number(cell) {
            Some(number) if number.is_finite() || column >= dim => Ok(number),
            _ => bail!("line {line}: `{}` isn't a finite number", excerpt(cell)),
        };
        let numbers = cells[usize::from(has_index)..]
            .iter()
            .enumerate()
            .map(read)
            .collect::<Result<Vec<_>>>()?;
        let (least, most, got) = (*widths.start(), *widths.end(), numbers.len());
        let expected =
            || if least == most { least.to_string() } else { format!("{least} to {most}") };
        ensure!(
            widths.contains(&got),
            "line {line}: expected {} numbers, but found {got}",
            expected()
        );
        let may_be_header = !has_rows && last_heading.is_none() && counts_up(&cells);
        take(Row { line, text: content, numbers, may_be_header })
            .with_context(|| format!("line {line}"))?;
        (has_rows, widths) = (true, got..=got);
    }
    // A header alone is an empty table, but other text is no table at all.
    if let Some((line, width)) = last_heading.filter(|_| !has_rows) {
        ensure!(width >= *widths.start(), "line {line}: expected numbers, but found only text");
    }
    Ok(())
}

/// What separates the cells of a line, unless spaces do.
fn mark_of(line: &str) -> Option<char> {
    MARKS.into_iter().find(|&mark| line.trim().contains(mark))
}

/// The cells of a line, less any empty ones at its end.
pub(super) fn split(line: &str, mark: Option<char>) -> Result<Vec<String>> {
    ensure!(line.len() <= MAX_LINE, "it is longer than the limit of {} MB", MAX_LINE >> 20);
    let mut cells: Vec<String> = match mark {
        None => line.split_whitespace().map(str::to_owned).collect(),
        Some(mark) if !line.contains('"') => {
            line.split(mark).map(|cell| cell.trim().to_owned()).collect()
        }
        Some(mark) => {
            let mut reader = csv::ReaderBuilder::new()
                .has_headers(false)
                .delimiter(mark as u8)
                .from_reader(line.as_bytes());
            let record = reader.records().next().transpose()?.unwrap_or_default();
            record.iter().map(|cell| cell.trim().to_owned()).collect()
        }
    };
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    Ok(cells)
}

pub(super) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error))
}

pub(super) fn is_missing(cell: &str) -> bool {
    MISSING.iter().chain(&SPREADSHEET_ERRORS).any(|word| word.eq_ignore_ascii_case(cell))
}

/// A header has no number, and a title starts with words. Anything else is a row, or a bad row.
fn is_heading(cells: &[String]) -> bool {
    let is_word = |cell: &String| {
        number(cell).is_none()
            && !cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
    };
    let words = cells.iter().take_while(|cell| is_word(cell)).count();
    let is_text = words == cells.len() || (words >= 2 && cells[words..].len() < words);
    let is_missing = cells[..words].iter().all(|cell| is_missing(cell));
    (is_text && !is_missing) || (cells[0].is_empty() && counts_up(&cells[1..]))
}

fn counts_up(cells: &[String]) -> bool {
    cells.iter().enumerate().all(|(i, cell)| *cell == i.to_string())
}

pub(super) fn excerpt(cell: &str) -> String {
    cell.chars().take(40).collect()
}

/// A number with a decimal point or comma, and an exponent in `e` or Fortran's `D`.
pub(crate) fn number(cell: &str) -> Option<f64> {
    let respelt =
        || cell.trim_matches('"').replace(',', ".").replace('−', "-").replace(['D', 'd'], "e");
    cell.parse().or_else(|_| respelt().parse()).ok()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Vec<f64>>> {
        let mut rows = Vec::new();
        parse(text, 2, 3..=5, |row| {
            rows.push(row.numbers);
            Ok(())
        })?;
        Ok(rows)
    }

    #[test]
    fn spreadsheets_and_scripts_give_the_same_rows() {
        for text in [
            "1.5,-2,3e2\n0,0.25,1",
            "My results\n\nx1;x2;f\n1,5;-2;3,0E+02;;\n;;\n0;0,25;1\n",
            "sep=,\n\"1,5\",\"−2\",300\n0, \"0.25\", 1",
            ",x,y,f\n0,1.5,-2,300\n1,0,.25,1",
            ",0,1,2\n0,1.5,-2,300\n1,0,.25,1",
            "# made by a script\n  1.5  -2  3D2\n0\t0.25\t1\n",
        ] {
            assert_eq!(read(text).unwrap(), [[1.5, -2.0, 300.0], [0.0, 0.25, 1.0]], "{text}");
        }
    }

    #[test]
    fn a_bad_row_is_named_even_when_it_is_the_first() {
        for (text, message) in [
            ("1,oops,3", "line 1: `oops` isn't a finite number"),
            ("oops,2,3", "line 1: `oops` isn't a finite number"),
            ("1,2,3\n\nx,y,f", "line 3: `x` isn't a finite number"),
            ("x,y,f\nNA,NA,3\n1,2,3", "line 2: `NA` isn't a finite number"),
            ("#N/A,#N/A,#N/A", "line 1: `#N/A` isn't a finite number"),
            ("1,,3", "line 1: `` isn't a finite number"),
            ("nan,2,3", "line 1: `nan` isn't a finite number"),
            ("1,5,2,5,3,5", "line 1: expected 3 to 5 numbers, but found 6"),
            ("1,2,3\n1,2,3,4", "line 2: expected 3 numbers, but found 4"),
            ("<html>", "line 1: expected numbers, but found only text"),
        ] {
            assert_eq!(read(text).unwrap_err().to_string(), message);
        }
    }
}
