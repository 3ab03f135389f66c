//! Stands between a search and its workers: says what to evaluate next, and keeps what comes back.

mod audit;
mod outage;

use std::collections::VecDeque;
use std::fs::File;

use self::audit::Audit;
use self::outage::Watch;
use crate::checkpoint::line::{self, Record};
use crate::checkpoint::{Cheap, LineFile, Opened, Progress, Resumed, Setup, Slot, records};
use crate::{Error, Evaluation, Options, Search, Variable};

/// A point to evaluate. It goes back to the [`Dispatcher`] with its result.
#[derive(Debug)]
pub struct Job {
    x: Vec<f64>,
    purpose: Purpose,
    /// How many calls had failed when it was handed out.
    failures: u64,
}

#[derive(Clone, Copy, Debug)]
enum Purpose {
    Search(Slot),
    Audit(usize),
    Probe,
}

impl Job {
    /// The point.
    pub fn x(&self) -> &[f64] {
        &self.x
    }

    /// Whether it repeats an earlier point to check on the function, and so costs no budget.
    pub fn is_check(&self) -> bool {
        !matches!(self.purpose, Purpose::Search(_))
    }
}

/// A search for costly functions, with one loop for batches and for asynchronous workers: give each
/// free worker a job, wait for a result, and tell it.
///
/// It keeps each result in a checkpoint, if it has one. A few of its jobs check on the function:
/// that it is still the one of the checkpoint, and after many failures that it works at all.
///
/// ```
/// use mmo_search::{Dispatcher, Options, Setup};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("run.ckpt");
/// let file = std::fs::File::options().read(true).append(true).create(true).open(path)?;
/// let (variables, setup) = ([(0.0, 12.0).into()], Setup::default().workers(4).asynchronous(true));
/// let mut dispatcher = Dispatcher::resume(file, &variables, Options::new(1_000), &setup)?;
/// let mut running = std::collections::VecDeque::new();
/// while !dispatcher.is_done() {
///     let free = 4 - running.len();
///     running.extend(std::iter::from_fn(|| dispatcher.ask()).take(free));
///     let job = running.pop_front().expect("until it is done, a job is out");
///     let value = job.x()[0].sin();
///     dispatcher.tell(job, value.into())?;
/// }
/// assert_eq!(dispatcher.search().outcome().minima.len(), 2);
/// # Ok::<(), mmo_search::Error>(())
/// ```
#[derive(Debug)]
pub struct Dispatcher {
    progress: Progress,
    /// The slots that the search has asked for, and no worker has got yet.
    queue: VecDeque<Slot>,
    is_asynchronous: bool,
    /// The size of the next batch, and whether the user chose it.
    batch: usize,
    is_batch_fixed: bool,
    file: Option<LineFile>,
    notices: Vec<String>,
    /// Until the function has passed it.
    audit: Option<Audit>,
    watch: Watch,
    is_probing: bool,
    /// The storage of a finished job, for the next.
    spare: Vec<f64>,
}

impl Dispatcher {
    /// A new search with no checkpoint.
    pub fn new(variables: &[Variable], options: Options, setup: &Setup) -> Result<Self, Error> {
        let (given, first) = (options.batch, first_batch(variables, &options, setup));
        let search = Search::over(variables, options.batch(first))?;
        Ok(Self::of(Progress::new(search), given, setup))
    }

    /// Starts a checkpoint in an empty `file`, or resumes from what it holds. The file must be open
    /// to read and to append, and is locked until this is dropped.
    ///
    /// The seed and the known points default to the file's. The other options may change.
    ///
    /// # Errors
    /// [`Error::Unusable`] if the file is in use, is no checkpoint, or is for another problem or
    /// seed. It is left as it was.
    pub fn resume(
        file: File,
        variables: &[Variable],
        options: Options,
        setup: &Setup,
    ) -> Result<Self, Error> {
        Self::resume_with(file, variables, options, setup, None)
    }

