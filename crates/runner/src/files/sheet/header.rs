//! The ways to read a line as a header, and the columns that a name then stands for.

use super::cells::{Line, Mark, content};

#[derive(Clone, Default)]
pub(super) struct Header {
    /// It is 0 if there is no header.
    pub(super) line: usize,
    /// With any empty ones at the end.
    pub(super) headings: Vec<String>,
    pub(super) mark: Mark,
    pub(super) is_comment: bool,
    pub(super) is_quoted: bool,
}

impl Header {
    pub(super) fn new(line: Line, mark: Mark) -> Self {
        let headings = line.cells(mark).into_iter().map(|cell| content(cell).into()).collect();
        let is_quoted = line.text.trim_start().starts_with('"');
        Self { line: line.number, headings, mark, is_comment: false, is_quoted }
    }

    /// The likelier readings come first.
    pub(super) fn readings(line: Line) -> Vec<Self> {
        let comment = line.comment().or(line.text.strip_prefix(';')).map(str::trim_start);
        // A tag may come first, as in `Data: y x`, `#L y x` or `~A y x`.
        let (tag, tagged) = line.text.trim_start().split_once([' ', '\t']).unwrap_or_default();
        let is_tag = tag.ends_with(':') || (tag.len() == 2 && tag.starts_with(['#', '~']));
        let labelled = comment.and_then(|text| Some(text.split_once(": ")?.1));
        let texts = [Some(line.text), comment, is_tag.then_some(tagged), labelled];
        let mut readings = Vec::new();
        for (index, text) in texts.into_iter().enumerate().filter_map(|(i, it)| Some((i, it?))) {
            let (part, is_comment) = (Line { text, ..line }, index > 0 || line.comment().is_some());
            for mark in part.marks() {
                let header = Self { is_comment, ..Self::new(part, mark) };
                match mark {
                    Some(_) => readings.push(header),
                    // The sign of a comment heads a column only where a mark sets it apart.
                    None if index == 0 && is_comment => {}
                    None if header.is_title() => {}
                    None => readings.extend(header.with_phrases(text)),
                }
            }
        }
        readings
    }

    /// A title like `y against t` has the names, but not in the order of the columns.
    fn is_title(&self) -> bool {
        let [_, inner @ .., _] = &self.headings[..] else { return false };
        inner.iter().any(|word| ["against", "versus", "vs", "vs."].contains(&word.as_str()))
    }

    /// Where spaces separate the cells, a heading may have a unit, or end only at a wider gap.
    fn with_phrases(self, text: &str) -> [Self; 3] {
        let mut with_units: Vec<String> = Vec::new();
        for word in &self.headings {
            let is_open =
                |last: &str| last.matches(['(', '[']).count() > last.matches([')', ']']).count();
            match with_units.last_mut() {
                Some(last) if word.starts_with(['(', '[']) || is_open(last) => {
                    last.extend([" ", word]);
                }
                _ => with_units.push(word.clone()),
            }
        }
        let phrases = text.split("  ").map(str::trim).filter(|phrase| !phrase.is_empty());
        let phrases = phrases.map(|phrase| content(phrase).into()).collect();
        [
            self.clone(),
            Self { headings: with_units, ..self.clone() },
            Self { headings: phrases, ..self },
        ]
    }

    /// The columns that go by a name. A unit, as in `time (s)`, and capitals count only where they
    /// tell two columns apart.
    pub(super) fn places(&self, name: &str) -> Vec<usize> {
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
            (0..self.headings.len()).filter(|&i| test(&self.headings[i], name)).collect()
        };
        tests.into_iter().map(passing).find(|places| !places.is_empty()).unwrap_or_default()
    }
}
