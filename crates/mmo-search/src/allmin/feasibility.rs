//! The constraints of a search: their sizes, whether a point meets them, and the nearest miss.

use mmo_descent::{Details, Told, median, norm};
use serde::{Deserialize, Serialize};

use crate::method::Sample;
use crate::{FAILED, Violation};

/// An equality is met within this share of its size.
const NEAR_ROUNDING: f64 = 1e-12;

/// Where no slope is known, an inequality is active within this share of its size.
const ACTIVE: f64 = 1e-6;

/// The typical sizes of a list of numbers that each evaluation gives. Each comes from the first
/// points that give it, and then stays, as values are compared.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Sizes(pub(super) Vec<f64>);

impl Sizes {
    pub(super) fn learn(&mut self, told: Told, part: fn(&Details) -> &[f64]) {
        let count = told.details.iter().map(|details| part(details).len()).max().unwrap_or(0);
        for index in self.0.len()..count {
            let sizes =
                told.details.iter().filter_map(|details| Some(part(details).get(index)?.abs()));
            self.0.push(median(sizes.filter(|size| size.is_normal())).unwrap_or(1.0));
        }
    }

    pub(super) fn shares(&self, numbers: &[f64]) -> impl Iterator<Item = f64> {
        numbers.iter().zip(&self.0).map(|(number, size)| number / size)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Feasibility {
    pub(super) inequalities: Sizes,
    pub(super) equalities: Sizes,
    /// By what share of their sizes they differ from one call to the next.
    pub(crate) noise: f64,
    /// The last evaluation that had every constraint.
    latest: Details,
    /// The lowest feasible point, and the least violation of any other.
    pub(crate) best: Option<Sample>,
    pub(crate) nearest_miss: Option<(f64, Violation)>,
}

impl Feasibility {
    pub(super) fn learn(&mut self, told: Told) {
        self.inequalities.learn(told, |details| &details.inequalities);
        self.equalities.learn(told, |details| &details.equalities);
    }

    pub(super) fn is_whole(&self, details: &Details) -> bool {
        details.inequalities.len() == self.inequalities.0.len()
            && details.equalities.len() == self.equalities.0.len()
    }

    /// Where a constraint bars the function, those that the function itself gives are unknown. The
    /// latest ones stand in, so that solvers always see as many.
    pub(super) fn complete(&mut self, details: &mut Details) {
        let Details { inequalities, equalities, stand_ins, .. } = details;
        let mut first = 0;
        let is_barred = inequalities.iter().any(|&g| g > 0.0);
        for (own, latest) in [
            (inequalities, &mut self.latest.inequalities),
            (equalities, &mut self.latest.equalities),
        ] {
            if own.len() >= latest.len() {
                latest.clone_from(own);
            } else if is_barred {
                stand_ins.extend(first + own.len()..first + latest.len());
                own.extend(latest[own.len()..].iter().map(|g| -g.abs()));
            }
            first += own.len();
        }
    }

    /// By what share of its size each constraint is missed.
    fn misses(&self, details: &Details) -> impl Iterator<Item = f64> {
        let excess = |share: f64| if share <= 0.0 { 0.0 } else { share };
        let inequalities = self.inequalities.shares(&details.inequalities).map(excess);
        inequalities.chain(self.equalities.shares(&details.equalities).map(f64::abs))
    }

    /// That of the constraint with this place among the inequalities and then the equalities.
    pub(crate) fn size(&self, place: usize) -> f64 {
        self.inequalities.0.iter().chain(&self.equalities.0).nth(place).copied().unwrap_or(1.0)
    }

    /// Takes evaluations of one point, and gives the factor by which they have raised its noise.
    pub(crate) fn measure_noise(&mut self, told: Told) -> f64 {
        let of = |place: usize| {
            let values: Vec<f64> =
                told.details.iter().filter_map(|it| it.constraints().nth(place)).collect();
            median(values.windows(2).map(|pair| (pair[0] - pair[1]).abs() / self.size(place)))
        };
        let noise = (0..told.details(0).constraints().count()).filter_map(of).fold(0.0, f64::max);
        let growth = if self.noise > 0.0 { (noise / self.noise).max(1.0) } else { 1.0 };
        self.noise *= growth;
        growth
    }

    pub(crate) fn violation(&self, details: &Details) -> f64 {
        norm(&self.misses(details).collect::<Vec<_>>())
    }

    pub(crate) fn is_met(&self, details: &Details) -> bool {
        details.inequalities.iter().all(|&g| g <= 0.0)
            && self.equalities.shares(&details.equalities).all(|share| share.abs() <= NEAR_ROUNDING)
    }

    /// How much a point that counts as feasible can gain on the equalities, given all multipliers.
    pub(crate) fn leeway(&self, multipliers: &[f64]) -> f64 {
        let of_equalities = multipliers.iter().rev().zip(self.equalities.0.iter().rev());
        of_equalities.map(|(multiplier, size)| NEAR_ROUNDING * multiplier.abs() * size).sum()
    }

    pub(crate) fn active(&self, details: &Details) -> Vec<usize> {
        let shares = self.inequalities.shares(&details.inequalities).enumerate();
        shares.filter(|&(_, share)| share >= -ACTIVE).map(|(index, _)| index).collect()
    }

    /// Keeps a point if it is a record, and gives its value, or `FAILED` if it isn't feasible.
    pub(super) fn note(&mut self, x: &[f64], value: f64, details: &Details, at: u64) -> f64 {
        if self.is_met(details) {
            if value < self.best.as_ref().map_or(FAILED, |best| best.value) {
                self.best = Some(Sample { x: x.to_vec(), value, at });
            }
            return value;
        }
        let violation = self.violation(details);
        if violation < self.nearest_miss.as_ref().map_or(FAILED, |(least, _)| *least) {
            let worst = self.misses(details).enumerate().max_by(|a, b| a.1.total_cmp(&b.1));
            self.nearest_miss =
                worst.map(|(place, _)| (violation, Violation::new(x, details, place)));
        }
        FAILED
    }
}
