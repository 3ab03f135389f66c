//! Result files in the competitions' format, in a folder or a zip.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use zip::ZipArchive;

use super::run_id::RunId;
use crate::files::sheet::Footer;
use crate::files::sheet::points::{self, Point};
use crate::files::{self, MEGABYTE};
use crate::terminal;

/// A real submission unpacks to 2 MB in 1,000 files.
const MAX_FILE: u64 = 16 * MEGABYTE;
const MAX_TOTAL: u64 = 256 * MEGABYTE;
const MAX_ENTRIES: usize = 100_000;

/// Scoring takes up to 80 bytes of memory for each.
const MAX_NUMBERS: usize = 5_000_000;

/// The files of a submission are saved alike, so notes on a few speak for all.
const MAX_NOTED: usize = 3;

/// One run's file: where it is, for messages, and its rows.
pub(crate) struct ResultFile {
    pub(crate) name: String,
    /// D coordinates, the stated value, and perhaps the evaluations and milliseconds so far.
    pub(crate) rows: Vec<Vec<f64>>,
}

#[derive(Default)]
pub(crate) struct Submission {
    pub(crate) files: BTreeMap<RunId, ResultFile>,
    bytes: u64,
    entries: usize,
    numbers: usize,
    /// How many files had lines to skip.
    noted: usize,
}

impl Submission {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let mut submission = Self::default();
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if path.is_dir() || RunId::from_file_name(&name).is_some() {
            submission.read_tree(path)?;
        } else {
            submission.read_zip(path).with_context(|| format!("can't read {}", path.display()))?;
        }
        if let more @ 1.. = submission.noted.saturating_sub(MAX_NOTED) {
            terminal::note(format!("note: there are such lines in {more} more of the files"));
        }
        let example = RunId { problem: 5, instance: 4, dim: 20 };
        ensure!(
            !submission.files.is_empty(),
            "{} has no result file with a name like {example}.csv",
            path.display()
        );
        Ok(submission)
    }

    fn read_tree(&mut self, path: &Path) -> Result<()> {
        let cant_read = || format!("can't read {}", path.display());
        if !path.is_dir() {
            return self.add(&path.to_string_lossy(), || File::open(path).with_context(cant_read));
        }
        for entry in fs::read_dir(path).with_context(cant_read)? {
            let entry = entry.with_context(cant_read)?;
            self.entries += 1;
            ensure!(
                self.entries <= MAX_ENTRIES,
                "the folder has more than the limit of {MAX_ENTRIES} entries"
            );
            // A link to a folder could lead in a circle, and a pipe would never end.
            let is_folder = entry.file_type().with_context(cant_read)?.is_dir();
            if (is_folder || entry.path().is_file())
                && !is_clutter(&entry.file_name().to_string_lossy())
            {
                self.read_tree(&entry.path())?;
            }
        }
        Ok(())
    }

    fn read_zip(&mut self, path: &Path) -> Result<()> {
        let mut zip =
            ZipArchive::new(File::open(path)?).context("it is neither a folder nor a zip")?;
        ensure!(zip.len() <= MAX_ENTRIES, "it has more than the limit of {MAX_ENTRIES} entries");
        // This is only what the zip claims, so `add` counts again.
        let claimed = zip.decompressed_size().unwrap_or(0);
        ensure!(
            claimed <= MAX_TOTAL.into(),
            "it unpacks to more than the limit of {} MB",
            MAX_TOTAL / MEGABYTE
        );
        for index in 0..zip.len() {
            let name = String::from_utf8_lossy(zip.by_index_raw(index)?.name_raw()).into_owned();
            if !name.split(['/', '\\']).any(is_clutter) {
                self.add(&name, || zip.by_index(index).with_context(|| name.clone()))?;
            }
        }
        Ok(())
    }

    /// Reads the file, if it has a run's name.
    fn add<R: Read>(&mut self, name: &str, open: impl FnOnce() -> Result<R>) -> Result<()> {
        let file_name = name.rsplit(['/', '\\']).next().unwrap_or(name);
        let Some(id) = RunId::from_file_name(file_name) else {
            if file_name.to_lowercase().starts_with("pid") && !file_name.ends_with(".json") {
                tracing::warn!("{name} is skipped, as its name isn't quite a run's");
            }
            return Ok(());
        };
        let text = files::read_text(open()?, MAX_FILE).with_context(|| name.to_owned())?;
        self.bytes += text.len() as u64;
        ensure!(
            self.bytes <= MAX_TOTAL,
            "the result files exceed the limit of {} MB",
            MAX_TOTAL / MEGABYTE
        );

        let widths = id.dim.saturating_add(1)..=id.dim.saturating_add(3);
        let mut rows = Vec::new();
        let keep = |row: Point| {
            self.numbers += row.numbers.len();
            ensure!(
                self.numbers <= MAX_NUMBERS,
                "the result files exceed the limit of {MAX_NUMBERS} numbers"
            );
            rows.extend((!row.may_be_header).then_some(row.numbers));
            Ok(())
        };
        let notes = points::parse(&text, id.dim, widths, Footer::Refused, keep)
            .map_err(|error| anyhow::anyhow!("{name}, {error:#}"))?;
        self.noted += usize::from(notes.texts().next().is_some());
        if self.noted <= MAX_NOTED {
            notes.show(name);
        }
        if let Some(other) = self.files.insert(id, ResultFile { name: name.to_owned(), rows }) {
            bail!("{} and {name} are both for the run {id}", other.name);
        }
        Ok(())
    }
}

/// What operating systems and editors leave behind.
fn is_clutter(name: &str) -> bool {
    name == "__MACOSX" || (name.starts_with('.') && !matches!(name, "." | ".."))
}

/// The text of a result file, with every number at full precision.
pub(crate) fn format_rows(rows: &[Vec<f64>]) -> String {
    rows.iter()
        .map(|row| row.iter().map(|x| format!("{x:?}")).collect::<Vec<_>>().join(",") + "\n")
        .collect()
}
