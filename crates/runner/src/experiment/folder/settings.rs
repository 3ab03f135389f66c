//! What decides a sweep's results, and how flags and a config file give it.

use std::num::NonZeroUsize;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use anyhow::{Result, ensure};
use mmo_problems::{DIMENSIONS, Suite};
use mmo_search::{Method, Options, Search};
use serde::{Deserialize, Serialize};

use super::run_id::RunId;
use super::selection::Selection;
use crate::files::config::{self, FORMAT};

/// The file in a sweep's folder that records its settings. It is also a valid config file.
pub(super) const SETTINGS_FILE: &str = "sweep.toml";

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub(crate) enum BackendName {
    Faer,
    Nalgebra,
}

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Shard {
    pub(crate) index: usize,
    pub(crate) count: usize,
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err(format!("`{text}` isn't a shard: write i/n, with i from 1 to n")),
        }
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

/// The flags of a sweep, which are also the keys of its config file.
#[derive(Default, Deserialize, clap::Args)]
#[serde(deny_unknown_fields)]
pub(crate) struct Choices {
    /// gecco2024 or cec2026 [default: gecco2024]
    #[arg(long)]
    suite: Option<Suite>,
    /// allmin, paper or restart [default: allmin]
    #[arg(long)]
    method: Option<Method>,
    /// Problem ids, like 1,3-5 [default: 1-16]
    #[arg(long, value_name = "LIST")]
    problems: Option<Selection>,
    /// Instances [default: 1-15]
    #[arg(long, value_name = "LIST")]
    instances: Option<Selection>,
    /// Dimensions, from 2 to 50 [default: 2,5,10,20]
    #[arg(long, value_name = "LIST")]
    dims: Option<Selection>,
    /// The seed that each run's own seed follows from [default: 1]
    #[arg(long)]
    seed: Option<u32>,
    /// The linear algebra of CMA-ES [default: faer]
    #[arg(long)]
    backend: Option<BackendName>,
    /// Points that a search offers at a time [default: 1]
    #[arg(long)]
    batch: Option<usize>,
    /// The method with one part changed, for ablations. The names may change between releases
    #[arg(long, hide_short_help = true)]
    variant: Option<String>,
    /// Runs at a time [default: one for each core]
    #[arg(long)]
    pub(crate) jobs: Option<NonZeroUsize>,
    /// Do only every n-th run, from the i-th, so that n jobs can fill one folder
    #[arg(long, value_name = "I/N")]
    pub(crate) shard: Option<Shard>,
    /// The folder. A sweep that was cut off there is resumed [default: under runs/]
    #[arg(long, value_name = "DIR")]
    pub(crate) out: Option<PathBuf>,
    #[arg(skip)]
    #[serde(rename = "format")]
    _format: Option<u32>,
    #[arg(skip)]
    version: Option<String>,
}

impl Choices {
    /// These choices, with any gaps filled from a config file.
    pub(crate) fn over_file(self, path: &Path) -> Result<Self> {
        let file: Self = config::read(path, FORMAT)?;
        macro_rules! merged {
            ($($key:ident),*) => { Self { $($key: self.$key.or(file.$key),)* ..Self::default() } };
        }
        Ok(merged!(
            suite, method, problems, instances, dims, seed, backend, batch, variant, jobs, shard,
            out
        ))
    }

