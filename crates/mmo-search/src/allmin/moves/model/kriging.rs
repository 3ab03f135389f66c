//! Kriging (Sacks, Welch, Mitchell and Wynn, 1989): an interpolant that also knows how unsure it is.
//!
//! Several outputs share one [`Kernel`], and so one factorisation.

use faer::linalg::solvers::{DenseSolveCore, Llt, Solve};
use faer::{Col, ColRef, Mat, MatRef, Scale, Side};
use mmo_descent::dot;
use niching::vectorized;

use super::kernel::{Kernel, NUGGETS, correlation};

/// Points with the factor of their covariances: all that doesn't depend on what they gave.
pub(super) struct Basis {
    kernel: Kernel,
    /// The points' coordinates along each axis.
    axes: Vec<Vec<f64>>,
    /// The terms of the trend, with a column for each point.
    terms: Mat<f64>,
    factor: Llt<f64>,
}

/// The interpolant of some outputs, with a column or an entry for each.
pub(super) struct Fit {
    /// Of the correlations to the points, and of the terms of the trend.
    weights: Mat<f64>,
    coefficients: Mat<f64>,
    means: Vec<f64>,
    /// The standard deviations that the kernel is multiplied by.
    pub(super) deviations: Vec<f64>,
}

impl Basis {
    /// The nugget grows if the matrix can't be factorised with it.
    pub(super) fn new(points: &[&[f64]], mut kernel: Kernel) -> Option<Self> {
        let along = |axis: usize| points.iter().map(|x| x[axis]).collect();
        let axes: Vec<Vec<f64>> = (0..kernel.rates.len()).map(along).collect();
        let terms = terms(&kernel, points);
        let mut matrix = terms.transpose() * &terms;
        let (mut near, mut falls) = (vec![0.0; points.len()], vec![0.0; points.len()]);
        for (j, x) in points.iter().enumerate() {
            correlate(&mut near[j..], &mut falls[j..], x, &axes, &kernel.rates);
            let lower = matrix.col_as_slice_mut(j)[j..].iter_mut().zip(&near[j..]);
            lower.for_each(|(entry, near)| *entry += near);
        }
        let diagonal = matrix.diagonal().column_vector().to_owned();
        while kernel.nugget <= NUGGETS.1 {
            (0..points.len()).for_each(|i| matrix[(i, i)] = diagonal[i] + kernel.nugget);
            match matrix.llt(Side::Lower) {
                Ok(factor) => return Some(Self { kernel, axes, terms, factor }),
                Err(_) => kernel.nugget *= 10.0,
            }
        }
        None
    }

    fn len(&self) -> usize {
        self.terms.ncols()
    }

    /// Interpolates each column, around the constant that fits it best.
    pub(super) fn fit(&self, outputs: MatRef<f64>) -> Fit {
        let ones = self.factor.solve(Col::<f64>::ones(self.len()));
        let means: Vec<f64> =
            outputs.col_iter().map(|column| ones.transpose() * column / ones.sum()).collect();
        let centred = Mat::from_fn(self.len(), means.len(), |i, k| outputs[(i, k)] - means[k]);
        let weights = self.factor.solve(&centred);
        let deviation = |k: usize| {
            (centred.col(k).transpose() * weights.col(k) / self.len() as f64).max(0.0).sqrt()
        };
        let deviations = (0..means.len()).map(deviation).collect();
        Fit { coefficients: &self.terms * &weights, weights, means, deviations }
    }

    /// The correlations of `x` to the points, and their derivatives by the squared distance.
    fn correlations(&self, x: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let (mut near, mut falls) = (vec![0.0; self.len()], vec![0.0; self.len()]);
        correlate(&mut near, &mut falls, x, &self.axes, &self.kernel.rates);
        (near, falls)
    }

