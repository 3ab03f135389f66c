//! Reads a Python package's modules from its import statements. Those in a function, or only for
//! the type checker, count too.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::tree::{Module, Read, Route, Tree};

/// The package in `folder`, which has these files. A stub is never run, and so imports nothing.
pub(super) fn tree(folder: &Path, files: &[PathBuf], read: Read) -> Result<Tree> {
    let top = folder.file_name().context("the package has no name")?.to_string_lossy();
    let mut tree = Tree::default();
    for file in files.iter().filter(|file| file.extension().is_some_and(|it| it == "py")) {
        let text = read(file).with_context(|| format!("can't read {}", file.display()))?;
        let stem = file.strip_prefix(folder)?.with_extension("");
        let mut route: Route = stem.iter().map(|name| name.to_string_lossy().into()).collect();
        let package = route[..route.len() - 1].to_vec();
        route.pop_if(|name| name == "__init__");
        let mut module = Module { file: file.clone(), ..Module::default() };
        for statement in statements(&text) {
            import(&mut module, &statement, |dotted| from_root(&top, &package, dotted));
        }
        tree.0.insert(route, module);
    }
    Ok(tree)
}

/// Each import on one line, with no brackets or comments.
fn statements(text: &str) -> Vec<String> {
    let code: String = text.split("\"\"\"").step_by(2).collect();
    let mut lines = code.lines().map(|line| line.split('#').next().unwrap_or_default().trim());
    let mut statements = Vec::new();
    while let Some(line) = lines.find(|it| it.starts_with("from ") || it.starts_with("import ")) {
        let mut statement = line.to_owned();
        while statement.contains('(')
            && !statement.contains(')')
            && let Some(line) = lines.next()
        {
            statement += line;
        }
        statements.push(statement.replace(['(', ')'], ""));
    }
    statements
}

fn import(module: &mut Module, statement: &str, route_of: impl Fn(&str) -> Option<Route>) {
    let Some((from, parts)) = statement.split_once("import ") else { return };
    for part in parts.split(',') {
        let words: Vec<&str> = part.split_whitespace().collect();
        let (Some(&name), Some(&alias)) = (words.first(), words.last()) else { continue };
        let source = match from.strip_prefix("from ") {
            Some(from) => route_of(from.trim()).map(|from| [from, vec![name.to_owned()]].concat()),
            None => route_of(name),
        };
        if let Some(source) = source {
            module.imports.insert(alias.to_owned(), source.clone());
            module.mentions.push(source);
        }
    }
}

/// Where a dotted name in `package` leads, unless that is outside the package `top`.
fn from_root(top: &str, package: &[String], dotted: &str) -> Option<Route> {
    let mut names = dotted.split('.').filter(|name| !name.is_empty()).map(str::to_owned);
    let start = match dotted.len() - dotted.trim_start_matches('.').len() {
        0 => names.next().filter(|name| name == top).map(|_| &package[..0])?,
        dots => &package[..package.len().checked_sub(dots - 1)?],
    };
    Some(start.iter().cloned().chain(names).collect())
}
