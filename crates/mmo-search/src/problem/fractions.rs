//! Fractions, which sum to 1.
//!
//! Each has an axis for its amount, and the function gets the amounts over their sum. That is one
//! axis too many, along which nothing changes. But every map with one fewer pinches a face of the
//! simplex to a point, and a descent can end there though the function goes on down.

use std::ops::Range;

use super::stretch::{bend, bend_slope, unbend};
use super::variable::Variable;
use crate::Error;

/// Given fractions may sum to 1 within this.
const SUM: f64 = 1e-9;

/// The variables of each set that has several.
pub(super) fn sets(variables: &[Variable]) -> Result<Vec<Range<usize>>, Error> {
    let (mut sets, mut index) = (Vec::new(), 0);
    while let Some(variable) = variables.get(index) {
        let count = if let Variable::Fraction(count) = *variable { count } else { 1 };
        let set = variables[index..].get(..count).filter(|set| !set.is_empty());
        if count != 1 && !set.is_some_and(|set| set.iter().all(|other| other == variable)) {
            let reason =
                format!("it is one of {count} fractions, but there aren't as many in a row");
            return Err(Error::Variable { index, reason });
        }
        sets.extend((count > 1).then_some(index..index + count));
        index += count;
    }
    Ok(sets)
}

/// Turns amounts into fractions.
pub(super) fn normalise(amounts: &mut [f64]) {
    if amounts.iter().all(|&amount| amount == 0.0) {
        amounts.fill(1.0);
    }
    let sum: f64 = amounts.iter().sum();
    amounts.iter_mut().for_each(|amount| *amount /= sum);
}

/// The place of a set's amounts at which the greatest is 1.
pub(super) fn places(amounts: &[f64]) -> Vec<f64> {
    let most = amounts.iter().copied().fold(0.0, f64::max);
    let place = |&amount: &f64| if amount == most { 1.0 } else { unbend(amount / most) };
    amounts.iter().map(place).collect()
}

/// What is wrong with the fractions of a user's point, if anything.
pub(super) fn fault(fractions: &[f64], name: &str) -> Option<String> {
    let sum: f64 = fractions.iter().sum();
    ((sum - 1.0).abs() > SUM).then(|| format!("the fractions of {name} sum to {sum:?}, and not 1"))
}

/// For each of a set's axes and each fraction, both from 0, how fast the one moves the other.
pub(super) fn slopes(unit: &[f64]) -> impl Iterator<Item = (usize, usize, f64)> {
    let amount = |i: usize| bend(unit[i]);
    let sum = (0..unit.len()).map(amount).sum::<f64>().max(f64::MIN_POSITIVE.sqrt());
    let pairs = (0..unit.len()).flat_map(|axis| (0..unit.len()).map(move |i| (axis, i)));
    pairs.map(move |(axis, i)| {
        (axis, i, (f64::from(axis == i) - amount(i) / sum) * bend_slope(unit[axis]) / sum)
    })
}
