//! A child's three pipes, which never block us: polled on Unix, and served by threads elsewhere.

pub(super) use self::platform::{Pipes, make_room};

#[cfg(unix)]
mod platform {
    use std::io;
    use std::os::fd::OwnedFd;
    use std::process::Child;
    use std::time::Duration;

    use anyhow::{Result, ensure};
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    use rustix::io::{Errno, ioctl_fionbio, ioctl_fionread, read, write};
    use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

    use super::super::lines::{CHUNK, Lines};

    /// Open files besides the workers' pipes: our own, and those that a start needs for a moment.
    const SPARE_FILES: u64 = 32;

    /// Raises the limit on open files to what the workers need, or says how many fit.
    pub(crate) fn make_room(workers: usize, pipes_each: u64) -> Result<()> {
        let needed = workers as u64 * pipes_each + SPARE_FILES;
        let limit = getrlimit(Resource::Nofile);
        if let Some(current) = limit.current.filter(|&current| workers > 1 && current < needed) {
            let most = limit.maximum.filter(|&most| most < needed).unwrap_or(current);
            ensure!(
                limit.maximum.is_none_or(|most| most >= needed)
                    && setrlimit(Resource::Nofile, Rlimit { current: Some(needed), ..limit })
                        .is_ok(),
                "{workers} workers need {needed} open files, but the limit is {most}: raise it with `ulimit -n`, or use at most {} workers",
                (most.saturating_sub(SPARE_FILES) / pipes_each).max(1)
            );
        }
        Ok(())
    }

    pub(crate) struct Pipes {
        input: Option<OwnedFd>,
        unsent: Vec<u8>,
        /// Stdout and stderr, each until it ends.
        outputs: [Option<OwnedFd>; 2],
    }

    impl Pipes {
        pub(crate) fn of(child: &mut Child) -> io::Result<Self> {
            let input = child.stdin.take().map(OwnedFd::from);
            let outputs =
                [child.stdout.take().map(Into::into), child.stderr.take().map(Into::into)];
            outputs.iter().chain([&input]).flatten().try_for_each(|fd| ioctl_fionbio(fd, true))?;
            Ok(Self { input, unsent: Vec::new(), outputs })
        }

        pub(crate) fn send(&mut self, text: &str) {
            self.unsent.extend(text.bytes());
            self.write();
        }

        /// Whether the child has yet to read some of what was sent, as far as the system tells.
        pub(crate) fn has_unread_input(&self) -> bool {
            let is_waiting = |fd| ioctl_fionread(fd).is_ok_and(|bytes| bytes > 0);
            !self.unsent.is_empty() || self.input.as_ref().is_some_and(is_waiting)
        }

        pub(crate) fn close_input(&mut self) {
            self.input = None;
        }

        pub(crate) fn is_stdout_open(&self) -> bool {
            self.outputs[0].is_some()
        }

        /// Waits at most `patience` for output, and passes on all that has been written by then.
        pub(crate) fn pump(&mut self, patience: Duration, sinks: &mut [Lines; 2]) {
            self.write();
            let open = self.outputs.iter().flatten();
            let mut watched: Vec<PollFd> = open.map(|fd| PollFd::new(fd, PollFlags::IN)).collect();
            _ = poll(&mut watched, Timespec::try_from(patience).ok().as_ref());
            for (output, sink) in self.outputs.iter_mut().zip(sinks) {
                output.take_if(|fd| drain(fd, sink));
            }
        }

        fn write(&mut self) {
            if let Some(input) = self.input.as_ref().filter(|_| !self.unsent.is_empty()) {
                // A child that has gone shows in its exit status, with its reason.
                self.unsent.drain(..write(input, &self.unsent).unwrap_or(0));
            }
        }
    }

    /// Reads what the pipe holds now, and not a flood that follows. Gives whether it has ended.
    fn drain(fd: &OwnedFd, sink: &mut Lines) -> bool {
        let mut buffer = [0; CHUNK];
        for _ in 0..ioctl_fionread(fd).unwrap_or(0) / CHUNK as u64 + 2 {
            match read(fd, &mut buffer) {
                Ok(length @ 1..) => sink.feed(&buffer[..length]),
                Err(Errno::AGAIN | Errno::INTR) => break,
                _ => return true,
            }
        }
        false
    }
}

#[cfg(not(unix))]
mod platform {
    use std::io::{self, Read, Write};
    use std::process::Child;
    use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, SyncSender, channel, sync_channel};
    use std::thread::{self, Builder};
    use std::time::Duration;

    use super::super::lines::{CHUNK, Lines};

    /// Chunks that may wait to be taken, which is about what a pipe holds.
    const BACKLOG: usize = 8;

    /// Bytes of stdout (0) or stderr (1). There are none at its end.
    type Chunk = (usize, Vec<u8>);

    pub(crate) fn make_room(_workers: usize, _pipes_each: u64) -> anyhow::Result<()> {
        Ok(())
    }

    pub(crate) struct Pipes {
        input: Option<Sender<String>>,
        output: Receiver<Chunk>,
        is_stdout_open: bool,
    }

    impl Pipes {
        pub(crate) fn of(child: &mut Child) -> io::Result<Self> {
            let ((input, texts), (sender, output)) = (channel::<String>(), sync_channel(BACKLOG));
            if let Some(mut stdin) = child.stdin.take() {
                let write =
                    move || texts.iter().try_for_each(|text| stdin.write_all(text.as_bytes()));
                Builder::new().spawn(write)?;
            }
            child.stdout.take().map(|pipe| forward(pipe, 0, sender.clone())).transpose()?;
            child.stderr.take().map(|pipe| forward(pipe, 1, sender)).transpose()?;
            Ok(Self { input: Some(input), output, is_stdout_open: true })
        }

        pub(crate) fn send(&mut self, text: &str) {
            _ = self.input.as_ref().map(|input| input.send(text.to_owned()));
        }

        pub(crate) fn has_unread_input(&self) -> bool {
            false
        }

        pub(crate) fn close_input(&mut self) {
            self.input = None;
        }

        pub(crate) fn is_stdout_open(&self) -> bool {
            self.is_stdout_open
        }

        pub(crate) fn pump(&mut self, patience: Duration, sinks: &mut [Lines; 2]) {
            let first = self.output.recv_timeout(patience);
            if first == Err(RecvTimeoutError::Disconnected) {
                thread::sleep(patience);
            }
            for (stream, bytes) in first.into_iter().chain(self.output.try_iter().take(BACKLOG)) {
                self.is_stdout_open &= stream != 0 || !bytes.is_empty();
                sinks[stream].feed(&bytes);
            }
        }
    }

    fn forward(
        mut pipe: impl Read + Send + 'static,
        stream: usize,
        sender: SyncSender<Chunk>,
    ) -> io::Result<()> {
        let pass_on = move || loop {
            let mut buffer = [0; CHUNK];
            let length = pipe.read(&mut buffer).unwrap_or(0);
            if sender.send((stream, buffer[..length].to_vec())).is_err() || length == 0 {
                break;
            }
        };
        Builder::new().spawn(pass_on).map(drop)
    }
}
