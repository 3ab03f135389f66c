//! All about one problem, and about its search.

use mmo_search::{Minimum, Outcome};

use super::in_words;
use crate::geometry::least;
use crate::{Landscape, Problem, Verdict};

/// Its nuisances, its bounds and its answer.
pub fn describe_problem(problem: &Problem) -> String {
    let Problem { seed, family, landscape, nuisances, .. } = problem;
    let Landscape { goal, seeks_local, reach, gap, noise, .. } = landscape;
    let mut lines = vec![
        format!("seed {seed}: {}, goal {goal:?}, local {seeks_local}", family.name),
        in_words(nuisances),
        format!("reach {reach:.1e}, gap {gap:.1e}, slack {:.1e}", problem.slack()),
        format!("{noise:?}, due warning {:?}", problem.due_warning()),
        "\nvariables".into(),
    ];
    for (variable, axis) in problem.variables().iter().zip(&landscape.axes) {
        lines.push(format!("  {variable:?}, natural {:.6?}", [axis.low, axis.high]));
    }
    let mut function = problem.function();
    for (title, minima) in [("global", &landscape.global), ("known local", &landscape.local)] {
        lines.push(format!("\n{} {title} minima", minima.len()));
        for u in minima {
            let x = problem.disguised(u);
            lines.push(format!("  natural {u:.6?}, value {:?}, x {x:?}", function(&x).value()));
        }
    }
    lines.join("\n")
}

/// What the search listed, and the verdict on that.
pub fn describe_outcome(problem: &Problem, outcome: &Outcome) -> String {
    let Outcome { status, evaluations, failed_evaluations, tolerance, warnings, .. } = outcome;
    let mut lines = vec![
        format!("{status:?} after {evaluations} evaluations, of which {failed_evaluations} failed"),
        format!("tolerance {tolerance:.1e}, warnings {warnings:?}"),
    ];
    for (title, minima) in [("global", &outcome.minima), ("local", &outcome.local_minima)] {
        lines.push(format!("\n{} listed as {title}", minima.len()));
        lines.extend(minima.iter().map(|minimum| describe_minimum(problem, minimum)));
    }
    let verdict = Verdict::of(problem, outcome);
    lines.push(format!("\n{verdict}"));
    lines.extend(verdict.faults.iter().map(|fault| format!("  {fault:.6?}")));
    lines.join("\n")
}

fn describe_minimum(problem: &Problem, minimum: &Minimum) -> String {
    let Minimum { x, value, hits, found_at, .. } = minimum;
    let (landscape, u) = (&problem.landscape, problem.natural(x));
    let off = least(landscape.known().map(|known| landscape.distance(known, &u)));
    let height = landscape.height(&u, landscape.best);
    format!(
        "  natural {u:.6?}, off by {off:.1e}, height {height:.1e}, value {value:?}, \
         hits {hits}, found at {found_at}, x {x:?}"
    )
}
