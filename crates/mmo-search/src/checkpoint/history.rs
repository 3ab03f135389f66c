//! What a checkpoint's lines add up to.

use std::collections::VecDeque;

use super::file::verified;
use super::header::Header;
use super::line::{Line, Origin, Record};
use crate::{Error, Evaluation};

/// Something that happened to a search.
pub(crate) enum Step {
    Told(Record),
    Resized(usize),
    /// A failure that is to be tried again.
    Void,
}

pub(crate) struct History {
    /// The latest one.
    pub(super) header: Header,
    pub(super) known: Vec<(Vec<f64>, Evaluation)>,
    pub(crate) steps: Vec<Step>,
    /// How many steps there were when the latest search began, and its batch then and now.
    pub(super) start: usize,
    pub(super) first_batch: usize,
    pub(super) batch: usize,
    /// How many lines were skipped, and how many failures the file left in doubt.
    pub(super) damaged: usize,
    pub(super) doubtful: usize,
}

impl History {
    pub(super) fn read(text: &str) -> Result<Self, Error> {
        let mut lines = text.lines();
        let header = Header::first(lines.next().unwrap_or_default())?;
        let (dim, batch) = (header.dim(), header.batch().unwrap_or(1));
        let mut history = Self {
            header,
            known: Vec::new(),
            steps: Vec::new(),
            start: 0,
            first_batch: batch,
            batch,
            damaged: 0,
            doubtful: 0,
        };
        let mut in_doubt = VecDeque::new();
        for line in lines.filter(|line| !line.trim().is_empty()) {
            match verified(line).and_then(|content| Line::parse(content, dim)) {
                Some(line) => history.enter(line, &mut in_doubt),
                None => history.damaged += 1,
            }
        }
        history.doubtful = in_doubt.len();
        history.enter(Line::Retry, &mut in_doubt);
        Ok(history)
    }

    /// `in_doubt` has the places of failures among the steps.
    fn enter(&mut self, line: Line, in_doubt: &mut VecDeque<usize>) {
        match line {
            Line::Header(header) => self.header = header,
            Line::Record(Record { x, evaluation, origin: Origin::Known(place), .. }) => {
                self.known.truncate(place);
                self.known.push((x, evaluation));
            }
            Line::Record(record) => {
                in_doubt.extend(record.has_failed.then_some(self.steps.len()));
                self.steps.push(Step::Told(record));
            }
            Line::Batch(batch) => {
                self.batch = batch;
                self.steps.push(Step::Resized(batch));
            }
            Line::Diverged => (self.start, self.first_batch) = (self.steps.len(), self.batch),
            Line::Stand(count) => drop(in_doubt.drain(..count.min(in_doubt.len()))),
            Line::Retry => in_doubt.drain(..).for_each(|place| self.steps[place] = Step::Void),
        }
    }
}

/// The evaluations among `steps`.
pub(crate) fn records(steps: &[Step]) -> impl Iterator<Item = &Record> {
    steps.iter().filter_map(|step| if let Step::Told(record) = step { Some(record) } else { None })
}
