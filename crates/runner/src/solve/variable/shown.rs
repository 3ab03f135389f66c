//! A variable's numbers as text, as JSON and along an axis.

use mmo_search::Variable as Kind;
use serde_json::{Value, json};

use super::Variable;
use crate::plot::{Axis, extent};

/// A table shows so many digits of a variable's scale, and so many where it gives a range.
const DIGITS: (f64, f64) = (7.0, 3.0);

/// With no bound, points whose sizes differ by more than this factor are drawn by decades.
const SPREAD: f64 = 1e3;

impl Variable {
    /// The search's number as the user knows it, at full precision.
    pub(crate) fn text(&self, x: f64) -> String {
        match (self.choice_at(x), &self.kind) {
            (Some(index), _) => self.labels[index].clone(),
            (None, Kind::Integer(..)) => (x as i64).to_string(),
            (None, _) => format!("{x:?}"),
        }
    }

    pub(crate) fn json(&self, x: f64) -> Value {
        match self.kind {
            Kind::Choice(_) => json!(self.text(x)),
            Kind::Integer(..) => json!(x as i64),
            _ => json!(x),
        }
    }

    pub(crate) fn rounded(&self, x: f64) -> String {
        self.scale(x).map_or_else(|| self.text(x), |scale| rounded(x, scale, DIGITS.0))
    }

    /// Such as `x from 0.100 to 2.000`, unless the two are about the same.
    pub(crate) fn span(&self, (low, high): (f64, f64)) -> Option<String> {
        let scale = self.scale(high.max(-low))?;
        let [from, to] = [low, high].map(|x| rounded(x, self.scale(x).unwrap_or(x), DIGITS.1));
        (high - low > scale * 10_f64.powf(-DIGITS.1))
            .then(|| format!("{} from {from} to {to}", self.name))
    }

    /// What a change near `x` is small or large beside, unless it is discrete.
    fn scale(&self, x: f64) -> Option<f64> {
        match self.kind {
            Kind::Real(low, high) | Kind::Periodic(low, high) if (high - low).is_finite() => {
                Some(high - low)
            }
            Kind::Real(..) | Kind::Log(..) | Kind::Fraction(_) => Some(x.abs()),
            _ => None,
        }
    }

    /// Where it has no bound, the axis ends a little beyond the `listed` numbers.
    pub(crate) fn axis(&self, listed: impl Iterator<Item = f64>) -> Axis {
        let (name, (low, high), (least, most)) = (&self.name, self.kind.bounds(), extent(listed));
        match self.kind {
            Kind::Log(..) => Axis::logarithmic(name, (low, high)),
            Kind::Integer(..) => Axis::whole(name, (low, high)),
            _ if !self.labels.is_empty() => Axis::labelled(name, self.labels.clone()),
            _ if high.is_infinite() && least > 0.0 && most > SPREAD * least => {
                Axis::logarithmic(name, (low.max(least / 10.0), most * 10.0))
            }
            _ => {
                let margin = 0.5 * most.max(-least).max(if least == most { 1.0 } else { 0.0 });
                let end = |bound: f64, near: f64| if bound.is_finite() { bound } else { near };
                let ends = (end(low, least.min(high) - margin), end(high, most.max(low) + margin));
                Axis::linear(name, ends)
            }
        }
    }

    /// The search's number at a place on that axis.
    pub(crate) fn at(&self, axis: &Axis, place: f64) -> f64 {
        match (&self.kind, axis.number(place)) {
            (Kind::Levels(levels), index) => levels[index as usize],
            (kind, number) => number.clamp(kind.bounds().0, kind.bounds().1),
        }
    }
}

fn rounded(x: f64, scale: f64, digits: f64) -> String {
    match digits - scale.log10().floor() {
        decimals @ 0.0..=12.0 => {
            let text = format!("{x:.*}", decimals as usize);
            if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
        }
        _ if scale == 0.0 => format!("{x:?}"),
        _ => format!("{x:.*e}", digits as usize),
    }
}
