//! What the rows of a table look like, and so what any line is.

use super::cells::{Kind, Line, Lines, MARKS, Mark, counts_up, figure, filled, is_whole_number};

/// So many of the first rows stand for all.
const SAMPLE: usize = 200;

/// So many like rows in a row are a table, and no chance likeness in the text around one.
pub(super) const RUN: usize = 3;

/// What people call a row that is worked out from the others, and what may follow one.
const SUMMARIES: [&str; 7] = ["total", "totals", "grand total", "sum", "mean", "average", "median"];
const STATISTICS: [&str; 9] = ["sd", "std", "stdev", "std dev", "sem", "min", "max", "count", "n"];

#[derive(Clone, Default)]
pub(super) struct Shape {
    pub(super) mark: Mark,
    /// The columns that are read as numbers, and as text.
    pub(super) numbers: Vec<usize>,
    pub(super) labels: Vec<usize>,
    /// The columns that have a heading, or without a header those up to the last number.
    pub(super) width: usize,
    /// Whether the rows start with a number, or with an empty cell.
    pub(super) starts_with_number: bool,
    pub(super) is_indented: bool,
    /// Whether names in its header tell it from any other table in the text.
    pub(super) is_named: bool,
    /// Whether each line may have a mark of its own, as points that are typed in do.
    pub(super) is_loose: bool,
}

/// A line among the rows.
pub(super) enum Entry<'a> {
    Blank,
    /// A comment, a rule, or a label alone.
    Aside,
    Cells(Vec<&'a str>),
}

impl Shape {
    pub(super) fn entry<'a>(&self, line: Line<'a>) -> Entry<'a> {
        if line.is_blank() {
            return Entry::Blank;
        }
        let cells = self.cells(line);
        let is_aside = match line.comment() {
            Some(rest) => !self.is_labelled_row(line, rest, &cells),
            None => is_rule(line.text) || (cells.len() == 1 && self.takes_lone_label(line)),
        };
        if is_aside { Entry::Aside } else { Entry::Cells(cells) }
    }

    fn cells<'a>(&self, line: Line<'a>) -> Vec<&'a str> {
        let cells = line.cells(self.mark);
        if !self.is_loose || (cells.len() == self.width && self.mark.is_some()) {
            return cells;
        }
        let is_whole = |cells: &Vec<&str>| filled(cells).len() == self.width && self.is_full(cells);
        let own = line.marks().next().filter(|&mark| mark != self.mark && !is_whole(&cells));
        own.map(|mark| line.cells(mark)).filter(is_whole).unwrap_or(cells)
    }

    /// Among labelled rows, a label alone is the title of a section.
    fn takes_lone_label(&self, line: Line) -> bool {
        let has_labels = !self.reads(0) && !self.starts_with_number && self.mark.is_some();
        self.is_named && has_labels && line.text.starts_with(char::is_alphabetic)
    }

    /// Whether what looks like a comment is a row with a label such as `#1`. Among rows that start
    /// with a number, it is one that was commented out.
    fn is_labelled_row(&self, line: Line, rest: &str, cells: &[&str]) -> bool {
        let has_gap = rest.starts_with(char::is_whitespace) && line.text.trim().starts_with('#');
        let is_label = match self.mark {
            _ if !has_gap => true,
            Some(_) => {
                is_whole_number(cells[0].trim_start_matches(['#', ' '])) || cells[0].is_empty()
            }
            None => false,
        };
        let has_values = cells.len() >= self.width || self.is_full(cells);
        is_label
            && !self.numbers.contains(&0)
            && (!self.starts_with_number || !line.text.trim_start().starts_with('#'))
            && has_values
            && (self.mark.is_some() || cells.len() >= self.width)
            && self.kinds(cells).any(|kind| kind != Kind::Word)
            && (self.is_clean(cells) || rest.starts_with(|c: char| c.is_ascii_digit()))
    }

    /// The same columns, if each row had a name before them.
    pub(super) fn shifted(&self) -> Self {
        let shift = |places: &[usize]| places.iter().map(|place| place + 1).collect();
        Self { numbers: shift(&self.numbers), labels: shift(&self.labels), ..*self }
    }

    fn reads(&self, place: usize) -> bool {
        self.numbers.contains(&place) || self.labels.contains(&place)
    }

    fn kinds(&self, cells: &[&str]) -> impl Iterator<Item = Kind> {
        self.numbers.iter().map(|&place| Kind::at(cells, place))
    }

    /// Whether each cell that is read has its number.
    pub(super) fn is_full(&self, cells: &[&str]) -> bool {
        self.kinds(cells).all(|kind| kind == Kind::Number)
    }

    /// Whether each cell that is read has its number, or none.
    pub(super) fn is_clean(&self, cells: &[&str]) -> bool {
        self.kinds(cells).all(|kind| matches!(kind, Kind::Number | Kind::Missing))
    }

    pub(super) fn has_number(&self, cells: &[&str]) -> bool {
        self.numbers.is_empty() || self.kinds(cells).any(|kind| kind == Kind::Number)
    }

    /// Whether a line is like the rows in every way.
    pub(super) fn is_typical(&self, cells: &[&str]) -> bool {
        self.is_full(cells)
            && !is_pandas_header(cells)
            && (Kind::at(cells, 0) == Kind::Number) == self.starts_with_number
            && (numeric_width(cells)..=cells.len()).contains(&self.width)
    }

    /// Whether a line is text about the table, and not a row with a bad cell. A setting like
    /// `Gain, 10` could be either, unless a blank line sets it apart.
    pub(super) fn is_prose(&self, cells: &[&str], is_apart: bool) -> bool {
        let starts_with_word = Kind::of(cells[0]) == Kind::Word;
        let is_misfit = starts_with_word && self.starts_with_number;
        if !is_misfit && self.is_full(cells) {
            return false;
        }
        let has_only_words = self.kinds(cells).any(|kind| kind == Kind::Word)
            && self.kinds(cells).all(|kind| matches!(kind, Kind::Word | Kind::Missing));
        let is_alone = cells.len() == 1 && self.width > 1 && !self.labels.contains(&0);
        has_only_words
            || (is_alone && is_caption(figure(cells[0])))
            || (is_misfit && is_apart)
            || (starts_with_word && self.is_setting(cells, is_apart))
    }

    /// For a line that starts with a word.
    fn is_setting(&self, cells: &[&str], is_apart: bool) -> bool {
        let count = filled(cells).len();
        let key: Vec<&str> =
            cells.iter().copied().take_while(|it| Kind::of(it) == Kind::Word).collect();
        let is_misshapen =
            if self.mark.is_some() { count < self.width } else { count != self.width };
        let has_sign = key.iter().any(|word| word.ends_with(':') || word.contains('='));
        let is_sentence = key.len() >= 2 && 2 * key.len() > count;
        let is_unlike =
            is_misshapen || is_sentence || cells[0].contains(':') || is_summary(figure(cells[0]));
        let is_no_row = !self.is_clean(cells) || (self.mark.is_none() && count < self.width);
        (is_no_row && (is_apart || (is_unlike && self.starts_with_number) || has_sign))
            || (self.is_indented && cells.len() < self.width)
    }

    /// The first rows, until any text.
    pub(super) fn sample<'a>(&self, lines: Lines<'a>) -> Vec<(Line<'a>, Vec<&'a str>)> {
        self.rows(lines).take(SAMPLE).map_while(Result::ok).collect()
    }

    /// Each line that has cells. It is an `Err` if it is prose.
    pub(super) fn rows<'a>(
        &self,
        lines: Lines<'a>,
    ) -> impl Iterator<Item = Result<(Line<'a>, Vec<&'a str>), Line<'a>>> {
        let (mut has_begun, mut is_apart) = (false, false);
        lines.filter_map(move |line| {
            let Entry::Cells(cells) = self.entry(line) else {
                is_apart = has_begun;
                return None;
            };
            has_begun = true;
            Some(if self.is_prose(&cells, std::mem::take(&mut is_apart)) {
                Err(line)
            } else {
                Ok((line, cells))
            })
        })
    }
}

