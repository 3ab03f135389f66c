//! `allmin score`

mod scored;

use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::Result;
use mmo_metrics::Scores;
use mmo_problems::Suite;
use serde_json::{Value, json};

pub(crate) use self::scored::{Point, Run, Scored, rule};
use super::folder::{RunId, Selection};
use crate::table::Table;
use crate::terminal;

/// The methods here were tuned on the instances up to this one, so the rest are shown apart.
const LAST_TUNED: usize = 5;

/// Score anyone's result files, in a folder or a zip
#[derive(clap::Args)]
#[command(after_help = "Example:\n  allmin score --suite cec2026 submission.zip")]
pub(crate) struct Args {
    /// Where the files are, with names like pid05_pin04_dim20.csv, at any depth
    #[arg(value_name = "FOLDER_OR_ZIP")]
    path: PathBuf,
    /// gecco2024 or cec2026 [default: the one that the files fit]
    #[arg(long)]
    suite: Option<Suite>,
    /// Print JSON instead of a table
    #[arg(long)]
    json: bool,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let scored = Scored::read(&args.path, args.suite)?;
    if args.json && !scored.missing().is_empty() {
        terminal::note(describe_missing(&scored).trim_end());
    }
    terminal::print(&if args.json { format!("{:#}\n", to_json(&scored)) } else { summary(&scored) })
}

/// The means by dimension, and those of the tuned and the held-out instances if there are both.
fn groups(scored: &Scored) -> [Vec<(String, (Scores, usize))>; 2] {
    let by_dim = scored
        .dims()
        .iter()
        .map(|dim| (dim.to_string(), scored.mean(|id| id.dim == dim)))
        .collect();
    let half = |is_tuned: bool| {
        let passes = |id: &RunId| (id.instance <= LAST_TUNED) == is_tuned;
        let instances: Selection =
            scored.runs.keys().filter(|id| passes(id)).map(|id| id.instance).collect();
        (instances.to_string(), scored.mean(passes))
    };
    let halves = [true, false].map(half);
    [by_dim, if halves.iter().all(|(_, (_, runs))| *runs > 0) { halves.into() } else { Vec::new() }]
}

/// The score table, and what is missing from it.
pub(crate) fn summary(scored: &Scored) -> String {
    let mut table =
        Table::new([&scored.suite.to_string(), "runs", "peak ratio", "precision", "F1", "score"]);
    let [by_dim, by_instance] = groups(scored);
    let by_dim = by_dim.into_iter().map(|(dim, mean)| (format!("D = {dim}"), mean));
    let by_instance =
        by_instance.into_iter().map(|(instances, mean)| (format!("instances {instances}"), mean));
    for (label, (scores, runs)) in
        by_dim.chain(by_instance).chain([("all".to_owned(), scored.mean(|_| true))])
    {
        let figures = [scores.peak_ratio, scores.precision, scores.f1, scores.score()]
            .map(|x| format!("{x:.4}"));
        table.push([label, runs.to_string()].into_iter().chain(figures));
    }
    table.text() + &describe_missing(scored)
}

pub(crate) fn to_json(scored: &Scored) -> Value {
    let figures = |(scores, runs): (Scores, usize)| {
        let Scores { peak_ratio, precision, f1, .. } = scores;
        json!({ "runs": runs, "peak_ratio": peak_ratio, "precision": precision, "f1": f1, "score": scores.score() })
    };
    let mut json = figures(scored.mean(|_| true));
    for (key, group) in ["by_dimension", "by_instances"].into_iter().zip(groups(scored)) {
        json[key] = group.into_iter().map(|(label, mean)| (label, figures(mean))).collect();
    }
    json["suite"] = json!(scored.suite);
    json["missing"] = scored.missing().iter().map(RunId::to_string).collect();
    json
}

/// Names a few missing runs one by one, and many in blocks.
fn describe_missing(scored: &Scored) -> String {
    let missing = scored.missing();
    if missing.is_empty() {
        return String::new();
    }
    let (scores, runs) = scored.mean(|_| true);
    let (count, total) = (missing.len(), missing.len() + runs);
    let diluted = scores.score() * runs as f64 / total as f64;
    let heading = format!(
        "\n{count} of {total} runs are missing. With those as 0, the score is {diluted:.4}.\n"
    );
    if count <= 20 {
        return missing.iter().fold(heading, |text, id| format!("{text}  {id}\n"));
    }
    let mut blocks: BTreeMap<(usize, String), Vec<usize>> = BTreeMap::new();
    let mut missing = missing;
    missing.sort_by_key(|id| (id.dim, id.problem));
    for block in missing.chunk_by(|a, b| (a.dim, a.problem) == (b.dim, b.problem)) {
        let instances: Selection = block.iter().map(|id| id.instance).collect();
        blocks.entry((block[0].dim, instances.to_string())).or_default().push(block[0].problem);
    }
    blocks.into_iter().fold(heading, |text, ((dim, instances), problems)| {
        format!(
            "{text}  D = {dim}, problems {}, instances {instances}\n",
            Selection::from_iter(problems)
        )
    })
}
