//! The Jacobian at the end of a fit, with the error of each of its columns.
//!
//! No one step suits every variable: an ODE solver's jitter calls for wide ones, and a phase over
//! Julian dates for tiny ones. So a poll's differences are checked against wider ones. If they
//! don't agree, the steps go down from a quarter of the box, as in Ridders' method (1982), until two
//! in a row agree less well than the two before.

use faer::Mat;
use serde::{Deserialize, Serialize};

use crate::{Compass, FAILED, Rounding, Told, bounded_least_squares, condensed, dot, norm, slope};

/// The step that checks a poll. It is wide enough to span a solver's jitter.
const CHECK: f64 = 1e-3;

/// If the two agree to this share, no wider step is needed.
const SMOOTH: f64 = 1e-3;

/// The first and last steps after that, and their ratio. It is no fraction, or a sine that aliases
/// at one step would do so at the next.
const STEPS: (f64, f64) = (0.27, 1e-14);
const RATIO: f64 = std::f64::consts::E;

/// Columns that differ by more than this share have yet to show a slope.
const ROUGH: f64 = 0.3;

/// Errors of this share of the least singular value change no standard error by more.
const ENOUGH: f64 = 0.01;

/// Below this singular value, even rounding hides a long way, so the jitter must be measured.
const NARROW: f64 = 1e-6;

/// No jitter hides a step that changes the residuals by this many times the root of its size.
const BELIED: f64 = 1e3;

/// Where a step this short changes the residuals by this share, a bound is a wall beside the fit.
const WALL: (f64, f64) = (Compass::STEP, 0.3);

/// A poll alone is taken to be off by this, or by the square of its bend.
const POLL_ERROR: f64 = 1e-8;

#[derive(Clone, Serialize, Deserialize)]
struct Column {
    slopes: Vec<f64>,
    /// Their error as a share of their length, and their step.
    error: f64,
    step: f64,
    /// The slopes at the last step, and how far they were from those before.
    last: Vec<f64>,
    gap: f64,
    is_open: bool,
    /// Whether the poll and its check were far apart.
    is_rough: bool,
}

impl Column {
    fn check(&mut self, wider: Vec<f64>) {
        // Where constraints bar the wider steps, the poll must do.
        self.is_open = norm(&wider) < FAILED;
        if self.is_open {
            (self.error, self.last) = (gap(&self.slopes, &wider), wider);
            self.is_rough = self.error > ROUGH;
        }
    }

    /// Takes the slopes at the next step, and gives the jitter that has ended its way down, or 0.
    ///
    /// Ups and downs within the data's `scatter` are jitter, and so is a slope that shows only there.
    fn descend(&mut self, slopes: Vec<f64>, step: f64, scatter: f64) -> f64 {
        if self.last.is_empty() {
            self.last = slopes;
            return 0.0;
        }
        let (gap, change) = (gap(&slopes, &self.last), norm(&slopes) * step);
        let has_slope = self.error <= ROUGH || self.gap == FAILED;
        let counts = change >= scatter || (has_slope && gap < self.gap.min(ROUGH));
        let jitters = self.gap <= gap.min(ROUGH) && gap * change <= scatter;
        // One step may change little only because it is a whole turn of a phase.
        let had_changed = norm(&self.last) * step * RATIO >= scatter;
        self.is_open = !jitters && (counts || had_changed || change.is_nan());
        // Steps that the residuals' digits hide agree only on a slope of 0.
        if counts && !jitters && gap < self.error && change > 0.0 {
            (self.slopes, self.error, self.step) = (slopes.clone(), gap, step);
        }
        (self.last, self.gap) = (slopes, gap);
        if jitters { gap * change } else { 0.0 }
    }
}

/// A measurement that may go on.
#[derive(Clone, Serialize, Deserialize)]
pub struct Gauge {
    x: Vec<f64>,
    residuals: Vec<f64>,
    /// Orthonormal, and end to end.
    directions: Vec<f64>,
    columns: Vec<Column>,
    /// The next step, once the poll has been checked.
    step: Option<f64>,
    /// How far the residuals jump about, if steps have got short enough to show that.
    jitter: f64,
}

impl Gauge {
    /// From a poll around `x`, which gave these residuals. Each of its points is a step along the
    /// direction that `along` gives for its index.
    pub fn new(
        (x, residuals): (&[f64], &[f64]),
        directions: Vec<f64>,
        told: Told,
        along: impl Fn(usize) -> Option<usize>,
    ) -> Self {
        let (x, residuals) = (x.to_vec(), residuals.to_vec());
        let mut gauge =
            Self { x, residuals, directions, columns: Vec::new(), step: None, jitter: 0.0 };
        let along: Vec<Option<usize>> = (0..told.values.len()).map(along).collect();
        for k in 0..gauge.directions.len() / gauge.x.len() {
            let probes: Vec<usize> = (0..along.len()).filter(|&i| along[i] == Some(k)).collect();
            let slopes = gauge.slopes(k, told, &probes);
            let bend = gap(&slopes, &gauge.slopes(k, told, &probes[..probes.len().min(1)]));
            let error = POLL_ERROR + bend * bend;
            gauge.columns.push(Column {
                slopes,
                error,
                step: Compass::STEP,
                last: Vec::new(),
                gap: FAILED,
                is_open: true,
                is_rough: false,
            });
        }
        gauge
    }

