//! The list of solvers, and the choice among them.

use cmaes_core::Backend;
use mmo_descent::{
    Aim, Averaging, Bfgs, Details, Differences, Evolution, Frame, Gauge, Incumbent, Lagrangian,
    Lbfgs, Marquardt, Progress, Projection, Smoothing, Solver, Sqp, Told, Vertex,
};
use serde::{Deserialize, Serialize};

use crate::allmin::Context;
use crate::allmin::archive::Archive;
use crate::{FAILED, Goal, Rng};

/// No difference is wider than this, however noisy the constraints.
const WIDEST_DIFFERENCE: f64 = 0.03;

/// Where curvatures at the best minimum differ by this factor, the variables are badly scaled.
const ILL_SCALED: f64 = 1e4;

/// A first step on residuals may be this much longer, as their model already shows the basin.
const BOLDNESS: f64 = 3.0;

/// Slopes that were made sure of can be followed this far.
const GAUGED_SPREAD: f64 = 0.1;

/// How to descend. Every `spread` is the length of a whole step.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) enum Recipe {
    /// CMA-ES, with `crowd` times the default population.
    Evolution { spread: f64, crowd: usize },
    /// A solver that works from slopes. CMA-ES takes over if it gets stuck.
    Gradient { spread: f64 },
    /// The same for a start that is near its minimum, and must stay in that basin.
    Refine { spread: f64 },
    /// A walk down the blurred function for about this many evaluations, and then a zoom on its tip.
    /// CMA-ES takes over if there is none.
    Smoothing { spread: f64, evaluations: f64 },
    /// Under noise, a descent that has twice the cost and the precision for each step of effort.
    Averaging { spread: f64, effort: u32 },
}

impl Recipe {
    /// The crowd for getting from one ripple to the next. Larger ones cost more than they found.
    pub(crate) const RUGGED_CROWD: usize = 2;

    pub(super) fn spread(self) -> f64 {
        let (Self::Evolution { spread, .. }
        | Self::Gradient { spread }
        | Self::Refine { spread }
        | Self::Smoothing { spread, .. }
        | Self::Averaging { spread, .. }) = self;
        spread
    }
}