    /// The outputs at `x`, and the gradient of their sum with the factors that `mix` gives for them.
    pub(super) fn slope(
        &self,
        fit: &Fit,
        x: &[f64],
        mix: impl Fn(usize, f64) -> f64,
    ) -> (Vec<f64>, Vec<f64>) {
        let (near, falls) = self.correlations(x);
        let outputs = fit.outputs(&near, &self.kernel.terms(x).collect::<Vec<_>>());
        let (mut pulls, mut gradient) = (near, vec![0.0; x.len()]);
        pulls.fill(0.0);
        for (k, &output) in outputs.iter().enumerate() {
            let (factor, parts) = (mix(k, output), fit.weights.col_as_slice(k).iter().zip(&falls));
            pulls.iter_mut().zip(parts).for_each(|(pull, (w, fall))| *pull += factor * w * fall);
            for (a, slope) in gradient.iter_mut().enumerate() {
                *slope += factor * self.kernel.trend_slope(fit.coefficients.col_as_slice(k), x, a);
            }
        }
        let total: f64 = pulls.iter().sum();
        for (a, (axis, rate)) in self.axes.iter().zip(&self.kernel.rates).enumerate() {
            gradient[a] += 2.0 * rate * rate * (x[a] * total - dot(axis, &pulls));
        }
        (outputs, gradient)
    }

    /// The outputs at each place, and their standard error there over their deviation.
    pub(super) fn predict(&self, fit: &Fit, places: &[Vec<f64>]) -> Vec<(Vec<f64>, f64)> {
        let own = terms(&self.kernel, places);
        let (mut shared, mut outputs) = (self.terms.transpose() * &own, Vec::new());
        for (j, x) in places.iter().enumerate() {
            let (near, _) = self.correlations(x);
            outputs.push(fit.outputs(&near, own.col_as_slice(j)));
            shared.col_as_slice_mut(j).iter_mut().zip(near).for_each(|(sum, near)| *sum += near);
        }
        self.factor.L().solve_lower_triangular_in_place(shared.as_mut());
        let left = |j: usize| 1.0 + own.col(j).squared_norm_l2() - shared.col(j).squared_norm_l2();
        outputs.into_iter().enumerate().map(|(j, y)| (y, left(j).max(0.0).sqrt())).collect()
    }

    /// A likelier kernel, by a step with the average information for the Hessian (Gilmour, Thompson
    /// and Cullis, 1995). Also the errors that each point would be predicted with, were it left out.
    pub(super) fn tune(&self, fit: &Fit) -> (Kernel, Mat<f64>) {
        let (count, inverse) = (self.len(), self.factor.inverse());
        let varied = (0..fit.means.len()).filter(|&k| fit.deviations[k].is_normal());
        let weights: Vec<Vec<f64>> = varied
            .map(|k| fit.weights.col(k).iter().map(|w| w / fit.deviations[k]).collect())
            .collect();
        let (traces, changes) = self.derivatives(&inverse, &weights);
        let size = traces.nrows();
        let (mut gradient, mut information) = (Col::zeros(size), Mat::zeros(size, size));
        for (weights, changes) in weights.iter().zip(&changes) {
            let along = changes.transpose() * ColRef::from_slice(weights);
            gradient += Scale(0.5) * (&along - &traces);
            information += Scale(0.5) * (changes.transpose() * self.factor.solve(changes));
            information -= Scale(0.5 / count as f64) * (&along * along.transpose());
        }
        let error = |i: usize, k: usize| fit.weights[(i, k)] / inverse[(i, i)];
        (self.kernel.stepped(gradient, information), Mat::from_fn(count, fit.means.len(), error))
    }

    /// With D for the derivative of the matrix K by the logarithm of each of the kernel's numbers:
    /// the traces of K⁻¹D, and for each set of weights a matrix whose columns are D times those.
    fn derivatives(&self, inverse: &Mat<f64>, weights: &[Vec<f64>]) -> (Col<f64>, Vec<Mat<f64>>) {
        let (count, dim, Kernel { rates, nugget, .. }) =
            (self.len(), self.axes.len(), &self.kernel);
        let (trend, mut row) = (self.terms.transpose() * &self.terms, vec![0.0; count]);
        let (mut traces, mut changes) =
            (Col::zeros(dim + 2), vec![Mat::zeros(count, dim + 2); weights.len()]);
        for i in 0..count {
            let mut take = |index: usize, row: &[f64]| {
                traces[index] += dot(row, inverse.col_as_slice(i));
                changes.iter_mut().zip(weights).for_each(|(c, w)| c[(i, index)] = dot(row, w));
            };
            let x: Vec<f64> = self.axes.iter().map(|axis| axis[i]).collect();
            let (_, falls) = self.correlations(&x);
            for (a, ((axis, rate), x)) in self.axes.iter().zip(rates).zip(x).enumerate() {
                for ((entry, p), fall) in row.iter_mut().zip(axis).zip(&falls) {
                    *entry = 2.0 * fall * (rate * (x - p)).powi(2);
                }
                take(a, &row);
            }
            take(dim, trend.col_as_slice(i));
            row.fill(0.0);
            row[i] = *nugget;
            take(dim + 1, &row);
        }
        (traces, changes)
    }
}

