//! Ctrl-C, and the other requests to end.

use std::ffi::c_int;
use std::io;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use signal_hook::consts::signal;

#[cfg(unix)]
pub(super) const SIGNALS: [c_int; 3] = [signal::SIGINT, signal::SIGTERM, signal::SIGHUP];
#[cfg(not(unix))]
pub(super) const SIGNALS: [c_int; 2] = [signal::SIGINT, signal::SIGTERM];

static RAISED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);

/// From here on, these signals only raise the flag. One that is ignored, as under `nohup`, stays so.
pub(super) fn catch() -> io::Result<()> {
    // Where a parent has left this ignored, the system would discard our children's exit statuses.
    #[cfg(unix)]
    if is_ignored(signal::SIGCHLD) {
        signal_hook::flag::register(signal::SIGCHLD, Arc::default())?;
    }
    let mut heeded = SIGNALS.into_iter().filter(|&signal| !is_ignored(signal));
    heeded.try_for_each(|signal| signal_hook::flag::register(signal, RAISED.clone()).map(drop))
}

pub(super) fn is_raised() -> bool {
    RAISED.load(Ordering::Relaxed)
}

pub(super) fn clear() {
    RAISED.store(false, Ordering::Relaxed);
}

#[cfg(unix)]
#[expect(unsafe_code, reason = "no safe call tells what a signal does")]
fn is_ignored(signal: c_int) -> bool {
    // SAFETY: all zeros are a valid `sigaction`. With no new action, the call only fills it in.
    unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        libc::sigaction(signal, std::ptr::null(), &mut action) == 0
            && action.sa_sigaction == libc::SIG_IGN
    }
}

#[cfg(not(unix))]
fn is_ignored(_: c_int) -> bool {
    false
}
