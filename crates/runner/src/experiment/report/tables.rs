//! The tables of a report.

use std::collections::BTreeSet;

use mmo_metrics::{confidence_interval, holm, signed_rank_test};
use mmo_problems::Suite;

use super::published::PUBLISHED;
use super::{Entry, dims};
use crate::experiment::folder::RunId;
use crate::table::Table;

const NO_DATA: &str = "–";

pub(super) fn scores(entries: &[Entry]) -> Table {
    let dims: BTreeSet<usize> = dims(entries).iter().chain(Suite::OFFICIAL_DIMENSIONS).collect();
    let header = ["method".into(), "runs".into(), "score".into()]
        .into_iter()
        .chain(dims.iter().map(|dim| format!("D = {dim}")));
    let mut table = Table::new(header);
    let mut push =
        |name: String, runs: usize, score: f64, at: &dyn Fn(usize) -> Option<(f64, f64)>| {
            let cell = |&dim: &usize| {
                at(dim)
                    .map_or(NO_DATA.into(), |(peak_ratio, f1)| format!("{peak_ratio:.3} / {f1:.3}"))
            };
            table.push(
                [name, runs.to_string(), format!("{score:.3}")]
                    .into_iter()
                    .chain(dims.iter().map(cell)),
            );
        };
    for Entry { name, scored, .. } in entries {
        push(name.clone(), scored.runs.len(), scored.mean(|_| true).0.score(), &|dim| {
            let (scores, runs) = scored.mean(|id| id.dim == dim);
            (runs > 0).then_some((scores.peak_ratio, scores.f1))
        });
    }
    for published in PUBLISHED.iter().filter(|published| published.suite == entries[0].scored.suite)
    {
        let at = |dim| {
            Suite::OFFICIAL_DIMENSIONS
                .iter()
                .position(|&d| d == dim)
                .map(|i| published.by_dimension[i])
        };
        push(format!("{} (published)", published.method), 960, published.score, &at);
    }
    table
}

/// The runs that every entry has.
pub(super) fn common_runs(entries: &[Entry]) -> BTreeSet<RunId> {
    let is_common = |id: &RunId| entries.iter().all(|entry| entry.scored.runs.contains_key(id));
    entries[0].scored.runs.keys().copied().filter(is_common).collect()
}

/// Each method's interval, and each pair's test. A problem's runs are one sample between them.
pub(super) fn comparison(entries: &[Entry], common: &BTreeSet<RunId>) -> [Table; 2] {
    let problems: BTreeSet<usize> = common.iter().map(|id| id.problem).collect();
    let by_problem = |entry: &Entry| -> Vec<f64> {
        problems
            .iter()
            .map(|&problem| {
                entry.scored.mean(|id| id.problem == problem && common.contains(id)).0.score()
            })
            .collect()
    };
    let samples: Vec<Vec<f64>> = entries.iter().map(by_problem).collect();
    let estimate = |samples: &[f64]| {
        let interval = confidence_interval(samples, 0.95)
            .map_or(NO_DATA.into(), |(low, high)| format!("{low:.3} to {high:.3}"));
        [format!("{:.3}", samples.iter().sum::<f64>() / samples.len() as f64), interval]
    };
    let mut intervals = Table::new(["method", "score", "95% interval"]);
    for (entry, samples) in entries.iter().zip(&samples) {
        intervals.push([entry.name.clone()].into_iter().chain(estimate(samples)));
    }

    // Rounded, so that differences that are equal but for the order of a sum count as ties.
    let gaps = |a: usize, b: usize| {
        samples[a].iter().zip(&samples[b]).map(|(a, b)| ((a - b) * 1e12).round() / 1e12).collect()
    };
    let pairs = (0..entries.len()).flat_map(|a| (a + 1..entries.len()).map(move |b| (a, b)));
    let pairs: Vec<(usize, usize, Vec<f64>)> = pairs.map(|(a, b)| (a, b, gaps(a, b))).collect();
    let p_values: Vec<f64> = pairs.iter().map(|(_, _, gaps)| signed_rank_test(gaps)).collect();
    let mut tests = Table::new([
        "method",
        "against",
        "difference",
        "95% interval",
        "wins",
        "losses",
        "p",
        "p (Holm)",
    ]);
    for (((a, b, gaps), p), adjusted) in pairs.iter().zip(&p_values).zip(holm(&p_values)) {
        let names = [*a, *b].map(|index| entries[index].name.clone());
        let counts =
            [1.0, -1.0].map(|sign| gaps.iter().filter(|&gap| sign * gap > 0.0).count().to_string());
        let p_values =
            [*p, adjusted].map(|p| if p < 1e-3 { format!("{p:.2e}") } else { format!("{p:.4}") });
        tests.push([names, estimate(gaps), counts, p_values].concat());
    }
    [intervals, tests]
}

/// The paper's table of f*, the best value and its error, for one instance.
pub(super) fn best_values(entry: &Entry, instance: usize) -> Table {
    let (runs, dims) = (&entry.scored.runs, entry.scored.dims());
    let columns =
        dims.iter().flat_map(|dim| [format!("f(x), D = {dim}"), format!("ε_f, D = {dim}")]);
    let mut table = Table::new(["problem".to_owned(), "f*".to_owned()].into_iter().chain(columns));
    for problem in Suite::IDS {
        let run = |dim: usize| runs.get(&RunId { problem, instance, dim });
        let Some(optimum) = dims.iter().find_map(run).map(|run| run.optimum) else { continue };
        let cells = dims.iter().flat_map(|dim| match run(dim).and_then(|run| run.best_error) {
            Some(error) => [format!("{:.4}", optimum + error), format!("{:.1e}", error.max(0.0))],
            None => [NO_DATA.into(), NO_DATA.into()],
        });
        table.push([problem.to_string(), optimum.to_string()].into_iter().chain(cells));
    }
    table
}

/// Every run of every entry, at full precision.
pub(super) fn runs(entries: &[Entry]) -> Table {
    let mut table = Table::new([
        "method",
        "problem",
        "instance",
        "dim",
        "reported",
        "peak_ratio",
        "precision",
        "f1",
        "best_error",
    ]);
    for Entry { name, scored, .. } in entries {
        for (id, run) in &scored.runs {
            let counts =
                [id.problem, id.instance, id.dim, run.points.len()].map(|count| count.to_string());
            let figures =
                [run.scores.peak_ratio, run.scores.precision, run.scores.f1].into_iter().map(Some);
            let figures = figures
                .chain([run.best_error])
                .map(|x| x.map_or(String::new(), |x| format!("{x:?}")));
            table.push([name.clone()].into_iter().chain(counts).chain(figures));
        }
    }
    table
}
