//! Columns that are picked by name, from a table with a header.

use anyhow::{Context, Result, bail, ensure};

use super::numbers::{MARKS, excerpt, is_comment, is_missing, number, split};

/// The header must be within this many lines, below any title.
const MAX_TITLE_LINES: usize = 100;

/// A message lists at most this many of a header's cells.
const MAX_LISTED: usize = 20;

/// What people call a last row that is worked out from the others.
const SUMMARIES: [&str; 7] = ["total", "totals", "grand total", "sum", "mean", "average", "median"];

/// A table whose header has been found.
pub(crate) struct Sheet<'a> {
    text: &'a str,
    header: Vec<String>,
    header_line: usize,
    /// What separates the cells, unless spaces do.
    mark: Option<char>,
}

impl<'a> Sheet<'a> {
    /// The header is the first line that has all the `names`.
    pub(crate) fn new(text: &'a str, names: &[&str]) -> Result<Self> {
        let mut nearest: Option<(usize, Self)> = None;
        for (content, header_line) in rows(text).take(MAX_TITLE_LINES) {
            // NumPy writes its header as a comment.
            let content = content.strip_prefix("# ").unwrap_or(content);
            let marks: Vec<_> =
                MARKS.into_iter().filter(|&mark| content.trim().contains(mark)).map(Some).collect();
            for &mark in if marks.is_empty() { &[None] } else { &marks[..] } {
                let header = split(content, mark).with_context(|| format!("line {header_line}"))?;
                let sheet = Self { text, header, header_line, mark };
                let found = names.iter().filter(|name| !sheet.places(name).is_empty()).count();
                if found == names.len() && !sheet.header.is_empty() {
                    return Ok(sheet);
                } else if nearest.as_ref().is_none_or(|(most, _)| found > *most) {
                    nearest = Some((found, sheet));
                }
            }
        }
        let (_, sheet) = nearest.filter(|_| !text.trim().is_empty()).context("it is empty")?;
        let absent = names.iter().find(|name| sheet.places(name).is_empty()).unwrap_or(&"");
        let cells: Vec<String> = sheet
            .header
            .iter()
            .take(MAX_LISTED)
            .map(|cell| format!("{:?}", excerpt(cell)))
            .collect();
        bail!(
            "there is no column `{absent}`: the header must name {}, but line {} has {}",
            names.join(", "),
            sheet.header_line,
            cells.join(", ")
        )
    }

    /// The heading of the first column that goes by this name.
    pub(crate) fn heading(&self, name: &str) -> Option<&str> {
        self.places(name).first().map(|&place| self.header[place].as_str())
    }

    /// Passes on each row's cells in the order of `names`. Other columns may hold anything. An
    /// error starts with its line.
    pub(crate) fn read(
        &self,
        names: &[&str],
        mut take: impl FnMut(Row) -> Result<()>,
    ) -> Result<()> {
        let place = |name: &&str| match self.places(name)[..] {
            [] => bail!("there is no column `{name}`"),
            [place] => Ok(place),
            [a, b, ..] => bail!(
                "two columns are named `{name}`: {:?} and {:?}",
                self.header[a],
                self.header[b]
            ),
        };
        let places: Vec<usize> = names.iter().map(place).collect::<Result<_>>()?;
        for (i, j) in (0..names.len()).flat_map(|j| (0..j).map(move |i| (i, j))) {
            let (a, b) = (names[i], names[j]);
            let is_shared = places[i] == places[j] && a != b && a.eq_ignore_ascii_case(b);
            ensure!(!is_shared, "one column would stand for both {a} and {b}");
        }
        let mut decimals =
            Decimals { is_comma_taken: self.mark == Some(','), ..Decimals::default() };
        let body = rows(self.text)
            .filter(|&(content, line)| line > self.header_line && !is_comment(content));
        let (mut last_label, mut summary) = (String::new(), None);
        for (content, line) in body {
            let place = || format!("line {line}");
            let mut cells = self.cells(content).with_context(place)?;
            if cells.is_empty() {
                continue;
            }
            let row = Row { line, cells: &cells, names, places: &places, decimals: &mut decimals };
            take(row).with_context(place)?;
            summary = (cells[0] != last_label && is_summary(&cells[0])).then_some(line);
            last_label = cells.swap_remove(0);
        }
        match summary.filter(|_| !places.contains(&0)) {
            Some(line) => bail!(
                "line {line}: `{last_label}` looks like a summary of the rows above: remove or rename it"
            ),
            None => Ok(()),
        }
    }

