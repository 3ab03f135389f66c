//! A test of a few evaluations for whether a point is in the basin of a known minimum.

use niching::{BasinTest, Entry};
use serde::{Deserialize, Serialize};

use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::listing::Site;

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Screen {
    pub(super) test: BasinTest,
    /// That minimum.
    pub(super) home: Vec<f64>,
}

impl Screen {
    /// A test against the likeliest basin, if there is one. Testing more basins didn't pay.
    pub(super) fn new(x: &[f64], value: f64, slack: f64, archive: &Archive) -> Option<Self> {
        let x = &archive.canonical(x);
        // A minimum with much room around it has a large basin, so distance is counted in gaps.
        let reach = |known: &Entry<Site>| {
            (known.data.value <= value && value < FAILED)
                .then(|| known.gap.min(2.0 * archive.size()))
        };
        let likeliest = &archive.sought[archive.sought.nearest_by(x, reach)?];
        // Against a constraint, the value falls steadily along ways that no descent would take.
        if likeliest.data.contact.is_some() {
            return None;
        }
        let image = archive.periods().image(&likeliest.x, x);
        let test = BasinTest::power_law((x, value), (&image, likeliest.data.value), slack);
        Some(Self { test, home: likeliest.x.clone() })
    }
}
