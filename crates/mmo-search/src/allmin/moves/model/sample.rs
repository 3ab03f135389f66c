//! The evaluations that the model is fitted to.

use mmo_descent::{Details, Told};
use niching::squared_distance;
use serde::{Deserialize, Serialize};

use crate::FAILED;

/// Of points nearer than this, only the lowest is kept. The others would add nothing but rounding.
const SPACING: f64 = 2e-4;

/// Residuals, and constraints, are modelled one by one if there are no more than this.
pub(super) const MAX_OUTPUTS: usize = 12;

/// Of more points than there is room for, the lowest are kept only this far apart, so that the
/// trail of one descent can't crowd out the rest. So many for each place are looked at.
const WIDE_SPACING: f64 = 0.02;
const LOOKS: usize = 20;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Point {
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    /// Without derivatives, and without the parts that are too many to model.
    pub(super) details: Details,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Sample {
    pub(super) points: Vec<Point>,
    /// Where the function failed.
    failures: Vec<Vec<f64>>,
}

impl Sample {
    pub(super) fn len(&self) -> usize {
        self.points.len() + self.failures.len()
    }

    /// Takes in evaluations, but no more than `room`: then half are low ones, and half any.
    pub(super) fn extend(&mut self, told: Told, room: usize) {
        let (count, before) = (told.values.len(), self.len());
        if count <= room {
            return (0..count).for_each(|i| self.insert(told, i, SPACING));
        }
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| told.values[a].total_cmp(&told.values[b]));
        for &i in order.iter().take(LOOKS * room) {
            if 2 * (self.len() - before) < room {
                self.insert(told, i, WIDE_SPACING);
            }
        }
        let rest = room - (self.len() - before);
        for i in (0..rest).map(|k| k * count / rest) {
            self.insert(told, i, WIDE_SPACING);
        }
    }

    fn insert(&mut self, told: Told, index: usize, spacing: f64) {
        let (x, value, all) = (told.point(index).to_vec(), told.values[index], told.details(index));
        let few = |part: &[f64]| if part.len() <= MAX_OUTPUTS { part.to_vec() } else { Vec::new() };
        let details = Details {
            residuals: few(&all.residuals),
            inequalities: few(&all.inequalities),
            equalities: few(&all.equalities),

            ..Details::default()
        };
        let shape = |d: &Details| [d.residuals.len(), d.inequalities.len(), d.equalities.len()];
        let is_whole = self.points.first().is_none_or(|p| shape(&p.details) == shape(&details));
        if value >= FAILED || !is_whole {
            return self.failures.push(x);
        }
        let point = Point { x, value, details };
        let is_near = |other: &&mut Point| squared_distance(&other.x, &point.x) < spacing * spacing;
        match self.points.iter_mut().find(is_near) {
            Some(other) if value < other.value => *other = point,
            Some(_) => {}
            None => self.points.push(point),
        }
    }

    /// The index of the nearest point and its distance, unless a failure is nearer.
    pub(super) fn nearest(&self, x: &[f64]) -> Option<(usize, f64)> {
        let (index, away) = nearest(self.points.iter().map(|point| &point.x), x);
        (away < nearest(&self.failures, x).1).then_some((index, away))
    }
}

/// The index of the place that is nearest to `x` and its distance, which is infinite if there is none.
pub(super) fn nearest<'a>(
    places: impl IntoIterator<Item = &'a Vec<f64>>,
    x: &[f64],
) -> (usize, f64) {
    let squares = places.into_iter().map(|place| squared_distance(place, x)).enumerate();
    let (index, square) = squares.fold((0, FAILED), |a, b| if b.1 < a.1 { b } else { a });
    (index, square.sqrt())
}
