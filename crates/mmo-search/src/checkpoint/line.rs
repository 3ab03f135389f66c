//! What each line after a checkpoint's first says. `docs/formats.md` gives the format.

use super::field::{numbers, parse_numbers, split_field};
use super::header::Header;
use crate::Evaluation;

/// Residuals and derivatives are kept if they have at most this many numbers more than the point.
/// A gradient always fits, and 100,000 such lines stay well within the limit of a file.
const MAX_EXTRA_NUMBERS: usize = 256;

pub(super) const DIVERGED: &str = "diverged";
pub(super) const RETRY: &str = "retry";
pub(crate) const BATCH: &str = "batch";
pub(crate) const STAND: &str = "stand";

pub(super) enum Line {
    /// The options, from here on.
    Header(Header),
    Record(Record),
    /// The batch, from here on.
    Batch(usize),
    /// A new search begins, and is told all of the evaluations above.
    Diverged,
    /// This many of the failures in doubt, oldest first, were due to their points.
    Stand(usize),
    /// The failures in doubt are void.
    Retry,
}

/// How an evaluation came about.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Origin {
    /// In a batch, at this place if that is known.
    Batch(Option<usize>),
    /// As the point with this `number`, from 0, which came back when `asked` had been handed out.
    Single { number: u64, asked: u64 },
    /// The user gave it, at this place in a list.
    Known(usize),
}

pub(crate) struct Record {
    pub(crate) x: Vec<f64>,
    pub(crate) evaluation: Evaluation,
    pub(super) origin: Origin,
    /// Whether the call gave no answer at all, which may not be the point's fault.
    pub(super) has_failed: bool,
    /// Whether residuals and derivatives were left out.
    pub(super) is_brief: bool,
}

impl Line {
    pub(super) fn parse(content: &str, dim: usize) -> Option<Self> {
        match split_field(content) {
            (DIVERGED, "") => Some(Self::Diverged),
            (RETRY, "") => Some(Self::Retry),
            (BATCH, size) => size.parse().ok().map(Self::Batch),
            (STAND, count) => count.parse().ok().map(Self::Stand),
            _ => (Record::parse(content, dim).map(Self::Record))
                .or_else(|| Header::parse(content).map(Self::Header)),
        }
    }
}

impl Record {
    fn parse(content: &str, dim: usize) -> Option<Self> {
        let mut fields = content.split('\t');
        let mut x = parse_numbers(fields.next()?).filter(|numbers| numbers.len() == dim + 1)?;
        let mut evaluation = Evaluation::new(x.pop()?);
        let (mut origin, mut has_failed, mut is_brief) = (Origin::Batch(None), false, false);
        for (key, text) in fields.map(split_field) {
            match key {
                "residuals" => evaluation = Evaluation::from_residuals(parse_numbers(text)?),
                "derivatives" => evaluation = evaluation.with_derivatives(parse_numbers(text)?),
                "inequalities" => evaluation = evaluation.with_inequalities(parse_numbers(text)?),
                "equalities" => evaluation = evaluation.with_equalities(parse_numbers(text)?),
                "place" => origin = Origin::Batch(Some(text.parse().ok()?)),
                "known" => origin = Origin::Known(text.parse().ok()?),
                "order" => {
                    let (number, asked) = split_field(text);
                    origin =
                        Origin::Single { number: number.parse().ok()?, asked: asked.parse().ok()? };
                }
                "failed" => has_failed = true,
                "brief" => is_brief = true,
                _ => {}
            }
        }
        Some(Self { x, evaluation, origin, has_failed, is_brief })
    }
}

/// The line for a call at `x`, which gave an evaluation or failed.
pub(crate) fn record(x: &[f64], answer: Option<&Evaluation>, origin: Origin) -> String {
    let mut line = format!("{} {:?}", numbers(x), answer.map_or(f64::NAN, Evaluation::value));
    if let Some(evaluation) = answer {
        let long =
            [("residuals", evaluation.residuals()), ("derivatives", evaluation.derivatives())];
        let constraints =
            [("inequalities", evaluation.inequalities()), ("equalities", evaluation.equalities())];
        let fits = long[0].1.len() + long[1].1.len() <= x.len() + MAX_EXTRA_NUMBERS;
        for (key, part) in long.into_iter().filter(|_| fits).chain(constraints) {
            if !part.is_empty() {
                line.extend(["\t", key, " ", &numbers(part)]);
            }
        }
        line += if fits { "" } else { "\tbrief" };
    } else {
        line += "\tfailed";
    }
    line + &match origin {
        Origin::Batch(None) => String::new(),
        Origin::Batch(Some(place)) => format!("\tplace {place}"),
        Origin::Single { number, asked } => format!("\torder {number} {asked}"),
        Origin::Known(place) => format!("\tknown {place}"),
    }
}
