//! The minima on the function's curve or contours, or in parallel coordinates.

use std::ops::Range;

use anyhow::Result;
use mmo_search::{Evaluation, Minimum, Outcome, Variable as Kind};

use crate::plot::{self, Axis, Grid, Landscape, Marker, Marks};
use crate::solve::function::Function;
use crate::solve::output::Family;
use crate::solve::problem::Problem;
use crate::solve::program::Fault;
use crate::solve::variable::Variable;
use crate::solve::workers::{self, Halt, Queue};

/// Samples along each axis of a curve, and of a contour plot.
const SIDES: [usize; 2] = [1_000, 140];

/// About this many of the search's own evaluations are kept, for when no more may be made.
const KEPT: u64 = 3_000;

/// Local minima beyond this many would hide the picture.
const MAX_LOCAL: usize = 100;

/// So many families get a marker of their own. Any others are drawn like single points.
const MAX_FAMILIES: usize = 4;

/// A thinned record of the search's evaluations, each as its coordinates and then its value.
pub(crate) struct Samples {
    every: u64,
    seen: u64,
    rows: Vec<Vec<f64>>,
}

impl Samples {
    pub(crate) fn new(budget: u64) -> Self {
        Self { every: budget.div_ceil(KEPT), seen: 0, rows: Vec::new() }
    }

    pub(crate) fn see(&mut self, x: &[f64], evaluation: &Evaluation) {
        let value = height(evaluation);
        if self.seen.is_multiple_of(self.every) && value.is_finite() {
            self.rows.push([x, &[value]].concat());
        }
        self.seen += 1;
    }
}

/// The points of a curve or of contours, each with its index, and their values.
struct Survey<P> {
    points: P,
    values: Vec<f64>,
}

impl<P: Iterator<Item = (usize, Vec<f64>)>> Queue for Survey<P> {
    type Job = P::Item;

    fn next(&mut self) -> Result<Option<Self::Job>, Halt> {
        Ok(self.points.next())
    }

    fn point(job: &Self::Job) -> &[f64] {
        &job.1
    }

    fn finish(&mut self, job: Self::Job, answer: Result<Evaluation, Fault>) -> Result<(), Halt> {
        match answer {
            Ok(evaluation) => self.values[job.0] = height(&evaluation),
            Err(Fault::Failed { .. }) => {}
            // The search's own evaluations still make a picture.
            Err(_) => return Err(Halt::Interrupted),
        }
        Ok(())
    }
}

/// A point that breaks an inequality is drawn like one that failed.
fn height(evaluation: &Evaluation) -> f64 {
    if evaluation.inequalities().iter().all(|&excess| excess <= 0.0) {
        evaluation.value()
    } else {
        f64::NAN
    }
}

/// The variables that have an axis. Pinned ones have none, unless there is no other.
struct View<'a> {
    variables: &'a [Variable],
    /// The sets of fractions. The last of each has no axis, if that leaves room for contours.
    fractions: Vec<Range<usize>>,
    shown: Vec<usize>,
    axes: Vec<Axis>,
}

impl<'a> View<'a> {
    /// It takes in the `listed` points.
    fn new(variables: &'a [Variable], listed: &[&Minimum]) -> Self {
        let mut fractions: Vec<Range<usize>> = Vec::new();
        for (i, variable) in variables.iter().enumerate() {
            if let Kind::Fraction(count) = variable.kind
                && fractions.last().is_none_or(|set| set.end <= i)
            {
                fractions.push(i..i + count);
            }
        }
        let is_free = |&i: &usize| variables[i].kind.bounds().0 < variables[i].kind.bounds().1;
        let mut shown: Vec<usize> = (0..variables.len()).filter(is_free).collect();
        if shown.len() - fractions.len() <= SIDES.len() {
            shown.retain(|i| fractions.iter().all(|set| set.end != i + 1));
        }
        shown.resize(shown.len().max(1), 0);
        let axis = |&i: &usize| variables[i].axis(listed.iter().map(|it| it.x[i]));
        Self { axes: shown.iter().map(axis).collect(), variables, fractions, shown }
    }

    /// A point's place on each axis, and then its value.
    fn project(&self, x: &[f64], value: f64) -> Vec<f64> {
        let place = |(&i, axis): (&usize, &Axis)| {
            axis.place(self.variables[i].choice_at(x[i]).map_or(x[i], |index| index as f64))
        };
        self.shown.iter().zip(&self.axes).map(place).chain([value]).collect()
    }

    /// Whether these places are in the picture.
    fn has(&self, places: &[f64]) -> bool {
        self.axes.iter().zip(places).all(|(axis, at)| (axis.ends.0..=axis.ends.1).contains(at))
    }

