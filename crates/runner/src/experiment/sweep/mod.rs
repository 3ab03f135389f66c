//! `allmin sweep`

mod run;

use std::cmp::Reverse;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use rayon::prelude::*;

use super::folder::{Choices, Folder, RunId, Settings, Shard};
use super::report;
use super::score::{self, Scored};
use crate::files;
use crate::terminal::{self, RunFailed};

/// Run a method on a benchmark suite, and score it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  allmin sweep --instances 1\n  \
    allmin sweep --suite cec2026 --method restart --shard 1/4 --out runs/restart")]
pub(crate) struct Args {
    /// A TOML file with the flags below as its keys. Flags override it
    config: Option<PathBuf>,
    #[command(flatten)]
    choices: Choices,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let choices = match &args.config {
        Some(path) => args.choices.over_file(path)?,
        None => args.choices,
    };
    let settings = choices.settings()?;
    settings.check()?;
    let by_name = || Path::new("runs").join(format!("{}-{}", settings.suite, settings.name()));
    let folder = Folder(choices.out.unwrap_or_else(by_name));
    let recorded = folder.claim(&settings)?;

    // Dealt out by dimension, each shard gets its part of the long runs.
    let mut runs = settings.runs();
    runs.sort_by_key(|id| Reverse(id.dim));
    let Shard { index, count } = choices.shard.unwrap_or(Shard { index: 1, count: 1 });
    let to_do: Vec<RunId> =
        runs.iter().copied().skip(index - 1).step_by(count).filter(|&id| !folder.has(id)).collect();
    let (path, version) = (folder.0.display(), &recorded.version);
    ensure!(
        to_do.is_empty() || *version == settings.version,
        "allmin {version} began {path}, and runs of two versions aren't mixed: finish it with that one, or choose another --out"
    );
    terminal::note(format!(
        "{} on {}: {} of {} runs to do, in {path}",
        settings.method,
        settings.suite,
        to_do.len(),
        runs.len()
    ));

    let jobs = choices.jobs.or(std::thread::available_parallelism().ok()).map_or(1, usize::from);
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(runs.len())).build();
    pool.context(RunFailed("can't start the jobs".into()))?.install(|| {
        perform_all(&settings, &folder, &to_do)?;
        finish(&folder, &runs)
    })
}

fn perform_all(settings: &Settings, folder: &Folder, runs: &[RunId]) -> Result<()> {
    // Both the budget and the cost of an evaluation grow with the dimension.
    let work = |id: &RunId| (id.dim * (id.dim + 8)) as u64;
    let style = ProgressStyle::with_template("{wide_bar} {msg} runs, {elapsed} gone, {eta} left")?;
    let bar = ProgressBar::new(runs.iter().map(work).sum()).with_style(style);
    let done = AtomicUsize::new(0);
    let show = |done: usize| bar.set_message(format!("{done}/{}", runs.len()));
    show(0);
    let outcome = runs.iter().par_bridge().try_for_each(|id| {
        let (rows, record) = run::perform(settings, *id)?;
        folder.store(&rows, &record)?;
        tracing::info!(
            "{id}: peak ratio {:.2} in {:.2} s",
            record.scores.peak_ratio,
            record.seconds
        );
        show(done.fetch_add(1, Ordering::Relaxed) + 1);
        bar.inc(work(id));
        Ok(())
    });
    bar.finish_and_clear();
    outcome
}

/// Scores the folder and writes its report, unless other shards have runs left.
fn finish(folder: &Folder, runs: &[RunId]) -> Result<()> {
    let left = runs.iter().filter(|&&id| !folder.has(id)).count();
    if left > 0 {
        return terminal::print(&format!(
            "This shard is done. Other shards have {left} runs left.\n"
        ));
    }
    let scored = Scored::read(&folder.0, None)?;
    files::write(&folder.0.join("scores.json"), format!("{:#}\n", score::to_json(&scored)))?;
    let summary = score::summary(&scored);
    report::write_for_sweep(&folder.0, scored).and(terminal::print(&summary))
}
