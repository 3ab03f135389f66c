//! What an attempt tells its move.

use crate::allmin::archive::{Address, Archive};
use crate::listing::Site;

/// What an attempt came to.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Finish {
    /// A minimum that is sought, and wasn't known.
    Found,
    /// The basin of a known one.
    Repeat,
    /// The level of a known one, far from it and with no hill between.
    Level,
    /// A site that isn't sought, and wasn't known.
    Elsewhere,
    /// Anything else.
    Miss,
}

pub(crate) struct Ending {
    pub(crate) finish: Finish,
    /// Where the descent ended and how, unless it was cut short as a repeat.
    pub(crate) end: Option<(Vec<f64>, Site)>,
    /// The site in the archive that it came to.
    pub(crate) home: Option<Vec<f64>>,
    /// Whether that is only the guess of a screen.
    pub(crate) is_screened: bool,
}

impl Ending {
    pub(crate) const MISS: Self =
        Self { finish: Finish::Miss, end: None, home: None, is_screened: false };

    /// Counts it as a hit on the site that it came to.
    pub(crate) fn count_hit(&self, archive: &mut Archive) {
        if let Some(address) = self.home.as_ref().and_then(|home| archive.find(home)) {
            let history = &mut archive.site_mut(address).history;
            history.hits += 1;
            history.descents += u64::from(!self.is_screened);
        }
    }

    /// In the basin of a known site, with nothing to add to it.
    pub(super) fn at(home: Address, archive: &Archive) -> Self {
        let finish = if home.is_sought { Finish::Repeat } else { Finish::Miss };
        Self { finish, ..Self::repeat(archive.get(home).x.clone()) }
    }

    pub(super) fn repeat(home: Vec<f64>) -> Self {
        Self { finish: Finish::Repeat, home: Some(home), ..Self::MISS }
    }
}