    fn direction(&self, k: usize) -> &[f64] {
        &self.directions[k * self.x.len()..][..self.x.len()]
    }

    /// They are NaN if every one of the `probes` has failed.
    fn slopes(&self, k: usize, told: Told, probes: &[usize]) -> Vec<f64> {
        let probe = |&i: &usize| {
            let way: Vec<f64> = told.point(i).iter().zip(&self.x).map(|(a, b)| a - b).collect();
            (dot(&way, self.direction(k)), &told.details(i).residuals[..])
        };
        let is_whole = |(_, r): &(f64, &[f64])| r.len() == self.residuals.len() && norm(r) < FAILED;
        let probes: Vec<(f64, &[f64])> = probes.iter().map(probe).filter(is_whole).collect();
        let along = |(row, r): (usize, &f64)| slope(probes.iter().map(|it| (it.0, it.1[row] - r)));
        self.residuals.iter().enumerate().map(along).collect()
    }

    /// Appends two points for each column that is still open. Beside a bound, both are on its inner
    /// side, but the `periodic` axes have none.
    pub fn ask(&self, periodic: &[usize], points: &mut Vec<f64>) {
        let step = self.step.unwrap_or(CHECK);
        for k in (0..self.columns.len()).filter(|&k| self.columns[k].is_open) {
            let at = |t: f64| self.x.iter().zip(self.direction(k)).map(move |(x, d)| x + t * d);
            let held = |(axis, x): (usize, f64)| match periodic.contains(&axis) {
                true => x,
                false => x.clamp(0.0, 1.0),
            };
            let fits = |t: f64| at(t).enumerate().map(held).eq(at(t));
            let offsets = match (fits(step), fits(-step)) {
                (true, false) => [step, 2.0 * step],
                (false, true) => [-step, -2.0 * step],
                _ => [step, -step],
            };
            points.extend(offsets.into_iter().flat_map(|t| at(t).enumerate().map(held)));
        }
    }

    /// Takes what those gave, and says whether it is over.
    pub fn tell(&mut self, told: Told) -> bool {
        let open: Vec<usize> =
            (0..self.columns.len()).filter(|&k| self.columns[k].is_open).collect();
        let scatter = self.scatter();
        for (i, k) in open.into_iter().enumerate() {
            let slopes = self.slopes(k, told, &[2 * i, 2 * i + 1]);
            match self.step {
                None => self.columns[k].check(slopes),
                Some(step) => {
                    self.jitter = self.jitter.max(self.columns[k].descend(slopes, step, scatter));
                }
            }
        }
        let is_smooth = self.columns.iter().all(|it| it.error <= SMOOTH);
        if self.step.is_none() && !is_smooth {
            self.columns.iter_mut().for_each(|it| it.last.clear());
        }
        let next = self.step.or(is_smooth.then_some(CHECK)).map_or(STEPS.0, |step| step / RATIO);
        self.step = Some(next);
        next < STEPS.1 || self.columns.iter().all(|it| !it.is_open) || self.is_enough()
    }

    /// The residuals' root mean square.
    fn scatter(&self) -> f64 {
        norm(&self.residuals) / (self.residuals.len() as f64).sqrt()
    }

    /// How far the sum of squares may be off by the jitter that was seen.
    pub fn jitter(&self) -> f64 {
        self.jitter * (2.0 * self.scatter() + self.jitter)
    }

    /// Whether some slope shows only within a compass step.
    pub fn is_fine(&self) -> bool {
        self.columns.iter().any(|it| it.step < Compass::STEP && it.error <= SMOOTH && it.is_rough)
    }

    /// Whether its slopes belie a ladder, which took a quick phase or the foot of a wall for jitter.
    pub fn belies(&self, ladder: Rounding) -> bool {
        let sure = self.columns.iter().filter(|it| it.error <= SMOOTH);
        let steepest = sure.map(|it| norm(&it.slopes)).fold(0.0, f64::max);
        let hidden = ladder.jitter.max(ladder.slack).sqrt();
        let is_wall = ladder.blur < WALL.0 && hidden > WALL.1 * norm(&self.residuals);
        is_wall || (!ladder.is_steepness() && steepest * ladder.blur > BELIED * hidden)
    }

    /// The step that suits each direction.
    pub fn steps(&self) -> Vec<f64> {
        self.columns.iter().map(|it| it.step).collect()
    }

