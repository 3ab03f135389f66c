//! A user's problem, from flags and a problem file.

use std::path::{Path, PathBuf};
use std::time::Duration;

use anyhow::{Context, Result, anyhow, bail, ensure};
use mmo_search::{Error, Options};
use serde::{Deserialize, Deserializer, de};

use crate::files::{self, config};

const DEFAULT_BUDGET_PER_VARIABLE: u64 = 10_000;
const MAX_WORKERS: usize = 1_024;

#[derive(Clone)]
pub(super) struct Variable {
    pub(super) name: String,
    pub(super) bounds: (f64, f64),
}

/// The flags of `solve`, which are also the keys of a problem file.
#[derive(Default, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields, rename_all = "snake_case")]
pub(super) struct Problem {
    /// A formula to minimise, such as 'sin(x) + y^2'
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true, conflicts_with = "command")]
    pub(super) expr: Option<String>,
    /// A program that prints the value. It is started with no shell, with each {name} replaced
    #[arg(long)]
    pub(super) command: Option<String>,
    /// Keep the program running: it reads a point a line, and prints a value a line
    #[arg(long)]
    pub(super) persistent: bool,
    /// A variable and its bounds. Give one for each variable
    #[arg(long = "var", value_name = "NAME=LOW:HIGH", value_parser = parse_variable)]
    #[serde(alias = "var", deserialize_with = "read_variables")]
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
    /// Look for maxima instead
    #[arg(long)]
    pub(super) maximize: bool,
    /// Copies of the program to run at a time [default: 1]
    #[arg(long)]
    workers: Option<usize>,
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
    #[arg(skip)]
    #[serde(rename = "format")]
    _format: Option<u32>,
}

impl Problem {
    /// These flags, with any gaps filled from a problem file, whose paths start at its folder.
    pub(super) fn over_file(mut self, path: &Path) -> Result<Self> {
        let (mut file, folder) = (config::read::<Self>(path)?, files::folder_of(path));
        for path in [&mut file.checkpoint, &mut file.out, &mut file.plot].into_iter().flatten() {
            *path = folder.join(&path);
        }
        if self.expr.is_none() && self.command.is_none() {
            (self.expr, self.command, self.folder) =
                (file.expr, file.command, Some(folder.to_owned()));
            self.persistent |= file.persistent;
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
            workers,
            batch,
            timeout,
            max_time,
            checkpoint,
            out,
            plot,
            plot_evaluations
        );
        self.maximize |= file.maximize;
        self.json |= file.json;
        Ok(self)
    }

    pub(super) fn check(&self) -> Result<()> {
        ensure!(
            !self.variables.is_empty(),
            "there are no variables: give each one like --var x=-1:1"
        );
        self.check_search()?;
        for (index, Variable { name, .. }) in self.variables.iter().enumerate() {
            let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            ensure!(
                is_word,
                "`{name}` can't name a variable: use letters, digits and _, with no digit first"
            );
            ensure!(
                self.variables[..index].iter().all(|other| other.name != *name),
                "`{name}` is given twice"
            );
        }
        ensure!(
            (1..=MAX_WORKERS).contains(&self.workers()),
            "the workers must be from 1 to {MAX_WORKERS}"
        );
        self.max_time().and(self.timeout())?;
        let outputs = [&self.out, &self.plot].into_iter().flatten();
        for path in outputs {
            let is_checkpoint =
                |other: &PathBuf| std::path::absolute(other).ok() == std::path::absolute(path).ok();
            ensure!(
                !self.checkpoint.as_ref().is_some_and(is_checkpoint),
                "{} is also the checkpoint",
                path.display()
            );
            files::check_writable(path)?;
        }
        let is_svg = |path: &PathBuf| {
            path.extension().is_none_or(|extension| extension.eq_ignore_ascii_case("svg"))
        };
        ensure!(
            self.plot.as_ref().is_none_or(is_svg),
            "the plot is an SVG file, so its name must end in .svg"
        );
        Ok(())
    }

    /// Fails, naming the variable, if a search would refuse the bounds or the options.
    fn check_search(&self) -> Result<()> {
        match mmo_search::Search::new(&self.bounds(), self.options(false)) {
            Err(Error::Variable { index, reason }) => {
                bail!("variable {}: {reason}", self.variables[index].name)
            }
            other => Ok(other.map(drop)?),
        }
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.variables.iter().map(|variable| variable.name.clone()).collect()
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

    /// A fresh run's batch follows from the workers. A resumed one keeps the batch that it had.
    pub(super) fn options(&self, is_fresh: bool) -> Options {
        let batch = self.batch.or(is_fresh.then_some(self.workers()));
        let options =
            Options::new(self.budget()).seed(self.seed).tolerance(self.tolerance).batch(batch);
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

fn parse_variable(text: &str) -> Result<Variable> {
    let (name, bounds) = text.rsplit_once('=').context("write it like x=-1:1")?;
    Ok(Variable { name: name.trim().to_owned(), bounds: parse_bounds(bounds)? })
}

/// `low:high`, or one value that pins the variable. Each may be a formula such as `2*pi`.
fn parse_bounds(text: &str) -> Result<(f64, f64)> {
    let number = |text: &str| {
        let formula =
            || super::formula::Formula::parse(text, &[]).map(|formula| formula.value(&[]));
        text.trim()
            .parse()
            .or_else(|_| formula())
            .map_err(|_| anyhow!("`{text}` isn't a number: write bounds like -1:1"))
    };
    let (low, high) = text.split_once(':').unwrap_or((text, text));
    Ok((number(low)?, number(high)?))
}

/// Reads the table of `name = [low, high]`, in the order of the file.
fn read_variables<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Variable>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected bounds like [-1, 1] or \"0:2*pi\"")]
    enum Written {
        Pair(f64, f64),
        Text(String),
    }
    let table =
        std::collections::HashMap::<String, toml::Spanned<Written>>::deserialize(deserializer)?;
    let mut entries: Vec<_> = table.into_iter().collect();
    entries.sort_by_key(|(_, written)| written.span().start);
    let variable = |(name, written): (String, toml::Spanned<Written>)| match written.into_inner() {
        Written::Pair(low, high) => Ok(Variable { name, bounds: (low, high) }),
        Written::Text(text) => {
            Ok(Variable { name, bounds: parse_bounds(&text).map_err(de::Error::custom)? })
        }
    };
    entries.into_iter().map(variable).collect()
}
