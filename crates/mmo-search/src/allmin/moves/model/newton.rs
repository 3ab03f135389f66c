//! From a minimum of the model to a converged site, by Newton's method on real evaluations.
//!
//! Each round asks for a point with its whole stencil, which is also the compass poll. It vouches
//! only for the textbook case: inside the box, with a definite Hessian, and steps that gain what
//! they promise. Anything else is left to an ordinary descent.

use mmo_descent::stencil::{self, Quadratic};
use mmo_descent::{Compass, Ladder, Told, last_digits, norm};
use niching::distance;
use serde::{Deserialize, Serialize};

use crate::FAILED;
use crate::allmin::Context;
use crate::listing::{Convergence, SHARP, Site};

/// The stencil's step where values have too few digits to show a curvature over a compass step.
const WIDE: f64 = 1e-3;

/// No step is longer than this, so that it stays in its basin, and there are at most so many.
const REACH: f64 = 0.05;
const MAX_ROUNDS: u32 = 8;

/// The Hessian is kept over a step this short, if that is also this share of the last one.
const SHORT: f64 = 1e-3;
const FAST: f64 = 0.1;

/// A short step must gain what it promises within this share.
const SLACK: f64 = 0.3;

/// A last step is taken to leave at least this share of its gain, as the Hessian is only so exact.
const LEFT: f64 = 1e-3;

/// With a wide stencil, the last step is at most this share of it.
const WIDE_SHARE: f64 = 0.2;

/// Rungs of a ladder below this are left out, as the next ones must show no change at all.
const FIRST_RUNG: f64 = 0.03 * Compass::STEP;

