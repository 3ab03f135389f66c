//! Modelling: while evaluations are few, one model of them all says where to evaluate next.
//!
//! In each round of a [`study`], a [`surface`] is fitted to the [`sample`] by [`kriging`]. Its
//! [`outlook`] has minima, which are evaluated until they stop moving, and places where it may have
//! missed one. [`newton`] or an ordinary descent then converges on each, so nothing is listed on the
//! model's word. It steps aside when it has lost [`trust`], or has as many points as it has time for.

mod kernel;
mod kriging;
mod newton;
mod outlook;
mod sample;

mod study;
mod surface;
mod trust;

use mmo_descent::Told;
use serde::{Deserialize, Serialize};

use self::newton::{Newton, Outcome};
use self::outlook::Candidate;
use self::study::{Standing, Study};
use super::{Move, Step, informed_limits, survey};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::listing::Confirmation;

/// With more variables, the points that it has time for are too few to show a shape.
const MAX_DIM: usize = 12;

/// Newton's steps are dear, so they are for a candidate this near to an evaluation. An ordinary
/// descent's first step is this long, or at least the second after Newton's.
const NEAR: f64 = 0.02;
const LEAST_SPREAD: f64 = 1e-4;

/// On a continuum it would never run out of candidates. So after a minimum in a valley, or after so
/// many finds, it gives way once for confirming, which takes at most the second number of attempts.
const MANY_FINDS: u32 = 5;
const PAUSE: usize = 5;

/// In so many variables it needs fewer evaluations than even descents with derivatives do.
const FEW_VARIABLES: usize = 2;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Errand {
    /// Points for the model to learn from.
    Learn,
    /// The start of an ordinary descent.
    Start,
    Converge(Box<Newton>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Model {
    /// Until it steps aside.
    study: Option<Box<Study>>,
    /// The attempts that go before it: those from the user's starts, or those of its pause.
    waits_for: usize,
    finds: u32,
    has_paused: bool,
    /// The places to converge from, each with whether to try Newton's method. The lowest is last.
    ready: Vec<(Vec<f64>, bool)>,
    /// Whether the last minimum took a wide stencil.
    has_few_digits: bool,
}

impl Model {
    fn advance(&mut self, cx: &mut Context) {
        let Some(study) = self.study.as_mut().filter(|study| study.has_room()) else { return };
        let candidates = study.advance(cx);
        let is_smooth = is_plain(cx.archive) && study.standing != Standing::Misled;
        let ready =
            |Candidate { x, vacancy, .. }| (x, is_smooth && (vacancy < NEAR || study.is_crowded()));
        self.ready.extend(candidates.into_iter().map(ready));
        self.study.take_if(|study| matches!(study.standing, Standing::Full | Standing::Misled));
    }

    fn follow(&mut self, newton: &mut Newton, told: Told, cx: &mut Context) -> Step {
        match newton.tell(told, cx) {
            Outcome::Asked => Step::Asked,
            Outcome::At(site) => {
                self.has_few_digits = newton.is_wide;
                Step::Enter(newton.x.clone(), site)
            }
            Outcome::Unsure if newton.value == FAILED => Step::Done,
            Outcome::Unsure => {
                self.has_few_digits = false;
                let recipe = Recipe::Refine { spread: newton.stride.clamp(LEAST_SPREAD, NEAR) };
                Step::Attempt(Launch::new(&newton.x, newton.value, recipe, informed_limits(cx)))
            }
        }
    }
}

impl Move for Model {
    type Run = Errand;

    const IS_INDEPENDENT: bool = true;

    fn new(setup: &Setup) -> Self {
        let study = (Self::share(setup) > 0.0 && !setup.is_outskirts)
            .then(|| Box::new(Study::new(setup.dim)));
        Self {
            study,
            waits_for: setup.given.len(),
            finds: 0,
            has_paused: false,
            ready: Vec::new(),
            has_few_digits: false,
        }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Model, if setup.dim <= MAX_DIM { 1.0 } else { 0.0 })
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        archive.noise == 0.0 && (self.study.is_some() || !self.ready.is_empty())
    }

    fn is_due(&self, _: &Archive) -> bool {
        let leads = |study: &Study| study.standing == Standing::Leading && study.has_room();
        self.waits_for == 0 && (!self.ready.is_empty() || self.study.as_deref().is_some_and(leads))
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Errand, Step)> {
        if self.ready.is_empty() {
            self.advance(cx);
        }
        let Some((x, tries_newton)) = self.ready.pop() else {
            self.study.as_mut().filter(|study| study.has_room())?.ask(cx);
            return Some((Errand::Learn, Step::Asked));
        };
        if tries_newton && let Some(newton) = Newton::begin(&x, self.has_few_digits, cx) {
            return Some((Errand::Converge(Box::new(newton)), Step::Asked));
        }
        cx.next.extend(x);
        Some((Errand::Start, Step::Asked))
    }

    fn tell(&mut self, errand: &mut Errand, told: Told, cx: &mut Context) -> Step {
        match errand {
            Errand::Learn => {
                self.study.iter_mut().for_each(|study| study.receive(told));
                if cx.archive.typical == FAILED && told.values.len() >= survey::POINTS {
                    cx.archive.typical = survey::typical(told, 0, cx).unwrap_or(FAILED);
                }
                Step::Done
            }
            Errand::Start if !told.can_start(0) => Step::Done,
            Errand::Start => {
                let recipe = Recipe::Refine { spread: NEAR };
                Step::Attempt(Launch::from_told(told, 0, recipe, informed_limits(cx), cx))
            }
            Errand::Converge(newton) => self.follow(newton, told, cx),
        }
    }

    fn conclude(&mut self, errand: &mut Errand, ending: &Ending, _: &mut Context) -> Step {
        let is_in_valley = matches!(errand, Errand::Converge(newton) if newton.is_in_valley());
        self.finds += u32::from(ending.finish == Finish::Found);
        let is_doubtful = match ending.finish {
            Finish::Found => is_in_valley || self.finds >= MANY_FINDS,
            finish => finish == Finish::Level,
        };
        if is_doubtful && !self.has_paused {
            (self.waits_for, self.has_paused) = (PAUSE, true);
        }
        Step::Done
    }

    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        if self.waits_for > 0 {
            let home = ending.home.as_ref().and_then(|home| archive.find(home));
            let is_confirmed = home
                .is_some_and(|home| archive.get(home).data.confirmation == Confirmation::Returned);
            self.waits_for = if self.has_paused && is_confirmed { 0 } else { self.waits_for - 1 };
        }
    }

    fn observe(&mut self, told: Told, archive: &Archive) {
        if archive.is_continuum || archive.noise > 0.0 {
            (self.study, self.ready) = (None, Vec::new());
        }
        // With derivatives, a whole descent costs less than the model's first points, unless those are few.
        self.study.take_if(|_| archive.merit.nature.has_derivatives && archive.dim > FEW_VARIABLES);
        self.study.iter_mut().for_each(|study| study.observe(told, archive));
    }
}

/// Whether there is nothing but values, and so no solver that is quick from far off.
fn is_plain(archive: &Archive) -> bool {
    let nature = archive.merit.nature;
    archive.merit.goal == crate::Goal::Minima && nature.residuals == 0 && !nature.has_constraints
}

/// Whether there are too many residuals to model. A model of their sum of squares can still place
/// starts, but a descent on the residuals themselves is far quicker from there.
fn is_outdone(archive: &Archive) -> bool {
    archive.merit.nature.residuals > sample::MAX_OUTPUTS
}
