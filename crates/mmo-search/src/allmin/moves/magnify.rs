//! Magnifying: where all that matters lies in a spot that is tiny beside the box, it measures the
//! spot, so that another search can take it for its box.
//!
//! The steps of solvers and moves are shares of the box. This keeps the box in scale with the
//! function, however wide the user's is.

use mmo_descent::{Compass, Ladder, Told, median};
use niching::Entry;
use serde::{Deserialize, Serialize};

use super::{Move, Step};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::Ending;
use crate::allmin::context::{Context, Setup};
use crate::listing::{Convergence, Site};
use crate::method::Spot;

/// It looks for a spot after so many attempts, and again whenever they have doubled.
const ATTEMPTS: usize = 12;

/// Half the width of a spot: at least the first, as a search copes with a box a hundred times too
/// wide, and along some axis at most the second, as it isn't worth a search otherwise.
const HALF_WIDTH: (f64, f64) = (0.005, 0.05);

/// A spot is so many times as wide as its known minima are spread, to hold the unknown ones too.
const MARGIN: f64 = 4.0;

/// It is so many times as wide as what rounding blurs, so that a compass step still shows a rise.
const CLARITY: f64 = 1e6;

/// Two minima this close, which is ten compass steps, may have others that no descent can find.
const CROWDED: f64 = 1e-4;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Magnify {
    /// Where the latest attempts ended.
    ends: Vec<Vec<f64>>,
    count: usize,
    next_look: usize,
    /// The sites of a spot that is to be measured, best first, and their spread along each axis.
    due: Option<(Vec<Vec<f64>>, Vec<f64>)>,
    is_running: bool,
    /// The centre of the last spot that was measured, and the number of its sites.
    measured: Option<(Vec<f64>, usize)>,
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
        self.next_look = self.count + ATTEMPTS;
    }

    /// Takes note of an attempt that started far from where it ended.
    pub(crate) fn count(&mut self, ending: &Ending, archive: &Archive) {
        self.count += 1;
        self.ends.extend(ending.home.clone());
        self.ends.drain(..self.ends.len().saturating_sub(ATTEMPTS));
        if self.count >= self.next_look && self.due.is_none() {
            self.next_look = 2 * self.count;
            self.due = self.look(archive).filter(|(sites, _)| {
                let is_same = |(x, count): &(Vec<f64>, usize)| {
                    archive.distance(x, &sites[0]) < HALF_WIDTH.0 && sites.len() <= *count
                };
                !archive.is_continuum && !self.measured.as_ref().is_some_and(is_same)
            });
        }
    }

    /// The sites that descents keep ending at, or else those around one that isn't resolved.
    fn look(&self, archive: &Archive) -> Option<(Vec<Vec<f64>>, Vec<f64>)> {
        let by_value = |a: &&Entry<Site>, b: &&Entry<Site>| a.data.value.total_cmp(&b.data.value);
        let mut sites: Vec<&Entry<Site>> = archive.sought.entries().iter().collect();
        if sites.is_empty() {
            sites.extend(archive.entries().min_by(by_value));
        }
        sites.sort_by(by_value);
        let is_own = |site: &&Entry<Site>| archive.stand_in(&site.x).is_none();
        let spread = |sites: &[&Entry<Site>], ends: &[Vec<f64>]| {
            let along = |axis: usize| {
                let off = |x: &Vec<f64>| (x[axis] - sites[0].x[axis]).abs();
                let typical = median(ends.iter().map(off)).unwrap_or(0.0);
                sites.iter().map(|site| off(&site.x)).fold(typical, f64::max)
            };
            let spread: Vec<f64> = (0..archive.dim).map(along).collect();
            let is_tight = spread.iter().any(|spread| MARGIN * spread < HALF_WIDTH.1);
            is_tight.then(|| (sites.iter().map(|site| site.x.clone()).collect(), spread))
        };
        let all = sites.iter().any(is_own).then(|| spread(&sites, &self.ends)).flatten();
        let is_unresolved = |site: &&Entry<Site>| {
            is_own(site) && (site.gap < CROWDED || site.data.convergence == Convergence::Stalled)
        };
        let Some(centre) = sites.iter().copied().find(is_unresolved) else { return all };
        sites.retain(|site| archive.distance(&site.x, &centre.x) < HALF_WIDTH.0);
        spread(&sites, &[])
    }
}

impl Move for Magnify {
    type Run = ();

    const IS_URGENT: bool = true;

    fn new(_: &Setup) -> Self {
        Self {
            ends: Vec::new(),
            count: 0,
            next_look: ATTEMPTS,
            due: None,
            is_running: false,
            measured: None,
            spot: None,
        }
    }

    fn is_due(&self, _: &Archive) -> bool {
        self.due.is_some() && !self.is_running
    }

    /// Asks for the centre, a step to the rim each way along each axis, and a ladder.
    fn begin(&mut self, cx: &mut Context) -> Option<((), Step)> {
        let x = &self.due.as_ref()?.0[0];
        cx.next.extend(x);
        for (axis, step) in (0..x.len()).flat_map(|i| [(i, HALF_WIDTH.0), (i, -HALF_WIDTH.0)]) {
            let moved = (x[axis] + step).clamp(0.0, 1.0);
            cx.next.extend((0..x.len()).map(|i| if i == axis { moved } else { x[i] }));
        }
        Ladder::ask(x, Ladder::finest(x.len()), cx.rng, cx.next);
        self.is_running = true;
        Some(((), Step::Asked))
    }

    /// The spot is the box around the lowest contour that holds its sites with their margin.
    fn tell(&mut self, (): &mut (), told: Told, cx: &mut Context) -> Step {
        let Some((starts, spread)) = self.due.take() else { return Step::Done };
        (self.is_running, self.measured) = (false, Some((starts[0].clone(), starts.len())));
        let values = if cx.archive.merit.is_constrained() { cx.raw } else { told.values };
        let (value, (sides, rungs)) = (values[0], values[1..].split_at(2 * spread.len()));
        let rise = |sides: &[f64]| {
            let changes = sides.iter().map(|side| (side - value).abs());
            changes.filter(|&change| change < FAILED).fold(0.0, f64::max)
        };
        let rises: Vec<f64> = sides.chunks_exact(2).map(rise).collect();
        // A ladder sees the steepest directions, and the site's own poll the flattest.
        let site = cx.archive.find(&starts[0]).map(|address| &cx.archive.get(address).data);
        let rounding = Ladder::tell(value, rungs);
        let flattest = site
            .filter(|site| site.rise > 0.0)
            .map_or(0.0, |site| Compass::STEP * (site.rounding.jitter / site.rise).sqrt());
        let least = HALF_WIDTH.0.max(CLARITY * rounding.blur.max(flattest) / 2.0);
        let depth = |(rise, spread): (&f64, &f64)| {
            rise * ((MARGIN * spread).max(least) / HALF_WIDTH.0).powi(2)
        };
        let depth = rises.iter().zip(&spread).map(depth).fold(0.0, f64::max);
        let halves: Vec<f64> =
            rises.iter().map(|rise| HALF_WIDTH.0 * (depth / rise).sqrt()).collect();
        if halves.iter().any(|&half| half < HALF_WIDTH.1) {
            let around = |(x, half): (&f64, &f64)| ((x - half).max(0.0), (x + half).min(1.0));
            let region = starts[0].iter().zip(&halves).map(around).collect();
            self.spot = Some(Spot { region, starts, depth });
        }
        Step::Done
    }
}
