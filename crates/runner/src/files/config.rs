//! TOML files, with errors that give the line and the nearest valid key.

use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};
use serde::Deserialize;
use serde::de::DeserializeOwned;

use super::{MEGABYTE, read_file};

/// The version of config files and sweep folders.
pub(crate) const FORMAT: u32 = 1;

/// That of problem files. Each has only added keys, so an earlier file is read as it is.
pub(crate) const PROBLEM_FORMAT: u32 = 2;

/// The one key that every version of every format shares.
#[derive(Deserialize)]
pub(crate) struct Versioned {
    format: Option<u32>,
}

impl Versioned {
    pub(crate) fn check(&self, path: &Path, latest: u32) -> Result<()> {
        match self.format {
            Some(format) if !(1..=latest).contains(&format) => bail!(
                "{} has format {format}, but this allmin reads up to format {latest}",
                path.display()
            ),
            _ => Ok(()),
        }
    }
}

pub(crate) fn read<T: DeserializeOwned>(path: &Path, latest: u32) -> Result<T> {
    let text = read_file(path, MEGABYTE)?;
    // It would mean every default, which is hardly what its author had in it.
    ensure!(!text.trim().is_empty(), "{} is empty", path.display());
    let mut code = text.lines().zip(1..).filter(|(line, _)| !line.trim_start().starts_with('#'));
    if let Some((_, line)) = code.find(|(line, _)| line.contains(char::REPLACEMENT_CHARACTER)) {
        bail!("{}, line {line}: this isn't UTF-8: save the file as UTF-8", path.display());
    }
    let explain = |error: toml::de::Error| {
        let before = error.span().and_then(|span| text.get(..span.start)).unwrap_or_default();
        anyhow!(
            "{}, line {}: {}",
            path.display(),
            before.matches('\n').count() + 1,
            suggest(error.message())
        )
    };
    toml::from_str::<Versioned>(&text).map_err(explain)?.check(path, latest)?;
    toml::from_str(&text).map_err(explain)
}

/// serde says "unknown field `a`, expected one of `b`, `c`". This names the nearest instead.
fn suggest(message: &str) -> String {
    let mut names = message.split('`').skip(1).step_by(2);
    let unknown = names.next().filter(|_| message.starts_with("unknown field"));
    let nearest = unknown.and_then(|unknown| {
        let likeness = |name: &&str| strsim::jaro_winkler(&unknown.to_lowercase(), name);
        names.max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
    });
    match unknown.zip(nearest) {
        Some((unknown, nearest)) => {
            format!("there is no key `{unknown}`: did you mean `{nearest}`?")
        }
        None => message.to_owned(),
    }
}
