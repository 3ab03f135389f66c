//! A user's problem, from flags and a problem file.

mod check;
mod file;
mod sameness;

use std::ops::Range;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, Result, anyhow, ensure};
use mmo_search::{Error, Goal, Options, Wording};
use serde::Deserialize;

use self::file::{one_or_many, words};
use super::variable::{self, Declaration, Variable};

/// By default, a fit evaluates its model for about this many rows in all, which takes seconds.
const DEFAULT_ROWS: u64 = 200_000_000;

/// However many the rows, this much for each variable leaves room for several descents.
const LEAST_DEFAULT_BUDGET_PER_VARIABLE: u64 = 250;

/// The flags of `solve` and `fit`, which are also the keys of a problem file.
#[derive(Default, Deserialize, clap::Args)]
#[serde(default, deny_unknown_fields, rename_all = "snake_case")]
pub(super) struct Problem {
    /// A formula to minimise, such as 'sin(x) + y^2'. It may use a program's --outputs
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    pub(super) expr: Option<String>,
    /// An equation to find the roots of, such as 'x*y = 1'. Give one flag for each
    #[arg(long, value_name = "LEFT=RIGHT", allow_hyphen_values = true)]
    #[serde(alias = "equations", deserialize_with = "one_or_many")]
    pub(super) equation: Vec<String>,
    /// A model, such as 'y = a*exp(-b*t)'. Its other names are columns, as in t, "time (s)" or $1.
    /// Give one flag for each response
    #[arg(long, value_name = "LEFT=RIGHT", allow_hyphen_values = true)]
    #[serde(alias = "models", deserialize_with = "one_or_many")]
    pub(super) model: Vec<String>,
    /// The uncertainty of each row: a column, or a formula of columns. Give one flag for all
    /// models, or one for each
    #[arg(long, value_name = "COLUMN")]
    #[serde(alias = "sigmas", deserialize_with = "one_or_many")]
    pub(super) sigma: Vec<String>,
    /// The CSV file that the model is fitted to.
    #[arg(skip)]
    pub(super) data: Option<PathBuf>,
    /// A condition with <=, >= or =, such as '0 <= x + y <= 1'. Give one flag for each
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    #[serde(alias = "constraints", deserialize_with = "one_or_many")]
    pub(super) constraint: Vec<String>,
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
    /// A variable: x=-1:1, x=0:inf, c=1e-9:1e-2:log, a=-pi:pi:periodic, n=1:9:int,
    /// m=steel,oak:choice, z=-2-1j:2+1j:complex, or a,b,c=fractions that sum to 1
    #[arg(long = "var", value_name = "NAME=LOW:HIGH")]
    #[serde(rename = "variables", alias = "var", deserialize_with = "variable::read_table")]
    declarations: Vec<Declaration>,
    /// Groups of variables that can trade places, such as a,b/c,d or x/y/z. Each minimum is then
    /// listed in one order only. Give one flag for each set of groups
    #[arg(long, value_name = "GROUP/GROUP")]
    #[serde(deserialize_with = "one_or_many")]
    interchangeable: Vec<String>,
    /// A formula of the variables. Minima for which all such formulas agree are listed as one
    #[arg(long, value_name = "FORMULA", allow_hyphen_values = true)]
    #[serde(alias = "fingerprints", deserialize_with = "one_or_many")]
    fingerprint: Vec<String>,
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
    #[serde(deserialize_with = "words")]
    x0: Option<Vec<String>>,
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
    /// Prove that the list is complete. It takes a formula, and no program
    #[arg(long)]
    pub(super) prove: bool,
    /// The most boxes that the proof examines [default: about a minute's worth]
    #[arg(long, value_name = "BOXES")]
    #[serde(alias = "proof-budget")]
    pub(super) proof_budget: Option<u64>,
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
    /// The search's numbers, which the declarations come to.
    #[arg(skip)]
    #[serde(skip)]
    pub(super) variables: Vec<Variable>,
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
    pub(super) fn names(&self) -> Vec<String> {
        self.variables.iter().map(|variable| variable.name.clone()).collect()
    }

    /// Each name that was declared, and its places among the search's numbers.
    pub(super) fn wholes(&self) -> impl Iterator<Item = (&str, Range<usize>)> {
        let widths = self.declarations.iter().flat_map(|it| {
            it.names.iter().map(|name| (name.as_str(), it.variables.len() / it.names.len()))
        });
        widths.scan(0, |end, (name, width)| {
            *end += width;
            Some((name, *end - width..*end))
        })
    }

