//! Interval Newton with the best preconditioner for each bound (Kearfott, 1990), which the dual
//! simplex method finds.
//!
//! The method only suggests how to combine the rows. What follows from that combination is worked
//! out with outward rounding (Neumaier and Shcherbina, 2004), so no pivot need be accurate. A
//! general solver would spend more on its setup than these few pivots take.

use crate::arithmetic::{Interval, TINY};

/// A row, scaled to the size 1, counts as met within this.
const FEASIBLE: f64 = 1e-9;

/// No pivot is smaller than this share of its row's largest entry.
const LEAST_PIVOT: f64 = 1e-9;

/// A bound gets so many pivots for each variable.
const PIVOTS: usize = 2;

/// Linear conditions on a place that runs from -1 to 1 on each axis.
#[derive(Default)]
pub(super) struct Rows {
    dim: usize,
    slopes: Vec<f64>,
    /// Where each row's sum must be, and the sum of its slopes' sizes.
    allowed: Vec<Interval>,
    sizes: Vec<f64>,
}

impl Rows {
    pub(super) fn clear(&mut self, dim: usize) {
        self.dim = dim;
        self.slopes.clear();
        self.allowed.clear();
        self.sizes.clear();
    }

    /// A row that the whole box meets is left out.
    pub(super) fn push(&mut self, slopes: &[f64], allowed: Interval) {
        let size: f64 = slopes.iter().map(|slope| slope.abs()).sum();
        if size > TINY && size.is_finite() && (allowed.lo > -size || allowed.hi < size) {
            self.slopes.extend(slopes);
            self.allowed.push(allowed);
            self.sizes.push(size);
        }
    }

    fn row(&self, index: usize) -> &[f64] {
        &self.slopes[index * self.dim..][..self.dim]
    }
}

/// Its variables are the axes, and then the rows' scaled sums. Each *basic* one is a row of the
/// tableau times the others, each of which rests on one of its bounds.
#[derive(Default)]
pub(super) struct Simplex {
    tableau: Vec<f64>,
    basic: Vec<usize>,
    resting: Vec<usize>,
    /// For each resting variable: its value, and the slope of the objective along it.
    values: Vec<f64>,
    costs: Vec<f64>,
    bounds: Vec<Interval>,
    /// For each axis and end, whether a feasible point lies there.
    is_reached: Vec<[bool; 2]>,
    combined: Vec<f64>,
}

impl Simplex {
    pub(super) fn contract(&mut self, rows: &Rows, x: &mut [Interval]) -> Option<()> {
        if rows.sizes.is_empty() {
            return Some(());
        }
        self.start(rows)?;
        for (axis, end) in (0..rows.dim).flat_map(|axis| [(axis, 0), (axis, 1)]) {
            if self.is_reached[axis][end] || x[axis].is_point() {
                continue;
            }
            if let Some(row) = self.push_to_end(axis, if end == 0 { 1.0 } else { -1.0 }) {
                self.costs.copy_from_slice(&self.tableau[row * rows.dim..][..rows.dim]);
                self.deduce(rows, Some(self.basic[row]), axis)?;
            } else {
                self.deduce(rows, None, axis)?;
            }
        }
        for (side, place) in x.iter_mut().zip(&self.bounds) {
            let (middle, radius) = side.ball();
            *side = side.meet(Interval::point(middle) + *place * radius).nonempty()?;
        }
        Some(())
    }

    fn start(&mut self, rows: &Rows) -> Option<()> {
        let (n, m) = (rows.dim, rows.sizes.len());
        fn refill<T>(list: &mut Vec<T>, items: impl Iterator<Item = T>) {
            list.clear();
            list.extend(items);
        }
        let scaled =
            (0..m).flat_map(|i| rows.row(i).iter().map(move |slope| slope / rows.sizes[i]));
        refill(&mut self.tableau, scaled);
        refill(&mut self.basic, n..n + m);
        refill(&mut self.resting, 0..n);
        refill(&mut self.values, (0..n).map(|_| -1.0));
        refill(&mut self.costs, (0..n).map(|_| 0.0));
        refill(&mut self.is_reached, (0..n).map(|_| [false; 2]));
        refill(&mut self.bounds, (0..n).map(|_| Interval::UNIT));
        for (allowed, size) in rows.allowed.iter().zip(&rows.sizes) {
            self.bounds.push(
                Interval::new((allowed.lo / size).max(-2.0), (allowed.hi / size).min(2.0))
                    .nonempty()?,
            );
        }
        Some(())
    }

