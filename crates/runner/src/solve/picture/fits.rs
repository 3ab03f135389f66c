//! The data of each response, with the curve of each fit, and beneath them the same less the best.

use std::collections::BTreeSet;

use anyhow::Result;
use mmo_formula::{Formula, Step};
use mmo_search::{Minimum, Outcome};

use crate::plot::{Axis, Bundle, Curves, Datum, Panel, extent};
use crate::solve::model::{Model, Response};
use crate::solve::output::Family;
use crate::solve::problem::Problem;

/// More rows than this would only make the file larger.
const MAX_ROWS: usize = 2_000;

/// Samples along a curve: about two for each pixel.
const SAMPLES: usize = 1_200;

/// So many fits get a line of their own kind, and so many of each other bundle are drawn.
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
    let (bundles, fits): (Vec<_>, Vec<_>) = bundles(outcome, problem.local).into_iter().unzip();
    let rows = model.responses.iter().map(|it| it.data.lines.len()).max().unwrap_or(1);
    let every = rows.div_ceil(MAX_ROWS);
    let parts = model.responses.iter().flat_map(|response| {
        (0..response.width()).map(move |part| Part::new(response, part, problem.variables.len()))
    });
    Curves {
        data_label: &if every == 1 { "data".into() } else { format!("data (1 row in {every})") },
        bundles: &bundles,
        panels: &parts.flat_map(|part| part.panels(&fits, every)).collect::<Vec<_>>(),
    }
    .draw()
}

/// A real response, or one part of a complex one.
struct Part<'a> {
    response: &'a Response,
    index: usize,
    variables: usize,
    /// What the data are drawn as, and what the curves are.
    measured: Formula,
    predicted: Formula,
    label: String,
    /// With variables on both sides of the model, the curves are the residuals themselves.
    is_implicit: bool,
}

impl<'a> Part<'a> {
    fn new(response: &'a Response, index: usize, variables: usize) -> Self {
        let Response { measured: side, data, .. } = response;
        let [mut measured, mut predicted] = [side, &response.predicted].map(|it| {
            it.formula.each_output().into_iter().nth(index).unwrap_or_else(Formula::zero)
        });
        let is_implicit = side.formula.variables().any(|i| i < variables);
        let whole = if is_implicit { "residual" } else { &side.text };
        let label = match measured.steps() {
            [Step::Variable(i)] if !is_implicit => data.headings[i - variables].clone(),
            _ if response.width() == 1 => whole.to_owned(),
            _ => format!("{}({whole})", ["real", "imag"][index]),
        };
        if is_implicit {
            (measured, predicted) = (Formula::zero(), measured.minus(&predicted));
        }
        Self { response, index, variables, measured, predicted, label, is_implicit }
    }

    /// `fits` has those of each bundle, best first. One row in `every` is shown.
    fn panels(&self, fits: &[Vec<&Minimum>], every: usize) -> Vec<Panel> {
        let Response { data, sigmas, .. } = self.response;
        let thin = |numbers: &Vec<f64>| numbers.iter().copied().step_by(every).collect();
        let columns: Vec<Vec<f64>> = data.columns.iter().map(thin).collect();
        let inputs = self.predicted.variables().filter_map(|i| i.checked_sub(self.variables));
        let sweep = match Vec::from_iter(BTreeSet::from_iter(inputs))[..] {
            [only] => Sweep::along(&data.headings[only], &columns[only], columns.len()),
            _ => Sweep::through(
                data.lines.iter().step_by(every).map(|&line| line as f64).collect(),
                columns.clone(),
            ),
        };
        let heights = self.measured.for_rows(&vec![f64::NAN; self.variables], &columns);
        let sigma = |row: usize| sigmas.get(row * every * self.response.width() + self.index);
        let panel = |base: Option<&Minimum>| {
            let [at_rows, along] = [&columns, &sweep.columns].map(|columns| match base {
                Some(fit) => self.predicted.for_rows(&fit.x, columns),
                None => vec![0.0; columns[0].len()],
            });
            let datum = |row: usize| Datum {
                x: sweep.data[row],
                y: heights[row] - at_rows[row],
                sigma: sigma(row).copied().unwrap_or(0.0),
            };
            let curve = |fit: &&Minimum| {
                let heights = self.predicted.for_rows(&fit.x, &sweep.columns);
                (0..along.len()).map(|i| (sweep.places[i], heights[i] - along[i])).collect()
            };
            Panel {
                across: sweep.axis.clone(),
                y_label: if base.is_some() { "residual".into() } else { self.label.clone() },
                is_beneath: base.is_some(),
                data: (0..heights.len()).map(datum).collect(),
                curves: fits.iter().map(|bundle| bundle.iter().map(curve).collect()).collect(),
            }
        };
        let best = fits.iter().flatten().next().filter(|_| !self.is_implicit);
        std::iter::once(panel(None)).chain(best.map(|best| panel(Some(best)))).collect()
    }
}

/// The fits that are drawn, by their entry in the legend.
fn bundles(outcome: &Outcome, seeks_local: bool) -> Vec<(Bundle, Vec<&Minimum>)> {
    let plausible = outcome.local_minima.iter().filter(|fit| fit.is_plausible).count();
    let (plausible, poor) = outcome.local_minima.split_at(plausible);
    let mut bundles = Vec::new();
    for (kind, fits) in [("best", &outcome.minima[..]), ("local", plausible)] {
        let families = Family::all(fits);
        let room = MAX_NAMED.saturating_sub(bundles.len());
        let (named, rest) = families.split_at(families.len().min(room));
        let remark = if kind == "local" { " (plausible)" } else { "" };
        let mut add = |label, fits: Vec<_>| {
            let every = fits.len().div_ceil(MAX_CURVES);
            bundles.push((
                Bundle { label, is_faint: false },
                fits.into_iter().step_by(every).collect(),
            ));
        };
        for (family, n) in named.iter().zip(1..) {
            let label = match family.is_point() {
                true => format!("{kind} fit {n}{remark}"),
                false => format!("{kind} fits{remark}: {}", family.title()),
            };
            add(label, family.0.clone());
        }
        if !rest.is_empty() {
            add(format!("more {kind} fits{remark}"), rest.iter().map(Family::best).collect());
        }
    }
    if !poor.is_empty() {
        let fits = poor.iter().take(if seeks_local { MAX_CURVES } else { MAX_POOR });
        bundles
            .push((Bundle { label: "poorer local fits".into(), is_faint: true }, fits.collect()));
    }
    bundles
}
