//! A journal of evaluations in a file, from which a search resumes.
//!
//! It holds points and what the function gave there, and nothing of a method's state, so every
//! later release can use it. `file`, `field`, `header` and `line` are the format, `history` reads
//! it, and `replay` turns that into a search.

mod field;
mod file;
mod header;
mod history;
pub(crate) mod line;
mod progress;
mod replay;
mod setup;

use std::collections::{HashMap, VecDeque};
use std::fs::File;

pub(crate) use self::file::LineFile;
use self::file::unusable;
pub(crate) use self::header::different;
pub(crate) use self::history::records;
use self::line::Origin;
pub(crate) use self::progress::{Progress, Slot};
pub(crate) use self::replay::{Cheap, Opened, Resumed};
pub use self::setup::Setup;
use crate::{Error, Options, Search, Variable};

/// An open checkpoint file, locked against other processes. It is only ever appended to.
///
/// It serves a loop over batches of plain values. A [`Dispatcher`](crate::Dispatcher) does more, on
/// the same files.
///
/// ```
/// use mmo_search::{Checkpoint, Options};
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("run.ckpt");
/// let file = std::fs::File::options().read(true).append(true).create(true).open(path)?;
/// let (mut checkpoint, mut search) =
///     Checkpoint::resume(file, "sine", &[(0.0, 12.0)], Options::new(500), |_, _| false)?;
/// while !search.is_done() {
///     let values = search.ask().map(|x| match checkpoint.take(x) {
///         Some(value) => Ok(value),
///         None => checkpoint.record(x, x[0].sin()).map(|()| x[0].sin()),
///     });
///     let values = values.collect::<Result<Vec<f64>, _>>()?;
///     search.tell(&values)?;
/// }
/// # Ok::<(), mmo_search::Error>(())
/// ```
#[derive(Debug)]
pub struct Checkpoint {
    file: LineFile,
    /// The finished part of the batch that was under way, by the bits of its points. A point can
    /// come twice, and with noise its values differ.
    finished: HashMap<Vec<u64>, VecDeque<f64>>,
}

impl Checkpoint {
    /// Starts a checkpoint in an empty `file`, or resumes from what it holds. The search has been
    /// told every whole batch, and goes on as an unbroken one would. If it no longer asks for the
    /// same points, as in a later release, it is told the evaluations all the same.
    ///
    /// The seed and the batch default to the file's. `problem` is any text that identifies the
    /// function. If the file has another, `is_same` gets a recorded point and its value, and decides.
    ///
    /// # Errors
    /// [`Error::Unusable`] if the file is in use, is no checkpoint, or is for another problem, seed
    /// or batch. It is left as it was.
    pub fn resume(
        file: File,
        problem: &str,
        bounds: &[(f64, f64)],
        options: Options,
        is_same: impl FnOnce(&[f64], f64) -> bool,
    ) -> Result<(Self, Search), Error> {
        let variables: Vec<Variable> = bounds.iter().copied().map(Variable::from).collect();
        let (setup, given_batch) = (Setup::default().function(problem), options.batch);
        let opened = Opened::new(file, &variables, options, &setup)?;
        let (recorded, batch) = (opened.history.header.function(), opened.history.batch);
        if given_batch.is_some_and(|given| given != batch) {
            return Err(unusable(format!("it has a batch of {batch}: give that one, or none")));
        }
        if recorded != problem.escape_debug().to_string() {
            let mut values =
                records(&opened.history.steps).map(|it| (&it.x, it.evaluation.value()));
            let finite = values.find(|(_, value)| value.is_finite());
            if !finite.is_some_and(|(x, value)| is_same(x, value)) {
                return Err(different(recorded));
            }
        }
        let Resumed { file, progress, notices } = opened.replay(false, None)?;
        notices.iter().for_each(|notice| tracing::warn!("{notice}"));
        let mut finished = HashMap::<_, VecDeque<f64>>::new();
        for (x, evaluation) in progress.finished() {
            finished.entry(bits(x)).or_default().push_back(evaluation.value());
        }
        Ok((Self { file, finished }, progress.search))
    }

    /// The value at `x`, if it was recorded for the batch that was under way. Each is given once.
    pub fn take(&mut self, x: &[f64]) -> Option<f64> {
        self.finished.get_mut(&bits(x))?.pop_front()
    }

    /// Appends an evaluation. Call it as each one finishes, in any order within a batch.
    pub fn record(&mut self, x: &[f64], value: f64) -> Result<(), Error> {
        self.file.append(&line::record(x, Some(&value.into()), Origin::Batch(None)))
    }
}

fn bits(x: &[f64]) -> Vec<u64> {
    x.iter().map(|x| x.to_bits()).collect()
}
