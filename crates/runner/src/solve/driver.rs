//! A search under way: its checkpoint, its failures and its progress bar.

use std::fs::File;
use std::path::Path;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow};
use indicatif::{ProgressBar, ProgressStyle};
use mmo_search::{Dispatcher, Error, Evaluation, Job, Options, Setup};

use super::function::Function;
use super::picture::Samples;
use super::problem::Problem;
use super::program::Fault;
use super::workers::{Halt, Queue};
use super::{interrupt, known, output};
use crate::terminal::{self, RunFailed};

/// A program that has failed this often without ever giving a value is taken to be broken.
const MAX_EARLY_FAILURES: u64 = 30;

/// As often as a person can read it.
const PROGRESS_INTERVAL: Duration = Duration::from_millis(200);

pub(super) struct Driver<'a> {
    problem: &'a Problem,
    pub(super) dispatcher: Dispatcher,
    pub(super) samples: Samples,
    has_value: bool,
    failures: u64,
    last_failure: String,
    time_limit: Option<(Instant, Duration)>,
    pub(super) bar: ProgressBar,
    shown: Instant,
}

impl<'a> Driver<'a> {
    pub(super) fn new(problem: &'a Problem, function: &Function) -> Result<Self> {
        let options = known::add(problem, function)?
            .formulas(function.formulas(problem.prove)?)
            .prove(problem.prove)
            .proof_budget(problem.proof_budget);
        let data = function.model.as_ref().map(|model| format!(" for {}", model.identity()));
        let mut setup = Setup::default()
            .workers(problem.workers())
            .asynchronous(problem.asynchronous)
            .trust_checkpoint(problem.trust_checkpoint)
            .function(&(problem.identity() + &data.unwrap_or_default()));
        for (index, variable) in problem.variables.iter().enumerate() {
            setup = setup.labels(index, variable.labels.clone());
        }
        let dispatcher = match &problem.checkpoint {
            Some(path) => resume(path, problem, function, options, &setup),
            None => Dispatcher::new(&problem.kinds(), options, &setup),
        };
        let dispatcher = dispatcher.map_err(|error| match (&error, &problem.checkpoint) {
            (Error::Io(_) | Error::Unusable(_), Some(path)) => {
                anyhow!(error).context(cant_use(path))
            }
            _ => problem.explain(error),
        })?;
        let so_far = dispatcher.search().outcome();
        let style =
            ProgressStyle::with_template("{wide_bar} {pos}/{len} evaluations, {eta} left{msg}")?;
        let bar =
            ProgressBar::new(problem.budget()).with_style(style).with_position(so_far.evaluations);
        bar.reset_eta();
        Ok(Self {
            problem,
            dispatcher,
            samples: Samples::new(problem.budget()),
            has_value: so_far.evaluations > so_far.failed_evaluations,
            failures: 0,
            last_failure: String::new(),
            time_limit: problem.max_time()?.map(|limit| (Instant::now(), limit)),
            bar,
            shown: Instant::now(),
        })
    }

    fn enter(&mut self, job: Job, answer: Result<Evaluation, Fault>) -> Result<(), Halt> {
        let entered = match answer {
            Ok(evaluation) => {
                self.has_value |= evaluation.value().is_finite();
                self.samples.see(job.x(), &evaluation);
                self.dispatcher.tell(job, evaluation)
            }
            Err(Fault::Failed { reason, folder }) => {
                if self.failures == 0 {
                    self.show_failure(
                        job.x(),
                        &reason,
                        folder.map(|folder| folder.keep()).as_deref(),
                    );
                }
                (self.failures, self.last_failure) = (self.failures + 1, reason);
                self.dispatcher.fail(job)
            }
            Err(Fault::Interrupted) => return Err(Halt::Interrupted),
            Err(Fault::Unavailable(reason)) if !self.has_value => {
                return Err(Halt::Error(anyhow!(reason)));
            }
            Err(Fault::Unavailable(reason) | Fault::Unreliable(reason)) => {
                return Err(Halt::Error(RunFailed(reason).into()));
            }
        };
        entered.map_err(|error| Halt::Error(self.explain(error)))
    }

