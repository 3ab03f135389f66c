//! The figures of a report.

use anyhow::Result;
use mmo_problems::{BOUNDS, Suite};
use rayon::prelude::*;

use super::{Entry, dims};
use crate::experiment::folder::RunId;
use crate::experiment::score::{Point, Run, rule};
use crate::plot::{self, Axis, Grid, Landscape, Line, Lines, Marker, Marks};

/// The problems of the paper's Figure 1.
const CONVERGENCE_PROBLEMS: [usize; 4] = [9, 11, 14, 16];

/// Smaller errors are drawn as this, which is far below every tolerance.
const LEAST_ERROR: f64 = 1e-8;

/// Cells along each side of a landscape. More would add to the page's size but not to the picture.
const LANDSCAPE_SIDE: usize = 72;

pub(super) struct Figure {
    /// Its file's name, without the extension.
    pub(super) name: String,
    pub(super) svg: String,
}

pub(super) fn heat_map(entry: &Entry) -> Result<Figure> {
    let Entry { name, slug, scored, .. } = entry;
    let problems: Vec<usize> =
        Suite::IDS.filter(|&problem| scored.runs.keys().any(|id| id.problem == problem)).collect();
    let rows = problems.iter().map(|&id| Ok(format!("{id} {}", scored.suite.basic(id)?.name())));
    let rows = rows.collect::<Result<Vec<String>>>()?;
    let (dims, columns): (Vec<usize>, Vec<String>) =
        scored.dims().iter().map(|dim| (dim, dim.to_string())).unzip();
    let svg = plot::heat_map(
        &format!("Peak ratio: {name}"),
        ("problem", &rows),
        ("dimension", &columns),
        |row, column| {
            let (scores, runs) =
                scored.mean(|id| id.problem == problems[row] && id.dim == dims[column]);
            (runs > 0).then_some(scores.peak_ratio)
        },
    )?;
    Ok(Figure { name: format!("peak-ratio-{slug}"), svg })
}

/// A line for each entry that has points for it.
fn lines(entries: &[Entry], points: impl Fn(&Entry) -> Option<Vec<(f64, f64)>>) -> Vec<Line> {
    let line = |(style, entry): (usize, &Entry)| {
        Some(Line { label: entry.name.clone(), style, points: points(entry)? })
    };
    entries.iter().enumerate().filter_map(line).collect()
}

pub(super) fn convergence(entries: &[Entry], instance: usize) -> Result<Vec<Figure>> {
    let mut figures = Vec::new();
    for problem in CONVERGENCE_PROBLEMS {
        for dim in dims(entries).iter() {
            let lines = lines(entries, |entry| {
                let record = entry.records.get(&RunId { problem, instance, dim })?;
                let last = (record.evaluations, record.trace.last()?.1);
                Some(
                    record
                        .trace
                        .iter()
                        .chain([&last])
                        .map(|&(at, error)| (at as f64, error.max(LEAST_ERROR)))
                        .collect(),
                )
            });
            if !lines.is_empty() {
                let title = format!("Problem {problem}, D = {dim}");
                let svg = Lines {
                    title: &title,
                    y_label: "best f(x) − f*",
                    is_logarithmic: true,
                    lines: &lines,
                }
                .draw()?;
                figures
                    .push(Figure { name: format!("convergence-problem{problem}-dim{dim}"), svg });
            }
        }
    }
    Ok(figures)
}

pub(super) fn progress(entries: &[Entry]) -> Result<Vec<Figure>> {
    let suite = entries[0].scored.suite;
    let mut figures = Vec::new();
    for dim in dims(entries).iter() {
        let lines = lines(entries, |entry| {
            let runs: Vec<&Run> = entry
                .scored
                .runs
                .iter()
                .filter(|(id, _)| id.dim == dim)
                .map(|(_, run)| run)
                .collect();
            let mut finds = Vec::new();
            for run in &runs {
                for point in run.points.iter().filter(|point| point.minimum.is_some()) {
                    finds.push((
                        point.found_at?,
                        rule(suite).credit(point.error) / (run.minima * runs.len()) as f64,
                    ));
                }
            }
            let share = |at: f64| {
                finds.iter().filter(|(found_at, _)| *found_at <= at).map(|(_, share)| share).sum()
            };
            let counts = (0..=80).map(|step| {
                100.0 * (suite.budget(dim) as f64 / 100.0).powf(f64::from(step) / 80.0)
            });
            (!finds.is_empty()).then(|| counts.map(|at| (at, share(at.round()))).collect())
        });
        if !lines.is_empty() {
            let title = format!("D = {dim}");
            let svg = Lines {
                title: &title,
                y_label: "share of minima found",
                is_logarithmic: false,
                lines: &lines,
            }
            .draw()?;
            figures.push(Figure { name: format!("progress-dim{dim}"), svg });
        }
    }
    Ok(figures)
}

pub(super) fn landscapes(entry: &Entry, instance: usize) -> Result<Vec<Figure>> {
    let suite = entry.scored.suite;
    let axes = ["x₁", "x₂"].map(|name| Axis::linear(name, BOUNDS));
    let runs: Vec<_> =
        entry.scored.runs.iter().filter(|(id, _)| id.dim == 2 && id.instance == instance).collect();
    let draw = |(id, run): (&RunId, &Run)| {
        let problem = id.build(suite)?;
        let values = Grid::points(LANDSCAPE_SIDE, &axes).map(|x| problem.value(&x)).collect();
        let counts =
            |point: &&Point| point.minimum.is_some() && rule(suite).credit(point.error) > 0.0;
        let (found, wrong): (Vec<&Point>, Vec<&Point>) = run.points.iter().partition(counts);
        let is_missed =
            |(k, _): &(usize, &Vec<f64>)| found.iter().all(|point| point.minimum != Some(*k));
        let missed =
            problem.minima().iter().enumerate().filter(is_missed).map(|(_, x)| x.clone()).collect();
        let [found, wrong] =
            [&found, &wrong].map(|points| points.iter().map(|point| point.x.clone()).collect());
        let marks = [
            ("found", Marker::Dot, found),
            ("missed", Marker::Ring, missed),
            ("false", Marker::Cross, wrong),
        ]
        .map(|(label, marker, mut points): (_, _, Vec<Vec<f64>>)| {
            let label = format!("{} {label}", points.len());
            points.truncate(1_000);
            Marks { label, marker, points }
        });
        let (title, grid) = (
            format!("{} {}", id.problem, suite.basic(id.problem)?.name()),
            Grid { side: LANDSCAPE_SIDE, values },
        );
        let svg = Landscape {
            title: &title,
            axes: &axes,
            grid: Some(&grid),
            marks: &marks,
            size: (360, 340),
        }
        .draw()?;
        Ok(Figure { name: format!("landscape-problem{}-{}", id.problem, entry.slug), svg })
    };
    runs.into_par_iter().map(draw).collect()
}
