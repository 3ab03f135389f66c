//! Asks the function whether it is still the one that a checkpoint recorded.
//!
//! A few recorded points are evaluated again. Where the result differs, the point is repeated to
//! measure the noise there. A noisy record may be a freak, as the best one is by its nature, so the
//! nearest other records are heard before the checkpoint is refused.

use crate::checkpoint::different;
use crate::checkpoint::line::Record;
use crate::{Error, Evaluation};

/// The best point and four others, which in two variables is one for each corner.
const POINTS: usize = 5;

/// This many equal results show that a point has no noise, and this many failures that it fails.
const STEADY_CALLS: usize = 3;

/// A noisy record must come within this many standard deviations of the mean of at most so many
/// calls. A true one misses that a few times in a thousand, or in a hundred with heavy tails, so
/// this many neighbours must miss it too.
const DEVIATIONS: f64 = 4.0;
const NOISY_CALLS: usize = 8;
const NEIGHBOURS: usize = 2;

/// Another machine may round differently: by this share of a number, or of a typical one.
const OWN_ROUNDING: f64 = 1e-12;
const TYPICAL_ROUNDING: f64 = 16.0 * f64::EPSILON;

#[derive(Debug, Default)]
pub(super) struct Audit {
    spots: Vec<Spot>,
    /// The median size of the recorded values.
    typical: f64,
    has_seen_noise: bool,
}

#[derive(Debug)]
struct Spot {
    witness: Witness,
    /// The nearest is the last.
    neighbours: Vec<Witness>,
    is_out: bool,
    has_passed: bool,
}

/// A record, and what the function gives there now. Each is a value followed by any constraints.
#[derive(Debug)]
struct Witness {
    x: Vec<f64>,
    recorded: Vec<f64>,
    fresh: Vec<Vec<f64>>,
    failures: usize,
}

impl Audit {
    /// The `records` have finite values.
    pub(super) fn new(records: &[&Record], maximize: bool) -> Self {
        let sign = if maximize { -1.0 } else { 1.0 };
        let Some(best) = least(0..records.len(), |i| sign * records[i].evaluation.value()) else {
            return Self::default();
        };
        let points: Vec<&[f64]> = records.iter().map(|record| record.x.as_slice()).collect();
        let gaps = Gaps::new(&points);
        let spot = |chosen: usize| {
            let near = gaps.grow(chosen, 1 + NEIGHBOURS, |i, _| gaps.between(i, &[chosen]));
            Spot {
                witness: Witness::new(records[chosen]),
                neighbours: near[1..].iter().rev().map(|&i| Witness::new(records[i])).collect(),
                is_out: false,
                has_passed: false,
            }
        };
        let mut sizes: Vec<f64> = records.iter().map(|it| it.evaluation.value().abs()).collect();
        let typical = *sizes.select_nth_unstable_by(records.len() / 2, f64::total_cmp).1;
        let spread = gaps.grow(best, POINTS, |i, chosen| -gaps.between(i, chosen));
        let spots = spread.into_iter().map(spot).collect();
        Self { spots, typical, has_seen_noise: false }
    }

    pub(super) fn has_passed(&self) -> bool {
        self.spots.iter().all(|spot| spot.has_passed)
    }

    /// A point to evaluate, with its index.
    pub(super) fn ask(&mut self) -> Option<(usize, &[f64])> {
        let index = self.spots.iter().position(|spot| !spot.is_out && !spot.has_passed)?;
        self.spots[index].is_out = true;
        Some((index, &self.spots[index].witness.x))
    }