    fn cells(&self, content: &str) -> Result<Vec<String>> {
        let cells = split(content, self.mark)?;
        let (expected, got) = (self.header.len(), cells.len());
        // With spaces between cells, there is no telling which one is absent.
        let is_aligned = got == expected || (got < expected && self.mark.is_some());
        ensure!(got == 0 || is_aligned, "expected {expected} cells, but found {got}");
        Ok(cells)
    }

    /// The columns that go by a name. A unit, as in `time (s)`, and capitals count only where they
    /// tell two columns apart.
    fn places(&self, name: &str) -> Vec<usize> {
        fn bare(cell: &str) -> &str {
            let has_unit = cell.ends_with([')', ']']);
            cell.split_once(['(', '['])
                .filter(|_| has_unit)
                .map_or(cell, |(name, _)| name.trim_end())
        }
        let tests: [fn(&str, &str) -> bool; 4] = [
            |cell, name| cell == name,
            |cell, name| bare(cell) == name,
            |cell, name| cell.eq_ignore_ascii_case(name),
            |cell, name| bare(cell).eq_ignore_ascii_case(name),
        ];
        let passing = |test: fn(&str, &str) -> bool| -> Vec<usize> {
            (0..self.header.len()).filter(|&i| test(&self.header[i], name)).collect()
        };
        tests.into_iter().map(passing).find(|places| !places.is_empty()).unwrap_or_default()
    }
}

/// The cells of a row that were asked for.
pub(crate) struct Row<'a> {
    pub(crate) line: usize,
    cells: &'a [String],
    names: &'a [&'a str],
    places: &'a [usize],
    decimals: &'a mut Decimals,
}

impl<'a> Row<'a> {
    pub(crate) fn text(&self, index: usize) -> &'a str {
        self.cells.get(self.places[index]).map_or("", String::as_str)
    }

    /// It is NaN if it is missing.
    pub(crate) fn number(&mut self, index: usize) -> Result<f64> {
        let (name, cell) = (self.names[index], self.text(index));
        let number = number(cell).or(is_missing(cell).then_some(f64::NAN));
        let number = number
            .with_context(|| format!("{name} is `{}`, which isn't a number", excerpt(cell)))?;
        self.decimals.see(cell).map(|()| number)
    }
}

/// Notices where a comma or a point may mark thousands, which would be misread as a decimal one.
#[derive(Default)]
struct Decimals {
    /// Whether commas separate the cells, so that decimal ones are unusual.
    is_comma_taken: bool,
    /// For the comma and the point: whether a number had one, and the first that may be thousands.
    is_seen: [bool; 2],
    doubtful: [Option<String>; 2],
}

impl Decimals {
    fn see(&mut self, cell: &str) -> Result<()> {
        for (kind, mark) in [',', '.'].into_iter().enumerate() {
            let Some((first, rest)) = cell.trim_start_matches('-').split_once(mark) else {
                continue;
            };
            self.is_seen[kind] = true;
            let is_group = rest.len() == 3 && rest.bytes().all(|digit| digit.is_ascii_digit());
            if is_group && first.parse::<u16>().is_ok_and(|first| (1..1_000).contains(&first)) {
                self.doubtful[kind].get_or_insert_with(|| cell.to_owned());
            }
        }
        let comma = self.doubtful[0].as_ref().filter(|_| self.is_comma_taken || self.is_seen[1]);
        match comma.or(self.doubtful[1].as_ref().filter(|_| self.is_seen[0])) {
            None => Ok(()),
            Some(cell) => bail!(
                "`{cell}` may have decimals or a mark for thousands: save the numbers with a decimal point only"
            ),
        }
    }
}

fn is_summary(label: &str) -> bool {
    SUMMARIES.iter().any(|word| word.eq_ignore_ascii_case(label.trim_end_matches(':')))
}

/// Each row and its first line. A quoted cell may go on over several lines.
fn rows(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let (mut is_quoted, mut previous, mut next_line) = (false, '\n', 1);
    let ends_row = move |c: char| {
        // A quote within a cell, as in 5" pipe, opens nothing.
        is_quoted ^= c == '"' && (is_quoted || "\n\",;\t|".contains(previous));
        previous = c;
        c == '\n' && !is_quoted
    };
    text.split(ends_row).map(move |row| {
        let line = next_line;
        next_line += 1 + row.matches('\n').count();
        (row, line)
    })
}
