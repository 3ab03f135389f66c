//! Tables of numbers, as programs and spreadsheets write them.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail, ensure};

/// These start like a comment, but stand for a number that is missing.
const SPREADSHEET_ERRORS: [&str; 7] =
    ["#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NULL!"];

/// A row's numbers, and its line from 1.
pub(crate) struct Row {
    pub(crate) line: usize,
    pub(crate) numbers: Vec<f64>,
}

/// Reads rows that all have the same width, within `widths`. The first `dim` cells must be finite.
///
/// Empty rows and `#` comments are skipped, and so are a title and a header above the first row.
/// An error starts with its line.
pub(crate) fn parse(text: &str, dim: usize, widths: RangeInclusive<usize>) -> Result<Vec<Row>> {
    let mut rows: Vec<Row> = Vec::new();
    let (mut has_index, mut last_heading) = (false, None);
    for (content, line) in text.lines().zip(1..).filter(|(content, _)| !is_comment(content)) {
        let cells = split(content).with_context(|| format!("line {line}"))?;
        if cells.is_empty() {
            continue;
        }
        if rows.is_empty() && is_heading(&cells) {
            // pandas and R head their column of row labels with an empty cell.
            has_index = cells[0].is_empty();
            last_heading = Some((line, cells.len()));
            continue;
        }
        let read = |(column, cell): (usize, &String)| match number(cell) {
            Some(number) if number.is_finite() || column >= dim => Ok(number),
            _ => bail!(
                "line {line}: `{}` isn't a finite number",
                cell.chars().take(40).collect::<String>()
            ),
        };
        let numbers = cells[usize::from(has_index)..]
            .iter()
            .enumerate()
            .map(read)
            .collect::<Result<Vec<_>>>()?;
        let widths =
            rows.first().map_or(widths.clone(), |first| first.numbers.len()..=first.numbers.len());
        let (least, most, got) = (widths.start(), widths.end(), numbers.len());
        ensure!(
            least != most || got == *least,
            "line {line}: expected {least} numbers, but found {got}"
        );
        ensure!(
            widths.contains(&got),
            "line {line}: expected {least} to {most} numbers, but found {got}"
        );
        rows.push(Row { line, numbers });
    }
    // A header alone is an empty table, but other text is no table at all.
    if let Some((line, width)) = last_heading.filter(|_| rows.is_empty()) {
        ensure!(width >= *widths.start(), "line {line}: expected numbers, but found only text");
    }
    Ok(rows)
}

/// The cells of a line, less any empty ones at its end.
fn split(line: &str) -> Result<Vec<String>> {
    let mut cells: Vec<String> =
        match [';', '\t', '|', ','].into_iter().find(|&mark| line.trim().contains(mark)) {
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

fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    line.starts_with('#') && !SPREADSHEET_ERRORS.iter().any(|error| line.starts_with(error))
}

/// A header has no number, and a title starts with words. Anything else is a row, or a bad row.
fn is_heading(cells: &[String]) -> bool {
    let is_word = |cell: &String| {
        number(cell).is_none()
            && !cell.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
    };
    let words = cells.iter().take_while(|cell| is_word(cell)).count();
    words == cells.len() || (words >= 2 && cells[words..].len() < words)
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
        Ok(parse(text, 2, 3..=5)?.into_iter().map(|row| row.numbers).collect())
    }

    #[test]
    fn spreadsheets_and_scripts_give_the_same_rows() {
        for text in [
            "1.5,-2,3e2\n0,0.25,1",
            "My results\n\nx1;x2;f\n1,5;-2;3,0E+02;;\n;;\n0;0,25;1\n",
            "sep=,\n\"1,5\",\"−2\",300\n0, \"0.25\", 1",
            ",x,y,f\n0,1.5,-2,300\n1,0,.25,1",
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
