//! Tells failures that are due to their points from those of a function that has stopped working,
//! as when a licence server is down.
//!
//! A failure is in doubt until a call that began after it gives an answer. After a long streak, a
//! point that worked is tried again, and if that fails too, the run ends.

/// A streak of this many failures is probed. A function that fails on half of its box gets there
/// about once in a million random points.
const FIRST_STREAK: u64 = 20;

/// At the end of a run there is no later call to wait for, so this many in doubt are probed.
const LAST_DOUBTS: u64 = 5;

#[derive(Debug, Default)]
pub(super) struct Watch {
    /// A point that gave a finite value.
    pub(super) worked: Option<Vec<f64>>,
    pub(super) failures: u64,
    /// How many of the failures, from the first on, are beyond doubt.
    standing: u64,
    /// The failures since the last answer.
    streak: u64,
    false_alarms: u32,
}

impl Watch {
    pub(super) fn failed(&mut self) {
        self.failures += 1;
        self.streak += 1;
    }

    /// Notes an answer from a call that began after `failures`. Gives how many that puts beyond doubt.
    pub(super) fn answered(&mut self, failures: u64) -> u64 {
        let cleared = failures.saturating_sub(self.standing);
        self.standing += cleared;
        self.streak = 0;
        cleared
    }

    /// Each probe that works doubles the streak for the next, so that there are only ever a few.
    pub(super) fn false_alarm(&mut self) {
        self.false_alarms += 1;
    }

    /// The point to try again, if it is time for that.
    pub(super) fn probe(&self, is_at_end: bool) -> Option<&[f64]> {
        let is_time = if is_at_end {
            self.failures - self.standing >= LAST_DOUBTS
        } else {
            self.streak >= FIRST_STREAK << self.false_alarms
        };
        self.worked.as_deref().filter(|_| is_time)
    }
}
