//! Measures the tables in `results/`, and copies each into the page that shows it.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use anyhow::{Context, Result};

use self::Source::{Ablation, Script, Speed, SpeedWithPeers, SweepTime, Sweeps, Trust};
use crate::tools::{Venv, build, read, root, run};

const LAST_RELEASE: &str = "bd74f5d";

/// These problems are held out: work on the search uses seeds below 10,000.
const TRUST_SEEDS: &str = "1000000..1002000";

/// Twenty of each of the features' families, whose fits are slow.
const FEATURE_SEEDS: &str = "1000000..1000620";

/// Each of a score of variants runs these.
const ABLATION_SEEDS: &str = "1000000..1000600";

/// What prints a table.
#[derive(Clone, Copy)]
enum Source {
    /// This script in `bench/`, which imports the Python package.
    Script(&'static str),
    /// `bench/sweeps.py`, which drives the command.
    Sweeps,
    /// The same, given each variant's costs from `bench/speed` and `bench/trust`.
    Ablation,
    /// The same, given the last release's command.
    SweepTime,
    /// The program in `bench/speed`.
    Speed,
    /// The same, given the rows of the Python peers.
    SpeedWithPeers,
    /// The program in `bench/trust`, once with each of these lists of flags.
    Trust(&'static [&'static [&'static str]]),
}

type Table = (&'static str, Source);

/// Tables that depend on the code alone, or nearly.
const SCORES: &[Table] = &[
    ("scores", Sweeps),
    ("paper", Sweeps),
    ("readings", Sweeps),
    ("ablation", Ablation),
    ("cec2013", Script("cec2013")),
    ("bbob", Script("bbob")),
    ("compare", Script("compare")),
    ("completeness", Script("completeness")),
    ("trust", Trust(&[&["--seeds", TRUST_SEEDS], &["--features", "--seeds", FEATURE_SEEDS]])),
    ("trust-proofs", Trust(&[&["--prove", "--seeds", TRUST_SEEDS]])),
    ("roots", Script("roots")),
    ("fits", Script("fits")),
    ("measurements", Script("measurements")),
    ("coverage", Script("errors")),
    ("clusters", Script("clusters")),
    ("designs", Script("designs")),
    ("coco", Script("coco")),
    ("costly", Script("costly")),
];

/// Tables that depend on the machine too.
const TIMINGS: &[Table] = &[
    ("cma-time", SpeedWithPeers),
    ("cma-evaluations", SpeedWithPeers),
    ("backends", Speed),
    ("composite", Speed),
    ("scaling", Speed),
    ("python", Script("python_costs")),
    ("asynchronous", Script("asynchronous")),
    ("large", Script("large")),
    ("proofs", Script("proofs")),
    ("sweep-time", SweepTime),
];

/// An environment with the peers and with the package as it now stands, where a table needs them.
fn prepare(tables: &[Table]) -> Result<Venv> {
    let venv = Venv::at(root().join(".venv"))?;
    if tables.iter().any(|(_, source)| !matches!(source, Trust(_))) {
        venv.install(&["pip>=25.1"])?;
        venv.install(&["--group", "bench"])?;
    }
    if tables.iter().any(|(_, source)| matches!(source, Script(_))) {
        run(venv.command("maturin").current_dir(root()).args(["develop", "--release"]))?;
    }
    Ok(venv)
}

/// Builds the command as it was in the last release, from the repository's history.
fn last_release() -> Result<PathBuf> {
    let (folder, archive) = (root().join("target/last-release"), "../last-release.tar");
    if !folder.join("Cargo.toml").exists() {
        fs::create_dir_all(&folder)?;
        let mut git = Command::new("git");
        run(git
            .current_dir(root())
            .args(["archive", LAST_RELEASE, "-o"])
            .arg(folder.join(archive)))?;
        run(Command::new("tar").current_dir(&folder).args(["-xf", archive]))?;
    }
    build(&folder, "runner")
}

fn measure((name, source): Table, venv: &Venv) -> Result<String> {
    let script = |file: &str| {
        let mut python = venv.command("python");
        python.current_dir(root()).arg(format!("bench/{file}.py"));
        python
    };
    let speed = || anyhow::Ok(Command::new(build(&root().join("bench/speed"), "speed")?));
    let sweeps = || {
        let mut python = script("sweeps");
        python.arg(build(root(), "runner")?).arg(name);
        anyhow::Ok(python)
    };
    match source {
        Script(file) => read(&mut script(file)),
        Sweeps => read(&mut sweeps()?),
        Ablation => {
            let (mut sweeps, trust) = (sweeps()?, build(root(), "trust")?);
            for line in read(speed()?.arg("ablation"))?.lines() {
                let variant = line.split(' ').next().unwrap_or_default();
                let flags = ["--seeds", ABLATION_SEEDS, "--variant", variant];
                sweeps.arg(format!("{line} {}", read(Command::new(&trust).args(flags))?));
            }
            read(&mut sweeps)
        }
        SweepTime => read(sweeps()?.arg(last_release()?)),
        Speed => read(speed()?.arg(name)),
        SpeedWithPeers => {
            read(speed()?.arg(name).args(read(script("cma_peers").arg(name))?.lines()))
        }
        Trust(runs) => {
            let trust = build(root(), "trust")?;
            let tables = runs.iter().map(|flags| read(Command::new(&trust).args(*flags)));
            Ok(tables.collect::<Result<Vec<_>>>()?.join("\n"))
        }
    }
}

/// A page shows a table between two comments that name its file.
fn show_in_docs(name: &str, table: &str) -> Result<()> {
    let mark = format!("<!-- results/{name}.md -->\n");
    for page in root().join("docs").read_dir()? {
        let path = page?.path();
        let Ok(text) = fs::read_to_string(&path) else { continue };
        if let [before, _, after] = text.split(&mark).collect::<Vec<_>>()[..] {
            fs::write(&path, [before, table, after].join(&mark))?;
        }
    }
    Ok(())
}

fn update(tables: &[Table]) -> Result<()> {
    let venv = prepare(tables)?;
    for &(name, source) in tables {
        let table = measure((name, source), &venv)?.trim_end().to_owned() + "\n";
        println!("{table}");
        fs::write(root().join(format!("results/{name}.md")), &table)?;
        show_in_docs(name, &format!("\n{table}\n"))?;
    }
    Ok(())
}

pub(crate) fn timings() -> Result<()> {
    update(TIMINGS)
}

/// The named tables, or with no names all of them.
pub(crate) fn tables(names: &[&str]) -> Result<()> {
    let all = [SCORES, TIMINGS].concat();
    let find = |name: &&str| {
        all.iter().find(|table| table.0 == *name).copied().with_context(|| {
            let known: Vec<&str> = all.iter().map(|table| table.0).collect();
            format!("there is no table `{name}`. These exist: {}", known.join(", "))
        })
    };
    let named: Vec<Table> = names.iter().map(find).collect::<Result<_>>()?;
    update(if named.is_empty() { &all } else { &named })
}
