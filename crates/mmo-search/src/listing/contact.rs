//! How a minimum rests on its constraints, and what that says of the points around it.

use mmo_descent::{Details, Tangent};
use serde::{Deserialize, Serialize};

use crate::FAILED;

/// A straight way up to this long stands for one along the boundary, if it strays from that by at
/// most this share of its distance from the nearer end.
const SHORT_WAY: f64 = 0.03;
const STRAYING: f64 = 0.1;

/// Lists have the inequalities, and then the equalities.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Contact {
    /// The inequalities that it lies on.
    pub(crate) active: Vec<usize>,
    /// Lagrange's multipliers and the lengths of the gradients, if the ground is smooth.
    multipliers: Vec<f64>,
    slopes: Vec<f64>,
}

impl From<&Tangent> for Contact {
    fn from(Tangent { active, multipliers, slopes, .. }: &Tangent) -> Self {
        Self { active: active.clone(), multipliers: multipliers.clone(), slopes: slopes.clone() }
    }
}

impl Contact {
    pub(crate) fn rough(active: Vec<usize>) -> Self {
        Self { active, ..Self::default() }
    }

    /// That of a point that lies on these inequalities, if there are any.
    pub(crate) fn if_any(active: Vec<usize>) -> Option<Box<Self>> {
        (!active.is_empty()).then(|| Box::new(Self::rough(active)))
    }

    /// How fast the value rises away from each constraint.
    pub(crate) fn pressures(&self) -> impl Iterator<Item = f64> {
        self.multipliers
            .iter()
            .zip(&self.slopes)
            .map(|(multiplier, slope)| multiplier.abs() * slope)
    }

    /// What each constraint adds to the Lagrangian at a point.
    pub(crate) fn terms(&self, details: &Details) -> impl Iterator<Item = f64> {
        self.multipliers.iter().zip(details.constraints()).map(|(multiplier, c)| multiplier * c)
    }

    /// To first order, the value at the nearest point that rests on the same constraints.
    pub(crate) fn lagrangian(&self, raw: f64, details: &Details) -> f64 {
        raw + self.terms(details).sum::<f64>()
    }

    /// What a point counts as on a straight way from here, at these distances from its ends.
    ///
    /// A boundary that curves leaves the way on one side or the other, which is no hill. So near the
    /// boundary it is the value there that counts. Any other point keeps its `merit`.
    pub(crate) fn on_the_way(
        &self,
        merit: f64,
        raw: f64,
        details: &Details,
        ends: [f64; 2],
    ) -> f64 {
        let (limit, inequalities) = (STRAYING * ends[0].min(ends[1]), details.inequalities.len());
        let is_near = |(index, c): (usize, f64)| match self.slopes[index] {
            slope if index >= inequalities || self.multipliers[index] > 0.0 => {
                c.abs() <= limit * slope
            }
            slope if self.active.contains(&index) => c <= limit * slope,
            _ => c <= 0.0,
        };
        let is_along = ends[0] + ends[1] <= SHORT_WAY
            && details.constraints().count() == self.slopes.len()
            && details.constraints().enumerate().all(is_near);
        match raw {
            _ if !is_along => merit,
            // The function may not be called just outside, so there is no hill to see.
            FAILED if details.inequalities.iter().any(|&g| g > 0.0) => f64::MIN,
            _ => self.lagrangian(raw, details),
        }
    }
}
