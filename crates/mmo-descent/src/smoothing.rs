//! A descent of the function blurred by a Gaussian, which finds the tip of a rugged funnel.
//!
//! Samples come in mirrored, orthogonal pairs (Wang, Emmerich and Bäck, 2014), whose difference is
//! free of all that is symmetric about the mean. Near the tip of a symmetric funnel, that includes
//! the ripples. An adapted step would shrink into a ripple and freeze, so it first *roams* under a
//! blur that follows a schedule. Then it *zooms*: the blur shrinks only while the two values of a
//! pair agree, as they do about a tip. On a fractal that takes a quarter of CMA-ES's evaluations.

use niching::vectorized;
use serde::{Deserialize, Serialize};

use crate::directions::Directions;
use crate::window::Window;
use crate::{FAILED, Progress, Rng, Solver, State, Told, last_digits};

/// The mean first moves by about this share of the blur. Less is slow to leave the wrong ripple,
/// and with more it strays.
const FIRST_RATE: f64 = 0.95;

/// What is left of the blur and of that rate after roaming. The blur must still hide the ripples,
/// while the falling rate averages over more and more samples.
const BLUR_DECAY: f64 = 0.5;
const RATE_DECAY: f64 = 0.03;

/// Zooming begins with this share of the last blur, as the mean is nearer than that.
const FIRST_ZOOM: f64 = 0.3;

/// In a zoom, a pair moves the mean by the first number over the variables plus the second. From
/// 5 to 20 variables, that kept up with the fastest shrinking.
const ZOOM_GAIN: (f64, f64) = (3.0, 10.0);

/// How far the blur's logarithm falls, at most, over one pair for each variable. Faster loses the tip.
const ZOOM_SPEED: f64 = 0.6;

/// A zoom gives way to CMA-ES if so many pairs for each variable, and for four more, don't halve it.
const PATIENCE: usize = 10;

/// About how far the mean is from the tip, as a share of the blur.
const ERROR: f64 = 0.5;

/// Steps this short are nearly lost in the rounding of coordinates.
const LEAST_SPREAD: f64 = 1e-14;

#[derive(Clone, Serialize, Deserialize)]
enum Phase {
    /// `decay` is what the blur and the rate are multiplied by after each step.
    Roam { rate: f64, decay: (f64, f64), steps_left: u32 },
    /// With the blur when it last had halved, and the pairs since.
    Zoom { mark: f64, pairs: usize, window: Window },
}

impl Phase {
    fn zoom(dim: usize) -> Self {
        Self::Zoom { mark: FAILED, pairs: 0, window: Window::new(dim, 2 * pairs(dim)) }
    }
}

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Smoothing {
    mean: Vec<f64>,
    /// The standard deviation of the blur.
    sigma: f64,
    /// What it was when zooming began.
    outset: f64,
    phase: Phase,
    directions: Directions,
    /// One standard normal row for each pair.
    steps: Vec<f64>,
}

/// The pairs in a generation. Ranks say too little among fewer.
fn pairs(dim: usize) -> usize {
    3 + (dim + 1) / 3
}

impl Smoothing {
    /// A descent from `start`, whose first steps have the length `spread`. It roams for so many
    /// evaluations, which may be none.
    pub fn new(start: &[f64], spread: f64, evaluations: f64) -> Self {
        let n = start.len();
        let sigma = spread / (n as f64).sqrt();
        let steps = (evaluations / (2 * pairs(n)) as f64).ceil();
        let decay = (BLUR_DECAY.powf(1.0 / steps), RATE_DECAY.powf(1.0 / steps));
        let roam = Phase::Roam { rate: FIRST_RATE, decay, steps_left: steps as u32 };
        Self {
            mean: start.to_vec(),
            sigma,
            outset: sigma,
            phase: if steps > 0.0 { roam } else { Phase::zoom(n) },
            directions: Directions::new(n),
            steps: vec![0.0; pairs(n) * n],
        }
    }

