//! A fingerprint in Python, which the search calls, and which may raise.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use numpy::PyArray1;
use pyo3::prelude::*;

use crate::array::Numbers;

/// An `allmin._sameness.Fingerprint`, or none.
pub(crate) struct Fingerprint(Option<Arc<Shared>>);

struct Shared {
    function: Py<PyAny>,
    fault: Mutex<Fault>,
}

#[derive(Default)]
struct Fault {
    /// While this holds, the function isn't called.
    has_raised: bool,
    unseen: Option<PyErr>,
}

impl FromPyObject<'_, '_> for Fingerprint {
    type Error = PyErr;

    fn extract(given: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let shared = || Shared { function: given.to_owned().unbind(), fault: Mutex::default() };
        Ok(Self((!given.is_none()).then(shared).map(Arc::new)))
    }
}

impl Shared {
    fn fault(&self) -> MutexGuard<'_, Fault> {
        self.fault.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn at(&self, x: &[f64]) -> Option<Vec<f64>> {
        if self.fault().has_raised {
            return None;
        }
        let numbers = Python::attach(|py| {
            self.function.bind(py).call1((PyArray1::from_slice(py, x),))?.extract::<Numbers>()
        });
        let keep = |error| *self.fault() = Fault { has_raised: true, unseen: Some(error) };
        Some(numbers.map_err(keep).ok()?.0)
    }
}

impl Fingerprint {
    /// As the search takes it. Work that goes on after its run is dropped calls Python no more.
    pub(crate) fn for_search(&self) -> Option<impl Fn(&[f64]) -> Vec<f64> + Send + Sync + use<>> {
        let shared = Arc::downgrade(self.0.as_ref()?);
        Some(move |x: &[f64]| shared.upgrade().and_then(|it| it.at(x)).unwrap_or_default())
    }

    /// Raises what it has raised, once. It isn't called again, so that the result so far can be had.
    pub(crate) fn check(&self) -> PyResult<()> {
        self.0.as_ref().and_then(|it| it.fault().unseen.take()).map_or(Ok(()), Err)
    }

    /// The same for a search that its user may go on with.
    pub(crate) fn check_and_reset(&self) -> PyResult<()> {
        let fault = self.0.as_ref().map(|it| std::mem::take(&mut *it.fault()));
        fault.and_then(|it| it.unseen).map_or(Ok(()), Err)
    }
}
