//! Copies of a program that keep running, and answer a line with a line.
//!
//! One surplus answer would give every later value to the wrong point. So a point is sent without
//! its line's end at first. Once the program has read that much, it has printed all that it had to
//! say before, and it can't have begun to answer.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use super::fault::Fault;
use super::lines::excerpt;
use super::pipes::Pipes;
use super::process::{Deadline, Ended, Process};
use super::reading::{Reading, value_of};
use crate::terminal;

/// How long a bare number may take to follow a line like `step = 1`, before we ask whether one will.
const QUIET: Duration = Duration::from_secs(1);

/// How long the copies get to end in their own way, once their input is closed.
const FAREWELL: Duration = Duration::from_secs(1);

struct Copy {
    process: Process,
    /// The line that ended its last answer.
    answer: Option<String>,
}

pub(super) struct Copies {
    outputs: Vec<String>,
    timeout: Duration,
    idle: Mutex<Vec<Copy>>,
    /// The label of the program's values, or `None` if they are bare, as the first answers show.
    label: OnceLock<Option<String>>,
}

impl Copies {
    pub(super) fn new(outputs: Vec<String>, timeout: Duration) -> Self {
        Self { outputs, timeout, idle: Mutex::default(), label: OnceLock::new() }
    }

    pub(super) fn evaluate(
        &self,
        point: &str,
        start: impl FnOnce() -> Result<Process, Fault>,
    ) -> Result<Vec<f64>, Fault> {
        let idle = self.idle().pop();
        let mut copy = idle.map_or_else(|| Ok(Copy { process: start()?, answer: None }), Ok)?;
        let deadline = Deadline::after(self.timeout);
        let reading = self
            .offer(&mut copy, point, deadline)
            .and_then(|()| self.listen(&mut copy, point, deadline));
        let stderr = copy.process.take_stderr();
        if reading.is_ok() && copy.answer.is_some() {
            self.idle().push(copy);
        }
        reading
            .and_then(|reading| reading.result().map_err(Fault::failed))
            .map_err(|fault| fault.and(&stderr))
    }

    /// Sends the point, and makes sure that no answer came before it.
    fn offer(&self, copy: &mut Copy, point: &str, deadline: Deadline) -> Result<(), Fault> {
        copy.process.pipes.send(point);
        let (mut reading, mut surplus) = (Reading::new(&self.outputs), None);
        let unread = |ended| Fault::of(ended, self.timeout).and(", and hadn't read its input");
        while let Some(line) =
            copy.process.next_line_while(deadline, Pipes::has_unread_input).map_err(unread)?
        {
            if surplus.is_none() && self.ends_answer(&mut reading, &line) {
                surplus = Some(line);
            }
        }
        if let Some(line) = surplus {
            return Err(Fault::Unreliable(describe_surplus(copy.answer.as_deref(), &line)));
        }
        copy.process.pipes.send("\n");
        Ok(())
    }

    /// Reads one answer. It leaves `copy.answer` empty if the copy can't be used again.
    fn listen(
        &self,
        copy: &mut Copy,
        point: &str,
        deadline: Deadline,
    ) -> Result<Reading<'_>, Fault> {
        let (process, fault) = (&mut copy.process, |ended| Fault::of(ended, self.timeout));
        let (mut reading, mut quiet) = (Reading::new(&self.outputs), None::<Deadline>);
        let (mut labelled, must_learn) =
            (None, self.outputs.is_empty() && self.label.get().is_none());
        let previous = copy.answer.take();
        let answer = loop {
            let is_patient =
                |_: &Pipes| quiet.is_none_or(|quiet| !quiet.has_passed() && !deadline.has_passed());
            match process.next_line_while(deadline, is_patient).map_err(fault)? {
                Some(line) if self.ends_answer(&mut reading, &line) => break line,
                Some(line) if must_learn && value_of(&line).is_some() => {
                    (labelled, quiet) = (Some(line), quiet.or(Some(Deadline::after(QUIET))));
                }
                Some(_) => {}
                None => {
                    let answer = self
                        .hear_out(process, point, labelled.unwrap_or_default())
                        .map_err(fault)?;
                    let is_bare = |line: &str| matches!(value_of(line), Some((None, value)) if value.is_finite());
                    let is_labelled = matches!(value_of(&answer), Some((Some(_), _)));
                    if let Some(line) = previous.filter(|line| is_labelled && is_bare(line)) {
                        return Err(Fault::Unreliable(format!(
                            "the program labels its values, as in {answer:?}, so {line:?} was a surplus line"
                        )));
                    }
                    self.learn(&answer);
                    reading.see(&answer);
                    return Ok(reading);
                }
            }
        };
        // A first bare number may yet prove to be a stray one, before labelled values.
        if previous.is_some() {
            self.learn(&answer);
        }
        let mut further = Reading::new(&self.outputs);
        match std::iter::from_fn(|| process.ready_line())
            .find(|line| self.ends_answer(&mut further, line))
        {
            Some(line) => return Err(Fault::Unreliable(describe_surplus(Some(&answer), &line))),
            None => copy.answer = Some(answer),
        }
        Ok(reading)
    }

    /// The answer is a bare number if one comes before the program reads again, and else the last
    /// labelled one. To see it read, it is sent half a line, which spends this copy.
    fn hear_out(
        &self,
        process: &mut Process,
        point: &str,
        mut answer: String,
    ) -> Result<String, Ended> {
        process.pipes.send(point);
        let deadline = Deadline::after(self.timeout);
        while let Some(line) = process.next_line_while(deadline, Pipes::has_unread_input)? {
            match value_of(&line) {
                Some((None, _)) => return Ok(line),
                Some(_) => answer = line,
                None => {}
            }
        }
        Ok(answer)
    }

    fn learn(&self, answer: &str) {
        // A program that labels its values may still print a bare `nan`.
        if let Some((label, _)) = value_of(answer).filter(|(_, value)| value.is_finite()) {
            self.label.get_or_init(|| label.map(str::to_owned));
        }
    }

    fn ends_answer(&self, reading: &mut Reading, line: &str) -> bool {
        reading.see(line);
        let known = self.label.get().and_then(Option::as_deref);
        let has_other_label =
            || value_of(line).is_some_and(|(label, _)| label.is_some() && label != known);
        reading.is_complete() && !(self.outputs.is_empty() && has_other_label())
    }

    fn idle(&self) -> MutexGuard<'_, Vec<Copy>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Copies {
    fn drop(&mut self) {
        let mut copies = std::mem::take(&mut *self.idle());
        copies.iter_mut().for_each(|copy| copy.process.pipes.close_input());
        let (deadline, mut surplus) = (Deadline::after(FAREWELL), None);
        for copy in &mut copies {
            let mut reading = Reading::new(&self.outputs);
            while let Ok(line) = copy.process.next_line(deadline) {
                if surplus.is_none() && self.ends_answer(&mut reading, &line) {
                    surplus = Some(describe_surplus(copy.answer.as_deref(), &line));
                }
            }
        }
        if let Some(surplus) = surplus {
            terminal::note(format!("warning: {surplus}"));
        }
    }
}

fn describe_surplus(answer: Option<&str>, line: &str) -> String {
    let rule =
        "A persistent program must print one result for each point, and other numbers to stderr";
    match (answer.map(excerpt), excerpt(line)) {
        (None, line) => {
            format!("the program printed the surplus line {line:?} before it read a point. {rule}")
        }
        (Some(answer), line) => format!(
            "the program printed {answer:?} and then {line:?} for one point, so one is a surplus line, and the results so far may be wrong. {rule}"
        ),
    }
}
