//! One `--model`, with its rows of the data.

use anyhow::{Context, Result, anyhow, ensure};
use mmo_formula::{
    Binary, Comparison, Formula, Graph, Literal, Node, Relation, Side, Step, names_in, part_names,
};

use super::data::Data;

/// A model and its sigma as text.
pub(super) struct Written<'a> {
    pub(super) model: &'a str,
    sigma: Option<String>,
    /// The names in the two that aren't those of variables.
    pub(super) columns: Vec<String>,
}

impl<'a> Written<'a> {
    pub(super) fn new(
        model: &'a str,
        sigma: Option<&String>,
        variables: &[String],
    ) -> Result<Self> {
        // As a heading alone can't be mistaken, it needs no quotes.
        let sigma = sigma.map(|text| names_in(text).map_or(format!("`{text}`"), |_| text.clone()));
        let advice = "A column whose name isn't one word goes in quotes, like \"time (s)\"";
        let mut columns = names_in(model).map_err(|error| anyhow!("{error}\n{advice}"))?;
        let is_variable =
            |name: &String| variables.contains(name) || variables.contains(&part_names(name)[0]);
        columns.retain(|name| !is_variable(name));
        for name in sigma.as_deref().map_or(Ok(Vec::new()), names_in)? {
            ensure!(!is_variable(&name), "--sigma can't use the variable {name}");
            columns.push(name);
        }
        Ok(Self { model, sigma, columns })
    }
}

/// Its formulas are of the variables, and then the data's columns. If it is complex, each row has
/// two residuals.
pub(crate) struct Response {
    pub(crate) data: Data,
    /// The side that has no variable, if there is one, and the other.
    pub(crate) measured: Side,
    pub(crate) predicted: Side,
    residual: Formula,
    /// What each residual is divided by, if anything.
    pub(crate) sigmas: Vec<f64>,
    variables: usize,
}

impl Response {
    /// An error calls the data by their `place`.
    pub(super) fn new(
        written: &Written,
        data: Data,
        place: &str,
        variables: &[String],
    ) -> Result<Self> {
        let links = Relation::parse(written.model, &[variables, &data.names].concat())?;
        let only =
            <[Relation; 1]>::try_from(links).ok().filter(|[it]| it.comparison == Comparison::Equal);
        let [relation] = only.context("write the model with one `=`, like 'y = a*exp(-b*t)'")?;
        let (residual, Relation { left, right, .. }) = (relation.excess(), relation);
        let is_swapped = left.formula.variables().any(|i| i < variables.len());
        let (measured, predicted) = if is_swapped { (right, left) } else { (left, right) };
        let sigmas = match &written.sigma {
            Some(text) => sigmas(text, &data, residual.is_complex()).context(place.to_owned())?,
            None => Vec::new(),
        };
        Ok(Self { data, measured, predicted, residual, sigmas, variables: variables.len() })
    }

    /// The residuals of a row.
    pub(crate) fn width(&self) -> usize {
        self.residual.outputs().len()
    }

    pub(super) fn len(&self) -> usize {
        self.data.lines.len() * self.width()
    }

    pub(super) fn residuals(&self, x: &[f64]) -> Vec<f64> {
        let mut residuals = self.residual.for_rows(x, &self.data.columns);
        residuals.iter_mut().zip(&self.sigmas).for_each(|(residual, sigma)| *residual /= sigma);
        residuals
    }

    /// Adds the residuals of a row to a graph.
    pub(super) fn unroll(&self, row: usize, graph: &mut Graph) -> Vec<Node> {
        let variable = |i: usize| match i.checked_sub(self.variables) {
            Some(column) => Step::Constant(Literal(self.data.columns[column][row])),
            None => Step::Variable(i),
        };
        let differences = graph.substitute(&self.residual, variable);
        let weighted = |(difference, place): (Node, usize)| {
            let sigma = graph.constant(self.sigmas.get(place).copied().unwrap_or(1.0));
            graph.binary(Binary::Div, difference, sigma)
        };
        differences.into_iter().zip(row * self.width()..).map(weighted).collect()
    }

    pub(super) fn identity(&self) -> String {
        let (rows, mut checksum) = (self.data.lines.len(), crc32fast::Hasher::new());
        for number in self.data.columns.iter().flatten().chain(&self.sigmas) {
            checksum.update(&number.to_le_bytes());
        }
        format!("{rows} rows of data with the checksum {:08x}", checksum.finalize())
    }

    pub(super) fn failing_line(&self, x: &[f64]) -> Option<usize> {
        let place = self.residuals(x).iter().position(|residual| !residual.is_finite())?;
        Some(self.data.lines[place / self.width()])
    }
}

/// One for each residual. A real sigma holds for both parts of a complex one.
fn sigmas(text: &str, data: &Data, is_complex: bool) -> Result<Vec<f64>> {
    let formula = match (Formula::parse(text, &data.names)?, is_complex) {
        (real, true) if !real.is_complex() => Formula::joined(&[real.clone(), real]),
        (formula, _) => formula,
    };
    ensure!(is_complex || !formula.is_complex(), "--sigma is complex, but the model is real");
    let sigmas = formula.for_rows(&[], &data.columns);
    for (place, sigma) in sigmas.iter().enumerate() {
        let line = data.lines[place / formula.outputs().len()];
        let is_usable = *sigma > 0.0 && sigma.is_finite();
        ensure!(is_usable, "line {line}: --sigma is {sigma}, but must be above 0");
    }
    Ok(sigmas)
}
