//! Exploring: where to start a descent in search of a new basin, and how.

use std::ops::Range;

use niching::starts;
use serde::{Deserialize, Serialize};

use crate::allmin::archive::Archive;
use crate::allmin::descent::Recipe;
use crate::allmin::log_uniform;
use crate::{FAILED, Rng};

/// The starts that a choosy plan draws. Together they cost less than a descent.
const DRAWS: Range<f64> = 6.0..100.0;

/// First steps, as shares of the distance to the nearest known minimum. They are short, to stay in
/// a small basin, except where they must blur its ripples.
const BFGS_SPREAD: Range<f64> = 0.01..0.1;
const EVOLUTION_SPREAD: Range<f64> = 0.05..0.2;
const SMOOTHING_SPREAD: Range<f64> = 0.15..0.4;

/// Evaluations of smoothing for each variable: enough to find a funnel, which deepening can finish.
const SMOOTHING_COST: Range<f64> = 40.0..200.0;

/// How a start is placed. See [`niching::starts`].
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Placement {
    Uniform,
    Hole,
    /// Only for verifying: as a way to explore, it gained nothing.
    Beside,
    Recombined,
}

impl Placement {
    /// A start, which is uniform if too few minima are known.
    pub(crate) fn draw(self, archive: &Archive, rng: &mut Rng) -> Vec<f64> {
        let start = match self {
            Self::Uniform => None,
            Self::Hole => starts::hole(rng, &archive.global),
            Self::Beside => starts::beside(rng, &archive.global),
            Self::Recombined => starts::recombined(rng, &archive.global),
        };
        start.unwrap_or_else(|| starts::uniform(rng, archive.dim))
    }
}

/// How many starts to draw, of which the most promising is kept.
pub(crate) fn draws(is_choosy: bool, rng: &mut Rng) -> usize {
    if is_choosy { log_uniform(rng, DRAWS) as usize } else { 1 }
}

/// The candidate that is lowest for its distance from the known global minima, and its value.
pub(crate) fn most_promising<'a>(
    points: &'a [f64],
    values: &[f64],
    archive: &Archive,
) -> Option<(&'a [f64], f64)> {
    let promise = |x: &[f64], value: f64| match archive.scale.best {
        best if best == FAILED || values.len() == 1 => -value,
        best => archive.clearance(x) / (value - best).max(f64::MIN_POSITIVE),
    };
    let candidates =
        points.chunks_exact(archive.dim).zip(values).filter(|(_, value)| **value < FAILED);
    let rated = candidates.map(|(x, &value)| (promise(x, value), (x, value)));
    rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate)
}

/// The kinds of descent that explore.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Scout {
    Bfgs,
    Evolution,
    Smoothing,
}

impl Scout {
    pub(crate) fn recipe(self, start: &[f64], archive: &Archive, rng: &mut Rng) -> Recipe {
        let clearance = archive.clearance(start).max(f64::EPSILON);
        let mut spread = |shares| clearance * log_uniform(rng, shares);
        match self {
            Self::Bfgs => Recipe::Bfgs { spread: spread(BFGS_SPREAD) },
            Self::Evolution => {
                Recipe::Evolution { spread: spread(EVOLUTION_SPREAD), is_rugged: false }
            }
            Self::Smoothing => Recipe::Smoothing {
                spread: spread(SMOOTHING_SPREAD),
                evaluations: archive.dim as f64 * log_uniform(rng, SMOOTHING_COST),
            },
        }
    }
}
