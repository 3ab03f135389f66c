//! What a reader passed over, for its user to check.

use std::fmt::Display;
use std::ops::RangeInclusive;

use crate::terminal;

/// A note names this many stretches of lines.
const MAX_NAMED: usize = 10;

/// Lines, as in `1-4, 9`.
#[derive(Default)]
pub(super) struct Stretches {
    named: Vec<RangeInclusive<usize>>,
    others: usize,
}

impl Stretches {
    /// Lines come in order. One `joins` the last stretch if only blank lines lie between.
    pub(super) fn add(&mut self, line: usize, joins: bool) {
        let is_full = self.named.len() == MAX_NAMED;
        match self.named.last_mut() {
            Some(last) if joins && self.others == 0 => *last = *last.start()..=line,
            _ if is_full => self.others += 1,
            _ => self.named.push(line..=line),
        }
    }

    fn text(&self) -> Option<String> {
        let name = |lines: &RangeInclusive<usize>| match lines.clone().into_inner() {
            (first, last) if first == last => first.to_string(),
            (first, last) => format!("{first}-{last}"),
        };
        let is_one = self.named.first()?.start() == self.named.last()?.end();
        let names: Vec<String> = self.named.iter().map(name).collect();
        let more =
            if self.others > 0 { format!(" and {} more", self.others) } else { String::new() };
        Some(format!("{} {}{more}", if is_one { "line" } else { "lines" }, names.join(", ")))
    }
}

#[derive(Default)]
#[must_use]
pub(crate) struct Notes {
    pub(super) skipped: Stretches,
    /// Rows whose label starts like a comment.
    pub(super) labelled: Stretches,
}

impl Notes {
    pub(crate) fn texts(&self) -> impl Iterator<Item = String> {
        let skipped =
            self.skipped.text().map(|lines| format!("skipped {lines}, as no part of the table"));
        let labelled = self.labelled.text().map(|lines| {
            format!("read {lines} as data with a label: a comment among such rows starts with `# ` and a word")
        });
        skipped.into_iter().chain(labelled)
    }

    pub(crate) fn show(&self, source: impl Display) {
        self.texts().for_each(|text| terminal::note(format!("note: {source}: {text}")));
    }
}