macro_rules! solvers {
    ($($name:ident($solver:ty)),*) => {
        #[derive(Clone, Serialize, Deserialize)]
        #[serde(bound(serialize = "", deserialize = "B: Default"))]
        enum AnySolver<B> {
            $($name(Box<$solver>)),*
        }

        $(impl<B> From<$solver> for AnySolver<B> {
            fn from(solver: $solver) -> Self {
                Self::$name(Box::new(solver))
            }
        })*

        impl<B: Backend> Solver for AnySolver<B> {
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
    Averaging(Averaging<B>),
    Bfgs(Bfgs),
    Evolution(Evolution<B>),
    Lagrangian(Lagrangian<B>),
    Lbfgs(Lbfgs),
    Marquardt(Marquardt),
    Projection(Projection),
    Smoothing(Smoothing),
    Sqp(Sqp),
    Vertex(Vertex)
);

/// A solver, in a frame around its start.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(super) struct Engine<B> {
    solver: AnySolver<B>,
    frame: Frame,
    /// The solver's centre, if the frame is shifted.
    centre: Vec<f64>,
}

impl<B: Backend> Engine<B> {
    /// The function gave this value at `x`, and these details if any are at hand.
    pub(super) fn new(
        recipe: Recipe,
        x: &[f64],
        value: f64,
        details: &Details,
        cx: &mut Context,
    ) -> Self {
        let (nature, goal) = (cx.archive.merit.nature, cx.archive.merit.goal);
        Self::framed(x, cx, |x, cx| match recipe {
            Recipe::Evolution { spread, crowd } => Evolution::new(x, spread, crowd, cx.rng).into(),
            Recipe::Smoothing { spread, evaluations } => {
                Smoothing::new(x, spread, evaluations).into()
            }
            _ if nature.residuals > 0 => {
                let (aim, boldness) = match (recipe, goal) {
                    (Recipe::Gradient { .. }, Goal::Roots) => (Aim::AnyRoot, BOLDNESS),
                    (Recipe::Gradient { .. }, _) => (Aim::Fit, BOLDNESS),
                    (_, Goal::Roots) => (Aim::NearestRoot, 1.0),
                    _ => (Aim::Fit, 1.0),
                };
                Marquardt::new(x, details, boldness * recipe.spread(), aim).into()
            }
            _ if nature.has_derivatives => Lbfgs::new(x, recipe.spread()).into(),
            _ => bfgs(x, value, recipe.spread(), cx.archive).into(),
        })
    }

    /// The same under constraints, with the function's own value.
    pub(super) fn constrained(
        recipe: Recipe,
        x: &[f64],
        raw: f64,
        details: &Details,
        cx: &mut Context,
    ) -> Self {
        Self::framed(x, cx, |x, cx| match recipe {
            Recipe::Evolution { spread, crowd } => Lagrangian::new(x, spread, crowd, cx.rng).into(),
            Recipe::Smoothing { spread, .. } => {
                Lagrangian::new(x, spread, Recipe::RUGGED_CROWD, cx.rng).into()
            }
            _ => Sqp::new(x, raw, details, recipe.spread()).into(),
        })
    }

    pub(super) fn on_differences(
        x: &[f64],
        value: f64,
        spread: f64,
        step: f64,
        cx: &mut Context,
    ) -> Self {
        Self::framed(x, cx, |x, _| Bfgs::new(x, value, spread, step).into())
    }

    /// For a fit, with the differences that were found to suit it. Its `jitter` is a share of its value.
    pub(super) fn gauged(
        x: &[f64],
        details: &Details,
        gauge: &Gauge,
        jitter: f64,
        cx: &mut Context,
    ) -> Self {
        Self::framed(x, cx, |x, _| {
            Marquardt::new(x, details, GAUGED_SPREAD, Aim::Fit).gauged(gauge.steps(), jitter).into()
        })
    }

    /// Whether its slopes of the residuals may be those of jitter.
    pub(super) fn has_stumbled(&self) -> bool {
        matches!(&self.solver, AnySolver::Marquardt(solver) if solver.has_stumbled())
    }

    pub(super) fn averaging(x: &[f64], spread: f64, effort: u32, cx: &mut Context) -> Self {
        Self::framed(x, cx, |x, cx| Averaging::new(x, spread, effort, cx.rng).into())
    }

    pub(super) fn vertex(x: &[f64], value: f64, spread: f64, cx: &mut Context) -> Self {
        Self::framed(x, cx, |x, _| Vertex::new(x, value, spread).into())
    }

    /// SQP for constraints that are noisy by this share of their size.
    pub(super) fn on_noisy_constraints(
        x: &[f64],
        spread: f64,
        noise: f64,
        cx: &mut Context,
    ) -> Self {
        let step = noise.sqrt().min(WIDEST_DIFFERENCE);
        Self::framed(x, cx, |x, _| {
            Sqp::new(x, FAILED, &Details::default(), spread).with_step(step).into()
        })
    }

    /// If it seeks a vertex, whether it has found one.
    pub(super) fn is_at_vertex(&self) -> Option<bool> {
        if let AnySolver::Vertex(solver) = &self.solver { Some(solver.is_proven()) } else { None }
    }

    pub(super) fn projection(x: &[f64], cx: &mut Context) -> Self {
        Self::framed(x, cx, |x, _| Projection::new(x, &[]).into())
    }

    fn framed(
        x: &[f64],
        cx: &mut Context,
        solver: impl FnOnce(&[f64], &mut Context) -> AnySolver<B>,
    ) -> Self {
        let frame = Frame::around(x, cx.archive.periods());
        Self { solver: solver(&frame.inward(x), cx), frame, centre: x.to_vec() }
    }

    /// Puts a fresh solver on central differences, with these curvatures along the axes.
    pub(super) fn sharpen(&mut self, curvatures: &[f64]) {
        if let AnySolver::Bfgs(bfgs) = &mut self.solver {
            **bfgs = bfgs.clone().with_curvatures(curvatures).central();
        }
    }

    /// Has a solver on residuals that has converged go on to the last digits, if it is one.
    pub(super) fn go_on(&mut self) -> bool {
        if let AnySolver::Marquardt(solver) = &mut self.solver { solver.sharpen() } else { false }
    }

    pub(super) fn is_on_differences(&self) -> bool {
        matches!(self.solver, AnySolver::Bfgs(_))
    }

    /// Whether it works from the function's own gradient.
    pub(super) fn has_gradient(&self) -> bool {
        matches!(self.solver, AnySolver::Lbfgs(_))
    }

    pub(super) fn is_smoothing(&self) -> bool {
        matches!(self.solver, AnySolver::Smoothing(_))
    }

    /// The feasible point that a solver under constraints would report.
    pub(super) fn incumbent(&self) -> Option<Incumbent> {
        let incumbent = match &self.solver {
            AnySolver::Lagrangian(solver) => solver.incumbent(),
            AnySolver::Projection(solver) => solver.incumbent(),
            AnySolver::Sqp(solver) => solver.incumbent(),
            _ => None,
        }?;
        Some(Incumbent { x: self.frame.outward(&incumbent.x), ..incumbent.clone() })
    }
}

impl<B: Backend> Solver for Engine<B> {
    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        self.frame.ask(points, |points| self.solver.ask(rng, points));
    }

    fn tell(&mut self, told: Told) -> Option<Progress> {
        let progress = self.solver.tell(Told { points: &self.frame.inward(told.points), ..told });
        if self.frame.is_shifted() {
            self.centre = self.frame.outward(self.solver.centre());
        }
        progress
    }

    fn centre(&self) -> &[f64] {
        if self.frame.is_shifted() { &self.centre } else { self.solver.centre() }
    }

    fn ends_by_itself(&self) -> bool {
        self.solver.ends_by_itself()
    }
}

fn bfgs(x: &[f64], value: f64, spread: f64, archive: &Archive) -> Bfgs {
    let bfgs = Bfgs::new(x, value, spread, difference_step(value, archive));
    let curved = archive.curvatures.iter().copied().filter(|&curvature| curvature > 0.0);
    let is_ill_scaled =
        curved.clone().fold(0.0, f64::max) > ILL_SCALED * curved.fold(FAILED, f64::min);
    if is_ill_scaled && !archive.may_slide() {
        bfgs.with_curvatures(&archive.curvatures)
    } else {
        bfgs
    }
}

/// The step of a forward difference at `value`, which balances rounding against curvature.
fn difference_step(value: f64, archive: &Archive) -> f64 {
    let height = archive.typical.max(value) - archive.level.best.min(value).min(archive.typical);
    Differences::step_for(
        (f64::EPSILON * value.abs()).max(archive.level.rounding.jitter / 16.0),
        height,
    )
}
