//! Restarts of CMA-ES with margin over all the variables. As in BIPOP-CMA-ES (Hansen, 2009), runs
//! with large populations alternate with small ones, and each size gets about as many evaluations.

use cmaes_core::{Backend, Parameters};
use mmo_descent::{Margin, Solver, State, Told};
use niching::starts;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::grid::Grid;
use super::score::Score;
use crate::Rng;

/// The deviation of a run from a uniform start, as a share of the box: the usual advice.
const SIGMA: f64 = 0.25;

/// This share of the runs starts at the best point, with a deviation down to so much of the usual.
const NEAR_BEST: (f64, f64) = (0.3, 0.03);

/// The population doubles at most so often, which keeps a generation small beside any budget.
const MAX_DOUBLINGS: u32 = 7;

/// A run whose best and median have set no record in so many windows is only drifting.
const PATIENCE: usize = 2;

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(super) struct Evolution<B> {
    margin: Margin<B>,
    pub(super) best: (Score, Vec<f64>),
    median: Score,
    since_record: usize,
    /// Whether it started at a uniform point.
    pub(super) is_blind: bool,
}

impl<B: Backend> Evolution<B> {
    /// The run with this `number`, from 1.
    pub(super) fn new(grid: &Grid, number: u64, best: Option<Vec<f64>>, rng: &mut Rng) -> Self {
        let near = best.filter(|_| rng.random_bool(NEAR_BEST.0));
        let is_blind = near.is_none();
        let sigma = SIGMA * if is_blind { 1.0 } else { NEAR_BEST.1.powf(rng.random()) };
        let start = near.unwrap_or_else(|| starts::uniform(rng, grid.dim()));
        let doublings = number.trailing_zeros().min(MAX_DOUBLINGS);
        let population = Parameters::default_population(grid.dim()) << doublings;
        let margin = Margin::new(&start, sigma, grid.divisions(), population, rng);
        Self {
            margin,
            best: (Score::FAILED, start),
            median: Score::FAILED,
            since_record: 0,
            is_blind,
        }
    }

    pub(super) fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        self.margin.ask(rng, points);
    }

    /// Takes a generation, and says whether the run goes on.
    pub(super) fn tell(&mut self, points: &[f64], scores: &[Score]) -> bool {
        let mut sorted = scores.to_vec();
        sorted.sort_unstable();
        let rank = |score: &Score| sorted.partition_point(|other| other < score) as f64;
        let ranks: Vec<f64> = scores.iter().map(rank).collect();
        let told = Told { points, values: &ranks, details: &[] };
        let median = sorted[sorted.len() / 2];
        let is_record = sorted[0] < self.best.0 || median < self.median;
        self.since_record = if is_record { 0 } else { self.since_record + 1 };
        self.median = self.median.min(median);
        if sorted[0] < self.best.0 {
            self.best = (sorted[0], told.point(told.lowest()).to_vec());
        }
        self.margin.tell(told).is_some_and(|progress| progress.state == State::Running)
            && self.since_record <= PATIENCE * self.margin.window()
    }
}
