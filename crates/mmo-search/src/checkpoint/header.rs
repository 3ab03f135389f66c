//! The line that says which problem a checkpoint is for, and how it was searched.

use super::field::{numbers, split_field};
use super::file::{unusable, verified};
use super::setup::Setup;
use crate::{Error, Options, Variable};

const MAGIC: &str = "allmin-checkpoint";
const FORMAT: &str = "2";

/// The fields that steer the search, and may change on a resume.
const STEERING: [&str; 8] =
    ["goal", "method", "tolerance", "x0", "local", "stop_early", "interchangeable", "fingerprint"];

/// Fields, each a key and its text. They are compared as text, and so need no parser of their own.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Header(Vec<(String, String)>);

impl Header {
    /// The `options` have their seed and batch filled in.
    pub(super) fn new(variables: &[Variable], options: &Options, setup: &Setup) -> Self {
        let mut header = Self(Vec::new());
        header.push("function", setup.function.escape_debug());
        header.push("sense", if options.maximize { "maximize" } else { "minimize" });
        variables.iter().for_each(|variable| header.push("variable", describe(variable)));
        setup.names.iter().for_each(|name| header.push("name", name.escape_debug()));
        for (index, label) in &setup.labels {
            header.push("label", format_args!("{index} {}", label.escape_debug()));
        }
        header.push("seed", options.seed.unwrap_or_default());
        header.push("batch", options.batch.unwrap_or(1));
        header.push("goal", format!("{:?}", options.goal).to_lowercase());
        header.push("method", options.method);
        header.push("tolerance", numbers(options.tolerance.as_slice()));
        options.x0.iter().for_each(|x0| header.push("x0", numbers(x0)));
        header.push("local", options.local);
        header.push("stop_early", options.stop_early);
        for groups in &options.sameness.sets {
            header.push("interchangeable", format_args!("{groups:?}"));
        }
        options.sameness.fingerprint.iter().for_each(|_| header.push("fingerprint", true));
        header
    }

    /// Reads a file's first line, of either format.
    pub(super) fn first(line: &str) -> Result<Self, Error> {
        let line = line.trim_start_matches('\u{feff}');
        let Some(rest) = line.strip_prefix(MAGIC) else {
            return Err(unusable("it isn't an allmin checkpoint"));
        };
        let header = match rest.trim_start().split_once('\t') {
            Some(("1", _)) => verified(line).and_then(Self::parse_format_1),
            Some((FORMAT, _)) | None => verified(line).and_then(Self::parse),
            Some((format, _)) => {
                let reason = format!("it has format {format}, but this allmin reads 1 to {FORMAT}");
                return Err(unusable(reason));
            }
        };
        header.ok_or_else(|| unusable("its first line is cut off or damaged"))
    }

    pub(super) fn parse(content: &str) -> Option<Self> {
        let fields = content.strip_prefix(MAGIC)?.trim_start().strip_prefix(FORMAT)?;
        let fields = fields.strip_prefix('\t')?.split('\t').map(split_field);
        Self(fields.map(|(key, text)| (key.to_owned(), text.to_owned())).collect()).complete()
    }

    fn parse_format_1(content: &str) -> Option<Self> {
        let [_, task, seed, batch, function] = content.split('\t').collect::<Vec<_>>()[..] else {
            return None;
        };
        let (mut header, (sense, bounds)) = (Self(Vec::new()), task.split_once(' ')?);
        header.push("function", function);
        header.push("sense", sense);
        for range in bounds.split(' ') {
            header.push("variable", format_args!("real {}", range.replace(':', " ")));
        }
        header.push("seed", seed);
        header.push("batch", batch);
        header.complete()
    }

    fn complete(self) -> Option<Self> {
        (self.seed().is_some() && self.batch().is_some()).then_some(self)
    }

    pub(super) fn line(&self) -> String {
        let start = format!("{MAGIC} {FORMAT}");
        self.0.iter().fold(start, |line, (key, text)| line + "\t" + key + " " + text)
    }

    pub(super) fn function(&self) -> &str {
        self.all("function").first().copied().unwrap_or_default()
    }

    pub(super) fn dim(&self) -> usize {
        self.all("variable").len()
    }

    pub(super) fn seed(&self) -> Option<u64> {
        self.all("seed").first()?.parse().ok()
    }

    pub(super) fn batch(&self) -> Option<usize> {
        self.all("batch").first()?.parse().ok()
    }

    /// Refuses a search for which this file's points would mean something else. Names and labels
    /// count only where both sides have them.
    pub(super) fn admit(&self, new: &Self) -> Result<(), Error> {
        let differs = |key: &&str| {
            let (old, new) = (self.all(key), new.all(key));
            !old.is_empty() && !new.is_empty() && old != new
        };
        match ["sense", "variable", "name", "label"].into_iter().find(differs) {
            Some("sense") => Err(different(format_args!("to {}", self.all("sense").concat()))),
            Some(key) => {
                Err(different(format_args!("its {key}s are {}", self.all(key).join(", "))))
            }
            None => Ok(()),
        }
    }

    /// Format 1 holds none of the options that steer the search.
    pub(super) fn is_format_1(&self) -> bool {
        self.all("method").is_empty()
    }

    /// The options in which `new` is known to differ.
    pub(super) fn changes(&self, new: &Self) -> Vec<&'static str> {
        let is_known = !self.is_format_1();
        STEERING.into_iter().filter(|key| is_known && self.all(key) != new.all(key)).collect()
    }

    /// A field with no text is left out.
    fn push(&mut self, key: &str, text: impl ToString) {
        let text = text.to_string();
        if !text.is_empty() {
            self.0.push((key.to_owned(), text));
        }
    }

    fn all(&self, key: &str) -> Vec<&str> {
        self.0.iter().filter(|field| field.0 == key).map(|field| field.1.as_str()).collect()
    }
}

pub(crate) fn different(what: impl std::fmt::Display) -> Error {
    unusable(format!("it is for a different problem: {what}"))
}

fn describe(variable: &Variable) -> String {
    match variable {
        Variable::Real(low, high) => format!("real {low:?} {high:?}"),
        Variable::Log(low, high) => format!("log {low:?} {high:?}"),
        Variable::Periodic(low, high) => format!("periodic {low:?} {high:?}"),
        Variable::Integer(low, high) => format!("integer {low} {high}"),
        Variable::Levels(levels) => format!("levels {}", numbers(levels)),
        Variable::Choice(count) => format!("choice {count}"),
        Variable::Fraction(count) => format!("fraction {count}"),
    }
}
