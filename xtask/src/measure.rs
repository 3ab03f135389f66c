//! Measures the tables in `results/`, and copies each into the page that shows it.

use std::fs;
use std::process::Command;

use anyhow::{Result, bail};

use crate::tools::{Venv, build, read, root, run};

/// Tables that depend on the code alone, and those that depend on the machine too.
pub(crate) const SCORES: [&str; 6] =
    ["scores", "paper", "readings", "ablation", "cec2013", "compare"];
pub(crate) const TIMINGS: [&str; 8] = [
    "cma-time",
    "cma-evaluations",
    "backends",
    "composite",
    "scaling",
    "python",
    "asynchronous",
    "sweep-time",
];

/// The tables whose scripts import the Python package.
const FROM_PYTHON: [&str; 4] = ["cec2013", "compare", "python", "asynchronous"];

/// An environment with the peers, and with the package as it now stands if a table needs it.
fn prepare(names: &[&str]) -> Result<Venv> {
    let venv = Venv::at(root().join(".venv"))?;
    venv.install(&["pip>=25.1"])?;
    venv.install(&["--group", "bench"])?;
    if names.iter().any(|name| FROM_PYTHON.contains(name)) {
        run(venv.command("maturin").current_dir(root()).args(["develop", "--release"]))?;
    }
    Ok(venv)
}

fn measure(name: &str, venv: &Venv) -> Result<String> {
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
    match name {
        "scores" | "paper" | "readings" | "sweep-time" => read(&mut sweeps()?),
        "ablation" => read(sweeps()?.args(read(speed()?.arg("classics"))?.lines())),
        "cec2013" | "compare" | "asynchronous" => read(&mut script(name)),
        "python" => read(&mut script("python_costs")),
        "cma-time" | "cma-evaluations" => {
            read(speed()?.arg(name).args(read(script("cma_peers").arg(name))?.lines()))
        }
        _ => read(speed()?.arg(name)),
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

pub(crate) fn tables(names: &[&str]) -> Result<()> {
    let known = [&SCORES[..], &TIMINGS].concat();
    if let Some(name) = names.iter().find(|name| !known.contains(name)) {
        bail!("there is no table `{name}`. These exist: {}", known.join(", "));
    }
    let venv = prepare(names)?;
    for name in names {
        let table = measure(name, &venv)?.trim_end().to_owned() + "\n";
        println!("{table}");
        fs::write(root().join(format!("results/{name}.md")), &table)?;
        show_in_docs(name, &format!("\n{table}\n"))?;
    }
    Ok(())
}
