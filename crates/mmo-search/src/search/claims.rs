//! Tests the user's claims that minima are the same, since a false one would hide a minimum.
//!
//! Groups trade places at a listed minimum, or else at the lowest point, and the list is searched
//! for two minima with one fingerprint but different values. Both are done ever more rarely, and at
//! the end.

use cmaes_core::Backend;
use mmo_descent::{is_single, median};
use serde::{Deserialize, Serialize};

use super::{Search, State};
use crate::listing::Listing;
use crate::problem::{Fingerprint, Sameness};
use crate::{Error, Evaluation, FAILED};

/// The first test is after so many evaluations, and the next when they have grown by the factor.
const FIRST: u64 = 8;
const GROWTH: u64 = 3;

/// Trading places may change a value by the first share of the values' range, and by the second of
/// itself. In single precision, both are the first.
const AGREEMENT: (f64, f64) = (1e-5, 1e-10);

/// A greater change is measured so many times in all, to tell it from noise. Each copy's values must
/// then scatter by less than this share of it.
const ROUNDS: usize = 5;
const SCATTER: f64 = 0.2;

/// What an evaluation says of a claim: its value, and its greatest constraint.
type Reading = [f64; 2];

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Claims {
    /// The count of evaluations at which the next test is due, and whether the last has been made.
    due_at: u64,
    has_finished: bool,
    lowest: Option<(Vec<f64>, f64)>,
    /// The first few readings, for their size.
    sizes: Vec<Reading>,
    /// A point and its copies, with what each has given, and those that are yet to be handed out.
    copies: Vec<(Vec<f64>, Vec<Reading>)>,
    unasked: Vec<usize>,
    /// Why a claim is false, once that is known.
    pub(super) disproof: Option<String>,
}

fn read(evaluation: &Evaluation) -> Reading {
    let misses = evaluation.equalities().iter().map(|h| h.abs());
    [
        evaluation.value(),
        evaluation.inequalities().iter().copied().chain(misses).fold(f64::MIN, f64::max),
    ]
}

impl Claims {
    pub(super) fn new(sameness: &Sameness) -> Option<Self> {
        sameness.is_claimed().then(|| Self {
            due_at: FIRST,
            has_finished: false,
            lowest: None,
            sizes: Vec::new(),
            copies: Vec::new(),
            unasked: Vec::new(),
            disproof: None,
        })
    }

    /// Sees an evaluation, whose value is better the lower it is once multiplied by `sign`.
    pub(super) fn observe(&mut self, x: &[f64], evaluation: &Evaluation, sign: f64, is_own: bool) {
        if is_own {
            return self.tell(x, evaluation);
        }
        let value = sign * evaluation.value();
        if value.is_finite() && value < self.lowest.as_ref().map_or(FAILED, |it| it.1) {
            self.lowest = Some((x.to_vec(), value));
        }
        if value.is_finite() && self.sizes.len() < FIRST as usize {
            self.sizes.push(read(evaluation));
        }
    }

    /// Whether a test is due after so many evaluations, which may be all that the search needs.
    pub(super) fn is_due(&self, now: u64, has_ended: bool) -> bool {
        (now >= self.due_at || (has_ended && !self.has_finished)) && self.copies.is_empty()
    }

    /// Begins one. A swap and a rotation of each set generate all its orders.
    pub(super) fn test(
        &mut self,
        listing: &Listing,
        sameness: &Sameness,
        now: u64,
        has_ended: bool,
    ) {
        (self.due_at, self.has_finished) = (self.due_at.max(GROWTH * now), has_ended);
        if let Some([a, b]) = sameness.fingerprint.as_ref().and_then(|_| listing.disproof()) {
            let gap = (a.site.raw - b.site.raw).abs();
            self.disproof = Some(format!(
                "the fingerprint is the same at the minima {:?} and {:?}, but their values differ by {gap:.3e}",
                a.x, b.x
            ));
            return;
        }
        let listed = listing.global.last().map(|it| &it.x);
        let Some(x) = listed.or(self.lowest.as_ref().map(|it| &it.0)) else { return };
        let rotated = |groups: &[Vec<usize>]| Sameness::rotated(x, groups);
        let mut points = vec![x.clone()];
        for copy in sameness.sets.iter().flat_map(|groups| [rotated(&groups[..2]), rotated(groups)])
        {
            if !points.contains(&copy) {
                points.push(copy);
            }
        }
        if points.len() > 1 {
            self.copies = points.into_iter().map(|x| (x, Vec::new())).collect();
            self.unasked = (0..self.copies.len()).collect();
        }
    }

