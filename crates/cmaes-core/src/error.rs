use crate::{MAX_DIMENSION, MAX_POPULATION};

/// Why a call was refused. A refused call changes nothing.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The number of variables is out of range.
    #[error("{0} variables were given, but the limits are 1 and {MAX_DIMENSION}")]
    Dimension(usize),
    /// The population is out of range.
    #[error("the population is {0}, but the limits are 2 and {MAX_POPULATION}")]
    Population(usize),
    /// The step size isn't positive and finite.
    #[error("the step size must be positive and finite, not {0}")]
    StepSize(f64),
    /// The bounds of the variable with this index aren't an interval of finite, positive width.
    #[error("the bounds of variable {0} must be finite, with low < high")]
    Bounds(usize),
    /// The mean of the variable with this index isn't finite, or is out of bounds.
    #[error("the mean of variable {0} must be finite and within its bounds")]
    Mean(usize),
    /// The named member of [`Parameters`](crate::Parameters), or option, is out of range.
    #[error("`{0}` is out of range")]
    Parameter(&'static str),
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
    /// `tell` was called with no generation waiting for values.
    #[error("no points are waiting for values: call `ask` first")]
    NothingAsked,
    /// A backend's eigen-decomposition failed.
    #[error("the eigen-decomposition did not converge")]
    Decomposition,
}

impl Error {
    pub(crate) fn unless_length(
        what: &'static str,
        expected: usize,
        got: usize,
    ) -> Result<(), Self> {
        if got == expected { Ok(()) } else { Err(Self::Length { what, expected, got }) }
    }
}
