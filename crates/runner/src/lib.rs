//! The `allmin` command. It alone reads arguments, opens files and prints.
//!
//! Its flags and file formats are the supported interface. This library only lets other programs
//! of the workspace be that command.

mod experiment;
mod files;
mod plot;
mod solve;
mod table;
mod terminal;

use std::ffi::OsString;
use std::io;
use std::process::ExitCode;

use clap::{ArgAction, Parser, Subcommand};
use tracing::Level;

use self::experiment::{eval, pack, report, score, sweep};
use self::terminal::RunFailed;

#[derive(Parser)]
#[command(name = "allmin", version, about = "Finds every global minimum of a black-box function.")]
#[command(after_help = "Example:\n  allmin solve --expr 'sin(x)' --var x=0:12\n\n\
    The exit status is 0 with a result, 2 for bad input, and 1 when a run failed or found nothing.")]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Log more to stderr: once for each run, twice for each minimum, three times for each descent
    #[arg(short, long, action = ArgAction::Count, global = true, display_order = 100)]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    Solve(Box<solve::Args>),
    Fit(Box<solve::FitArgs>),
    Sweep(sweep::Args),
    Eval(eval::Args),
    Score(score::Args),
    Report(report::Args),
    Pack(pack::Args),
}

/// Runs a command line, whose first word is the command's name. A process can do this once.
pub fn run(words: impl IntoIterator<Item: Into<OsString> + Clone>) -> ExitCode {
    ExitCode::from(exit_status(words))
}

/// Like [`run`], for a caller that needs the status as a number.
#[doc(hidden)]
pub fn exit_status(words: impl IntoIterator<Item: Into<OsString> + Clone>) -> u8 {
    let cli = Cli::parse_from(words);
    let level =
        [Level::WARN, Level::INFO, Level::DEBUG, Level::TRACE][usize::from(cli.verbose.min(3))];
    tracing_subscriber::fmt()
        .with_writer(io::stderr)
        .with_max_level(level)
        .log_internal_errors(false)
        .without_time()
        .with_target(false)
        .init();
    let outcome = match cli.command {
        Command::Solve(args) => solve::run(*args),
        Command::Fit(args) => solve::fit(*args),
        Command::Sweep(args) => sweep::run(args),
        Command::Eval(args) => eval::run(&args),
        Command::Score(args) => score::run(&args),
        Command::Report(args) => report::run(&args),
        Command::Pack(args) => pack::run(&args),
    };
    outcome.map_or_else(
        |error| {
            terminal::note(format!("error: {error:#}"));
            if error.is::<RunFailed>() { 1 } else { 2 }
        },
        |()| 0,
    )
}
