//! `allmin eval`

use std::io;

use anyhow::{Context, Result};
use mmo_problems::Suite;

use crate::files::{MEGABYTE, numbers, read_text};
use crate::terminal;

const MAX_INPUT: u64 = 256 * MEGABYTE;

/// Print a benchmark problem's value at each point on stdin, one point a line
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  echo 0.5,-1 | allmin eval --suite gecco2024 --problem 6 --instance 3 --dim 2"
)]
pub(crate) struct Args {
    /// gecco2024 or cec2026
    #[arg(long, default_value = "gecco2024")]
    suite: Suite,
    /// The problem id, from 1 to 16
    #[arg(long)]
    problem: usize,
    /// The instance, from 1 to 15
    #[arg(long, default_value = "1")]
    instance: usize,
    /// The number of variables, from 2 to 50
    #[arg(long)]
    dim: usize,
}

pub(crate) fn run(args: &Args) -> Result<()> {
    let problem = args.suite.problem(args.problem, args.instance, args.dim)?;
    let text = read_text(io::stdin(), MAX_INPUT).context("can't read stdin")?;
    let rows = numbers::parse(&text, args.dim, args.dim..=args.dim).context("stdin")?;
    terminal::print(
        &rows.iter().map(|row| format!("{:?}\n", problem.value(&row.numbers))).collect::<String>(),
    )
}
