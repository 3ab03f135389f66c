//! Columns of numbers that are picked by name, from a table with a header.

use anyhow::{Context, Result, bail, ensure};

use super::numbers::{excerpt, is_comment, is_missing, mark_of, number, split};

/// The header must be within this many lines, below any title.
const MAX_TITLE_LINES: usize = 100;

/// Each row's line, and its numbers in the order of `names`, with NaN for one that is missing.
/// Other columns may hold anything.
pub(crate) fn read<'a>(
    text: &'a str,
    names: &'a [String],
) -> Result<impl Iterator<Item = Result<(usize, Vec<f64>)>> + 'a> {
    let mut lines = rows(text);
    let (header, mark) = find_header(&mut lines, names)?;
    let place = |name: &String| {
        let mut places = (0..header.len()).filter(|&i| is_named(&header[i], name, &header));
        let place = places.next().unwrap_or_default();
        ensure!(places.next().is_none(), "two columns are named `{name}`");
        Ok(place)
    };
    let places: Vec<usize> = names.iter().map(place).collect::<Result<_>>()?;
    ensure!(
        (1..places.len()).all(|i| !places[..i].contains(&places[i])),
        "one column would stand for two of {}",
        names.join(", ")
    );
    let read_row = move |content: &str| {
        let cells = split(content, mark)?;
        // With spaces between cells, there is no telling which one is absent.
        let is_aligned =
            cells.len() == header.len() || (cells.len() < header.len() && mark.is_some());
        ensure!(
            cells.is_empty() || is_aligned,
            "expected {} cells, but found {}",
            header.len(),
            cells.len()
        );
        let read = |(name, &place): (&String, &usize)| {
            let cell = cells.get(place).map_or("", String::as_str);
            ensure!(
                mark != Some(',') || !may_be_thousands(cell),
                "{name} is `{cell}`, whose comma may be decimal or mark thousands: save the numbers with a decimal point only"
            );
            let number = number(cell).or(is_missing(cell).then_some(f64::NAN));
            number.with_context(|| format!("{name} is `{}`, which isn't a number", excerpt(cell)))
        };
        (!cells.is_empty())
            .then(|| names.iter().zip(&places).map(read).collect::<Result<_>>())
            .transpose()
    };
    Ok(lines.filter(|(content, _)| !is_comment(content)).filter_map(move |(content, line)| {
        let numbers = read_row(content).with_context(|| format!("line {line}")).transpose()?;
        Some(numbers.map(|numbers| (line, numbers)))
    }))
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

/// The cells of the first line that has all the names, and the mark between them.
fn find_header<'a>(
    lines: impl Iterator<Item = (&'a str, usize)>,
    names: &[String],
) -> Result<(Vec<String>, Option<char>)> {
    let mut fewest: Vec<&String> = names.iter().collect();
    for (content, line) in lines.take(MAX_TITLE_LINES) {
        // NumPy writes its header as a comment.
        let content = content.strip_prefix("# ").unwrap_or(content);
        let mark = mark_of(content);
        let cells = split(content, mark).with_context(|| format!("line {line}"))?;
        let is_absent = |name: &&String| !cells.iter().any(|cell| is_named(cell, name, &cells));
        let absent: Vec<&String> = names.iter().filter(is_absent).collect();
        if absent.is_empty() {
            return Ok((cells, mark));
        } else if absent.len() < fewest.len() {
            fewest = absent;
        }
    }
    bail!("there is no column `{}`: the header must name {}", fewest[0], names.join(", "))
}

fn may_be_thousands(cell: &str) -> bool {
    cell.trim_start_matches('-').split_once(',').is_some_and(|(first, rest)| {
        first.parse::<u16>().is_ok_and(|first| (1..1_000).contains(&first)) && rest.len() == 3
    })
}

/// Capitals count only where they tell two columns apart.
fn is_named(cell: &str, name: &str, header: &[String]) -> bool {
    cell == name || (cell.eq_ignore_ascii_case(name) && !header.iter().any(|other| other == name))
}
