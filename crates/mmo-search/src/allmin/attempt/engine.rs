//! The list of solvers, and the choice among them.

use cmaes_core::Backend;
use mmo_descent::{Bfgs, Evolution, Progress, Smoothing, Solver, Told};
use serde::{Deserialize, Serialize};

use crate::allmin::archive::Archive;
use crate::{FAILED, Rng};

/// The limits of a forward difference's step: about √ε, and well within any basin.
const DIFFERENCE_STEP: (f64, f64) = (1e-8, 1e-4);

/// Where curvatures at the best minimum differ by this factor, the variables are badly scaled.
const ILL_SCALED: f64 = 1e4;

/// How to descend. Every `spread` is the length of a whole step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Recipe {
    /// CMA-ES, with a larger population if the ground is known to be rugged.
    Evolution { spread: f64, is_rugged: bool },
    /// A solver that works from slopes. CMA-ES takes over if it gets stuck.
    Gradient { spread: f64 },
    /// A walk down the blurred function, for about this many evaluations. CMA-ES then takes over.
    Smoothing { spread: f64, evaluations: f64 },
}

macro_rules! solvers {
    ($($name:ident($solver:ty)),*) => {
        #[derive(Clone, Serialize, Deserialize)]
        #[serde(bound(serialize = "", deserialize = "B: Default"))]
        pub(super) enum Engine<B> {
            $($name(Box<$solver>)),*
        }

        impl<B: Backend> Solver for Engine<B> {
            fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
                match self { $(Self::$name(solver) => solver.ask(rng, points)),* }
            }

            fn tell(&mut self, told: Told) -> Option<Progress> {
                match self { $(Self::$name(solver) => solver.tell(told)),* }
            }

            fn centre(&self) -> &[f64] {
                match self { $(Self::$name(solver) => solver.centre()),* }
            }
        }
    };
}

solvers!(Bfgs(Bfgs), Evolution(Evolution<B>), Smoothing(Smoothing));

impl<B: Backend> Engine<B> {
    /// `value` is the value at `x`.
    pub(super) fn new(
        recipe: Recipe,
        x: &[f64],
        value: f64,
        archive: &Archive,
        rng: &mut Rng,
    ) -> Self {
        match recipe {
            Recipe::Evolution { spread, is_rugged } => {
                Self::Evolution(Box::new(Evolution::new(x, spread, is_rugged, rng)))
            }
            Recipe::Gradient { spread } => {
                let mut bfgs = Bfgs::new(x, value, spread, difference_step(value, archive));
                let curved =
                    archive.curvatures.iter().copied().filter(|&curvature| curvature > 0.0);
                if curved.clone().fold(0.0, f64::max) > ILL_SCALED * curved.fold(FAILED, f64::min) {
                    bfgs = bfgs.with_curvatures(&archive.curvatures);
                }
                Self::Bfgs(Box::new(bfgs))
            }
            Recipe::Smoothing { spread, evaluations } => {
                Self::Smoothing(Box::new(Smoothing::new(x, spread, evaluations)))
            }
        }
    }

    /// A solver for the last digits, which knows these curvatures along the axes.
    pub(super) fn refining(
        x: &[f64],
        value: f64,
        spread: f64,
        curvatures: &[f64],
        archive: &Archive,
    ) -> Self {
        let bfgs = Bfgs::new(x, value, spread, difference_step(value, archive));
        Self::Bfgs(Box::new(bfgs.with_curvatures(curvatures).central()))
    }
}

/// The step of a forward difference at `value`, which balances rounding against curvature.
fn difference_step(value: f64, archive: &Archive) -> f64 {
    let height = archive.typical.max(value) - archive.level.best.min(value).min(archive.typical);
    let share = (f64::EPSILON * value.abs() / height).sqrt();
    if share > DIFFERENCE_STEP.0 { share.min(DIFFERENCE_STEP.1) } else { DIFFERENCE_STEP.0 }
}
