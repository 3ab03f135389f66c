//! The minima on the function's curve or contours, or in parallel coordinates.

use anyhow::Result;
use mmo_search::{Evaluation, Minimum, Outcome, Variable as Kind};

use crate::plot::{self, Axis, Grid, Landscape, Marker, Marks};
use crate::solve::function::Function;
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
    shown: Vec<usize>,
    axes: Vec<Axis>,
}

impl<'a> View<'a> {
    fn new(variables: &'a [Variable]) -> Self {
        let is_free = |&i: &usize| variables[i].kind.bounds().0 < variables[i].kind.bounds().1;
        let mut shown: Vec<usize> = (0..variables.len()).filter(is_free).collect();
        shown.resize(shown.len().max(1), 0);
        let axis = |Variable { name, kind, labels }: &Variable| match kind {
            Kind::Log(..) => Axis::logarithmic(name, kind.bounds()),
            Kind::Integer(..) => Axis::whole(name, kind.bounds()),
            _ if labels.is_empty() => Axis::linear(name, kind.bounds()),
            _ => Axis::labelled(name, labels.clone()),
        };
        Self { axes: shown.iter().map(|&i| axis(&variables[i])).collect(), variables, shown }
    }

    /// A point's place on each axis, and then its value.
    fn project(&self, x: &[f64], value: f64) -> Vec<f64> {
        let place = |(&i, axis): (&usize, &Axis)| {
            axis.place(self.variables[i].choice_at(x[i]).map_or(x[i], |index| index as f64))
        };
        self.shown.iter().zip(&self.axes).map(place).chain([value]).collect()
    }

    /// The point at these places, with the pinned variables as they are.
    fn point(&self, places: &[f64]) -> Vec<f64> {
        let mut x: Vec<f64> =
            self.variables.iter().map(|variable| variable.kind.bounds().0).collect();
        for ((&i, axis), &place) in self.shown.iter().zip(&self.axes).zip(places) {
            let (kind, number) = (&self.variables[i].kind, axis.number(place));
            let number =
                if let Kind::Levels(levels) = kind { levels[number as usize] } else { number };
            x[i] = number.clamp(kind.bounds().0, kind.bounds().1);
        }
        x
    }

    /// Evaluates the function on a grid, as far as the user allows.
    fn survey(&self, problem: &Problem, function: &Function) -> Option<Grid> {
        let allowed =
            problem.plot_evaluations.unwrap_or(if function.is_cheap() { usize::MAX } else { 0 });
        let dim = self.axes.len();
        let side = SIDES[dim - 1].min(if dim == 1 { allowed } else { allowed.isqrt() });
        let points = Grid::points(side, &self.axes).map(|places| self.point(&places)).enumerate();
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
    let (view, [global, local]) = (View::new(&problem.variables), problem.wording().nouns(2));
    let marks = |noun: &str, marker: Marker, minima: &[Minimum]| Marks {
        label: noun.into(),
        marker,
        points: minima.iter().map(|minimum| view.project(&minimum.x, minimum.value)).collect(),
    };
    let locals = &outcome.local_minima[..outcome.local_minima.len().min(MAX_LOCAL)];
    let undecided = outcome.proof.iter().flat_map(|proof| &proof.undecided);
    let corners = undecided.flat_map(|sides| {
        <[Vec<f64>; 2]>::from(sides.iter().copied().unzip::<_, _, Vec<_>, Vec<_>>())
    });
    let points = corners.map(|corner| view.project(&corner, 0.0)).collect();
    let undecided = Marks { label: "undecided".into(), marker: Marker::Patch, points };
    let mut marks = vec![
        undecided,
        marks(local, Marker::Triangle, locals),
        marks(global, Marker::Dot, &outcome.minima),
    ];
    marks.retain(|marks| !marks.points.is_empty());
    if view.axes.len() > 2 {
        return plot::parallel_coordinates(&view.axes, &marks);
    }
    let mut grid = function.and_then(|function| view.survey(problem, function));
    if grid.is_none() && !samples.rows.is_empty() {
        let points: Vec<_> =
            samples.rows.iter().map(|row| view.project(row, row[row.len() - 1])).collect();
        grid = Some(Grid::interpolated(SIDES[1], &view.axes, &points));
        marks.insert(0, Marks { label: "evaluations".into(), marker: Marker::Speck, points });
    }
    Landscape { title: "", axes: &view.axes, grid: grid.as_ref(), marks: &marks, size: (640, 560) }
        .draw()
}
