//! The constants of a run.

use serde::{Deserialize, Serialize};
use statrs::function::gamma::ln_gamma;

use crate::{Error, MAX_DIMENSION, MAX_POPULATION};

/// The share of C that may be replaced between two decompositions. Up to this share, tracking the
/// root of C by rank-k updates costs no evaluations against decomposing in every generation.
const DRIFT_BETWEEN_DECOMPOSITIONS: f64 = 0.5;

/// Weights and learning rates. Start from [`Parameters::new`] and change what you study.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Parameters {
    /// One weight for each rank, best first, and so the population. The positive ones sum to 1 and
    /// move the mean. Negative ones shrink C along bad steps.
    pub weights: Vec<f64>,
    /// The learning rate of the path of the step size.
    pub c_sigma: f64,
    /// The damping of the step size.
    pub d_sigma: f64,
    /// The learning rate of the path of C.
    pub c_c: f64,
    /// The learning rate of the rank-one update.
    pub c_1: f64,
    /// The learning rate of the rank-μ update.
    pub c_mu: f64,
    /// The length of the step size's path above which h_σ is 0.
    pub h_sigma_limit: f64,
    /// Generations from one eigen-decomposition to the next. 1 is the textbook algorithm.
    pub decomposition_interval: u64,
}

impl Parameters {
    /// The defaults of active CMA-ES for `n` variables, with pycma's c_σ, c_μ and h_σ.
    pub fn new(n: usize, population: usize) -> Result<Self, Error> {
        check_sizes(n, population)?;
        let middle = (population as f64 + 1.0) / 2.0;
        let mut weights: Vec<f64> = (1..=population).map(|i| (middle / i as f64).ln()).collect(); // (49)
        let (good, bad) = weights.split_at_mut(population / 2);
        rescale(good, 1.0);
        let mut parameters = Self::with_weights(n, good, population)?;

        let Self { c_1, c_mu, .. } = parameters;
        let no_decay = 1.0 + c_1 / c_mu; // (50)
        let like_selection = 1.0 + 2.0 * effective_size(bad) / (effective_size(good) + 2.0); // (51)
        let stays_definite = (1.0 - c_1 - c_mu).max(0.0) / (n as f64 * c_mu); // (52)
        rescale(bad, -no_decay.min(like_selection).min(stays_definite)); // (53)
        parameters.weights = weights;
        Ok(parameters)
    }

    /// The default learning rates for parents with these weights. All other ranks get no weight.
    pub fn with_weights(n: usize, parents: &[f64], population: usize) -> Result<Self, Error> {
        check_sizes(n, population)?;
        if parents.len() > population {
            return Err(Error::Parameter("weights"));
        }
        let mut weights = parents.to_vec();
        weights.resize(population, 0.0);

        let (n, mu_eff) = (n as f64, effective_size(parents));
        let c_sigma = ((mu_eff + 2.0) / (n + mu_eff + 3.0)).min(0.5);
        let c_1 = (population as f64 / 6.0).min(1.0) * 2.0 / ((n + 1.3).powi(2) + mu_eff); // (57)
        let c_mu = 2.0 * (mu_eff + 1.0 / mu_eff - 1.75) / ((n + 2.0).powi(2) + mu_eff); // (58)
        let c_mu = c_mu.min(1.0 - c_1);
        Ok(Self {
            weights,
            c_sigma,
            d_sigma: 1.0 + 2.0 * (((mu_eff - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0) + c_sigma, // (55)
            c_c: (4.0 + mu_eff / n) / (n + 4.0 + 2.0 * mu_eff / n), // (56)
            c_1,
            c_mu,
            h_sigma_limit: (n * (2.0 + 4.0 / (n + 1.0))).sqrt(),
            decomposition_interval: (DRIFT_BETWEEN_DECOMPOSITIONS / (c_1 + c_mu)).ceil() as u64,
        })
    }

    /// The usual population for `n` variables, 4 + ⌊3 ln n⌋.
    pub fn default_population(n: usize) -> usize {
        4 + (3.0 * (n as f64).ln()) as usize // (48)
    }

    /// E‖N(0, I)‖ in `n` dimensions, √2 · Γ((n + 1)/2) / Γ(n/2).
    pub fn expected_norm(n: usize) -> f64 {
        let n = n as f64;
        std::f64::consts::SQRT_2 * (ln_gamma((n + 1.0) / 2.0) - ln_gamma(n / 2.0)).exp()
    }

    /// The effective number of parents, μ_eff.
    pub fn mu_eff(&self) -> f64 {
        1.0 / self.weights.iter().map(|w| w.max(0.0).powi(2)).sum::<f64>()
    }

    pub(crate) fn check(&self, n: usize) -> Result<(), Error> {
        check_sizes(n, self.weights.len())?;
        let positive: f64 = self.weights.iter().map(|w| w.max(0.0)).sum();
        let is_rate = |c: f64| c > 0.0 && c <= 1.0;
        let checks = [
            (
                "weights",
                (positive - 1.0).abs() < 1e-9 && self.weights.iter().all(|w| w.is_finite()),
            ),
            ("c_sigma", is_rate(self.c_sigma)),
            ("d_sigma", self.d_sigma > 0.0),
            ("c_c", is_rate(self.c_c)),
            ("c_1", (0.0..=1.0).contains(&self.c_1)),
            ("c_mu", (0.0..=1.0 - self.c_1).contains(&self.c_mu)),
            ("h_sigma_limit", self.h_sigma_limit > 0.0),
            ("decomposition_interval", self.decomposition_interval > 0),
        ];
        checks.iter().find(|(_, ok)| !ok).map_or(Ok(()), |(name, _)| Err(Error::Parameter(name)))
    }
}

fn check_sizes(n: usize, population: usize) -> Result<(), Error> {
    if !(1..=MAX_DIMENSION).contains(&n) {
        return Err(Error::Dimension(n));
    }
    if !(2..=MAX_POPULATION).contains(&population) {
        return Err(Error::Population(population));
    }
    Ok(())
}

fn effective_size(weights: &[f64]) -> f64 {
    weights.iter().sum::<f64>().powi(2) / weights.iter().map(|w| w * w).sum::<f64>()
}

fn rescale(weights: &mut [f64], sum: f64) {
    let factor = sum / weights.iter().sum::<f64>();
    weights.iter_mut().for_each(|w| *w *= factor);
}
