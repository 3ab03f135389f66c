//! Whether a difference between methods is more than chance.

use statrs::distribution::{ContinuousCDF, Normal, StudentsT};
use statrs::statistics::Statistics;

/// Up to this many pairs, the rank test counts all ways to assign the signs.
const MAX_EXACT: usize = 200;

/// Student's interval for the mean of independent samples, at a level such as 0.95.
/// It is `None` for fewer than two samples, or a level that isn't between 0 and 1.
pub fn confidence_interval(samples: &[f64], level: f64) -> Option<(f64, f64)> {
    let n = samples.len() as f64;
    let t = StudentsT::new(0.0, 1.0, n - 1.0).ok().filter(|_| level > 0.0 && level < 1.0)?;
    let margin = t.inverse_cdf((1.0 + level) / 2.0) * samples.std_dev() / n.sqrt();
    Some((samples.mean() - margin, samples.mean() + margin))
}

/// The two-sided p-value of Wilcoxon's signed-rank test on paired differences.
///
/// Zeros and NaNs are dropped, and ties share their mean rank. The value is exact, ties or not,
/// for up to 200 pairs. Above that it comes from the normal approximation.
pub fn signed_rank_test(differences: &[f64]) -> f64 {
    let mut differences: Vec<f64> = differences.iter().copied().filter(|d| d.abs() > 0.0).collect();
    differences.sort_by(|a, b| a.abs().total_cmp(&b.abs()));
    // Ranks are doubled, which makes the mean ranks of ties whole.
    let mut ranks = Vec::new();
    for tie in differences.chunk_by(|a, b| a.abs() == b.abs()) {
        ranks.resize(ranks.len() + tie.len(), 2 * ranks.len() + tie.len() + 1);
    }
    let total: usize = ranks.iter().sum();
    let positive: usize =
        ranks.iter().zip(&differences).filter(|(_, d)| **d > 0.0).map(|(rank, _)| rank).sum();
    let smaller = positive.min(total - positive);

    let tail = if ranks.len() <= MAX_EXACT {
        // chance[s] is the chance that the ranks so far, each taken or not, sum to s.
        let mut chance = vec![0.0; smaller + 1];
        chance[0] = 1.0;
        for &rank in &ranks {
            for s in (0..=smaller).rev() {
                chance[s] =
                    (chance[s] + s.checked_sub(rank).map_or(0.0, |rest| chance[rest])) / 2.0;
            }
        }
        chance.iter().sum()
    } else {
        let deviation = ranks.iter().map(|&rank| (rank as f64).powi(2)).sum::<f64>().sqrt() / 2.0;
        Normal::standard().cdf((smaller as f64 - total as f64 / 2.0) / deviation)
    };
    (2.0 * tail).min(1.0)
}

/// Holm's correction for making several comparisons. The adjusted p-values keep their order.
pub fn holm(p_values: &[f64]) -> Vec<f64> {
    let mut rising: Vec<usize> = (0..p_values.len()).collect();
    rising.sort_by(|&a, &b| p_values[a].total_cmp(&p_values[b]));
    let (mut adjusted, mut floor) = (p_values.to_vec(), 0.0);
    for (done, i) in rising.into_iter().enumerate() {
        floor = (p_values[i] * (p_values.len() - done) as f64).min(1.0).max(floor);
        adjusted[i] = floor;
    }
    adjusted
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: [f64; 16] = [
        0.12, -0.03, 0.25, 0.08, -0.11, 0.31, 0.02, 0.19, -0.07, 0.15, 0.22, 0.05, -0.01, 0.28,
        0.09, 0.17,
    ];

    /// The values are from `scipy.stats.wilcoxon` 1.17: exact, by all permutations, and asymptotic.
    #[test]
    fn the_rank_test_matches_scipy() {
        assert_eq!(signed_rank_test(&SAMPLE), 0.006_286_621_093_75);
        assert_eq!(
            signed_rank_test(&[1, 1, -1, 2, 0, 3, 3, -2, 4, 0, 5, 3].map(f64::from)),
            0.031_25
        );
        let many: Vec<f64> = (0..300).map(|i| f64::from(i * 37 % 23 - 10)).collect();
        assert!((signed_rank_test(&many) - 0.014_283_222_211_112_957).abs() < 1e-10);
        assert_eq!(signed_rank_test(&[0.0, 0.0]), 1.0);
    }

    /// The values are from `scipy.stats.t.interval`.
    #[test]
    fn the_interval_matches_scipy() {
        let (low, high) = confidence_interval(&SAMPLE, 0.95).unwrap();
        assert!(
            (low - 0.039_480_546_359).abs() < 1e-10 && (high - 0.174_269_453_641).abs() < 1e-10
        );
        assert_eq!(confidence_interval(&[1.0], 0.95), None);
    }

    #[test]
    fn holm_steps_down_and_never_falls() {
        assert_eq!(holm(&[0.04, 0.01, 0.03, 0.6]), [0.09, 0.04, 0.09, 0.6]);
    }
}
