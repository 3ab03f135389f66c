//! Copies of a program that keep running, and answer a line with a line.
//!
//! One surplus answer would give every later value to the wrong point. So a point is sent without
//! its line's end at first. Once the program has read that much, it has printed all that it had to
//! say before, and it can't have begun to answer.
//!
//! A wrapper such as `ssh` reads ahead, which defeats that. Its program then falls behind the
//! points, and so still prints when we have sent nothing new. We listen for that early in a run,
//! after a line of a new kind, and at the end.

use std::collections::BTreeSet;
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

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

/// The least and the most time in which we listen for an answer that shouldn't come.
const SILENCE: (Duration, Duration) = (Duration::from_millis(50), Duration::from_secs(5));

/// A log with more kinds of line than this has labels that vary, and isn't checked for new ones.
const MAX_LABELS: usize = 16;

/// After this long with no answer at all, the user hears what the usual cause is.
const FIRST_ANSWER: Duration = Duration::from_secs(30);

/// What a line with a number starts with, unless the number is bare.
type Label = Option<String>;

/// What the answers so far have shown.
#[derive(Default)]
struct Experience {
    longest: Duration,
    /// The labels of lines that are known to belong to the point that was sent last.
    labels: BTreeSet<Label>,
    has_listened: bool,
    has_advised: bool,
}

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
    label: OnceLock<Label>,
    experience: Mutex<Experience>,
}

impl Copies {
    pub(super) fn new(outputs: Vec<String>, timeout: Duration) -> Self {
        let (idle, label, experience) = Default::default();
        Self { outputs, timeout, idle, label, experience }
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
        let (previous, began, mut labels) = (copy.answer.take(), Instant::now(), BTreeSet::new());
        let answer = loop {
            let is_patient = |_: &Pipes| {
                self.advise(began);
                quiet.is_none_or(|quiet| !quiet.has_passed() && !deadline.has_passed())
            };
            let line = process.next_line_while(deadline, is_patient).map_err(fault)?;
            labels.extend(line.as_deref().and_then(label_of).filter(|_| labels.len() < MAX_LABELS));
            match line {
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
                    _ = self.note(began.elapsed(), labels, false);
                    reading.see(&answer);
                    return Ok(reading);
                }
            }
        };
        // A first bare number may yet prove to be a stray one, before labelled values.
        if previous.is_some() {
            self.learn(&answer);
        }
        let (silence, novel) = self.note(began.elapsed(), labels, previous.is_some());
        let is_late = |line: &str| label_of(line).is_some_and(|label| novel.contains(&label));
        match self.surplus(process, Deadline::after(silence), is_late) {
            Some(line) => return Err(Fault::Unreliable(describe_surplus(Some(&answer), &line))),
            None => copy.answer = Some(answer),
        }
        Ok(reading)
    }

    /// Notes an answer that `took` so long, and came with these `labels`. If it `follows` another of
    /// its copy, lines of a new kind may be late ones of that. Gives those kinds, and how long the
    /// program must now be silent.
    fn note(
        &self,
        took: Duration,
        mut labels: BTreeSet<Label>,
        follows: bool,
    ) -> (Duration, BTreeSet<Label>) {
        let mut experience = locked(&self.experience);
        experience.longest = experience.longest.max(took);
        let is_labelled = self.outputs.is_empty() && matches!(self.label.get(), Some(Some(_)));
        let has_room = experience.labels.len() < MAX_LABELS;
        labels.retain(|label| has_room && experience.labels.insert(label.clone()));
        if follows && is_labelled && !labels.is_empty() {
            return (2 * took + QUIET, labels);
        }
        let is_first = follows && !std::mem::replace(&mut experience.has_listened, true);
        (if is_first { silence(experience.longest) } else { Duration::ZERO }, BTreeSet::new())
    }

    /// The first line until the `deadline` that ends another answer, or that `is_late`.
    fn surplus(
        &self,
        process: &mut Process,
        deadline: Deadline,
        is_late: impl Fn(&str) -> bool,
    ) -> Option<String> {
        let mut reading = Reading::new(&self.outputs);
        process.find_line(deadline, |line| self.ends_answer(&mut reading, line) || is_late(line))
    }

    /// Ends the copies. An error says that one was still at work, and so had fallen behind.
    pub(super) fn finish(&self) -> Result<(), String> {
        let mut copies = std::mem::take(&mut *self.idle());
        let longest = locked(&self.experience).longest;
        let first_surplus = |copies: &mut Vec<Copy>, time| {
            let deadline = Deadline::after(time);
            let mut found = None;
            copies.retain_mut(|copy| {
                let line = self.surplus(&mut copy.process, deadline, |_| false);
                let is_silent = line.is_none();
                found = found.take().or(line.map(|line| (copy.answer.take(), line)));
                is_silent
            });
            found
        };
        let describe =
            |(answer, line): (Option<String>, String)| describe_surplus(answer.as_deref(), &line);
        first_surplus(&mut copies, silence(longest)).map(describe).map_or(Ok(()), Err)?;
        copies.iter_mut().for_each(|copy| copy.process.pipes.close_input());
        // A number that comes at once may be a count for a farewell.
        if let Some(surplus) = first_surplus(&mut copies, FAREWELL) {
            terminal::note(format!("warning: {}", describe(surplus)));
        }
        // A program that overlooks the end of its input repeats its last answer.
        let late = first_surplus(&mut copies, 2 * longest)
            .filter(|(answer, line)| answer.as_ref() != Some(line));
        copies.iter_mut().for_each(|copy| copy.process.ask_to_end());
        late.map(describe).map_or(Ok(()), Err)
    }

    /// A program that keeps its answer in a buffer looks just like one that is slow.
    fn advise(&self, began: Instant) {
        if began.elapsed() >= FIRST_ANSWER {
            let mut experience = locked(&self.experience);
            if experience.longest.is_zero() && !std::mem::replace(&mut experience.has_advised, true)
            {
                terminal::note(format!(
                    "note: the program has given no answer in {} s. If it isn't that slow, it must flush its output after each line",
                    FIRST_ANSWER.as_secs()
                ));
            }
        }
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
        if let Some(label) = label_of(answer) {
            self.label.get_or_init(|| label);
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
        locked(&self.idle)
    }
}

impl Drop for Copies {
    fn drop(&mut self) {
        let mut copies = std::mem::take(&mut *self.idle());
        copies.iter_mut().for_each(|copy| copy.process.pipes.close_input());
        let deadline = Deadline::after(FAREWELL);
        for copy in &mut copies {
            copy.process.find_line(deadline, |_| false);
            copy.process.ask_to_end();
        }
    }
}

fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Long enough for another answer, if the `longest` so far is anything to go by.
fn silence(longest: Duration) -> Duration {
    (2 * longest).clamp(SILENCE.0, SILENCE.1)
}

/// That of a line with a finite number.
fn label_of(line: &str) -> Option<Label> {
    value_of(line).filter(|(_, value)| value.is_finite()).map(|(label, _)| label.map(str::to_owned))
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
