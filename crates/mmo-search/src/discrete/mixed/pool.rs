//! The best slices, in order, and whose turn it is.

use cmaes_core::Backend;
use serde::{Deserialize, Serialize};

use super::slice::{Slice, Standing};
use crate::Options;
use crate::discrete::grid::Grid;
use crate::discrete::score::Score;
use crate::listing::{Level, Site, needs_polish};

/// Besides the slices that equal the best, so many are kept, unless local minima are sought.
const RUNNERS_UP: usize = 100;

/// So many of those must have been searched well before the leaders are believed.
pub(super) const CHALLENGERS: usize = 8;

/// At most so many slices are kept in all, and fewer if their matrices would have more entries.
const MAX_SLICES: (usize, usize) = (1_000, 10_000_000);

/// A slice that seems to have all its minima needs this many times fewer evaluations.
const SETTLED: u64 = 3;

/// A slice may hide a better basin until it has had this many times what another took to show one.
const THOROUGH: u64 = 2;

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Pool<B: Backend> {
    /// Best first, and one for a combination. They are boxed, as they often change places.
    #[expect(clippy::vec_box)]
    pub(super) slices: Vec<Box<Slice<B>>>,
    pub(super) capacity: usize,
    /// The best score of a slice that was dropped for want of room.
    pub(super) dropped: Score,
    /// That of the slices' best minima.
    pub(super) level: Level,
    /// The best minimum of a finer search, which that level takes in.
    pub(super) finer: Option<Site>,
    seeks_local: bool,
    /// The most evaluations after which a slice has left a converged minimum for a better one.
    latest_gain: u64,
}

impl<B: Backend + Clone> Pool<B> {
    pub(super) fn new(reals: usize, options: &Options) -> Self {
        Self {
            slices: Vec::new(),
            capacity: (MAX_SLICES.1 / reals.pow(2)).min(MAX_SLICES.0),
            dropped: Score::FAILED,
            level: Level::new(options),
            finer: None,
            seeks_local: options.local,
            latest_gain: 0,
        }
    }

    /// The best slice, once one has had an evaluation that didn't fail.
    pub(super) fn best(&self) -> Option<&Slice<B>> {
        self.slices.first().map(AsRef::as_ref).filter(|best| best.standing.score < Score::FAILED)
    }

    /// Whether a site is as good as the best, or may prove to be.
    pub(super) fn contends(&self, site: &Site) -> bool {
        self.level.is_global(site) || needs_polish(site, &self.level)
    }

    /// The same for a slice that stands so.
    pub(super) fn leads(&self, own: &Standing) -> bool {
        match &own.site {
            Some(site) => self.contends(site),
            None => self.best().is_some_and(|best| own.rivals(&best.standing)),
        }
    }

    /// Whether a slice that was dropped for want of room was as good as the best.
    pub(super) fn has_dropped_a_leader(&self) -> bool {
        let is_global =
            |last: &Slice<B>| last.standing.site.iter().any(|it| self.level.is_global(it));
        self.dropped < Score::FAILED && self.slices.last().is_some_and(|last| is_global(last))
    }

    /// Has a slice converge further, if only that can tell whether it equals the best.
    pub(super) fn contest(&mut self, index: usize) {
        let is_open = |site: &Site| needs_polish(site, &self.level);
        if self.slices[index].standing.site.as_ref().is_some_and(is_open) {
            self.slices[index].search.hold_to(&self.level.as_site());
        }
    }

    pub(super) fn leaders(&self) -> impl DoubleEndedIterator<Item = &Slice<B>> {
        self.slices.iter().map(AsRef::as_ref).filter(|slice| self.leads(&slice.standing))
    }

    /// Learns that a slice which stood so has been bettered, after so many evaluations.
    pub(super) fn note_gain(&mut self, before: &Standing, spent: u64) {
        if before.site.is_some() {
            self.latest_gain = self.latest_gain.max(spent);
        }
    }

    /// Whether a slice has had the evaluations that others have shown to be needed.
    pub(super) fn is_searched(&self, slice: &Slice<B>) -> bool {
        slice.spent >= THOROUGH * self.latest_gain || slice.has_ended()
    }

    /// What an evaluation of a slice counts as.
    pub(super) fn price(&self, slice: &Slice<B>) -> u64 {
        if slice.standing.is_complete && self.is_searched(slice) { SETTLED } else { 1 }
    }

    /// Whether a slice's search has stopped, with no doubt left about how it stands.
    pub(super) fn has_ended(&self, slice: &Slice<B>) -> bool {
        slice.has_ended() && !slice.standing.site.iter().any(|site| needs_polish(site, &self.level))
    }

    pub(super) fn find(&self, id: u64) -> Option<usize> {
        self.slices.iter().position(|slice| slice.id == id)
    }

    /// Among the good slices the nearest, and among equally near ones the best.
    pub(super) fn nearest(&self, cells: &[u64], grid: &Grid) -> Option<&Slice<B>> {
        let usable = self.slices.iter().take(RUNNERS_UP).filter(|slice| !slice.has_only_failed());
        let away = usable.map(|slice| (grid.distance(cells, &slice.cells), slice));
        away.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, slice)| slice.as_ref())
    }

    /// The leaders share their evaluations equally, and the others get less with their rank.
    /// A turn that is under way counts as so many evaluations.
    pub(super) fn most_behind(&self, is_leader: bool, turn: u64) -> Option<usize> {
        let is_open =
            |slice: &Slice<B>| self.leads(&slice.standing) == is_leader && !self.has_ended(slice);
        let open = self.slices.iter().enumerate().filter(|(_, slice)| is_open(slice));
        let clocks = open.zip(1..).map(|((index, slice), rank)| {
            let rank = if is_leader || self.seeks_local { 1 } else { rank + CHALLENGERS as u64 };
            ((slice.spent + turn * slice.turns) * rank * self.price(slice), index)
        });
        clocks.min().map(|(_, index)| index)
    }

    /// Puts a slice in its rank, which it gives unless there is no room.
    pub(super) fn insert(&mut self, slice: Box<Slice<B>>) -> Option<usize> {
        let score = slice.standing.score;
        let index = self.slices.partition_point(|other| other.standing.score <= score);
        self.slices.insert(index, slice);
        let sites = self.slices.iter().filter_map(|slice| slice.standing.site.as_ref());
        self.level.set_by(self.finer.iter().chain(sites));
        let wanted =
            if self.seeks_local { usize::MAX } else { self.leaders().count() + RUNNERS_UP };
        let room = wanted.min(self.capacity);
        if let Some(first) = self.slices.get(room) {
            self.dropped = self.dropped.min(first.standing.score);
            self.slices.truncate(room);
        }
        (index < room).then_some(index)
    }
}
