//! The parts of the method that can be switched off, to measure what each one is worth.

use serde::{Deserialize, Serialize};

use crate::options::look_up;
use crate::{Error, Method, Options};

#[derive(Clone, Copy)]
pub(crate) enum Part {
    Screen,
    RepeatStop,
    HopelessStop,
    Deepen,
    Verify,
    Learning,
    Hole,
    Recombined,
    Choosy,
    Bfgs,
    Smoothing,
    Leap,
    Symmetry,
    Cluster,
    Model,
    Trace,
    /// It has been removed. Its variant still names a search, which is the whole one.
    Taboo,
    Project,
    Split,
    Grow,
    Kick,
    Redraw,
}

const ABLATIONS: [(Part, &str); 22] = [
    (Part::Screen, "no-screen"),
    (Part::RepeatStop, "no-repeat-stop"),
    (Part::HopelessStop, "no-hopeless-stop"),
    (Part::Deepen, "no-deepening"),
    (Part::Verify, "no-verifying"),
    (Part::Learning, "no-learning"),
    (Part::Hole, "no-holes"),
    (Part::Recombined, "no-recombining"),
    (Part::Choosy, "no-choosing"),
    (Part::Bfgs, "no-newton"),
    (Part::Smoothing, "no-smoothing"),
    (Part::Leap, "no-leaps"),
    (Part::Symmetry, "no-symmetry"),
    (Part::Cluster, "no-clustering"),
    (Part::Model, "no-model"),
    (Part::Trace, "no-tracing"),
    (Part::Taboo, "no-taboo"),
    (Part::Project, "no-projection"),
    (Part::Split, "no-splitting"),
    (Part::Grow, "no-growing"),
    (Part::Kick, "no-kicks"),
    (Part::Redraw, "no-redrawing"),
];

/// A set of parts.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Parts(u32);

impl Parts {
    pub(crate) fn new(options: &Options) -> Result<Self, Error> {
        let whole = match options.method {
            Method::Restart => 1 << Part::RepeatStop as u32 | 1 << Part::HopelessStop as u32,
            _ => u32::MAX,
        };
        let left_out = options
            .variant
            .as_deref()
            .map(|name| look_up("variant", name, &ABLATIONS))
            .transpose()?;
        Ok(left_out.map_or(Self(whole), |part| Self(whole).without(part)))
    }

    pub(crate) fn without(self, part: Part) -> Self {
        Self(self.0 & !(1 << part as u32))
    }

    pub(crate) fn has(self, part: Part) -> bool {
        self.0 & 1 << part as u32 != 0
    }

    /// `amount` if the part is in the set, and otherwise 0.
    pub(crate) fn weigh(self, part: Part, amount: f64) -> f64 {
        if self.has(part) { amount } else { 0.0 }
    }
}
