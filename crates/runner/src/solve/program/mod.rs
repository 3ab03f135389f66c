//! An external program, which gives a value or its outputs for each point.

mod fault;
mod group;
mod lines;
mod persistent;
mod pipes;
mod placeholders;
mod process;
mod reading;
mod words;
mod workspace;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use anyhow::{Result, bail, ensure};

pub(super) use self::fault::Fault;
use self::persistent::Copies;
use self::placeholders::Placeholders;
use self::process::{Deadline, Ended, Process};
use self::reading::Reading;
use self::workspace::Workspace;
use super::problem::Problem;
use super::variable::Variable;

/// How long a filter such as `tee` gets to pass on the last lines of a program that has exited:
/// if there is a result already, and if there is none.
const LINGER: (Duration, Duration) = (Duration::from_millis(20), Duration::from_secs(1));

enum Mode {
    /// It is started for each point, in the user's folder.
    Plain,
    /// It is started for each point, in a fresh folder.
    Isolated(Workspace),
    Persistent(Copies),
}

pub(super) struct Program {
    words: Vec<String>,
    variables: Vec<Variable>,
    placeholders: Placeholders,
    /// With no placeholder at all, the coordinates follow as arguments.
    appends_point: bool,
    pub(super) outputs: Vec<String>,
    folder: Option<PathBuf>,
    timeout: Duration,
    mode: Mode,
}

impl Program {
    pub(super) fn new(command: &str, problem: &Problem) -> Result<Self> {
        let (mut words, timeout) = (words::split(command)?, problem.timeout()?);
        let placeholders = Placeholders(problem.names());
        let mut used: BTreeSet<usize> = placeholders.used_in(command.as_bytes()).collect();
        for (name, _) in problem.wholes().filter(|(_, parts)| parts.len() > 1) {
            ensure!(
                !command.contains(&format!("{{{name}}}")),
                "{name} is complex, so write {{{name}.real}} and {{{name}.imag}}"
            );
        }
        let uses_files = !problem.template.is_empty() || problem.read.is_some();
        let mode = if problem.persistent {
            ensure!(
                !uses_files,
                "--persistent can't go with --template or --read, which start the program afresh for each point"
            );
            if let Some(&index) = used.first() {
                bail!(
                    "a persistent program reads its points, so leave out {{{}}}",
                    placeholders.0[index]
                );
            }
            let mut labels = problem.variables.iter().flat_map(|variable| &variable.labels);
            if let Some(label) = labels.find(|label| label.contains(char::is_whitespace)) {
                bail!(
                    "--persistent puts spaces between coordinates, so the choice `{label}` can't have one"
                );
            }
            Mode::Persistent(Copies::new(problem.outputs(), timeout))
        } else if uses_files {
            let workspace = Workspace::new(problem, &mut words)?;
            for template in &workspace.templates {
                let is_utf16 =
                    [b"\xff\xfe", b"\xfe\xff"].iter().any(|mark| template.bytes.starts_with(*mark));
                ensure!(
                    !is_utf16,
                    "the template {} is UTF-16: save it as UTF-8",
                    template.source.display()
                );
                used.extend(placeholders.used_in(&template.bytes));
            }
            Mode::Isolated(workspace)
        } else {
            Mode::Plain
        };
        let takes_placeholders = !used.is_empty() || !problem.template.is_empty();
        if let Some(index) =
            (0..placeholders.0.len()).find(|index| takes_placeholders && !used.contains(index))
        {
            let place = if problem.template.is_empty() {
                "the command has"
            } else {
                "the command and the templates have"
            };
            bail!(
                "{place} no {{{}}}, so that variable would have no effect",
                placeholders.0[index]
            );
        }
        pipes::make_room(problem.workers(), 2 + u64::from(problem.persistent || uses_files))?;
        Ok(Self {
            words,
            variables: problem.variables.clone(),
            placeholders,
            appends_point: !takes_placeholders && !problem.persistent,
            outputs: problem.outputs(),
            folder: problem.folder.clone(),
            timeout,
            mode,
        })
    }

