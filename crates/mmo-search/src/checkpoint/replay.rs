//! Brings a search to where a checkpoint ends.
//!
//! If the search asks for the very points that were recorded, it goes on as an unbroken one would.
//! If it doesn't, a new search is told them all, and the file says so for the next replay.

use std::fs::File;

use super::file::{LineFile, unusable};
use super::header::{Header, different};
use super::history::{History, Step, records};
use super::line::{self, Origin, Record};
use super::progress::{Progress, Slot};
use super::setup::Setup;
use crate::{Error, Evaluation, Options, Search, Variable};

/// A function that costs little enough to be called for each line of a checkpoint.
pub(crate) type Cheap<'a> = &'a dyn Fn(&[f64]) -> Evaluation;

/// A checkpoint that has been read, and found to be for this box and seed.
pub(crate) struct Opened<'a> {
    pub(crate) history: History,
    file: LineFile,
    variables: &'a [Variable],
    options: Options,
    header: Header,
}

pub(crate) struct Resumed {
    pub(crate) file: LineFile,
    pub(crate) progress: Progress,
    pub(crate) notices: Vec<String>,
}

impl<'a> Opened<'a> {
    /// An empty `file` gets its first line here. No other file is changed.
    pub(crate) fn new(
        file: File,
        variables: &'a [Variable],
        mut options: Options,
        setup: &Setup,
    ) -> Result<Self, Error> {
        let (mut file, mut text) = LineFile::open(file)?;
        // This search only checks the options, and so is spared the work on the known points.
        let known = std::mem::take(&mut options.known);
        let mut search = Search::over(variables, options.clone())?;
        search.admit(&known)?;
        if text.is_empty() {
            let first = options.clone().seed(search.seed()).batch(search.batch());
            text = file.begin(&Header::new(variables, &first, setup).line())?;
        }
        let history = History::read(&text)?;
        let (seed, given) = (history.header.seed().unwrap_or_default(), options.seed);
        let mut options = options.seed(seed).batch(history.batch);
        let header = Header::new(variables, &options, setup);
        history.header.admit(&header)?;
        if given.is_some_and(|given| given != seed) {
            return Err(unusable(format!("it has the seed {seed}: give that one, or none")));
        }
        options.known = known;
        options.budget = options.budget.max(records(&history.steps).count() as u64);
        Ok(Self { history, file, variables, options, header })
    }

    /// Refuses a function with another text, where both sides have one.
    pub(crate) fn admit_function(&self) -> Result<(), Error> {
        let (old, new) = (self.history.header.function(), self.header.function());
        if old == new || old.is_empty() || new.is_empty() { Ok(()) } else { Err(different(old)) }
    }

    /// Unless the caller `takes_singles`, it is left with no single point out.
    pub(crate) fn replay(
        mut self,
        takes_singles: bool,
        cheap: Option<Cheap>,
    ) -> Result<Resumed, Error> {
        let mut changes = self.history.header.changes(&self.header);
        if !changes.is_empty() || self.history.header.is_format_1() {
            self.file.defer(&self.header.line());
        }
        changes.extend((self.settle_known() && !self.history.steps.is_empty()).then_some("known"));
        let History { steps, start, first_batch, batch, damaged, doubtful, .. } = &self.history;
        let mut notices = Vec::new();
        if *damaged > 0 {
            notices.push(format!(
                "the checkpoint has {damaged} cut-off or damaged lines, which are skipped"
            ));
        }
        if *doubtful > 0 {
            self.file.defer(line::RETRY);
            notices.push(format!(
                "the checkpoint ends with {doubtful} failed calls, which are tried again"
            ));
        }

        let (earlier, latest) = steps.split_at(*start);
        let mut progress = self.told(earlier, *first_batch)?;
        let is_exact = latest.iter().all(|step| repeat(step, &mut progress, cheap).is_some());
        if !is_exact || (progress.has_singles() && !takes_singles) {
            progress = self.told(steps, *batch)?;
            self.file.defer(line::DIVERGED);
            let cause = match () {
                () if !changes.is_empty() => format!(" (changed: {})", changes.join(", ")),
                () => String::new(),
            };
            notices.push(format!(
                "the search can't retrace the checkpoint's steps{cause}, so it starts afresh from \
                all {} evaluations there, and may need more to confirm some minima",
                records(steps).count()
            ));
        } else if !changes.is_empty() {
            let changes = changes.join(", ");
            notices.push(format!("the checkpoint goes on with new options (changed: {changes})"));
        }
        Ok(Resumed { file: self.file, progress, notices })
    }

    /// Known points that are given replace the file's, which serve otherwise. Says if they differ.
    fn settle_known(&mut self) -> bool {
        let lines = |known: &[(Vec<f64>, Evaluation)]| -> Vec<String> {
            let places = known.iter().zip((0..).map(Origin::Known));
            places.map(|((x, evaluation), at)| line::record(x, Some(evaluation), at)).collect()
        };
        if self.options.known.is_empty() {
            self.options.known = std::mem::take(&mut self.history.known);
            return false;
        }
        let given = lines(&self.options.known);
        let differs = given != lines(&self.history.known);
        given.iter().filter(|_| differs).for_each(|line| self.file.defer(line));
        differs
    }

    /// A new search that has been told the evaluations among `steps`.
    fn told(&self, steps: &[Step], batch: usize) -> Result<Progress, Error> {
        let mut search = Search::over(self.variables, self.options.clone().batch(batch))?;
        let evaluations: Vec<_> =
            records(steps).map(|record| (record.x.clone(), record.evaluation.clone())).collect();
        search.recall(&evaluations)?;
        Ok(Progress::new(search))
    }
}

/// Takes a step again, if the search still goes that way.
fn repeat(step: &Step, progress: &mut Progress, cheap: Option<Cheap>) -> Option<()> {
    match step {
        Step::Void => Some(()),
        Step::Resized(_) if progress.has_batch() => None,
        Step::Resized(batch) => progress.search.set_batch(*batch).ok(),
        Step::Told(record) if record.is_brief => {
            let (slot, whole) = (ask_for(record, progress)?, cheap?(&record.x));
            let [then, now] = [record.evaluation.value(), whole.value()];
            (then == now || (then.is_nan() && now.is_nan()))
                .then(|| progress.fill(slot, whole).ok())?
        }
        Step::Told(record) => {
            let slot = ask_for(record, progress)?;
            progress.fill(slot, record.evaluation.clone()).ok()
        }
    }
}

/// Asks for as much as had been asked for when `record` came back, and finds its slot.
fn ask_for(record: &Record, progress: &mut Progress) -> Option<Slot> {
    let named = match record.origin {
        Origin::Batch(place) if !progress.has_singles() => {
            if !progress.has_batch() {
                progress.ask_batch();
            }
            place.map(Slot::Batch)
        }
        Origin::Single { number, asked } if !progress.has_batch() => {
            while progress.asked() < asked {
                progress.ask_single()?;
            }
            Some(Slot::Single(number))
        }
        _ => return None,
    };
    named
        .into_iter()
        .chain(progress.waiting())
        .find(|&slot| progress.point(slot) == Some(&record.x))
}