/// How many cells there are up to the last number.
pub(super) fn numeric_width(cells: &[&str]) -> usize {
    cells.iter().rposition(|cell| Kind::of(cell) == Kind::Number).map_or(0, |last| last + 1)
}

/// The mark that makes numbers of the largest share of a line's cells.
pub(super) fn likeliest_mark(line: Line) -> Mark {
    let share = |mark: Mark| {
        let cells = line.cells(mark);
        // `1,5 200,5` is two numbers, and not three.
        let is_number = |cell: &&&str| {
            Kind::of(cell) == Kind::Number && !(mark == Some(',') && cell.contains(' '))
        };
        let (numbers, all) =
            (cells.iter().filter(is_number), cells.iter().filter(|it| !it.is_empty()));
        // Only commas and spaces also occur within cells.
        let weight = if MARKS[..3].contains(&mark) { 2.0 } else { 1.0 };
        weight * numbers.count() as f64 / all.count().max(1) as f64
    };
    let shares = line.marks().map(|mark| (mark, share(mark)));
    shares.reduce(|best, next| if next.1 > best.1 { next } else { best }).and_then(|best| best.0)
}

/// Above a column of row labels, `,0,1` is no row.
pub(super) fn is_pandas_header(cells: &[&str]) -> bool {
    figure(cells[0]).is_empty() && counts_up(&filled(cells)[1.min(filled(cells).len())..])
}

pub(super) fn is_summary(label: &str) -> bool {
    is_among(label, &SUMMARIES)
}

pub(super) fn is_statistic(label: &str) -> bool {
    is_among(label, &STATISTICS)
}

fn is_among(label: &str, words: &[&str]) -> bool {
    words.iter().any(|word| word.eq_ignore_ascii_case(label.trim_end_matches([':', '.'])))
}

/// Such as `[End]`, or a date.
fn is_caption(cell: &str) -> bool {
    Kind::of(cell) == Kind::Word || cell.contains([':', '/']) || cell.matches('-').count() == 2
}

/// Such as `-----` or `|---|---|`.
fn is_rule(text: &str) -> bool {
    text.chars().all(|c| "-=_+|: \t".contains(c))
        && ["---", "===", "___"].iter().any(|it| text.contains(it))
}