    /// Passes the program's value, or its outputs, to `judge`, which may still find it a failure.
    pub(super) fn evaluate<T>(
        &self,
        x: &[f64],
        judge: impl FnOnce(&[f64]) -> Result<T, String>,
    ) -> Result<T, Fault> {
        let point: Vec<String> =
            self.variables.iter().zip(x).map(|(variable, &x)| variable.text(x)).collect();
        let home = self.folder.as_deref();
        match &self.mode {
            Mode::Persistent(copies) => {
                judge(&copies.evaluate(&point.join(" "), || self.start(&point, home))?)
                    .map_err(Fault::failed)
            }
            Mode::Plain => self.run(self.start(&point, home)?, || None, judge),
            Mode::Isolated(workspace) => {
                let folder = workspace
                    .prepare(|text| self.placeholders.fill(text, &point))
                    .map_err(|error| {
                        Fault::Unavailable(format!(
                            "can't prepare a folder for the program: {error}"
                        ))
                    })?;
                let process = self.start(&point, Some(folder.path()))?;
                let result =
                    self.run(process, || workspace.result(folder.path(), &self.outputs), judge);
                workspace.check_shared()?;
                result.map_err(|fault| match fault {
                    Fault::Failed { reason, .. } => Fault::Failed { reason, folder: Some(folder) },
                    other => other,
                })
            }
        }
    }

    /// Ends any copies that keep running, and says why their results can't be trusted, if so.
    pub(super) fn finish(&self) -> Result<(), String> {
        if let Mode::Persistent(copies) = &self.mode { copies.finish() } else { Ok(()) }
    }

    /// Sees a process to its end. Its result is on stdout, unless `from_file` has it.
    fn run<T>(
        &self,
        mut process: Process,
        from_file: impl FnOnce() -> Option<Result<Vec<f64>, String>>,
        judge: impl FnOnce(&[f64]) -> Result<T, String>,
    ) -> Result<T, Fault> {
        let (deadline, mut reading) = (Deadline::after(self.timeout), Reading::new(&self.outputs));
        let result = loop {
            match process.next_line(deadline) {
                Ok(line) => reading.see(&line),
                Err(Ended::Exit(status)) if status.success() => {
                    let result =
                        from_file().unwrap_or_else(|| after_exit(&mut process, reading).result());
                    break result.and_then(|numbers| judge(&numbers)).map_err(Fault::failed);
                }
                Err(ended) => break Err(Fault::of(ended, self.timeout)),
            }
        };
        result.map_err(|fault| fault.and(&process.take_stderr()))
    }

    fn start(&self, point: &[String], folder: Option<&Path>) -> Result<Process, Fault> {
        let fill = |word: &String| {
            String::from_utf8_lossy(&self.placeholders.fill(word.as_bytes(), point)).into_owned()
        };
        let mut command = Command::new(fill(&self.words[0]));
        command.args(self.words[1..].iter().map(fill));
        if self.appends_point {
            command.args(point);
        }
        if let Some(folder) = folder {
            command.current_dir(folder).envs(std::path::absolute(folder).map(|path| ("PWD", path)));
        }
        Process::start(command, matches!(self.mode, Mode::Persistent(_))).map_err(|error| {
            Fault::Unavailable(format!("can't start `{}`: {error}", self.words[0]))
        })
    }
}

/// What a program started may still hold its stdout. A filter soon ends too, and its lines are the
/// program's. Any other's are chatter, which may have begun before the program's own last line.
fn after_exit<'a>(process: &mut Process, mut reading: Reading<'a>) -> Reading<'a> {
    let (mut later, mut has_chatter) = (reading.clone(), false);
    let patience = if reading.is_complete() { LINGER.0 } else { LINGER.1 };
    process.linger(Deadline::after(patience), |line| {
        later.see(&line);
        has_chatter = true;
    });
    let has_ended = !process.pipes.is_stdout_open();
    if has_ended && (later.is_complete() || !reading.is_complete()) {
        return later;
    } else if has_chatter {
        reading.overlook_trailing();
    }
    reading
}
