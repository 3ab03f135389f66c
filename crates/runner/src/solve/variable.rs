//! A variable, as a flag or a problem file gives it.

use std::collections::{BTreeSet, HashMap};

use anyhow::{Context, Result, anyhow, bail, ensure};
use mmo_formula::Formula;
use mmo_search::Variable as Kind;
use serde::{Deserialize, Deserializer, de};
use toml::Spanned;

const KINDS: [&str; 4] = ["log", "periodic", "int", "choice"];

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) kind: Kind,
    /// Its choices as the user wrote them, in the order of its kind's.
    pub(super) labels: Vec<String>,
}

impl Variable {
    /// The `words` are its choices or its bounds. One bound pins it.
    fn new(name: &str, kind: Option<&str>, words: &[&str]) -> Result<Self> {
        let mut labels: Vec<String> = Vec::new();
        let bounds = || match words {
            [only] => number(only).map(|only| (only, only)),
            [low, high] => Ok((number(low)?, number(high)?)),
            _ => bail!(
                "write it like -1:1, and then any kind, which is one of :{}",
                KINDS.join(", :")
            ),
        };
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
            Some(other) => bail!("there is no kind `{other}`: choose from {}", KINDS.join(", ")),
        };
        Ok(Self { name: name.trim().to_owned(), kind, labels })
    }

    /// From text like `-1:1`, `1:9:int` or `steel,oak:choice`.
    fn from_text(name: &str, text: &str) -> Result<Self> {
        let (words, kind) = match text.rsplit_once(':') {
            Some((words, kind)) if KINDS.contains(&kind.trim()) => (words, Some(kind.trim())),
            _ => (text, None),
        };
        let mark = if kind == Some("choice") { ',' } else { ':' };
        Self::new(name, kind, &words.split(mark).collect::<Vec<_>>())
    }

    /// Which of the `labels` the search's number stands for, if there are any.
    pub(super) fn choice_at(&self, x: f64) -> Option<usize> {
        match &self.kind {
            Kind::Levels(levels) => Some(levels.partition_point(|&level| level < x)),
            Kind::Choice(_) => Some(x as usize),
            _ => None,
        }
    }

    /// The search's number as the user knows it, at full precision.
    pub(super) fn text(&self, x: f64) -> String {
        match (self.choice_at(x), &self.kind) {
            (Some(index), _) => self.labels[index].clone(),
            (None, Kind::Integer(..)) => (x as i64).to_string(),
            (None, _) => format!("{x:?}"),
        }
    }

    /// The search's number for a choice's name, or for a number that may be a formula.
    pub(super) fn read(&self, word: &str) -> Result<f64> {
        let (name, word) = (&self.name, word.trim());
        if let Kind::Choice(_) = self.kind {
            let index =
                self.labels.iter().position(|label| label == word).map(|index| index as f64);
            return index.with_context(|| {
                format!("variable {name}: `{word}` isn't one of {}", self.labels.join(", "))
            });
        }
        number(word).map_err(|_| anyhow!("variable {name}: `{word}` isn't a number"))
    }

    pub(super) fn can_be(&self, x: f64) -> bool {
        let (low, high) = self.kind.bounds();
        match &self.kind {
            Kind::Levels(levels) => levels.contains(&x),
            Kind::Integer(..) if x.fract() != 0.0 => false,
            _ => (low..=high).contains(&x),
        }
    }
}

pub(super) fn parse(text: &str) -> Result<Variable> {
    // Only a choice can have a `=` of its own.
    let parts = if text.ends_with("choice") { text.split_once('=') } else { text.rsplit_once('=') };
    let (name, text) = parts.context("write it like x=-1:1")?;
    Variable::from_text(name, text)
}

/// It may be a formula such as `2*pi`.
fn number(text: &str) -> Result<f64> {
    let formula = || Formula::parse(text, &[]).map(|formula| formula.value(&[]));
    text.trim().parse().or_else(|_| formula()).map_err(|_| {
        anyhow!("`{text}` isn't a number: write bounds like -1:1, or choices like a,b:choice")
    })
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
pub(super) enum Word {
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
    fn named(self, name: &str) -> Result<Variable> {
        let (kind, words) = match self {
            Self::Text(text) => return Variable::from_text(name, &text),
            Self::Pair(pair) => (None, pair.into()),
            Self::OfKind(table) => {
                let only = <[_; 1]>::try_from(Vec::from_iter(table)).ok();
                let [(kind, words)] = only.context("give it one kind, as in { int = [1, 9] }")?;
                (Some(kind), words)
            }
        };
        let words: Vec<String> = words.into_iter().map(String::from).collect();
        Variable::new(name, kind.as_deref(), &words.iter().map(String::as_str).collect::<Vec<_>>())
    }
}

/// Reads the table of `name = [low, high]`, in the order of the file.
pub(super) fn read_table<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Vec<Variable>, D::Error> {
    let mut entries =
        Vec::from_iter(HashMap::<String, Spanned<Written>>::deserialize(deserializer)?);
    entries.sort_by_key(|(_, written)| written.span().start);
    let variable = |(name, written): (String, Spanned<Written>)| {
        let variable = written.into_inner().named(&name);
        variable.map_err(|error| de::Error::custom(format!("variable {name}: {error}")))
    };
    entries.into_iter().map(variable).collect()
}
