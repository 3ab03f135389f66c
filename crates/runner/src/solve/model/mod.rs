//! A model such as `y = a*exp(-b*t)`, and the data that it is fitted to.

mod data;

use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use mmo_formula::{
    Binary, Comparison, Formula, Graph, Literal, Node, Relation, Side, Step, names_in,
};

use self::data::Data;

/// Beyond so many steps for all its rows, a model is neither differentiated nor proved.
const MOST_STEPS: usize = 1_000_000;

/// Its formulas are of the variables, and then the data's columns.
pub(super) struct Model {
    pub(super) data: Data,
    /// The side that has no variable, if there is one, and the other.
    pub(super) measured: Side,
    pub(super) predicted: Side,
    residual: Formula,
    variables: usize,
}

impl Model {
    pub(super) fn new(
        text: &str,
        sigma: Option<&str>,
        path: &Path,
        variables: &[String],
    ) -> Result<Self> {
        // As a heading alone can't be mistaken, it needs no quotes.
        let sigma =
            sigma.map(|text| names_in(text).map_or(format!("`{text}`"), |_| text.to_owned()));
        let mut data = Data::read(path, column_names(text, sigma.as_deref(), variables)?)?;
        if let Some(sigma) = sigma {
            data.sigmas = Formula::parse(&sigma, &data.names)?.for_rows(&[], &data.columns);
            for (sigma, line) in data.sigmas.iter().zip(&data.lines) {
                let is_usable = *sigma > 0.0 && sigma.is_finite();
                ensure!(
                    is_usable,
                    "{}: line {line}: --sigma is {sigma}, but must be above 0",
                    path.display()
                );
            }
        }
        let links = Relation::parse(text, &[variables, &data.names].concat())?;
        let only =
            <[Relation; 1]>::try_from(links).ok().filter(|[it]| it.comparison == Comparison::Equal);
        let [relation] = only.context("write the model with one `=`, like 'y = a*exp(-b*t)'")?;
        let (residual, Relation { left, right, .. }) = (relation.excess(), relation);
        let is_swapped = left.formula.variables().any(|i| i < variables.len());
        let (measured, predicted) = if is_swapped { (right, left) } else { (left, right) };
        Ok(Self { data, measured, predicted, residual, variables: variables.len() })
    }

    pub(super) fn residuals(&self, x: &[f64]) -> Vec<f64> {
        let mut residuals = self.residual.for_rows(x, &self.data.columns);
        residuals
            .iter_mut()
            .zip(&self.data.sigmas)
            .for_each(|(residual, sigma)| *residual /= sigma);
        residuals
    }

    /// Adds the residual of each row to a graph, unless they are too many.
    pub(super) fn unroll(&self, graph: &mut Graph) -> Option<Vec<Node>> {
        let Data { columns, sigmas, lines, .. } = &self.data;
        let residual = |row: usize| {
            let variable = |i: usize| match i.checked_sub(self.variables) {
                Some(column) => Step::Constant(Literal(columns[column][row])),
                None => Step::Variable(i),
            };
            let difference = graph.substitute(&self.residual, variable)[0];
            let sigma = graph.constant(sigmas.get(row).copied().unwrap_or(1.0));
            graph.binary(Binary::Div, difference, sigma)
        };
        (lines.len() * self.residual.steps().len() <= MOST_STEPS)
            .then(|| (0..lines.len()).map(residual).collect())
    }

    /// What the file calls a side that is one column, or else its text.
    pub(super) fn heading<'a>(&'a self, text: &'a str) -> &'a str {
        self.data
            .names
            .iter()
            .position(|name| name == text)
            .map_or(text, |i| &self.data.headings[i])
    }

    /// The first line of the data whose residual isn't finite.
    pub(super) fn failing_line(&self, x: &[f64]) -> Option<usize> {
        Some(self.data.lines[self.residuals(x).iter().position(|residual| !residual.is_finite())?])
    }
}

/// The names in the model and in sigma that aren't those of variables, each once.
fn column_names(model: &str, sigma: Option<&str>, variables: &[String]) -> Result<Vec<String>> {
    let advice = "A column whose name isn't one word goes in quotes, like \"time (s)\"";
    let in_model = names_in(model).map_err(|error| anyhow!("{error}\n{advice}"))?;
    let in_sigma = sigma.map_or(Ok(Vec::new()), names_in)?;
    let mut names = Vec::new();
    for name in in_model.iter().chain(&in_sigma) {
        let is_variable = variables.contains(name);
        ensure!(!(is_variable && in_sigma.contains(name)), "--sigma can't use the variable {name}");
        if !is_variable && !names.contains(name) {
            names.push(name.clone());
        }
    }
    Ok(names)
}
