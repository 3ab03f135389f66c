//! Sets of small numbers, written like `1,3-5`.

use std::collections::BTreeSet;
use std::fmt;
use std::ops::RangeInclusive;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Selection(BTreeSet<usize>);

impl Selection {
    pub(crate) fn iter(&self) -> impl Iterator<Item = usize> {
        self.0.iter().copied()
    }

    pub(crate) fn check(&self, what: &str, limits: RangeInclusive<usize>) -> anyhow::Result<()> {
        match self.iter().find(|number| !limits.contains(number)) {
            Some(number) => anyhow::bail!(
                "{what} must be from {} to {}, not {number}",
                limits.start(),
                limits.end()
            ),
            None => Ok(()),
        }
    }
}

impl FromIterator<usize> for Selection {
    fn from_iter<I: IntoIterator<Item = usize>>(numbers: I) -> Self {
        Self(numbers.into_iter().collect())
    }
}

impl FromStr for Selection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let range = |part: &str| {
            let (first, last) = part.split_once('-').unwrap_or((part, part));
            match (first.trim().parse::<u16>(), last.trim().parse::<u16>()) {
                (Ok(first), Ok(last)) if first <= last => {
                    Ok(usize::from(first)..=usize::from(last))
                }
                _ => Err(format!(
                    "`{part}` isn't a small number or a rising range: write a list like 1,3-5"
                )),
            }
        };
        Ok(text
            .split(',')
            .map(range)
            .collect::<Result<Vec<_>, _>>()?
            .into_iter()
            .flatten()
            .collect())
    }
}

impl fmt::Display for Selection {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<usize> = self.iter().collect();
        let runs = numbers.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
            [first, .., last] => format!("{first}-{last}"),
            _ => run[0].to_string(),
        });
        f.write_str(&runs.collect::<Vec<_>>().join(","))
    }
}

impl Serialize for Selection {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Selection {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(
            untagged,
            expecting = "expected a number, a list of numbers, or text like \"1,3-5\""
        )]
        enum Written {
            One(usize),
            Many(Vec<usize>),
            Text(String),
        }
        match Written::deserialize(deserializer)? {
            Written::One(number) => Ok(Self::from_iter([number])),
            Written::Many(numbers) if numbers.is_empty() => {
                Err(de::Error::custom("the list is empty"))
            }
            Written::Many(numbers) => Ok(Self::from_iter(numbers)),
            Written::Text(text) => text.parse().map_err(de::Error::custom),
        }
    }
}