pub(super) enum Outcome {
    Asked,
    At(Site),
    /// It can't vouch for a minimum.
    Unsure,
}

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    Stencil,
    /// The last step, from a point whose poll showed this rise.
    Last {
        rise: f64,
    },
    /// The same with few digits: which rungs of a ladder there were asked for.
    Rungs(Vec<bool>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Newton {
    /// The last centre that was no higher than the one before, and what it gave.
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    raw: f64,
    stage: Stage,
    pub(super) is_wide: bool,
    /// The last quadratic, while its Hessian is of use.
    quadratic: Option<Quadratic>,
    /// The length of the last step, and what it promised.
    pub(super) stride: f64,
    promise: f64,
    rounds: u32,
}

impl Newton {
    /// Asks for its first points, unless `x` is too near a bound.
    pub(super) fn begin(x: &[f64], is_wide: bool, cx: &mut Context) -> Option<Self> {
        let newton = Self {
            x: x.to_vec(),
            value: FAILED,
            raw: FAILED,
            stage: Stage::Stencil,
            is_wide,
            quadratic: None,
            stride: REACH,
            promise: FAILED,
            rounds: 0,
        };
        matches!(newton.ask(x, cx), Outcome::Asked).then_some(newton)
    }

    /// Whether its last stencil may have been in a level valley.
    pub(super) fn is_in_valley(&self) -> bool {
        self.quadratic.as_ref().is_some_and(Quadratic::is_valley)
    }

    fn width(&self) -> f64 {
        if self.is_wide { WIDE } else { Compass::STEP }
    }

    fn ask(&self, x: &[f64], cx: &mut Context) -> Outcome {
        let inside = self.width()..=1.0 - self.width();
        if self.rounds >= MAX_ROUNDS || !x.iter().all(|x| inside.contains(x)) {
            return Outcome::Unsure;
        }
        stencil::ask(x, self.width(), self.quadratic.is_none(), cx.next);
        Outcome::Asked
    }

    pub(super) fn tell(&mut self, told: Told, cx: &mut Context) -> Outcome {
        let gain = self.value - told.values[0];
        if gain >= 0.0 {
            (self.x, self.value, self.raw) = (told.point(0).to_vec(), told.values[0], cx.raw[0]);
        }
        self.rounds += 1;
        match std::mem::replace(&mut self.stage, Stage::Stencil) {
            _ if told.values.contains(&FAILED) => Outcome::Unsure,
            Stage::Stencil => self.take_stencil(told, gain, cx),
            Stage::Last { rise } => self.take_last(rise, gain, cx),
            Stage::Rungs(asked) if gain >= 0.0 => self.take_rungs(told, &asked, cx),
            Stage::Rungs(_) => Outcome::Unsure,
        }
    }

    fn take_stencil(&mut self, told: Told, gain: f64, cx: &mut Context) -> Outcome {
        let is_checked = !self.is_wide && self.stride < SHORT;
        if is_checked && (gain - self.promise).abs() > SLACK * self.promise {
            return self.widen(cx);
        } else if gain < 0.0 {
            return Outcome::Unsure;
        }
        self.quadratic = Quadratic::new(told.values, self.x.len(), self.quadratic.take());
        let Some((way, promise)) = self.quadratic.as_ref().and_then(Quadratic::minimum) else {
            return self.widen(cx);
        };
        let length = self.width() * norm(&way);
        let unit = self.width() * (REACH / length).min(1.0);
        let next: Vec<f64> = self.x.iter().zip(way).map(|(x, way)| x + unit * way).collect();
        let is_fast = length < SHORT && length < FAST * self.stride;
        (self.stride, self.promise) = (length.min(REACH), promise);

        if self.is_wide && length <= WIDE_SHARE * WIDE {
            return self.ask_rungs(&next, cx);
        } else if let Some(rise) = self.poll(told)
            && length < Compass::STEP
            && LEFT * promise <= SHARP * rise
        {
            self.stage = Stage::Last { rise };
            cx.next.extend(next);
            return Outcome::Asked;
        }
        self.quadratic.take_if(|_| !is_fast);
        self.ask(&next, cx)
    }

    /// The rise that the stencil shows as a compass poll, if no step is lower and the digits suffice.
    fn poll(&self, told: Told) -> Option<f64> {
        let dim = self.x.len();
        let (points, values) = (&told.points[dim..][..2 * dim * dim], &told.values[1..=2 * dim]);
        let reading =
            Compass::new(&self.x, self.value, dim).tell(Told { points, values, details: &[] })?;
        let is_clear = !self.is_wide && SHARP * reading.rise > last_digits(self.value);
        (is_clear && reading.drop == 0.0).then_some(reading.rise)
    }

    /// The values aren't those of a quadratic, which may be for want of digits.
    fn widen(&mut self, cx: &mut Context) -> Outcome {
        if self.is_wide {
            return Outcome::Unsure;
        }
        (self.is_wide, self.quadratic, self.stride) = (true, None, REACH);
        self.ask(&self.x, cx)
    }

    /// A step that misses its promise by some share leaves the square of that share.
    fn take_last(&self, rise: f64, gain: f64, cx: &mut Context) -> Outcome {
        let miss = (gain - self.promise).abs();
        let range = (LEFT * self.promise).max(miss);
        if range > SHARP * rise || SHARP * rise <= cx.archive.level.rounding.jitter {
            return Outcome::Unsure;
        }
        self.arrive(Site { range, rise, is_smooth: true, ..self.site(cx) }, cx)
    }

    fn ask_rungs(&mut self, x: &[f64], cx: &mut Context) -> Outcome {
        let mut ladder = Vec::new();
        Ladder::ask(x, FAILED, cx.rng, &mut ladder);
        let rungs = ladder.chunks_exact(x.len());
        let is_asked = |(index, rung)| index == 0 || distance(rung, x) >= FIRST_RUNG;
        let asked: Vec<bool> = rungs.clone().enumerate().map(is_asked).collect();
        rungs.zip(&asked).filter(|(_, asked)| **asked).for_each(|(rung, _)| cx.next.extend(rung));
        self.stage = Stage::Rungs(asked);
        Outcome::Asked
    }

    /// It is at the bottom of a staircase: level at first, and then rising by steps that are small
    /// beside what the stencil saw.
    fn take_rungs(&self, told: Told, asked: &[bool], cx: &mut Context) -> Outcome {
        let mut given = told.values.iter().copied();
        let fill = |&asked: &bool| asked.then(|| given.next()).flatten().unwrap_or(self.value);
        let values: Vec<f64> = asked.iter().map(fill).collect();
        let is_level = (1..asked.len()).all(|i| asked[i - 1] || values[i] == self.value);
        let rounding = Ladder::tell(self.value, &values);
        let bend = self.quadratic.iter().flat_map(Quadratic::bends).fold(FAILED, f64::min);
        let is_lowest = values.iter().all(|&value| value >= self.value);
        if !(is_level && is_lowest && 0.0 < rounding.slack && rounding.slack < bend) {
            return Outcome::Unsure;
        }
        let rise = bend / 2.0 * (Compass::STEP / WIDE).powi(2);
        self.arrive(Site { range: 0.0, rise, rounding, ..self.site(cx) }, cx)
    }

    fn site(&self, cx: &Context) -> Site {
        let convergence = Convergence::Sharp;
        Site { raw: self.raw, convergence, ..Site::rough(self.value, self.stride, cx.now) }
    }

    fn arrive(&self, site: Site, cx: &mut Context) -> Outcome {
        if site.value < cx.archive.level.best {
            let bends = self.quadratic.iter().flat_map(Quadratic::bends);
            cx.archive.curvatures = bends.map(|bend| bend / self.width().powi(2)).collect();
        }
        Outcome::At(site)
    }
}
