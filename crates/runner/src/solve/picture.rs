//! The picture of `solve --plot`.

use anyhow::{Context, Result};
use mmo_search::{Evaluation, Minimum, Outcome};

use super::function::Function;
use super::problem::Problem;
use super::program::Fault;
use super::workers::{self, Halt, Queue};
use crate::files;
use crate::plot::{self, Grid, Landscape, Marker, Marks};
use crate::terminal::RunFailed;

/// Samples along each axis of a curve, and of a contour plot.
const SIDES: [usize; 2] = [1_000, 140];

/// About this many of the search's own evaluations are kept, for when no more may be made.
const KEPT: u64 = 3_000;

/// Local minima beyond this many would hide the picture.
const MAX_LOCAL: usize = 100;

/// A thinned record of the search's evaluations, each as its coordinates and then its value.
pub(super) struct Samples {
    every: u64,
    seen: u64,
    rows: Vec<Vec<f64>>,
}

impl Samples {
    pub(super) fn new(budget: u64) -> Self {
        Self { every: budget.div_ceil(KEPT), seen: 0, rows: Vec::new() }
    }

    pub(super) fn see(&mut self, x: &[f64], value: f64) {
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
            Ok(evaluation) => self.values[job.0] = evaluation.value(),
            Err(Fault::Failed { .. }) => {}
            // The search's own evaluations still make a picture.
            Err(_) => return Err(Halt::Interrupted),
        }
        Ok(())
    }
}

/// With no `function`, it makes do with the `samples`.
pub(super) fn write(
    problem: &Problem,
    outcome: &Outcome,
    samples: &Samples,
    function: Option<&Function>,
) -> Result<()> {
    let (Some(path), Some(best)) = (&problem.plot, outcome.minima.first()) else { return Ok(()) };
    // Pinned variables get no axis, unless there is no other.
    let (names, bounds) = (problem.names(), problem.bounds());
    let mut shown: Vec<usize> = (0..bounds.len()).filter(|&i| bounds[i].0 < bounds[i].1).collect();
    shown.resize(shown.len().max(1), 0);
    let axes: Vec<(String, (f64, f64))> =
        shown.iter().map(|&i| (names[i].clone(), bounds[i])).collect();
    let project =
        |x: &[f64], value: f64| shown.iter().map(|&i| x[i]).chain([value]).collect::<Vec<f64>>();
    let marks = |kind: &str, marker: Marker, minima: &[Minimum]| Marks {
        label: format!("{kind} {}", if problem.maximize { "maxima" } else { "minima" }),
        marker,
        points: minima.iter().map(|minimum| project(&minimum.x, minimum.value)).collect(),
    };
    let locals = &outcome.local_minima[..outcome.local_minima.len().min(MAX_LOCAL)];
    let mut marks = vec![
        marks("local", Marker::Triangle, locals),
        marks("global", Marker::Dot, &outcome.minima),
    ];
    marks.retain(|marks| !marks.points.is_empty());

    let svg = if shown.len() > 2 {
        plot::parallel_coordinates(&axes, &marks)
    } else {
        let is_free = function.is_some_and(Function::is_cheap);
        let allowed = problem.plot_evaluations.unwrap_or(if is_free { usize::MAX } else { 0 });
        let side =
            SIDES[shown.len() - 1].min(if shown.len() == 1 { allowed } else { allowed.isqrt() });
        let points: Vec<Vec<f64>> = Grid::points(side, &axes)
            .map(|at| {
                let mut x = best.x.clone();
                shown.iter().zip(at).for_each(|(&i, coordinate)| x[i] = coordinate);
                x
            })
            .collect();
        let values = vec![f64::NAN; points.len()];
        let mut survey = Survey { points: points.into_iter().enumerate(), values };
        let is_surveyed = side > 0
            && function.is_some_and(|function| {
                workers::work(function, problem.workers(), &mut survey).is_ok()
            });
        let mut grid = is_surveyed.then_some(Grid { side, values: survey.values });
        if grid.is_none() && !samples.rows.is_empty() {
            let points: Vec<_> =
                samples.rows.iter().map(|row| project(row, row[bounds.len()])).collect();
            grid = Some(Grid::interpolated(SIDES[1], &axes, &points));
            marks.insert(0, Marks { label: "evaluations".into(), marker: Marker::Speck, points });
        }
        Landscape { title: "", axes: &axes, grid: grid.as_ref(), marks: &marks, size: (640, 560) }
            .draw()
    };
    files::write(path, svg.context(RunFailed("can't draw the plot".into()))?)
}
