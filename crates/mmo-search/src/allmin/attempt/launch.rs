//! What a move asks of an attempt.

use std::ops::Range;

use mmo_descent::{Compass, Details, Told};
use serde::{Deserialize, Serialize};

use super::engine::Recipe;
use crate::FAILED;
use crate::allmin::Context;
use crate::allmin::archive::Archive;

/// The early ends that a descent is subject to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Limits {
    /// It is a repeat within this share of a known minimum's niche. 0 means never.
    pub(crate) repeat_within: f64,
    /// It is hopeless when its values' range is under this share of their height. 0 means never.
    pub(crate) hopeless_below: f64,
}

impl Limits {
    pub(crate) const NONE: Self = Self { repeat_within: 0.0, hopeless_below: 0.0 };

    /// The sought site whose niche a descent is in, with steps of the length `spread`.
    pub(super) fn repeat(
        self,
        start: &[f64],
        centre: &[f64],
        spread: f64,
        archive: &Archive,
    ) -> Option<usize> {
        (self.repeat_within > 0.0).then_some(())?;
        let (index, away) = archive.sought.nearest(&archive.canonical(centre))?;
        let known = &archive.sought[index];
        // The distance from the start limits the niche, so that a close neighbour can be found.
        let niche = self.repeat_within * (known.gap / 2.0).min(archive.distance(start, &known.x));
        (away < niche && spread < niche && !known.data.is_rough()).then_some(index)
    }
}

/// What to try.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Launch {
    pub(crate) x: Vec<f64>,
    pub(crate) value: f64,
    /// What else the start gave, if it was just evaluated: its raw value and its details.
    pub(crate) more: Option<Box<(f64, Details)>>,
    pub(crate) recipe: Recipe,
    pub(crate) limits: Limits,
    /// The slack of its screens, if it has any.
    pub(crate) screen: Option<f64>,
    /// An end that isn't sought is entered in the archive only below this value.
    pub(crate) ceiling: f64,
    /// If its end only answers a question of the move's, and is never entered: a value that will do.
    pub(crate) aside: Option<f64>,
    /// It is given up once its [outness](crate::problem::Space::outness) has left this range.
    pub(crate) band: Option<Range<f64>>,
}

impl Launch {
    pub(crate) fn new(x: &[f64], value: f64, recipe: Recipe, limits: Limits) -> Self {
        let (more, screen, aside, band) = Default::default();
        Self { x: x.to_vec(), value, more, recipe, limits, screen, ceiling: FAILED, aside, band }
    }

    /// From a copy of a minimum, to measure it there.
    pub(crate) fn again(x: &[f64]) -> Self {
        Self::new(x, FAILED, Recipe::Refine { spread: Compass::STEP }, Limits::NONE)
    }

    /// From one of the points that were just evaluated.
    pub(crate) fn from_told(
        told: Told,
        index: usize,
        recipe: Recipe,
        limits: Limits,
        cx: &Context,
    ) -> Self {
        let more =
            told.details.get(index).map(|details| Box::new((cx.raw[index], details.clone())));
        Self { more, ..Self::new(told.point(index), told.values[index], recipe, limits) }
    }
}
