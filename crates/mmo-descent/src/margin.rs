//! CMA-ES with margin (Hamano, Saito, Nomura and Shirakawa, 2022), for variables of which some are
//! discrete. Plain CMA-ES freezes on a step once its samples fit inside one. The margin is a least
//! chance, kept for each discrete variable, that a sample lands on another step.

use std::f64::consts::SQRT_2;

use cmaes_core::{Backend, Cma, Options};
use rand::RngExt;
use serde::{Deserialize, Serialize};
use statrs::function::erf::{erfc, erfc_inv};

use crate::{FAILED, Progress, Rng, Solver, State, Told};

/// The mean has come to rest after this many generations in one cell, plus so many evaluations for
/// each variable. It is the usual window of CMA-ES.
const WINDOW: (usize, usize) = (10, 30);

/// Real variables with steps above this share of the box may yet move the mean to another cell,
/// so the window is then so many times as long.
const WIDE: (f64, usize) = (1e-3, 3);

/// An axis has frozen once its samples are stretched by this.
const FROZEN: f64 = 3.0;

/// The state of a run.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub struct Margin<B> {
    /// It has no bounds. Discrete coordinates are clamped, and real ones mirrored.
    cma: Cma<B>,
    mean: Vec<f64>,
    /// How many equal cells each axis has, or `None` if it is real.
    cells: Vec<Option<u64>>,
    /// The diagonal of the paper's A, which stretches the samples but not the update.
    stretch: Vec<f64>,
    /// The generations for which the mean has been in its cell.
    rest: usize,
}

impl<B: Backend> Margin<B> {
    /// A run from `start`, with a standard deviation of `sigma` along each axis.
    pub fn new(
        start: &[f64],
        sigma: f64,
        cells: Vec<Option<u64>>,
        population: usize,
        rng: &mut Rng,
    ) -> Self {
        let options = Options::new(start, sigma).population(population).seed(rng.random());
        let cma = Cma::with_backend(options).expect("the start is finite, and sigma is positive");
        let stretch = vec![1.0; start.len()];
        let mut run = Self { cma, mean: start.to_vec(), cells, stretch, rest: 0 };
        run.keep_margins();
        run
    }

    /// The generations over which progress is judged.
    pub fn window(&self) -> usize {
        WINDOW.0 + WINDOW.1 * self.mean.len() / self.cma.population()
    }

    fn deviation(&self, axis: usize) -> f64 {
        let variance = self.cma.covariance()[axis * (self.mean.len() + 1)];
        (self.cma.sigma() * variance.sqrt()).max(f64::EPSILON)
    }

    fn keep_margins(&mut self) {
        let alpha = 1.0 / (self.mean.len() * self.cma.population()) as f64;
        for axis in 0..self.mean.len() {
            if let Some(cells) = self.cells[axis] {
                let (own, count) = (self.deviation(axis), cells as f64);
                let (mean, deviation) = (self.mean[axis] * count, self.stretch[axis] * own * count);
                let (mean, deviation) = with_margin(mean, deviation, count, alpha);
                (self.mean[axis], self.stretch[axis]) = (mean / count, deviation / count / own);
            }
        }
        self.cma.set_mean(&self.mean).expect("the mean is finite");
    }
}

/// The nearest mean and deviation, in cells, that leave the mean's cell with a chance of `alpha`.
fn with_margin(mean: f64, deviation: f64, cells: f64, alpha: f64) -> (f64, f64) {
    let tail = |distance: f64| erfc(distance / deviation / SQRT_2) / 2.0;
    let quantile = |tail: f64| SQRT_2 * erfc_inv(2.0 * tail);
    // A cell at an end has one threshold, and the mean is drawn towards it.
    if mean < 1.0 || mean >= cells - 1.0 {
        let threshold = if mean < 1.0 { 1.0 } else { cells - 1.0 };
        let reach = quantile(alpha) * deviation;
        return (mean.clamp(threshold - reach, threshold + reach), deviation);
    }
    let (low, least) = (mean.floor(), alpha / 2.0);
    let (below, above) = (tail(mean - low), tail(low + 1.0 - mean));
    if below.min(above) >= least {
        return (mean, deviation);
    }
    // What one tail gains, the other and the cell give up, in proportion to what they can spare.
    let gain = (least - below).max(0.0) + (least - above).max(0.0);
    let kept = 1.0 - gain / (1.0 + gain - 3.0 * least);
    let [below, above] = [below, above].map(|p| quantile(least + kept * (p - least).max(0.0)));
    (low + below / (below + above), 1.0 / (below + above))
}

