//! An external program as the function.

use std::path::PathBuf;
use std::process::Command;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};

use super::problem::Problem;
use super::process::{Ended, Process};
use crate::files::numbers::number;

/// What came of one evaluation.
pub(super) enum Answer {
    Value(f64),
    /// It gave no finite value, for this reason.
    Failed(String),
    /// It couldn't be started, which says nothing about the point.
    Unavailable(String),
    Interrupted,
}

pub(super) struct Program {
    words: Vec<String>,
    /// `{name}` for each variable.
    placeholders: Vec<String>,
    folder: Option<PathBuf>,
    timeout: Duration,
    /// For a persistent program, the copies that are running and idle.
    idle: Option<Mutex<Vec<Process>>>,
}

impl Program {
    pub(super) fn new(command: &str, problem: &Problem) -> Result<Self> {
        let words = shlex::split(command).context("the command has an unclosed quote")?;
        ensure!(!words.is_empty(), "the command is empty");
        let placeholders: Vec<String> =
            problem.names().iter().map(|name| format!("{{{name}}}")).collect();
        let is_used = |placeholder: &&String| words.iter().any(|word| word.contains(*placeholder));
        // With no placeholder at all, the coordinates follow as arguments.
        match (placeholders.iter().find(is_used), placeholders.iter().find(|p| !is_used(p))) {
            (Some(used), _) if problem.persistent => {
                bail!("a persistent program reads its points, so leave out {used}")
            }
            (Some(_), Some(unused)) => {
                bail!("the command has no {unused}, so that variable would have no effect")
            }
            _ => {}
        }
        let idle = problem.persistent.then(Mutex::default);
        Ok(Self {
            words,
            placeholders,
            folder: problem.folder.clone(),
            timeout: problem.timeout()?,
            idle,
        })
    }

    pub(super) fn evaluate(&self, x: &[f64]) -> Answer {
        let since = Instant::now();
        let coordinates: Vec<String> = x.iter().map(|x| format!("{x:?}")).collect();
        let idle = self.idle.as_ref().and_then(|idle| idle.lock().ok()?.pop());
        let mut process = match idle
            .map_or_else(|| Process::start(self.command(&coordinates), self.idle.is_some()), Ok)
        {
            Ok(process) => process,
            Err(error) => {
                return Answer::Unavailable(format!("can't start `{}`: {error}", self.words[0]));
            }
        };
        process.send(&(coordinates.join(" ") + "\n"));

        let mut last = String::new();
        let ended = loop {
            match process.next_line(since, self.timeout) {
                Ok(line) if self.idle.is_some() && bare_number(&line).is_some() => {
                    last = line;
                    break None;
                }
                Ok(line) if line.is_empty() => {}
                Ok(line) => last = line,
                Err(ended) => break Some(ended),
            }
        };
        let stderr = process.take_stderr();
        if let (None, Some(Ok(mut idle))) = (&ended, self.idle.as_ref().map(Mutex::lock)) {
            idle.push(process);
        }
        let reason = match (ended, value_of(&last)) {
            (Some(Ended::Interrupted), _) => return Answer::Interrupted,
            (Some(Ended::TimedOut), _) => {
                format!("it timed out after {} s", self.timeout.as_secs_f64())
            }
            (Some(Ended::Exit(status)), _) if !status.success() || self.idle.is_some() => {
                format!("it ended with {status}")
            }
            (_, Some(value)) if value.is_finite() => return Answer::Value(value),
            (_, Some(value)) => format!("it printed {value}"),
            (_, None) if last.is_empty() => "it printed nothing".to_owned(),
            (_, None) => format!(
                "its last line isn't a number: {:?}",
                last.chars().take(200).collect::<String>()
            ),
        };
        Answer::Failed(stderr.iter().fold(reason, |text, line| format!("{text}\n  stderr: {line}")))
    }

    fn command(&self, coordinates: &[String]) -> Command {
        let fill = |word: &String| {
            self.placeholders
                .iter()
                .zip(coordinates)
                .fold(word.clone(), |w, (p, x)| w.replace(p, x))
        };
        let words: Vec<String> = self.words.iter().map(fill).collect();
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]);
        if words == self.words && self.idle.is_none() {
            command.args(coordinates);
        }
        if let Some(folder) = &self.folder {
            command.current_dir(folder);
        }
        command
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        self.idle
            .take()
            .and_then(|idle| idle.into_inner().ok())
            .into_iter()
            .flatten()
            .for_each(Process::finish);
    }
}

/// A comma is refused, as `1,5` may be two numbers.
fn bare_number(text: &str) -> Option<f64> {
    number(text.trim_start_matches('\u{feff}').trim()).filter(|_| !text.contains(','))
}

/// The number of a line like `1.5D+02`, `cost = 150` or `f: 150`.
fn value_of(line: &str) -> Option<f64> {
    match line.rsplit(['\r']).next()?.split_once(['=', ':']) {
        Some((label, value)) if label.starts_with(char::is_alphabetic) => bare_number(value),
        _ => bare_number(line.rsplit('\r').next()?),
    }
}
