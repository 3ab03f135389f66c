//! The rules that end a descent, or choose its next stage. The first that applies decides.

use mmo_descent::{Compass, Progress, Reading, Rounding, State, last_digits};

use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::listing::{Convergence, SHARP};

/// A descent has located a minimum once its steps are a tenth of a compass step.
pub(super) const LOCATED: f64 = 1e-6;

/// Descents converge to this share of the user's tolerance, if they have located the minimum.
const TOLERANCE_SHARE: f64 = 0.1;

/// Along an axis with this many times the least rise, a coordinate's last digit may matter.
const STEEP: f64 = 1e7;

/// It may too where a compass step climbs this share of the way to a typical value.
const CUSP: f64 = 0.01;

/// So many ends that no quadratic has explained get a ladder, to see whether the function jitters.
const LADDERS: u32 = 2;

/// In a continuum the steps never shrink. So a poll is also due once a descent gains only this share
/// of what it has gained since its start or its last poll.
const SETTLED: f64 = 1e-10;

/// Steps this long that see only one value are on a plateau, and not just lost in rounding.
const PLATEAU_SPREAD: f64 = 1e-3;

/// Within this share of the box of a known minimum, a descent isn't alone.
const CLOSE: f64 = 0.01;

#[derive(Debug)]
pub(super) enum Verdict {
    Continue,
    Poll,
    Ladder {
        is_last: bool,
    },
    /// CMA-ES goes on, with steps of this length.
    HandOver {
        spread: f64,
    },
    End(Convergence),
}

/// What the rules see of a descent.
pub(super) struct View<'a> {
    /// Its best point.
    pub(super) x: &'a [f64],
    pub(super) value: f64,
    pub(super) progress: Progress,
    /// What it has gained since its start or its last poll.
    pub(super) gain: f64,
    /// Whether all of its samples have had one value.
    pub(super) is_level: bool,
    /// What a poll and a ladder have found here.
    pub(super) reading: Option<&'a Reading>,
    pub(super) rounding: Option<Rounding>,
    pub(super) hopeless_below: f64,
    /// Whether a quadratic model has held to the end.
    pub(super) is_smooth: bool,
    pub(super) ends_by_itself: bool,
    pub(super) is_zooming: bool,
    pub(super) archive: &'a Archive,
}