impl<B: Backend> Solver for Margin<B> {
    fn centre(&self) -> &[f64] {
        &self.mean
    }

    fn ask(&mut self, _: &mut Rng, points: &mut Vec<f64>) {
        for sample in self.cma.ask() {
            points.extend(sample.iter().enumerate().map(|(axis, &x)| match self.cells[axis] {
                Some(_) => {
                    (self.mean[axis] + self.stretch[axis] * (x - self.mean[axis])).clamp(0.0, 1.0)
                }
                None => (x - 2.0 * (x / 2.0).round()).abs(),
            }));
        }
    }

    /// Only the order of the values matters.
    fn tell(&mut self, told: Told) -> Option<Progress> {
        self.cma.tell(told.values).expect("there is one value for each point");
        self.rest += 1;
        let lowest = told.lowest();
        let is_alone =
            told.values.iter().filter(|&&value| value == told.values[lowest]).count() == 1;
        for (axis, mean) in self.cma.mean().enumerate() {
            let cell =
                |u: f64| self.cells[axis].map(|cells| ((u * cells as f64) as u64).min(cells - 1));
            // The update knows nothing of the stretch, and could never follow a sample that it took
            // to a better cell.
            let best = told.point(lowest)[axis];
            let is_led = is_alone && self.stretch[axis] > FROZEN && cell(best) != cell(mean);
            let new = if is_led { best } else { mean };
            self.rest *= usize::from(cell(self.mean[axis]) == cell(new));
            self.mean[axis] = new;
        }
        self.keep_margins();
        let is_wide = (0..self.mean.len())
            .any(|axis| self.cells[axis].is_none() && self.deviation(axis) > WIDE.0);
        let is_over = self.rest > self.window() * if is_wide { WIDE.1 } else { 1 };
        let state = if is_over { State::Prepared } else { State::Running };
        Some(Progress { spread: self.cma.spread(), range: FAILED, state })
    }
}

#[cfg(test)]
mod tests {
    use cmaes_core::Faer;
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn the_mean_keeps_its_cell_and_each_way_out_keeps_its_chance() {
        for (mean, deviation) in [(3.5, 1e-9), (3.01, 0.02), (3.9, 0.3), (-4.0, 0.1), (7.7, 1e-3)] {
            let (moved, widened) = with_margin(mean, deviation, 8.0, 0.02);
            let cell = mean.floor().max(0.0);
            assert_eq!(moved.floor(), cell);
            let tail = |distance: f64| erfc(distance / widened / SQRT_2) / 2.0;
            let (below, above) = (tail(moved - cell), tail(cell + 1.0 - moved));
            let (chance, least) = match cell {
                0.0 => (above, 0.02),
                7.0 => (below, 0.02),
                _ => (below.min(above), 0.01),
            };
            assert!((chance - least).abs() < 1e-9, "{mean}: {chance}");
        }
    }

    #[test]
    fn steps_far_shorter_than_a_cell_still_reach_the_lowest_one() {
        let value = |x: &[f64]| {
            x[..3].iter().map(|u| ((10.0 * u).floor() - 7.0).powi(2)).sum::<f64>()
                + (x[3] - 0.3).powi(2)
        };
        for seed in 0..10 {
            let mut rng = Rng::seed_from_u64(seed);
            let cells = vec![Some(10), Some(10), Some(10), None];
            let mut run = Margin::<Faer>::new(&[0.45; 4], 1e-3, cells, 8, &mut rng);
            let mut best = FAILED;
            for _ in 0..300 {
                let mut points = Vec::new();
                run.ask(&mut rng, &mut points);
                let values: Vec<f64> = points.chunks(4).map(value).collect();
                best = values.iter().copied().fold(best, f64::min);
                run.tell(Told { points: &points, values: &values, details: &[] });
            }
            assert!(best < 1e-6, "seed {seed}: {best}");
        }
    }
}
