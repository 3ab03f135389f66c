//! A user's problem, from flags and a problem file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Result, bail, ensure};
use mmo_search::{Error, Options};
use serde::{Deserialize, Deserializer};

use super::variable::{self, Variable};
use crate::files::{self, config};

const DEFAULT_BUDGET_PER_VARIABLE: u64 = 10_000;
const MAX_WORKERS: usize = 1_024;
const MAX_OUTPUTS: usize = 1_000;

/// The flags of `solve`, which are also the keys of a problem file.
#[derive(Default, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields, rename_all = "snake_case")]
pub(super) struct Problem {
    /// A formula to minimise, such as 'sin(x) + y^2'. It may use a program's --outputs
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub(super) expr: Option<String>,
    /// A program that prints the value. It is started with no shell, with each {name} replaced
    #[arg(long)]
    pub(super) command: Option<String>,
    /// Keep the program running: it reads a point a line, and prints a value a line
    #[arg(long)]
    pub(super) persistent: bool,
    /// An input file. Each evaluation runs in a fresh folder, with a copy that has each {name} replaced
    #[arg(long, value_name = "FILE")]
    #[serde(alias = "templates", deserialize_with = "one_or_many")]
    pub(super) template: Vec<PathBuf>,
    /// Take the result from this file in the evaluation's fresh folder, and not from stdout
    #[arg(long, value_name = "FILE")]
    pub(super) read: Option<PathBuf>,
    /// The numbers of the program's last line, or of lines like 'mass = 3.2'
    #[arg(long, value_name = "NAME,...")]
    #[serde(deserialize_with = "one_or_many")]
    outputs: Vec<String>,
    /// A variable and its bounds. Give one for each variable
    #[arg(long = "var", value_name = "NAME=LOW:HIGH", value_parser = variable::parse)]
    #[serde(alias = "var", deserialize_with = "variable::read_table")]
    pub(super) variables: Vec<Variable>,
    /// The most evaluations to make [default: 10,000 for each variable]
    #[arg(long)]
    budget: Option<u64>,
    /// The seed [default: drawn, and reported]
    #[arg(long)]
    seed: Option<u64>,
    /// How far from the best value a global minimum may be [default: from the function's scale]
    #[arg(long, allow_hyphen_values = true)]
    tolerance: Option<f64>,
    /// A point to try first
    #[arg(long, value_name = "X,Y,...", value_delimiter = ',', allow_hyphen_values = true)]
    x0: Option<Vec<f64>>,
    /// Earlier evaluations to build on, as CSV with a column for each variable and `value`
    #[arg(long, value_name = "FILE")]
    pub(super) known: Option<PathBuf>,
    /// Seek every local minimum too
    #[arg(long)]
    pub(super) local: bool,
    /// End once another minimum is unlikely
    #[arg(long)]
    #[serde(alias = "stop-early")]
    stop_early: bool,
    /// Look for maxima instead
    #[arg(long)]
    pub(super) maximize: bool,
    /// Copies of the program to run at a time [default: 1]
    #[arg(long)]
    workers: Option<usize>,
    /// Give a worker its next point as soon as it is free. The result then depends on timing
    #[arg(long)]
    pub(super) asynchronous: bool,
    /// Points offered at a time. With the seed, it fixes the result [default: the workers]
    #[arg(long)]
    batch: Option<usize>,
    /// Seconds after which one evaluation is ended, and counts as failed [default: 86400]
    #[arg(long, value_name = "SECONDS")]
    timeout: Option<f64>,
    /// Seconds after which no evaluation is begun
    #[arg(long, value_name = "SECONDS")]
    #[serde(alias = "max-time")]
    max_time: Option<f64>,
    /// A file that keeps every evaluation. If it exists, the run resumes from it
    #[arg(long, value_name = "FILE")]
    pub(super) checkpoint: Option<PathBuf>,
    /// Resume without evaluating a few of the checkpoint's points again
    #[arg(long)]
    #[serde(alias = "trust-checkpoint")]
    pub(super) trust_checkpoint: bool,
    /// Write the minima as CSV
    #[arg(long, value_name = "FILE")]
    pub(super) out: Option<PathBuf>,
    /// Draw the minima as SVG
    #[arg(long, value_name = "FILE")]
    pub(super) plot: Option<PathBuf>,
    /// Extra evaluations for the plot's curve or contours [default: 0 for a program]
    #[arg(long, value_name = "COUNT")]
    pub(super) plot_evaluations: Option<usize>,
    /// Print JSON instead of a table
    #[arg(long)]
    pub(super) json: bool,
    /// Where the program runs, if not here.
    #[arg(skip)]
    #[serde(skip)]
    pub(super) folder: Option<PathBuf>,
    /// Where the templates' paths start.
    #[arg(skip)]
    #[serde(skip)]
    pub(super) template_folder: PathBuf,
    #[arg(skip)]
    #[serde(rename = "format")]
    _format: Option<u32>,
}

