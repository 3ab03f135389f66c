//! Hopping: from a known minimum into a neighbouring basin.

use serde::{Deserialize, Serialize};

use super::{Move, Step};
use crate::allmin::context::{Context, Setup};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Hop;

impl Move for Hop {
    type Run = ();

    fn new(_: &Setup) -> Self {
        Self
    }

    fn begin(&mut self, _: &mut Context) -> Option<((), Step)> {
        None
    }
}
