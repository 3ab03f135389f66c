//! Magnifying: where all that matters lies in a spot that is tiny beside the box, it measures the
//! spot, so that another search can take it for its box.
//!
//! The steps of solvers and moves are shares of the box. This keeps the box in scale with the
//! function, however wide the user's is.

mod profile;

use mmo_descent::{Told, median};
use niching::{Entry, starts};
use serde::{Deserialize, Serialize};

use self::profile::{Profile, RIM};
use super::{Move, Step};
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::listing::{Convergence, Site};
use crate::method::Spot;
use crate::{FAILED, Goal};

/// It looks for a spot after so many attempts, and again whenever they have doubled.
const ATTEMPTS: usize = 12;

/// Where descents are dear, it first looks after so many attempts and evaluations for each variable.
/// Only a featureless profile counts then.
const EARLY: (usize, u64) = (2, 200);

/// Half of a spot's width must be under the first along every axis, or under the second along some.
/// A search copes with a wider one.
const WIDEST: (f64, f64) = (0.12, 0.03);

/// A spot is so many times as wide as its known minima are spread, to hold the unknown ones too.
const MARGIN: f64 = 4.0;

/// Two ends of one minimum count as spread so many times as far, as its place is no surer.
const SCATTER: f64 = 250.0;

/// Sites are well apart at so many times what rounding blurs.
const APART: f64 = 100.0;

/// Two minima this close, which is ten compass steps, may have others that no descent can find.
const CROWDED: f64 = 1e-4;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Magnify {
    /// Where the latest attempts ended.
    ends: Vec<Vec<f64>>,
    count: usize,
    next_look: usize,
    /// Until it has, a minimum may be many that the box is too wide to show.
    has_looked: bool,
    /// Whether there are minima far from that spot too.
    is_partial: bool,
    /// The sites of a spot that is to be measured, best first, and their spread along each axis.
    due: Option<(Vec<Vec<f64>>, Vec<f64>)>,
    is_running: bool,
    /// The centre of the last spot that was measured, and the number of its sites.
    measured: Option<(Vec<f64>, usize)>,
    /// Whether the value rose from there by one power of the distance, all through the box.
    pub(crate) is_featureless: bool,
    pub(crate) spot: Option<Spot>,
}

impl Magnify {
    /// Whether it has looked, and has nothing left to measure.
    pub(crate) fn is_content(&self) -> bool {
        self.count >= ATTEMPTS && self.due.is_none()
    }

    /// Evaluations that were recalled have had their look in the search that made them.
    pub(crate) fn excuse(&mut self) {
        self.count = self.count.max(ATTEMPTS);
        (self.next_look, self.has_looked) = (self.count + ATTEMPTS, true);
    }

    /// Takes note of an attempt that started far from where it ended.
    pub(crate) fn count(&mut self, ending: &Ending, archive: &Archive, now: u64) {
        self.count += 1;
        self.ends.extend(ending.home.clone());
        self.ends.drain(..self.ends.len().saturating_sub(ATTEMPTS));
        let is_dear = now >= EARLY.1 * archive.dim as u64 && archive.noise == 0.0;
        let is_early = self.count >= EARLY.0 && is_dear && !self.has_looked;
        if (is_early || self.count >= self.next_look) && self.due.is_none() {
            (self.next_look, self.has_looked) = (ATTEMPTS.max(2 * self.count), true);
            let all = self.look(archive, FAILED);
            self.is_partial = all.is_none();
            self.due = all.or_else(|| self.look(archive, RIM)).filter(|(sites, _)| {
                let is_same = |(x, count): &(Vec<f64>, usize)| {
                    archive.distance(x, &sites[0]) < RIM && sites.len() <= *count
                };
                !self.measured.as_ref().is_some_and(is_same)
            });
        }
    }

    /// The sites `within` a distance of the best, if descents keep ending there, or else those around
    /// one that isn't resolved.
    fn look(&self, archive: &Archive, within: f64) -> Option<(Vec<Vec<f64>>, Vec<f64>)> {
        let by_value = |a: &&Entry<Site>, b: &&Entry<Site>| a.data.value.total_cmp(&b.data.value);
        let mut sites: Vec<&Entry<Site>> = archive.sought.entries().iter().collect();
        if sites.is_empty() {
            sites.extend(archive.entries().min_by(by_value));
        }
        sites.sort_by(by_value);
        let best = &sites.first()?.x;
        sites.retain(|site| archive.distance(&site.x, best) < within);
        // A continuum that is thin along only some axes is what it seems, unless it is of roots that
        // have enough equations to be isolated.
        let may_be_isolated =
            archive.merit.goal == Goal::Roots && archive.merit.nature.residuals >= archive.dim;
        let is_continuum = archive.is_continuum && !may_be_isolated;
        let is_own = |site: &&Entry<Site>| !archive.is_ceded(&site.x);
        let spread = |sites: &[&Entry<Site>], ends: &[Vec<f64>]| {
            let along = |axis: usize| {
                let off = |x: &Vec<f64>| (x[axis] - sites[0].x[axis]).abs();
                let typical = median(ends.iter().map(off)).unwrap_or(0.0);
                sites.iter().map(|site| off(&site.x)).fold(typical, f64::max)
            };
            let spread: Vec<f64> = (0..archive.dim).map(along).collect();
            let tight = spread.iter().filter(|&spread| MARGIN * spread < WIDEST.0).count();
            let is_tight = if is_continuum { tight == archive.dim } else { tight > 0 };
            is_tight.then(|| (sites.iter().map(|site| site.x.clone()).collect(), spread))
        };
        let all = sites.iter().any(is_own).then(|| spread(&sites, &self.ends)).flatten();
        let is_unresolved = |site: &&Entry<Site>| {
            let is_crowded = site.gap < CROWDED && !is_continuum;
            is_own(site) && (is_crowded || site.data.convergence == Convergence::Stalled)
        };
        let Some(centre) = sites.iter().copied().find(is_unresolved) else { return all };
        sites.retain(|site| archive.distance(&site.x, &centre.x) < RIM);
        spread(&sites, &[])
    }
}

