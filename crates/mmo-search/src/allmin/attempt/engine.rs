//! The list of solvers, and the choice among them.

use cmaes_core::Backend;
use mmo_descent::{
    Aim, Bfgs, Details, Evolution, Lbfgs, Marquardt, Progress, Smoothing, Solver, Told,
};
use serde::{Deserialize, Serialize};

use crate::allmin::archive::Archive;
use crate::{FAILED, Goal, Rng};

/// The limits of a forward difference's step: about √ε, and well within any basin.
const DIFFERENCE_STEP: (f64, f64) = (1e-8, 1e-4);

/// Where curvatures at the best minimum differ by this factor, the variables are badly scaled.
const ILL_SCALED: f64 = 1e4;

/// A first step on residuals may be this much longer, as their model already shows the basin.
const BOLDNESS: f64 = 3.0;

/// How to descend. Every `spread` is the length of a whole step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Recipe {
    /// CMA-ES, with a larger population if the ground is known to be rugged.
    Evolution { spread: f64, is_rugged: bool },
    /// A solver that works from slopes. CMA-ES takes over if it gets stuck.
    Gradient { spread: f64 },
    /// The same for a start that is near its minimum, and must stay in that basin.
    Refine { spread: f64 },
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

            fn ends_by_itself(&self) -> bool {
                match self { $(Self::$name(solver) => solver.ends_by_itself()),* }
            }
        }
    };
}

solvers!(
    Bfgs(Bfgs),
    Evolution(Evolution<B>),
    Lbfgs(Lbfgs),
    Marquardt(Marquardt),
    Smoothing(Smoothing)
);

impl<B: Backend> Engine<B> {
    /// The function gave this value at `x`, and these details if any are at hand.
    pub(super) fn new(
        recipe: Recipe,
        x: &[f64],
        value: f64,
        details: &Details,
        archive: &Archive,
        rng: &mut Rng,
    ) -> Self {
        let (nature, goal) = (archive.merit.nature, archive.merit.goal);
        match recipe {
            Recipe::Evolution { spread, is_rugged } => {
                Self::Evolution(Box::new(Evolution::new(x, spread, is_rugged, rng)))
            }
            Recipe::Smoothing { spread, evaluations } => {
                Self::Smoothing(Box::new(Smoothing::new(x, spread, evaluations)))
            }
            Recipe::Gradient { spread } | Recipe::Refine { spread } if nature.residuals > 0 => {
                let (aim, spread) = match (recipe, goal) {
                    (Recipe::Refine { .. }, Goal::Roots) => (Aim::NearestRoot, spread),
                    (Recipe::Refine { .. }, _) => (Aim::Fit, spread),
                    (_, Goal::Roots) => (Aim::AnyRoot, BOLDNESS * spread),
                    _ => (Aim::Fit, BOLDNESS * spread),
                };
                Self::Marquardt(Box::new(Marquardt::new(x, details, spread, aim)))
            }
            Recipe::Gradient { spread } | Recipe::Refine { spread } if nature.has_derivatives => {
                Self::Lbfgs(Box::new(Lbfgs::new(x, spread)))
            }
            Recipe::Gradient { spread } | Recipe::Refine { spread } => {
                let bfgs = Bfgs::new(x, value, spread, difference_step(value, archive));
                let curved =
                    archive.curvatures.iter().copied().filter(|&curvature| curvature > 0.0);
                let is_ill_scaled =
                    curved.clone().fold(0.0, f64::max) > ILL_SCALED * curved.fold(FAILED, f64::min);
                Self::Bfgs(Box::new(if is_ill_scaled {
                    bfgs.with_curvatures(&archive.curvatures)
                } else {
                    bfgs
                }))
            }
        }
    }

    /// Has a fresh solver go for the last digits, knowing these curvatures along the axes.
    pub(super) fn sharpen(&mut self, curvatures: &[f64]) {
        if let Self::Bfgs(bfgs) = self {
            **bfgs = bfgs.clone().with_curvatures(curvatures).central();
        }
    }
}

/// The step of a forward difference at `value`, which balances rounding against curvature.
fn difference_step(value: f64, archive: &Archive) -> f64 {
    let height = archive.typical.max(value) - archive.level.best.min(value).min(archive.typical);
    let share = (f64::EPSILON * value.abs() / height).sqrt();
    if share > DIFFERENCE_STEP.0 { share.min(DIFFERENCE_STEP.1) } else { DIFFERENCE_STEP.0 }
}
