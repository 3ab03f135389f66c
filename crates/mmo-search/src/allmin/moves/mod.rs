//! The ways to look for a minimum. A new one is a file here, and a line in the list below.

mod audit;
mod chart;
mod cluster;
mod confirm;
mod deepen;
mod explore;
mod grow;
mod hop;
mod kick;
mod leap;
mod magnify;
mod model;
mod polish;
mod project;
mod redraw;
mod resample;
mod retest;
mod split;
mod survey;
mod symmetry;
mod trace;
mod verify;

use std::ops::Range;

use mmo_descent::Told;
use rand::RngExt;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::archive::Archive;
use super::attempt::{Ending, Finish, Launch, Limits};
use super::parts::{Part, Parts};
use super::{Context, Setup};
use crate::listing::Site;
use crate::{Goal, Rng};

/// The share of a niche in which a descent is a repeat. It is drawn, as no one share is safe.
const REPEAT_WITHIN: Range<f64> = 0.3..1.0;

/// Descents on residuals or constraints pass close by minima that they don't end in, and get this
/// part of it.
const NARROW_NICHE: f64 = 0.25;

/// A niche is so many times smaller for a start that is likely in a small basin beside a known one.
const INFORMED_NICHE: f64 = 3.0;

/// A descent whose values span this little of its height will hardly get down to the best.
const HOPELESS_BELOW: f64 = 0.03;

/// Evaluations for each variable that go to solvers for smooth ground before costlier work begins.
/// They are all that an easy function needs, and next to nothing of a hard one's budget.
pub(super) const HEAD_START: f64 = 500.0;

/// What a run of a move does next.
pub(super) enum Step {
    /// It has asked for points of its own.
    Asked,
    Attempt(Launch),
    /// Enter this site in the archive, with no descent.
    Enter(Vec<f64>, Site),
    /// It is over, having found nothing but what its attempts found.
    Done,
}

/// When a move's share of the evaluations is worth the most.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Season {
    /// While it finds minima.
    Fruitful,
    /// Always, as it is for the few minima that the fruitful moves overlook.
    Steady,
    /// Once the function has proved not to be easy.
    Rugged,
    /// Once nothing new has turned up for long.
    Dry,
}

/// A way to look for a minimum, with all that it remembers from one run to the next.
pub(super) trait Move {
    /// What one run of it keeps. Several may be under way at once.
    type Run: Clone + Serialize + DeserializeOwned;

    const SEASON: Season = Season::Fruitful;

    /// Whether its descents start far from the minima that they come to, and so count as hits.
    const IS_INDEPENDENT: bool = false;

    /// Whether its due work tests what all other work relies on, and so is never put off.
    const IS_URGENT: bool = false;

    fn new(setup: &Setup) -> Self;

    /// Its share of the evaluations while nothing succeeds. The shares rank the moves by how often
    /// each paid on the tuning problems. With none, it runs only when it is due.
    fn share(_setup: &Setup) -> f64 {
        0.0
    }

    /// Whether this function is of a kind that it is for. If not, its turns are skipped.
    fn is_at_work(&self, _: &Archive) -> bool {
        true
    }

    /// Whether it has work that comes before any move's turn.
    fn is_due(&self, _: &Archive) -> bool {
        false
    }

    /// Whether it knows of places that may hold a minimum, and hasn't been there yet.
    fn has_gaps(&self, _: &Archive) -> bool {
        false
    }

    /// Starts a run, unless there is nothing to work on.
    fn begin(&mut self, cx: &mut Context) -> Option<(Self::Run, Step)>;

    /// Takes what its own points gave.
    fn tell(&mut self, _run: &mut Self::Run, _told: Told, _cx: &mut Context) -> Step {
        Step::Done
    }

    /// Takes the end of its attempt.
    fn conclude(&mut self, _run: &mut Self::Run, _ending: &Ending, _cx: &mut Context) -> Step {
        Step::Done
    }

    /// Learns what a whole run cost, and what it came to. It gives the evaluations by which that
    /// puts off the moves for rugged ground.
    fn book(&mut self, _run: &Self::Run, _cost: f64, _finish: Finish) -> f64 {
        0.0
    }

    /// Hears of the end of any move's attempt.
    fn notice(&mut self, _ending: &Ending, _archive: &Archive) {}

    /// Sees every evaluation of the search, and those that it was given.
    fn observe(&mut self, _told: Told, _archive: &Archive) {}
}

