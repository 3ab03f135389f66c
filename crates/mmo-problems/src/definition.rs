//! What a problem is made of, before it is laid out for evaluation.

use std::fmt;
use std::sync::Arc;

use crate::Basic;
use crate::rotation::Rotation;

type OwnFunction = dyn Fn(&[f64], f64) -> f64 + Send + Sync;

#[derive(Clone)]
pub(crate) enum Function {
    Basic(Basic),
    Own(Arc<OwnFunction>),
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Basic(basic) => basic.fmt(f),
            Self::Own(_) => f.write_str("Own"),
        }
    }
}

/// All that defines a problem. The lists have one entry for each minimum.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) function: Function,
    pub(crate) optimum: f64,
    pub(crate) minima: Vec<Vec<f64>>,
    pub(crate) radii: Vec<f64>,
    pub(crate) hardness: Vec<f64>,
    pub(crate) rotations: Vec<Rotation>,
}
