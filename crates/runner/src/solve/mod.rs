//! `allmin solve`

mod evaluator;
mod formula;
mod output;
mod picture;
mod problem;
mod process;
mod program;

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use indicatif::{ProgressBar, ProgressStyle};
use mmo_search::{Checkpoint, Search};

use self::evaluator::{Evaluator, Function, Halt};
use self::output::Output;
use self::picture::Samples;
use self::problem::Problem;
use crate::files;
use crate::terminal::{self, RunFailed};

const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

/// Set by Ctrl-C, or by a request to terminate.
static INTERRUPTED: AtomicBool = AtomicBool::new(false);

/// Find every global minimum of a formula or a program
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  allmin solve --expr '(x^2+y-11)^2 + (x+y^2-7)^2' --var x=-6:6 --var y=-6:6\n  \
    allmin solve --command './simulate {k} {c}' --var k=1:1e4 --var c=0:2 --budget 2000 --workers 8 --checkpoint run.ckpt\n  \
    allmin solve problem.toml --json"
)]
pub(crate) struct Args {
    /// A TOML file with the flags below as its keys, and a [variables] table. Flags override it
    file: Option<PathBuf>,
    #[command(flatten)]
    problem: Problem,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let problem = match &args.file {
        Some(path) => args.problem.over_file(path)?,
        None => args.problem,
    };
    problem.check()?;
    let function = Function::new(&problem)?;
    let (checkpoint, mut search) = match &problem.checkpoint {
        Some(path) => {
            let resumed = resume(path, &problem)
                .with_context(|| format!("can't use the checkpoint {}", path.display()))?;
            (Some(resumed.0), resumed.1)
        }
        None => (None, Search::new(&problem.bounds(), problem.options(true))?),
    };
    ctrlc::set_handler(|| INTERRUPTED.store(true, Ordering::Relaxed))
        .context(RunFailed("can't catch Ctrl-C".into()))?;

    let style =
        ProgressStyle::with_template("{wide_bar} {pos}/{len} evaluations, {eta} left{msg}")?;
    let bar = ProgressBar::new(problem.budget()).with_style(style);
    let has_value = !search.outcome().minima.is_empty();
    let mut evaluator = Evaluator::new(function, &problem, checkpoint, has_value, bar.clone())?;
    let mut samples = Samples::new(problem.budget());
    let halt = drive(&mut search, &evaluator, &mut samples, &bar).err();
    bar.finish_and_clear();

    let outcome = search.outcome();
    let output = Output { problem: &problem, outcome: &outcome, halt: halt.as_ref() };
    if !matches!(&halt, Some(Halt::Error(error)) if !error.is::<RunFailed>()) {
        terminal::print(&if problem.json { output.json() } else { output.text() })?;
    }
    if let Some(path) = problem.out.as_ref().filter(|_| !outcome.minima.is_empty()) {
        files::write(path, output.csv())?;
    }
    // The interrupt was for the search. Another one ends any evaluations for the picture.
    INTERRUPTED.store(false, Ordering::Relaxed);
    picture::write(&problem, &outcome, &samples, &mut evaluator)?;
    match halt {
        Some(Halt::Error(error)) => Err(error),
        _ if outcome.minima.is_empty() => bail!(RunFailed("no finite value was seen".into())),
        _ => Ok(()),
    }
}

fn resume(path: &Path, problem: &Problem) -> Result<(Checkpoint, Search)> {
    let file = File::options().read(true).append(true).create(true).open(path)?;
    let options = problem.options(file.metadata()?.len() == 0);
    let function = match (&problem.expr, &problem.command) {
        (Some(formula), _) => formula.split_whitespace().collect(),
        (None, command) => command.clone().unwrap_or_default(),
    };
    let identity = format!("{function} of {}", problem.names().join(", "));
    let (checkpoint, search) =
        Checkpoint::resume(file, &identity, &problem.bounds(), options, |_, _| false)?;
    if search.evaluations() > 0 {
        terminal::note(format!("resuming after {} evaluations", search.evaluations()));
    }
    Ok((checkpoint, search))
}

fn drive(
    search: &mut Search,
    evaluator: &Evaluator,
    samples: &mut Samples,
    bar: &ProgressBar,
) -> Result<(), Halt> {
    let mut shown = Instant::now();
    bar.set_position(search.evaluations());
    bar.reset_eta();
    while !search.is_done() {
        let points: Vec<&[f64]> = search.ask().collect();
        let values = evaluator.values(&points)?;
        points.iter().zip(&values).for_each(|(x, &value)| samples.see(x, value));
        search.tell(&values).map_err(|error| Halt::Error(error.into()))?;
        if !bar.is_hidden() && shown.elapsed() >= PROGRESS_INTERVAL {
            let minima = search.outcome().minima;
            if let Some(best) = minima.first() {
                bar.set_message(format!(
                    ", {} found at {}",
                    minima.len(),
                    output::value(best.value)
                ));
            }
            bar.set_position(search.evaluations());
            shown = Instant::now();
        }
    }
    Ok(())
}
