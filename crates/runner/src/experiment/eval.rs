//! `allmin eval`

use std::io;

use anyhow::{Context, Result, bail};
use mmo_problems::Suite;

use crate::files::sheet::Footer;
use crate::files::sheet::points::{self, Point};
use crate::files::{MEGABYTE, read_text};
use crate::terminal;

const MAX_INPUT: u64 = 256 * MEGABYTE;

/// Values are printed this many at a time, as their text may be many times the input's size.
const PRINTED: usize = 1 << 16;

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
    let (mut values, mut doubtful, mut has_whole_number) = (Vec::new(), None, false);
    let evaluate = |row: Point| {
        if row.may_be_header {
            doubtful = Some(format!(
                "line {}: `{}` may be a point, or pandas' header",
                row.line,
                row.text.trim()
            ));
        } else if doubtful.is_some() {
            has_whole_number |=
                row.text.matches('.').count() < row.numbers.len() && !row.text.contains('e');
        }
        values.push(problem.value(&row.numbers));
        Ok(())
    };
    let notes = points::parse(&text, args.dim, args.dim..=args.dim, Footer::Skipped, evaluate);
    notes.context("stdin")?.show("stdin");
    // pandas gives every number of a column a decimal point, and people seldom do.
    match doubtful.filter(|_| values.len() > 1) {
        Some(doubt) if has_whole_number => {
            terminal::note(format!("warning: {doubt}. It is taken as a point"))
        }
        Some(doubt) => bail!("stdin: {doubt}: write its 0 as 0.0, or leave the line out"),
        None => {}
    }
    warn_of_gaps(&text);
    values.chunks(PRINTED).try_for_each(|values| {
        terminal::print(&values.iter().map(|value| format!("{value:?}\n")).collect::<String>())
    })
}

/// A row of empty cells is skipped. But pandas writes missing numbers so, and then the values
/// below it are no longer beside their points.
fn warn_of_gaps(text: &str) {
    let is_blank = |c: char| ",; \t\n".contains(c);
    let mut lines = text.trim_end_matches(is_blank).lines();
    if let Some(index) =
        lines.position(|line| line.chars().all(is_blank) && !line.trim().is_empty())
    {
        terminal::note(format!(
            "warning: line {} has only empty cells, and such rows get no value",
            index + 1
        ));
    }
}