impl Fit {
    /// At a place with these correlations to the points, and these terms of the trend.
    fn outputs(&self, near: &[f64], terms: &[f64]) -> Vec<f64> {
        let output = |(k, mean): (usize, &f64)| {
            let trend = dot(terms, self.coefficients.col_as_slice(k));
            mean + trend + dot(near, self.weights.col_as_slice(k))
        };
        self.means.iter().enumerate().map(output).collect()
    }
}

fn terms(kernel: &Kernel, places: &[impl AsRef<[f64]>]) -> Mat<f64> {
    let terms: Vec<f64> = places.iter().flat_map(|x| kernel.terms(x.as_ref())).collect();
    MatRef::from_column_major_slice(&terms, 2 * kernel.rates.len() + 1, places.len()).to_owned()
}

/// Fills in the correlations of `x` to as many of the last points, and their derivatives.
fn correlate(near: &mut [f64], falls: &mut [f64], x: &[f64], axes: &[Vec<f64>], rates: &[f64]) {
    near.fill(0.0);
    vectorized(
        #[inline(always)]
        || {
            for ((axis, &rate), &x) in axes.iter().zip(rates).zip(x) {
                let last = &axis[axis.len() - near.len()..];
                near.iter_mut().zip(last).for_each(|(sum, p)| *sum += (rate * (x - p)).powi(2));
            }
            for (near, fall) in near.iter_mut().zip(falls) {
                (*near, *fall) = correlation(*near);
            }
        },
    );
}

#[cfg(test)]
mod tests {
    use niching::starts::uniform;
    use rand::SeedableRng;

    use super::*;
    use crate::Rng;

    /// It changes fast along the first axis, and slowly along the second.
    fn wave(x: &[f64]) -> f64 {
        (7.0 * x[0] + x[1]).sin() + x[1] * x[1]
    }

    fn places(count: usize, seed: u64) -> Vec<Vec<f64>> {
        let rng = &mut Rng::seed_from_u64(seed);
        (0..count).map(|_| uniform(rng, 2)).collect()
    }

    fn fitted(points: &[Vec<f64>], kernel: Kernel) -> (Basis, Fit) {
        let slices: Vec<&[f64]> = points.iter().map(|x| &x[..]).collect();
        let basis = Basis::new(&slices, kernel).unwrap();
        let fit = basis.fit(Mat::from_fn(points.len(), 1, |i, _| wave(&points[i])).as_ref());
        (basis, fit)
    }

    fn tuned(points: &[Vec<f64>]) -> (Basis, Fit) {
        let step = |(basis, fit): (Basis, Fit), _| fitted(points, basis.tune(&fit).0);
        (0..10).fold(fitted(points, Kernel::new(2)), step)
    }

    #[test]
    fn it_learns_the_lengths_and_is_right_within_its_errors() {
        let (basis, fit) = tuned(&places(40, 1));
        assert!(basis.kernel.rates[0] > 2.0 * basis.kernel.rates[1], "{:?}", basis.kernel);
        let others = places(100, 2);
        for (x, (outputs, doubt)) in others.iter().zip(basis.predict(&fit, &others)) {
            let error = doubt * fit.deviations[0];
            assert!((outputs[0] - wave(x)).abs() < 4.0 * error && error < 0.2, "{x:?}: {error}");
        }
    }

    #[test]
    fn its_gradient_is_that_of_its_predictions() {
        let (basis, fit) = tuned(&places(20, 1));
        let at = |x: f64, y: f64| basis.predict(&fit, &[vec![x, y]])[0].0[0];
        let (_, gradient) = basis.slope(&fit, &[0.3, 0.8], |_, _| 2e-4);
        assert!((gradient[0] - (at(0.3001, 0.8) - at(0.2999, 0.8))).abs() < 1e-9);
        assert!((gradient[1] - (at(0.3, 0.8001) - at(0.3, 0.7999))).abs() < 1e-9);
    }
}
