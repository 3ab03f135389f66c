//! Finds a program's result among all that it prints.

use super::lines::excerpt;
use crate::files::number::number;

/// What the lines so far say.
#[derive(Clone)]
pub(super) struct Reading<'a> {
    /// The outputs. With none, the result is one value.
    names: &'a [String],
    /// For each output, the word after its last `name =`.
    named: Vec<Option<String>>,
    /// The numbers of the last line that held a whole result.
    row: Option<Vec<f64>>,
    /// The last line, unless it was that one.
    trailing: Option<String>,
}

impl<'a> Reading<'a> {
    pub(super) fn new(names: &'a [String]) -> Self {
        Self { names, named: vec![None; names.len()], row: None, trailing: None }
    }

    pub(super) fn see(&mut self, line: &str) {
        let row = if self.names.is_empty() {
            value_of(line).map(|(_, value)| vec![value])
        } else {
            for (label, word) in assignments(line) {
                if let Some(index) = self.names.iter().position(|name| name == label) {
                    self.named[index] = Some(word.to_owned());
                }
            }
            row_of(line).filter(|row| row.len() == self.names.len())
        };
        self.trailing = row.is_none().then(|| line.to_owned());
        self.row = row.or(self.row.take());
    }

    /// Lets the last line with a result count, whatever followed it.
    pub(super) fn overlook_trailing(&mut self) {
        self.trailing.take_if(|_| self.row.is_some());
    }

    /// Whether the lines give something for each output, though it may be no number.
    pub(super) fn is_complete(&self) -> bool {
        self.is_all_named() || (self.row.is_some() && self.trailing.is_none())
    }

    /// The value or the outputs, or else why there are none.
    pub(super) fn result(&self) -> Result<Vec<f64>, String> {
        let mut named = self.names.iter().zip(&self.named);
        if self.is_all_named() {
            let read = |(name, word): (&String, &Option<String>)| {
                let word = word.as_deref().unwrap_or_default();
                bare_number(word)
                    .ok_or_else(|| format!("its {name} isn't a number: {:?}", excerpt(word)))
            };
            return named.map(read).collect();
        }
        let Some(line) = self.trailing.as_deref().map(excerpt) else {
            return self.row.clone().ok_or_else(|| "its output is empty".to_owned());
        };
        Err(match named.find(|(_, word)| word.is_none()) {
            None => format!("its last line isn't a number: {line:?}"),
            Some((name, _)) => format!(
                "it has no line like `{name} = 1.5`, and its last line isn't one number for each of {}: {line:?}",
                self.names.join(", ")
            ),
        })
    }

    fn is_all_named(&self) -> bool {
        !self.named.is_empty() && self.named.iter().all(Option::is_some)
    }
}

/// The label, if any, and the number of a line like `1.5D+02`, `cost = 150` or `f: 150`. A label
/// ends where it could vary from point to point, as in `f(0.5) = 150`.
pub(super) fn value_of(line: &str) -> Option<(Option<&str>, f64)> {
    match line.split_once(['=', ':']) {
        Some((label, value)) if label.starts_with(char::is_alphabetic) => Some((
            label.split(|c: char| c.is_numeric() || "(+-".contains(c)).next().map(str::trim),
            bare_number(value)?,
        )),
        _ => Some((None, bare_number(line)?)),
    }
}

/// A comma is refused, as `1,5` may be two numbers.
fn bare_number(text: &str) -> Option<f64> {
    number(text.trim()).filter(|_| !text.contains(','))
}

fn row_of(line: &str) -> Option<Vec<f64>> {
    let cells = line.trim_matches(['[', ']', '(', ')']).split([' ', '\t', ',', ';']);
    cells.filter(|cell| !cell.is_empty()).map(bare_number).collect()
}

/// Each label of a line like `mass = 3.2 kg, peak stress: 180`, and the word that follows it.
fn assignments(line: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut parts = line.split(['=', ':']);
    let mut label = parts.next().unwrap_or_default();
    parts.map(move |part| {
        let word = part.split_whitespace().next().unwrap_or_default();
        // A comma ends the word, unless it is within a number.
        let ends = |&(at, _): &(usize, &str)| !word[at + 1..].starts_with(char::is_numeric);
        let word = word.match_indices([',', ';']).find(ends).map_or(word, |(at, _)| &word[..at]);
        let next = part.trim_start()[word.len()..].rsplit([',', ';']).next().unwrap_or_default();
        (std::mem::replace(&mut label, next).trim(), word)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Vec<f64>, String> {
        let names = ["mass".to_owned(), "stress".to_owned()];
        let mut reading = Reading::new(&names);
        text.lines().for_each(|line| reading.see(line));
        reading.result()
    }

    #[test]
    fn outputs_are_the_last_row_or_the_last_of_each_name() {
        for text in [
            "1 2\nlog\n3.5\t1.8D+02",
            "3.5, 180",
            "[3.5 180.]",
            "stress: 180\nmass = 9\nmass=3.5 kg\nbiomass = 1\npeak stress = 2\ndone",
            "mass = 3.5 kg, stress = 180 at= 4\n1 2",
            "t=1,mass=3.5;stress=180",
            "mass = 3.5 stress = 180",
        ] {
            assert_eq!(read(text), Ok(vec![3.5, 180.0]), "{text}");
        }
    }

    #[test]
    fn a_missing_or_unclear_output_is_named() {
        for (text, reason) in [
            ("mass = 1", "`stress = 1.5`"),
            ("1 2\ndiverged", "diverged"),
            ("1 2 3", "1 2 3"),
            ("1,5 2,5", "1,5 2,5"),
            ("mass = 1\nstress = 2\nstress = ****", "stress isn't a number"),
            ("mass = 1,5\nstress = 2", "mass isn't a number"),
            ("mass = 1.5k\nstress = 2", "mass isn't a number"),
            ("", "empty"),
        ] {
            assert!(read(text).unwrap_err().contains(reason), "{text}");
        }
    }
}
