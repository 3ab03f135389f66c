//! The first look at the function, and descents from the points that call for one: the user's own,
//! any that a probe found to be the lowest of all, and one at each size where there is no bound.

use std::collections::VecDeque;

use faer::linalg::solvers::Solve;
use faer::{Col, Mat};
use mmo_descent::{Told, median};

use serde::{Deserialize, Serialize};

use super::{Move, Step, explore, usual_limits};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::listing::{Confirmation, are_level};

/// Uniform points in a survey. A few do, as only the order of magnitude of their median matters.
pub(super) const POINTS: usize = 5;

/// A descent of the sweep over sizes gives way to the others once its size has changed by this factor.
const BAND: f64 = 300.0;

/// Its first step, which changes a large size by a few per cent.
const SWEEP_SPREAD: f64 = 5e-4;

/// Points that spread by less than the root of this share along a direction are flat along it.
const RIDGE: f64 = 1e-6;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Survey {
    /// The user's points, if a survey is due.
    given: Option<Vec<Vec<f64>>>,
    starts: VecDeque<(Vec<f64>, f64)>,
    /// The lowest point that was below every site. It may no longer be when its turn comes.
    record: Option<(Vec<f64>, f64)>,
    /// The points that a continuum had when its centre was last a start, and the lowest such level.
    centred: (usize, f64),
    /// How many sizes have had their start.
    swept: usize,
}

impl Survey {
    pub(crate) fn descend_from(&mut self, x: Vec<f64>, value: f64) {
        if self.record.as_ref().is_none_or(|(_, lowest)| value < *lowest) {
            self.record = Some((x, value));
        }
    }
}

impl Move for Survey {
    /// Whether it is part of the sweep over sizes.
    type Run = bool;

    const IS_INDEPENDENT: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            given: Some(setup.given.clone()),
            starts: VecDeque::new(),
            record: None,
            centred: (0, FAILED),
            swept: 0,
        }
    }

    /// A continuum may be one ripple, as a ring around a well is. So its centre is a start.
    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        let home = ending.home.as_ref().and_then(|home| archive.find(home));
        let Some(site) = home.map(|home| &archive.get(home).data) else { return };
        let is_global = archive.is_continuum && archive.level.ties(site);
        if !(is_global || site.confirmation == Confirmation::Slid) {
            return;
        }
        let points: Vec<_> =
            archive.entries().filter(|it| are_level(&it.data, site)).map(|it| &it.x[..]).collect();
        // A lower continuum starts the count anew.
        let is_lower = site.value < self.centred.1 - site.blur() - archive.level.overlap(site.rise);
        let tried = if is_lower { 0 } else { self.centred.0 };
        if points.len() >= (2 * tried).max(archive.dim + 2) {
            self.starts.push_back((centre(&points), FAILED));
            self.centred = (points.len(), site.value.min(self.centred.1));
        }
    }

    fn is_due(&self, archive: &Archive) -> bool {
        let may_sweep = archive.census.attempts_ever >= POINTS as u64 || !archive.ceded.is_empty();
        self.given.is_some()
            || !self.starts.is_empty()
            || self.record.is_some()
            || (may_sweep && self.has_gaps(archive))
    }

    fn has_gaps(&self, archive: &Archive) -> bool {
        self.swept < archive.space.sizes()
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(bool, Step)> {
        // The model's first points may have done a survey's work.
        let is_needed = |given: &Vec<_>| !given.is_empty() || cx.archive.typical == FAILED;
        if let Some(given) = self.given.take().filter(is_needed) {
            cx.next.extend(given.concat());
            (0..POINTS).for_each(|_| cx.next.extend(cx.archive.space.anywhere(cx.rng)));
            return Some((false, Step::Asked));
        }
        if self.starts.is_empty() && self.record.is_none() && self.has_gaps(cx.archive) {
            cx.next.extend(cx.archive.space.at_size(self.swept, cx.rng));
            self.swept += 1;
            return Some((true, Step::Asked));
        }
        let (x, value) = self.starts.pop_front().or_else(|| {
            self.record.take().filter(|(_, value)| cx.archive.level.is_undercut_by(*value))
        })?;
        if value == FAILED && self.centred.0 > 0 {
            cx.next.extend(x);
            return Some((false, Step::Asked));
        }
        let recipe = explore::by_gradient(&x, cx);
        Some((false, Step::Attempt(Launch::new(&x, value, recipe, Limits::NONE))))
    }

    fn tell(&mut self, is_sweep: &mut bool, told: Told, cx: &mut Context) -> Step {
        if *is_sweep && told.can_start(0) {
            let size = cx.archive.space.outness(&cx.archive.space.point(told.points));
            let launch = Launch::from_told(
                told,
                0,
                Recipe::Refine { spread: SWEEP_SPREAD },
                usual_limits(cx),
                cx,
            );
            return Step::Attempt(Launch { band: Some(size / BAND..size * BAND), ..launch });
        }
        let Some(given) = told.values.len().checked_sub(POINTS) else {
            self.starts
                .extend((told.values[0] < FAILED).then(|| (told.points.to_vec(), told.values[0])));
            return Step::Done;
        };
        for index in (0..given).filter(|&index| told.can_start(index)) {
            self.starts.push_back((told.point(index).to_vec(), told.values[index]));
        }
        match typical(told, given, cx) {
            Some(median) => cx.archive.typical = median,
            // The constraints bar the function, but they also show the way to it.
            None if (given..given + POINTS).any(|index| told.can_start(index)) => {}
            None => self.given = Some(Vec::new()),
        }
        Step::Done
    }
}

/// That of the sphere that fits some points best. Of equally good ones, it is the nearest to their mean.
fn centre(points: &[&[f64]]) -> Vec<f64> {
    let (count, dim) = (points.len(), points[0].len());
    let mean = Col::from_fn(dim, |axis| points.iter().map(|x| x[axis]).sum::<f64>() / count as f64);
    let offsets = Mat::from_fn(count, dim, |row, axis| points[row][axis] - mean[axis]);
    let squares = Col::from_fn(count, |row| offsets.row(row).squared_norm_l2() / 2.0);
    let ridge = Mat::<f64>::identity(dim, dim) * (RIDGE * offsets.squared_norm_l2());
    let normal = offsets.transpose() * &offsets + ridge;
    let centre = mean + normal.partial_piv_lu().solve(offsets.transpose() * squares);
    centre.iter().map(|x| x.clamp(0.0, 1.0)).collect()
}

/// The median of the values from the `first` on, feasible or not, but for those that failed.
pub(super) fn typical(told: Told, first: usize, cx: &Context) -> Option<f64> {
    let values = if cx.archive.merit.is_constrained() { cx.raw } else { told.values };
    median(values[first..].iter().copied().filter(|&value| value < FAILED))
}
