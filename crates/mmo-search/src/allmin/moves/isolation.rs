//! Finds out whether a global minimum is isolated, or part of a curve or region of them.
//!
//! It steps away and descends. From beside an isolated minimum, that leads back. In a continuum it
//! ends at the same level somewhere else, with next to no hill between.

use mmo_descent::{Bfgs, Solver};
use niching::{distance, starts};
use serde::{Deserialize, Serialize};

use crate::allmin::archive::Archive;
use crate::{FAILED, Rng};

/// The step away, as a share of the box.
const STEP: f64 = 0.01;

/// A descent has led back once it is within this share of the step. A hill counts if it has this
/// share of the step's height: a chord of a curved valley stays far below that.
const SHARE: f64 = 0.05;

/// A continuum is met again within about the step. An end beyond this is another minimum.
const REACH: f64 = 3.0 * STEP;

/// One slide could just have found the true bottom of a flat basin, so the next starts from there.
const SLIDES: u32 = 2;

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    Step,
    Descend(Bfgs),
    /// The point between the anchor and this end.
    Between(Vec<f64>),
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Slide {
    anchor: Vec<f64>,
    stage: Stage,
    /// The height of the step above the best value.
    height: f64,
    passed: u32,
}

impl Slide {
    pub(crate) fn new(anchor: Vec<f64>, rng: &mut Rng, next: &mut Vec<f64>) -> Self {
        next.extend(starts::around(rng, &anchor, STEP));
        Self { anchor, stage: Stage::Step, height: 0.0, passed: 0 }
    }

    /// Asks for more points, or is over. If it has shown a continuum, the archive says so.
    pub(crate) fn advance(
        &mut self,
        points: &[f64],
        values: &[f64],
        archive: &mut Archive,
        rng: &mut Rng,
        next: &mut Vec<f64>,
    ) {
        let scale = &archive.scale;
        match &mut self.stage {
            Stage::Step if values[0] == FAILED => {}
            Stage::Step => {
                let mut bfgs =
                    Bfgs::new(points, values[0], STEP / 2.0, scale.resolution(values[0]));
                bfgs.ask(rng, next);
                (self.height, self.stage) = (values[0] - scale.best, Stage::Descend(bfgs));
            }
            Stage::Descend(bfgs) => {
                let is_stuck = bfgs.tell(points, values).is_some_and(|progress| progress.is_stuck);
                let (x, value) = bfgs.position();
                let away = distance(x, &self.anchor);
                if away.min(archive.clearance(x)) < SHARE * STEP {
                    // It is isolated, as a continuum would have been met at a new point.
                } else if !is_stuck {
                    bfgs.ask(rng, next);
                } else if scale.is_global(value) && away < REACH {
                    next.extend(
                        x.iter().zip(&self.anchor).map(|(x, anchor)| x + 0.382 * (anchor - x)),
                    );
                    self.stage = Stage::Between(x.to_vec());
                }
            }
            Stage::Between(_) if !scale.is_global(values[0] - SHARE * self.height) => {}
            Stage::Between(_) if self.passed + 1 == SLIDES => archive.is_continuum = true,
            Stage::Between(end) => {
                *self =
                    Self { passed: self.passed + 1, ..Self::new(std::mem::take(end), rng, next) }
            }
        }
    }
}
