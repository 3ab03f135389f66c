//! One run: a method on a problem, of which it sees only the box and the values.

use std::time::Instant;

use anyhow::Result;
use mmo_search::{Nalgebra, Search};

use crate::experiment::folder::{BackendName, Record, RunId, Settings};
use crate::experiment::score::Run;
use crate::files::config::FORMAT;

/// The trace keeps one record value for each such growth of the evaluations: 24 in a decade.
const TRACE_SPACING: f64 = 1.1;

#[derive(Default)]
struct Trace {
    evaluations: u64,
    points: Vec<(u64, f64)>,
    /// From this count on, a record gets a point of its own instead of replacing the last.
    next_point: f64,
}

impl Trace {
    fn see(&mut self, error: f64) {
        self.evaluations += 1;
        if self.points.last().is_none_or(|&(_, least)| error < least) {
            if (self.evaluations as f64) < self.next_point {
                self.points.pop();
            } else {
                self.next_point = TRACE_SPACING * self.evaluations as f64;
            }
            self.points.push((self.evaluations, error));
        }
    }
}

/// The rows of the run's result file, and its record.
pub(super) fn perform(settings: &Settings, id: RunId) -> Result<(Vec<Vec<f64>>, Record)> {
    let started = Instant::now();
    let problem = id.build(settings.suite)?;
    let mut trace = Trace::default();
    let f = |points: &[f64], values: &mut [f64]| {
        problem.values(points, values);
        values.iter().for_each(|value| trace.see(value - problem.optimum()));
    };
    let (bounds, options) = (problem.bounds(), settings.options(id));
    let outcome = match settings.backend {
        BackendName::Faer => Search::new(&bounds, options)?.run_vectorized(f),
        BackendName::Nalgebra => {
            Search::<Nalgebra>::with_backend(&bounds, options)?.run_vectorized(f)
        }
    };

    let rows: Vec<Vec<f64>> =
        outcome.minima.iter().map(|minimum| [&minimum.x[..], &[minimum.value]].concat()).collect();
    let Run { scores, best_error, .. } = Run::new(settings.suite, &problem, &rows);
    let record = Record {
        format: FORMAT,
        id,
        seed: outcome.seed,
        evaluations: outcome.evaluations,
        seconds: started.elapsed().as_secs_f64(),
        scores,
        best_error,
        found_at: outcome.minima.iter().map(|minimum| minimum.found_at).collect(),
        trace: trace.points,
    };
    Ok((rows, record))
}
