//! The one driver of all methods. Only it hands out points, and only it counts evaluations.

mod claims;
mod engine;
mod exact;
mod proving;
mod report;
mod run;
mod snapshot;
mod tally;
mod window;

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::mem::take;
use std::slice::ChunksExact;

use cmaes_core::{Backend, Faer};
use mmo_descent::Told;
use serde::{Deserialize, Serialize};

use self::claims::Claims;
use self::exact::Exact;
use self::proving::Proving;
use self::tally::Tally;
use self::window::{Window, Windows};
use crate::lanes::{Slot, Ticket};
use crate::problem::Space;
use crate::{Error, Evaluation, Options, Variable};

/// What stands for the window of a point that a proof has found, or that tests a claim. It has no
/// place in a unit box, and keeps the user's coordinates.
const PROOF: usize = usize::MAX;
const CLAIM: usize = PROOF - 1;

/// A search as ask and tell, with the linear algebra of its descents done by `B`.
///
/// ```
/// use mmo_search::{Options, Search};
///
/// let mut search = Search::new(&[(0.0, 12.0)], Options::new(2_000).seed(1).batch(8))?;
/// while !search.is_done() {
///     let values: Vec<f64> = search.ask().map(|x| x[0].sin()).collect();
///     search.tell(&values)?;
/// }
/// assert_eq!(search.outcome().minima.len(), 2);
/// # Ok::<(), mmo_search::Error>(())
/// ```
#[derive(Clone)]
pub struct Search<B: Backend + Clone = Faer>(State<B>);

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
struct State<B: Backend + Clone> {
    /// With the seed and the batch filled in.
    options: Options,
    windows: Windows<B>,
    tally: Tally,
    exact: Option<Exact>,
    proving: Option<Proving>,
    claims: Option<Claims>,
    /// The batch that awaits values: its window, its slots, and its points in that window's unit box
    /// and in the user's.
    window: usize,
    slots: Vec<Slot>,
    unit_points: Vec<f64>,
    points: Vec<f64>,
    /// The points that are out one by one, likewise, and the number of the next.
    out: BTreeMap<Ticket, (usize, Slot, Vec<f64>)>,
    tickets: u64,
    /// The evaluations that were given in advance, which cost no budget.
    known: u64,
    known_failures: u64,
}

impl Search {
    /// A search of the box `bounds`, with one `(low, high)` for each variable. A variable with
    /// low = high is pinned to that value.
    #[inline(never)]
    pub fn new(bounds: &[(f64, f64)], options: Options) -> Result<Self, Error> {
        Self::with_backend(bounds, options)
    }

    /// A search over variables of any kind.
    #[inline(never)]
    pub fn over(variables: &[Variable], options: Options) -> Result<Self, Error> {
        Self::with_backend_over(variables, options)
    }
}

impl<B: Backend + Clone> Search<B> {
    /// Like [`new`](Search::new), on the backend `B`.
    pub fn with_backend(bounds: &[(f64, f64)], options: Options) -> Result<Self, Error> {
        Space::check_size(bounds.len())?;
        let variables: Vec<Variable> = bounds.iter().map(|&bounds| bounds.into()).collect();
        Self::with_backend_over(&variables, options)
    }

    /// Like [`over`](Search::over), on the backend `B`.
    pub fn with_backend_over(variables: &[Variable], mut options: Options) -> Result<Self, Error> {
        let space = Space::new(variables, &options.x0)?;
        options.check(variables.len())?;
        options.sameness.settle(variables)?;
        // A drawn seed has 32 bits, so that it is easy to copy and survives any JSON reader.
        let seed = *options.seed.get_or_insert_with(|| RandomState::new().hash_one(()) >> 32);
        options.batch.get_or_insert(1);
        let exact =
            options.formulas.take().map(|it| Exact::new(it.0, &space, options.goal)).transpose()?;
        let proving = Proving::new(exact.as_ref().map(|it| &it.system), &space, &options)?;
        options.has_exact_slopes = exact.as_ref().is_some_and(Exact::has_slopes);
        let exact = exact.filter(|_| options.has_exact_slopes || options.prove);
        let windows = Windows::new(space, &options, seed)?;
        let known = take(&mut options.known);
        let mut search = Self(State {
            tally: Tally::new(&options),
            claims: Claims::new(&options.sameness),
            options,
            windows,
            exact,
            proving,
            window: 0,
            slots: Vec::new(),
            unit_points: Vec::new(),
            points: Vec::new(),
            out: BTreeMap::new(),
            tickets: 0,
            known: known.len() as u64,
            known_failures: 0,
        });
        search.recall(&known)?;
        search.0.known_failures = search.0.tally.failures;
        Ok(search)
    }

