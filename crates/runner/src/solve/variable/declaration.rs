//! Variables, as a flag or a problem file gives them.

use std::collections::{BTreeSet, HashMap};
use std::str::FromStr;

use anyhow::{Context, Error, Result, bail, ensure};
use mmo_formula::part_names;
use mmo_search::Variable as Kind;
use serde::{Deserialize, Deserializer, de};
use toml::Spanned;

use super::{Variable, complex, real};

const KINDS: [&str; 5] = ["log", "periodic", "int", "choice", "complex"];

/// What one `--var` gives.
#[derive(Clone)]
pub(crate) struct Declaration {
    /// One, unless they are fractions.
    pub(crate) names: Vec<String>,
    /// Equally many for each name.
    pub(crate) variables: Vec<Variable>,
}

impl Declaration {
    /// The `words` are its choices or its bounds. One bound pins it.
    fn new(name: &str, kind: Option<&str>, words: &[&str]) -> Result<Self> {
        let (name, mut labels) = (name.trim(), Vec::new());
        let ends = || match *words {
            [only] => Ok((only, only)),
            [low, high] => Ok((low, high)),
            _ => bail!(
                "write it like -1:1, and then any kind, which is one of :{}",
                KINDS.join(", :")
            ),
        };
        let bounds = || ends().and_then(|(low, high)| Ok((real(low)?, real(high)?)));
        let kind = match kind {
            None => bounds().map(Kind::from)?,
            Some("log") => bounds().map(|(low, high)| Kind::Log(low, high))?,
            Some("periodic") => bounds().map(|(low, high)| Kind::Periodic(low, high))?,
            Some("int") => {
                bounds().and_then(|(low, high)| Ok(Kind::Integer(whole(low)?, whole(high)?)))?
            }
            Some("choice") => {
                labels.extend(words.iter().map(|word| word.trim().to_owned()));
                choice(&mut labels)?
            }
            Some("complex") => {
                let (a, b) = ends()?;
                ensure!(
                    words.len() == 1 || real(a).and(real(b)).is_err(),
                    "both corners are real, which leaves no height: write them like -1-1j:1+1j"
                );
                let kinds = Kind::complex(complex(a)?, complex(b)?);
                return Ok(Self::of(vec![name.to_owned()], part_names(name).into(), kinds.into()));
            }
            Some(other) => bail!("there is no kind `{other}`: choose from {}", KINDS.join(", ")),
        };
        let variables = vec![Variable { name: name.to_owned(), kind, labels }];
        Ok(Self { names: vec![name.to_owned()], variables })
    }

    fn of(names: Vec<String>, parts: Vec<String>, kinds: Vec<Kind>) -> Self {
        let variable = |(name, kind)| Variable { name, kind, labels: Vec::new() };
        Self { names, variables: parts.into_iter().zip(kinds).map(variable).collect() }
    }

    /// From text like `-1:1`, `1:9:int`, `steel,oak:choice` or `fractions`.
    fn from_text(name: &str, text: &str) -> Result<Self> {
        if text.trim() == "fractions" {
            let names: Vec<String> = name.split(',').map(|name| name.trim().to_owned()).collect();
            ensure!(names.len() > 1, "name each of the fractions, as in a,b,c=fractions");
            return Ok(Self::of(names.clone(), names.clone(), Kind::fractions(names.len())));
        }
        ensure!(!name.contains(','), "only fractions are named together, as in a,b,c=fractions");
        let (words, kind) = match text.rsplit_once(':') {
            Some((words, kind)) if KINDS.contains(&kind.trim()) => (words, Some(kind.trim())),
            _ => (text, None),
        };
        let mark = if kind == Some("choice") { ',' } else { ':' };
        Self::new(name, kind, &words.split(mark).collect::<Vec<_>>())
    }
}

impl FromStr for Declaration {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        // Only a choice can have a `=` of its own.
        let parts =
            if text.ends_with("choice") { text.split_once('=') } else { text.rsplit_once('=') };
        let (name, text) = parts.context("write it like x=-1:1")?;
        Self::from_text(name, text)
    }
}

fn whole(bound: f64) -> Result<i64> {
    ensure!(bound.fract() == 0.0, "the bound {bound} isn't a whole number");
    Ok(bound as i64)
}

/// Choices that are all numbers have an order, which the `labels` are put in.
fn choice(labels: &mut [String]) -> Result<Kind> {
    let mut seen = BTreeSet::new();
    for label in labels.iter() {
        ensure!(!label.is_empty(), "a choice is empty");
        ensure!(!label.contains(char::is_control), "the choice {label:?} has a control character");
        ensure!(seen.insert(label), "the choice `{label}` is repeated");
    }
    let level = |label: &String| label.parse::<f64>().ok().filter(|level| level.is_finite());
    if labels.iter().any(|label| level(label).is_none()) {
        return Ok(Kind::Choice(labels.len()));
    }
    labels.sort_by(|a, b| level(a).partial_cmp(&level(b)).expect("they are finite"));
    Ok(Kind::Levels(labels.iter().filter_map(level).collect()))
}

/// A number or a text in a problem file, which means what it would in a flag.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a number or a text")]
pub(crate) enum Word {
    Whole(i64),
    Real(f64),
    Text(String),
}

impl From<Word> for String {
    fn from(word: Word) -> Self {
        match word {
            Word::Whole(number) => number.to_string(),
            Word::Real(number) => format!("{number:?}"),
            Word::Text(text) => text,
        }
    }
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a variable like [-1, 1], \"0:2*pi\" or { int = [1, 9] }")]
enum Written {
    Pair([Word; 2]),
    Text(String),
    OfKind(HashMap<String, Vec<Word>>),
}

impl Written {
    fn named(self, name: &str) -> Result<Declaration> {
        let (kind, words) = match self {
            Self::Text(text) => return Declaration::from_text(name, &text),
            Self::Pair(pair) => (None, pair.into()),
            Self::OfKind(table) => {
                let only = <[_; 1]>::try_from(Vec::from_iter(table)).ok();
                let [(kind, words)] = only.context("give it one kind, as in { int = [1, 9] }")?;
                (Some(kind), words)
            }
        };
        let words: Vec<String> = words.into_iter().map(String::from).collect();
        Declaration::new(
            name,
            kind.as_deref(),
            &words.iter().map(String::as_str).collect::<Vec<_>>(),
        )
    }
}

/// Reads the table of `name = [low, high]`, in the order of the file.
pub(crate) fn read_table<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Declaration>, D::Error> {
    let mut entries =
        Vec::from_iter(HashMap::<String, Spanned<Written>>::deserialize(deserializer)?);
    entries.sort_by_key(|(_, written)| written.span().start);
    let variable = |(name, written): (String, Spanned<Written>)| {
        let variable = written.into_inner().named(&name);
        variable.map_err(|error| de::Error::custom(format!("variable {name}: {error}")))
    };
    entries.into_iter().map(variable).collect()
}
