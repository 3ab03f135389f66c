//! Decides whether the mark in a number like `1,250` is for decimals or for thousands.

use std::collections::BTreeSet;

use anyhow::{Result, bail};

use super::cells::{Mark, is_whole_number};
use crate::files::number::{Numeral, without};

const SIGNS: [char; 2] = [',', '.'];

/// What the numbers of a table show about the comma, or about the point.
#[derive(Clone, Default)]
struct Usage {
    is_decimal: bool,
    is_thousands: bool,
    /// The first cell in which it could be either, and its line.
    doubt: Option<(usize, String)>,
    /// The columns in which such a cell ends in 0.
    padded: BTreeSet<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Notation {
    usages: [Usage; 2],
    /// The columns with a number that has no decimals, such as `950`.
    bare: BTreeSet<usize>,
}

impl Notation {
    pub(super) fn see(&mut self, cell: &str, line: usize, place: usize, mark: Mark) {
        if is_whole_number(cell) {
            // People do type `0` above `1.250`, but seldom `950`.
            if cell.len() == 3 || mark == Some(';') {
                self.bare.insert(place);
            }
            return;
        }
        let numeral = Numeral::read(cell).unwrap_or_default();
        for (usage, sign) in self.usages.iter_mut().zip(SIGNS.map(Some)) {
            usage.is_decimal |= numeral.decimal == sign;
            usage.is_thousands |= numeral.thousands == sign;
            if numeral.doubt == sign {
                usage.doubt.get_or_insert_with(|| (line, cell.to_owned()));
                usage.padded.extend(cell.ends_with('0').then_some(place));
            }
        }
    }

    /// The sign that marks thousands wherever it could, if any does.
    pub(super) fn thousands(&self, mark: Mark) -> Result<Option<char>> {
        let mut thousands = None;
        for (index, sign) in SIGNS.into_iter().enumerate() {
            let (usage, other) = (&self.usages[index], &self.usages[1 - index]);
            let Some((line, cell)) = &usage.doubt else { continue };
            // Semicolons separate cells where the comma is the decimal mark.
            let is_usual = sign == '.' || mark == Some(';');
            // No one format writes both `950` and `1.250` for decimals.
            let is_mixed = mark != Some(',') && !usage.padded.is_disjoint(&self.bare);
            let has_rival = other.is_decimal || other.doubt.is_some();
            match (usage.is_thousands, usage.is_decimal) {
                (true, false) => thousands = Some(sign),
                (false, true) if !has_rival || other.is_thousands => {}
                (false, false) if other.is_thousands || (is_usual && !is_mixed && !has_rival) => {}
                _ => bail!(
                    "line {line}: `{cell}` may be {}, or with a mark for thousands {}: save the numbers with a decimal point and no other mark",
                    Numeral::read(cell).unwrap_or_default().value,
                    without(cell, sign).unwrap_or_default()
                ),
            }
        }
        Ok(thousands)
    }
}
