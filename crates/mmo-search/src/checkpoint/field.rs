//! The parts that every line of a checkpoint is made of.

use std::fmt::Write;

/// The numbers with spaces between them, each with the digits that give it back exactly.
pub(super) fn numbers(numbers: &[f64]) -> String {
    let mut text = String::new();
    for number in numbers {
        let space = if text.is_empty() { "" } else { " " };
        write!(text, "{space}{number:?}").expect("a string takes any text");
    }
    text
}

pub(super) fn parse_numbers(text: &str) -> Option<Vec<f64>> {
    text.split(' ').map(|number| number.parse().ok()).collect()
}

/// A field's key, and the rest of it.
pub(super) fn split_field(field: &str) -> (&str, &str) {
    field.split_once(' ').unwrap_or((field, ""))
}
