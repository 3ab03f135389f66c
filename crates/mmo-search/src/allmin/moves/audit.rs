//! Checks the user's derivatives against finite differences, at one point and along one line.

use mmo_descent::{Told, is_single, last_digits, norm};
use niching::starts;
use serde::{Deserialize, Serialize};

use super::{Move, Step};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::context::{Context, Setup};

/// The step each way. It leaves even single precision a few digits of the slope.
const STEP: f64 = 1e-4;

/// A derivative is wrong if it is off by this share, and by so many times the difference between
/// the two sides, which shows both curvature and noise.
const SHARE: f64 = 1e-3;
const SIDES: f64 = 2.0;

/// Points that fail are drawn again this often.
const TRIES: u32 = 10;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Audit {
    tries_left: u32,
    is_running: bool,
}

impl Move for Audit {
    type Run = ();

    const IS_URGENT: bool = true;

    fn new(setup: &Setup) -> Self {
        Self { tries_left: if setup.has_exact_slopes { 0 } else { TRIES }, is_running: false }
    }

    fn is_due(&self, archive: &Archive) -> bool {
        archive.merit.nature.has_derivatives && self.tries_left > 0 && !self.is_running
    }

    fn begin(&mut self, cx: &mut Context) -> Option<((), Step)> {
        (self.tries_left, self.is_running) = (self.tries_left - 1, true);
        let x: Vec<f64> = starts::uniform(cx.rng, cx.archive.dim)
            .iter()
            .map(|x| x.clamp(STEP, 1.0 - STEP))
            .collect();
        let ahead = starts::at_distance(cx.rng, &x, STEP);
        let behind = x.iter().zip(&ahead).map(|(x, ahead)| 2.0 * x - ahead).collect();
        cx.next.extend([x, ahead, behind].concat());
        Some(((), Step::Asked))
    }

    fn tell(&mut self, (): &mut (), told: Told, cx: &mut Context) -> Step {
        self.is_running = false;
        let numbers = |i: usize| match &told.details(i).residuals[..] {
            [] => &cx.raw[i..=i],
            residuals => residuals,
        };
        let (derivatives, dim) = (&told.details(0).derivatives, cx.archive.dim);
        if derivatives.is_empty()
            || (0..3)
                .any(|i| numbers(i).len() * dim != derivatives.len() || norm(numbers(i)) >= FAILED)
        {
            return Step::Done;
        }
        let is_wrong = derivatives.chunks_exact(dim).enumerate().any(|(row, slopes)| {
            let [at, ahead, behind] = [0, 1, 2].map(|i| numbers(i)[row]);
            let parts: Vec<f64> =
                (0..dim).map(|i| slopes[i] * (told.point(1)[i] - told.point(0)[i])).collect();
            let (change, bend) = ((ahead - behind) / 2.0, ahead - 2.0 * at + behind);
            let rounding = if is_single(at) {
                4.0 * f64::from(f32::EPSILON) * at.abs()
            } else {
                last_digits(at)
            };
            (change - parts.iter().sum::<f64>()).abs()
                > SHARE * norm(&parts) + SIDES * bend.abs() + rounding
        });
        let nature = &mut cx.archive.merit.nature;
        (nature.are_derivatives_wrong, nature.has_derivatives, self.tries_left) =
            (is_wrong, !is_wrong, 0);
        Step::Done
    }
}
