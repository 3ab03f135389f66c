//! The earlier evaluations of `--known`.

use anyhow::{Context, Result, ensure};
use mmo_search::Options;

use super::problem::Problem;
use crate::files::{self, MEGABYTE, columns};
use crate::terminal;

/// About a million evaluations of a few variables at full precision, which the search keeps in memory.
const MAX_FILE: u64 = 64 * MEGABYTE;
const MAX_ROWS: usize = 1_000_000;

/// A row with no value is a failed evaluation. One outside the bounds is left out, and counted.
pub(super) fn add(problem: &Problem, mut options: Options) -> Result<Options> {
    let Some(path) = &problem.known else { return Ok(options) };
    let (text, bounds) = (files::read_file(path, MAX_FILE)?, problem.bounds());
    let names = [problem.names(), vec!["value".to_owned()]].concat();
    let (mut rows, mut outside) = (0, 0);
    let place = || path.display().to_string();
    for row in columns::read(&text, &names).with_context(place)? {
        let (line, numbers) = row.with_context(place)?;
        let (x, value) = (&numbers[..bounds.len()], numbers[bounds.len()]);
        for (name, x) in names.iter().zip(x) {
            ensure!(x.is_finite(), "{}: line {line}: {name} isn't a finite number", place());
        }
        rows += 1;
        ensure!(rows <= MAX_ROWS, "{} has more than the limit of {MAX_ROWS} rows", place());
        if x.iter().zip(&bounds).all(|(x, (low, high))| (low..=high).contains(&x)) {
            options = options.known(x, value);
        } else {
            outside += 1;
        }
    }
    if outside > 0 {
        terminal::note(format!(
            "warning: {outside} of the {rows} rows of {} are outside the bounds, and are left out",
            place()
        ));
    }
    Ok(options)
}
