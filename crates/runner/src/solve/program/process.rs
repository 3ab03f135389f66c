//! A child process that can't hang us, flood us or outlive its evaluation.

use std::io;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::Mutex;
use std::thread;
use std::time::{Duration, Instant};

use super::group;
use super::lines::{Lines, excerpt};
use super::pipes::Pipes;
use crate::solve::interrupt;

/// The first and the longest wait between looks at a child. What is quick is seen quickly, and an
/// interrupt is seen before a person would notice.
const PAUSES: (Duration, Duration) = (Duration::from_micros(20), Duration::from_millis(20));

/// A failure is shown with this many of the last lines of stderr.
const STDERR_LINES: usize = 10;

/// A scheduler signals a job's processes one by one, so ours may come this much after a child's.
const SIGNAL_LAG: Duration = Duration::from_secs(1);

/// Another child holds our files for an instant as it starts, and a script can't run while it does.
const BUSY_WAIT: Duration = Duration::from_millis(500);

/// How long a program gets to end once it is asked to. mpirun takes two seconds to end its jobs.
const GRACE: Duration = Duration::from_secs(5);

/// How long an exit may take once it is certain. A process that is stuck in a driver, or belongs to
/// another user, can't be killed.
const EXIT_LAG: Duration = Duration::from_secs(1);

/// Why a wait ended before what it waited for.
#[derive(Clone, Copy)]
pub(super) enum Ended {
    Exit(ExitStatus),
    /// It runs on, but has closed the stdout that its answers must come from.
    Mute,
    TimedOut,
    Interrupted,
}

#[derive(Clone, Copy)]
pub(super) struct Deadline(Option<Instant>);

impl Deadline {
    pub(super) fn after(time: Duration) -> Self {
        Self(Instant::now().checked_add(time))
    }

    pub(super) fn has_passed(self) -> bool {
        self.0.is_some_and(|deadline| Instant::now() >= deadline)
    }
}

pub(super) struct Process {
    child: Child,
    pub(super) pipes: Pipes,
    /// Stdout and stderr.
    lines: [Lines; 2],
    /// Set once all that it wrote before it exited is in `lines`.
    exit: Option<ExitStatus>,
    /// Whether it answers on stdout for as long as it runs.
    has_input: bool,
    /// Set once it has been asked to end.
    grace: Option<Deadline>,
}

