//! The data, with the curve of each fit.

use std::collections::BTreeSet;

use anyhow::Result;
use mmo_formula::Formula;
use mmo_search::{Minimum, Outcome};

use crate::plot::{Axis, Curves, Datum, Family, extent};
use crate::solve::model::Model;
use crate::solve::problem::Problem;

/// More rows than this would only make the file larger.
const MAX_ROWS: usize = 2_000;

/// Samples along a curve: about two for each pixel.
const SAMPLES: usize = 1_200;

/// So many fits get a line of their own kind, and so many of each other family are drawn.
const MAX_NAMED: usize = 6;
const MAX_CURVES: usize = 50;

/// Local fits that aren't plausible are drawn only up to this count, unless they were sought.
const MAX_POOR: usize = 5;

/// Data are spread by decades if half of them are within this share of their range from 0.
const CROWDED: f64 = 0.05;

/// What runs across the picture, and the rows that the curves are drawn through.
struct Sweep {
    axis: Axis,
    /// The place of each of the data's rows that is shown.
    data: Vec<f64>,
    places: Vec<f64>,
    columns: Vec<Vec<f64>>,
}

impl Sweep {
    /// Evenly along the one column that the prediction depends on.
    fn along(heading: &str, numbers: &[f64], columns: usize) -> Self {
        let (low, high) = extent(numbers.iter().copied());
        let is_crowded =
            2 * numbers.iter().filter(|&&x| x < CROWDED * high).count() >= numbers.len();
        let axis = if low > 0.0 && is_crowded { Axis::logarithmic } else { Axis::linear }(
            heading,
            (low, high),
        );
        let place =
            |i: usize| axis.ends.0 + (axis.ends.1 - axis.ends.0) * i as f64 / SAMPLES as f64;
        let places: Vec<f64> = (0..=SAMPLES).map(place).collect();
        Self {
            data: numbers.iter().map(|&x| axis.place(x)).collect(),
            columns: vec![places.iter().map(|&place| axis.number(place)).collect(); columns],
            places,
            axis,
        }
    }

    /// Through the data's own rows, for a prediction that depends on several columns.
    fn through(lines: Vec<f64>, columns: Vec<Vec<f64>>) -> Self {
        let axis = Axis::whole("line of the file", extent(lines.iter().copied()));
        Self { axis, data: lines.clone(), places: lines, columns }
    }
}

pub(super) fn draw(model: &Model, problem: &Problem, outcome: &Outcome) -> Result<String> {
    let (data, dim) = (&model.data, problem.variables.len());
    let every = data.lines.len().div_ceil(MAX_ROWS);
    let thin =
        |numbers: &Vec<f64>| -> Vec<f64> { numbers.iter().copied().step_by(every).collect() };
    let columns: Vec<Vec<f64>> = data.columns.iter().map(thin).collect();
    let (measured, predicted, label) = sides(model, dim);
    let heights = measured.for_rows(&vec![f64::NAN; dim], &columns);
    let inputs: BTreeSet<usize> =
        predicted.variables().filter_map(|i| i.checked_sub(dim)).collect();
    let sweep = match Vec::from_iter(inputs)[..] {
        [only] => Sweep::along(&data.headings[only], &columns[only], columns.len()),
        _ => Sweep::through(
            data.lines.iter().step_by(every).map(|&line| line as f64).collect(),
            columns,
        ),
    };
    let sigmas = thin(&data.sigmas).into_iter().chain(std::iter::repeat(0.0));
    let points =
        sweep.data.iter().zip(heights).zip(sigmas).map(|((&x, y), sigma)| Datum { x, y, sigma });
    let curve = |fit: &Minimum| {
        sweep.places.iter().copied().zip(predicted.for_rows(&fit.x, &sweep.columns)).collect()
    };
    Curves {
        across: &sweep.axis,
        y_label: &label,
        data_label: &if every == 1 { "data".into() } else { format!("data (1 row in {every})") },
        data: &points.collect::<Vec<_>>(),
        families: &families(outcome, problem.local, curve),
    }
    .draw()
}

/// What the data are drawn as, what the curves are, and the name of both. With variables on both
/// sides of the model, the curves are the residuals.
fn sides(model: &Model, dim: usize) -> (Formula, Formula, String) {
    let (measured, predicted) = (&model.measured.formula, &model.predicted.formula);
    if measured.variables().any(|i| i < dim) {
        return (Formula::zero(), measured.minus(predicted), "residual".into());
    }
    (measured.clone(), predicted.clone(), model.heading(&model.measured.text).to_owned())
}

fn families(
    outcome: &Outcome,
    seeks_local: bool,
    curve: impl Fn(&Minimum) -> Vec<(f64, f64)>,
) -> Vec<Family> {
    let plausible = outcome.local_minima.iter().filter(|fit| fit.is_plausible).count();
    let (plausible, poor) = outcome.local_minima.split_at(plausible);
    let mut families: Vec<Family> = Vec::new();
    for (kind, fits) in [("best", &outcome.minima[..]), ("local", plausible)] {
        let (named, rest) = fits.split_at(fits.len().min(MAX_NAMED.saturating_sub(families.len())));
        let remark = if kind == "local" { " (plausible)" } else { "" };
        let labelled =
            named.chunks(1).zip(1..).map(|(fit, n)| (format!("{kind} fit {n}{remark}"), fit));
        let others = (!rest.is_empty()).then(|| (format!("more {kind} fits{remark}"), rest));
        for (label, fits) in labelled.chain(others) {
            let curves = fits.iter().take(MAX_CURVES).map(&curve).collect();
            families.push(Family { label, is_faint: false, curves });
        }
    }
    if !poor.is_empty() {
        let curves =
            poor.iter().take(if seeks_local { MAX_CURVES } else { MAX_POOR }).map(&curve).collect();
        families.push(Family { label: "poorer local fits".into(), is_faint: true, curves });
    }
    families
}
