//! The earlier evaluations of `--known`.

use std::collections::BTreeSet;
use std::ops::Range;

use anyhow::{Context, Result, ensure};
use mmo_formula::Formula;
use mmo_search::{Evaluation, Options};

use super::function::Function;
use super::problem::Problem;
use super::variable::Variable;
use crate::files::sheet::{Column, Notes, Row, Sheet};
use crate::files::{self, MEGABYTE};
use crate::terminal;

/// About a million evaluations of a few variables at full precision, which the search keeps in memory.
const MAX_FILE: u64 = 64 * MEGABYTE;
const MAX_ROWS: usize = 1_000_000;

const VALUE: Column = Column::Named("value");

/// The problem's options, with its known evaluations. A row with no value is a failed evaluation.
/// One outside the bounds is left out, and counted.
pub(super) fn add(problem: &Problem, function: &Function) -> Result<Options> {
    let Some(path) = &problem.known else { return problem.options() };
    let text = files::read_file(path, MAX_FILE)?;
    let (rows, notes) =
        read(&text, problem, function).with_context(|| path.display().to_string())?;
    notes.show(path.display());
    let (count, outside) = (rows.len(), rows.iter().filter(|row| row.is_none()).count());
    if outside > 0 {
        terminal::note(format!(
            "warning: {outside} of the {count} rows of {} are outside the bounds or the choices, and are left out",
            path.display()
        ));
    }
    let add = |options: Options, (x, evaluation): Known| options.known(&x, evaluation);
    Ok(rows.into_iter().flatten().fold(problem.options()?, add))
}

type Known = (Vec<f64>, Evaluation);

/// Each row's evaluation, unless it is outside the bounds.
fn read(text: &str, problem: &Problem, function: &Function) -> Result<(Vec<Option<Known>>, Notes)> {
    let (dim, all) = (problem.variables.len(), [problem.names(), problem.outputs()].concat());
    let mut columns: Vec<Column> = problem.variables.iter().map(column_of).collect();
    // A title is less likely to pass for the header if that must name `value` too.
    let sheet = Sheet::new(text, &[&columns[..], &[VALUE]].concat())
        .or_else(|_| Sheet::new(text, &columns))?;
    // Equations need their residuals, and a program's outputs can stand in for the value.
    let reads_value =
        problem.equation.is_empty() && (sheet.heading("value").is_some() || all.len() == dim);
    let outputs = needed_outputs(function, dim..all.len(), reads_value);
    for name in outputs.iter().map(|&i| &all[i]) {
        ensure!(sheet.heading(name).is_some(), "--known needs a column for the output `{name}`");
        columns.push(Column::Named(name));
    }
    columns.extend(reads_value.then_some(VALUE));

    let mut rows = Vec::new();
    let notes = sheet.read(&columns, |row| {
        ensure!(rows.len() < MAX_ROWS, "there are more than the limit of {MAX_ROWS} rows");
        let x =
            problem.variables.iter().enumerate().map(|(i, variable)| coordinate(&row, i, variable));
        let Some(x) = x.collect::<Result<Option<Vec<f64>>>>()? else {
            rows.push(None);
            return Ok(());
        };
        let mut numbers = x.clone();
        numbers.resize(all.len(), f64::NAN);
        for (&output, cell) in outputs.iter().zip(dim..) {
            numbers[output] = row.number(cell)?;
        }
        let evaluation = match reads_value {
            true => function.constrained(row.number(columns.len() - 1)?.into(), &numbers),
            false => function.apply(&numbers),
        };
        rows.push(Some((x, evaluation)));
        Ok(())
    })?;
    Ok((rows, notes))
}

fn column_of(variable: &Variable) -> Column<'_> {
    if variable.is_text() { Column::Label(&variable.name) } else { Column::Named(&variable.name) }
}

/// Those of the `outputs` that the constraints use, and the objective unless the file `has_value`.
fn needed_outputs(function: &Function, outputs: Range<usize>, has_value: bool) -> Vec<usize> {
    let objective = match &function.objective {
        _ if has_value => None,
        Some(formula) => Some(formula),
        None => return outputs.collect(),
    };
    let formulas = function.constraints.all().map(|constraint| &constraint.excess).chain(objective);
    let used: BTreeSet<usize> = formulas.flat_map(Formula::variables).collect();
    outputs.filter(|output| used.contains(output)).collect()
}

/// The search's number for a cell, if the variable can be that.
fn coordinate(row: &Row, index: usize, variable: &Variable) -> Result<Option<f64>> {
    if variable.is_text() {
        // `--out` puts a quote before a choice that a spreadsheet would run.
        let cell = row.text(index);
        ensure!(!cell.is_empty(), "{} is empty", variable.name);
        return Ok(variable
            .read(&cell)
            .or_else(|_| variable.read(cell.trim_start_matches('\'')))
            .ok());
    }
    let x = row.number(index)?;
    ensure!(x.is_finite(), "{} isn't a finite number", variable.name);
    Ok(variable.can_be(x).then_some(x))
}
