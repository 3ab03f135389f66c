//! Long work that neither stops Python's other threads nor keeps Ctrl-C waiting.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::thread;
use std::time::Duration;

use pyo3::prelude::*;

/// Ctrl-C is seen within this.
const POLL: Duration = Duration::from_millis(50);

/// As much as a main thread has.
const STACK: usize = 8 << 20;

/// Does the `work` on a thread of its own, if it `is_long`. After Ctrl-C, the thread is left to
/// finish, and its result is dropped.
pub(crate) fn aside<T: Send + 'static>(
    py: Python<'_>,
    is_long: bool,
    work: impl FnOnce() -> T + Send + 'static,
) -> PyResult<T> {
    if !is_long {
        return Ok(work());
    }
    let (sender, mut receiver) = channel();
    let worker = thread::Builder::new().stack_size(STACK).spawn(move || _ = sender.send(work()))?;
    loop {
        // Only a unique borrow of a receiver may leave the interpreter.
        let unique = &mut receiver;
        match py.detach(move || unique.recv_timeout(POLL)) {
            Ok(result) => return Ok(result),
            Err(RecvTimeoutError::Timeout) => py.check_signals()?,
            Err(RecvTimeoutError::Disconnected) => {
                std::panic::resume_unwind(worker.join().expect_err("only a panic sends nothing"))
            }
        }
    }
}
