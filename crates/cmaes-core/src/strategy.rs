//! The evolving state, and one generation of it.

use std::slice::ChunksExact;

use pulp::{Arch, Simd, WithSimd};
use rand::SeedableRng;
use rand_distr::{Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use crate::bounds::Interval;
use crate::covariance::{Covariance, MAX_CONDITION, Steps};
use crate::kernels::squared_norm;
use crate::stop::{FAILED, History};
use crate::{Backend, Error, Faer, Options, Parameters, Stop};

/// Up to this population, counting the better values is faster than sorting, as it never branches.
const MAX_RANKED_BY_COUNTING: usize = 48;

/// Growth of the steps beyond this factor is [`Stop::Diverged`].
const MAX_GROWTH: f64 = 1e20;

/// σ stays in this range, so that a run that is never stopped still asks for finite points.
const SIGMA_RANGE: (f64, f64) = (1e-280, 1e280);

/// One run of CMA-ES, with its linear algebra done by `B`.
///
/// Its serde form is a snapshot of the internals, for the same version of this crate to restore.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub struct Cma<B = Faer> {
    constants: Constants,
    /// With bounds, this is the mean before folding.
    mean: Vec<f64>,
    sigma: f64,
    covariance: Covariance,
    p_sigma: Vec<f64>,
    /// (1 − c_σ)^2g: the share of its variance that p_σ still lacks, having started at 0.
    p_sigma_shortfall: f64,
    p_c: Vec<f64>,
    /// p_c made of the steps z instead of y, which the root of C is updated with.
    p_c_unshaped: Vec<f64>,
    generations: u64,
    current: Generation,
    history: History,
    best: (Vec<f64>, f64),
    rng: Xoshiro256PlusPlus,
    #[serde(skip)]
    backend: B,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
struct Constants {
    parameters: Parameters,
    mu_eff: f64,
    weight_sum: f64,
    expected_norm: f64,
    /// Empty without bounds.
    bounds: Vec<Interval>,
    first_sigma: f64,
    value_tolerance: f64,
    step_tolerance: f64,
}

/// The buffers of a generation. Those that feed [`Steps`] have a last row for the path.
#[derive(Clone, Debug, Serialize, Deserialize)]
struct Generation {
    is_asked: bool,
    z: Vec<f64>,
    y: Vec<f64>,
    x: Vec<f64>,
    values: Vec<f64>,
    /// Indices of the points, best first.
    order: Vec<usize>,
    weights: Vec<f64>,
    squared_norms: Vec<f64>,
    z_w: Vec<f64>,
    y_w: Vec<f64>,
}

impl Cma {
    /// A run on the default backend.
    pub fn new(options: Options) -> Result<Self, Error> {
        Self::with_backend(options)
    }
}

impl<B: Backend> Cma<B> {
    /// A run on the backend `B`, as in `Cma::<Nalgebra>::with_backend(options)`.
    pub fn with_backend(mut options: Options) -> Result<Self, Error> {
        let parameters = options.take_parameters()?;
        let (n, lambda) = (options.mean.len(), parameters.weights.len());
        let mut bounds = Vec::new();
        if let Some(given) = &options.bounds {
            Error::unless_length("bounds", n, given.len())?;
            bounds = given
                .iter()
                .enumerate()
                .map(|(i, &b)| Interval::new(i, b))
                .collect::<Result<_, _>>()?;
        }
        let mut cma = Self {
            mean: vec![0.0; n],
            sigma: options.sigma.clamp(SIGMA_RANGE.0, SIGMA_RANGE.1),
            covariance: Covariance::identity(n, lambda + 1, parameters.decomposition_interval),
            p_sigma: vec![0.0; n],
            p_sigma_shortfall: 1.0,
            p_c: vec![0.0; n],
            p_c_unshaped: vec![0.0; n],
            generations: 0,
            current: Generation::new(n, lambda),
            history: History::new(n, lambda),
            best: (vec![0.0; n], FAILED),
            rng: Xoshiro256PlusPlus::seed_from_u64(options.seed),
            backend: B::default(),
            constants: Constants {
                mu_eff: parameters.mu_eff(),
                weight_sum: parameters.weights.iter().sum(),
                expected_norm: Parameters::expected_norm(n),
                parameters,
                bounds,
                first_sigma: options.sigma,
                value_tolerance: options.value_tolerance,
                step_tolerance: options.step_tolerance,
            },
        };
        cma.set_mean(&options.mean)?;
        Ok(cma)
    }

    /// The points of this generation. Until [`tell`](Self::tell), it gives the same ones again.
    pub fn ask(&mut self) -> ChunksExact<'_, f64> {
        if !self.current.is_asked {
            // A local generator stays in registers.
            let mut rng = self.rng.clone();
            let len = self.current.x.len();
            self.current.z[..len].fill_with(|| StandardNormal.sample(&mut rng));
            self.rng = rng;
            self.place_points();
        }
        self.current.x.chunks_exact(self.mean.len())
    }

    /// Like [`ask`](Self::ask), but from your own standard normal numbers, point after point, such
    /// as mirrored or quasi-random ones. They replace any generation that awaits its values.
    pub fn ask_with(&mut self, normals: &[f64]) -> Result<ChunksExact<'_, f64>, Error> {
        Error::unless_length("normal numbers", self.current.x.len(), normals.len())?;
        if !squared_norm(normals).is_finite() {
            return Err(Error::Parameter("normals"));
        }
        self.current.z[..normals.len()].copy_from_slice(normals);
        self.place_points();
        Ok(self.ask())
    }

    /// Takes the values of the points that were asked for, in order. NaN and +∞ rank last.
    pub fn tell(&mut self, values: &[f64]) -> Result<(), Error> {
        if !self.current.is_asked {
            return Err(Error::NothingAsked);
        }
        Error::unless_length("values", self.population(), values.len())?;
        Arch::new().dispatch(Tell(self, values));
        Ok(())
    }

    /// Asks and tells until there is a reason to stop, or gives `None` once another generation
    /// would take the run's evaluations past `budget`.
    pub fn minimize(&mut self, mut f: impl FnMut(&[f64]) -> f64, budget: u64) -> Option<Stop> {
        let mut values = Vec::with_capacity(self.population());
        while self.stop().is_none() && self.evaluations() + self.population() as u64 <= budget {
            values.clear();
            values.extend(self.ask().map(&mut f));
            self.tell(&values).expect("there is one value for each point");
        }
        self.stop()
    }

    /// A reason to stop now, if there is one.
    pub fn stop(&self) -> Option<Stop> {
        let deviations =
            || self.covariance.variances().map(|variance| self.sigma * variance.sqrt());
        let widest = self.sigma * self.covariance.variances().fold(0.0, f64::max).sqrt();
        if let Some(stop) = self.history.stop(self.constants.value_tolerance) {
            Some(stop)
        } else if widest < self.constants.step_tolerance {
            Some(Stop::StepSize)
        } else if deviations().zip(&self.mean).all(|(deviation, &m)| m + deviation == m) {
            Some(Stop::NoEffect)
        } else if widest > MAX_GROWTH * self.constants.first_sigma {
            Some(Stop::Diverged)
        } else {
            (self.covariance.condition() >= MAX_CONDITION).then_some(Stop::IllConditioned)
        }
    }

    /// Moves the mean and leaves the rest, dropping any generation that awaits its values.
    pub fn set_mean(&mut self, mean: &[f64]) -> Result<(), Error> {
        Error::unless_length("coordinates", self.mean.len(), mean.len())?;
        let unfold = |i: usize| match self.constants.bounds.get(i) {
            Some(interval) => interval.unfold(mean[i]),
            None => Some(mean[i]).filter(|x| x.is_finite()),
        };
        if let Some(i) = (0..mean.len()).find(|&i| unfold(i).is_none()) {
            return Err(Error::Mean(i));
        }
        self.mean.clear();
        self.mean.extend((0..mean.len()).filter_map(unfold));
        self.current.is_asked = false;
        Ok(())
    }

    /// Multiplies the step size by a positive `factor`, dropping any generation that awaits its values.
    #[doc(hidden)]
    pub fn scale_steps(&mut self, factor: f64) {
        self.sigma *= factor;
        self.current.is_asked = false;
    }

    /// The coordinates of the mean, within the bounds.
    pub fn mean(&self) -> impl ExactSizeIterator<Item = f64> {
        let fold = |(i, &m): (usize, &f64)| self.constants.bounds.get(i).map_or(m, |b| b.fold(m));
        self.mean.iter().enumerate().map(fold)
    }

    /// The step size σ.
    pub fn sigma(&self) -> f64 {
        self.sigma
    }

    /// The covariance matrix C, row by row. Steps are drawn from N(0, σ²·C).
    pub fn covariance(&self) -> &[f64] {
        self.covariance.matrix()
    }

    /// The root-mean-square length of a step, σ·√(trace C).
    pub fn spread(&self) -> f64 {
        self.sigma * self.covariance.variances().sum::<f64>().sqrt()
    }

    /// The best point so far and its value, once a value has been finite.
    pub fn best(&self) -> Option<(&[f64], f64)> {
        (self.best.1 < FAILED).then_some((&self.best.0, self.best.1))
    }

    /// The number of points in a generation, λ.
    pub fn population(&self) -> usize {
        self.current.values.len()
    }

    /// The generations that have been told.
    pub fn generations(&self) -> u64 {
        self.generations
    }

    /// The values that have been told.
    pub fn evaluations(&self) -> u64 {
        self.generations * self.population() as u64
    }

    fn place_points(&mut self) {
        let Generation { z, y, x, is_asked, .. } = &mut self.current;
        let (n, len) = (self.mean.len(), x.len());
        self.covariance.shape(&mut self.backend, &z[..len], &mut y[..len]); // (39)
        for (x, y) in x.chunks_exact_mut(n).zip(y.chunks_exact(n)) {
            for ((x, y), m) in x.iter_mut().zip(y).zip(&self.mean) {
                *x = m + self.sigma * y; // (40)
            }
            for (x, interval) in x.iter_mut().zip(&self.constants.bounds) {
                *x = interval.fold(*x);
            }
        }
        *is_asked = true;
    }

    #[inline(always)]
    fn remember(&mut self) {
        let Generation { x, values, order, .. } = &self.current;
        let ranked = |rank: usize| values[order[rank]];
        self.history.push(ranked(0), ranked(order.len() / 2), ranked(order.len() - 1));
        if ranked(0) < self.best.1 {
            let n = self.mean.len();
            self.best.0.copy_from_slice(&x[order[0] * n..][..n]);
            self.best.1 = ranked(0);
        }
        self.generations += 1;
    }

    #[inline(always)]
    fn adapt(&mut self) {
        let Constants { parameters, mu_eff, weight_sum, expected_norm, .. } = &self.constants;
        let &Parameters { c_sigma, d_sigma, c_c, c_1, c_mu, h_sigma_limit, .. } = parameters;
        let Generation { z, y, order, weights, squared_norms, z_w, y_w, .. } = &mut self.current;
        let (n, lambda) = (self.mean.len(), order.len());

        // Selection and recombination. C^−½·y is z, so no inverse is ever needed.
        z_w.fill(0.0);
        y_w.fill(0.0);
        for (&i, &w) in order.iter().zip(&parameters.weights) {
            let z = &z[i * n..][..n];
            squared_norms[i] = squared_norm(z);
            if w > 0.0 {
                blend(z_w, 1.0, w, z);
                blend(y_w, 1.0, w, &y[i * n..][..n]); // (41)
                weights[i] = c_mu * w;
            } else {
                weights[i] = c_mu * w * n as f64 / squared_norms[i].max(f64::EPSILON); // (46)
            }
        }
        blend(&mut self.mean, 1.0, self.sigma, y_w); // (42)

        // Step-size control.
        let gain = |c: f64| (c * (2.0 - c) * mu_eff).sqrt();
        blend(&mut self.p_sigma, 1.0 - c_sigma, gain(c_sigma), z_w); // (43)
        let length = squared_norm(&self.p_sigma).sqrt();
        let change = (c_sigma / d_sigma * (length / expected_norm - 1.0)).min(1.0).exp(); // (44)

        // Covariance matrix adaptation. The path stalls while σ is far too small.
        let shortfall = self.p_sigma_shortfall * (1.0 - c_sigma).powi(2);
        self.p_sigma_shortfall = if shortfall < f64::EPSILON { 0.0 } else { shortfall };
        let h_sigma = f64::from(length < h_sigma_limit * (1.0 - shortfall).sqrt());
        blend(&mut self.p_c, 1.0 - c_c, h_sigma * gain(c_c), y_w); // (45)
        blend(&mut self.p_c_unshaped, 1.0 - c_c, h_sigma * gain(c_c), z_w);
        y[lambda * n..].copy_from_slice(&self.p_c);
        z[lambda * n..].copy_from_slice(&self.p_c_unshaped);
        (weights[lambda], squared_norms[lambda]) = (c_1, squared_norm(&self.p_c_unshaped));
        let keep = 1.0 + c_1 * (1.0 - h_sigma) * c_c * (2.0 - c_c) - c_1 - c_mu * weight_sum;
        let steps = Steps { z, y, squared_norms, weights };
        let scale = self.covariance.update(&mut self.backend, keep, steps); // (47)

        if scale != 1.0 {
            self.p_c.iter_mut().for_each(|p| *p /= scale);
        }
        self.sigma = (self.sigma * change * scale).clamp(SIGMA_RANGE.0, SIGMA_RANGE.1);
    }
}

