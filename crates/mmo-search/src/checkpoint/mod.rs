//! A journal of evaluations in a file, from which a search resumes.
//!
//! It holds points and values, and nothing of a method's state, so every later release can use it.
//! `docs/formats.md` gives the format.

use std::collections::{HashMap, VecDeque};
use std::fs::{File, TryLockError};
use std::io::{Read, Seek, SeekFrom, Write};
use std::time::{Duration, Instant};

use crate::{Error, Options, Search};

const MAGIC: &str = "allmin-checkpoint";
const FORMAT: &str = "1";

/// Starts a line which says that the search didn't ask for all of the evaluations above it.
const DIVERGED: &str = "diverged";

/// A checkpoint is read whole, so one of more bytes is refused.
const MAX_BYTES: u64 = 2 << 30;

/// A written line survives the process at once, and a power cut after at most about this long.
const SYNC_INTERVAL: Duration = Duration::from_secs(1);

type Evaluation = (Vec<f64>, f64);

/// An open checkpoint file, locked against other processes. It is only ever appended to.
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
    file: File,
    /// The finished part of the batch that was under way.
    finished: Values,
    /// Whether the file ends in the middle of a line.
    is_cut_off: bool,
    last_sync: Instant,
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
        mut file: File,
        problem: &str,
        bounds: &[(f64, f64)],
        options: Options,
        is_same: impl FnOnce(&[f64], f64) -> bool,
    ) -> Result<(Self, Search), Error> {
        // Some network file systems have no locks, which is no reason to refuse.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(unusable("it is in use by another run"));
        }
        let text = read(&mut file)?;
        let is_cut_off = !text.is_empty() && !text.ends_with('\n');
        let mut checkpoint =
            Self { file, finished: Values::default(), is_cut_off, last_sync: Instant::now() };
        let mut search = Search::new(bounds, options.clone())?;
        let problem = problem.escape_debug().to_string();
        if text.is_empty() {
            let (seed, batch) = (search.seed(), search.batch());
            let task = describe(bounds, options.maximize);
            checkpoint.append(format!("{MAGIC} {FORMAT}\t{task}\t{seed}\t{batch}\t{problem}"))?;
            return Ok((checkpoint, search));
        }

        let mut lines = text.lines();
        let (recorded, mut options) =
            read_header(lines.next().unwrap_or_default(), bounds, options)?;
        let segments = read_segments(lines, bounds);
        if recorded != problem {
            let finite = segments.iter().flatten().find(|(_, value)| value.is_finite());
            if !finite.is_some_and(|(x, value)| is_same(x, *value)) {
                return Err(unusable(format!("it is for a different problem: {recorded}")));
            }
        }
        options.budget =
            options.budget.max(segments.iter().map(|segment| segment.len() as u64).sum());
        search = Search::new(bounds, options)?;
        checkpoint.replay(segments, &mut search)?;
        Ok((checkpoint, search))
    }

    /// The value at `x`, if it was recorded for the batch that was under way. Each is given once.
    pub fn take(&mut self, x: &[f64]) -> Option<f64> {
        self.finished.take(x)
    }

    /// Appends an evaluation. Call it as each one finishes, in any order within a batch.
    pub fn record(&mut self, x: &[f64], value: f64) -> Result<(), Error> {
        self.append(
            x.iter()
                .chain([&value])
                .map(|number| format!("{number:?}"))
                .collect::<Vec<_>>()
                .join(" "),
        )
    }

    fn replay(&mut self, segments: Vec<Vec<Evaluation>>, search: &mut Search) -> Result<(), Error> {
        let last = segments.len() - 1;
        for (index, segment) in segments.iter().enumerate() {
            let mut rest = segment.as_slice();
            while !rest.is_empty() {
                let count = search.ask().len();
                let batch = &rest[..count.min(rest.len())];
                let mut recorded = Values::of(batch);
                let values: Vec<f64> = search.ask().filter_map(|x| recorded.take(x)).collect();
                if count > 0 && values.len() == count {
                    search.tell(&values)?;
                    rest = &rest[count..];
                } else if index == last && values.len() == rest.len() {
                    self.finished = Values::of(rest);
                    break;
                } else {
                    search.recall(
                        &rest
                            .iter()
                            .map(|(x, value)| (x.clone(), (*value).into()))
                            .collect::<Vec<_>>(),
                    )?;
                    // The next replay must be told at this same moment, or it would diverge too.
                    if index == last {
                        self.append(DIVERGED.to_owned())?;
                    }
                    break;
                }
            }
        }
        Ok(())
    }

    fn append(&mut self, content: String) -> Result<(), Error> {
        let start = if self.is_cut_off { "\n" } else { "" };
        self.is_cut_off = true;
        self.file.write_all(
            format!("{start}{content}\t{:08x}\n", crc32fast::hash(content.as_bytes())).as_bytes(),
        )?;
        self.is_cut_off = false;
        if self.last_sync.elapsed() >= SYNC_INTERVAL {
            self.file.sync_data()?;
            self.last_sync = Instant::now();
        }
        Ok(())
    }
}