/// Makes `Kind`, `Run` and `Moves`, which passes each call on to the move that it is for.
macro_rules! moves {
    ($($name:ident: $module:ident),*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
        pub(super) enum Kind { $($name),* }

        #[derive(Clone, Serialize, Deserialize)]
        pub(super) enum Run { $($name(<$module::$name as Move>::Run)),* }

        #[derive(Clone, Serialize, Deserialize)]
        pub(super) struct Moves { $(pub(super) $module: $module::$name),* }

        impl Kind {
            pub(super) const ALL: &[Self] = &[$(Self::$name),*];

            pub(super) fn share(self, setup: &Setup) -> f64 {
                match self { $(Self::$name => $module::$name::share(setup)),* }
            }

            pub(super) fn season(self) -> Season {
                match self { $(Self::$name => $module::$name::SEASON),* }
            }

            pub(super) fn is_independent(self) -> bool {
                match self { $(Self::$name => $module::$name::IS_INDEPENDENT),* }
            }

            pub(super) fn is_urgent(self) -> bool {
                match self { $(Self::$name => $module::$name::IS_URGENT),* }
            }
        }

        impl Run {
            pub(super) fn kind(&self) -> Kind {
                match self { $(Self::$name(_) => Kind::$name),* }
            }
        }

        impl Moves {
            pub(super) fn new(setup: &Setup) -> Self {
                Self { $($module: Move::new(setup)),* }
            }

            pub(super) fn is_at_work(&self, kind: Kind, archive: &Archive) -> bool {
                match kind { $(Kind::$name => self.$module.is_at_work(archive)),* }
            }

            pub(super) fn have_gaps(&self, archive: &Archive) -> bool {
                $(self.$module.has_gaps(archive))||*
            }

            pub(super) fn due(&self, archive: &Archive, may_go: impl Fn(Kind) -> bool) -> Option<Kind> {
                $(if self.$module.is_due(archive) && self.$module.is_at_work(archive) && may_go(Kind::$name) {
                    return Some(Kind::$name);
                })*
                None
            }

            pub(super) fn begin(&mut self, kind: Kind, cx: &mut Context) -> Option<(Run, Step)> {
                match kind {
                    $(Kind::$name => self.$module.begin(cx).map(|(run, step)| (Run::$name(run), step))),*
                }
            }

            pub(super) fn tell(&mut self, run: &mut Run, told: Told, cx: &mut Context) -> Step {
                match run { $(Run::$name(run) => self.$module.tell(run, told, cx)),* }
            }

            pub(super) fn conclude(&mut self, run: &mut Run, ending: &Ending, cx: &mut Context) -> Step {
                let step = match run { $(Run::$name(run) => self.$module.conclude(run, ending, cx)),* };
                self.notice(ending, cx.archive);
                step
            }

            pub(super) fn book(&mut self, run: &Run, cost: f64, finish: Finish) -> f64 {
                match run { $(Run::$name(run) => self.$module.book(run, cost, finish)),* }
            }

            pub(super) fn notice(&mut self, ending: &Ending, archive: &Archive) {
                $(self.$module.notice(ending, archive);)*
            }

            pub(super) fn observe(&mut self, told: Told, archive: &Archive) {
                $(self.$module.observe(told, archive);)*
            }
        }
    };
}

// Where several are due, the first goes first.
moves!(
    Retest: retest,
    Project: project,
    Model: model,
    Audit: audit,
    Survey: survey,
    Magnify: magnify,
    Polish: polish,
    Confirm: confirm,
    Symmetry: symmetry,
    Resample: resample,
    Trace: trace,
    Chart: chart,
    Split: split,
    Hop: hop,
    Explore: explore,
    Cluster: cluster,
    Redraw: redraw,
    Deepen: deepen,
    Leap: leap,
    Kick: kick,
    Grow: grow,
    Verify: verify
);

/// The early ends of an ordinary descent.
fn usual_limits(cx: &mut Context) -> Limits {
    let parts: Parts = cx.parts;
    let hopeless_below = if cx.archive.seeks_local { 0.0 } else { HOPELESS_BELOW };
    let merit = &cx.archive.merit;
    let niche = match merit.nature {
        // With derivatives, a whole descent costs too little to risk cutting one short.
        nature if nature.has_derivatives => 0.0,
        _ if merit.goal != Goal::Minima || merit.is_constrained() => NARROW_NICHE,
        _ => 1.0,
    };
    Limits {
        repeat_within: parts.weigh(Part::RepeatStop, niche * cx.rng.random_range(REPEAT_WITHIN)),
        hopeless_below: parts.weigh(Part::HopelessStop, hopeless_below),
    }
}

/// The same for a start that a sample has shown to be in a basin of its own.
fn informed_limits(cx: &mut Context) -> Limits {
    let usual = usual_limits(cx);
    Limits { repeat_within: usual.repeat_within / INFORMED_NICHE, ..usual }
}

fn log_uniform(rng: &mut Rng, range: Range<f64>) -> f64 {
    range.start * (range.end / range.start).powf(rng.random())
}
