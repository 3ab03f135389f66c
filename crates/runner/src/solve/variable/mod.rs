//! The kinds of variable: how each is declared, read and shown.

mod declaration;
mod shown;

use anyhow::{Context, Result, anyhow};
use mmo_formula::{Formula, part_names};
use mmo_search::Variable as Kind;

pub(super) use self::declaration::{Declaration, Word, read_table};

/// One number of the search. A complex variable is two of these, such as `z.real` and `z.imag`.
#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) kind: Kind,
    /// Its choices as the user wrote them, in the order of its kind's.
    pub(super) labels: Vec<String>,
}

impl Variable {
    /// Whether the user knows it by its labels alone.
    pub(super) fn is_text(&self) -> bool {
        matches!(self.kind, Kind::Choice(_))
    }

    /// Which of the `labels` the search's number stands for, if there are any.
    pub(super) fn choice_at(&self, x: f64) -> Option<usize> {
        match &self.kind {
            Kind::Levels(levels) => Some(levels.partition_point(|&level| level < x)),
            Kind::Choice(_) => Some(x as usize),
            _ => None,
        }
    }

    /// The search's number for a choice's name, or for a number that may be a formula.
    pub(super) fn read(&self, word: &str) -> Result<f64> {
        let (name, word) = (&self.name, word.trim());
        if self.is_text() {
            let index =
                self.labels.iter().position(|label| label == word).map(|index| index as f64);
            return index.with_context(|| {
                format!("variable {name}: `{word}` isn't one of {}", self.labels.join(", "))
            });
        }
        real(word).map_err(|_| anyhow!("variable {name}: `{word}` isn't a real number"))
    }

    pub(super) fn can_be(&self, x: f64) -> bool {
        let (low, high) = self.kind.bounds();
        match &self.kind {
            Kind::Levels(levels) => levels.contains(&x),
            Kind::Integer(..) if x.fract() != 0.0 => false,
            _ => (low..=high).contains(&x),
        }
    }

    /// Some number that it can be.
    pub(super) fn example(&self) -> f64 {
        match (&self.kind, self.kind.bounds()) {
            (Kind::Fraction(count), _) => 1.0 / *count as f64,
            (_, (low, f64::INFINITY)) => low.max(1.0),
            (_, (_, high)) => high,
        }
    }
}

/// One part, or two if it is complex. It may be a formula such as `2*pi` or `inf+infj`.
fn parts(text: &str) -> Result<Vec<f64>> {
    let names = [&["inf".to_owned()][..], &part_names("infj")].concat();
    let formula =
        || Formula::parse(text, &names).map(|it| it.values(&[f64::INFINITY, 0.0, f64::INFINITY]));
    text.trim().parse().map(|only| vec![only]).or_else(|_| formula()).map_err(|_| {
        anyhow!("`{text}` isn't a number: write bounds like -1:1, or choices like a,b:choice")
    })
}

fn real(text: &str) -> Result<f64> {
    match parts(text)?[..] {
        [only] => Ok(only),
        _ => Err(anyhow!("`{text}` isn't real: write a rectangle like -1-1j:1+1j:complex")),
    }
}

pub(super) fn complex(text: &str) -> Result<(f64, f64)> {
    let parts = parts(text).map_err(|_| anyhow!("`{text}` isn't a number such as 2-1j"))?;
    Ok((parts[0], parts.get(1).copied().unwrap_or(0.0)))
}
