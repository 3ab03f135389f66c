//! A search whose calls we make, and the loop for a plain function, which would be slow in Python.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::time::Instant;

use mmo_search::{Dispatcher, Error, Job, Wording};
use numpy::{PyArray1, PyArray2};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat};

use crate::answer::Answer;
use crate::aside::aside;
use crate::error::raise;
use crate::fingerprint::Fingerprint;
use crate::outcome::{fields, matrix};
use crate::record::Record;
use crate::settings::Settings;

/// The points of one call.
#[pyclass(module = "allmin._native")]
pub(crate) struct Task {
    jobs: Vec<Job>,
    dim: usize,
}

#[pymethods]
impl Task {
    fn __len__(&self) -> usize {
        self.jobs.len()
    }

    fn points<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray2<f64>>> {
        matrix(py, self.jobs.iter().map(Job::x), self.dim)
    }
}

#[pyclass(module = "allmin._native")]
pub(crate) struct Run {
    /// Until it is closed.
    dispatcher: Option<Dispatcher>,
    record: Record,
    wording: Wording,
    fingerprint: Fingerprint,
    checkpoint: Option<PathBuf>,
    /// The checkpoint's file descriptor, where there are such.
    #[pyo3(get)]
    descriptor: Option<i32>,
    #[pyo3(get)]
    last_failure: String,
}

impl Run {
    fn dispatcher(&mut self) -> PyResult<&mut Dispatcher> {
        self.dispatcher.as_mut().ok_or_else(|| PyRuntimeError::new_err("the run is closed"))
    }

