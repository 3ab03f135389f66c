//! Builds on evaluations that this search didn't ask for, such as an earlier release's.
//!
//! The three questions must then be answered from the record alone, as no budget may be left. A
//! descent that converged has left a cloud of ever closer points, and a hill-valley test a point
//! on the way between two ends. What the record can't show stays rough, and isn't listed.

use std::ops::Range;

use mmo_descent::{Compass, Told, last_digits, median};
use niching::{Neighbours, Periods};

use super::{Archive, Census};
use crate::listing::{Confirmation, Contact, Convergence, Site};
use crate::{FAILED, Goal};

/// A point with a lower one this near is part of that one's cloud.
const CLOUD: f64 = 3.0 * Compass::STEP;

/// Points nearer than this are a finite difference's, and say nothing of a descent's steps.
const STENCIL: f64 = 3e-7;

/// Points nearer than this differ by rounding alone.
const HAIR: f64 = 1e-12;

/// The surroundings of a point. Beyond them, another converged point is another minimum.
const REACH: f64 = 0.03;

/// With no evidence either way, two converged points this near are one.
const NEAR: f64 = 1e-3;

/// A point is stationary if its finite differences show this share of the steepest slope around it.
const STATIONARY: f64 = 0.01;

/// CMA-ES leaves at least so many points for each variable in the surroundings that it converges in.
const CROWD: usize = 20;

/// A value ties with the best within this share of the rise over a compass step.
const TIE: f64 = 0.1;

/// A way between two minima is in a continuum if it rises this little beside their surroundings.
/// So many such ways show one.
const LEVEL_WAY: f64 = 0.01;
const LEVEL_WAYS: usize = 3;

/// A point leads its surroundings if it is the lowest within so many spacings of an even sample.
const NEIGHBOURS: f64 = 1.5;

/// At most so many of the lowest points that lead their surroundings become rough sites.
const MAX_ROUGH: usize = 200;

/// The evaluations, and which are near which.
struct Record<'a> {
    told: Told<'a>,
    periods: Periods,
    neighbours: Neighbours,
}

impl<'a> Record<'a> {
    fn new(told: Told<'a>, periods: Periods) -> Self {
        Self {
            neighbours: Neighbours::new(told.points, told.values, periods.clone()),
            told,
            periods,
        }
    }

    /// The points at these distances from one: each one's index, distance and height above it.
    fn around(&self, centre: usize, ring: Range<f64>) -> impl Iterator<Item = (usize, f64, f64)> {
        let near = self.neighbours.within(self.told.point(centre), ring.end, FAILED);
        near.filter(move |&(_, away)| away >= ring.start)
            .map(move |(i, away)| (i, away, self.told.values[i] - self.told.values[centre]))
    }

    /// Whether no point within `radius` is lower.
    fn leads(&self, centre: usize, radius: f64) -> bool {
        let (x, value) = (self.told.point(centre), self.told.values[centre]);
        self.neighbours.within(x, radius, value).next().is_none()
    }

    /// The rise over a compass step, going by the nearest points that show one.
    fn rise(&self, centre: usize) -> f64 {
        let mut rings = [CLOUD, NEAR, REACH].into_iter().filter_map(|reach| {
            let rising = self
                .around(centre, Compass::STEP / 3.0..reach)
                .filter(|&(.., height)| height > 0.0);
            median(rising.map(|(_, away, height)| height * (Compass::STEP / away).powi(2)))
        });
        rings.next().unwrap_or(0.0)
    }

    /// The steepest slope to the points at these distances.
    fn slope(&self, centre: usize, ring: Range<f64>) -> Option<f64> {
        self.around(centre, ring).map(|(_, away, height)| height.abs() / away).reduce(f64::max)
    }

    /// Whether a descent has converged at a point.
    fn has_converged(&self, centre: usize) -> bool {
        let x = self.told.point(centre);
        // A rise away from a bound that the point is on says nothing against it.
        let is_held = |&(i, _, height): &(usize, f64, f64)| {
            let is_kept = |(x, other): (&f64, &f64)| x == other || *x == 0.0 || *x == 1.0;
            height > 0.0 && x.iter().zip(self.told.point(i)).all(is_kept)
        };
        let slopes = self
            .around(centre, HAIR..STENCIL)
            .map(|near| if is_held(&near) { 0.0 } else { near.2.abs() / near.1 });
        let is_stationary = slopes.reduce(f64::max).is_some_and(|near| {
            let is_cornered = near == 0.0 && x.iter().all(|&x| x == 0.0 || x == 1.0);
            is_cornered
                || self.slope(centre, STENCIL..REACH).is_some_and(|far| near < STATIONARY * far)
        });
        is_stationary || self.around(centre, STENCIL..NEAR).nth(CROWD * x.len()).is_some()
    }

