//! What a minimum shares with its copies, and how closely that is known.

use serde::{Deserialize, Serialize};

use crate::problem::Sameness;

/// Numbers that agree in theory may differ by this share of the largest.
const ROUNDING: f64 = 1e-12;

/// Two points that are near each other are copies only if their prints are this much nearer still.
/// Otherwise the ground between them decides.
const NEARER: f64 = 0.1;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Print {
    numbers: Vec<f64>,
    /// How far each may be off, if the place is off by `precision` of the unit box.
    slack: Vec<f64>,
    pub(super) precision: f64,
}

impl Print {
    /// One with no slack but rounding's.
    pub(crate) fn exact(sameness: &Sameness, x: &[f64]) -> Option<Self> {
        let numbers = sameness.invariants(x)?;
        let largest = numbers.iter().fold(f64::MIN_POSITIVE, |most, it| most.max(it.abs()));
        Some(Self {
            slack: vec![ROUNDING * largest; numbers.len()],
            numbers,
            precision: f64::EPSILON,
        })
    }

    /// That of `x`. Each of the points `around` it is off by the `precision` along other axes.
    pub(crate) fn new(
        sameness: &Sameness,
        x: &[f64],
        around: impl Iterator<Item = Vec<f64>>,
        precision: f64,
    ) -> Option<Self> {
        let Self { numbers, mut slack, .. } = Self::exact(sameness, x)?;
        for others in around.filter_map(|x| sameness.invariants(&x)) {
            let changes = others.iter().zip(&numbers).map(|(other, own)| other - own);
            slack.iter_mut().zip(changes).for_each(|(slack, change)| *slack = slack.hypot(change));
        }
        // Of equal numbers that were sorted, a step moves only the outermost.
        let mut order: Vec<usize> = (0..numbers.len()).collect();
        order.sort_by(|&a, &b| numbers[a].total_cmp(&numbers[b]));
        let pairs = order.iter().zip(&order[1..]);
        for (&a, &b) in pairs.clone().chain(pairs.rev().map(|(a, b)| (b, a))) {
            if (numbers[a] - numbers[b]).abs() <= slack[a] {
                slack[b] = slack[b].max(slack[a]);
            }
        }
        Some(Self { numbers, slack, precision })
    }

    /// How far each of some other numbers is from its own, as a step in the unit box.
    pub(crate) fn offsets<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = f64> {
        let slacks = self.slack.iter().zip(&other.slack).map(|(a, b)| a.max(*b));
        let gaps = other.numbers.iter().zip(&self.numbers).map(|(other, own)| other - own);
        gaps.zip(slacks).map(|(gap, slack)| gap / slack * self.precision.max(other.precision))
    }

    /// Whether the two seem to be within this distance of each other in the unit box.
    pub(crate) fn is_within(&self, other: &Self, distance: f64) -> bool {
        self.numbers.len() == other.numbers.len()
            && self.offsets(other).all(|it| it.abs() <= distance)
    }

    /// Whether they are of copies, given how far `apart` the two points really are.
    pub(crate) fn matches(&self, other: &Self, apart: f64) -> bool {
        self.is_within(other, self.precision.max(other.precision).min(NEARER * apart))
    }

    /// Tightens it, so as not to match a neighbour that has been told apart from it.
    pub(crate) fn keep_from(&mut self, gap: f64) {
        let share = (NEARER * gap / self.precision).clamp(f64::EPSILON, 1.0);
        self.slack.iter_mut().for_each(|slack| *slack *= share);
    }
}