    fn deliver(&mut self, job: Job, answer: Answer) -> PyResult<()> {
        let told = if let Answer::Failure(reason) = answer {
            self.last_failure = reason;
            self.dispatcher()?.fail(job)
        } else {
            let evaluation = self.record.see(Some(job.x()), answer);
            self.dispatcher()?.tell(job, evaluation)
        };
        self.fingerprint.check()?;
        told.map_err(|error| raise_for(self.checkpoint.as_deref(), error))
    }
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        py: Python<'_>,
        settings: Settings,
        workers: usize,
        asynchronous: bool,
        checkpoint: Option<PathBuf>,
        trust_checkpoint: bool,
    ) -> PyResult<Self> {
        let (space, options, known, wording, fingerprint) = settings.split()?;
        let setup = space
            .setup()
            .workers(workers)
            .asynchronous(asynchronous)
            .trust_checkpoint(trust_checkpoint);
        let (variables, path) = (space.variables()?, checkpoint.as_deref());
        let (record, is_new) = (space.record(), path.is_some_and(|path| !path.exists()));
        let open = |path| File::options().read(true).append(true).create(true).open(path);
        let file = path.map(open).transpose().map_err(|error| raise_for(path, error.into()))?;
        let (descriptor, lock) =
            (file.as_ref().and_then(descriptor), file.as_ref().map(File::try_clone));
        let begun = aside(py, file.is_some() || !known.is_empty(), move || match file {
            Some(file) => Dispatcher::resume(file, &variables, known.add_to(options), &setup),
            None => Dispatcher::new(&variables, known.add_to(options), &setup),
        });
        // After Ctrl-C, the next run needn't wait for work that is to be dropped.
        let begun =
            begun.inspect_err(|_| lock.into_iter().flatten().for_each(|file| _ = file.unlock()))?;
        let refusal = |error| match error {
            Error::Io(_) | Error::Unusable(_) => raise_for(path, error),
            _ => {
                // Bad known points leave no file behind.
                _ = path.filter(|path| is_new && is_empty(path)).map(std::fs::remove_file);
                space.raise(error)
            }
        };
        fingerprint.check()?;
        let dispatcher = Some(begun.map_err(refusal)?);
        Ok(Self {
            dispatcher,
            record,
            wording,
            fingerprint,
            checkpoint,
            descriptor,
            last_failure: String::new(),
        })
    }

    /// Closes the checkpoint, and so unlocks it.
    fn close(&mut self) {
        self.dispatcher = None;
    }

    #[getter]
    fn done(&mut self) -> PyResult<bool> {
        Ok(self.dispatcher()?.is_done())
    }

    #[getter]
    fn evaluations(&mut self) -> PyResult<u64> {
        Ok(self.dispatcher()?.search().evaluations())
    }

    #[getter]
    fn unverified(&mut self) -> PyResult<bool> {
        Ok(self.dispatcher()?.is_unverified())
    }

    #[getter]
    fn notices(&mut self) -> PyResult<Vec<String>> {
        Ok(self.dispatcher()?.notices().to_vec())
    }

    fn set_workers(&mut self, workers: usize) -> PyResult<()> {
        self.dispatcher().map(|dispatcher| dispatcher.set_workers(workers))
    }

    /// Works on the proof for some `seconds` if it is due. If it still is, it gives the share of the
    /// volume that is decided.
    fn prove(&mut self, py: Python<'_>, seconds: f64) -> PyResult<Option<f64>> {
        let (dispatcher, started) = (self.dispatcher()?, Instant::now());
        while py.detach(|| dispatcher.advance_proof()) {
            py.check_signals()?;
            if started.elapsed().as_secs_f64() >= seconds {
                return Ok(Some(dispatcher.search().decided_share()));
            }
        }
        Ok(None)
    }

    /// At `most` so many points, in at most so many `pieces` of about the same size.
    fn ask(&mut self, most: usize, pieces: usize) -> PyResult<Vec<Task>> {
        let (dim, dispatcher) = (self.record.dim, self.dispatcher()?);
        // A proof that falls due is left to `prove`, which heeds Ctrl-C.
        let next = || if dispatcher.advance_proof() { None } else { dispatcher.ask() };
        let jobs: Vec<Job> = std::iter::from_fn(next).take(most).collect();
        let (pieces, mut jobs) = (pieces.min(jobs.len()), jobs.into_iter());
        let task = |left: usize| {
            let size = jobs.len().div_ceil(left);
            Task { jobs: jobs.by_ref().take(size).collect(), dim }
        };
        Ok((1..=pieces).rev().map(task).collect())
    }

    /// Takes every answer, even if one of them ends the run.
    fn tell(&mut self, task: &mut Task, answers: Vec<Answer>) -> PyResult<()> {
        let mut told = Ok(());
        for (job, answer) in task.jobs.drain(..).zip(answers) {
            told = told.and(self.deliver(job, answer));
        }
        told
    }

    /// Calls `fun` on point after point, until a batch ends with `until` evaluations or after
    /// `seconds`, or a proof is due. `to_answer` is called for a value of any type but `float`.
    fn call(
        &mut self,
        fun: &Bound<'_, PyAny>,
        to_answer: &Bound<'_, PyAny>,
        until: u64,
        seconds: f64,
    ) -> PyResult<()> {
        let (py, started, mut before) = (fun.py(), Instant::now(), self.evaluations()?);
        while !self.dispatcher()?.advance_proof()
            && let Some(job) = self.dispatcher()?.ask()
        {
            py.check_signals()?;
            // A new array each time, as the function may keep it or overwrite it.
            let returned = fun.call1((PyArray1::from_slice(py, job.x()),))?;
            let answer = match returned.cast::<PyFloat>() {
                Ok(float) => Answer::Value(float.value()),
                Err(_) => to_answer.call1((returned,))?.extract()?,
            };
            self.deliver(job, answer)?;
            let now = self.evaluations()?;
            if now > before && (now >= until || started.elapsed().as_secs_f64() >= seconds) {
                break;
            }
            before = now;
        }
        Ok(())
    }

    fn outcome<'py>(&mut self, describe: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
        let outcome = self.dispatcher()?.search().outcome();
        self.fingerprint.check()?;
        fields(&outcome, &self.record, &self.wording, describe)
    }
}

fn is_empty(path: &Path) -> bool {
    path.metadata().is_ok_and(|metadata| metadata.len() == 0)
}

/// An error of a checkpoint names its file.
fn raise_for(checkpoint: Option<&Path>, error: Error) -> PyErr {
    match (checkpoint.map(Path::display), error) {
        (Some(path), Error::Io(error)) => {
            std::io::Error::new(error.kind(), format!("{path}: {error}")).into()
        }
        (Some(path), Error::Unusable(reason)) => {
            PyValueError::new_err(format!("can't use the checkpoint {path}: {reason}"))
        }
        (_, error) => raise(error),
    }
}

#[cfg(unix)]
fn descriptor(file: &File) -> Option<i32> {
    Some(std::os::fd::AsRawFd::as_raw_fd(file))
}

#[cfg(not(unix))]
fn descriptor(_: &File) -> Option<i32> {
    None
}
