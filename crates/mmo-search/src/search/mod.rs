//! The one driver of all methods. Only it hands out points, and only it counts evaluations.

mod engine;
mod report;
mod snapshot;
mod tally;
mod window;

use std::collections::BTreeMap;
use std::hash::{BuildHasher, RandomState};
use std::slice::ChunksExact;

use cmaes_core::{Backend, Faer};
use mmo_descent::Told;
use serde::{Deserialize, Serialize};

use self::tally::Tally;
use self::window::{Window, Windows};
use crate::lanes::{Slot, Ticket};
use crate::problem::Space;
use crate::{Error, Evaluation, Options, Outcome, Variable};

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
        // A drawn seed has 32 bits, so that it is easy to copy and survives any JSON reader.
        let seed = *options.seed.get_or_insert_with(|| RandomState::new().hash_one(()) >> 32);
        options.batch.get_or_insert(1);
        let windows = Windows::new(space, &options, seed)?;
        let known = std::mem::take(&mut options.known);
        let mut search = Self(State {
            tally: Tally::new(&options),
            options,
            windows,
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
    pub fn ask(&mut self) -> ChunksExact<'_, f64> {
        if self.0.slots.is_empty() {
            let count = self.remaining().min(self.batch() as u64) as usize;
            let State { windows, options, tally, window, slots, unit_points, points, .. } =
                &mut self.0;
            *window = windows.next(options, tally.evaluations);
            let Window { space, engine, .. } = &mut windows.all[*window];
            unit_points.clear();
            points.clear();
            engine.offer(count, unit_points, slots);
            let dim = space.free();
            (0..slots.len()).for_each(|i| space.extend(&unit_points[i * dim..][..dim], points));
        }
        self.0.points.chunks_exact(self.0.windows.space().variables.len())
    }

    /// Takes the values of the points that were asked for, in order. One that isn't finite counts
    /// as a failed evaluation.
    pub fn tell(&mut self, values: &[f64]) -> Result<(), Error> {
        self.check_count(values.len())?;
        self.0.tally.shape.with(&Evaluation::new(values[0]), self.0.windows.space())?;
        self.accept_batch(values.iter().map(|&value| Evaluation::new(value)));
        Ok(())
    }

    /// Like [`tell`](Self::tell), for evaluations that are more than a value.
    pub fn tell_evaluations(&mut self, evaluations: Vec<Evaluation>) -> Result<(), Error> {
        self.check_count(evaluations.len())?;
        self.check_shapes(&evaluations)?;
        self.accept_batch(evaluations.into_iter());
        Ok(())
    }

    /// One more point, however many are out, or `None` if no more will be needed.
    ///
    /// Its evaluation goes to [`tell_one`](Self::tell_one), in any order. So no worker waits for
    /// another, but the result depends on the order of these calls as well as on the seed.
    pub fn ask_one(&mut self) -> Option<(Ticket, Vec<f64>)> {
        let (mut unit, mut slots) = (Vec::new(), Vec::new());
        let count = self.remaining().min(1) as usize;
        let window = self.0.windows.next(&self.0.options, self.0.tally.evaluations);
        self.0.windows.all[window].engine.offer(count, &mut unit, &mut slots);
        let (slot, ticket) = (slots.pop()?, Ticket(self.0.tickets));
        let x = self.0.windows.all[window].space.point(&unit);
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
        let evaluation = evaluation.into();
        let State { windows, options, tally, out, .. } = &mut self.0;
        let shape = tally.shape.with(&evaluation, windows.space())?;
        let (window, slot, unit) = out.remove(&ticket).ok_or(Error::NothingAsked)?;
        tally.shape = shape;
        windows.all[window].accept((slot, &unit), evaluation, 0, tally);
        windows.follow_up(window, options);
        Ok(())
    }

    /// Asks and tells until the search is done.
    ///
    /// # Panics
    /// If earlier evaluations had constraints, which a plain value lacks.
    pub fn run(&mut self, mut f: impl FnMut(&[f64]) -> f64) -> Outcome {
        let dim = self.0.windows.space().variables.len();
        self.run_vectorized(|points, values| {
            points.chunks_exact(dim).zip(values).for_each(|(x, value)| *value = f(x));
        })
    }

    /// Like [`run`](Self::run), and with the same result, for a function that is faster on several
    /// points at once. It gets all that are ready, laid end to end, and sets one value for each.
    ///
    /// # Panics
    /// As `run` does.
    pub fn run_vectorized(&mut self, mut f: impl FnMut(&[f64], &mut [f64])) -> Outcome {
        let mut values = Vec::new();
        loop {
            while self.serve(&mut f) {}
            values.resize(self.ask().len(), f64::NAN);
            if values.is_empty() {
                return self.outcome();
            }
            f(&self.0.points, &mut values);
            self.tell(&values).expect("there is one plain value for each point");
        }
    }

    /// Like [`run`](Self::run), for evaluations that are more than a value.
    ///
    /// # Errors
    /// If the number of residuals, constraints or derivatives is wrong.
    pub fn run_evaluations(
        &mut self,
        mut f: impl FnMut(&[f64]) -> Evaluation,
    ) -> Result<Outcome, Error> {
        loop {
            let evaluations: Vec<Evaluation> = self.ask().map(&mut f).collect();
            if evaluations.is_empty() {
                return Ok(self.outcome());
            }
            self.tell_evaluations(evaluations)?;
        }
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
        self.0.slots.is_empty()
            && self.0.out.is_empty()
            && (self.remaining() == 0 || self.0.windows.end().is_some())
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
        let State { windows, tally, window, slots, out, .. } = &mut self.0;
        let out = std::mem::take(out).into_values().map(|(window, slot, _)| (window, slot));
        for (window, slot) in slots.drain(..).map(|slot| (*window, slot)).chain(out) {
            windows.all[window].engine.withdraw(slot);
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

    /// Where batches are of one, takes a task's whole step at once instead, if that can be done.
    fn serve(&mut self, f: &mut impl FnMut(&[f64], &mut [f64])) -> bool {
        let (most, is_single) = (self.remaining(), self.batch() == 1);
        let State { windows, options, tally, slots, out, points, .. } = &mut self.0;
        if !(is_single && slots.is_empty() && out.is_empty() && tally.shape.is_plain()) {
            return false;
        }
        let window = windows.next(options, tally.evaluations);
        let Window { space, engine, lowest, spent, .. } = &mut windows.all[window];
        let has_served = engine.serve(most, &mut |units, values| {
            points.clear();
            space.extend_all(units, points);
            f(points, values);
            for (unit, value) in units.chunks_exact(space.free()).zip(values) {
                (*value, *spent) =
                    (tally.count(unit, Evaluation::new(*value), space).0, *spent + 1);
                lowest.lower_to(unit, *value, *spent);
            }
            *spent
        });
        windows.follow_up(window, options);
        has_served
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

    #[inline]
    fn accept_batch(&mut self, evaluations: impl Iterator<Item = Evaluation>) {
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
