//! The problem file, and how flags override it.

use std::path::Path;

use anyhow::Result;
use serde::{Deserialize, Deserializer};

use super::Problem;
use crate::files::{self, config};
use crate::solve::variable::{Declaration, Word};

impl Problem {
    /// These flags, and the problem file if there is one, once they have passed their check.
    pub(crate) fn gather(self, file: Option<&Path>) -> Result<Self> {
        let mut problem = match file {
            Some(path) => self.over_file(path)?,
            None => self,
        };
        problem.variables =
            problem.declarations.iter().flat_map(|it| it.variables.clone()).collect();
        problem.check(file)?;
        Ok(problem)
    }

    /// These flags, with any gaps filled from a problem file, whose paths start at its folder.
    fn over_file(mut self, path: &Path) -> Result<Self> {
        let (mut file, folder) =
            (config::read::<Self>(path, config::PROBLEM_FORMAT)?, files::folder_of(path));
        for path in
            [&mut file.data, &mut file.known, &mut file.checkpoint, &mut file.out, &mut file.plot]
                .into_iter()
                .flatten()
        {
            *path = folder.join(&path);
        }
        // A function in the flags replaces the file's. But a formula of outputs and their program
        // are two halves, of which either can be replaced alone.
        let has_outputs = !self.outputs.is_empty() || !file.outputs.is_empty();
        let has_formula =
            self.expr.is_some() || !self.model.is_empty() || !self.equation.is_empty();
        if self.command.is_none() && (!has_formula || has_outputs) {
            (self.command, self.folder) = (file.command, Some(folder.to_owned()));
            self.persistent |= file.persistent;
        }
        if !has_formula && (self.folder.is_some() || has_outputs) {
            (self.expr, self.equation, self.model) = (file.expr, file.equation, file.model);
        }
        macro_rules! fill_lists {
            ($($key:ident),*) => { $(if self.$key.is_empty() { self.$key = file.$key })* };
        }
        if !self.model.is_empty() {
            self.data = self.data.or(file.data);
            fill_lists!(sigma);
        }
        fill_lists!(constraint, interchangeable, fingerprint);
        if self.folder.is_some() || self.command.is_some() {
            self.read = self.read.or(file.read);
            fill_lists!(outputs);
            if self.template.is_empty() {
                (self.template, self.template_folder) = (file.template, folder.to_owned());
            }
        }
        for given in std::mem::replace(&mut self.declarations, file.declarations) {
            // It takes the place of those whose names it has.
            let is_replaced = |it: &Declaration| it.names.iter().all(|it| given.names.contains(it));
            let place = self.declarations.iter().position(is_replaced);
            self.declarations.retain(|it| !is_replaced(it));
            self.declarations.insert(place.unwrap_or(self.declarations.len()), given);
        }
        macro_rules! fill {
            ($($key:ident),*) => { $(self.$key = self.$key.or(file.$key);)* };
        }
        fill!(
            budget,
            proof_budget,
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
        switch_on!(prove, local, stop_early, maximize, asynchronous, trust_checkpoint, json);
        Ok(self)
    }
}

pub(super) fn one_or_many<'de, D: Deserializer<'de>, T: From<String>>(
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

pub(super) fn words<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Option<Vec<String>>, D::Error> {
    Ok(Some(Vec::<Word>::deserialize(deserializer)?.into_iter().map(String::from).collect()))
}