    pub(super) fn has_points(&self) -> bool {
        !self.unasked.is_empty()
    }

    pub(super) fn ask(&mut self) -> Option<Vec<f64>> {
        Some(self.copies[self.unasked.pop()?].0.clone())
    }

    /// Drops the test that is under way, whose points won't come back.
    pub(super) fn withdraw(&mut self) {
        (self.copies, self.unasked) = Default::default();
    }

    fn tell(&mut self, x: &[f64], evaluation: &Evaluation) {
        let own = self.copies.iter_mut().filter(|(copy, _)| copy == x);
        own.for_each(|(_, readings)| readings.push(read(evaluation)));
        let Some(((x, first), others)) = self.copies.split_first() else { return };
        if others.iter().any(|(_, readings)| readings.len() != first.len()) {
            return;
        }
        let differing =
            others.iter().find_map(|(copy, own)| Some((copy, self.change(first, own)?)));
        match differing {
            None => self.withdraw(),
            Some(_) if first.len() < ROUNDS => self.unasked = (0..self.copies.len()).collect(),
            Some((copy, change)) => {
                self.disproof = Some(format!(
                    "the groups aren't interchangeable: from {x:?} to {copy:?}, {change}"
                ));
            }
        }
    }

    /// How one point's readings differ from another's, if they do by more than rounding or noise.
    fn change(&self, ours: &[Reading], theirs: &[Reading]) -> Option<String> {
        let part = |k: usize| {
            let (a, b) = (ours[0][k], theirs[0][k]);
            let scatter = |all: &[Reading]| {
                all.iter().map(|it| (it[k] - all[0][k]).abs()).fold(0.0, f64::max)
            };
            let range = median(self.sizes.iter().map(|it| (it[k] - a).abs()))?;
            let share = if is_single(a) && is_single(b) { AGREEMENT.0 } else { AGREEMENT.1 };
            let rounding = AGREEMENT.0 * range + share * a.abs();
            let gap = Some((a - b).abs()).filter(|gap| gap.is_finite())?;
            (gap > rounding && SCATTER * gap > scatter(ours).max(scatter(theirs))).then_some((a, b))
        };
        let value = part(0).map(|(a, b)| format!("the value goes from {a:?} to {b:?}"));
        let misses = part(1).filter(|&(a, b)| a.min(b) <= 0.0 && a.max(b) > 0.0);
        value.or(misses.map(|_| "the constraints hold at only one of the two".to_owned()))
    }
}

impl<B: Backend + Clone> Search<B> {
    /// Why a claim that minima are the same is false, if that is known.
    pub(super) fn disproof(&self) -> Option<&String> {
        self.0.claims.as_ref()?.disproof.as_ref()
    }

    pub(super) fn check_fingerprint(&self) -> Result<(), Error> {
        if self.0.options.sameness.fingerprint.as_ref().is_some_and(Fingerprint::is_lost) {
            return Err(Error::Sameness(
                "a restored search must be given its fingerprint again".into(),
            ));
        }
        Ok(())
    }

    /// Tests the claims if that is due, and refuses to go on once one is false.
    pub(super) fn review_claims(&mut self) -> Result<(), Error> {
        let Some(claims) = &self.0.claims else { return Ok(()) };
        let (now, has_ended) = (self.evaluations(), self.has_ended());
        if claims.is_due(now, has_ended) {
            let (listing, State { claims, options, .. }) = (self.listing(), &mut self.0);
            claims.iter_mut().for_each(|it| it.test(&listing, &options.sameness, now, has_ended));
        }
        self.disproof().map_or(Ok(()), |reason| Err(Error::Sameness(reason.clone())))
    }
}
