//! The loops that call a function until the search is done.

use cmaes_core::Backend;

use super::window::Window;
use super::{Search, State};
use crate::{Error, Evaluation, Outcome};

impl<B: Backend + Clone> Search<B> {
    /// Asks and tells until the search is done.
    ///
    /// # Panics
    /// If earlier evaluations had constraints, which a plain value lacks, or if `f` differs from the
    /// [formulas](crate::Options::formulas).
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
            let told = self.tell(&values).err().filter(|_| self.disproof().is_none());
            assert!(told.is_none(), "a plain value isn't all that the search needs: {told:?}");
        }
    }

    /// Like [`run`](Self::run), for evaluations that are more than a value.
    ///
    /// # Errors
    /// If the number of residuals, constraints or derivatives is wrong, or a claim proves false.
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

    /// Where batches are of one, takes a task's whole step at once instead, if that can be done.
    fn serve(&mut self, f: &mut impl FnMut(&[f64], &mut [f64])) -> bool {
        let (most, is_single) = (
            self.remaining(),
            self.batch() == 1 && self.0.exact.is_none() && self.0.claims.is_none(),
        );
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
}
