//! The value of a noisy function at one point, from fresh evaluations there.
//!
//! Points are compared by trimmed means, with the standard errors of Tukey and McLaughlin (1963),
//! as one outlier would otherwise decide.

use mmo_descent::norm;
use serde::{Deserialize, Serialize};

/// The share that is trimmed from each end.
const TRIMMED: f64 = 0.1;

/// The plain mean is reported unless its error is this many times the trimmed one's.
const HEAVY_TAILS: f64 = 10.0;

/// A value may be off by so many standard errors. Two equal ones then differ once in 2,000.
const STANDARD_ERRORS: f64 = 2.5;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Mean {
    pub(crate) value: f64,
    pub(crate) error: f64,
}

impl Mean {
    pub(crate) fn plain(values: &[f64]) -> Self {
        let count = values.len() as f64;
        let value = values.iter().map(|value| value / count).sum::<f64>();
        let offsets: Vec<f64> = values.iter().map(|other| other - value).collect();
        Self { value, error: norm(&offsets) / (count * (count - 1.0)).sqrt() }
    }

    pub(crate) fn trimmed(values: &[f64]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let cut = (TRIMMED * sorted.len() as f64) as usize;
        let kept = &sorted[cut..sorted.len() - cut];
        let winsorised: Vec<f64> =
            sorted.iter().map(|value| value.clamp(kept[0], kept[kept.len() - 1])).collect();
        let error = Self::plain(&winsorised).error * sorted.len() as f64 / kept.len() as f64;
        Self { value: Self::plain(kept).value, error }
    }

    /// The one to report.
    pub(crate) fn fairest(values: &[f64]) -> Self {
        let (plain, trimmed) = (Self::plain(values), Self::trimmed(values));
        let is_swayed = plain.error > HEAVY_TAILS * trimmed.error && trimmed.error > 0.0;
        if is_swayed { trimmed } else { plain }
    }

    pub(crate) fn margin(self) -> f64 {
        STANDARD_ERRORS * self.error
    }
}

/// What a site of a noisy function has besides its value.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Estimate {
    /// The standard error of the value that is reported.
    pub(crate) error: f64,
    /// How often the cost of locating and measuring it has been doubled.
    pub(crate) effort: u32,
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_outlier_is_left_out_and_ordinary_scatter_is_not() {
        let mut values: Vec<f64> = (1..=10).map(f64::from).collect();
        let mean = Mean::fairest(&values);
        assert!((mean.value - 5.5).abs() < 1e-12 && (mean.error - 0.957_427).abs() < 1e-6);
        values[9] = 1e3;
        assert!((Mean::fairest(&values).value - 5.5).abs() < 1e-12);
    }
}
