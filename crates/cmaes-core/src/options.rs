use crate::{Error, Parameters};

/// How a [`Cma`](crate::Cma) starts and when it calls itself done.
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    pub(crate) mean: Vec<f64>,
    pub(crate) sigma: f64,
    pub(crate) seed: u64,
    pub(crate) bounds: Option<Vec<(f64, f64)>>,
    pub(crate) value_tolerance: f64,
    pub(crate) step_tolerance: f64,
    population: Option<usize>,
    parameters: Option<Parameters>,
}

impl Options {
    /// Starts at `mean`, with a standard deviation of `sigma` in every variable.
    pub fn new(mean: &[f64], sigma: f64) -> Self {
        Self {
            mean: mean.to_vec(),
            sigma,
            seed: 0,
            bounds: None,
            value_tolerance: 1e-12,
            step_tolerance: 1e-12 * sigma,
            population: None,
            parameters: None,
        }
    }

    /// The seed of the random generator. The default is 0.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// One `(low, high)` for each variable. No point outside this box is asked for.
    pub fn bounds(mut self, bounds: &[(f64, f64)]) -> Self {
        self.bounds = Some(bounds.to_vec());
        self
    }

    /// Points in a generation. The default is [`Parameters::default_population`].
    pub fn population(mut self, population: usize) -> Self {
        self.population = Some(population);
        self
    }

    /// Your own weights and learning rates. The weights then set the population.
    pub fn parameters(mut self, parameters: Parameters) -> Self {
        self.parameters = Some(parameters);
        self
    }

    /// The threshold of [`Stop::ValueRange`](crate::Stop::ValueRange). The default is 1e-12.
    pub fn value_tolerance(mut self, tolerance: f64) -> Self {
        self.value_tolerance = tolerance;
        self
    }

    /// The threshold of [`Stop::StepSize`](crate::Stop::StepSize). The default is 1e-12 · `sigma`.
    pub fn step_tolerance(mut self, tolerance: f64) -> Self {
        self.step_tolerance = tolerance;
        self
    }

    /// Checks all but the bounds, and gives up the parameters of the run.
    pub(crate) fn take_parameters(&mut self) -> Result<Parameters, Error> {
        let n = self.mean.len();
        let parameters = match self.parameters.take() {
            Some(parameters) => parameters,
            None => {
                Parameters::new(n, self.population.unwrap_or(Parameters::default_population(n)))?
            }
        };
        parameters.check(n)?;
        if !(self.sigma > 0.0 && self.sigma.is_finite()) {
            return Err(Error::StepSize(self.sigma));
        }
        for (name, tolerance) in
            [("value_tolerance", self.value_tolerance), ("step_tolerance", self.step_tolerance)]
        {
            if !(0.0..f64::INFINITY).contains(&tolerance) {
                return Err(Error::Parameter(name));
            }
        }
        Ok(parameters)
    }
}