/// Values by the bits of their points. A point can come twice, and with noise its values differ.
#[derive(Debug, Default)]
struct Values(HashMap<Vec<u64>, VecDeque<f64>>);

impl Values {
    fn of(evaluations: &[Evaluation]) -> Self {
        let mut values = Self::default();
        for (x, value) in evaluations {
            values.0.entry(x.iter().map(|x| x.to_bits()).collect()).or_default().push_back(*value);
        }
        values
    }

    fn take(&mut self, x: &[f64]) -> Option<f64> {
        self.0.get_mut(&x.iter().map(|x| x.to_bits()).collect::<Vec<_>>())?.pop_front()
    }
}

fn read(file: &mut File) -> Result<String, Error> {
    if file.metadata()?.len() > MAX_BYTES {
        return Err(unusable(format!("it is larger than the limit of {} GB", MAX_BYTES >> 30)));
    }
    let mut bytes = Vec::new();
    file.seek(SeekFrom::Start(0))?;
    file.take(MAX_BYTES).read_to_end(&mut bytes)?;
    Ok(String::from_utf8(bytes)
        .unwrap_or_else(|error| String::from_utf8_lossy(error.as_bytes()).into_owned()))
}

/// Checks the first line against this search. Gives its problem, and the options that it completes.
fn read_header<'a>(
    line: &'a str,
    bounds: &[(f64, f64)],
    options: Options,
) -> Result<(&'a str, Options), Error> {
    let line = line.trim_start_matches('\u{feff}');
    let Some(rest) = line.strip_prefix(MAGIC) else {
        return Err(unusable("it isn't an allmin checkpoint"));
    };
    if let Some((format, _)) =
        rest.trim_start().split_once('\t').filter(|(format, _)| *format != FORMAT)
    {
        return Err(unusable(format!(
            "it has format {format}, but this allmin reads format {FORMAT}"
        )));
    }
    let damaged = || unusable("its first line is cut off or damaged");
    let fields: Vec<&str> = verified(line).ok_or_else(damaged)?.split('\t').collect();
    let [_, task, seed, batch, problem] = fields[..] else { return Err(damaged()) };
    let (Ok(seed), Ok(batch)) = (seed.parse(), batch.parse()) else { return Err(damaged()) };
    if task != describe(bounds, options.maximize) {
        Err(unusable(format!("it is for a different problem: {task}")))
    } else if options.seed.is_some_and(|given| given != seed) {
        Err(unusable(format!("it has the seed {seed}: give that one, or none")))
    } else if options.batch.is_some_and(|given| given != batch) {
        Err(unusable(format!("it has a batch of {batch}: give that one, or none")))
    } else {
        Ok((problem, options.seed(seed).batch(batch)))
    }
}

/// The whole lines' evaluations, split where the search diverged. There is at least one segment.
fn read_segments<'a>(
    lines: impl Iterator<Item = &'a str>,
    bounds: &[(f64, f64)],
) -> Vec<Vec<Evaluation>> {
    let evaluation = |content: &str| {
        let mut x: Vec<f64> =
            content.split(' ').map(|number| number.parse().ok()).collect::<Option<_>>()?;
        let value = x.pop()?;
        let is_inside = x.iter().zip(bounds).all(|(x, (low, high))| (low..=high).contains(&x));
        (is_inside && x.len() == bounds.len()).then_some((x, value))
    };
    let (mut segments, mut current, mut damaged) = (Vec::new(), Vec::new(), 0);
    for content in lines.filter(|line| !line.trim().is_empty()).map(verified) {
        match content.and_then(evaluation) {
            Some(evaluation) => current.push(evaluation),
            None if content == Some(DIVERGED) => segments.push(std::mem::take(&mut current)),
            None => damaged += 1,
        }
    }
    if damaged > 0 {
        tracing::warn!("the checkpoint has {damaged} cut-off or damaged lines, which are skipped");
    }
    segments.push(current);
    segments
}

/// A line's content, if its checksum is right.
fn verified(line: &str) -> Option<&str> {
    let (content, checksum) = line.trim_end().rsplit_once('\t')?;
    (checksum == format!("{:08x}", crc32fast::hash(content.as_bytes()))).then_some(content)
}

fn describe(bounds: &[(f64, f64)], maximize: bool) -> String {
    let goal = if maximize { "maximize" } else { "minimize" };
    bounds.iter().fold(goal.to_owned(), |text, (low, high)| format!("{text} {low:?}:{high:?}"))
}

fn unusable(reason: impl Into<String>) -> Error {
    Error::Unusable(reason.into())
}
