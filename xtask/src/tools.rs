//! The programs that the chores run.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

pub(crate) fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask is in the workspace")
}

pub(crate) fn run(command: &mut Command) -> Result<()> {
    let status = command.status().with_context(|| format!("can't start {command:?}"))?;
    ensure!(status.success(), "{command:?} failed: {status}");
    Ok(())
}

/// What the command prints to stdout.
pub(crate) fn read(command: &mut Command) -> Result<String> {
    let output = command.stderr(Stdio::inherit()).output();
    let output = output.with_context(|| format!("can't start {command:?}"))?;
    ensure!(output.status.success(), "{command:?} failed: {}", output.status);
    Ok(String::from_utf8(output.stdout)?)
}

pub(crate) fn cargo(folder: &Path, words: &[&str]) -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(folder).args(words);
    command
}

/// Builds a package with optimisation, and gives the path of its program.
pub(crate) fn build(folder: &Path, package: &str) -> Result<PathBuf> {
    let words = ["build", "--release", "--message-format=json-render-diagnostics", "-p", package];
    let messages = read(&mut cargo(folder, &words))?;
    let program =
        |line| Some(serde_json::from_str::<Value>(line).ok()?["executable"].as_str()?.into());
    messages.lines().rev().find_map(program).context("cargo built no program")
}

pub(crate) fn allmin() -> Result<Command> {
    Ok(Command::new(build(root(), "runner")?))
}

/// A Python virtual environment.
pub(crate) struct Venv(PathBuf);

impl Venv {
    /// Makes it, unless it exists.
    pub(crate) fn at(folder: PathBuf) -> Result<Self> {
        if !folder.exists() {
            let python: OsString = if cfg!(windows) { "python" } else { "python3" }.into();
            run(Command::new(python).args(["-m", "venv"]).arg(&folder))?;
        }
        Ok(Self(folder))
    }

    /// One of its programs, held to one thread of linear algebra.
    pub(crate) fn command(&self, name: &str) -> Command {
        let programs = self.0.join(if cfg!(windows) { "Scripts" } else { "bin" });
        let mut command = Command::new(programs.join(name));
        command.env("VIRTUAL_ENV", &self.0).env("OMP_NUM_THREADS", "1");
        command
    }

    pub(crate) fn install(&self, words: &[&str]) -> Result<()> {
        let pip = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check"];
        run(self.command("python").current_dir(root()).args(pip).args(words))
    }
}