    /// The point at these places, if there is one, with the pinned variables as they are.
    fn point(&self, places: &[f64]) -> Option<Vec<f64>> {
        let mut x: Vec<f64> = self.variables.iter().map(|it| it.kind.bounds().0).collect();
        for ((&i, axis), &place) in self.shown.iter().zip(&self.axes).zip(places) {
            x[i] = self.variables[i].at(axis, place);
        }
        for set in &self.fractions {
            let rest = 1.0 - x[set.clone()].iter().sum::<f64>();
            x[set.end - 1] = Some(rest).filter(|&rest| rest >= 0.0)?;
        }
        Some(x)
    }

    /// Those of the proof's undecided boxes, the local minima and the global ones.
    fn marks(&self, outcome: &Outcome, [global, local]: [&str; 2]) -> Vec<Marks> {
        let marks = |label: String, marker: Marker, minima: &[&Minimum]| {
            let points = minima.iter().map(|minimum| self.project(&minimum.x, minimum.value));
            Marks { label, marker, points: points.filter(|it| self.has(it)).collect() }
        };
        let undecided = outcome.proof.iter().flat_map(|proof| &proof.undecided);
        let corners = undecided.flat_map(|sides| {
            <[Vec<f64>; 2]>::from(sides.iter().copied().unzip::<_, _, Vec<_>, Vec<_>>())
        });
        let points = corners.map(|corner| self.project(&corner, 0.0)).collect();
        let mut all = vec![Marks { label: "undecided".into(), marker: Marker::Patch, points }];
        let locals = &outcome.local_minima[..outcome.local_minima.len().min(MAX_LOCAL)];
        let mut styles = 0..MAX_FAMILIES;
        let mut list = |noun: &str, marker: Marker, minima: &[Minimum]| {
            let (mut own, mut singles) = (Vec::new(), Vec::new());
            for family in Family::all(minima) {
                match (!family.is_point()).then(|| styles.next()).flatten() {
                    Some(style) => {
                        let label = format!("{noun}: {}", family.title());
                        own.push(marks(label, Marker::Member(style), &family.0));
                    }
                    None => singles.extend(family.0),
                }
            }
            own.into_iter().chain([marks(noun.into(), marker, &singles)])
        };
        // The global ones have the first choice of markers, and are drawn on top.
        let global = list(global, Marker::Dot, &outcome.minima);
        all.extend(list(local, Marker::Triangle, locals).chain(global));
        all.retain(|marks| !marks.points.is_empty());
        all
    }

    /// Evaluates the function on a grid, as far as the user allows.
    fn survey(&self, problem: &Problem, function: &Function) -> Option<Grid> {
        let allowed =
            problem.plot_evaluations.unwrap_or(if function.is_cheap() { usize::MAX } else { 0 });
        let dim = self.axes.len();
        let side = SIDES[dim - 1].min(if dim == 1 { allowed } else { allowed.isqrt() });
        let grid = Grid::points(side, &self.axes).enumerate();
        let points = grid.filter_map(|(index, places)| Some((index, self.point(&places)?)));
        let mut survey = Survey { points, values: vec![f64::NAN; side.pow(dim as u32)] };
        let is_surveyed =
            side > 0 && workers::work(function, problem.workers(), &mut survey).is_ok();
        is_surveyed.then_some(Grid { side, values: survey.values })
    }
}

/// With no `function`, it makes do with the `samples`.
pub(super) fn draw(
    problem: &Problem,
    outcome: &Outcome,
    samples: &Samples,
    function: Option<&Function>,
) -> Result<String> {
    let locals = if problem.local || outcome.minima.is_empty() { MAX_LOCAL } else { 0 };
    let listed =
        Vec::from_iter(outcome.minima.iter().chain(outcome.local_minima.iter().take(locals)));
    let view = View::new(&problem.variables, &listed);
    let mut marks = view.marks(outcome, problem.wording().nouns(2));
    if view.axes.len() > 2 {
        return plot::parallel_coordinates(&view.axes, &marks);
    }
    let mut grid = function.and_then(|function| view.survey(problem, function));
    let points = samples.rows.iter().map(|row| view.project(row, row[row.len() - 1]));
    let points: Vec<_> = points.filter(|places| view.has(places)).collect();
    if grid.is_none() && !points.is_empty() {
        grid = Some(Grid::interpolated(SIDES[1], &view.axes, &points));
        marks.insert(0, Marks { label: "evaluations".into(), marker: Marker::Speck, points });
    }
    Landscape { title: "", axes: &view.axes, grid: grid.as_ref(), marks: &marks, size: (640, 560) }
        .draw()
}