    pub(super) fn tell(&mut self, index: usize, answer: Option<&Evaluation>) -> Result<(), Error> {
        let spot = self.spots.get_mut(index).ok_or(Error::NothingAsked)?;
        let witness = &mut spot.witness;
        match answer.filter(|evaluation| evaluation.value().is_finite()) {
            Some(evaluation) => witness.fresh.push(compared(evaluation)),
            None => witness.failures += 1,
        }
        let is_noisy = witness.fresh.iter().any(|fresh| *fresh != witness.fresh[0]);
        self.has_seen_noise |= is_noisy;
        spot.has_passed = witness.agrees(self.typical);
        let calls = if is_noisy { NOISY_CALLS } else { STEADY_CALLS };
        if !spot.has_passed && (witness.fresh.len() >= calls || witness.failures >= STEADY_CALLS) {
            let may_be_chance = self.has_seen_noise || witness.failures > 0;
            let neighbour = spot.neighbours.pop().filter(|_| may_be_chance);
            *witness = neighbour.ok_or_else(|| witness.refusal())?;
        }
        spot.is_out = false;
        Ok(())
    }
}

impl Witness {
    fn new(record: &Record) -> Self {
        let recorded = compared(&record.evaluation);
        Self { x: record.x.clone(), recorded, fresh: Vec::new(), failures: 0 }
    }

    fn agrees(&self, typical: f64) -> bool {
        let count = self.fresh.len() as f64;
        let is_close = |(i, &recorded): (usize, &f64)| {
            let misses = || self.fresh.iter().map(|fresh| fresh[i] - recorded);
            let mean = misses().sum::<f64>() / count;
            let scatter = misses().fold(0.0, |norm: f64, miss| norm.hypot(miss - mean));
            let deviation = scatter / (count - 1.0).max(1.0).sqrt();
            let rounding = OWN_ROUNDING * recorded.abs() + TYPICAL_ROUNDING * typical;
            !recorded.is_finite() || mean.abs() <= rounding + DEVIATIONS * deviation
        };
        self.fresh.iter().all(|fresh| fresh.len() == self.recorded.len())
            && self.recorded.iter().enumerate().all(is_close)
    }

    fn refusal(&self) -> Error {
        let show = |numbers: &[f64]| match numbers {
            [value] => format!("{value:?}"),
            _ => format!("{numbers:?}"),
        };
        let now = self.fresh.last().map_or("fails".to_owned(), |it| format!("gives {}", show(it)));
        let (x, then) = (&self.x, show(&self.recorded));
        different(format_args!("at {x:?} the function gave {then}, and now it {now}"))
    }
}

fn compared(evaluation: &Evaluation) -> Vec<f64> {
    [&[evaluation.value()], evaluation.inequalities(), evaluation.equalities()].concat()
}

/// Distances among points, with each variable scaled to the range that they cover.
struct Gaps<'a> {
    points: &'a [&'a [f64]],
    ranges: Vec<f64>,
}

impl<'a> Gaps<'a> {
    fn new(points: &'a [&'a [f64]]) -> Self {
        let range = |axis: usize| {
            let along = || points.iter().map(|x| x[axis]);
            let range = along().fold(f64::MIN, f64::max) - along().fold(f64::MAX, f64::min);
            range.max(f64::MIN_POSITIVE)
        };
        Self { points, ranges: (0..points[0].len()).map(range).collect() }
    }

    /// The gap to the nearest of `others` along each axis, summed. So a point is far if it shows a
    /// new part of many variables' ranges.
    fn between(&self, index: usize, others: &[usize]) -> f64 {
        let gap = |(axis, range): (usize, &f64)| {
            let gaps = others.iter().map(|&i| self.points[i][axis] - self.points[index][axis]);
            gaps.map(f64::abs).fold(f64::MAX, f64::min) / range
        };
        self.ranges.iter().enumerate().map(gap).sum()
    }

    /// At most `count` points: `first`, and then each time the one with the least `cost`, which
    /// sees those before it.
    fn grow(
        &self,
        first: usize,
        count: usize,
        cost: impl Fn(usize, &[usize]) -> f64,
    ) -> Vec<usize> {
        let mut chosen = vec![first];
        while chosen.len() < count.min(self.points.len()) {
            let others = (0..self.points.len()).filter(|i| !chosen.contains(i));
            chosen.extend(least(others, |i| cost(i, &chosen)));
        }
        chosen
    }
}

fn least(indices: impl Iterator<Item = usize>, key: impl Fn(usize) -> f64) -> Option<usize> {
    indices.map(|i| (key(i), i)).min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, i)| i)
}