impl Problem {
    /// These flags, with any gaps filled from a problem file, whose paths start at its folder.
    pub(super) fn over_file(mut self, path: &Path) -> Result<Self> {
        let (mut file, folder) = (config::read::<Self>(path)?, files::folder_of(path));
        for path in [&mut file.known, &mut file.checkpoint, &mut file.out, &mut file.plot]
            .into_iter()
            .flatten()
        {
            *path = folder.join(&path);
        }
        // A function in the flags replaces the file's. But a formula of outputs and their program
        // are two halves, of which either can be replaced alone.
        let has_outputs = !self.outputs.is_empty() || !file.outputs.is_empty();
        if self.command.is_none() && (self.expr.is_none() || has_outputs) {
            (self.command, self.folder) = (file.command, Some(folder.to_owned()));
            self.persistent |= file.persistent;
        }
        if self.expr.is_none() && (self.folder.is_some() || has_outputs) {
            self.expr = file.expr;
        }
        if self.folder.is_some() || self.command.is_some() {
            self.read = self.read.or(file.read);
            if self.outputs.is_empty() {
                self.outputs = file.outputs;
            }
            if self.template.is_empty() {
                (self.template, self.template_folder) = (file.template, folder.to_owned());
            }
        }
        for variable in std::mem::replace(&mut self.variables, file.variables) {
            match self.variables.iter_mut().find(|known| known.name == variable.name) {
                Some(known) => *known = variable,
                None => self.variables.push(variable),
            }
        }
        macro_rules! fill {
            ($($key:ident),*) => { $(self.$key = self.$key.or(file.$key);)* };
        }
        fill!(
            budget,
            seed,
            tolerance,
            x0,
            known,
            workers,
            batch,
            timeout,
            max_time,
            checkpoint,
            out,
            plot,
            plot_evaluations
        );
        macro_rules! switch_on {
            ($($key:ident),*) => { $(self.$key |= file.$key;)* };
        }
        switch_on!(local, stop_early, maximize, asynchronous, trust_checkpoint, json);
        Ok(self)
    }

