//! A descent under noise: CMA-ES whose steps stay long enough for the slope to show.
//!
//! The mean of each generation is evaluated too. While the samples hardly differ from it, the steps
//! are widened, as in Hansen et al. (2009). So the mean ends up wandering around the minimum, and
//! its average (Polyak and Juditsky, 1992) is far nearer than any one of them. Only ranks and
//! medians count, so the noise may have heavy tails, or grow with the value.

use std::collections::VecDeque;

use cmaes_core::{Backend, Cma, Options, Parameters};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::{FAILED, Progress, Rng, Solver, State, Told, median};

/// Steps grow by this while the samples are above the mean by less than the noise: the median
/// difference between two values there.
const WIDENING: f64 = 1.25;

/// Until they are above it by less than this many times the noise, it isn't noise that slows progress.
const CLEAR: f64 = 6.0;

/// The generations that the noise and the rise are taken over, for widening.
const RECENT: usize = 5;

/// No step is widened beyond this share of the box. Steps this short see no noise at all.
const MOST_SPREAD: f64 = 0.3;
const LEAST_SPREAD: f64 = 1e-8;

/// There is one evaluation of the mean for so many samples.
const SAMPLES_PER_CENTRE: usize = 6;

/// Progress is judged over two windows of this many generations, plus so many for each variable.
const WINDOW: (usize, usize) = (4, 2);

/// It has stalled once the later window beats the earlier in no more than this share of all pairs.
const LEAST_PROGRESS: f64 = 0.55;

/// It ends after this many windows in any case.
const MOST_WINDOWS: u64 = 100;

/// The population doubles with each step of effort up to this one, and then the windows do.
const MOST_DOUBLINGS: u32 = 5;

/// The average is above the minimum by about this many times n² over the samples, as a share of
/// their rise. A lopsided minimum leaves at least the second share.
const SHORTFALL: (f64, f64) = (4.0, 0.1);

#[derive(Clone, Serialize, Deserialize)]
struct Generation {
    mean: Vec<f64>,
    /// The medians of the values at the mean, and of the samples.
    centre: f64,
    sample: f64,
    /// The median difference between values at the mean.
    noise: f64,
}

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub struct Averaging<B> {
    cma: Cma<B>,
    /// The mean, or the average once it has ended.
    centre: Vec<f64>,
    recent: VecDeque<Generation>,
    window: usize,
}

impl<B: Backend> Averaging<B> {
    /// A descent from `start`, whose first steps have the length `spread`. Each step of `effort`
    /// doubles its cost and its precision.
    pub fn new(start: &[f64], spread: f64, effort: u32, rng: &mut Rng) -> Self {
        let (n, doublings) = (start.len(), effort.min(MOST_DOUBLINGS));
        let options = Options::new(start, spread.max(2.0 * LEAST_SPREAD) / (n as f64).sqrt())
            .bounds(&vec![(0.0, 1.0); n])
            .population(Parameters::default_population(n) << doublings)
            .seed(rng.random());
        Self {
            cma: Cma::with_backend(options).expect("the start is in the box"),
            centre: start.to_vec(),
            recent: VecDeque::new(),
            window: (WINDOW.0 + WINDOW.1 * n) << (effort - doublings).min(u16::BITS),
        }
    }

    /// How far the samples of some recent generations were above their means.
    fn rise(&self, generations: usize) -> f64 {
        let rises = self.recent.iter().rev().take(generations).map(|it| it.sample - it.centre);
        median(rises.filter(|rise| rise.is_finite())).map_or(0.0, f64::abs)
    }

    fn noise(&self, generations: usize) -> f64 {
        let noises = self.recent.iter().rev().take(generations).map(|it| it.noise);
        median(noises.filter(|noise| noise.is_finite())).unwrap_or(0.0)
    }

    /// Ends at the average of the recent means, and gives how far that may be above the minimum.
    fn average(&mut self) -> f64 {
        let count = self.recent.len();
        for (axis, x) in self.centre.iter_mut().enumerate() {
            *x = self.recent.iter().map(|it| it.mean[axis]).sum::<f64>() / count as f64;
        }
        let ratio = self.centre.len().pow(2) as f64 / (count * self.cma.population()) as f64;
        // Beside a bound, the means wander to one side only.
        let is_at_bound = self.centre.iter().any(|&x| x.min(1.0 - x) < self.cma.spread());
        self.rise(count) * if is_at_bound { 1.0 } else { (SHORTFALL.0 * ratio).max(SHORTFALL.1) }
    }
}

impl<B: Backend> Solver for Averaging<B> {
    fn centre(&self) -> &[f64] {
        &self.centre
    }

    fn ends_by_itself(&self) -> bool {
        true
    }

    fn ask(&mut self, _: &mut Rng, points: &mut Vec<f64>) {
        self.cma.ask().for_each(|x| points.extend_from_slice(x));
        (0..(self.cma.population() / SAMPLES_PER_CENTRE).max(2))
            .for_each(|_| points.extend(&self.centre));
    }

    fn tell(&mut self, told: Told) -> Option<Progress> {
        let (samples, centres) = told.values.split_at(self.cma.population());
        self.cma.tell(samples).expect("there is one value for each point");
        let noise = median(centres.windows(2).map(|pair| (pair[0] - pair[1]).abs())).unwrap_or(0.0);
        let [sample, centre] =
            [samples, centres].map(|v| median(v.iter().copied()).unwrap_or(FAILED));
        let mean = std::mem::replace(&mut self.centre, self.cma.mean().collect());
        self.recent.push_back(Generation { mean, centre, sample, noise });
        if self.rise(RECENT) <= self.noise(RECENT) {
            self.cma.scale_steps(WIDENING.min(MOST_SPREAD / self.cma.spread()).max(1.0));
        }

        let spread = self.cma.spread();
        if spread <= LEAST_SPREAD || self.cma.generations() > MOST_WINDOWS * self.window as u64 {
            return Some(Progress { spread, range: 10.0 * self.rise(1), state: State::Exhausted });
        } else if self.recent.len() == 2 * self.window {
            let centres: Vec<f64> = self.recent.iter().map(|it| it.centre).collect();
            let (earlier, later) = centres.split_at(self.window);
            let is_clear = self.rise(centres.len()) > CLEAR * self.noise(centres.len());
            if !is_clear && share_above(earlier, later) <= LEAST_PROGRESS {
                return Some(Progress { spread, range: self.average(), state: State::Exhausted });
            }
            self.recent.drain(..self.window / 2);
        }
        Some(Progress { spread, range: FAILED, state: State::Running })
    }
}

/// The share of all pairs in which the first is higher: Mann and Whitney's statistic.
fn share_above(first: &[f64], second: &[f64]) -> f64 {
    let above = first.iter().map(|a| second.iter().filter(|&b| a > b).count()).sum::<usize>();
    above as f64 / (first.len() * second.len()) as f64
}