    /// What a step within the box would gain by these slopes, if its directions are the axes.
    pub fn promise(&self) -> f64 {
        let shown = || self.columns.iter().zip(&self.x).filter(|(it, _)| it.error <= ROUGH);
        let columns: Vec<&[f64]> = shown().map(|(it, _)| &it.slopes[..]).collect();
        let rooms: Vec<_> = shown().map(|(_, x)| (-x.max(0.0), (1.0 - x).max(0.0))).collect();
        let step = bounded_least_squares(&columns, &self.residuals, &rooms).unwrap_or_default();
        let gain = |(row, r): (usize, &f64)| {
            let change: f64 = columns.iter().zip(&step).map(|(it, step)| it[row] * step).sum();
            -change * (2.0 * r + change)
        };
        self.residuals.iter().enumerate().map(gain).sum()
    }

    fn is_enough(&self) -> bool {
        let (scaled, _, errors) = self.jacobian();
        let sigma =
            Some(scaled).filter(|it| it.is_all_finite()).and_then(|it| it.singular_values().ok());
        sigma
            .and_then(|sigma| sigma.last().copied())
            .is_some_and(|least| least > NARROW && norm(&errors) <= ENOUGH * least)
    }

    /// The columns scaled to a length of 1 and [`condensed`], their lengths, and their errors.
    /// One that shows no slope is 0.
    pub fn jacobian(&self) -> (Mat<f64>, Vec<f64>, Vec<f64>) {
        let length =
            |it: &Column| Some(norm(&it.slopes)).filter(|it| it.is_normal()).unwrap_or(0.0);
        let shown = |it: &Column| if it.error <= ROUGH { length(it) } else { 0.0 };
        let lengths: Vec<f64> = self.columns.iter().map(shown).collect();
        let scaled = condensed(self.residuals.len(), lengths.len(), |row, k| match lengths[k] {
            0.0 => 0.0,
            length => self.columns[k].slopes[row] / length,
        });
        (scaled, lengths, self.columns.iter().map(|it| it.error.min(1.0)).collect())
    }

    /// The directions of the columns, end to end.
    pub fn directions(&self) -> &[f64] {
        &self.directions
    }

    /// Whether its slopes can be used: they were checked, or the poll was nearly straight.
    pub fn is_usable(&self) -> bool {
        let is_usable = |it: &Column| match self.step {
            Some(_) => norm(&it.slopes) < FAILED,
            None => it.error <= ENOUGH * ENOUGH,
        };
        !self.residuals.is_empty() && self.columns.iter().all(is_usable)
    }
}

/// How far `other` is from `slopes`, as a share of their length. It is `FAILED` if either has failed.
fn gap(slopes: &[f64], other: &[f64]) -> f64 {
    let apart = norm(&slopes.iter().zip(other).map(|(a, b)| a - b).collect::<Vec<_>>());
    if apart == 0.0 { 0.0 } else { (apart / norm(slopes)).min(FAILED) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Details;

    /// The length of the column at 0.5, its error, and the rounds that this took.
    fn gauged(f: impl Fn(f64, f64) -> f64) -> (f64, f64, usize) {
        let residuals = |x: f64| (1..=16).map(|row| f(x, f64::from(row))).collect::<Vec<_>>();
        let details = |&x: &f64| Details { residuals: residuals(x), ..Details::default() };
        let mut points = vec![0.5 + Compass::STEP, 0.5 - Compass::STEP];
        let mut gauge: Option<Gauge> = None;
        for rounds in 0.. {
            let details: Vec<Details> = points.iter().map(details).collect();
            let told = Told { points: &points, values: &points, details: &details };
            if let Some(gauge) = gauge.as_mut().and_then(|it| it.tell(told).then_some(it)) {
                let (_, lengths, errors) = gauge.jacobian();
                return (lengths[0], errors[0], rounds);
            }
            let first = || Gauge::new((&[0.5], &residuals(0.5)), vec![1.0], told, |_| Some(0));
            let gauge = gauge.get_or_insert_with(first);
            points.clear();
            gauge.ask(&[], &mut points);
        }
        unreachable!()
    }

    #[test]
    fn steps_are_as_wide_as_jitter_and_as_narrow_as_a_wave_calls_for() {
        let (length, _, rounds) = gauged(|x, _| x * x);
        assert!((length - 4.0).abs() < 1e-9 && rounds == 1);
        let (length, error, _) = gauged(|x, row| x * x + 1e-4 * (1e5 * row * x).sin());
        assert!((length - 4.0).abs() < 0.05 && error < 0.02, "{length} {error}");
        let (length, error, _) = gauged(|x, row| (1e7 * (x - 0.5)).sin() + row / 100.0);
        assert!((length / 4e7 - 1.0).abs() < 0.01 && error < 0.01, "{length} {error}");
        // Within the scatter of the data, that wave is jitter.
        assert_eq!(gauged(|x, row| (1e7 * (x - 0.5)).sin() + row).0, 0.0);
    }
}