    /// `file` is the problem file, if there is one.
    pub(super) fn check(&self, file: Option<&Path>) -> Result<()> {
        ensure!(
            !self.variables.is_empty(),
            "there are no variables: give each one like --var x=-1:1"
        );
        self.check_search()?;
        ensure!(
            self.outputs().len() <= MAX_OUTPUTS,
            "there are more than the limit of {MAX_OUTPUTS} outputs"
        );
        let names = [self.names(), self.outputs()].concat();
        for (index, name) in names.iter().enumerate() {
            let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            let what = if index < self.variables.len() { "a variable" } else { "an output" };
            ensure!(
                is_word,
                "`{name}` can't name {what}: use letters, digits and _, with no digit first"
            );
            ensure!(!names[..index].contains(name), "`{name}` is given twice");
        }
        ensure!(
            (1..=MAX_WORKERS).contains(&self.workers()),
            "the workers must be from 1 to {MAX_WORKERS}"
        );
        self.max_time().and(self.timeout())?;
        let is_svg = |path: &PathBuf| {
            path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("svg"))
        };
        ensure!(
            self.plot.as_ref().is_none_or(is_svg),
            "the plot is an SVG file, so its name must end in .svg"
        );
        self.check_files(file)
    }

    /// Fails if a file can't be written, or would replace another of this run's.
    fn check_files(&self, file: Option<&Path>) -> Result<()> {
        let templates = self.template.iter().map(|path| self.template_folder.join(path));
        let mut taken: Vec<(&str, PathBuf)> = templates.map(|path| ("a template", path)).collect();
        taken.extend(file.map(|path| ("the problem file", path.to_owned())));
        taken.extend(self.known.clone().map(|path| ("the file of --known", path)));
        let written = [
            ("the checkpoint", &self.checkpoint),
            ("the file of --out", &self.out),
            ("the plot", &self.plot),
        ];
        for (role, path) in
            written.into_iter().filter_map(|(role, path)| Some((role, path.as_ref()?)))
        {
            if let Some((other, _)) = taken.iter().find(|(_, other)| files::are_same(path, other)) {
                bail!("{} can't be {role}, as it is also {other}", path.display());
            }
            taken.push((role, path.clone()));
        }
        [&self.out, &self.plot]
            .into_iter()
            .flatten()
            .try_for_each(|path| files::check_writable(path))
    }

    /// Fails, naming the variable, if a search would refuse the bounds or the options.
    fn check_search(&self) -> Result<()> {
        match mmo_search::Search::new(
            &self.bounds(),
            self.options().batch(self.batch.unwrap_or(self.workers().clamp(1, MAX_WORKERS))),
        ) {
            Err(Error::Variable { index, reason }) => {
                bail!("variable {}: {reason}", self.variables[index].name)
            }
            other => Ok(other.map(drop)?),
        }
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.variables.iter().map(|variable| variable.name.clone()).collect()
    }

    pub(super) fn outputs(&self) -> Vec<String> {
        self.outputs
            .iter()
            .flat_map(|list| list.split(','))
            .map(|name| name.trim().to_owned())
            .collect()
    }

    /// What a checkpoint knows the function by. Those that exist hold this very text.
    pub(super) fn identity(&self) -> String {
        let formula = self.expr.as_ref().map(|formula| formula.split_whitespace().collect());
        let outputs = (!self.outputs.is_empty()).then(|| self.outputs().join(","));
        let read = self.read.as_ref().map(|path| path.display().to_string());
        let parts = [formula, outputs, read, self.command.clone(), Some(self.names().join(", "))];
        parts.into_iter().flatten().collect::<Vec<String>>().join(" of ")
    }

    pub(super) fn bounds(&self) -> Vec<(f64, f64)> {
        self.variables.iter().map(|variable| variable.bounds).collect()
    }

    pub(super) fn budget(&self) -> u64 {
        self.budget.unwrap_or(DEFAULT_BUDGET_PER_VARIABLE * self.variables.len() as u64)
    }

    pub(super) fn workers(&self) -> usize {
        self.workers.unwrap_or(1)
    }

    pub(super) fn options(&self) -> Options {
        let options =
            Options::new(self.budget()).seed(self.seed).tolerance(self.tolerance).batch(self.batch);
        let options = options.local(self.local).stop_early(self.stop_early);
        self.x0.iter().fold(options.maximize(self.maximize), |options, x0| options.x0(x0))
    }

    pub(super) fn timeout(&self) -> Result<Duration> {
        duration("timeout", self.timeout.unwrap_or(86_400.0))
    }

    pub(super) fn max_time(&self) -> Result<Option<Duration>> {
        self.max_time.map(|seconds| duration("max-time", seconds)).transpose()
    }
}

fn duration(name: &str, seconds: f64) -> Result<Duration> {
    ensure!(seconds > 0.0, "the {name} must be a positive number of seconds, not {seconds}");
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}

fn one_or_many<'de, D: Deserializer<'de>, T: From<String>>(
    deserializer: D,
) -> Result<Vec<T>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected text, or a list of texts")]
    enum Written {
        One(String),
        Many(Vec<String>),
    }
    Ok(match Written::deserialize(deserializer)? {
        Written::One(text) => vec![text.into()],
        Written::Many(texts) => texts.into_iter().map(T::from).collect(),
    })
}
