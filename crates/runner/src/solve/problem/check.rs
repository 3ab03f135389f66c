//! What is refused before any call of the function.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use mmo_search::Search;

use super::Problem;
use crate::files;

const MAX_WORKERS: usize = 1_024;
const MAX_MODELS: usize = 1_000;
const MAX_OUTPUTS: usize = 1_000;
const MAX_RELATIONS: usize = 10_000;

impl Problem {
    /// `file` is the problem file, if there is one.
    pub(super) fn check(&self, file: Option<&Path>) -> Result<()> {
        ensure!(
            !self.variables.is_empty(),
            "there are no variables: give each one like --var x=-1:1"
        );
        self.check_function()?;
        self.check_search()?;
        ensure!(
            self.outputs().len() <= MAX_OUTPUTS,
            "there are more than the limit of {MAX_OUTPUTS} outputs"
        );
        let declared: Vec<String> = self.wholes().map(|(name, _)| name.to_owned()).collect();
        let names = [&declared[..], &self.outputs()].concat();
        for (index, name) in names.iter().enumerate() {
            let is_word = name.starts_with(|c: char| c.is_alphabetic() || c == '_')
                && name.chars().all(|c| c.is_alphanumeric() || c == '_');
            let what = if index < declared.len() { "a variable" } else { "an output" };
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

    /// Fails unless the flags describe exactly one function.
    fn check_function(&self) -> Result<()> {
        fn given<const N: usize>(flags: [(&str, bool); N]) -> Vec<&str> {
            flags.into_iter().filter_map(|(flag, is_given)| is_given.then_some(flag)).collect()
        }
        let outputs = self.outputs();
        let formulas = given([
            ("expr", self.expr.is_some()),
            ("equation", !self.equation.is_empty()),
            ("model", !self.model.is_empty()),
        ]);
        let for_programs = given([
            ("persistent", self.persistent),
            ("template", !self.template.is_empty()),
            ("read", self.read.is_some()),
            ("outputs", !outputs.is_empty()),
        ]);
        ensure!(
            !self.prove || self.command.is_none(),
            "--prove needs the function as a formula, so it can't go with --command"
        );
        match (self.model.first(), &self.data) {
            (Some(_), None) => {
                bail!("a --model needs data, as in `allmin fit data.csv --model ...`")
            }
            (None, Some(_)) => bail!("give the model to fit, like --model 'y = a*exp(-b*t)'"),
            (None, None) => ensure!(self.sigma.is_empty(), "--sigma is for the --model of a fit"),
            (Some(_), Some(_)) => {
                ensure!(self.command.is_none(), "--command can't go with --model")
            }
        }
        ensure!(
            self.equation.len() + self.constraint.len() <= MAX_RELATIONS,
            "there are more than the limit of {MAX_RELATIONS} equations and constraints"
        );
        ensure!(
            self.model.len() <= MAX_MODELS,
            "there are more than the limit of {MAX_MODELS} models"
        );
        match (&formulas[..], &self.command, for_programs.first()) {
            ([one, other, ..], ..) => bail!("--{one} can't go with --{other}"),
            ([], None, _) => bail!("give the function as --expr, --equation or --command"),
            (_, None, Some(flag)) => bail!("--{flag} is for a --command"),
            ([flag], Some(_), _) if outputs.is_empty() => bail!(
                "give either --{flag} or --command, or name the program's --outputs for the formula to use"
            ),
            ([], ..) if outputs.len() > 1 => {
                bail!(
                    "there are several --outputs, so say what to minimise, as in --expr {}",
                    outputs[0]
                )
            }
            _ => Ok(()),
        }
    }

    /// Fails if a file can't be written, or would replace another of this run's.
    fn check_files(&self, file: Option<&Path>) -> Result<()> {
        let templates = self.template.iter().map(|path| self.template_folder.join(path));
        let mut taken: Vec<(&str, PathBuf)> = templates.map(|path| ("a template", path)).collect();
        taken.extend(file.map(|path| ("the problem file", path.to_owned())));
        taken.extend(self.known.clone().map(|path| ("the file of --known", path)));
        taken.extend(self.data.clone().map(|path| ("the data", path)));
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
        let batch = self.batch.unwrap_or(self.workers().clamp(1, MAX_WORKERS));
        let search = Search::over(&self.kinds(), self.options()?.batch(batch));
        search.map(drop).map_err(|error| self.explain(error))
    }
}
