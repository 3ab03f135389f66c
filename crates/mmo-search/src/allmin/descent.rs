//! A local search, and the rules that end it as soon as it has nothing more to tell.

use cmaes_core::Backend;
use mmo_descent::{Bfgs, Evolution, Smoothing, Solver};
use niching::distance;
use serde::{Deserialize, Serialize};

use crate::allmin::archive::scale::HAIR;
use crate::allmin::archive::{Archive, Site};
use crate::{FAILED, Rng};

/// Steps this short are lost in the rounding of coordinates.
const LEAST_SPREAD: f64 = 4.0 * f64::EPSILON;

/// CMA-ES that starts on level ground tries steps this much longer, until they are this long.
const WIDENING: f64 = 30.0;
const PLATEAU_SPREAD: f64 = 1e-3;

/// Within this share of the box of a known global minimum, a descent converges further.
const CLOSE: f64 = 0.01;

/// How to descend. Every `spread` is the length of a whole step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Recipe {
    /// CMA-ES, with a larger population if the ground is known to be rugged.
    Evolution { spread: f64, is_rugged: bool },
    /// BFGS on finite differences. CMA-ES takes over if it gets stuck.
    Bfgs { spread: f64 },
    /// A walk down the blurred function, for about this many evaluations. CMA-ES then takes over.
    Smoothing { spread: f64, evaluations: f64 },
}

/// Which early ends a descent is subject to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Limits {
    /// It is a repeat within this share of a known global minimum's niche. 0 means never.
    pub(crate) repeat_within: f64,
    /// It is hopeless when its values' range is under this share of their height. 0 means never.
    pub(crate) hopeless_below: f64,
}

