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
use crate::allmin::parts::Part;
use crate::{FAILED, Goal};

/// In fewer variables, other starts cover the box.
const LEAST_VARIABLES: usize = 6;

/// Its share, which the schedule's deposit on each short run cuts to about a tenth. A fingerprint
/// means that places far apart may be one minimum, which misleads the other moves.
const SHARE: f64 = 4.0;
const SHARE_WITH_FINGERPRINT: f64 = 60.0;

/// A kick moves each variable by about the first share of the box at first, and at most by the second.
const REACH: (f64, f64) = (0.05, 0.3);
const SCATTER: Range<f64> = 0.7..1.4;

/// The reach is steered, at the second rate, so that the first share of kicks leaves the basin.
const LEAVING: (f64, f64) = (0.7, 0.3);

/// A hop has left if the value has changed by this share of the usual change, of which it is then
/// the second share.
const CHANGE: (f64, f64) = (1e-3, 0.1);

/// The walk's temperature over the usual change, and its chance to go back to a sought site.
const TEMPERATURE: f64 = 0.3;
const RETURN: f64 = 0.1;

/// A descent's first step. It only has to get clear of the walls that a kick has run into.
const SPREAD: f64 = 0.1;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hop {
    /// Where the walk is, and the value there.
    walker: Option<(Vec<f64>, f64)>,
    reach: f64,
    /// How much a hop changes the value, on average.
    change: f64,
}

impl Move for Hop {
    /// The value where it set out.
    type Run = f64;

    const SEASON: Season = Season::Steady;
    const IS_INDEPENDENT: bool = true;

    fn new(_: &Setup) -> Self {
        Self { walker: None, reach: REACH.0, change: 0.0 }
    }

    fn share(setup: &Setup) -> f64 {
        match () {
            () if !setup.parts.has(Part::Bfgs) => 0.0,
            () if setup.goal != Goal::Minima || setup.dim < LEAST_VARIABLES => 0.0,
            () if setup.has_fingerprint => SHARE_WITH_FINGERPRINT,
            () => SHARE,
        }
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        (archive.merit.nature.has_derivatives || archive.sameness.fingerprint.is_some())
            && archive.noise == 0.0
            && archive.level.best < FAILED
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(f64, Step)> {
        let archive = &mut *cx.archive;
        if self.walker.is_none() || archive.seeks_local || cx.rng.random_bool(RETURN) {
            let sites = archive.sought.entries().iter();
            let fresh = sites.min_by_key(|it| it.data.history.hops).or(archive.entries().next())?;
            let (x, _) = self.walker.insert((fresh.x.clone(), fresh.data.value));
            archive.site_mut(archive.find(x)?).history.hops += 1;
        }
        let (from, value) = self.walker.as_ref()?;
        let length = self.reach * cx.rng.random_range(SCATTER) * (from.len() as f64).sqrt();
        let x = starts::at_distance(cx.rng, from, length);
        let launch = Launch::new(&x, FAILED, Recipe::Gradient { spread: SPREAD }, usual_limits(cx));
        Some((*value, Step::Attempt(launch)))
    }

    fn conclude(&mut self, before: &mut f64, ending: &Ending, cx: &mut Context) -> Step {
        let home = ending.home.as_ref().and_then(|home| cx.archive.find(home));
        let home = home.map(|it| cx.archive.get(it)).map(|it| (&it.x, &it.data));
        let Some((x, site)) = ending.end.as_ref().map(|(x, site)| (x, site)).or(home) else {
            return Step::Done;
        };
        let change = site.value - *before;
        let has_left = change.abs() > CHANGE.0 * self.change || ending.finish == Finish::Found;
        let steering = LEAVING.1 * (LEAVING.0 - f64::from(has_left));
        self.reach = (self.reach * steering.exp()).min(REACH.1);
        if has_left && change.is_finite() {
            let weight = if self.change == 0.0 { 1.0 } else { CHANGE.1 };
            self.change += weight * (change.abs() - self.change);
        }
        if change < -TEMPERATURE * self.change * cx.rng.random::<f64>().ln() {
            let mut x = x.clone();
            cx.archive.periods().wrap(&mut x);
            self.walker = Some((x, site.value));
        }
        Step::Done
    }
}
