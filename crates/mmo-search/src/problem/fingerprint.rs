//! The user's function that says which minima are the same.

use std::fmt;
use std::panic::AssertUnwindSafe;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

type Function = dyn Fn(&[f64]) -> Vec<f64> + Send + Sync;

/// A snapshot can't hold a function, so one that is restored lacks it.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Fingerprint {
    #[serde(skip)]
    function: Option<Arc<AssertUnwindSafe<Box<Function>>>>,
}

impl Fingerprint {
    pub(crate) fn new(function: impl Fn(&[f64]) -> Vec<f64> + Send + Sync + 'static) -> Self {
        Self { function: Some(Arc::new(AssertUnwindSafe(Box::new(function)))) }
    }

    pub(crate) fn is_lost(&self) -> bool {
        self.function.is_none()
    }

    /// Its numbers at `x`, unless it has none there.
    pub(crate) fn at(&self, x: &[f64]) -> Option<Vec<f64>> {
        let numbers = (self.function.as_ref()?.0)(x);
        (!numbers.is_empty() && numbers.iter().all(|it| it.is_finite())).then_some(numbers)
    }
}

impl fmt::Debug for Fingerprint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Fingerprint")
    }
}
