use crate::{MAX_BATCH, MAX_VARIABLES, Method};

/// Why a call was refused. A refused call changes nothing.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// There are no bounds.
    #[error("there are no bounds: give a (low, high) pair for each variable")]
    NoVariables,
    /// There are more than [`MAX_VARIABLES`].
    #[error("there are {0} variables, but the limit is {MAX_VARIABLES}")]
    TooManyVariables(usize),
    /// A variable's bounds or starting value are unusable.
    #[error("variable {index}: {reason}")]
    Variable {
        /// Its place in the bounds, from 0.
        index: usize,
        /// What is wrong with it.
        reason: String,
    },
    /// The budget is 0.
    #[error("the budget must be at least 1 evaluation")]
    Budget,
    /// The batch is 0 or above [`MAX_BATCH`].
    #[error("the batch must be from 1 to {MAX_BATCH} points, not {0}")]
    Batch(usize),
    /// The batch is too large for so many variables.
    #[error("with {variables} variables, the limit of the batch is {limit} points")]
    BatchTooLarge {
        /// The number of variables.
        variables: usize,
        /// The largest batch for them.
        limit: usize,
    },
    /// These options, or kinds of variable, can't work together.
    #[error("{0}")]
    Incompatible(&'static str),
    /// A method that is there for comparison was given more than it can do.
    #[error("the method `{method}` doesn't support {what}: use the method `allmin`")]
    Unsupported {
        /// The method.
        method: Method,
        /// What it can't do.
        what: &'static str,
    },
    /// The tolerance is negative or not finite.
    #[error("the tolerance must be finite and at least 0, not {0}")]
    Tolerance(f64),
    /// A slice has the wrong length.
    #[error("expected {expected} {what}, but got {got}")]
    Length {
        /// What the slice holds.
        what: &'static str,
        /// The right length.
        expected: usize,
        /// The given length.
        got: usize,
    },
    /// `tell` was called with no points waiting for values.
    #[error("no points are waiting for values: call `ask` first")]
    NothingAsked,
    /// A method, or a variant of one, has no such name.
    #[error("there is no {what} `{name}`: choose from {choices}")]
    UnknownName {
        /// What was being named.
        what: &'static str,
        /// The given name.
        name: String,
        /// The valid names.
        choices: String,
    },
    /// A snapshot or a checkpoint can't be used, for this reason.
    #[error("{0}")]
    Unusable(String),
    /// [`Formulas`](crate::Formulas) can't be read, are too large to prove, or differ from the function.
    #[error("{0}")]
    Formula(String),
    /// A claim that minima are [the](crate::Options::interchangeable) [same](crate::Options::fingerprint)
    /// makes no sense, or has proved false. In that case the search is over.
    #[error("{0}")]
    Sameness(String),
    /// The function has stopped working, as when a licence server is down.
    #[error("many calls in a row failed, and then one at a point that had worked")]
    Outage,
    /// A checkpoint couldn't be read or written.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}