    fn explain(&self, error: Error) -> anyhow::Error {
        match (&error, &self.problem.checkpoint) {
            (Error::Outage, checkpoint) => {
                let advice = checkpoint.as_ref().map_or(
                    "",
                    |_| "\nOnce it works, run this again, and the failed calls are made again.",
                );
                RunFailed(format!("{error}. The last failure: {}{advice}", self.last_failure))
                    .into()
            }
            (Error::Io(_), _) => {
                anyhow!(error).context(RunFailed("can't write the checkpoint".into()))
            }
            (Error::Unusable(_), Some(path)) => anyhow!(
                "{}: {error}. If the function is the same, --trust-checkpoint skips this check",
                cant_use(path)
            ),
            _ => self.problem.explain(error),
        }
    }

    fn show_failure(&self, x: &[f64], reason: &str, folder: Option<&Path>) {
        let kept = folder
            .map_or(String::new(), |path| format!("\n  its folder is kept: {}", path.display()));
        let message =
            format!("warning: the first failure, at {}: {reason}{kept}", self.problem.describe(x));
        self.bar.suspend(|| terminal::note(message));
    }

    fn is_out_of_time(&self) -> bool {
        self.time_limit.is_some_and(|(start, limit)| start.elapsed() >= limit)
    }

    /// Runs the proof if it is due.
    fn prove(&mut self) -> Result<(), Halt> {
        while self.dispatcher.advance_proof() {
            if interrupt::is_raised() {
                return Err(Halt::Interrupted);
            } else if self.is_out_of_time() {
                return Err(Halt::TimeLimit);
            }
            if !self.bar.is_hidden() && self.shown.elapsed() >= PROGRESS_INTERVAL {
                let share = 100.0 * self.dispatcher.search().decided_share();
                self.bar.set_message(format!(", proving: {share:.4}% of the volume is decided"));
                self.shown = Instant::now();
            }
        }
        Ok(())
    }

    fn show_progress(&mut self) {
        let outcome = self.dispatcher.search().outcome();
        if let Some(best) = outcome.minima.first() {
            self.bar.set_message(format!(
                ", {} found at {}",
                outcome.minima.len(),
                output::value(best.value)
            ));
        }
        self.bar.set_position(outcome.evaluations);
        self.shown = Instant::now();
    }
}

impl Queue for Driver<'_> {
    type Job = Job;

    fn next(&mut self) -> Result<Option<Job>, Halt> {
        self.prove()?;
        match self.dispatcher.ask() {
            Some(_) if self.is_out_of_time() => Err(Halt::TimeLimit),
            job => Ok(job),
        }
    }

    fn point(job: &Job) -> &[f64] {
        job.x()
    }

    fn finish(&mut self, job: Job, answer: Result<Evaluation, Fault>) -> Result<(), Halt> {
        self.enter(job, answer)?;
        if !self.has_value && self.failures >= MAX_EARLY_FAILURES {
            let reason = self.last_failure.lines().next().unwrap_or_default();
            let message =
                format!("the first {MAX_EARLY_FAILURES} calls of the program all failed: {reason}");
            return Err(Halt::Error(RunFailed(message).into()));
        }
        if !self.bar.is_hidden() && self.shown.elapsed() >= PROGRESS_INTERVAL {
            self.show_progress();
        }
        Ok(())
    }
}

fn resume(
    path: &Path,
    problem: &Problem,
    function: &Function,
    options: Options,
    setup: &Setup,
) -> Result<Dispatcher, Error> {
    let file = File::options().read(true).append(true).create(true).open(path)?;
    let is_quick = function.model.as_ref().is_some_and(|model| problem.is_quick(model.rows()));
    let evaluate = |x: &[f64]| function.apply(x);
    let dispatcher = Dispatcher::resume_with(
        file,
        &problem.kinds(),
        options,
        setup,
        is_quick.then_some(&evaluate),
    )?;
    if let evaluations @ 1.. = dispatcher.search().evaluations() {
        terminal::note(format!("resuming after {evaluations} evaluations"));
    }
    dispatcher.notices().iter().for_each(|notice| terminal::note(format!("warning: {notice}")));
    Ok(dispatcher)
}

fn cant_use(checkpoint: &Path) -> String {
    format!("can't use the checkpoint {}", checkpoint.display())
}
