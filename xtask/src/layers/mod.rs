//! Checks the arrows of `docs/architecture.md` against the manifests and the imports.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::tools::{cargo, read, root};

/// Each crate, and those of the workspace that it may use outside its tests.
const LAYERS: [(&str, &[&str]); 8] = [
    ("cmaes-core", &[]),
    ("niching", &[]),
    ("mmo-metrics", &[]),
    ("mmo-problems", &["niching"]),
    ("mmo-descent", &["cmaes-core", "niching"]),
    ("mmo-search", &["cmaes-core", "mmo-descent", "niching"]),
    ("runner", &["mmo-metrics", "mmo-problems", "mmo-search"]),
    ("allmin-py", &["mmo-metrics", "mmo-problems", "mmo-search", "runner"]),
];

/// Folders whose modules are listed from the bottom up. Each may use only those before it.
const MODULES: [(&str, &[&str]); 5] = [
    (
        "crates/mmo-search/src",
        &["problem", "method", "lanes", "allmin", "discrete", "search", "checkpoint", "dispatch"],
    ),
    ("crates/mmo-search/src/allmin", &["portfolio", "archive", "attempt", "moves", "schedule"]),
    ("crates/runner/src", &["terminal", "files", "table", "plot", "solve", "experiment"]),
    (
        "crates/runner/src/solve",
        &[
            "interrupt",
            "formula",
            "variable",
            "problem",
            "program",
            "constraints",
            "model",
            "function",
            "workers",
            "known",
            "output",
            "picture",
            "driver",
        ],
    ),
    ("crates/runner/src/experiment", &["eval", "folder", "pack", "score", "report", "sweep"]),
];

pub(crate) fn check() -> Result<()> {
    check_crates()?;
    MODULES.iter().try_for_each(|(folder, order)| check_modules(folder, order))
}

fn check_modules(folder: &str, order: &[&str]) -> Result<()> {
    let inner = folder.split_once("/src").context("the folder is in no crate")?.1;
    let parent = format!("crate{}", inner.replace('/', "::"));
    for (place, module) in order.iter().enumerate() {
        let path = root().join(folder).join(module);
        let files = sources(&if path.is_dir() { path } else { path.with_extension("rs") })?;
        for (file, text) in files {
            // From the top of a module, its siblings are also `super`'s.
            let is_top = file.ends_with(format!("{module}.rs"))
                || file.ends_with(format!("{module}/mod.rs"));
            for later in &order[place + 1..] {
                let is_used = |from: &str| text.lines().any(|line| names(line, from, later));
                ensure!(
                    !(is_used(&parent) || (is_top && is_used("super"))),
                    "{} must not use {later}",
                    file.display()
                );
            }
        }
    }
    Ok(())
}

/// Whether a line of code names `from::module`, alone or in a group.
fn names(line: &str, from: &str, module: &str) -> bool {
    let code = line.split("//").next().unwrap_or_default();
    code.split(&format!("{from}::")).skip(1).any(|rest| {
        let paths: Vec<&str> =
            rest.strip_prefix('{').map_or(vec![rest], |group| group.split(',').collect());
        paths.iter().any(|path| {
            path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next() == Some(module)
        })
    })
}

/// Each file at or under `path`, with its text.
fn sources(path: &Path) -> Result<Vec<(PathBuf, String)>> {
    if !path.is_dir() {
        let text =
            fs::read_to_string(path).with_context(|| format!("can't read {}", path.display()))?;
        return Ok(vec![(path.to_owned(), text)]);
    }
    let nested = path.read_dir()?.map(|entry| sources(&entry?.path()));
    Ok(nested.collect::<Result<Vec<_>>>()?.concat())
}

fn check_crates() -> Result<()> {
    let metadata = read(&mut cargo(root(), &["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    for (name, allowed) in LAYERS {
        let package = packages.iter().find(|package| package["name"] == name);
        let uses = package.and_then(|package| package["dependencies"].as_array());
        for used in uses.with_context(|| format!("there is no crate {name}"))? {
            let is_exempt = used["path"].is_null() || used["kind"] == "dev";
            let is_allowed = allowed.iter().any(|&allowed| used["name"] == allowed);
            ensure!(is_exempt || is_allowed, "{name} must not depend on {}", used["name"]);
        }
    }
    Ok(())
}
