//! Models such as `y = a*exp(-b*t)`, and the data that they are fitted to.

mod data;
mod response;

use std::path::Path;

use anyhow::{Context, Result, ensure};
use mmo_formula::{Formula, Graph};

use self::data::Data;
pub(super) use self::response::Response;
use self::response::Written;

/// The residuals of its responses follow each other.
pub(super) struct Model {
    pub(super) responses: Vec<Response>,
}

impl Model {
    pub(super) fn new(
        models: &[String],
        sigmas: &[String],
        path: &Path,
        variables: &[String],
    ) -> Result<Self> {
        ensure!(
            sigmas.len() <= 1 || sigmas.len() == models.len(),
            "there are {} of --sigma for {} of --model: give none, one for all, or one for each",
            sigmas.len(),
            models.len()
        );
        let written = models.iter().enumerate().map(|(index, model)| {
            Written::new(model, sigmas.get(index).or(sigmas.first()), variables)
        });
        let written = written.collect::<Result<Vec<_>>>()?;
        let data = Data::read(path, written.iter().flat_map(|it| &it.columns))?;
        let response = |written: &Written| {
            let place = match models.len() {
                1 => path.display().to_string(),
                _ => format!("{} for `{}`", path.display(), written.model),
            };
            let rows = data.complete(&written.columns, &place).context(place.clone())?;
            Response::new(written, rows, &place, variables)
        };
        Ok(Self { responses: written.iter().map(response).collect::<Result<_>>()? })
    }

    /// How many residuals it has.
    pub(super) fn rows(&self) -> usize {
        self.responses.iter().map(Response::len).sum()
    }

    pub(super) fn residuals(&self, x: &[f64]) -> Vec<f64> {
        let mut residuals = self.responses[0].residuals(x);
        self.responses[1..].iter().for_each(|it| residuals.extend(it.residuals(x)));
        residuals
    }

    /// All residuals as one formula, unless that takes more than so many steps.
    pub(super) fn unrolled(&self, most_steps: usize) -> Option<Formula> {
        let (mut graph, mut outputs) = (Graph::default(), Vec::new());
        for response in &self.responses {
            for row in 0..response.data.lines.len() {
                outputs.extend(response.unroll(row, &mut graph));
                if graph.size().max(outputs.len()) > most_steps {
                    return None;
                }
            }
        }
        Some(graph.formula(&outputs))
    }

    /// What a checkpoint knows the numbers by, however their file is saved.
    pub(super) fn identity(&self) -> String {
        self.responses.iter().map(Response::identity).collect::<Vec<_>>().join(" and ")
    }

    /// A line of the data whose residual isn't finite.
    pub(super) fn failing_line(&self, x: &[f64]) -> Option<usize> {
        self.responses.iter().find_map(|it| it.failing_line(x))
    }
}
