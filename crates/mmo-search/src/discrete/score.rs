//! The order of evaluations: by how far they miss the constraints, and then by value (Deb, 2000).

use std::cmp::Ordering;

use mmo_descent::Details;
use serde::{Deserialize, Serialize};

use crate::listing::{Contact, Sensitivity, Site};
use crate::{FAILED, Goal, Options, Violation};

/// An equation's typical size is the median of so many of its first distinct values other than 0.
pub(super) const SAMPLE: usize = 16;

/// What is this share of its typical size is rounding: that of a few hundred operations.
const ROUNDING: f64 = 1e-13;

/// But nothing above this is, as the typical size of a steep equation says little of its roots.
const MOST_ROUNDING: f64 = 1e-6;

/// Lower is better.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Score {
    pub(super) violation: f64,
    pub(super) value: f64,
}

impl Score {
    pub(super) const FAILED: Self = Self { violation: FAILED, value: FAILED };

    pub(super) fn feasible(value: f64) -> Self {
        Self { violation: 0.0, value }
    }

    pub(super) fn is_feasible(self) -> bool {
        self.violation == 0.0
    }

    /// Whether it is better than `other`, or worse by at most `slack`.
    pub(super) fn is_within(self, slack: f64, other: Self) -> bool {
        self <= Self { value: other.value + slack, ..other }
    }
}

impl Eq for Score {}

impl Ord for Score {
    fn cmp(&self, other: &Self) -> Ordering {
        let parts = |score: &Self| (score.violation, score.value);
        parts(self).partial_cmp(&parts(other)).expect("a score is never NaN")
    }
}

impl PartialOrd for Score {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// The first magnitudes of each of some equations, sorted.
#[derive(Clone, Default, Serialize, Deserialize)]
struct Sizes(Vec<Vec<f64>>);

impl Sizes {
    fn observe(&mut self, numbers: &[f64]) {
        self.0.resize(self.0.len().max(numbers.len()), Vec::new());
        for (sample, size) in self.0.iter_mut().zip(numbers.iter().map(|number| number.abs())) {
            if sample.len() < SAMPLE && size.is_normal() && !sample.contains(&size) {
                sample.insert(sample.partition_point(|&other| other < size), size);
            }
        }
    }

    /// Sets to 0 those numbers that are only rounding, and the same as in `first`.
    fn settle(&self, numbers: &mut [f64], first: &[f64]) {
        let is_idle = |(i, size): (usize, f64)| size == 0.0 && first.get(i) == Some(&numbers[i]);
        let idle: Vec<bool> = self.relative(numbers).enumerate().map(is_idle).collect();
        numbers.iter_mut().zip(idle).filter(|(_, is_idle)| *is_idle).for_each(|(x, _)| *x = 0.0);
    }

    /// Each number over its typical size, or 0 if it is only rounding.
    fn relative(&self, numbers: &[f64]) -> impl Iterator<Item = f64> {
        numbers.iter().zip(&self.0).map(|(number, sample)| {
            // One value alone may be rounding itself.
            let size = if sample.len() > 1 { sample[sample.len() / 2] } else { 1.0 };
            let is_zero = number.abs() <= (ROUNDING * size).min(MOST_ROUNDING);
            if is_zero { 0.0 } else { (number.abs() / size).min(f64::MAX) }
        })
    }
}

/// Measures residuals and constraints against their own sizes, so that their units don't matter.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Gauge {
    pub(super) goal: Goal,
    /// The user's, or 0.
    pub(super) tolerance: f64,
    residuals: Sizes,
    inequalities: Sizes,
    equalities: Sizes,
}

impl Gauge {
    pub(super) fn new(options: &Options) -> Self {
        Self {
            goal: options.goal,
            tolerance: options.tolerance.unwrap_or(0.0),
            residuals: Sizes::default(),
            inequalities: Sizes::default(),
            equalities: Sizes::default(),
        }
    }

    /// It must see each evaluation before it judges that one.
    pub(super) fn observe(&mut self, details: &Details) {
        self.residuals.observe(&details.residuals);
        self.inequalities.observe(&details.inequalities);
        self.equalities.observe(&details.equalities);
    }

    /// An equation in the discrete variables alone is constant on a slice, whose search can't tell
    /// its rounding from a miss. So that is taken away, going by the slice's `first` evaluation.
    pub(super) fn settle(&self, details: &mut Details, first: &Details) {
        self.equalities.settle(&mut details.equalities, &first.equalities);
        if self.goal == Goal::Roots {
            self.residuals.settle(&mut details.residuals, &first.residuals);
        }
    }

    pub(super) fn residuals(&self) -> usize {
        self.residuals.0.len()
    }

    pub(super) fn has_equations(&self) -> bool {
        self.goal == Goal::Roots || !self.equalities.0.is_empty()
    }

    pub(super) fn has_constraints(&self) -> bool {
        !(self.inequalities.0.is_empty() && self.equalities.0.is_empty())
    }

    /// A root's value counts as 0, and no other does.
    pub(super) fn score(&self, value: f64, details: &Details) -> Score {
        match self.misses(details).sum() {
            violation if violation > 0.0 => Score { violation, value },
            _ if value == FAILED => Score::FAILED,
            _ if self.goal != Goal::Roots => Score::feasible(value),
            _ if self.is_root(value, details) => Score::feasible(0.0),
            _ => Score::feasible(value.abs().max(f64::MIN_POSITIVE)),
        }
    }

    /// What the judge gets of a feasible point with this score, value and active inequalities.
    pub(super) fn site(&self, score: Score, raw: f64, active: Vec<usize>, found_at: u64) -> Site {
        let value = if self.goal == Goal::Roots { score.value.sqrt() } else { score.value };
        let sensitivity = (self.goal == Goal::Fits).then(Box::<Sensitivity>::default);
        Site { raw, contact: Contact::if_any(active), sensitivity, ..Site::exact(value, found_at) }
    }

    fn is_root(&self, value: f64, details: &Details) -> bool {
        let is_tolerated = value.abs() <= self.tolerance;
        match details.residuals.is_empty() {
            true => is_tolerated,
            false if is_tolerated && self.tolerance > 0.0 => true,
            false => self.residuals.relative(&details.residuals).all(|size| size == 0.0),
        }
    }

    /// The constraint that the point `x` is furthest from meeting, if it misses any.
    pub(super) fn violation(&self, x: &[f64], details: &Details) -> Option<Violation> {
        let missed = self.misses(details).enumerate().filter(|&(_, miss)| miss > 0.0);
        let (place, _) = missed.reduce(|a, b| if b.1 > a.1 { b } else { a })?;
        Some(Violation::new(x, details, place))
    }

    /// The inequalities that a point lies on.
    pub(super) fn active(&self, details: &Details) -> Vec<usize> {
        let sizes = self.inequalities.relative(&details.inequalities).enumerate();
        sizes.filter_map(|(index, size)| (size == 0.0).then_some(index)).collect()
    }

    /// Inequalities must hold exactly, and equalities to within rounding.
    fn misses(&self, details: &Details) -> impl Iterator<Item = f64> {
        let sizes = self.inequalities.relative(&details.inequalities);
        let excess = |(size, &g): (f64, &f64)| if g <= 0.0 { 0.0 } else { size.max(ROUNDING) };
        let excesses = sizes.zip(&details.inequalities).map(excess);
        excesses.chain(self.equalities.relative(&details.equalities))
    }
}
