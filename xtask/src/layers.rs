//! Checks the arrows of `docs/architecture.md` against the manifests.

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

pub(crate) fn check() -> Result<()> {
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
