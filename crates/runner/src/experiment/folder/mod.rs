//! A sweep's folder: `sweep.toml`, and for each finished run a result file and a record.

mod run_id;
mod selection;
mod settings;
mod submission;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use mmo_metrics::Scores;
use serde::{Deserialize, Serialize};

pub(crate) use self::run_id::RunId;
pub(crate) use self::selection::Selection;
use self::settings::SETTINGS_FILE;
pub(crate) use self::settings::{BackendName, Choices, Settings, Shard};
pub(crate) use self::submission::{Submission, format_rows};
use crate::files::config::{FORMAT, Versioned};
use crate::files::{self, MEGABYTE};

/// What a run leaves besides its result file.
#[derive(Serialize, Deserialize)]
pub(crate) struct Record {
    pub(crate) format: u32,
    #[serde(flatten)]
    pub(crate) id: RunId,
    pub(crate) seed: u64,
    pub(crate) evaluations: u64,
    pub(crate) seconds: f64,
    #[serde(flatten)]
    pub(crate) scores: Scores,
    pub(crate) best_error: Option<f64>,
    /// For each row of the result file, the evaluations when it was found.
    pub(crate) found_at: Vec<u64>,
    /// Evaluations, and the least f(x) − f* up to then.
    pub(crate) trace: Vec<(u64, f64)>,
}

pub(crate) struct Folder(pub(crate) PathBuf);

impl Folder {
    /// Makes the folder a sweep's with these settings, unless it is one already. Several shards
    /// may do this at once. Gives the settings that it records, whose version may differ.
    pub(crate) fn claim(&self, settings: &Settings) -> Result<Settings> {
        let refused = || format!("can't use {}: choose another --out", self.0.display());
        ensure!(!self.0.is_file(), "{}: it is a file", refused());
        // In this order, as another shard writes its settings before any result.
        let has_results =
            self.0.join("solutions").read_dir().is_ok_and(|mut files| files.next().is_some());
        if !self.0.join(SETTINGS_FILE).exists() {
            ensure!(!has_results, "{}: it holds results, but no {SETTINGS_FILE}", refused());
            files::write_new(&self.0.join(SETTINGS_FILE), toml::to_string(settings)?.as_bytes())?;
        }
        let recorded = Settings::of_folder(&self.0)?.with_context(refused)?;
        settings.check_against(&recorded).with_context(refused)?;
        Ok(recorded)
    }

    /// The record is written last, so a run that has one is whole.
    pub(crate) fn store(&self, rows: &[Vec<f64>], record: &Record) -> Result<()> {
        files::write_via(&self.0, &self.solution_path(record.id), format_rows(rows))?;
        files::write_via(
            &self.0,
            &self.record_path(record.id),
            serde_json::to_string(record)? + "\n",
        )
    }

    pub(crate) fn has(&self, id: RunId) -> bool {
        self.solution_path(id).is_file() && self.record(id).is_ok_and(|record| record.is_some())
    }

    pub(crate) fn record(&self, id: RunId) -> Result<Option<Record>> {
        let read = |path: &Path| {
            let (text, damaged) = (files::read_file(path, 16 * MEGABYTE)?, || {
                format!("{} is damaged", path.display())
            });
            serde_json::from_str::<Versioned>(&text).with_context(damaged)?.check(path, FORMAT)?;
            serde_json::from_str(&text).with_context(damaged)
        };
        let path = self.record_path(id);
        path.is_file().then(|| read(&path)).transpose()
    }

    fn solution_path(&self, id: RunId) -> PathBuf {
        self.0.join("solutions").join(format!("{id}.csv"))
    }

    fn record_path(&self, id: RunId) -> PathBuf {
        self.0.join("records").join(format!("{id}.json"))
    }
}
