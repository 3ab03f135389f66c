//! Where a descent ended, and how sure its value is.

use mmo_descent::Rounding;
use serde::{Deserialize, Serialize};

use super::contact::Contact;
use super::estimate::{Estimate, Mean};
use super::fit::Sensitivity;
use super::print::Print;
use crate::FAILED;

/// A descent that crawls has up to this many times its recent gains still to make.
const SLOWNESS: f64 = 10.0;

/// Under noise, a hill must be this many deviations high.
const LEAST_HILL: f64 = 0.5;

/// How a descent ended.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Convergence {
    /// It was cut short.
    Rough,
    /// It got no further, though a compass step is lower.
    Stalled,
    /// It saw nothing but one value.
    Plateau,
    /// It was as precise as was needed then.
    Sharp,
    /// It can get no further.
    Exhausted,
}

/// What came of stepping away from a site and descending again.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Confirmation {
    /// So many tries have led elsewhere.
    Pending(u8),
    Returned,
    /// It ended at the same level with no hill between, so the site is part of a continuum.
    Slid,
    /// Even the shortest step led elsewhere.
    Refuted,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Site {
    /// Its merit, and what the function itself gave.
    pub(crate) value: f64,
    pub(crate) raw: f64,
    pub(crate) convergence: Convergence,
    pub(crate) confirmation: Confirmation,
    /// The length of the descent's last steps, and how much its value was still falling.
    pub(crate) spread: f64,
    pub(crate) range: f64,
    /// The least rise along an axis, a compass step away. It is 0 if that wasn't measured.
    pub(crate) rise: f64,
    /// Whether a quadratic model held to the end.
    pub(crate) is_smooth: bool,
    /// Whether it is a root at which the Jacobian has full rank.
    pub(crate) is_simple_root: bool,
    /// Whether a zoom led to it, as to the tip of a funnel.
    pub(crate) is_tip: bool,
    pub(crate) rounding: Rounding,
    pub(crate) history: History,
    /// For a fit.
    pub(crate) sensitivity: Option<Box<Sensitivity>>,
    /// If it rests on constraints.
    pub(crate) contact: Option<Box<Contact>>,
    /// If the function is noisy.
    pub(crate) estimate: Option<Estimate>,
    /// If the user has said what copies share.
    pub(crate) print: Option<Box<Print>>,
}

/// What a site hands on to a lower one that takes its place.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct History {
    pub(crate) found_at: u64,
    /// How often the search came to it from elsewhere.
    pub(crate) hits: u64,
    /// How often that was a descent, and not the guess of a screen.
    pub(crate) descents: u64,
    /// The evaluations spent on deepening it in vain, and the number of such tries.
    pub(crate) wasted: u64,
    pub(crate) failures: u32,
    /// How often leaps, kicks or traces have set out from it.
    pub(crate) leaps: u32,
    /// How often hops have.
    pub(crate) hops: u32,
    /// Whether a step away from it has led to a lower site.
    pub(crate) has_led_down: bool,
}

impl Site {
    /// A site of which only the value is known.
    pub(crate) fn rough(value: f64, spread: f64, found_at: u64) -> Self {
        Self {
            value,
            raw: value,
            sensitivity: None,
            contact: None,
            estimate: None,
            print: None,
            convergence: Convergence::Rough,
            confirmation: Confirmation::Pending(0),
            spread,
            range: FAILED,
            rise: 0.0,
            is_smooth: false,
            is_simple_root: false,
            is_tip: false,
            rounding: Rounding::of(value),
            history: History { found_at, ..History::default() },
        }
    }

    /// A minimum with nothing left to gain or to confirm.
    pub(crate) fn exact(value: f64, found_at: u64) -> Self {
        let (convergence, confirmation) = (Convergence::Exhausted, Confirmation::Returned);
        Self { convergence, confirmation, range: 0.0, ..Self::rough(value, 0.0, found_at) }
    }

    /// The same for a noisy function, from fresh merits and the function's own values.
    pub(crate) fn averaged(merits: &[f64], values: &[f64], effort: u32, found_at: u64) -> Self {
        let (mean, reported) = (Mean::trimmed(merits), Mean::fairest(values));
        let hill = mean.margin() + LEAST_HILL * mean.error * (merits.len() as f64).sqrt();
        let mut rounding = Rounding::of(mean.value);
        rounding.widen(Rounding { jitter: mean.margin(), hill, is_noisy: true, ..rounding });
        let estimate = Some(Estimate { error: reported.error, effort });
        Self { raw: reported.value, rounding, estimate, ..Self::exact(mean.value, found_at) }
    }

    pub(crate) fn is_rough(&self) -> bool {
        matches!(self.convergence, Convergence::Rough | Convergence::Stalled)
    }

    pub(crate) fn has_converged(&self) -> bool {
        matches!(self.convergence, Convergence::Sharp | Convergence::Exhausted)
    }

    /// How much its descent may still have had to gain.
    pub(crate) fn shortfall(&self) -> f64 {
        if self.convergence == Convergence::Sharp { SLOWNESS * self.range } else { 0.0 }
    }

    /// Values here that differ by less than this say nothing of the landscape.
    pub(crate) fn blur(&self) -> f64 {
        self.shortfall() + self.rounding.hill
    }
}
