//! Peak ratio, precision and F1.

use serde::{Deserialize, Serialize};

/// The errors ε that the 2024 competition scores at.
const TOLERANCES: [f64; 5] = [1e-1, 1e-2, 1e-3, 1e-4, 1e-5];

/// How much of a minimum counts as found, given its error f(x) − f\*.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Rule {
    /// All of it if the error is at most this, and otherwise none.
    Within(f64),
    /// The rule of GECCO 2024: the mean of [`Within`](Self::Within) 1e-1, 1e-2, …, 1e-5.
    FiveTolerances,
    /// The robust peak ratio of CEC 2026: from none at an error of 1 to all at 1e-5, by logarithm.
    Robust,
}

impl Rule {
    /// The share, from 0 to 1, that a minimum with this error earns.
    pub fn credit(self, error: f64) -> f64 {
        match self {
            _ if error.is_nan() => 0.0,
            Self::Within(tolerance) => f64::from(error <= tolerance),
            Self::FiveTolerances => TOLERANCES.iter().filter(|&&t| error <= t).count() as f64 / 5.0,
            Self::Robust => (error.clamp(1e-5, 1.0).log10() / 5.0).abs(),
        }
    }
}

/// The scores of one run, or their means over several.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Scores {
    /// Minima found over minima in all.
    pub peak_ratio: f64,
    /// Minima found over points reported.
    pub precision: f64,
    /// The harmonic mean of the two.
    pub f1: f64,
}

impl Scores {
    /// The scores of finding `found` of `minima` with `reported` points.
    pub fn new(found: f64, minima: usize, reported: usize) -> Self {
        if minima == 0 || reported == 0 {
            return Self::default();
        }
        let (minima, reported) = (minima as f64, reported as f64);
        Self {
            peak_ratio: found / minima,
            precision: found / reported,
            f1: 2.0 * found / (minima + reported),
        }
    }

    /// The mean of each score. All are 0 for no runs.
    pub fn mean(runs: impl IntoIterator<Item = Self>) -> Self {
        let runs: Vec<Self> = runs.into_iter().collect();
        let mean = |of: fn(&Self) -> f64| {
            runs.iter().map(of).fold(0.0, |a, b| a + b) / runs.len().max(1) as f64
        };
        Self {
            peak_ratio: mean(|s| s.peak_ratio),
            precision: mean(|s| s.precision),
            f1: mean(|s| s.f1),
        }
    }

    /// What both competitions rank by: the mean of peak ratio and F1.
    pub fn score(&self) -> f64 {
        (self.peak_ratio + self.f1) / 2.0
    }
}
