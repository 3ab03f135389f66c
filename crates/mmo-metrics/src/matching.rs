//! Which true minimum each reported point belongs to.

use crate::{Rule, Scores};

/// A run's reported points, each credited to its nearest true minimum.
#[derive(Clone, Debug)]
pub struct Matching<'a> {
    minima: &'a [Vec<f64>],
    optimum: f64,
    bounds: Vec<(f64, f64)>,
    errors: Vec<f64>,
    reported: usize,
}

impl<'a> Matching<'a> {
    /// For a problem with these global minima, whose value is `optimum`, in this box.
    pub fn new(minima: &'a [Vec<f64>], optimum: f64, bounds: &[(f64, f64)]) -> Self {
        Self {
            minima,
            optimum,
            bounds: bounds.to_vec(),
            errors: vec![f64::INFINITY; minima.len()],
            reported: 0,
        }
    }

    /// Adds a point with its true value, and returns the index of its minimum. A point outside the
    /// box, or of the wrong dimension, counts as reported but belongs to none.
    pub fn report(&mut self, x: &[f64], value: f64) -> Option<usize> {
        self.reported += 1;
        let is_inside =
            x.iter().zip(&self.bounds).all(|(x, (low, high))| (low..=high).contains(&x));
        if !is_inside || x.len() != self.bounds.len() {
            return None;
        }
        let gap =
            |minimum: &Vec<f64>| minimum.iter().zip(x).map(|(a, b)| (a - b).powi(2)).sum::<f64>();
        let (k, _) = self.minima.iter().map(gap).enumerate().min_by(|a, b| a.1.total_cmp(&b.1))?;
        self.errors[k] = self.errors[k].min(value - self.optimum);
        Some(k)
    }

    /// Each true minimum's least f(x) − f\* among its points, and +∞ if it has none.
    pub fn errors(&self) -> &[f64] {
        &self.errors
    }

    /// ε_f = f(x) − f\* of the best reported point, if any is in the box.
    pub fn best_error(&self) -> Option<f64> {
        self.errors.iter().copied().filter(|error| error.is_finite()).reduce(f64::min)
    }

    /// Peak ratio, precision and F1 under this rule.
    pub fn scores(&self, rule: Rule) -> Scores {
        let found = self.errors.iter().map(|&error| rule.credit(error)).sum();
        Scores::new(found, self.minima.len(), self.reported)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_worked_example() {
        let minima = [vec![0.0], vec![2.0], vec![4.0], vec![-4.0]];
        let mut matching = Matching::new(&minima, 10.0, &[(-5.0, 5.0)]);
        assert_eq!(
            (matching.scores(Rule::Robust), matching.best_error()),
            (Scores::default(), None)
        );

        // An exact point, its duplicate, a rough one, one outside, and two that are no numbers.
        let points = [
            (0.0, 10.0),
            (0.1, 10.01),
            (2.2, 10.005),
            (5.5, 10.0),
            (f64::NAN, 10.0),
            (4.0, f64::NAN),
        ];
        let owners = points.map(|(x, value)| matching.report(&[x], value));
        assert_eq!(owners, [Some(0), Some(0), Some(1), None, None, Some(2)]);
        assert_eq!(matching.best_error(), Some(0.0));

        let strict = matching.scores(Rule::Within(1e-3));
        assert_eq!((strict.peak_ratio, strict.precision, strict.f1), (0.25, 1.0 / 6.0, 0.2));
        assert!(
            (matching.scores(Rule::FiveTolerances).score() - (1.4 / 4.0 + 2.8 / 10.0) / 2.0).abs()
                < 1e-15
        );
        assert!((matching.scores(Rule::Robust).peak_ratio - (1.0 + 0.460_206) / 4.0).abs() < 1e-6);
    }
}