    pub(crate) fn settings(&self) -> Result<Settings> {
        let mut settings = Settings::default();
        macro_rules! apply {
            ($($key:ident),*) => { $(if let Some(choice) = &self.$key { settings.$key.clone_from(choice); })* };
        }
        apply!(version, suite, method, problems, instances, dims, seed, backend, batch);
        settings.variant.clone_from(&self.variant);
        settings.problems.check("problems", Suite::IDS)?;
        settings.instances.check("instances", Suite::INSTANCES)?;
        settings.dims.check("dims", DIMENSIONS)?;
        Ok(settings)
    }
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Settings {
    format: u32,
    /// The release that made the runs.
    pub(crate) version: String,
    pub(crate) suite: Suite,
    pub(crate) method: Method,
    problems: Selection,
    instances: Selection,
    dims: Selection,
    pub(crate) seed: u32,
    pub(crate) backend: BackendName,
    batch: usize,
    variant: Option<String>,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            format: FORMAT,
            version: VERSION.to_owned(),
            suite: Suite::Gecco2024,
            method: Method::default(),
            problems: Suite::IDS.collect(),
            instances: Suite::INSTANCES.collect(),
            dims: Suite::OFFICIAL_DIMENSIONS.into_iter().collect(),
            seed: 1,
            backend: BackendName::Faer,
            batch: 1,
            variant: None,
        }
    }
}

impl Settings {
    /// The settings that a sweep's folder records, or `None` for any other path.
    pub(crate) fn of_folder(folder: &Path) -> Result<Option<Self>> {
        let path = folder.join(SETTINGS_FILE);
        path.is_file().then(|| config::read::<Choices>(&path, FORMAT)?.settings()).transpose()
    }

    pub(crate) fn runs(&self) -> Vec<RunId> {
        let pairs = self
            .problems
            .iter()
            .flat_map(|problem| self.instances.iter().map(move |instance| (problem, instance)));
        pairs
            .flat_map(|(problem, instance)| {
                self.dims.iter().map(move |dim| RunId { problem, instance, dim })
            })
            .collect()
    }

    /// All that the method is told about a run, besides the box. No two runs share a seed.
    pub(crate) fn options(&self, id: RunId) -> Options {
        let seed = u64::from(self.seed) * 1_000_000
            + (id.problem * 10_000 + id.instance * 100 + id.dim) as u64;
        let options =
            Options::new(self.suite.budget(id.dim)).tolerance(Suite::TOLERANCE).seed(seed);
        options.method(self.method).batch(self.batch).variant(self.variant.clone())
    }

    /// Fails if the method would refuse these settings.
    pub(crate) fn check(&self) -> Result<()> {
        Search::new(&[mmo_problems::BOUNDS], self.options(self.runs()[0]))?;
        Ok(())
    }

    /// Fails unless runs with these settings belong in a folder with the `recorded` ones.
    pub(crate) fn check_against(&self, recorded: &Self) -> Result<()> {
        let (ours, theirs) = (self.to_table(), recorded.to_table());
        for key in ours.keys().chain(theirs.keys()).filter(|key| *key != "version") {
            let [ours, theirs] = [&ours, &theirs]
                .map(|table| table.get(key).map_or("none".into(), ToString::to_string));
            ensure!(ours == theirs, "it holds a sweep with {key} = {theirs}, not {ours}");
        }
        Ok(())
    }

    /// The method, and each setting that isn't the default, such as `allmin-instances1-seed2`.
    pub(crate) fn name(&self) -> String {
        let defaults = Self {
            version: self.version.clone(),
            suite: self.suite,
            method: self.method,
            ..Self::default()
        };
        let defaults = defaults.to_table();
        let changed =
            self.to_table().into_iter().filter(|(key, value)| defaults.get(key) != Some(value));
        changed.fold(self.method.to_string(), |name, (key, value)| match value.as_str() {
            Some(text) if text.starts_with(char::is_alphabetic) => format!("{name}-{text}"),
            _ => format!("{name}-{key}{}", value.to_string().trim_matches('"')),
        })
    }

    /// Like [`name`](Self::name), but whatever runs were selected.
    pub(crate) fn label(&self) -> String {
        let Self { problems, instances, dims, .. } = Self::default();
        Self { problems, instances, dims, ..self.clone() }.name()
    }

    fn to_table(&self) -> toml::Table {
        toml::Table::try_from(self).expect("settings are plain keys and values")
    }
}
