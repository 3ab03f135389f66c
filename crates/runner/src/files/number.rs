//! Numbers as programs, spreadsheets and people write them.

use std::borrow::Cow;

/// These only ever mark thousands: the spaces of SI and of France, and the apostrophes of Switzerland.
const GROUP_MARKS: [char; 6] = [' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’'];

/// A number with a decimal point or comma, and an exponent in `e` or as Fortran writes it.
pub(crate) fn number(cell: &str) -> Option<f64> {
    let respelt = || {
        let text = cell.trim_matches('"').replace(',', ".").replace('−', "-");
        with_exponent_letter(&text.replace(['D', 'd', 'Q', 'q'], "e")).parse()
    };
    cell.parse().or_else(|_| respelt()).ok()
}

/// Fortran drops the letter of an exponent that has three digits, as in `0.15-100`.
fn with_exponent_letter(text: &str) -> Cow<'_, str> {
    let is_mantissa = |text: &str| {
        let parts = text.trim_start_matches(['+', '-']).split_once('.');
        parts.is_some_and(|(whole, fraction)| whole.len() <= 1 && fraction.len() >= 2)
    };
    match text.split_at_checked(text.len().saturating_sub(4)) {
        Some((mantissa, exponent))
            if matches!(exponent.as_bytes(), [b'+' | b'-', b'1'..=b'9', _, _])
                && mantissa.ends_with(|c: char| c.is_ascii_digit())
                && is_mantissa(mantissa) =>
        {
            format!("{mantissa}e{exponent}").into()
        }
        _ => text.into(),
    }
}

/// A number that may have marks for thousands, and what it shows about the comma and the point.
#[derive(Clone, Copy, Default)]
pub(super) struct Numeral {
    /// A mark in `doubt` is taken for a decimal one.
    pub(super) value: f64,
    pub(super) decimal: Option<char>,
    pub(super) thousands: Option<char>,
    /// The mark of a number like `1,250`, which could be either.
    pub(super) doubt: Option<char>,
}

impl Numeral {
    pub(super) fn read(cell: &str) -> Option<Self> {
        let digits = cell.trim_matches('"').trim_start_matches(['+', '-', '−']);
        let Some(value) = number(cell) else { return Self::grouped(cell, digits) };
        let mark = digits.chars().find(|c| matches!(c, ',' | '.'));
        let doubt = mark.filter(|&mark| is_grouped(digits, mark));
        Some(Self { value, decimal: mark.filter(|_| doubt.is_none()), thousands: None, doubt })
    }

    fn grouped(cell: &str, digits: &str) -> Option<Self> {
        let mark = digits.chars().find(|c| !c.is_ascii_digit())?;
        let end = digits.find(|c: char| !c.is_ascii_digit() && c != mark).unwrap_or(digits.len());
        let (whole, fraction) = digits.split_at(end);
        let decimal = fraction.chars().next();
        let is_mark = matches!(mark, ',' | '.') || GROUP_MARKS.contains(&mark);
        let is_fraction = matches!(decimal, None | Some(',' | '.')) && !fraction.contains(mark);
        if !(is_mark && is_fraction && is_grouped(whole, mark)) {
            return None;
        }
        Some(Self { value: without(cell, mark)?, decimal, thousands: Some(mark), doubt: None })
    }
}

/// The number in a cell whose `mark` is for thousands.
pub(super) fn without(cell: &str, mark: char) -> Option<f64> {
    number(&cell.replace(mark, ""))
}

/// Whether digits come in threes, or as in India in twos before the last three.
fn is_grouped(whole: &str, mark: char) -> bool {
    let Some((head, last)) = whole.rsplit_once(mark) else { return false };
    let (first, middle) = (head.split(mark).next().unwrap_or_default(), head.split(mark).skip(1));
    let has_size = |size| first.len() <= size && middle.clone().all(|group| group.len() == size);
    last.len() == 3
        && first.starts_with(|c| matches!(c, '1'..='9'))
        && (has_size(3) || (mark == ',' && has_size(2)))
        && whole.chars().all(|c| c.is_ascii_digit() || c == mark)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_spelling_has_its_value() {
        for (cell, value) in [
            ("-0.1234567-100", -0.1234567e-100),
            (".25+101", 0.25e101),
            ("1.5Q+02", 150.0),
            ("1,5d2", 150.0),
            ("−1,000.50", -1000.5),
            ("1.000.000", 1e6),
            ("12\u{202f}345,5", 12345.5),
            ("1'000", 1e3),
            ("12,34,567.5", 1_234_567.5),
        ] {
            assert_eq!(Numeral::read(cell).map(|it| it.value), Some(value), "{cell}");
        }
    }

    #[test]
    fn ranges_dates_and_addresses_are_no_numbers() {
        for cell in
            ["10-100", "0.5-100", "1.25-10", "24.12.2026", "1,00.5", "0,000,1", "1 2", "é-100", ""]
        {
            assert!(Numeral::read(cell).is_none(), "{cell}");
        }
    }
}
