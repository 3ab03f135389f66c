//! Tables whose every column is read: the points of `eval`, and result files.

use std::ops::RangeInclusive;

use anyhow::{Result, bail, ensure};

use super::by_place::{Model, around, model_row};
use super::cells::{Kind, Lines, counts_up, excerpt, figure, filled};
use super::shape::{Shape, is_pandas_header, numeric_width};
use super::{Footer, Notes, Sheet, check_lines};

/// A row's numbers, and its line from 1.
pub(crate) struct Point<'a> {
    pub(crate) line: usize,
    pub(crate) text: &'a str,
    pub(crate) numbers: Vec<f64>,
    /// Whether it is the first, and reads `0,1,…` as pandas heads columns that have no names.
    pub(crate) may_be_header: bool,
}

/// Passes on rows that all have the same width, within `widths`. The first `dim` cells must be
/// finite. An error starts with its line.
pub(crate) fn parse(
    text: &str,
    dim: usize,
    mut widths: RangeInclusive<usize>,
    footer: Footer,
    mut take: impl FnMut(Point) -> Result<()>,
) -> Result<Notes> {
    check_lines(text)?;
    let Some(sheet) = find(text, *widths.start())? else { return Ok(Notes::default()) };
    let (first, mut is_first) = (sheet.shape.numbers[0], sheet.header.line == 0);
    sheet.read_rows(footer, |row| {
        let cells = &filled(row.cells)[first.min(filled(row.cells).len())..];
        let is_remark = |cell: &&str| footer == Footer::Skipped && Kind::of(cell) == Kind::Word;
        let remark = cells.iter().skip(*widths.end()).take(1).any(is_remark);
        let cells = if remark { &cells[..*widths.end()] } else { cells };
        let read = |(column, cell): (usize, &&str)| match row.read(cell) {
            Some(number) if number.is_finite() || column >= dim => Ok(number),
            _ => bail!("`{}` isn't a finite number", excerpt(figure(cell))),
        };
        let numbers = cells.iter().enumerate().map(read).collect::<Result<Vec<_>>>()?;
        let (least, most, got) = (*widths.start(), *widths.end(), numbers.len());
        let expected =
            || if least == most { least.to_string() } else { format!("{least} to {most}") };
        ensure!(widths.contains(&got), "expected {} numbers, but found {got}", expected());
        let may_be_header = std::mem::take(&mut is_first) && counts_up(cells);
        widths = got..=got;
        take(Point { line: row.line, text: row.source, numbers, may_be_header })
    })
}

/// The table whose rows have at `least` so many numbers, unless there is only a header.
fn find(text: &str, least: usize) -> Result<Option<Sheet<'_>>> {
    let is_labelled = |cells: &[&str]| Kind::of(cells[0]) != Kind::Number;
    let is_point = |cells: &[&str]| {
        let first = usize::from(is_labelled(cells));
        cells.len() - first >= least
            && (first..first + least).all(|i| Kind::at(cells, i) == Kind::Number)
    };
    let lines = || Lines::new(text).filter(|it| !it.is_blank() && it.comment().is_none());
    // With no good row, the first bad one is to be named.
    let is_bad = |row: &Model| {
        let words = row.cells.iter().filter(|cell| Kind::of(cell) == Kind::Word).count();
        !is_pandas_header(&row.cells) && (words == 0 || words <= 1 && numeric_width(&row.cells) > 0)
    };
    let Some(model) = model_row(text, &is_point).or_else(|| lines().map(Model::of).find(is_bad))
    else {
        // A header alone is an empty table, but other text is no table at all.
        if let Some(last) = lines().last().map(Model::of) {
            let (line, is_header) = (last.line.number, filled(&last.cells).len() >= least);
            ensure!(is_header, "line {line}: expected numbers, but found only text");
        }
        return Ok(None);
    };
    let from = |first: usize| {
        let shape = model.shape(Vec::new());
        let numbers = (first..shape.width.max(first + 1)).collect();
        around(text, Shape { numbers, is_loose: true, ..shape })
    };
    let (mut plain, labelled) = (from(0), from(1));
    // pandas and R head their column of row labels with an empty cell, or with none.
    let (headings, width) = (&labelled.header.headings, labelled.shape.width);
    let has_labels = is_labelled(&model.cells) && is_point(&model.cells);
    let has_index = headings.first().is_some_and(String::is_empty) && headings.len() >= width;
    if labelled.header.line > 0 && (has_labels || has_index) {
        return Ok(Some(labelled));
    }
    if labelled.header.line > 0 && headings.len() + 1 == width && width > least {
        plain =
            Sheet { shape: Shape { numbers: (0..width - 1).collect(), ..plain.shape }, ..labelled };
        plain.allow_for_row_names()?;
    }
    Ok(Some(plain))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<Vec<f64>>> {
        let mut rows = Vec::new();
        _ = parse(text, 2, 3..=5, Footer::Refused, |row| {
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
            assert_eq!(format!("{:#}", read(text).unwrap_err()), message);
        }
    }
}
