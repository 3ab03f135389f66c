//! Why a call gave no result.

use std::time::Duration;

use tempfile::TempDir;

use super::process::Ended;

pub(crate) enum Fault {
    /// It failed at this point. Its folder goes when this does, unless it is kept.
    Failed {
        reason: String,
        folder: Option<TempDir>,
    },
    /// It couldn't be started, which says nothing about the point.
    Unavailable(String),
    /// It broke a rule, so that none of its results could be trusted from here on.
    Unreliable(String),
    Interrupted,
}

impl Fault {
    pub(crate) fn failed(reason: impl Into<String>) -> Self {
        Self::Failed { reason: reason.into(), folder: None }
    }

    pub(super) fn of(ended: Ended, timeout: Duration) -> Self {
        match ended {
            Ended::Interrupted => Self::Interrupted,
            Ended::Mute => Self::failed("it closed its stdout, and so can't answer"),
            Ended::TimedOut => {
                Self::failed(format!("it timed out after {} s", timeout.as_secs_f64()))
            }
            Ended::Exit(status) => Self::failed(format!("it ended with {status}")),
        }
    }

    /// Adds to the reason of a failure.
    pub(super) fn and(mut self, more: &str) -> Self {
        if let Self::Failed { reason, .. } = &mut self {
            reason.push_str(more);
        }
        self
    }
}
