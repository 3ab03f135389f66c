//! The `allmin` command. It alone reads arguments, opens files and prints.
//!
//! Its flags and file formats are the supported interface. This library only lets other programs
//! of the workspace be that command.

mod eval;
mod files;
mod plot;
mod report;
mod run_id;
mod score;
mod selection;
mod solve;
mod submission;
mod sweep;
mod table;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;

use clap::{ArgAction, Parser, Subcommand};
use tracing::Level;

#[derive(Parser)]
#[command(name = "allmin", version, about = "Finds every global minimum of a black-box function.")]
#[command(after_help = "Example:\n  allmin solve --expr 'sin(x)' --var x=0:12\n\n\
    The exit status is 0 with a result, 2 for bad input, and 1 when a run failed.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log more to stderr: once for each run, twice for each minimum, three times for each descent
    #[arg(short, long, action = ArgAction::Count, global = true, display_order = 100)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    Solve(solve::Args),
    Sweep(sweep::Args),
    Eval(eval::Args),
    Score(score::Args),
    Report(report::Args),
    Pack(submission::PackArgs),
}

/// Marks an error that isn't the input's fault, as its context.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct RunFailed(String);

/// Runs a command line, whose first word is the command's name. A process can do this once.
pub fn run(words: impl IntoIterator<Item: Into<OsString> + Clone>) -> ExitCode {
    let cli = Cli::parse_from(words);
    let level =
        [Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE][usize::from(cli.verbose.min(3))];
    tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_max_level(level)
        .without_time()
        .with_target(false)
        .init();
    let outcome = match cli.command {
        Command::Solve(args) => solve::run(args),
        Command::Sweep(args) => sweep::run(args),
        Command::Eval(args) => eval::run(&args),
        Command::Score(args) => score::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Pack(args) => submission::pack(&args),
    };
    outcome.map_or_else(
        |error| {
            eprintln!("error: {error:#}");
            ExitCode::from(if error.is::<RunFailed>() { 1 } else { 2 })
        },
        |()| ExitCode::SUCCESS,
    )
}

/// Writes a result to stdout. A reader that has left, such as `head`, is no error.
fn print(text: &str) -> anyhow::Result<()> {
    match io::stdout().write_all(text.as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(anyhow::Error::new(error).context(RunFailed("can't write the output".into())))
        }
        _ => Ok(()),
    }
}
