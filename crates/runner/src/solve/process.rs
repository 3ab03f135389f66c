//! A child process that can't hang us, flood us or outlive its evaluation.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::sync::atomic::Ordering;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::thread;
use std::time::{Duration, Instant};

use super::INTERRUPTED;

/// How soon an interrupt, or an exit that left the pipes open, is noticed.
const POLL: Duration = Duration::from_millis(20);

/// Longer lines are cut, and only this many of the last lines of stderr are kept.
const MAX_LINE: u64 = 4_096;
const STDERR_LINES: usize = 10;

enum Output {
    Stdout(String),
    Stderr(String),
}

/// Why there is no further line of output.
pub(super) enum Ended {
    Exit(ExitStatus),
    TimedOut,
    Interrupted,
}

pub(super) struct Process {
    child: Child,
    output: Receiver<Output>,
    stderr: Vec<String>,
}

impl Process {
    pub(super) fn start(mut command: Command, has_input: bool) -> io::Result<Self> {
        // In a group of its own, it can be ended along with all that it starts.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let stdin = if has_input { Stdio::piped() } else { Stdio::null() };
        let child = command.stdin(stdin).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        let (sender, output) = sync_channel(256);
        let mut process = Self { child, output, stderr: Vec::new() };
        forward(process.child.stdout.take(), sender.clone(), Output::Stdout)?;
        forward(process.child.stderr.take(), sender, Output::Stderr)?;
        Ok(process)
    }

    /// A process that has gone shows in `next_line`, with its reason, so a failure here is ignored.
    pub(super) fn send(&mut self, line: &str) {
        _ = self.child.stdin.as_mut().map(|stdin| stdin.write_all(line.as_bytes()));
    }

    /// The next line of stdout, unless `timeout` has passed `since` some moment.
    pub(super) fn next_line(&mut self, since: Instant, timeout: Duration) -> Result<String, Ended> {
        let mut pause = Duration::from_micros(20);
        loop {
            if INTERRUPTED.load(Ordering::Relaxed) {
                return Err(Ended::Interrupted);
            } else if since.elapsed() >= timeout {
                return Err(Ended::TimedOut);
            }
            match self.output.recv_timeout(POLL) {
                Ok(Output::Stdout(line)) => return Ok(line),
                Ok(Output::Stderr(line)) => {
                    self.stderr.push(line);
                    self.stderr.drain(..self.stderr.len().saturating_sub(STDERR_LINES));
                }
                Err(silence) => match (self.child.try_wait().ok().flatten(), silence) {
                    (Some(status), RecvTimeoutError::Disconnected) => {
                        return Err(Ended::Exit(status));
                    }
                    // It has exited, but what it started still holds the pipes.
                    (Some(_), RecvTimeoutError::Timeout) => self.kill(),
                    (None, RecvTimeoutError::Timeout) => {}
                    (None, RecvTimeoutError::Disconnected) => {
                        thread::sleep(pause);
                        pause = POLL.min(2 * pause);
                    }
                },
            }
        }
    }

    /// The last lines of stderr since this was last called.
    pub(super) fn take_stderr(&mut self) -> Vec<String> {
        std::mem::take(&mut self.stderr)
    }

    /// Closes its input, and gives it a moment to finish in its own way.
    pub(super) fn finish(mut self) {
        self.child.stdin = None;
        let since = Instant::now();
        while self.next_line(since, Duration::from_secs(1)).is_ok() {}
    }

    fn kill(&mut self) {
        #[cfg(unix)]
        {
            use rustix::process::{Pid, Signal, kill_process_group};
            _ = kill_process_group(Pid::from_child(&self.child), Signal::KILL);
        }
        _ = self.child.kill();
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        self.kill();
        _ = self.child.wait();
    }
}

/// Passes on the lines of a pipe from a thread of their own.
fn forward(
    pipe: Option<impl Read + Send + 'static>,
    sender: SyncSender<Output>,
    wrap: fn(String) -> Output,
) -> io::Result<()> {
    let Some(mut pipe) = pipe.map(BufReader::new) else { return Ok(()) };
    let pass_on = move || {
        let mut line = Vec::new();
        while pipe
            .by_ref()
            .take(MAX_LINE)
            .read_until(b'\n', &mut line)
            .is_ok_and(|length| length > 0)
        {
            if line.len() as u64 == MAX_LINE && !line.ends_with(b"\n") {
                _ = pipe.skip_until(b'\n');
                line.extend("…".bytes());
            }
            if sender.send(wrap(String::from_utf8_lossy(&line).trim().to_owned())).is_err() {
                break;
            }
            line.clear();
        }
    };
    thread::Builder::new().spawn(pass_on).map(drop)
}
