//! Checks the arrows of `docs/architecture.md` against the manifests and the imports.

mod python;
mod rust;
#[cfg(test)]
mod tests;
mod tree;

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::tools::{cargo, read, root};

/// Each crate, and those of the workspace that it may use outside its tests.
const LAYERS: [(&str, &[&str]); 11] = [
    ("cmaes-core", &[]),
    ("mmo-formula", &[]),
    ("mmo-proof", &["mmo-formula"]),
    ("niching", &[]),
    ("mmo-metrics", &[]),
    ("mmo-problems", &["niching"]),
    ("mmo-descent", &["cmaes-core", "niching"]),
    ("mmo-search", &["cmaes-core", "mmo-descent", "mmo-formula", "mmo-proof", "niching"]),
    ("runner", &["mmo-formula", "mmo-metrics", "mmo-problems", "mmo-search"]),
    ("allmin-py", &["mmo-formula", "mmo-metrics", "mmo-problems", "mmo-search", "runner"]),
    ("trust", &["mmo-formula", "mmo-search"]),
];

/// Folders whose modules are listed from the bottom up. Each may use only those before it.
const MODULES: [(&str, &[&str]); 5] = [
    (
        "crates/mmo-search/src",
        &[
            "problem",
            "listing",
            "method",
            "lanes",
            "allmin",
            "discrete",
            "search",
            "checkpoint",
            "dispatch",
        ],
    ),
    ("crates/mmo-search/src/allmin", &["portfolio", "archive", "attempt", "moves", "schedule"]),
    ("crates/runner/src", &["terminal", "files", "table", "plot", "solve", "experiment"]),
    (
        "crates/runner/src/solve",
        &[
            "interrupt",
            "variable",
            "problem",
            "program",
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

const PYTHON_PACKAGE: &str = "crates/allmin-py/python/allmin";

/// Fails with every fault that it finds. No sibling modules may use each other in a cycle.
pub(crate) fn check() -> Result<()> {
    let metadata = read(&mut cargo(root(), &["metadata", "--no-deps", "--format-version=1"]))?;
    let metadata: Value = serde_json::from_str(&metadata)?;
    let packages = metadata["packages"].as_array().context("cargo lists no packages")?;
    let text = |file: &Path| fs::read_to_string(root().join(file)).ok();

    let mut faults = forbidden_crates(packages)?;
    for (folder, order) in MODULES {
        let (name, inner) = folder.split_once("/src").context("the folder is in no crate")?;
        let parent: Vec<String> = inner.split('/').skip(1).map(str::to_owned).collect();
        let tree = rust::tree(&Path::new(name).join("src/lib.rs"), &text)?;
        faults.extend(tree.disorder(&parent, order));
    }
    let workspace = metadata["workspace_root"].as_str().context("cargo names no workspace")?;
    for target in packages.iter().filter_map(|package| package["targets"].as_array()).flatten() {
        let top = Path::new(target["src_path"].as_str().context("a target has no source")?);
        faults.extend(rust::tree(top.strip_prefix(workspace)?, &text)?.cycles());
    }
    let package = Path::new(PYTHON_PACKAGE);
    faults.extend(python::tree(package, &files(package)?, &text)?.cycles());
    ensure!(faults.is_empty(), "the layers are broken:\n{}", faults.join("\n"));
    Ok(())
}

/// Each file at or under `path`, from the root of the workspace.
fn files(path: &Path) -> Result<Vec<PathBuf>> {
    let whole = root().join(path);
    if whole.is_file() {
        return Ok(vec![path.to_owned()]);
    }
    let entries = whole.read_dir().with_context(|| format!("can't read {}", path.display()))?;
    let nested = entries.map(|entry| files(&path.join(entry?.file_name())));
    Ok(nested.collect::<Result<Vec<_>>>()?.concat())
}

fn forbidden_crates(packages: &[Value]) -> Result<Vec<String>> {
    let mut faults = Vec::new();
    for (name, allowed) in LAYERS {
        let package = packages.iter().find(|package| package["name"] == name);
        let uses = package.and_then(|package| package["dependencies"].as_array());
        for used in uses.with_context(|| format!("there is no crate {name}"))? {
            let is_exempt = used["path"].is_null() || used["kind"] == "dev";
            if !is_exempt && !allowed.iter().any(|&allowed| used["name"] == allowed) {
                faults.push(format!("{name} must not depend on {}", used["name"]));
            }
        }
    }
    Ok(faults)
}
