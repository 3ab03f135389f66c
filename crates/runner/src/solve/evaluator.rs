//! Gets the values of a batch: from the checkpoint, or from the function on several workers.

use std::sync::atomic::Ordering;
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use indicatif::ProgressBar;
use mmo_search::Checkpoint;
use rayon::ThreadPool;
use rayon::prelude::*;

use super::INTERRUPTED;
use super::formula::Formula;
use super::problem::Problem;
use super::program::{Answer, Program};
use crate::terminal::{self, RunFailed};

/// A program that has failed this often without ever giving a value is taken to be broken.
const MAX_EARLY_FAILURES: u64 = 30;

pub(super) enum Function {
    Formula(Formula),
    Program(Program),
}

impl Function {
    pub(super) fn new(problem: &Problem) -> Result<Self> {
        match (&problem.expr, &problem.command) {
            (Some(_), None) if problem.persistent => bail!("--persistent is for a --command"),
            (Some(text), None) => Formula::parse(text, &problem.names()).map(Self::Formula),
            (None, Some(command)) => Program::new(command, problem).map(Self::Program),
            _ => bail!("give the function as either --expr or --command"),
        }
    }
}

/// Why a run ended before its budget did.
pub(super) enum Halt {
    Interrupted,
    TimeLimit,
    Error(anyhow::Error),
}

#[derive(Default)]
struct Ledger {
    checkpoint: Option<Checkpoint>,
    has_value: bool,
    failures: u64,
    first_failure: String,
    /// Failures before any value. If the program is just broken, they mustn't reach the checkpoint.
    held_back: Vec<Vec<f64>>,
}

pub(super) struct Evaluator {
    pub(super) function: Function,
    names: Vec<String>,
    pool: Option<ThreadPool>,
    ledger: Mutex<Ledger>,
    deadline: Option<(Instant, Duration)>,
    bar: ProgressBar,
}

impl Evaluator {
    /// `has_value` says whether the checkpoint holds a finite value.
    pub(super) fn new(
        function: Function,
        problem: &Problem,
        checkpoint: Option<Checkpoint>,
        has_value: bool,
        bar: ProgressBar,
    ) -> Result<Self> {
        // A formula is evaluated sooner than it could be handed to a thread.
        let is_program = matches!(function, Function::Program(_));
        let pool = (is_program && problem.workers() > 1)
            .then(|| rayon::ThreadPoolBuilder::new().num_threads(problem.workers()).build());
        Ok(Self {
            function,
            names: problem.names(),
            pool: pool.transpose().context(RunFailed("can't start the workers".into()))?,
            ledger: Mutex::new(Ledger {
                checkpoint,
                has_value: has_value || !is_program,
                ..Ledger::default()
            }),
            deadline: problem.max_time()?.map(|limit| (Instant::now(), limit)),
            bar,
        })
    }

    /// The values of the points, in order. Those under way are finished even if the run halts.
    pub(super) fn values(&self, points: &[&[f64]]) -> Result<Vec<f64>, Halt> {
        match &self.pool {
            Some(pool) => {
                pool.install(|| points.par_iter().with_max_len(1).map(|x| self.value(x)).collect())
            }
            None => points.iter().map(|x| self.value(x)).collect(),
        }
    }

    /// From here on, evaluations are not the search's: they have no time limit and no record.
    pub(super) fn detach(&mut self) {
        (self.deadline, self.ledger) =
            (None, Mutex::new(Ledger { has_value: true, failures: 1, ..Ledger::default() }));
    }

    fn value(&self, x: &[f64]) -> Result<f64, Halt> {
        let ledger = || self.ledger.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = ledger().checkpoint.as_mut().and_then(|checkpoint| checkpoint.take(x))
        {
            return Ok(value);
        } else if INTERRUPTED.load(Ordering::Relaxed) {
            return Err(Halt::Interrupted);
        } else if self.deadline.is_some_and(|(start, limit)| start.elapsed() >= limit) {
            return Err(Halt::TimeLimit);
        }
        let answer = match &self.function {
            Function::Formula(formula) => Answer::Value(formula.value(x)),
            Function::Program(program) => program.evaluate(x),
        };
        let mut ledger = ledger();
        let value = match answer {
            Answer::Value(value) => value,
            Answer::Interrupted => return Err(Halt::Interrupted),
            Answer::Unavailable(reason) if ledger.has_value => {
                return Err(Halt::Error(RunFailed(reason).into()));
            }
            Answer::Unavailable(reason) => return Err(Halt::Error(anyhow::anyhow!(reason))),
            Answer::Failed(reason) => {
                ledger.failures += 1;
                if ledger.failures == 1 {
                    let place: Vec<String> = self
                        .names
                        .iter()
                        .zip(x)
                        .map(|(name, x)| format!("{name} = {x:?}"))
                        .collect();
                    self.bar.suspend(|| {
                        terminal::note(format!(
                            "warning: the first failure, at {}: {reason}",
                            place.join(", ")
                        ))
                    });
                    ledger.first_failure = reason;
                }
                f64::NAN
            }
        };
        ledger.enter(x, value).map_err(Halt::Error)?;
        Ok(value)
    }
}

impl Ledger {
    fn enter(&mut self, x: &[f64], value: f64) -> Result<()> {
        self.has_value |= value.is_finite();
        if !self.has_value {
            self.held_back.push(x.to_vec());
            if self.failures >= MAX_EARLY_FAILURES {
                let reason = self.first_failure.lines().next().unwrap_or_default();
                bail!(RunFailed(format!(
                    "the first {MAX_EARLY_FAILURES} calls of the program all failed: {reason}"
                )));
            }
        } else if let Some(checkpoint) = &mut self.checkpoint {
            let earlier =
                self.held_back.drain(..).try_for_each(|x| checkpoint.record(&x, f64::NAN));
            earlier
                .and_then(|()| checkpoint.record(x, value))
                .context(RunFailed("can't write the checkpoint".into()))?;
        }
        Ok(())
    }
}