    /// Minimises `sign` times an axis. It gives a row of the tableau that can't be met, if it finds one.
    fn push_to_end(&mut self, axis: usize, sign: f64) -> Option<usize> {
        let n = self.resting.len();
        let row = self.basic.iter().position(|&it| it == axis);
        for (k, cost) in self.costs.iter_mut().enumerate() {
            *cost = sign
                * row.map_or(f64::from(self.resting[k] == axis), |row| self.tableau[row * n + k]);
            let Interval { lo, hi } = self.bounds[self.resting[k]];
            let is_low = *cost > 0.0 || (*cost == 0.0 && self.values[k] - lo < hi - self.values[k]);
            self.values[k] = if is_low { lo } else { hi };
        }
        for _ in 0..PIVOTS * n + 2 {
            let Some((row, excess)) = self.worst_row() else {
                self.note_ends();
                break;
            };
            let Some(column) = self.entering(row, excess) else { return Some(row) };
            let Interval { lo, hi } = self.bounds[self.basic[row]];
            self.values[column] = if excess > 0.0 { hi } else { lo };
            self.pivot(row, column);
        }
        None
    }

    /// The basic variable that is furthest outside its bounds, and by how much it is above them.
    fn worst_row(&self) -> Option<(usize, f64)> {
        let mut worst = (0, 0.0_f64);
        for (row, entries) in self.tableau.chunks_exact(self.values.len()).enumerate() {
            let value: f64 = entries.iter().zip(&self.values).map(|(a, b)| a * b).sum();
            let Interval { lo, hi } = self.bounds[self.basic[row]];
            let excess = if value > hi { value - hi } else { (value - lo).min(0.0) };
            worst = if excess.abs() > worst.1.abs() { (row, excess) } else { worst };
        }
        Some(worst).filter(|worst| worst.1.abs() > FEASIBLE)
    }

    /// Of the resting variables that can lessen a row's excess, the one that costs least.
    fn entering(&self, row: usize, excess: f64) -> Option<usize> {
        let entries = &self.tableau[row * self.values.len()..][..self.values.len()];
        let least = LEAST_PIVOT * entries.iter().fold(0.0, |most, it| it.abs().max(most));
        let mut best = (None, f64::INFINITY);
        for (k, &entry) in entries.iter().enumerate() {
            let Interval { lo, hi } = self.bounds[self.resting[k]];
            let room = if entry * excess > 0.0 { self.values[k] - lo } else { hi - self.values[k] };
            // Among those that cost nothing, this prefers a large pivot.
            let price = (self.costs[k].abs() + LEAST_PIVOT) / entry.abs();
            if room > 0.0 && entry.abs() > least && price < best.1 {
                best = (Some(k), price);
            }
        }
        best.0
    }

    fn pivot(&mut self, row: usize, column: usize) {
        let n = self.values.len();
        let (before, rest) = self.tableau.split_at_mut(row * n);
        let (own, after) = rest.split_at_mut(n);
        let inverse = 1.0 / std::mem::replace(&mut own[column], -1.0);
        own.iter_mut().for_each(|entry| *entry *= -inverse);
        for other in
            before.chunks_exact_mut(n).chain(after.chunks_exact_mut(n)).chain([&mut self.costs[..]])
        {
            let weight = std::mem::take(&mut other[column]);
            other.iter_mut().zip(&*own).for_each(|(entry, own)| *entry += weight * own);
        }
        std::mem::swap(&mut self.basic[row], &mut self.resting[column]);
    }

    /// No combination can move an end that a feasible point lies on.
    fn note_ends(&mut self) {
        for (&variable, &value) in self.resting.iter().zip(&self.values) {
            if let Some(ends) = self.is_reached.get_mut(variable) {
                ends[usize::from(value > self.bounds[variable].lo)] = true;
            }
        }
    }

    /// Combines the rows by the costs, less a `basic` variable, and solves that for an axis.
    fn deduce(&mut self, rows: &Rows, basic: Option<usize>, axis: usize) -> Option<()> {
        let weights = self.resting.iter().copied().zip(self.costs.iter().copied());
        let (mut sum, mut size) = (Interval::ZERO, 0.0);
        self.combined.clear();
        self.combined.resize(rows.dim, 0.0);
        for (variable, weight) in weights.chain(basic.map(|it| (it, -1.0))) {
            let Some(index) = variable.checked_sub(rows.dim) else { continue };
            let weight = weight / rows.sizes[index];
            if weight != 0.0 && weight.is_finite() {
                self.combined
                    .iter_mut()
                    .zip(rows.row(index))
                    .for_each(|(it, slope)| *it += weight * slope);
                let reach = Interval::UNIT * (2.0 * rows.sizes[index]);
                sum = sum + rows.allowed[index].meet(reach).nonempty()? * weight;
                size += weight.abs() * rows.sizes[index];
            }
        }
        if size == 0.0 || !size.is_finite() {
            return Some(());
        }
        sum = sum.widened((rows.dim + 2) as f64 * f64::EPSILON * size + TINY);
        for (other, &slope) in self.combined.iter().enumerate().filter(|it| it.0 != axis) {
            sum = sum - self.bounds[other] * slope;
        }
        sum.meet(self.bounds[axis] * self.combined[axis]).nonempty()?;
        if let Some(solved) = (sum / Interval::point(self.combined[axis])).nonempty() {
            self.bounds[axis] = self.bounds[axis].meet(solved).nonempty()?;
        }
        Some(())
    }
}