    /// Like [`resume`](Self::resume), with a `cheap` function if there is one. It works out again
    /// the residuals that were too long to keep, so that the search can retrace its steps.
    #[doc(hidden)]
    pub fn resume_with(
        file: File,
        variables: &[Variable],
        options: Options,
        setup: &Setup,
        cheap: Option<Cheap>,
    ) -> Result<Self, Error> {
        let (given, first, maximize) =
            (options.batch, first_batch(variables, &options, setup), options.maximize);
        let opened = Opened::new(file, variables, options.batch(first), setup)?;
        opened.admit_function()?;
        let finite: Vec<&Record> =
            records(&opened.history.steps).filter(|it| it.evaluation.value().is_finite()).collect();
        let audit = (!setup.trust_checkpoint).then(|| Audit::new(&finite, maximize));
        let worked = finite.last().map(|record| record.x.clone());

        let Resumed { file, progress, notices } = opened.replay(true, cheap)?;
        let mut dispatcher = Self::of(progress, given, setup);
        dispatcher.audit = audit.filter(|audit| !audit.has_passed());
        (dispatcher.file, dispatcher.notices) = (Some(file), notices);
        dispatcher.watch.worked = worked;
        Ok(dispatcher)
    }

    fn of(progress: Progress, given_batch: Option<usize>, setup: &Setup) -> Self {
        let mut dispatcher = Self {
            queue: progress.waiting().collect(),
            is_asynchronous: setup.asynchronous,
            batch: given_batch.unwrap_or(progress.search.batch()),
            is_batch_fixed: given_batch.is_some(),
            progress,
            file: None,
            notices: Vec::new(),
            audit: None,
            watch: Watch::default(),
            is_probing: false,
            spare: Vec::new(),
        };
        dispatcher.set_workers(setup.workers);
        dispatcher
    }

    /// The search, for its outcome and its count of evaluations.
    pub fn search(&self) -> &Search {
        &self.progress.search
    }

    /// What the user should hear about the checkpoint that was resumed.
    pub fn notices(&self) -> &[String] {
        &self.notices
    }

    /// Whether the function has yet to be checked against the checkpoint, or has failed the check.
    /// The search's outcome is then not to be shown as this function's.
    pub fn is_unverified(&self) -> bool {
        self.audit.is_some()
    }

    /// Whether there is nothing left to evaluate.
    pub fn is_done(&self) -> bool {
        self.search().is_done() && self.audit.is_none() && self.watch.probe(true).is_none()
    }

    /// Like [`Setup::workers`], for a pool that has grown. It holds from the next batch on.
    pub fn set_workers(&mut self, workers: usize) {
        if !self.is_batch_fixed {
            self.batch = self.batch.max(workers.min(self.search().max_batch()));
        }
    }

    /// Like [`Search::advance_proof`]. Otherwise a proof runs within [`ask`](Self::ask), which may
    /// then have no job though nothing is out.
    pub fn advance_proof(&mut self) -> bool {
        self.audit.is_none() && self.progress.search.advance_proof()
    }

    /// The next job, or none if the results of others must come first or there is nothing left.
    pub fn ask(&mut self) -> Option<Job> {
        let (purpose, x) = if let Some(audit) = &mut self.audit {
            audit.ask().map(|(index, x)| (Purpose::Audit(index), x))?
        } else if self.is_probing {
            return None;
        } else if let Some(x) = self.watch.probe(self.progress.search.is_done()) {
            self.is_probing = true;
            (Purpose::Probe, x)
        } else {
            let slot = self.queue.pop_front().or_else(|| self.ask_search())?;
            (Purpose::Search(slot), self.progress.point(slot)?)
        };
        x.clone_into(&mut self.spare);
        Some(Job { x: std::mem::take(&mut self.spare), purpose, failures: self.watch.failures })
    }

