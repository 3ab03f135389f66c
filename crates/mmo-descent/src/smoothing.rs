//! A descent of the function blurred by a Gaussian, which finds the centre of a rugged funnel.
//!
//! An adapted step would shrink into a ripple and freeze, so here the blur follows a schedule.
//! Samples come in mirrored pairs, whose difference is free of all that is symmetric about the
//! mean. Near the centre of a symmetric funnel, that includes the ripples.

use rand::RngExt;
use rand_distr::StandardNormal;
use serde::{Deserialize, Serialize};

use crate::{FAILED, Progress, Rng, Solver, State, Told};

/// The mean first moves by about this share of the blur, which crosses a funnel in a few steps.
const FIRST_RATE: f64 = 0.5;

/// What is left of the blur and of that rate at the end. The blur must still hide the ripples,
/// while the falling rate averages over more and more samples.
const BLUR_DECAY: f64 = 0.5;
const RATE_DECAY: f64 = 0.1;

/// About how far the mean is from the centre, as a share of the blur: under way, and at the end.
const ERROR: f64 = 0.5;
const LAST_ERROR: f64 = 0.1;

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Smoothing {
    mean: Vec<f64>,
    /// The standard deviation of the blur, and the share of it that the mean moves by.
    sigma: f64,
    rate: f64,
    /// What those two are multiplied by after each step.
    decay: (f64, f64),
    steps_left: u32,
    /// One standard normal row for each pair.
    directions: Vec<f64>,
}

impl Smoothing {
    /// A descent from `start`, whose first steps have the length `spread`.
    pub fn new(start: &[f64], spread: f64, evaluations: f64) -> Self {
        let n = start.len();
        let pairs = 3 + n / 4;
        let steps = (evaluations / (2 * pairs) as f64).ceil();
        Self {
            mean: start.to_vec(),
            sigma: spread / (n as f64).sqrt(),
            rate: FIRST_RATE,
            decay: (BLUR_DECAY.powf(1.0 / steps), RATE_DECAY.powf(1.0 / steps)),
            steps_left: steps as u32,
            directions: vec![0.0; pairs * n],
        }
    }
}

impl Solver for Smoothing {
    fn centre(&self) -> &[f64] {
        &self.mean
    }

    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        self.directions.fill_with(|| rng.sample(StandardNormal));
        for z in self.directions.chunks_exact(self.mean.len()) {
            for sigma in [self.sigma, -self.sigma] {
                points
                    .extend(self.mean.iter().zip(z).map(|(m, z)| (m + sigma * z).clamp(0.0, 1.0)));
            }
        }
    }

    fn tell(&mut self, Told { values, .. }: Told) -> Option<Progress> {
        let n = self.mean.len();
        // Ranks make the step independent of the values' scale, and of outliers.
        let rank = |value: f64| values.iter().filter(|&&other| other < value).count() as f64;
        let gain = self.rate * self.sigma * 4.0 / (values.len() * values.len()) as f64;
        for (pair, z) in values.chunks_exact(2).zip(self.directions.chunks_exact(n)) {
            let pull = gain * (rank(pair[1]) - rank(pair[0]));
            self.mean.iter_mut().zip(z).for_each(|(m, z)| *m += pull * z);
        }
        self.mean.iter_mut().for_each(|m| *m = m.clamp(0.0, 1.0));
        self.sigma *= self.decay.0;
        self.rate *= self.decay.1;
        self.steps_left -= 1;
        let (share, state) = if self.steps_left == 0 {
            (LAST_ERROR, State::Prepared)
        } else {
            (ERROR, State::Running)
        };
        Some(Progress { spread: share * self.sigma * (n as f64).sqrt(), range: FAILED, state })
    }
}
