//! The modified CMA-ES of W. Karunarathne, I. Bala, D. Chauhan, M. Roughan and L. Mitchell,
//! *Modified CMA-ES Algorithm for Multi-Modal Optimization* (2024).
//!
//! Equation numbers are the paper's. `docs/paper.md` lists what it leaves open, and our choices.

use std::marker::PhantomData;

use cmaes_core::{Backend, Cma, Parameters};
use mmo_descent::Told;
use niching::{distance, starts};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::listing::{Candidate, Evidence, Site};
use crate::method::{Planner, Sample};
use crate::options::look_up;
use crate::problem::Space;
use crate::{Error, FAILED, Options, Rng};

/// σ₀, as a share of the box: the usual advice for CMA-ES.
const FIRST_STEP: f64 = 0.3;

/// Without a given tolerance, the paper's benchmark's strictest one.
const TOLERANCE: f64 = 1e-5;

/// End points closer than this share of the box are reported once.
const SAME_POINT: f64 = 1e-3;

/// One way to read the paper.
#[derive(Clone, Copy, Serialize, Deserialize)]
struct Reading {
    /// The population over the dimension.
    population: usize,
    /// Whether the "iteration" that starts from the previous best is a generation or a restart.
    every_generation: bool,
}

/// The first is the default, as it comes closest to the paper's tables.
const READINGS: [(Reading, &str); 6] = [
    (Reading { population: 10, every_generation: false }, "restart-10"),
    (Reading { population: 4, every_generation: false }, "restart-4"),
    (Reading { population: 20, every_generation: false }, "restart-20"),
    (Reading { population: 4, every_generation: true }, "generation-4"),
    (Reading { population: 10, every_generation: true }, "generation-10"),
    (Reading { population: 20, every_generation: true }, "generation-20"),
];

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Paper<B> {
    reading: Reading,
    tolerance: f64,
    /// Where the next run starts: the best point so far.
    best: Sample,
    ends: Vec<Sample>,
    rng: Rng,
    backend: PhantomData<B>,
}

impl<B> Paper<B> {
    pub(crate) fn new(space: &Space, options: &Options, mut rng: Rng) -> Result<Self, Error> {
        let reading =
            look_up("variant", options.variant.as_deref().unwrap_or(READINGS[0].1), &READINGS)?;
        let x = space
            .given()
            .into_iter()
            .next()
            .unwrap_or_else(|| starts::uniform(&mut rng, space.free()));
        let (best, tolerance) =
            (Sample { x, value: FAILED, at: 0 }, options.tolerance.unwrap_or(TOLERANCE));
        Ok(Self { reading, tolerance, best, ends: Vec::new(), rng, backend: PhantomData })
    }
}

fn parameters(dim: usize, population: usize) -> Result<Parameters, cmaes_core::Error> {
    let parents = population / 2;
    let (n, mu) = (dim as f64, parents as f64); // With equal weights, μ_eff is μ: (5).
    let mut parameters = Parameters::with_weights(dim, &vec![1.0 / mu; parents], population)?; // (2)
    parameters.c_c = 4.0 / (n + 4.0); // (3)
    parameters.h_sigma_limit = (1.5 + 1.0 / (n - 0.5)) * Parameters::expected_norm(dim); // (4)
    parameters.c_sigma = (2.0 + mu) / (3.0 + n + mu); // (8)
    parameters.d_sigma =
        1.0 + 2.0 * (((mu - 1.0) / (n + 1.0)).sqrt() - 1.0).max(0.0) + parameters.c_sigma;
    parameters.decomposition_interval = 1;
    Ok(parameters)
}

fn add_distinct(list: &mut Vec<Sample>, new: Sample) {
    match list.iter_mut().find(|old| distance(&old.x, &new.x) < SAME_POINT) {
        Some(old) if new.value < old.value => *old = Sample { at: old.at, ..new },
        Some(_) => {}
        None => list.push(new),
    }
}

impl<B: Backend + Clone> Planner for Paper<B> {
    type Task = Cma<B>;

    fn begin(&mut self, points: &mut Vec<f64>) -> Cma<B> {
        let dim = self.best.x.len();
        let options = cmaes_core::Options::new(&self.best.x, FIRST_STEP)
            .parameters(
                parameters(dim, self.reading.population * dim)
                    .expect("the sizes are within the limits"),
            )
            .bounds(&vec![(0.0, 1.0); dim])
            .value_tolerance(self.tolerance / 10.0)
            .seed(self.rng.random());
        let mut cma = Cma::with_backend(options).expect("the best point is in the box");
        cma.ask().for_each(|x| points.extend_from_slice(x));
        cma
    }

    fn advance(
        &mut self,
        cma: &mut Cma<B>,
        Told { points, values, .. }: Told,
        now: u64,
        next: &mut Vec<f64>,
    ) {
        cma.tell(values).expect("there is one value for each point");
        let generation = points.chunks_exact(self.best.x.len()).zip(values);
        let (leader, &value) =
            generation.min_by(|a, b| a.1.total_cmp(b.1)).expect("a generation has points");
        if value < self.best.value {
            self.best = Sample { x: leader.to_vec(), value, at: now };
        }
        if cma.stop().is_none() {
            if self.reading.every_generation {
                cma.set_mean(leader).expect("the point is in the box");
            }
            cma.ask().for_each(|x| next.extend_from_slice(x));
        } else if let Some((x, value)) = cma.best() {
            add_distinct(&mut self.ends, Sample { x: x.to_vec(), value, at: now });
        }
    }

    fn recall(&mut self, told: Told, before: u64) -> Vec<usize> {
        for ((x, &value), at) in
            told.points.chunks_exact(self.best.x.len()).zip(told.values).zip(before + 1..)
        {
            if value < self.best.value {
                self.best = Sample { x: x.to_vec(), value, at };
            }
        }
        Vec::new()
    }

    /// It takes each end for a minimum, and knows its value to the tolerance.
    fn evidence(&self, lowest: Sample, _now: u64) -> Evidence {
        let mut ends = self.ends.clone();
        add_distinct(&mut ends, lowest);
        let candidate = |Sample { x, value, at }| {
            let mut site = Site::exact(value, at);
            site.rounding.slack = self.tolerance;
            Candidate::new(x, SAME_POINT, site)
        };
        let ends = ends.into_iter().filter(|end| end.value < FAILED);
        Evidence { candidates: ends.map(candidate).collect(), ..Evidence::default() }
    }
}
