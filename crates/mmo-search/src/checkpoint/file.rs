//! A locked file of lines, each with its checksum, that is only ever appended to.

use std::fs::{File, TryLockError};
use std::io::{Read, Seek, SeekFrom, Write};
use std::time::{Duration, Instant};

use crate::Error;

/// A checkpoint is read whole, so it may not grow past this many bytes.
const MAX_BYTES: u64 = 2 << 30;

/// A written line survives the process at once, and a power cut after at most about this long.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

/// A program that a killed run was just starting holds its lock for a moment. So the lock is tried so
/// often, with this pause.
const LOCK_TRIES: (u32, Duration) = (20, Duration::from_millis(25));

#[derive(Debug)]
pub(crate) struct LineFile {
    file: File,
    length: u64,
    /// The process that took the lock.
    owner: u32,
    /// Lines that go before the next one.
    deferred: String,
    /// Whether the file ends in the middle of a line.
    is_cut_off: bool,
    last_sync: Instant,
}

impl LineFile {
    /// Locks the file, and gives its text too.
    pub(super) fn open(file: File) -> Result<(Self, String), Error> {
        // Some network file systems have no locks, which is no reason to refuse.
        let mut tries = 1..LOCK_TRIES.0;
        while let Err(TryLockError::WouldBlock) = file.try_lock() {
            tries.next().ok_or_else(|| unusable("it is in use by another run"))?;
            std::thread::sleep(LOCK_TRIES.1);
        }
        let mut lines = Self {
            length: file.metadata()?.len(),
            file,
            owner: std::process::id(),
            deferred: String::new(),
            is_cut_off: false,
            last_sync: Instant::now(),
        };
        if lines.length > MAX_BYTES {
            return Err(unusable(format!("it is larger than the limit of {} GB", MAX_BYTES >> 30)));
        }
        let mut bytes = Vec::new();
        lines.file.seek(SeekFrom::Start(0))?;
        (&lines.file).take(lines.length).read_to_end(&mut bytes)?;
        lines.is_cut_off = bytes.last().is_some_and(|&last| last != b'\n');
        let text = String::from_utf8(bytes)
            .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned());
        Ok((lines, text))
    }

    /// Writes the first line of an empty file, and gives the file's text.
    pub(super) fn begin(&mut self, content: &str) -> Result<String, Error> {
        self.defer(content);
        self.write()?;
        Ok(std::mem::take(&mut self.deferred))
    }

    /// Keeps a line until the next [`append`](Self::append), so that a run which adds no evaluation
    /// leaves the file as it was.
    pub(crate) fn defer(&mut self, content: &str) {
        self.deferred.extend([content, "\t", &checksum(content), "\n"]);
    }

    pub(crate) fn append(&mut self, content: &str) -> Result<(), Error> {
        let earlier = self.deferred.len();
        self.defer(content);
        let written = self.write();
        self.deferred.truncate(if written.is_ok() { 0 } else { earlier });
        written
    }

    fn write(&mut self) -> Result<(), Error> {
        self.length += self.deferred.len() as u64 + u64::from(self.is_cut_off);
        if self.length > MAX_BYTES {
            let limit = MAX_BYTES >> 30;
            return Err(unusable(format!("it has reached the limit of {limit} GB")));
        }
        if std::mem::replace(&mut self.is_cut_off, true) {
            self.file.write_all(b"\n")?;
        }
        self.file.write_all(self.deferred.as_bytes())?;
        self.is_cut_off = false;
        if self.last_sync.elapsed() >= SYNC_INTERVAL {
            self.file.sync_data()?;
            self.last_sync = Instant::now();
        }
        Ok(())
    }
}

impl Drop for LineFile {
    /// A forked child shares the lock (see flock(2)), so closing the file wouldn't release it. For
    /// the same reason, a child must not unlock.
    fn drop(&mut self) {
        if self.owner == std::process::id() {
            let _ = self.file.unlock();
        }
    }
}

/// A line's content, if its checksum is right.
pub(super) fn verified(line: &str) -> Option<&str> {
    let (content, sum) = line.trim_end().rsplit_once('\t')?;
    (sum == checksum(content)).then_some(content)
}

pub(super) fn unusable(reason: impl Into<String>) -> Error {
    Error::Unusable(reason.into())
}

fn checksum(content: &str) -> String {
    format!("{:08x}", crc32fast::hash(content.as_bytes()))
}
