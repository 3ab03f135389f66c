//! Proofs of many seeds, and their tally.

use std::fmt;

use super::{in_words, on_every_core};
use crate::{Family, Flaw, Group, Trial};

/// One problem's proof, judged.
pub struct ProofRun {
    seed: u64,
    family: Family,
    nuisances: String,
    /// Whether it left nothing undecided.
    pub is_complete: bool,
    answers: usize,
    boxes: usize,
    flaws: Vec<Flaw>,
}

impl ProofRun {
    /// Proves and judges the problem of each seed, on every core.
    pub fn each(seeds: impl IntoIterator<Item = u64>) -> Vec<Self> {
        on_every_core(seeds, Self::new)
    }

    fn new(seed: u64) -> Self {
        let trial = Trial::new(seed);
        let (problem, proof) = (&trial.problem, trial.proof());
        Self {
            seed,
            family: problem.family,
            nuisances: in_words(&problem.nuisances),
            is_complete: proof.is_complete,
            answers: problem.landscape.sought().count(),
            boxes: proof.boxes.iter().chain(&proof.local_boxes).flatten().count(),
            flaws: trial.flaws(),
        }
    }

    /// Whether it has a flaw.
    pub fn is_wrong(&self) -> bool {
        !self.flaws.is_empty()
    }
}

impl fmt::Display for ProofRun {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seed, family, nuisances, is_complete, answers, boxes, flaws } = self;
        let (family, end) = (family.name, if *is_complete { "complete" } else { "undecided" });
        write!(f, "{seed:>5} {family:<18} {end}, {boxes} of {answers} proved | {nuisances}")?;
        flaws.iter().try_for_each(|flaw| write!(f, "\n      wrong: {flaw:?}"))
    }
}

/// A Markdown table with a row for each group of families, and one for all.
pub fn proofs_by_group(runs: &[ProofRun]) -> String {
    let row = |name: &str, group: Option<&str>| {
        let runs = || runs.iter().filter(|run| group.is_none_or(|it| it == run.family.group));
        let (all, proved) = (runs().count(), runs().filter(|run| run.is_complete).count());
        let (undecided, wrong) = (all - proved, runs().filter(|run| run.is_wrong()).count());
        let answers: usize = runs().map(|run| run.answers).sum();
        let boxes: usize = runs().map(|run| run.boxes).sum();
        (all > 0).then(|| {
            format!(
                "| {name} | {all} | {proved} | {undecided} | {wrong} | {boxes} of {answers} |\n"
            )
        })
    };
    let rows = Group::all().map(|it| row(it.name, Some(it.name))).chain([row("**all**", None)]);
    let head = "|  | problems | proved | undecided | wrong | points in a proved box |\n";
    format!("{head}|---|--:|--:|--:|--:|--:|\n{}", rows.flatten().collect::<String>())
}
