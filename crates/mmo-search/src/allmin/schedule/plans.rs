//! Turns a plan into an attempt, and books how it ended.

use std::ops::Range;

use cmaes_core::Backend;
use rand::RngExt;

use crate::allmin::Allmin;
use crate::allmin::Context;
use crate::allmin::Job;
use crate::allmin::archive::Address;
use crate::allmin::attempt::{Attempt, Finish};
use crate::allmin::descent::{Limits, Recipe};
use crate::allmin::moves::deepen;
use crate::allmin::moves::explore::{self, Placement, Scout};
use crate::allmin::moves::leap;
use crate::allmin::moves::symmetry;
use crate::allmin::parts::Part;
use crate::allmin::schedule::Plan;

/// The share of a niche in which a descent is a repeat. It is drawn, as no one share is safe.
const REPEAT_WITHIN: Range<f64> = 0.3..1.0;

/// A descent whose values span this little of its height will hardly get down to the best.
const HOPELESS_BELOW: f64 = 0.03;

/// Once the run is this many times as long as it was at the last find, exploring has likely done
/// its work. Verifying and polishing are then charged this share of their cost, and so get more.
const DRY_SPELL: u64 = 4;
const DRY_DISCOUNT: f64 = 0.2;

/// Polishing starts with steps of at least this, which is well above a finite difference's.
const LEAST_POLISHING_STEP: f64 = 1e-6;

/// What a plan is charged in advance, for each variable: about a short descent.
const DEPOSIT: usize = 10;

impl<B: Backend> Allmin<B> {
    /// Starts the plan whose turn it is, or gives `None` if there is no site for it to work on.
    pub(crate) fn start_next_plan(&mut self, next: &mut Vec<f64>) -> Option<Job<B>> {
        let plan = self.schedule.next();
        let job = self.start(plan, next);
        // With a deposit, plans that begin together differ, and one that can't begin waits.
        // Exploring is charged little, as most of it ends at the screen.
        let deposit =
            if matches!(plan, Plan::Explore { .. }) { 1 } else { DEPOSIT * self.archive.dim };
        self.charge(plan, deposit as f64, false);
        job
    }

    fn charge(&mut self, plan: Plan, cost: f64, has_found: bool) {
        let is_dry = self.now > DRY_SPELL * self.archive.last_find;
        let discount =
            if is_dry && matches!(plan, Plan::Verify | Plan::Polish) { DRY_DISCOUNT } else { 1.0 };
        self.schedule.book(plan, discount * cost, has_found);
    }

    pub(crate) fn start(&mut self, plan: Plan, next: &mut Vec<f64>) -> Option<Job<B>> {
        let Self { archive, parts, rng, .. } = self;
        let limits = Limits {
            repeat_within: parts.weigh(Part::RepeatStop, rng.random_range(REPEAT_WITHIN)),
            hopeless_below: parts.weigh(Part::HopelessStop, HOPELESS_BELOW),
        };
        let attempt = match plan {
            Plan::Explore { placement, is_choosy, scout, slack } => {
                for _ in 0..explore::draws(is_choosy, rng) {
                    next.extend(placement.draw(archive, rng));
                }
                Attempt::explore(
                    scout,
                    limits,
                    parts.has(Part::Screen).then_some(slack),
                    archive.dim,
                )
            }
            Plan::Verify => {
                let placement = if rng.random() { Placement::Uniform } else { Placement::Beside };
                next.extend(placement.draw(archive, rng));
                let limits = Limits { repeat_within: 0.0, ..limits };
                Attempt::explore(Scout::Bfgs, limits, None, archive.dim)
            }
            Plan::Leap => {
                let address = leap::choose(archive, rng)?;
                archive.site_mut(address).leaps += 1;
                let origin = archive.get(address);
                next.extend(leap::landings(&origin.x, archive, rng).concat());
                (!next.is_empty()).then(|| Attempt::leap(origin.data.value, limits))?
            }
            Plan::Reflect => {
                let (x, site) = symmetry::image(archive, rng)?;
                next.extend(x);
                Attempt::reflect(site)
            }
            Plan::Deepen(drill) => {
                let address = deepen::choose(archive, rng)?;
                let recipe = drill.recipe(address, archive, rng);
                return Some(self.descend_from(address, plan, recipe, limits, next));
            }
            Plan::Polish => {
                return deepen::roughest(archive).map(|address| self.polish(address, next));
            }
        };
        Some(Job::attempt(attempt, plan, Vec::new()))
    }

    pub(crate) fn polish(&mut self, address: Address, next: &mut Vec<f64>) -> Job<B> {
        let spread = self.archive.get(address).data.spread.max(LEAST_POLISHING_STEP);
        let limits = Limits { repeat_within: REPEAT_WITHIN.start, hopeless_below: 0.0 };
        self.descend_from(address, Plan::Polish, Recipe::Bfgs { spread }, limits, next)
    }

    fn descend_from(
        &mut self,
        address: Address,
        plan: Plan,
        recipe: Recipe,
        limits: Limits,
        next: &mut Vec<f64>,
    ) -> Job<B> {
        let (x, value) =
            (self.archive.get(address).x.clone(), self.archive.get(address).data.value);
        let cx =
            &mut Context { archive: &mut self.archive, rng: &mut self.rng, now: self.now, next };
        Job::attempt(Attempt::descend(&x, value, recipe, limits, cx), plan, x)
    }

    /// Books an attempt that set out from the site at `origin`, if any, and came to `end`.
    pub(crate) fn conclude(
        &mut self,
        plan: Plan,
        origin: &[f64],
        end: Option<&(Vec<f64>, f64)>,
        finish: Finish,
        cost: u64,
    ) {
        tracing::trace!(?plan, ?finish, cost, "an attempt has ended");
        self.charge(plan, cost as f64, finish == Finish::Found);
        let archive = &mut self.archive;
        match plan {
            Plan::Deepen(_) => deepen::conclude(origin, end, finish, cost, archive),
            Plan::Polish => deepen::conclude_polish(origin, end, archive),
            _ => {}
        }
        match finish {
            Finish::Found => {
                archive.repeats = 0;
                let (value, known) = (end.map(|(_, value)| value), archive.global.entries().len());
                tracing::debug!(value, known, evaluations = self.now, "a new global minimum");
            }
            Finish::Repeat | Finish::Level => archive.repeats += 1,
            Finish::Miss => {}
        }
    }
}
