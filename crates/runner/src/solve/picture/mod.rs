//! The picture of `--plot`.

mod fits;
mod landscape;

use anyhow::{Context, Result};

pub(super) use self::landscape::Samples;
use super::output::Output;
use super::workers::Halt;
use crate::files;
use crate::terminal::RunFailed;

pub(super) fn write(output: &Output, samples: &Samples) -> Result<()> {
    let &Output { problem, function, outcome, halt } = output;
    let Some(path) = &problem.plot else { return Ok(()) };
    let working = (!matches!(halt, Some(Halt::Error(_)))).then_some(function);
    let svg = match &function.model {
        Some(model) => fits::draw(model, problem, outcome),
        None => landscape::draw(problem, outcome, samples, working),
    };
    files::write(path, svg.context(RunFailed("can't draw the plot".into()))?)
}
