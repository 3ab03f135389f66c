//! A descent by active CMA-ES (Hansen and Ostermeier, 2001; Jastrebski and Arnold, 2006).

use cmaes_core::{Backend, Cma, Options, Parameters, Stop};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use crate::window::Window;
use crate::{Progress, Rng, Solver, State, Told};

/// Steps this short are lost in the rounding of coordinates.
const LEAST_SPREAD: f64 = 4.0 * f64::EPSILON;

/// Rounding can make a slope look level from close up. So a descent that starts on level ground
/// tries steps this much longer, until they are this long.
const WIDENING: f64 = 30.0;
const PLATEAU_SPREAD: f64 = 1e-3;

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub struct Evolution<B> {
    cma: Cma<B>,
    mean: Vec<f64>,
    window: Window,
    /// Whether its first generation had one value.
    is_level: bool,
}

impl<B: Backend> Evolution<B> {
    /// A descent from `start`, whose first steps have the length `spread`. Its population is `crowd`
    /// times the default.
    pub fn new(start: &[f64], spread: f64, crowd: usize, rng: &mut Rng) -> Self {
        let n = start.len();
        let population = crowd * Parameters::default_population(n);
        let options = Options::new(start, spread.max(LEAST_SPREAD) / (n as f64).sqrt())
            .bounds(&vec![(0.0, 1.0); n])
            .population(population)
            .value_tolerance(0.0)
            .step_tolerance(0.0)
            .seed(rng.random());
        let cma = Cma::with_backend(options)
            .expect("the start is in the box, and the spread is positive");
        Self { cma, mean: start.to_vec(), window: Window::new(n, population), is_level: false }
    }
}

impl<B: Backend> Solver for Evolution<B> {
    fn centre(&self) -> &[f64] {
        &self.mean
    }

    fn ask(&mut self, rng: &mut Rng, points: &mut Vec<f64>) {
        if self.is_level {
            *self = Self::new(&self.mean, WIDENING * self.cma.spread(), 1, rng);
        }
        self.cma.ask().for_each(|x| points.extend_from_slice(x));
    }

    fn tell(&mut self, Told { values, .. }: Told) -> Option<Progress> {
        if self.cma.generations() == 0 && values.iter().all(|&value| value == values[0]) {
            self.is_level = true;
            let spread = self.cma.spread();
            let progress = Progress { spread, range: 0.0, state: State::Exhausted };
            return (spread >= PLATEAU_SPREAD).then_some(progress);
        }
        self.cma.tell(values).expect("there is one value for each point");
        self.mean.clear();
        self.mean.extend(self.cma.mean());

        let spread = self.cma.spread();
        let (best, range) = self.window.push(values, spread);
        let has_stopped = self.cma.stop().is_some_and(|stop| stop != Stop::IllConditioned);
        let is_over = has_stopped || spread <= LEAST_SPREAD || range <= f64::EPSILON * best.abs();
        Some(Progress {
            spread,
            range,
            state: if is_over { State::Exhausted } else { State::Running },
        })
    }
}