    /// Takes what the function gave for a job. Even after an error, tell the jobs that are still
    /// running, so that the checkpoint keeps them.
    ///
    /// # Errors
    /// [`Error::Unusable`] if the function isn't that of the checkpoint, which is left as it was.
    /// [`Error::Io`] if the checkpoint can't be written. [`Error::Outage`] as for [`fail`](Self::fail).
    pub fn tell(&mut self, job: Job, evaluation: Evaluation) -> Result<(), Error> {
        self.finish(job, Some(evaluation))
    }

    /// Takes a job whose call gave no answer, as when a program crashed. The search counts a failed
    /// evaluation. A resume tries it again, unless a later call showed that the function worked.
    ///
    /// Don't pass a job that was interrupted. Just drop it, and end the run.
    ///
    /// # Errors
    /// [`Error::Outage`] if a long streak of calls failed, and then a point that worked before.
    /// Otherwise as for [`tell`](Self::tell).
    pub fn fail(&mut self, job: Job) -> Result<(), Error> {
        self.finish(job, None)
    }

    /// After a resume, points of the other kind may still be out. They come back first.
    fn ask_search(&mut self) -> Option<Slot> {
        let progress = &mut self.progress;
        if progress.has_batch() || (progress.has_singles() && !self.is_asynchronous) {
            return None;
        }
        if self.batch != progress.search.batch() && !progress.search.is_done() {
            progress.search.set_batch(self.batch).expect("the batch is within its limits");
            if let Some(file) = &mut self.file {
                file.defer(&format!("{} {}", line::BATCH, self.batch));
            }
        }
        if self.is_asynchronous {
            return progress.ask_single();
        }
        progress.ask_batch();
        self.queue.extend(progress.waiting());
        self.queue.pop_front()
    }

    fn finish(&mut self, job: Job, answer: Option<Evaluation>) -> Result<(), Error> {
        let is_finite = answer.as_ref().is_some_and(|evaluation| evaluation.value().is_finite());
        match job.purpose {
            Purpose::Audit(index) => {
                self.audit.as_mut().ok_or(Error::NothingAsked)?.tell(index, answer.as_ref())?;
                self.audit.take_if(|audit| audit.has_passed());
            }
            Purpose::Probe if is_finite => {
                self.is_probing = false;
                self.watch.false_alarm();
                self.vouch(job.failures)?;
            }
            Purpose::Probe => return Err(Error::Outage),
            Purpose::Search(slot) => {
                if is_finite && self.watch.worked.is_none() {
                    self.watch.worked = Some(job.x.clone());
                }
                self.enter(&job, slot, answer)?;
            }
        }
        self.spare = job.x;
        Ok(())
    }

    fn enter(&mut self, job: &Job, slot: Slot, answer: Option<Evaluation>) -> Result<(), Error> {
        if let Some(file) = &mut self.file {
            // A line that the search refuses would spoil every resume.
            self.progress.search.check_shapes(&answer)?;
            file.append(&line::record(&job.x, answer.as_ref(), self.progress.origin(slot)))?;
        }
        match &answer {
            // With constraints alone, it doesn't show that the function works.
            Some(it) if it.value().is_nan() && it.inequalities().iter().any(|&g| g > 0.0) => {}
            Some(_) => self.vouch(job.failures)?,
            None => self.watch.failed(),
        }
        self.progress.fill(slot, answer.unwrap_or_else(|| f64::NAN.into()))?;
        // No later call will speak for the last few failures of a run that went well.
        if self.watch.failures > 0 && self.watch.worked.is_some() && self.is_done() {
            self.vouch(self.watch.failures)?;
        }
        Ok(())
    }

    /// Notes that the function worked after this many `failures`.
    fn vouch(&mut self, failures: u64) -> Result<(), Error> {
        match (self.watch.answered(failures), &mut self.file) {
            (count @ 1.., Some(file)) => file.append(&format!("{} {count}", line::STAND)),
            _ => Ok(()),
        }
    }
}

fn first_batch(variables: &[Variable], options: &Options, setup: &Setup) -> usize {
    options.batch.unwrap_or(setup.workers.clamp(1, Options::max_batch(variables.len())))
}