impl View<'_> {
    pub(super) fn verdict(&self) -> Verdict {
        let named = |rule: &'static str, verdict: Option<Verdict>| Some((rule, verdict?));
        let found = named("root", self.root())
            .or_else(|| named("plateau", self.plateau()))
            .or_else(|| named("converged", self.converged()))
            .or_else(|| named("jitter", self.jitter()))
            .or_else(|| named("hopeless", self.hopeless()))
            .or_else(|| named("seems there", self.seems_there()))
            .or_else(|| named("exhausted", self.exhausted()))
            .or_else(|| named("stuck", self.stuck()));
        let Some((rule, verdict)) = found else { return Verdict::Continue };

        tracing::trace!(rule, ?verdict, self.value, ?self.progress, "a stop rule applies");
        verdict
    }

    fn height(&self) -> f64 {
        self.value - self.archive.level.best
    }

    /// The poll, if it found nothing lower than jitter explains.
    fn passed(&self) -> Option<&Reading> {
        self.reading.filter(|reading| reading.drop <= self.rounding.map_or(0.0, |own| own.jitter))
    }

    fn root(&self) -> Option<Verdict> {
        match self.progress.state {
            State::Root { is_simple: true } => Some(Verdict::End(Convergence::Exhausted)),
            State::Root { is_simple: false } => Some(Verdict::Ladder { is_last: true }),
            _ => None,
        }
    }

    fn plateau(&self) -> Option<Verdict> {
        (self.is_level && self.progress.spread >= PLATEAU_SPREAD)
            .then_some(Verdict::End(Convergence::Plateau))
    }

    /// What it still gains is small beside the rise of its surroundings.
    fn converged(&self) -> Option<Verdict> {
        let (&Reading { rise, steepest, is_blurred, .. }, level) =
            (self.passed()?, &self.archive.level);
        let Progress { spread, range, state } = self.progress;
        // A solver that is stuck at the level of the best has no reason to doubt it.
        let is_tied = state == State::Stuck
            && level.is_settled()
            && self.height().abs() <= level.overlap(rise);
        let is_precise = level.tolerance > 0.0 && range <= TOLERANCE_SHARE * level.tolerance;
        // Beside a known minimum it may be a twin, which the tolerance must not end too soon.
        let suffices = is_precise
            && spread <= LOCATED
            && self.archive.clearance(self.x) >= CLOSE * self.archive.size();
        // At a kink the rise can dwarf the tolerance, which a global minimum must still meet.
        let falls_short = level.tolerance > 0.0 && !is_precise && level.is_near(self.value, rise);
        let is_sharp = (suffices || (range <= SHARP * rise && !falls_short))
            && !level.is_contested(self.value, rise);
        let has_digits = !is_blurred
            && SHARP * rise > last_digits(self.value).max(level.rounding.jitter)
            && (range > 0.0 || state == State::Stuck);
        let may_jitter = !self.is_smooth && !suffices && self.archive.ladders < LADDERS;
        (is_tied || is_sharp).then_some(match self.rounding {
            _ if !has_digits => Verdict::Ladder { is_last: true },
            None if may_jitter
                || steepest
                    > (STEEP * rise).min(CUSP * (self.archive.typical - self.value).abs()) =>
            {
                Verdict::Ladder { is_last: false }
            }
            Some(own) if own.jitter > SHARP * rise => Verdict::End(Convergence::Exhausted),
            _ => Verdict::End(Convergence::Sharp),
        })
    }

    /// Values that jitter at the best minimum may well do so here, which only a ladder can tell.
    fn jitter(&self) -> Option<Verdict> {
        let (Progress { range, state, .. }, level) = (self.progress, &self.archive.level);
        let change = if state == State::Stuck { self.height().abs() } else { range };
        if let Some(own) = self.rounding {
            return (change <= own.jitter && self.passed().is_some())
                .then_some(Verdict::End(Convergence::Exhausted));
        }
        (change <= level.rounding.jitter
            && level.rounding.jitter > last_digits(level.best)
            && self.reading.is_some())
        .then_some(Verdict::Ladder { is_last: false })
    }

    /// What it still gains is small beside its height above the best.
    fn hopeless(&self) -> Option<Verdict> {
        let (Progress { spread, range, .. }, level) = (self.progress, &self.archive.level);
        let is_slow = range < self.hopeless_below * self.height()
            && self.height() > level.tolerance.max(level.overlap(0.0));
        // A zoom goes on far below a compass step, whose rise then says nothing of what is left.
        let may_tie = |reading: &Reading| level.is_contested(self.value, reading.rise);
        let is_sure =
            self.reading.is_some() || spread > LOCATED || (range == 0.0 && self.ends_by_itself);
        (is_slow && is_sure && (self.is_zooming || !self.passed().is_some_and(may_tie)))
            .then_some(Verdict::End(Convergence::Rough))
    }

    fn seems_there(&self) -> Option<Verdict> {
        let (Progress { spread, range, state }, jitter) =
            (self.progress, self.archive.level.rounding.jitter);
        let seems_there = match state {
            State::Stuck | State::Exhausted => true,
            State::Running if self.ends_by_itself => false,
            _ => {
                (spread <= LOCATED && range < FAILED)
                    || (self.gain < FAILED && range <= SETTLED * self.gain)
                    || (range <= jitter && self.height() <= jitter)
            }
        };
        (seems_there && self.reading.is_none() && self.value < FAILED).then_some(Verdict::Poll)
    }

    /// No solver would get further.
    fn exhausted(&self) -> Option<Verdict> {
        (self.progress.state == State::Exhausted).then(|| match self.passed() {
            Some(_) => Verdict::Ladder { is_last: true },
            None if self.rounding.is_none() && self.value < FAILED => {
                Verdict::Ladder { is_last: false }
            }
            None => Verdict::End(Convergence::Stalled),
        })
    }

    /// Its solver has done what it can.
    fn stuck(&self) -> Option<Verdict> {
        let Progress { spread, state, .. } = self.progress;
        (state != State::Running).then(|| match self.passed() {
            // A corner that passes a poll has no digit left to gain.
            Some(_) if self.x.iter().all(|&x| x == 0.0 || x == 1.0) => {
                Verdict::Ladder { is_last: true }
            }
            Some(_) => Verdict::HandOver { spread },
            None => Verdict::HandOver { spread: spread.max(Compass::STEP) },
        })
    }
}
