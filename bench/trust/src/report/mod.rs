//! Runs of many seeds, and what is printed of them.

mod ablation;
mod features;
mod portrait;
mod proofs;
mod tables;

use std::fmt;

use rayon::prelude::*;

pub use self::ablation::ablation;
pub use self::features::{CaseRun, cases_by_family, describe_case};
pub use self::portrait::{describe_outcome, describe_problem};
pub use self::proofs::{ProofRun, proofs_by_group};
pub use self::tables::{by_family, by_group, by_nuisance};
use crate::{Family, Nuisance, Problem, Verdict};

/// One problem's search, judged.
pub struct Run {
    seed: u64,
    family: Family,
    dim: usize,
    answers: usize,
    nuisances: Vec<(Nuisance, String)>,
    /// The verdict on it.
    pub verdict: Verdict,
}

impl Run {
    /// Searches and judges the problem of each seed, on every core.
    pub fn each(seeds: impl IntoIterator<Item = u64>) -> Vec<Self> {
        on_every_core(seeds, Self::new)
    }

    fn new(seed: u64) -> Self {
        let problem = Problem::new(seed);
        let verdict = Verdict::of(&problem, &problem.solve());
        let Problem { family, landscape, nuisances, .. } = problem;
        let (dim, answers) = (landscape.axes.len(), landscape.sought().count());
        Self { seed, family, dim, answers, nuisances, verdict }
    }
}

impl fmt::Display for Run {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, family, dim, answers, nuisances, verdict } = self;
        let (family, nuisances) = (family.name, in_words(nuisances));
        write!(
            f,
            "{seed:>5} {family:<18} dim {dim}, {answers:>2} to find | {verdict} | {nuisances}"
        )
    }
}

fn on_every_core<R: Send>(
    seeds: impl IntoIterator<Item = u64>,
    run: impl Fn(u64) -> R + Send + Sync,
) -> Vec<R> {
    Vec::from_iter(seeds).into_par_iter().with_max_len(1).map(run).collect()
}

fn in_words(nuisances: &[(Nuisance, String)]) -> String {
    let words: Vec<_> = nuisances.iter().map(|(name, size)| format!("{name} {size}")).collect();
    if words.is_empty() { "no nuisance".into() } else { words.join("; ") }
}