    /// The highest point on the way from `from` to `to`, if any, and the highest as near to `from`.
    fn way(&self, from: usize, to: &[f64]) -> (Option<f64>, f64) {
        let length = self.periods.distance(self.told.point(from), to);
        let (mut hill, mut side) = (None, 0.0_f64);
        for (i, away, height) in self.around(from, 0.0..length) {
            // A point near the segment makes hardly any detour.
            let rest = self.periods.distance(self.told.point(i), to);
            if away.min(rest) > 0.1 * length && away + rest < 1.001 * length {
                hill = Some(height.max(hill.unwrap_or(height)));
            }
            side = side.max(height);
        }
        (hill, side)
    }
}

impl Archive {
    /// Enters what the evaluations show, and gives the indices of those that became sites. The
    /// first was counted after `before` others.
    pub(crate) fn recall(&mut self, told: Told, raw: &[f64], before: u64) -> Vec<usize> {
        let record = Record::new(told, self.periods().clone());
        let finite = told.values.iter().copied().zip(0..).filter(|&(value, _)| value < FAILED);
        let mut order: Vec<(f64, usize)> = finite.collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        let Some(&(_, best)) = order.first() else { return Vec::new() };
        let seeks_roots = self.merit.goal == Goal::Roots;
        let (least, rise) = (if seeks_roots { 0.0 } else { told.values[best] }, record.rise(best));
        let tie = record.has_converged(best).then(|| (TIE * rise).max(last_digits(least)));

        let (mut is_claimed, mut kept) = (vec![false; told.values.len()], Vec::new());
        let spacing = (NEIGHBOURS * (order.len() as f64).powf(-1.0 / self.dim as f64))
            .clamp(REACH, self.size() / 2.0);
        let (mut rough, mut level_ways) = (0, 0);
        for (value, index) in order {
            let x = told.point(index);
            let is_tolerated = value <= least + self.level.tolerance;
            if is_claimed[index]
                || (rough >= MAX_ROUGH
                    && !seeks_roots
                    && !is_tolerated
                    && tie.is_none_or(|tie| value > least + tie))
            {
                continue;
            }
            let (mut first, mut is_lowest, mut is_alone) = (index, true, true);
            for (other, _, height) in record.around(index, 0.0..CLOUD) {
                (is_claimed[other], first, is_lowest) =
                    (true, first.min(other), is_lowest && height >= 0.0);
                is_alone &= other == index;
            }
            let grain =
                || median(record.around(index, f64::MIN_POSITIVE..HAIR).map(|(.., height)| height));
            let slack = match seeks_roots {
                _ if is_alone => tie.filter(|_| !seeks_roots),
                true => record.slope(index, HAIR..CLOUD).map(|slope| HAIR * slope),
                false => tie.map(|tie| tie.max(grain().unwrap_or(0.0))),
            };
            let slack = slack.filter(|slack| value <= least + slack);
            let mut site = Site::rough(value, NEAR, before + 1 + first as u64);
            site.raw = raw[index];
            let active = self.merit.feasibility.active(told.details(index));
            site.contact = Contact::if_any(active);
            let is_leader = |radius| record.leads(index, radius);
            let is_wanted = is_tolerated || self.seeks_local;
            if is_lowest
                && (slack.is_some()
                    || (is_wanted && is_leader(NEAR) && record.has_converged(index)))
            {
                if let Some((nearest, away)) =
                    self.sought.nearest(x).filter(|&(_, away)| away < REACH)
                {
                    let (hill, side) = record.way(index, &self.sought[nearest].x);
                    level_ways += usize::from(
                        away > NEAR && hill.is_some_and(|hill| hill <= LEVEL_WAY * side),
                    );
                    if hill
                        .map_or(away < NEAR || slack.is_none(), |hill| hill <= slack.unwrap_or(0.0))
                    {
                        continue;
                    }
                }
                (site.convergence, site.confirmation, site.range) =
                    (Convergence::Exhausted, Confirmation::Returned, 0.0);
                (site.rise, site.rounding.slack) = (record.rise(index), slack.unwrap_or(0.0));
                site.rounding.hill = site.rounding.hill.max(site.rounding.slack);
                self.census.last_find = self.census.last_find.max(site.history.found_at);
            } else if rough < MAX_ROUGH && is_leader(spacing) && self.vacancy(x) > spacing {
                (rough, site.spread) = (rough + 1, spacing / 4.0);
            } else {
                continue;
            }
            self.insert(x.to_vec(), site);
            kept.push(index);
        }
        self.is_continuum |= level_ways >= LEVEL_WAYS;
        // A search that converged has also made blind descents, though the record doesn't mark them.
        self.census =
            Census { blind: u64::from(tie.is_some()), ..Census::after_find(self.census.last_find) };
        kept
    }
}
