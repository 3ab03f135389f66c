//! A quadratic through the best combinations, which screens candidates at no cost. In a narrow
//! valley that slants across the grid, no short step leads down, but the model sees long ones.

use faer::linalg::solvers::Solve;
use faer::{Col, Mat, Side};

use crate::discrete::grid::{Cells, Grid};
use crate::discrete::score::Score;

/// With more variables, a fit would take longer than the trials that it is for.
const MAX_DIALS: usize = 16;

/// A fit takes up to so many combinations for each coefficient.
const OVERSAMPLING: usize = 2;

/// This share of the normal equations' mean diagonal settles what the data leave open.
const RIDGE: f64 = 1e-10;

pub(super) struct Surrogate {
    /// The best combination, and how far the others lie from it along each axis.
    centre: Cells,
    reach: Vec<f64>,
    coefficients: Col<f64>,
}

impl Surrogate {
    /// How many combinations a fit takes, if the grid suits one.
    pub(super) fn sample_size(grid: &Grid) -> Option<usize> {
        let n = grid.dials.len();
        let has_order = grid.dials.iter().all(|dial| dial.is_ordered || dial.cells == 2);
        (has_order && n <= MAX_DIALS).then_some(OVERSAMPLING * (n + 1) * (n + 2) / 2)
    }

    /// A fit to the feasible ones of these combinations, which are sorted by score.
    pub(super) fn fit(sample: &[(Score, Cells)]) -> Option<Self> {
        let sample = &sample[..sample.partition_point(|(score, _)| score.is_feasible())];
        let (best, centre) = sample.first().filter(|(_, cells)| sample.len() > 2 * cells.len())?;
        let usual = sample[sample.len() / 2].0.value - best.value;
        let reach =
            |i: usize| sample.iter().map(|(_, c)| c[i].abs_diff(centre[i])).fold(1, u64::max);
        let reach = (0..centre.len()).map(|i| reach(i) as f64).collect();
        let mut model = Self { centre: centre.clone(), reach, coefficients: Col::zeros(0) };

        // Errors count relative to the height, so that the walls don't drown out the floor.
        let height = |row: usize| (sample[row].0.value - best.value) / usual;
        let rows: Vec<Vec<f64>> = sample.iter().map(|(_, cells)| model.terms(cells)).collect();
        let design = Mat::from_fn(rows.len(), rows[0].len(), |i, j| rows[i][j] / (1.0 + height(i)));
        let heights = Col::from_fn(rows.len(), |i| height(i) / (1.0 + height(i)));
        let mut normal = design.transpose() * &design;
        let ridge = RIDGE * design.squared_norm_l2() / design.ncols() as f64;
        (0..normal.nrows()).for_each(|j| normal[(j, j)] += ridge);
        model.coefficients = normal.llt(Side::Lower).ok()?.solve(design.transpose() * heights);
        model.coefficients.is_all_finite().then_some(model)
    }

    /// Lower is better. It is `None` where the data say nothing.
    pub(super) fn predict(&self, cells: &[u64]) -> Option<f64> {
        let is_near = |i: usize| cells[i].abs_diff(self.centre[i]) as f64 <= 2.0 * self.reach[i];
        let value =
            || self.terms(cells).iter().zip(self.coefficients.iter()).map(|(t, c)| t * c).sum();
        (0..cells.len()).all(is_near).then(value)
    }

    /// All products of two of the offsets from the centre and 1.
    fn terms(&self, cells: &[u64]) -> Vec<f64> {
        let mut factors = [1.0; MAX_DIALS + 1];
        for (i, &cell) in cells.iter().enumerate() {
            factors[i] = (cell as f64 - self.centre[i] as f64) / self.reach[i];
        }
        let mut terms = Vec::with_capacity((cells.len() + 1) * (cells.len() + 2) / 2);
        for (i, a) in factors[..=cells.len()].iter().enumerate() {
            terms.extend(factors[..=i].iter().map(|b| a * b));
        }
        terms
    }
}