    /// Sets the points of a generation.
    #[inline(always)]
    fn draw(&mut self, rng: &mut Rng, points: &mut [f64]) {
        let dim = self.mean.len();
        for (z, pair) in self.steps.chunks_exact_mut(dim).zip(points.chunks_exact_mut(2 * dim)) {
            self.directions.draw(rng, z);
            let (ahead, behind) = pair.split_at_mut(dim);
            for (((ahead, behind), m), z) in ahead.iter_mut().zip(behind).zip(&self.mean).zip(&*z) {
                *ahead = (m + self.sigma * z).clamp(0.0, 1.0);
                *behind = (m - self.sigma * z).clamp(0.0, 1.0);
            }
        }
    }

    /// Moves the mean toward the lower point of each pair. It gives the correlation of their ranks.
    #[inline(always)]
    fn shift(&mut self, values: &[f64], gain: f64) -> f64 {
        // Ranks make the step independent of the values' scale, and of outliers.
        let rank = |value: f64| values.iter().filter(|&&other| other < value).count() as f64;
        let count = values.len() as f64;
        let unit = (count * (count + 1.0) / 3.0).sqrt();
        let mut squares = 0.0;
        let steps = self.steps.chunks_exact(self.mean.len());
        for (&[ahead, behind], z) in values.as_chunks().0.iter().zip(steps) {
            let difference = (rank(behind) - rank(ahead)) / unit;
            let pull = gain * self.sigma * difference;
            self.mean.iter_mut().zip(z).for_each(|(m, z)| *m += pull * z);
            squares += difference * difference;
        }
        self.mean.iter_mut().for_each(|m| *m = m.clamp(0.0, 1.0));
        1.0 - 4.0 * squares / count
    }
}

impl Solver for Smoothing {
    fn centre(&self) -> &[f64] {
        &self.mean
    }

    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        let first = points.len();
        points.resize(first + 2 * self.steps.len(), 0.0);
        vectorized(
            #[inline(always)]
            || self.draw(rng, &mut points[first..]),
        );
    }

    fn tell(&mut self, Told { values, .. }: Told) -> Option<Progress> {
        let (dim, count) = (self.mean.len(), values.len() / 2);
        let gain = match self.phase {
            Phase::Roam { rate, .. } => rate / (count as f64).sqrt(),
            Phase::Zoom { .. } => ZOOM_GAIN.0 / (dim as f64 + ZOOM_GAIN.1),
        };
        let agreement = vectorized(
            #[inline(always)]
            || self.shift(values, gain),
        );
        let spread = |sigma: f64| ERROR * sigma * (dim as f64).sqrt();
        let mut range = FAILED;
        match &mut self.phase {
            Phase::Roam { steps_left: 1, .. } => {
                (self.sigma, self.phase) = (FIRST_ZOOM * self.sigma, Phase::zoom(dim));
                self.outset = self.sigma;
            }
            Phase::Roam { rate, decay, steps_left } => {
                self.sigma *= decay.0;
                (*rate, *steps_left) = (decay.1 * *rate, *steps_left - 1);
            }
            Phase::Zoom { mark, pairs, window } => {
                self.sigma *= (-ZOOM_SPEED * agreement * count as f64 / dim as f64).exp();
                *pairs += count;
                if self.sigma < *mark / 2.0 {
                    (*mark, *pairs) = (self.sigma, 0);
                }
                let best;
                (best, range) = window.push(values, self.sigma);
                let is_blind = range <= last_digits(best) || values.iter().all(|&v| v == best);
                if is_blind || *pairs > PATIENCE * (dim + 4) || spread(self.sigma) < LEAST_SPREAD {
                    // It may have closed in on a ridge, along which short steps would only crawl.
                    let spread = spread(self.outset);
                    return Some(Progress { spread, range, state: State::Prepared });
                }
            }
        }
        Some(Progress { spread: spread(self.sigma), range, state: State::Running })
    }
}
