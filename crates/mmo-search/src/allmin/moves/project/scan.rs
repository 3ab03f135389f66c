//! Samples one axis as finely as its dips are wide, as a periodogram does.
//!
//! At a *knot*, a nudge shows how fast a term's columns turn. No dip is narrower than the way over
//! which they turn by a radian, and unlike a long step, a nudge can't be fooled by an alias.

use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::{FAILED, Rng};

/// It is far below the width of any dip that could be found, and far above rounding.
pub(super) const NUDGE: f64 = 1e-7;

/// Samples are this many radians apart. The one nearest to a tone then has 3/4 of its depth.
const SPACING: f64 = 1.0;

/// Between two knots go at most so many samples, and at most the second number more than the
/// slower knot calls for twice over.
const FILL: (f64, f64) = (24.0, 3.0);

/// The samples of an axis where the term doesn't show, as a peak beyond the data doesn't.
const BLIND: f64 = 16.0;

/// The outer knots are up to this far from the bounds, where a model often degenerates.
const INSET: f64 = 2e-3;

/// A place, and the samples that the whole axis would need at the speed there.
type Knot = (f64, f64);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Scan {
    pub(super) axis: usize,
    /// The samples that the whole axis gets, however slowly the columns turn.
    least: f64,
    /// The stretches that are still to be sampled.
    open: Vec<[Knot; 2]>,
    /// While knots are out, those that they go between. It is empty for the first ones.
    between: Option<Vec<Knot>>,
    /// Places, and their sums of squares.
    samples: Vec<(f64, f64)>,
}

impl Scan {
    pub(super) fn new(axis: usize, least: f64) -> Self {
        Self { axis, least, open: Vec::new(), between: None, samples: Vec::new() }
    }

    pub(super) fn is_over(&self) -> bool {
        self.open.is_empty() && self.between.is_none() && !self.samples.is_empty()
    }

    pub(super) fn len(&self) -> usize {
        self.samples.len()
    }

    /// The next places. Wide dips go first, as each holds more of the box for its cost.
    pub(super) fn ask(&mut self, rng: &mut Rng) -> Vec<f64> {
        let nudged = |place: f64| [place, place + NUDGE];
        let speed = |[a, b]: &[Knot; 2]| a.1.max(b.1);
        let slowest = (0..self.open.len())
            .min_by(|&a, &b| speed(&self.open[a]).total_cmp(&speed(&self.open[b])));
        let Some([a, b]) = slowest.map(|index| self.open.swap_remove(index)) else {
            self.between = Some(Vec::new());
            let inset = rng.random_range(2.0 * NUDGE..INSET);
            return [inset, rng.random_range(0.3..0.7), 1.0 - inset].map(nudged).concat();
        };
        let width = b.0 - a.0;
        let (count, fewest) = (width * a.1.max(b.1), width * a.1.min(b.1));
        if count > FILL.0.min(2.0 * fewest + FILL.1) {
            self.between = Some(vec![a, b]);
            return nudged(a.0 + width * rng.random_range(0.4..0.6)).to_vec();
        }
        (1..count.ceil() as usize).map(|k| a.0 + width * k as f64 / count.ceil()).collect()
    }

    /// Takes those places with their values. `angle` is that between the columns at two of them.
    pub(super) fn tell(
        &mut self,
        samples: &[(f64, f64)],
        angle: impl Fn(usize, usize) -> Option<f64>,
    ) {
        let Some(mut knots) = self.between.take() else { return self.samples.extend(samples) };
        for (i, &sample) in samples.iter().enumerate().step_by(2) {
            let speed = angle(i, i + 1).map_or(BLIND, |angle| angle / NUDGE / SPACING);
            knots.push((sample.0, speed.max(self.least)));
            self.samples.push(sample);
        }
        knots.sort_by(|a, b| a.0.total_cmp(&b.0));
        let has_room = |[a, b]: &[Knot; 2]| (b.0 - a.0) * a.1.max(b.1) > 1.0;
        self.open.extend(knots.windows(2).map(|pair| [pair[0], pair[1]]).filter(has_room));
    }

    /// The places that are lower than their neighbours. The lowest is last.
    pub(super) fn dips(&mut self) -> Vec<f64> {
        self.samples.sort_by(|a, b| a.0.total_cmp(&b.0));
        let value = |i: usize| self.samples.get(i).map_or(FAILED, |sample| sample.1);
        let is_dip = |&i: &usize| value(i) < value(i.wrapping_sub(1)) && value(i) <= value(i + 1);
        let mut dips: Vec<usize> = (0..self.samples.len()).filter(is_dip).collect();
        dips.sort_by(|&a, &b| value(b).total_cmp(&value(a)));
        dips.into_iter().map(|i| self.samples[i].0).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn samples_are_as_dense_as_the_columns_are_quick() {
        // As with a period, 990 radians in all, and nine tenths of them in the first tenth.
        let turned = |place: f64| -10.1 / (place + 0.01);
        let (mut scan, mut rng) = (Scan::new(0, 1.0), Rng::seed_from_u64(1));
        while !scan.is_over() {
            let samples: Vec<_> = scan.ask(&mut rng).iter().map(|&it| (it, 0.0)).collect();
            scan.tell(&samples, |a, b| Some(turned(samples[b].0) - turned(samples[a].0)));
        }
        scan.dips();
        assert!(scan.samples.windows(2).all(|it| turned(it[1].0) - turned(it[0].0) <= SPACING));
        assert!((800..1300).contains(&scan.len()), "{}", scan.len());
    }
}
