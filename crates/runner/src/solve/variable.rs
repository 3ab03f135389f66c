//! A variable, as a flag or a problem file gives it.

use anyhow::{Context, Result, anyhow};
use serde::{Deserialize, Deserializer, de};

use super::formula::Formula;

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) bounds: (f64, f64),
}

pub(super) fn parse(text: &str) -> Result<Variable> {
    let (name, bounds) = text.rsplit_once('=').context("write it like x=-1:1")?;
    Ok(Variable { name: name.trim().to_owned(), bounds: parse_bounds(bounds)? })
}

/// `low:high`, or one value that pins the variable. Each may be a formula such as `2*pi`.
fn parse_bounds(text: &str) -> Result<(f64, f64)> {
    let number = |text: &str| {
        let formula = || Formula::parse(text, &[]).map(|formula| formula.value(&[]));
        text.trim()
            .parse()
            .or_else(|_| formula())
            .map_err(|_| anyhow!("`{text}` isn't a number: write bounds like -1:1"))
    };
    let (low, high) = text.split_once(':').unwrap_or((text, text));
    Ok((number(low)?, number(high)?))
}

/// Reads the table of `name = [low, high]`, in the order of the file.
pub(super) fn read_table<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Variable>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected bounds like [-1, 1] or \"0:2*pi\"")]
    enum Written {
        Pair(f64, f64),
        Text(String),
    }
    let table =
        std::collections::HashMap::<String, toml::Spanned<Written>>::deserialize(deserializer)?;
    let mut entries: Vec<_> = table.into_iter().collect();
    entries.sort_by_key(|(_, written)| written.span().start);
    let variable = |(name, written): (String, toml::Spanned<Written>)| match written.into_inner() {
        Written::Pair(low, high) => Ok(Variable { name, bounds: (low, high) }),
        Written::Text(text) => {
            Ok(Variable { name, bounds: parse_bounds(&text).map_err(de::Error::custom)? })
        }
    };
    entries.into_iter().map(variable).collect()
}
