//! What the command tells its user. A stream that is full or closed never ends a run.

use std::fmt::Display;
use std::io::{self, Write};

use anyhow::{Context, Result};

/// Marks an error that isn't the input's fault, as its context.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub(crate) struct RunFailed(pub(crate) String);

/// Writes a result to stdout. A reader that has left, such as `head`, is no error.
pub(crate) fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other.context(RunFailed("can't write the output".into())),
    }
}

/// Writes a line to stderr, if it can. `eprintln!` would panic where it can't.
pub(crate) fn note(line: impl Display) {
    _ = writeln!(io::stderr(), "{line}");
}