    /// An error of the search, with our names for its variables and its options.
    pub(super) fn explain(&self, error: Error) -> anyhow::Error {
        match error {
            Error::Variable { index, reason } => {
                anyhow!("variable {}: {}", self.variables[index].name, with_flags(&reason))
            }
            Error::Incompatible(_) | Error::Sameness(_) => anyhow!(with_flags(&error.to_string())),
            error => error.into(),
        }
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
        let formulas = [self.expr.as_slice(), &self.equation, &self.model].concat();
        let squeeze =
            |formulas: &[String]| formulas.join(";").split_whitespace().collect::<String>();
        let formula = (!formulas.is_empty()).then(|| squeeze(&formulas));
        let outputs = (!self.outputs.is_empty()).then(|| self.outputs().join(","));
        let read = self.read.as_ref().map(|path| path.display().to_string());
        let parts = [formula, outputs, read, self.command.clone(), Some(self.names().join(", "))];
        let function = parts.into_iter().flatten().collect::<Vec<String>>().join(" of ");
        let kind = if self.equation.is_empty() { "" } else { "roots of " };
        let link = if self.constraint.is_empty() { "" } else { " where " };
        format!("{kind}{function}{link}{}", squeeze(&self.constraint))
    }

    pub(super) fn kinds(&self) -> Vec<mmo_search::Variable> {
        self.variables.iter().map(|variable| variable.kind.clone()).collect()
    }

    /// A point for a message, such as `x = 0.5, m = oak`.
    pub(super) fn describe(&self, x: &[f64]) -> String {
        let part =
            |(variable, &x): (&Variable, &f64)| format!("{} = {}", variable.name, variable.text(x));
        self.variables.iter().zip(x).map(part).collect::<Vec<_>>().join(", ")
    }

    pub(super) fn goal(&self) -> Goal {
        match () {
            () if !self.model.is_empty() => Goal::Fits,
            () if !self.equation.is_empty() => Goal::Roots,
            () => Goal::Minima,
        }
    }

    pub(super) fn wording(&self) -> Wording {
        let variables = self.variables.iter().map(|it| (it.name.clone(), it.labels.clone()));
        Wording::new(self.goal(), self.maximize, variables.collect())
    }

    /// Lowers a default budget that would take too long with so many rows of data, and gives it then.
    pub(super) fn lower_budget(&mut self, rows: usize) -> Option<u64> {
        let least = LEAST_DEFAULT_BUDGET_PER_VARIABLE * self.variables.len() as u64;
        let budget = least.max(DEFAULT_ROWS / rows as u64);
        (self.budget.is_none() && budget < self.budget()).then(|| *self.budget.insert(budget))
    }

    /// Whether a whole fit to so many rows takes only seconds.
    pub(super) fn is_quick(&self, rows: usize) -> bool {
        self.budget() <= DEFAULT_ROWS / rows as u64
    }

    pub(super) fn budget(&self) -> u64 {
        self.budget.unwrap_or(Options::default_budget(self.variables.len()))
    }

    pub(super) fn workers(&self) -> usize {
        self.workers.unwrap_or(1)
    }

    pub(super) fn options(&self) -> Result<Options> {
        let options = Options::new(self.budget())
            .goal(self.goal())
            .maximize(self.maximize)
            .seed(self.seed)
            .tolerance(self.tolerance)
            .batch(self.batch)
            .local(self.local)
            .stop_early(self.stop_early);
        let options = self.with_sameness(options)?;
        let Some(words) = &self.x0 else { return Ok(options) };
        let (expected, got, mut x0) = (self.wholes().count(), words.len(), Vec::new());
        ensure!(expected == got, "expected {expected} coordinates in x0, but got {got}");
        for ((name, parts), word) in self.wholes().zip(words) {
            match &self.variables[parts] {
                [only] => x0.push(only.read(word)?),
                _ => x0.extend(<[f64; 2]>::from(
                    variable::complex(word).with_context(|| format!("variable {name}"))?,
                )),
            }
        }
        Ok(options.x0(&x0))
    }

    pub(super) fn timeout(&self) -> Result<Duration> {
        duration("timeout", self.timeout.unwrap_or(86_400.0))
    }

    pub(super) fn max_time(&self) -> Result<Option<Duration>> {
        self.max_time.map(|seconds| duration("max-time", seconds)).transpose()
    }
}

/// The library has the names of its options in backticks.
pub(super) fn with_flags(text: &str) -> String {
    let respell = |text: String, name| text.replace(&format!("`{name}`"), &format!("--{name}"));
    ["interchangeable", "fingerprint", "prove", "local"].into_iter().fold(text.to_owned(), respell)
}

fn duration(name: &str, seconds: f64) -> Result<Duration> {
    ensure!(seconds > 0.0, "the {name} must be a positive number of seconds, not {seconds}");
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
