//! A fresh folder for each evaluation, so that no two share a file that either writes.

use std::fs::{self, File, Permissions};
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};
use std::time::SystemTime;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

use super::fault::Fault;
use super::lines::{CHUNK, Lines};
use super::reading::Reading;
use crate::files::{self, MEGABYTE};
use crate::solve::problem::Problem;

/// Each worker fills in a whole template in memory. Large data belongs in a file beside it.
const MAX_TEMPLATE: u64 = 16 * MEGABYTE;

pub(super) struct Template {
    pub(super) source: PathBuf,
    /// Its place in the folder.
    name: PathBuf,
    pub(super) bytes: Vec<u8>,
    permissions: Permissions,
}

impl Template {
    /// A path that leads down from `home` keeps its folders, and any other only its last name.
    fn read(home: &Path, path: &Path) -> Result<Self> {
        let source = home.join(path).canonicalize()?;
        ensure!(source.is_file(), "it isn't a file");
        let permissions = source.metadata()?.permissions();
        let name = inner(path).unwrap_or_else(|| path.file_name().unwrap_or_default().into());
        let mut bytes = Vec::new();
        File::open(&source)?.take(MAX_TEMPLATE + 1).read_to_end(&mut bytes)?;
        files::check_size(bytes.len(), MAX_TEMPLATE)?;
        Ok(Self { source, name, bytes, permissions })
    }
}

pub(super) struct Workspace {
    pub(super) templates: Vec<Template>,
    /// The file with the result, if it isn't on stdout.
    read: Option<PathBuf>,
    /// The user's files that the command names, and when each was last changed.
    shared: Vec<(PathBuf, Option<SystemTime>)>,
}

impl Workspace {
    /// Also rewrites the command's paths, so that they hold in a fresh folder.
    pub(super) fn new(problem: &Problem, words: &mut [String]) -> Result<Self> {
        let mut templates: Vec<Template> = Vec::new();
        for path in &problem.template {
            let template = Template::read(&problem.template_folder, path)
                .with_context(|| format!("can't use the template {}", path.display()))?;
            ensure!(
                templates.iter().all(|other| other.name != template.name),
                "two templates are named {}",
                template.name.display()
            );
            templates.push(template);
        }
        let read = problem.read.as_deref().map(|path| {
            inner(path).with_context(|| {
                format!(
                    "--read names a file in each evaluation's own folder, which {} isn't",
                    path.display()
                )
            })
        });
        let mut workspace = Self { templates, read: read.transpose()?, shared: Vec::new() };
        let home = std::path::absolute(problem.folder.as_deref().unwrap_or(Path::new(".")))?;
        for (index, word) in words.iter_mut().enumerate() {
            if let Some(path) = workspace.relocate(Path::new(word), index == 0, &home) {
                *word = path.to_str().context("the current folder's name isn't UTF-8")?.to_owned();
            }
        }
        Ok(workspace)
    }

    /// What a word of the command must become, if it is the path of a template or a user's file.
    fn relocate(&mut self, word: &Path, is_program: bool, home: &Path) -> Option<PathBuf> {
        let mut own = self.templates.iter().map(|template| &template.name).chain(&self.read);
        let is_own = inner(word).is_some_and(|word| own.any(|name| *name == word));
        if is_own || (is_program && word.components().count() == 1) {
            return None;
        }
        let path = home.join(word);
        let source = path.canonicalize().unwrap_or_default();
        let is_named = |template: &&Template| {
            template.source == source
                || (!path.exists() && template.name.file_name() == Some(word.as_os_str()))
        };
        if let Some(template) = self.templates.iter().find(is_named) {
            return Some(Path::new(".").join(&template.name));
        } else if !is_program && word.is_relative() && path.is_file() {
            self.shared.push((path.clone(), modified(&path)));
            return Some(path);
        }
        is_program.then_some(path)
    }

    /// A new folder with the templates, each passed through `fill`.
    pub(super) fn prepare(&self, fill: impl Fn(&[u8]) -> Vec<u8>) -> io::Result<TempDir> {
        let folder = tempfile::Builder::new().prefix("allmin-").tempdir()?;
        for Template { name, bytes, permissions, .. } in &self.templates {
            let path = folder.path().join(name);
            fs::create_dir_all(files::folder_of(&path))?;
            fs::write(&path, fill(bytes))?;
            fs::set_permissions(&path, permissions.clone())?;
        }
        if let Some(name) = &self.read {
            fs::create_dir_all(files::folder_of(&folder.path().join(name)))?;
        }
        Ok(folder)
    }

    pub(super) fn check_shared(&self) -> Result<(), Fault> {
        match self.shared.iter().find(|(path, then)| modified(path) != *then) {
            None => Ok(()),
            Some((path, _)) => Err(Fault::Unreliable(format!(
                "{} has changed, and all evaluations share it. If the program writes it, remove it, and each gets its own",
                path.display()
            ))),
        }
    }

    /// The result in the folder's file, if that is where it is.
    pub(super) fn result(
        &self,
        folder: &Path,
        outputs: &[String],
    ) -> Option<Result<Vec<f64>, String>> {
        let name = self.read.as_ref()?;
        let read = || {
            let path = folder.join(name);
            // Opening a pipe could wait for ever.
            if !path.metadata()?.is_file() {
                return Err(io::Error::other("it isn't a file"));
            }
            let (mut file, mut buffer) = (File::open(path)?, [0; CHUNK]);
            let (mut lines, mut reading) = (Lines::new(), Reading::new(outputs));
            while let length @ 1.. = file.read(&mut buffer)? {
                lines.feed(&buffer[..length]);
                lines.ready.drain(..).for_each(|line| reading.see(&line));
            }
            lines.end_line();
            lines.ready.iter().for_each(|line| reading.see(line));
            Ok(reading.result())
        };
        let result = read().unwrap_or_else(|error| Err(error.to_string()));
        Some(result.map_err(|reason| format!("can't read {}: {reason}", name.display())))
    }
}

/// The path less any `.`, if it leads only downwards.
fn inner(path: &Path) -> Option<PathBuf> {
    let steps = path.components().filter(|step| *step != Component::CurDir);
    steps.map(|step| matches!(step, Component::Normal(_)).then_some(step)).collect()
}

fn modified(path: &Path) -> Option<SystemTime> {
    path.metadata().and_then(|metadata| metadata.modified()).ok()
}