    /// The points to evaluate next: a whole batch, or what is left of the budget or the space, and
    /// none once the search is done. Until [`tell`](Self::tell), it gives the same ones again.
    ///
    /// When a [proof](Options::prove) is due, it runs here, and may leave nothing to ask.
    pub fn ask(&mut self) -> ChunksExact<'_, f64> {
        if self.0.slots.is_empty() {
            let (mut unit_points, mut slots) =
                (take(&mut self.0.unit_points), take(&mut self.0.slots));
            unit_points.clear();
            self.0.window = self.offer(self.batch(), &mut unit_points, &mut slots);
            let State { windows, window, points, .. } = &mut self.0;
            points.clear();
            match windows.all.get(*window) {
                Some(Window { space, .. }) => {
                    let dim = space.free();
                    (0..slots.len())
                        .for_each(|i| space.extend(&unit_points[i * dim..][..dim], points));
                }
                None => points.extend(&unit_points),
            }
            (self.0.unit_points, self.0.slots) = (unit_points, slots);
        }
        self.0.points.chunks_exact(self.0.windows.space().variables.len())
    }

    /// Takes the values of the points that were asked for, in order. One that isn't finite counts
    /// as a failed evaluation.
    pub fn tell(&mut self, values: &[f64]) -> Result<(), Error> {
        if self.0.exact.is_some() || self.0.claims.is_some() {
            return self.tell_evaluations(values.iter().copied().map(Evaluation::new).collect());
        }
        self.check_count(values.len())?;
        self.0.tally.shape.with(&Evaluation::new(values[0]), self.0.windows.space())?;
        self.accept_batch(values.iter().map(|&value| Evaluation::new(value)));
        Ok(())
    }

    /// Like [`tell`](Self::tell), for evaluations that are more than a value.
    pub fn tell_evaluations(&mut self, mut evaluations: Vec<Evaluation>) -> Result<(), Error> {
        if evaluations.is_empty() && self.0.proving.is_some() && self.is_done() {
            return Ok(());
        }
        self.check_count(evaluations.len())?;
        if let Some(exact) = &self.0.exact {
            let points = self.0.points.chunks_exact(self.0.windows.space().variables.len());
            let completed = points.zip(evaluations).map(|(x, it)| exact.complete(x, it));
            evaluations = completed.collect::<Result<_, _>>()?;
        }
        self.check_shapes(&evaluations)?;
        self.check_fingerprint()?;
        let State { claims, points, window, tally, .. } = &mut self.0;
        if let Some(claims) = claims {
            for (x, evaluation) in
                points.chunks_exact(points.len() / evaluations.len()).zip(&evaluations)
            {
                claims.observe(x, evaluation, tally.sign, *window == CLAIM);
            }
        }
        self.accept_batch(evaluations.into_iter());
        self.review_claims()
    }

    /// One more point, however many are out, or `None` if no more will be needed.
    ///
    /// Its evaluation goes to [`tell_one`](Self::tell_one), in any order. So no worker waits for
    /// another, but the result depends on the order of these calls as well as on the seed.
    pub fn ask_one(&mut self) -> Option<(Ticket, Vec<f64>)> {
        let (mut unit, mut slots) = (Vec::new(), Vec::new());
        let window = self.offer(1, &mut unit, &mut slots);
        let (slot, ticket) = (slots.pop()?, Ticket(self.0.tickets));
        let x = self.point(window, &unit);
        self.0.out.insert(ticket, (window, slot, unit));
        self.0.tickets += 1;
        Some((ticket, x))
    }

    /// Takes the evaluation of a point from [`ask_one`](Self::ask_one).
    pub fn tell_one(
        &mut self,
        ticket: Ticket,
        evaluation: impl Into<Evaluation>,
    ) -> Result<(), Error> {
        let mut evaluation = evaluation.into();
        let shape = self.0.tally.shape.with(&evaluation, self.0.windows.space())?;
        self.check_fingerprint()?;
        let (window, _, unit) = self.0.out.get(&ticket).ok_or(Error::NothingAsked)?;
        if self.0.exact.is_some() || self.0.claims.is_some() {
            let x = self.point(*window, unit);
            if let Some(exact) = &self.0.exact {
                evaluation = exact.complete(&x, evaluation)?;
            }
            if let Some(claims) = &mut self.0.claims {
                claims.observe(&x, &evaluation, self.0.tally.sign, *window == CLAIM);
            }
        }
        let State { windows, options, tally, out, .. } = &mut self.0;
        let (window, slot, unit) = out.remove(&ticket).ok_or(Error::NothingAsked)?;
        tally.shape = shape;
        if window >= CLAIM {
            self.accept_aside(window, &unit, &evaluation);
        } else {
            windows.all[window].accept((slot, &unit), evaluation, 0, tally);
            windows.follow_up(window, options);
        }
        self.review_claims()
    }

    /// Works on the proof for some milliseconds if that is due, and says whether it still is. A
    /// caller that shows progress or takes interrupts does so until it isn't, and then asks.
    pub fn advance_proof(&mut self) -> bool {
        let has_ended =
            self.0.proving.is_some() && (self.remaining() == 0 || self.0.windows.end().is_some());
        let handed_out =
            if has_ended { u64::MAX } else { self.evaluations() + self.0.out.len() as u64 };
        let State { windows, options, tally, proving, slots, .. } = &mut self.0;
        let Some(proving) = proving.as_mut().filter(|it| it.is_due(handed_out) && slots.is_empty())
        else {
            return false;
        };
        if let Some(undecided) = proving.advance(|| windows.evidence(options, tally.evaluations)) {
            let Window { space, engine, .. } = &mut windows.all[0];
            engine.focus(undecided.iter().map(|region| space.places(region)).collect());
        }
        !proving.is_over()
    }

    /// The share of the volume that a proof under way has decided.
    #[doc(hidden)]
    pub fn decided_share(&self) -> f64 {
        self.0.proving.as_ref().map_or(0.0, Proving::decided_share)
    }

    /// Offers so many points at a time, from the next batch on.
    pub fn set_batch(&mut self, batch: usize) -> Result<(), Error> {
        let options = self.0.options.clone().batch(batch);
        options.check(self.0.windows.space().variables.len())?;
        self.0.options = options;
        Ok(())
    }

    /// Whether there is nothing left to ask, and no point is out.
    pub fn is_done(&self) -> bool {
        let is_testing =
            self.0.claims.as_ref().is_some_and(Claims::has_points) && self.remaining() > 0;
        let is_over = self.has_ended() && !is_testing && self.0.slots.is_empty();
        self.0.out.is_empty() && (is_over || self.disproof().is_some())
    }

    /// Whether the budget is used up, or the method and the proof need no more of it.
    fn has_ended(&self) -> bool {
        let has_ended = self.0.windows.end().is_some();
        match &self.0.proving {
            Some(proving) if !proving.is_over() => false,
            Some(proving) => {
                self.remaining() == 0
                    || (!proving.has_points() && (has_ended || proving.is_complete()))
            }
            None => self.remaining() == 0 || has_ended,
        }
    }

    /// The values that have been told.
    pub fn evaluations(&self) -> u64 {
        self.0.tally.evaluations - self.0.known
    }

    /// Checks evaluations that weren't asked for, and gives their places in the unit box.
    pub(crate) fn admit(
        &mut self,
        evaluations: &[(Vec<f64>, Evaluation)],
    ) -> Result<Vec<Vec<f64>>, Error> {
        let places =
            evaluations.iter().map(|(x, _)| self.0.windows.space().to_unit(x, "a known point"));
        let places = places.collect::<Result<_, _>>()?;
        self.check_shapes(evaluations.iter().map(|(_, evaluation)| evaluation))?;
        Ok(places)
    }

    /// Counts evaluations that weren't asked for, and tells the method. Points that are out are taken
    /// back, and will be offered again.
    pub(crate) fn recall(&mut self, evaluations: &[(Vec<f64>, Evaluation)]) -> Result<(), Error> {
        let places = self.admit(evaluations)?;
        let State { windows, tally, window, slots, out, claims, .. } = &mut self.0;
        claims.iter_mut().for_each(Claims::withdraw);
        let out = take(out).into_values().map(|(window, slot, _)| (window, slot));
        for (window, slot) in slots.drain(..).map(|slot| (*window, slot)).chain(out) {
            windows.all.get_mut(window).into_iter().for_each(|it| it.engine.withdraw(slot));
        }
        let Window { space, engine, lowest, spent, .. } = &mut windows.all[0];
        let (before, mut values, mut details) = (*spent, Vec::new(), Vec::new());
        for (index, (unit, (_, evaluation))) in places.iter().zip(evaluations).enumerate() {
            let (value, more) = tally.count(unit, evaluation.clone(), space);
            *spent += 1;
            lowest.lower_to(unit, value, *spent);
            values.push(value);
            if let Some(more) = more {
                details.resize_with(evaluations.len(), Default::default);
                details[index] = *more;
            }
        }
        if !evaluations.is_empty() {
            let told = Told { points: &places.concat(), values: &values, details: &details };
            let kept = engine.recall(told, before);
            let best = lowest.at.checked_sub(before + 1).map(|index| index as usize);
            for index in kept.into_iter().chain(best) {
                space.keep(places[index].clone(), evaluations[index].0.clone());
            }
        }
        Ok(())
    }

    pub(crate) fn seed(&self) -> u64 {
        self.0.options.seed.unwrap_or_default()
    }

    pub(crate) fn batch(&self) -> usize {
        self.0.options.batch.unwrap_or(1)
    }

    pub(crate) fn max_batch(&self) -> usize {
        Options::max_batch(self.0.windows.space().variables.len())
    }

    /// How many more points may be handed out.
    fn remaining(&self) -> u64 {
        let budget = if self.0.windows.space().free() == 0 { 1 } else { self.0.options.budget };
        budget.saturating_sub(self.evaluations() + (self.0.slots.len() + self.0.out.len()) as u64)
    }

    /// Appends at most so many points and their slots, and gives the window that they are from.
    #[inline]
    fn offer(&mut self, most: usize, points: &mut Vec<f64>, slots: &mut Vec<Slot>) -> usize {
        while self.advance_proof() {}
        let count = self.remaining().min(most as u64) as usize;
        let State { windows, options, tally, proving, claims, .. } = &mut self.0;
        let mut hand_out = |ask: &mut dyn FnMut() -> Option<Vec<f64>>| {
            for x in std::iter::from_fn(ask).take(count) {
                points.extend(x);
                slots.push(Slot::default());
            }
        };
        if let Some(claims) = claims.as_mut().filter(|it| it.has_points() || it.disproof.is_some())
        {
            hand_out(&mut || claims.ask());
            return CLAIM;
        }
        if let Some(proving) = proving.as_mut().filter(|it| it.has_points() || it.is_complete()) {
            hand_out(&mut || proving.ask());
            return PROOF;
        }
        let window = windows.next(options, tally.evaluations);
        windows.all[window].engine.offer(count, points, slots);
        window
    }

    /// The user's coordinates of a point that a window has offered.
    fn point(&self, window: usize, unit: &[f64]) -> Vec<f64> {
        self.0.windows.all.get(window).map_or_else(|| unit.to_vec(), |it| it.space.point(unit))
    }

    fn check_count(&self, got: usize) -> Result<(), Error> {
        match self.0.slots.len() {
            0 => Err(Error::NothingAsked),
            expected if expected != got => Err(Error::Length { what: "values", expected, got }),
            _ => Ok(()),
        }
    }

    pub(crate) fn check_shapes<'a>(
        &mut self,
        evaluations: impl IntoIterator<Item = &'a Evaluation>,
    ) -> Result<(), Error> {
        let (space, tally) = (self.0.windows.space(), &mut self.0.tally);
        tally.shape =
            evaluations.into_iter().try_fold(tally.shape, |shape, e| shape.with(e, space))?;
        Ok(())
    }

    /// Counts the evaluation of a proof's point or a claim's, of which no method is told.
    fn accept_aside(&mut self, window: usize, x: &[f64], evaluation: &Evaluation) {
        let State { windows, tally, proving, .. } = &mut self.0;
        let value = tally.count(&[], evaluation.value().into(), windows.space()).0;
        if let Some(proving) = proving.as_mut().filter(|_| window == PROOF) {
            proving.tell(x, value, tally.evaluations);
        }
    }

    #[inline]
    fn accept_batch(&mut self, evaluations: impl Iterator<Item = Evaluation>) {
        if self.0.window >= CLAIM {
            let (points, count) = (take(&mut self.0.unit_points), take(&mut self.0.slots).len());
            for (x, evaluation) in points.chunks_exact(points.len() / count).zip(evaluations) {
                self.accept_aside(self.0.window, x, &evaluation);
            }
            return;
        }
        let State { windows, options, tally, window, slots, unit_points, .. } = &mut self.0;
        let (dim, count) = (windows.space().free(), slots.len());
        for (i, (slot, evaluation)) in slots.drain(..).zip(evaluations).enumerate() {
            let place = (slot, &unit_points[i * dim..][..dim]);
            windows.all[*window].accept(place, evaluation, (count - 1 - i) as u64, tally);
        }
        windows.follow_up(*window, options);
    }
}

impl<B: Backend + Clone> std::fmt::Debug for Search<B> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Search")
            .field("variables", &self.0.windows.space().variables)
            .field("options", &self.0.options)
            .field("evaluations", &self.evaluations())
            .finish_non_exhaustive()
    }
}
