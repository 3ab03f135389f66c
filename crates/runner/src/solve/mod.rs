//! `allmin solve`

mod driver;
mod formula;
mod function;
mod interrupt;
mod known;
mod output;
mod picture;
mod problem;
mod program;
mod variable;
mod workers;

use std::path::PathBuf;

use anyhow::{Context, Result, bail};

use self::driver::Driver;
use self::function::Function;
use self::output::Output;
use self::problem::Problem;
use self::workers::Halt;
use crate::files;
use crate::terminal::{self, RunFailed};

/// Find every global minimum of a formula or a program
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  allmin solve --expr '(x^2+y-11)^2 + (x+y^2-7)^2' --var x=-6:6 --var y=-6:6\n  \
    allmin solve --command './simulate {k} {c}' --var k=1:1e4 --var c=0:2 --budget 2000 --workers 8 --checkpoint run.ckpt\n  \
    allmin solve --command './simulate deck.txt' --template deck.txt --read out.txt --outputs mass,stress --expr 'mass + stress' --var t=1:9\n  \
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
    problem.check(args.file.as_deref())?;
    let function = Function::new(&problem)?;
    let mut driver = Driver::new(&problem)?;
    interrupt::catch().context(RunFailed("can't catch Ctrl-C".into()))?;
    let halt = workers::work(&function, problem.workers(), &mut driver).err();
    driver.bar.finish_and_clear();
    let halt = match halt {
        Some(Halt::Error(error)) if driver.dispatcher.is_unverified() || !error.is::<RunFailed>() => return Err(error),
        _ if driver.dispatcher.is_unverified() => bail!(RunFailed(
            "the run ended before the checkpoint was checked against the function, which --trust-checkpoint skips".into()
        )),
        halt => halt,
    };

    // Each of the three is tried whatever became of the others, and the files come first.
    let outcome = driver.dispatcher.search().outcome();
    let output = Output { problem: &problem, outcome: &outcome, halt: halt.as_ref() };
    let out = problem.out.as_ref().filter(|_| !outcome.minima.is_empty());
    let csv = out.map_or(Ok(()), |path| files::write(path, output.csv()));
    // The interrupt was for the search. Another one ends any evaluations for the picture.
    interrupt::clear();
    let working = (!matches!(halt, Some(Halt::Error(_)))).then_some(&function);
    let plot = picture::write(&problem, &outcome, &driver.samples, working);
    let text = terminal::print(&if problem.json { output.json() } else { output.text() });
    match halt {
        Some(Halt::Error(error)) => Err(error),
        _ if outcome.minima.is_empty() => bail!(RunFailed("no finite value was seen".into())),
        _ => csv.and(plot).and(text),
    }
}
