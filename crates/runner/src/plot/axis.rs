//! An axis. Points are drawn at their places, which are spread evenly and labelled in the user's terms.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};
use plotters::coord::types::RangedCoordf64;

use super::{CHARACTER, LINE, drawable, fit, tick};

/// An axis has room for this many choices, each this many pixels wide.
const MAX_LABELS: usize = 12;
const LABEL_WIDTH: i32 = 112;

#[derive(Clone)]
enum Scale {
    Linear,
    /// A place is a power of ten.
    Logarithmic,
    Whole,
    /// A place is an index.
    Labelled(Vec<String>),
}

#[derive(Clone)]
pub(crate) struct Axis {
    pub(crate) name: String,
    /// The least and the greatest place.
    pub(crate) ends: (f64, f64),
    scale: Scale,
}

impl Axis {
    pub(crate) fn linear(name: &str, ends: (f64, f64)) -> Self {
        Self { name: name.replace(char::is_control, " "), ends, scale: Scale::Linear }
    }

    pub(crate) fn logarithmic(name: &str, (low, high): (f64, f64)) -> Self {
        Self { scale: Scale::Logarithmic, ..Self::linear(name, (low.log10(), high.log10())) }
    }

    pub(crate) fn whole(name: &str, (low, high): (f64, f64)) -> Self {
        Self { scale: Scale::Whole, ..Self::linear(name, (low - 0.5, high + 0.5)) }
    }

    pub(crate) fn labelled(name: &str, labels: Vec<String>) -> Self {
        let whole = Self::whole(name, (0.0, labels.len() as f64 - 1.0));
        Self { scale: Scale::Labelled(labels), ..whole }
    }

    /// The place of a number, which for a label is its index.
    pub(crate) fn place(&self, number: f64) -> f64 {
        if let Scale::Logarithmic = self.scale { number.log10() } else { number }
    }

    /// The number that is nearest to a place.
    pub(crate) fn number(&self, place: f64) -> f64 {
        match self.scale {
            Scale::Linear => place,
            Scale::Logarithmic => 10_f64.powf(place),
            Scale::Whole | Scale::Labelled(_) => place.round(),
        }
    }

    pub(super) fn share(&self, place: f64) -> f64 {
        (place - self.ends.0) / (self.ends.1 - self.ends.0)
    }

    /// With this share of its length added at each end.
    pub(super) fn widened(&self, share: f64) -> Self {
        let margin = share * (self.ends.1 - self.ends.0);
        Self { ends: (self.ends.0 - margin, self.ends.1 + margin), ..self.clone() }
    }

    pub(super) fn label(&self, place: f64) -> String {
        match &self.scale {
            Scale::Labelled(labels) => fit(&labels[place as usize], LABEL_WIDTH),
            Scale::Whole => (place as i64).to_string(),
            // The ticks are found by adding up steps, which may just miss 0.
            Scale::Linear if place.abs() < 1e-12 * (self.ends.1 - self.ends.0) => tick(&0.0),
            Scale::Linear | Scale::Logarithmic => tick(&self.number(place)),
        }
    }

    /// The pixels that its name and its choices take, side by side.
    pub(super) fn label_width(&self) -> u32 {
        let Scale::Labelled(labels) = &self.scale else { return 0 };
        let longest = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
        (2 * LINE + LABEL_WIDTH.min(CHARACTER * longest as i32)) as u32
    }

    /// The places to label where there are no ticks: its choices, or else its bounds.
    pub(super) fn landmarks(&self) -> Vec<f64> {
        match self.scale {
            Scale::Labelled(_) => self.key_points(MAX_LABELS),
            Scale::Whole => vec![self.ends.0 + 0.5, self.ends.1 - 0.5],
            Scale::Linear | Scale::Logarithmic => vec![self.ends.0, self.ends.1],
        }
    }
}

impl Ranged for Axis {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, place: &f64, pixels: (i32, i32)) -> i32 {
        RangedCoordf64::from(self.range()).map(place, pixels)
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        let ((low, high), most) = (self.ends, hint.max_num_points());
        let round = |ends| RangedCoordf64::from(drawable(ends)).key_points(most);
        let whole = || {
            round(self.ends).into_iter().filter(|at| (at - at.round()).abs() < 1e-6).map(f64::round)
        };
        match &self.scale {
            _ if most == 0 => Vec::new(),
            Scale::Linear => round(self.ends),
            // Within two decades, there are too few powers of ten.
            Scale::Logarithmic if high - low < 2.0 => {
                let places =
                    round((self.number(low), self.number(high))).into_iter().map(f64::log10);
                places.filter(|place| place.is_finite()).collect()
            }
            Scale::Logarithmic | Scale::Whole => whole().collect(),
            Scale::Labelled(labels) => (0..labels.len())
                .step_by(labels.len().div_ceil(MAX_LABELS))
                .map(|i| i as f64)
                .collect(),
        }
    }

    fn range(&self) -> Range<f64> {
        drawable(self.ends)
    }
}

impl ValueFormatter<f64> for Axis {
    fn format_ext(&self, place: &f64) -> String {
        self.label(*place)
    }
}