impl Limits {
    pub(crate) const NONE: Self = Self { repeat_within: 0.0, hopeless_below: 0.0 };
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum End {
    /// It has reached the precision, or can get no further.
    Converged,
    /// It is converging, but well above the best value.
    Hopeless,
    /// It is closing in on a known global minimum.
    Repeat,
    /// It never saw two different values.
    Plateau,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
enum Engine<B> {
    Evolution(Box<Evolution<B>>),
    Bfgs(Bfgs),
    Smoothing(Smoothing),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(crate) struct Descent<B> {
    engine: Engine<B>,
    limits: Limits,
    pub(crate) start: Vec<f64>,
    /// The best point so far, and its value.
    pub(crate) x: Vec<f64>,
    pub(crate) value: f64,
    worst: f64,
    spread: f64,
    pub(crate) range: f64,
    pub(crate) evaluations: u64,
}

impl<B: Backend> Descent<B> {
    /// `value` is the value at `start`.
    pub(crate) fn new(
        start: &[f64],
        value: f64,
        recipe: Recipe,
        limits: Limits,
        archive: &Archive,
        rng: &mut Rng,
    ) -> Self {
        let engine = match recipe {
            Recipe::Evolution { spread, is_rugged } => {
                Engine::evolution(start, spread, is_rugged, rng)
            }
            Recipe::Bfgs { spread } => {
                Engine::Bfgs(Bfgs::new(start, value, spread, archive.scale.resolution(value)))
            }
            Recipe::Smoothing { spread, evaluations } => {
                Engine::Smoothing(Smoothing::new(start, spread, evaluations))
            }
        };
        // The other engines may well end above their start, and must be judged by where they end.
        let (worst, value) =
            (value, if matches!(engine, Engine::Bfgs(_)) { value } else { FAILED });
        let (start, x) = (start.to_vec(), start.to_vec());
        Self {
            engine,
            limits,
            start,
            x,
            value,
            worst,
            spread: FAILED,
            range: FAILED,
            evaluations: 0,
        }
    }

    pub(crate) fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        match &mut self.engine {
            Engine::Evolution(evolution) => evolution.ask(rng, points),
            Engine::Bfgs(bfgs) => bfgs.ask(rng, points),
            Engine::Smoothing(smoothing) => smoothing.ask(rng, points),
        }
    }

    pub(crate) fn tell(
        &mut self,
        points: &[f64],
        values: &[f64],
        archive: &Archive,
        rng: &mut Rng,
    ) -> Option<End> {
        self.evaluations += values.len() as u64;
        for (x, &value) in points.chunks_exact(self.x.len()).zip(values) {
            self.worst = self.worst.max(value);
            if value < self.value {
                self.x.copy_from_slice(x);
                self.value = value;
            }
        }
        if let Engine::Evolution(evolution) = &self.engine
            && let Some(spread) = evolution.first_spread()
            && values.iter().all(|&value| value == values[0])
        {
            // Rounding can make a slope look level from close up.
            if spread >= PLATEAU_SPREAD {
                return Some(if self.value == self.worst { End::Plateau } else { End::Converged });
            }
            self.engine = Engine::evolution(self.centre(), WIDENING * spread, false, rng);
            return None;
        }
        if matches!(self.engine, Engine::Smoothing(_)) && self.value == self.worst {
            return Some(End::Plateau);
        }
        let progress = match &mut self.engine {
            Engine::Evolution(evolution) => evolution.tell(points, values)?,
            Engine::Bfgs(bfgs) => bfgs.tell(points, values)?,
            Engine::Smoothing(smoothing) => smoothing.tell(points, values)?,
        };
        (self.spread, self.range) = (progress.spread, progress.range);

        // Two rough ends in one bent valley can have a hill between them, and pass for two minima.
        let is_close = archive.scale.is_global(self.value)
            && archive.clearance(&self.x) < CLOSE * archive.size();
        let precision = if is_close {
            archive.scale.fine_precision(self.value)
        } else {
            archive.scale.precision(self.value)
        };
        let height = self.value - archive.scale.best;
        if self.is_repeat(archive) {
            Some(End::Repeat)
        } else if self.range <= precision || self.spread <= LEAST_SPREAD {
            Some(End::Converged)
        } else if self.range < self.limits.hopeless_below * height
            && !archive.scale.is_global(self.value)
        {
            Some(End::Hopeless)
        } else if !progress.is_stuck {
            None
        } else if matches!(self.engine, Engine::Evolution(_))
            || (height.abs() <= precision && self.value < self.worst)
        {
            Some(End::Converged)
        } else {
            self.engine = Engine::evolution(self.centre(), self.spread, false, rng);
            None
        }
    }

    /// The site that the descent leaves, having ended like this at the time `now`.
    pub(crate) fn site(&self, end: End, archive: &Archive, now: u64) -> Site {
        let precision =
            if end == End::Hopeless { self.range } else { archive.scale.precision(self.value) };
        let site = Site::new(self.value, precision, self.spread.min(archive.size()), now);
        Site { is_plateau: end == End::Plateau, ..site }
    }

    /// Whether its steps have shrunk to next to nothing, so that its range is the function's doing.
    pub(crate) fn is_out_of_digits(&self) -> bool {
        matches!(self.engine, Engine::Evolution(_)) && self.spread < HAIR
    }

    fn centre(&self) -> &[f64] {
        match &self.engine {
            Engine::Evolution(evolution) => evolution.centre(),
            Engine::Bfgs(_) => &self.x,
            Engine::Smoothing(smoothing) => smoothing.centre(),
        }
    }

    fn is_repeat(&self, archive: &Archive) -> bool {
        let Some((index, away)) = archive.global.nearest(self.centre()) else { return false };
        let known = &archive.global[index];
        // The distance from the start limits the niche, so that a close neighbour can be found.
        let niche =
            self.limits.repeat_within * (known.gap / 2.0).min(distance(&self.start, &known.x));
        away < niche && self.spread < niche && self.value >= known.data.value
    }
}

impl<B: Backend> Engine<B> {
    fn evolution(start: &[f64], spread: f64, is_rugged: bool, rng: &mut Rng) -> Self {
        Self::Evolution(Box::new(Evolution::new(start, spread.max(LEAST_SPREAD), is_rugged, rng)))
    }
}
