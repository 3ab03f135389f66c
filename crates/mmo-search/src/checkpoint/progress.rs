//! A search together with the points that it has asked for, and has no values for yet.

use std::collections::BTreeMap;

use super::line::Origin;
use crate::{Error, Evaluation, Search, Ticket};

/// Where a point that is out belongs.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Slot {
    /// At this place of the batch.
    Batch(usize),
    /// It is the single point with this number.
    Single(u64),
}

/// Either a batch or single points are out, and never both.
#[derive(Debug)]
pub(crate) struct Progress {
    pub(crate) search: Search,
    /// The batch's points, end to end, and what has come back.
    points: Vec<f64>,
    results: Vec<Option<Evaluation>>,
    missing: usize,
    /// The first place of the batch that has no result.
    first_missing: usize,
    singles: BTreeMap<u64, (Ticket, Vec<f64>)>,
    asked: u64,
}

impl Progress {
    pub(crate) fn new(search: Search) -> Self {
        Self {
            search,
            points: Vec::new(),
            results: Vec::new(),
            missing: 0,
            first_missing: 0,
            singles: BTreeMap::new(),
            asked: 0,
        }
    }

    pub(crate) fn has_batch(&self) -> bool {
        self.missing > 0
    }

    pub(crate) fn has_singles(&self) -> bool {
        !self.singles.is_empty()
    }

    /// How many single points have been asked for.
    pub(super) fn asked(&self) -> u64 {
        self.asked
    }

    pub(crate) fn ask_batch(&mut self) {
        self.points.clear();
        let batch = self.search.ask();
        (self.missing, self.first_missing) = (batch.len(), 0);
        batch.for_each(|x| self.points.extend_from_slice(x));
        self.results.resize(self.missing, None);
    }

    pub(crate) fn ask_single(&mut self) -> Option<Slot> {
        self.singles.insert(self.asked, self.search.ask_one()?);
        self.asked += 1;
        Some(Slot::Single(self.asked - 1))
    }

    /// The slots that wait for a value, in the order in which they were asked for.
    pub(crate) fn waiting(&self) -> impl Iterator<Item = Slot> {
        let places =
            (self.first_missing..self.results.len()).filter(|&i| self.results[i].is_none());
        places.map(Slot::Batch).chain(self.singles.keys().copied().map(Slot::Single))
    }

    /// The point of a slot that waits for a value.
    pub(crate) fn point(&self, slot: Slot) -> Option<&[f64]> {
        match slot {
            Slot::Batch(place) if self.results.get(place)?.is_none() => Some(self.row(place)),
            Slot::Batch(_) => None,
            Slot::Single(number) => Some(&self.singles.get(&number)?.1),
        }
    }

    /// What a replay needs to know of a value that comes back now.
    pub(crate) fn origin(&self, slot: Slot) -> Origin {
        match slot {
            Slot::Batch(place) => Origin::Batch((place != self.first_missing).then_some(place)),
            Slot::Single(number) => Origin::Single { number, asked: self.asked },
        }
    }

    /// The search is told a single point at once, and a batch when it is whole.
    pub(crate) fn fill(&mut self, slot: Slot, evaluation: Evaluation) -> Result<(), Error> {
        let place = match slot {
            Slot::Batch(place) => place,
            Slot::Single(number) => {
                let (ticket, _) = self.singles.remove(&number).ok_or(Error::NothingAsked)?;
                return self.search.tell_one(ticket, evaluation);
            }
        };
        let result = self.results.get_mut(place).filter(|result| result.is_none());
        *result.ok_or(Error::NothingAsked)? = Some(evaluation);
        self.missing -= 1;
        if self.missing == 0 {
            return self.search.tell_evaluations(self.results.drain(..).flatten().collect());
        }
        while self.results[self.first_missing].is_some() {
            self.first_missing += 1;
        }
        Ok(())
    }

    /// The part of the batch that has come back.
    pub(super) fn finished(&self) -> impl Iterator<Item = (&[f64], &Evaluation)> {
        let results = self.results.iter().enumerate();
        results.filter_map(|(place, result)| Some((self.row(place), result.as_ref()?)))
    }

    fn row(&self, place: usize) -> &[f64] {
        let dim = self.points.len() / self.results.len();
        &self.points[place * dim..][..dim]
    }
}
