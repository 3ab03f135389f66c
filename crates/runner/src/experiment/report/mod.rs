//! `allmin report`

mod figures;
mod page;
mod published;
mod tables;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use mmo_problems::Suite;

use super::folder::{Folder, Record, RunId, Selection, Settings};
use super::score::Scored;
use crate::{files, terminal};

/// Turn sweeps and submissions into one HTML page that works offline
///
/// The tables and plots are also written as CSV, Markdown, LaTeX and SVG, to a folder beside it.
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  allmin report runs/gecco2024-allmin runs/gecco2024-restart --out report.html"
)]
pub(crate) struct Args {
    /// Sweep folders, or anyone's result files in a folder or a zip
    #[arg(required = true, value_name = "FOLDER_OR_ZIP")]
    paths: Vec<PathBuf>,
    /// The page to write
    #[arg(long, value_name = "FILE", default_value = "report.html")]
    out: PathBuf,
    /// gecco2024 or cec2026 [default: the one that the files fit]
    #[arg(long)]
    suite: Option<Suite>,
    /// The instance of the convergence plots, the landscapes and the exported best values [default: the first]
    #[arg(long)]
    instance: Option<usize>,
}

/// One method's results.
struct Entry {
    name: String,
    /// The name, as part of a file's.
    slug: String,
    scored: Scored,
    /// Empty unless it is a sweep.
    records: BTreeMap<RunId, Record>,
}

impl Entry {
    /// Its name is made to differ from those of the `others`.
    fn new(path: &Path, name: &str, mut scored: Scored, others: &[Self]) -> Result<Self> {
        let mut records = BTreeMap::new();
        for (&id, run) in scored.runs.iter_mut().filter(|_| scored.settings.is_some()) {
            if let Some(record) = Folder(path.to_owned()).record(id)? {
                run.points
                    .iter_mut()
                    .zip(&record.found_at)
                    .for_each(|(point, &at)| point.found_at = Some(at as f64));
                records.insert(id, record);
            }
        }
        let name = unique(name, ' ', |name| others.iter().any(|other| other.name == name));
        let slug = name.to_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "-");
        let slug = unique(&slug, '-', |slug| others.iter().any(|other| other.slug == slug));
        Ok(Self { name, slug, scored, records })
    }
}

fn unique(base: &str, gap: char, is_taken: impl Fn(&str) -> bool) -> String {
    let mut names =
        std::iter::once(base.to_owned()).chain((2..).map(|number| format!("{base}{gap}{number}")));
    names.find(|name| !is_taken(name)).unwrap_or_default()
}

/// A folder's whole name, or a file's without its ending.
fn own_name(path: &Path) -> Result<String> {
    let path = path.canonicalize()?;
    let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
    Ok(name.unwrap_or_default().to_string_lossy().into_owned())
}

fn label(scored: &Scored) -> Option<String> {
    scored.settings.as_ref().map(Settings::label)
}

fn dims(entries: &[Entry]) -> Selection {
    entries.iter().flat_map(|entry| entry.scored.runs.keys()).map(|id| id.dim).collect()
}

pub(crate) fn run(args: &Args) -> Result<()> {
    files::check_writable(&args.out)?;
    let all =
        args.paths.iter().map(|path| Scored::read(path, args.suite)).collect::<Result<Vec<_>>>()?;
    let (first, labels) = (all[0].suite, all.iter().map(label).collect::<Vec<_>>());
    let mut entries: Vec<Entry> = Vec::new();
    for (path, scored) in args.paths.iter().zip(all) {
        let own = scored.suite;
        ensure!(
            own == first,
            "a report is on one suite, but {} is on {own} and not {first}",
            path.display()
        );
        // A sweep goes by its settings, where they tell it from the others.
        let is_telling =
            |label: &String| labels.iter().flatten().filter(|other| *other == label).count() == 1;
        let name = label(&scored).filter(is_telling).map_or_else(|| own_name(path), Ok)?;
        entries.push(Entry::new(path, &name, scored, &entries)?);
    }
    write(&entries, args.instance, &args.out)
}

pub(crate) fn write_for_sweep(folder: &Path, scored: Scored) -> Result<()> {
    let name = label(&scored).unwrap_or_default();
    write(&[Entry::new(folder, &name, scored, &[])?], None, &folder.join("report.html"))
}

fn write(entries: &[Entry], instance: Option<usize>, out: &Path) -> Result<()> {
    let instances: Selection =
        entries.iter().flat_map(|entry| entry.scored.runs.keys()).map(|id| id.instance).collect();
    let instance = instance.or(instances.iter().next()).unwrap_or_default();
    ensure!(
        instances.iter().any(|known| known == instance),
        "there is no run of instance {instance}, only of {instances}"
    );
    let (page, exports) = page::render(entries, instance)?;
    let folder =
        out.with_file_name(format!("{}-files", out.file_stem().unwrap_or_default().display()));
    for (name, bytes) in exports.0 {
        files::write(&folder.join(name), bytes)?;
    }
    files::write(out, page)?;
    terminal::note(format!(
        "The report is {}, with its tables and plots in {}",
        out.display(),
        folder.display()
    ));
    Ok(())
}
