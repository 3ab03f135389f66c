//! The points of one curve or region of minima, or one point alone.

use std::collections::BTreeMap;

use mmo_search::Minimum;

/// It has at least one point, and the best comes first.
pub(crate) struct Family<'a>(pub(crate) Vec<&'a Minimum>);

impl<'a> Family<'a> {
    /// Those of a list, in the order of their best points.
    pub(crate) fn all(minima: &'a [Minimum]) -> Vec<Self> {
        let (mut families, mut places) = (Vec::new(), BTreeMap::new());
        for minimum in minima {
            let place = *places.entry(minimum.family).or_insert(families.len());
            families.resize_with(families.len().max(place + 1), || Self(Vec::new()));
            families[place].0.push(minimum);
        }
        families
    }

    pub(crate) fn best(&self) -> &'a Minimum {
        self.0[0]
    }

    pub(crate) fn is_point(&self) -> bool {
        self.0.len() == 1 && self.best().dimension == 0
    }

    /// For a legend.
    pub(crate) fn title(&self) -> String {
        format!("family {}, dimension {}", self.best().family, self.best().dimension)
    }
}