impl Move for Magnify {
    type Run = ();

    const IS_URGENT: bool = true;

    fn new(_: &Setup) -> Self {
        Self { next_look: ATTEMPTS, ..Self::default() }
    }

    fn is_due(&self, _: &Archive) -> bool {
        self.due.is_some() && !self.is_running
    }

    /// Near 0, a line is finer than the window in its middle. What only the line has found there
    /// needs a window that is finer still.
    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        if let (Finish::Found, Some((x, site))) = (ending.finish, &ending.end)
            && archive.is_ceded(x)
            && !archive.is_continuum
            && site.has_converged()
            && let Some(region) = archive.space.speck(x, site.rounding.blur)
        {
            self.spot = Some(Spot { region, starts: vec![x.clone()], depth: site.rise });
        }
    }

    /// A descent from the rim shows how closely the spot's place is known.
    fn has_gaps(&self, _: &Archive) -> bool {
        !self.has_looked
    }

    fn begin(&mut self, cx: &mut Context) -> Option<((), Step)> {
        let x = starts::at_distance(cx.rng, &self.due.as_ref()?.0[0], RIM);
        self.is_running = true;
        let launch = Launch::new(&x, FAILED, Recipe::Refine { spread: RIM }, Limits::NONE);
        Some(((), Step::Attempt(launch)))
    }

    fn conclude(&mut self, (): &mut (), ending: &Ending, cx: &mut Context) -> Step {
        let Some((starts, spread)) = &mut self.due else { return Step::Done };
        if let Some(((end, site), home)) = ending.end.as_ref().zip(ending.home.as_ref()) {
            let is_twin = *home == starts[0] || cx.archive.find(&starts[0]).is_none();
            let is_scatter = is_twin
                && cx.archive.merit.goal != Goal::Roots
                && site.has_converged()
                && site.estimate.is_none();
            let share = if is_scatter { SCATTER } else { 0.0 };
            for ((spread, end), x) in spread.iter_mut().zip(end).zip(&starts[0]) {
                *spread = spread.max((share * (end - x).abs()).min(1.0));
            }
            if is_twin {
                starts[0].clone_from(home);
            }
        }
        profile::ask(&starts[0], cx.rng, cx.next);
        Step::Asked
    }

    /// The spot is the box around the lowest contour that holds its sites with their margin.
    fn tell(&mut self, (): &mut (), told: Told, cx: &mut Context) -> Step {
        let Some((starts, spread)) = self.due.take() else { return Step::Done };
        let site = cx.archive.find(&starts[0]).map(|address| &cx.archive.get(address).data);
        let values = if cx.archive.merit.is_constrained() { cx.raw } else { told.values };
        let profile = Profile::new(Told { values, ..told }, site);
        self.is_running = false;
        if self.count >= ATTEMPTS || profile.is_featureless {
            self.measured = Some((starts[0].clone(), starts.len()));
        }
        if (self.count < ATTEMPTS || self.is_partial) && !profile.is_featureless {
            return Step::Done;
        }
        // Minima that are well apart show by themselves that rounding leaves room for a window.
        let apart = starts.iter().map(|x| cx.archive.distance(x, &starts[0])).fold(0.0, f64::max);
        let rim = if starts.len() > 1 { profile.rim.min(RIM) } else { profile.rim };
        let least = rim.max(if apart > APART * profile.blur { 0.0 } else { profile.least_half });
        let height =
            |(rise, spread): (&f64, &f64)| rise * ((MARGIN * spread).max(least) / RIM).powi(2);
        let height = profile.rises.iter().zip(&spread).map(height).fold(0.0, f64::max);
        let halves: Vec<f64> =
            profile.rises.iter().map(|rise| RIM * (height / rise).sqrt()).collect();
        let is_tiny =
            halves.iter().all(|&it| it < WIDEST.0) || halves.iter().any(|&it| it < WIDEST.1);
        let has_spot = is_tiny && !profile.is_unbounded;
        self.is_featureless = has_spot && profile.is_featureless && !self.is_partial;
        if has_spot {
            let around = |(x, half): (&f64, &f64)| ((x - half).max(0.0), (x + half).min(1.0));
            let region = starts[0].iter().zip(&halves).map(around).collect();
            self.spot = Some(Spot { region, starts, depth: height * profile.depth });
        }
        Step::Done
    }
}
