//! What a variant of the search makes of the problems.

use mmo_search::{Options, Variable};

use super::on_every_core;
use crate::{Problem, Verdict};

/// The count of wrong lists, and the geometric mean of the evaluations until a list's last find. A
/// wrong list counts as twice its budget. Problems with discrete variables have no variants.
pub fn ablation(seeds: impl IntoIterator<Item = u64>, variant: Option<&str>) -> (usize, f64) {
    let run = |seed| {
        let problem = Problem::new(seed);
        let is_discrete = |variable: &Variable| {
            matches!(variable, Variable::Integer(..) | Variable::Choice(_) | Variable::Levels(_))
        };
        (!problem.variables().iter().any(is_discrete)).then_some(())?;
        let budget = problem.budget();
        let outcome = problem.search(Options::new(budget).variant(variant.map(str::to_owned)));
        let local = outcome.local_minima.iter().filter(|_| problem.landscape.seeks_local);
        let last = outcome.minima.iter().chain(local).map(|it| it.found_at).max();
        let is_wrong = !Verdict::of(&problem, &outcome).faults.is_empty();
        Some((is_wrong, if is_wrong { 2 * budget } else { last? }))
    };
    let runs: Vec<(bool, u64)> = on_every_core(seeds, run).into_iter().flatten().collect();
    let logarithms: f64 = runs.iter().map(|&(_, cost)| (cost as f64).ln()).sum();
    (runs.iter().filter(|run| run.0).count(), (logarithms / runs.len() as f64).exp())
}
