//! `allmin solve` and `allmin fit`

mod driver;
mod function;
mod interrupt;
mod known;
mod model;
mod output;
mod picture;
mod problem;
mod program;
mod variable;
mod workers;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::Arg;

use self::driver::Driver;
use self::function::Function;
use self::model::Model;
use self::output::Output;
use self::problem::Problem;
use self::workers::Halt;
use crate::files;
use crate::terminal::{self, RunFailed};

/// The two commands share their flags, and each one's help leaves out those of the other.
const ONLY_FIT: [&str; 2] = ["model", "sigma"];
const ONLY_SOLVE: [&str; 10] = [
    "expr",
    "equation",
    "command",
    "persistent",
    "template",
    "read",
    "outputs",
    "maximize",
    "timeout",
    "plot-evaluations",
];

fn hide(flags: &[&str]) -> impl FnMut(Arg) -> Arg {
    |arg| {
        let is_hidden = arg.get_long().is_some_and(|flag| flags.contains(&flag));
        arg.hide(is_hidden)
    }
}

/// Find every global minimum of a formula or a program, or every root of equations
#[derive(clap::Args)]
#[command(
    mut_args = hide(&ONLY_FIT),
    after_help = "Examples:\n  allmin solve --expr '(x^2+y-11)^2 + (x+y^2-7)^2' --var x=-6:6 --var y=-6:6\n  \
    allmin solve --equation 'x^2 + y^2 = 4' --equation 'x*y = 1' --var x=-3:3 --var y=-3:3\n  \
    allmin solve --equation 'z^5 = 1' --var z=-2-2j:2+2j:complex\n  \
    allmin solve --command './simulate {k} {c}' --var k=1:1e4:log --var c=0:2 --budget 2000 --workers 8 --checkpoint run.ckpt\n  \
    allmin solve --command './simulate deck.txt' --template deck.txt --read out.txt --outputs mass,stress --expr mass --constraint 'stress <= 200' --var t=1:9\n  \
    allmin solve problem.toml --json"
)]
pub(crate) struct Args {
    /// A TOML file with the flags below as its keys, and a [variables] table. Flags override it
    file: Option<PathBuf>,
    #[command(flatten)]
    problem: Problem,
}

/// Find every best fit of a model to the data of a CSV file
#[derive(clap::Args)]
#[command(
    mut_args = hide(&ONLY_SOLVE),
    after_help = "Examples:\n  \
    allmin fit data.csv --model 'y = a*exp(-b*t) + c' --var a=0:5 --var b=0.01:100:log --var c=-1:1 --sigma dy --plot fits.svg\n  \
    allmin fit data.csv --model '\"signal (V)\" = a*sin(w*\"time (s)\")' --var a=0:5 --var w=0:30\n  \
    allmin fit kinetics.csv --model 'A = a*exp(-k*t)' --model 'B = a*(1 - exp(-k*t))' --sigma dA --sigma dB --var a=0:5 --var k=0:9\n  \
    allmin fit cell.csv --model 're + 1j*im = R0 + R1/(1 + 1j*w*R1*C1)' --var R0=0:99 --var R1=0:999 --var C1=1e-9:1:log\n  \
    allmin fit problem.toml other.csv --json"
)]
pub(crate) struct FitArgs {
    /// The data, as CSV or another table of text. A .toml file holds the flags below as its keys, and `data`
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    problem: Problem,
}

pub(crate) fn run(args: Args) -> Result<()> {
    solve(args.problem, args.file.as_deref())
}

pub(crate) fn fit(FitArgs { files, mut problem }: FitArgs) -> Result<()> {
    let is_toml =
        |path: &PathBuf| path.extension().is_some_and(|it| it.eq_ignore_ascii_case("toml"));
    let (mut file, mut data): (Vec<_>, Vec<_>) = files.into_iter().partition(is_toml);
    ensure!(
        file.len() <= 1 && data.len() <= 1,
        "give one file of data, and at most one problem file"
    );
    problem.data = data.pop();
    solve(problem, file.pop().as_deref())
}

fn solve(flags: Problem, file: Option<&Path>) -> Result<()> {
    let mut problem = flags.gather(file)?;
    let function = Function::new(&problem)?;
    if let Some(rows) = function.model.as_ref().map(Model::rows)
        && let Some(budget) = problem.lower_budget(rows)
    {
        terminal::note(format!(
            "note: with {rows} rows, the budget is {budget} evaluations unless you give a --budget"
        ));
    }
    let mut driver = Driver::new(&problem, &function)?;
    interrupt::catch().context(RunFailed("can't catch Ctrl-C".into()))?;
    let halt = workers::work(&function, problem.workers(), &mut driver).err();
    driver.bar.finish_and_clear();
    match halt {
        Some(Halt::Error(error)) if driver.dispatcher.is_unverified() || !error.is::<RunFailed>() => Err(error),
        _ if driver.dispatcher.is_unverified() => bail!(RunFailed(
            "the run ended before the checkpoint was checked against the function, which --trust-checkpoint skips".into()
        )),
        halt => deliver(&problem, &function, &driver, halt),
    }
}

/// The CSV, the plot and the text are each tried whatever became of the others, and the files come
/// first.
fn deliver(
    problem: &Problem,
    function: &Function,
    driver: &Driver,
    halt: Option<Halt>,
) -> Result<()> {
    let outcome = driver.dispatcher.search().outcome();
    let output = Output { problem, function, outcome: &outcome, halt: halt.as_ref() };
    // That there is no root or feasible point is a result too, and replaces an earlier run's.
    let has_result = !outcome.minima.is_empty() || outcome.evaluations > outcome.failed_evaluations;
    let out = problem.out.as_ref().filter(|_| has_result);
    let csv = out.map_or(Ok(()), |path| files::write(path, output.csv()));
    // The interrupt was for the search. Another one ends any evaluations for the picture.
    interrupt::clear();
    let plot = if has_result { picture::write(&output, &driver.samples) } else { Ok(()) };
    let text = terminal::print(&if problem.json { output.json() } else { output.text() });
    // A table that goes to a file or a pipe would take its warnings out of sight.
    if !problem.json && !std::io::stdout().is_terminal() {
        output.warning_lines().for_each(terminal::note);
    }
    let lack = outcome.minima.is_empty().then(|| output.lack());
    if let Some(Halt::Error(error)) = halt {
        return Err(error);
    }
    csv.and(plot).and(text)?;
    lack.map_or(Ok(()), |reason| bail!(RunFailed(reason)))
}
