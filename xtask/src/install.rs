//! Installs the last commit in each way that the README names, and runs its example there.

use std::fs;
use std::io::Read;
use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, ensure};

use crate::tools::{Venv, cargo, read, root, run};

/// The README's first block of code in this language that starts like this.
fn example(language: &str, start: &str) -> Result<String> {
    let readme = fs::read_to_string(root().join("README.md"))?;
    let mut blocks = readme.split("```").filter_map(|block| block.strip_prefix(language));
    let block = blocks.find(|block| block.trim_start().starts_with(start));
    Ok(block.with_context(|| format!("the README has no {language} example"))?.to_owned())
}

/// Each example is Himmelblau's function, whose minima have these first coordinates.
fn expect_minima(way: &str, command: &mut Command) -> Result<()> {
    let output = read(command)?;
    let numbers = output.split(|c: char| !"-.0123456789".contains(c));
    let numbers: Vec<f64> = numbers.filter_map(|word| word.parse().ok()).collect();
    for x in [3.0, 3.5844, -2.8051, -3.7793] {
        ensure!(numbers.iter().any(|number| (number - x).abs() < 1e-3), "{way} gave:\n{output}");
    }
    println!("{way}: all four minima");
    Ok(())
}

fn command(folder: &Path, url: &str) -> Result<()> {
    run(&mut cargo(folder, &["install", "--locked", "--root", ".", "--git", url, "runner"]))?;
    solve("cargo install", folder, || Command::new(folder.join("bin/allmin")))
}

fn solve(way: &str, folder: &Path, allmin: impl Fn() -> Command) -> Result<()> {
    let words = shlex::split(&example("sh", "allmin solve")?).context("a quote is open")?;
    expect_minima(way, allmin().current_dir(folder).args(&words[1..]))?;
    if cfg!(unix) { interrupt(way, allmin().args(&words[1..]).current_dir(folder)) } else { Ok(()) }
}

/// Ctrl-C must end a search that would outlast its time limit, and leave a result.
fn interrupt(way: &str, command: &mut Command) -> Result<()> {
    command.args(["--budget", "1000000000000", "--max-time", "60", "-vv"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
    // The log begins with the first minimum.
    child.stderr.as_mut().context("there is no log")?.read_exact(&mut [0])?;
    run(Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]))?;
    let output = child.wait_with_output()?;
    let has_result = String::from_utf8_lossy(&output.stdout).contains("it was interrupted");
    ensure!(output.status.success() && has_result, "{way} gave, after Ctrl-C: {output:?}");
    println!("{way}: Ctrl-C leaves a result");
    Ok(())
}

fn library(folder: &Path, url: &str) -> Result<()> {
    run(&mut cargo(folder, &["new", "--vcs=none", "user"]))?;
    let folder = folder.join("user");
    run(&mut cargo(&folder, &["add", "--git", url, "mmo-search"]))?;
    fs::write(folder.join("src/main.rs"), example("rust", "")?)?;
    expect_minima("a new crate", &mut cargo(&folder, &["run"]))
}

fn python(way: &str, folder: &Path, source: &str) -> Result<()> {
    let venv = Venv::at(folder.join(way.replace(' ', "-")))?;
    venv.install(&[source])?;
    let script = example("python", "")?;
    expect_minima(way, venv.command("python").current_dir(folder).args(["-c", &script]))?;
    solve(&format!("the command of {way}"), folder, || venv.command("allmin"))
}

fn wheel(folder: &Path) -> Result<String> {
    let (builder, wheels) = (Venv::at(folder.join("builder"))?, folder.join("wheels"));
    builder.install(&["maturin"])?;
    let mut maturin = builder.command("maturin");
    run(maturin.current_dir(root()).args(["build", "--release", "--out"]).arg(&wheels))?;
    let wheel = wheels.read_dir()?.next().context("maturin built no wheel")??;
    Ok(wheel.path().display().to_string())
}

pub(crate) fn check() -> Result<()> {
    let scratch = tempfile::tempdir()?;
    let (folder, url) = (scratch.path(), format!("file://{}", root().display()));
    command(folder, &url)?;
    library(folder, &url)?;
    python("pip from a wheel", folder, &wheel(folder)?)?;
    python("pip from git", folder, &format!("git+{url}"))
}