impl Process {
    pub(super) fn start(mut command: Command, has_input: bool) -> io::Result<Self> {
        // A start needs twice the files that it keeps, so they take turns.
        static TURN: Mutex<()> = Mutex::new(());
        group::set_apart(&mut command);
        let stdin = if has_input { Stdio::piped() } else { Stdio::null() };
        command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped());
        let _turn = TURN.lock();
        let mut child = command.spawn().or_else(|error| match error.kind() {
            io::ErrorKind::ExecutableFileBusy => {
                thread::sleep(BUSY_WAIT);
                command.spawn()
            }
            _ => Err(error),
        })?;
        let pipes = Pipes::of(&mut child).inspect_err(|_| kill(&mut child))?;
        Ok(Self {
            child,
            pipes,
            lines: [Lines::new(), Lines::new()],
            exit: None,
            has_input,
            grace: None,
        })
    }

    /// The next line of stdout. When it gives `Exit`, all that was written before has been given.
    pub(super) fn next_line(&mut self, deadline: Deadline) -> Result<String, Ended> {
        self.next_line_while(deadline, |_| true).map(Option::unwrap_or_default)
    }

    /// Like [`next_line`](Self::next_line), but gives `None` once `holds` fails, after all the
    /// lines that were written until then.
    pub(super) fn next_line_while(
        &mut self,
        deadline: Deadline,
        holds: impl Fn(&Pipes) -> bool,
    ) -> Result<Option<String>, Ended> {
        let (mut pause, mut closed) = (PAUSES.0, None::<Deadline>);
        while self.lines[0].ready.is_empty() {
            if let Some(status) = self.exit {
                return Err(if is_interrupt(status) {
                    Ended::Interrupted
                } else {
                    Ended::Exit(status)
                });
            }
            self.exit = self.child.try_wait().ok().flatten();
            if self.exit.is_some() {
                self.pump(Duration::ZERO);
                self.lines[0].end_line();
            } else if interrupt::is_raised() {
                return Err(Ended::Interrupted);
            } else if !holds(&self.pipes) {
                self.pump(Duration::ZERO);
                break;
            } else if deadline.has_passed() {
                return Err(Ended::TimedOut);
            } else if closed.is_some_and(Deadline::has_passed) {
                return Err(Ended::Mute);
            } else {
                let was_open = self.pipes.is_stdout_open();
                if self.has_input && !was_open {
                    closed.get_or_insert_with(|| Deadline::after(GRACE));
                }
                self.pump(pause);
                let is_exiting = was_open && !self.pipes.is_stdout_open();
                pause = if is_exiting { PAUSES.0 } else { PAUSES.1.min(2 * pause) };
            }
        }
        Ok(self.lines[0].ready.pop_front())
    }

    /// The first line of stdout that passes a test, of those that come before the deadline.
    pub(super) fn find_line(
        &mut self,
        deadline: Deadline,
        mut test: impl FnMut(&str) -> bool,
    ) -> Option<String> {
        self.pump(Duration::ZERO);
        std::iter::from_fn(|| self.next_line(deadline).ok()).find(|line| test(line))
    }

    /// Passes on lines until nothing holds stdout open any more, or until the deadline.
    pub(super) fn linger(&mut self, deadline: Deadline, mut see: impl FnMut(String)) {
        while self.pipes.is_stdout_open() && !deadline.has_passed() {
            self.pump(PAUSES.1);
            if !self.pipes.is_stdout_open() {
                self.lines[0].end_line();
            }
            self.lines[0].ready.drain(..).for_each(&mut see);
        }
    }

    /// The last lines of stderr since this was last called, as the tail of a message.
    pub(super) fn take_stderr(&mut self) -> String {
        self.lines[1].end_line();
        self.lines[1]
            .ready
            .drain(..)
            .map(|line| format!("\n  stderr: {}", excerpt(&line)))
            .collect()
    }

    /// Starts the grace of one that still runs, in which a launcher can end jobs that we can't reach.
    pub(super) fn ask_to_end(&mut self) {
        // After an interrupt, a script may be gone already, while the launcher that it started is not.
        let is_cut_short = self.exit.is_none() || interrupt::is_raised();
        if is_cut_short && self.grace.is_none() && group::ask_to_end(&self.child) {
            self.grace = Some(Deadline::after(GRACE));
        }
    }

    fn pump(&mut self, patience: Duration) {
        self.pipes.pump(patience, &mut self.lines);
        let stderr = &mut self.lines[1].ready;
        stderr.drain(..stderr.len().saturating_sub(STDERR_LINES));
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.ask_to_end();
        let mut pause = PAUSES.0;
        while self.grace.is_some_and(|grace| !grace.has_passed())
            && (is_running(&mut self.child) || group::has_members(&self.child))
        {
            // It must not block on a full pipe meanwhile.
            self.pump(pause);
            self.lines[0].ready.clear();
            pause = PAUSES.1.min(2 * pause);
        }
        kill(&mut self.child);
    }
}

fn is_running(child: &mut Child) -> bool {
    matches!(child.try_wait(), Ok(None))
}

fn kill(child: &mut Child) {
    group::kill(child);
    let deadline = Deadline::after(EXIT_LAG);
    while is_running(child) && !deadline.has_passed() {
        thread::sleep(PAUSES.0);
    }
}

/// Whether an exit is part of the whole run's end. Then even a value is no result, as a program
/// that is told to end may print the one that it has so far.
fn is_interrupt(status: ExitStatus) -> bool {
    #[cfg(unix)]
    let signal = std::os::unix::process::ExitStatusExt::signal(&status);
    #[cfg(not(unix))]
    let signal = None;
    // A shell passes a signal on as 128 and its number.
    let signal = signal.or(status.code().map(|code| code.saturating_sub(128)));
    if signal.is_some_and(|signal| interrupt::SIGNALS.contains(&signal)) {
        let deadline = Deadline::after(SIGNAL_LAG);
        while !interrupt::is_raised() && !deadline.has_passed() {
            thread::sleep(PAUSES.1);
        }
    }
    interrupt::is_raised()
}
