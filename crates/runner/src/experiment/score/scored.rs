//! A folder or zip of results, with every point evaluated again.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, bail};
use mmo_metrics::{Matching, Rule, Scores};
use mmo_problems::{Composite, Suite};
use rayon::prelude::*;

use crate::experiment::folder::{RunId, Selection, Settings, Submission};

/// A stated value this far from the true one wasn't just rounded by a spreadsheet.
const MISSTATED: f64 = 1.0;

/// A reported point.
pub(crate) struct Point {
    pub(crate) x: Vec<f64>,
    /// The true minimum that it is the best point of, if any, and its f(x) − f*.
    pub(crate) minimum: Option<usize>,
    pub(crate) error: f64,
    /// The evaluations when it was found, if they are known.
    pub(crate) found_at: Option<f64>,
}

pub(crate) struct Run {
    pub(crate) scores: Scores,
    pub(crate) optimum: f64,
    pub(crate) minima: usize,
    pub(crate) best_error: Option<f64>,
    pub(crate) points: Vec<Point>,
    misstated: usize,
}

pub(crate) fn rule(suite: Suite) -> Rule {
    if suite == Suite::Gecco2024 { Rule::FiveTolerances } else { Rule::Robust }
}

impl Run {
    /// Scores the rows of a result file.
    pub(crate) fn new(suite: Suite, problem: &Composite, rows: &[Vec<f64>]) -> Self {
        let (dim, optimum) = (problem.dim(), problem.optimum());
        let mut matching = Matching::new(problem.minima(), optimum, &problem.bounds());
        let (mut points, mut misstated) = (Vec::new(), 0);
        for row in rows {
            let (x, value) = (row[..dim].to_vec(), problem.value(&row[..dim]));
            misstated +=
                usize::from((row[dim] - value).abs() > MISSTATED + 1e-2 * (value - optimum));
            let minimum = matching.report(&x, value);
            points.push(Point {
                x,
                minimum,
                error: value - optimum,
                found_at: row.get(dim + 1).copied(),
            });
        }
        let mut is_taken = vec![false; problem.minima().len()];
        for Point { minimum, error, .. } in &mut points {
            *minimum = minimum.filter(|&k| {
                *error == matching.errors()[k] && !std::mem::replace(&mut is_taken[k], true)
            });
        }
        let (scores, best_error) = (matching.scores(rule(suite)), matching.best_error());
        Self { scores, optimum, minima: is_taken.len(), best_error, points, misstated }
    }
}

pub(crate) struct Scored {
    pub(crate) suite: Suite,
    /// The settings, if this is a sweep's folder.
    pub(crate) settings: Option<Settings>,
    pub(crate) runs: BTreeMap<RunId, Run>,
}

impl Scored {
    /// Without a `suite`, it is the one that the folder records, or that the stated values fit.
    pub(crate) fn read(path: &Path, suite: Option<Suite>) -> Result<Self> {
        let settings = Settings::of_folder(path)?;
        let submission = Submission::read(path)?;
        let suite = match (suite, settings.as_ref().map(|settings| settings.suite)) {
            (Some(given), Some(own)) if given != own => {
                bail!("{} is a sweep of {own}, not {given}", path.display())
            }
            (Some(suite), _) | (_, Some(suite)) => suite,
            (None, None) => fitting_suite(&submission).with_context(|| {
                format!("can't tell which suite {} is for: give --suite", path.display())
            })?,
        };
        let runs = submission.files.par_iter().map(|(&id, file)| {
            let problem = id.build(suite).with_context(|| file.name.clone())?;
            Ok((id, Run::new(suite, &problem, &file.rows)))
        });
        let runs: BTreeMap<RunId, Run> = runs.collect::<Result<_>>()?;
        if let Some((id, _)) = runs.iter().find(|(_, run)| run.misstated > 0) {
            let (count, first) =
                (runs.values().map(|run| run.misstated).sum::<usize>(), &submission.files[id].name);
            tracing::warn!(
                "{count} stated values aren't those of {suite}, first in {first}: check the suite and the columns"
            );
        }
        Ok(Self { suite, settings, runs })
    }

    /// The mean over the runs that pass, and their number.
    pub(crate) fn mean(&self, passes: impl Fn(&RunId) -> bool) -> (Scores, usize) {
        let scores: Vec<Scores> =
            self.runs.iter().filter(|(id, _)| passes(id)).map(|(_, run)| run.scores).collect();
        (Scores::mean(scores.iter().copied()), scores.len())
    }

    pub(crate) fn dims(&self) -> Selection {
        self.runs.keys().map(|id| id.dim).collect()
    }

    /// The runs of the sweep, or else of the whole competition, that have no file.
    pub(crate) fn missing(&self) -> Vec<RunId> {
        let expected =
            self.settings.as_ref().map_or_else(|| Settings::default().runs(), Settings::runs);
        expected.into_iter().filter(|id| !self.runs.contains_key(id)).collect()
    }
}

fn fitting_suite(submission: &Submission) -> Option<Suite> {
    let (id, file) = submission.files.iter().find(|(_, file)| !file.rows.is_empty())?;
    let fits = |&suite: &Suite| {
        id.build(suite).is_ok_and(|problem| Run::new(suite, &problem, &file.rows).misstated == 0)
    };
    Suite::ALL.iter().copied().find(fits)
}
