//! The project's chores.

mod install;
mod layers;
mod measure;
mod tools;

use std::process::{Command, ExitCode};

use anyhow::{Result, bail};

use crate::tools::{allmin, root, run};

const USAGE: &str = "\
cargo xtask sweep [CONFIG] [FLAGS]   `allmin sweep`, optimised: with no flags, all 960 runs
cargo xtask bench                    the timings, beside the peers', into results/
cargo xtask results [NAME...]        every table in results/ and in the docs, or the named ones
cargo xtask install                  each way to install, in a clean folder
cargo xtask layers                   that crates and modules use each other as they should
cargo xtask ci                       every check, as .ci/run does them";

fn perform(words: &[&str]) -> Result<ExitCode> {
    match words {
        ["sweep", flags @ ..] => {
            let status = allmin()?.arg("sweep").args(flags).status()?;
            return Ok(ExitCode::from(status.code().unwrap_or(1) as u8));
        }
        ["bench"] => measure::timings()?,
        ["results", names @ ..] => measure::tables(names)?,
        ["install"] => install::check()?,
        ["layers"] => layers::check()?,
        ["ci"] => run(Command::new("bash").arg(root().join(".ci/run")))?,
        [] | ["help" | "--help" | "-h"] => println!("{USAGE}"),
        _ => bail!("there is no task `{}`. These exist:\n\n{USAGE}", words.join(" ")),
    }
    Ok(ExitCode::SUCCESS)
}

fn main() -> Result<ExitCode> {
    let words: Vec<String> = std::env::args().skip(1).collect();
    perform(&words.iter().map(String::as_str).collect::<Vec<_>>())
}