/// The work of [`Cma::tell`], compiled once for each instruction set.
struct Tell<'a, B>(&'a mut Cma<B>, &'a [f64]);

impl<B: Backend> WithSimd for Tell<'_, B> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self(cma, values) = self;
        cma.current.rank(values);
        cma.remember();
        cma.adapt();
    }
}

impl Generation {
    fn new(n: usize, lambda: usize) -> Self {
        Self {
            is_asked: false,
            z: vec![0.0; (lambda + 1) * n],
            y: vec![0.0; (lambda + 1) * n],
            x: vec![0.0; lambda * n],
            values: vec![0.0; lambda],
            order: (0..lambda).collect(),
            weights: vec![0.0; lambda + 1],
            squared_norms: vec![0.0; lambda + 1],
            z_w: vec![0.0; n],
            y_w: vec![0.0; n],
        }
    }

    /// Orders the points by value, and equal ones as they were drawn.
    #[inline(always)]
    fn rank(&mut self, told: &[f64]) {
        let Self { values, order, is_asked, .. } = self;
        *is_asked = false;
        for (value, &told) in values.iter_mut().zip(told) {
            *value = if told < FAILED { told.max(f64::MIN) + 0.0 } else { FAILED }; // −0 becomes 0
        }
        if values.len() <= MAX_RANKED_BY_COUNTING {
            order.fill(usize::MAX);
            for (i, value) in values.iter().enumerate() {
                let mut rank = values.iter().filter(|&other| other < value).count();
                while order[rank] != usize::MAX {
                    rank += 1;
                }
                order[rank] = i;
            }
        } else {
            order.sort_unstable_by(|&a, &b| values[a].total_cmp(&values[b]).then(a.cmp(&b)));
        }
    }
}

/// x ← keep·x + gain·y
#[inline(always)]
fn blend(x: &mut [f64], keep: f64, gain: f64, y: &[f64]) {
    x.iter_mut().zip(y).for_each(|(x, y)| *x = keep * *x + gain * y);
}
