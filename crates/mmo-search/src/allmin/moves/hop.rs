//! Hopping: a kick from a known minimum, and a descent (Wales and Doye, 1997).
//!
//! In many variables a uniform start is far from any good minimum, but good minima are near each
//! other. A walk over them goes uphill now and then, by the rule of Metropolis.

use std::ops::Range;

use niching::starts;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step, usual_limits};
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::{FAILED, Goal, Rng};

/// In fewer variables, other starts cover the box.
const LEAST_VARIABLES: usize = 6;

/// A run of so many variables is moved as one, as the coordinates of an atom would be.
const RUN: Range<usize> = 3..4;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(crate) enum Kick {
    /// Every variable moves a little.
    Shake,
    /// A few that are next to each other move far.
    Lift,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hop {
    /// Where the walk is, and the value there.
    walker: Option<(Vec<f64>, f64)>,
    /// How far each kind of kick moves a variable.
    reach: [f64; 2],
    /// How much a hop changes the value, on average.
    change: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Leg {
    kick: Kick,
    value: f64,
}

impl Hop {
    fn kicked(&self, x: &[f64], kick: Kick, rng: &mut Rng) -> Vec<f64> {
        let mut x = x.to_vec();
        let count = if kick == Kick::Shake { x.len() } else { rng.random_range(RUN) };
        let first = count * rng.random_range(0..x.len() / count);
        let part = &mut x[first..first + count];
        let reach = self.reach[kick as usize] * rng.random_range(0.7..1.4);
        part.copy_from_slice(&starts::at_distance(rng, part, reach * (count as f64).sqrt()));
        x
    }
}

impl Move for Hop {
    type Run = Leg;

    const SEASON: Season = Season::Steady;
    const IS_INDEPENDENT: bool = true;

    fn new(_: &Setup) -> Self {
        Self { walker: None, reach: [0.05, 0.2], change: 0.0 }
    }

    fn share(setup: &Setup) -> f64 {
        if setup.goal == Goal::Minima && setup.dim >= LEAST_VARIABLES { 4.0 } else { 0.0 }
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        (archive.merit.nature.has_derivatives || archive.sameness.fingerprint.is_some())
            && archive.noise == 0.0
            && archive.level.best < FAILED
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Leg, Step)> {
        let archive = &mut *cx.archive;
        if self.walker.is_none() || cx.rng.random::<f64>() < 0.1 || archive.seeks_local {
            let sites = archive.sought.entries().iter();
            let fresh = sites.min_by_key(|it| it.data.history.hops).or(archive.entries().next())?;
            let (x, value) = (fresh.x.clone(), fresh.data.value);
            archive.site_mut(archive.find(&x)?).history.hops += 1;
            self.walker = Some((x, value));
        }
        let kick = if cx.rng.random::<f64>() < 0.5 { Kick::Lift } else { Kick::Shake };
        let (from, value) = self.walker.as_ref()?;
        let x = self.kicked(from, kick, cx.rng);
        let recipe = Recipe::Gradient { spread: 0.05 };
        let mut limits = usual_limits(cx);
        limits.hopeless_below *= 1.0;
        Some((Leg { kick, value: *value }, Step::Attempt(Launch::new(&x, FAILED, recipe, limits))))
    }

    fn conclude(&mut self, leg: &mut Leg, ending: &Ending, cx: &mut Context) -> Step {
        let home = ending.home.as_ref().and_then(|home| cx.archive.find(home));
        let end = ending.end.as_ref().map(|(x, site)| (x.clone(), site.value));
        let Some((x, value)) =
            end.or(home.map(|it| cx.archive.get(it)).map(|it| (it.x.clone(), it.data.value)))
        else {
            return Step::Done;
        };
        let change = value - leg.value;
        let has_left = change.abs() > 1e-3 * self.change || ending.finish == Finish::Found;
        let reach = &mut self.reach[leg.kick as usize];
        let target = 0.7;
        *reach = (*reach * (0.3 * (target - f64::from(has_left))).exp()).min(0.3);
        if has_left && change.is_finite() {
            self.change +=
                (change.abs() - self.change) * if self.change == 0.0 { 1.0 } else { 0.1 };
        }
        if change < -0.4 * self.change * cx.rng.random::<f64>().ln() {
            self.walker = Some((x, value));
        }
        Step::Done
    }
}
