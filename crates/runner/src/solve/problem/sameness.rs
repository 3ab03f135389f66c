//! The claims that some minima are the same.

use anyhow::{Context, Result, ensure};
use mmo_formula::Formula;
use mmo_search::Options;

use super::Problem;

impl Problem {
    pub(super) fn with_sameness(&self, mut options: Options) -> Result<Options> {
        for text in &self.interchangeable {
            let groups = self.groups(text).with_context(|| format!("--interchangeable {text}"))?;
            options = options.interchangeable(&groups);
        }
        if self.fingerprint.is_empty() {
            return Ok(options);
        }
        let names = self.names();
        let formulas = self.fingerprint.iter().map(|text| {
            let formula = Formula::parse(text, &names)?;
            ensure!(formula.variables().next().is_some(), "`{text}` uses no variable");
            Ok(formula)
        });
        let formula =
            Formula::joined(&formulas.collect::<Result<Vec<_>>>().context("--fingerprint")?);
        Ok(options.fingerprint(move |x| formula.values(x)))
    }

    /// From text like `a,b/c,d`.
    fn groups(&self, text: &str) -> Result<Vec<Vec<usize>>> {
        ensure!(text.contains('/'), "put a / between the groups, as in a,b/c,d or x/y/z");
        let group = |names: &str| {
            let mut indices = Vec::new();
            for name in names.split(',').map(str::trim) {
                let whole = self.wholes().find(|whole| whole.0 == name);
                indices.extend(whole.with_context(|| format!("there is no variable `{name}`"))?.1);
            }
            Ok(indices)
        };
        text.split('/').map(group).collect()
    }
}
