//! Intervals and proofs, against arbitrary precision and planted answers.

mod edges;
mod operations;
mod order;
mod planted;
mod reference;

use mmo_formula::{Formula, Graph, System};
use mmo_proof::{Aim, Axis, Prover, Report};

const MINIMA: Aim = Aim::Minima { tolerance: 0.0, is_negated: false };
const LOCAL: Aim = Aim::Minima { tolerance: f64::INFINITY, is_negated: false };

/// So many cases of a seeded test, or that many times `ALLMIN_TEST_SEEDS`.
fn cases(usual: u64) -> std::ops::Range<u64> {
    0..usual * std::env::var("ALLMIN_TEST_SEEDS").map_or(1, |it| it.parse().unwrap())
}

/// The variables are x, y and z.
fn system(texts: &[impl AsRef<str>], aim: Aim) -> System {
    let (mut graph, names) = (Graph::default(), ["x", "y", "z"].map(String::from));
    let parsed = texts.iter().map(|text| Formula::parse(text.as_ref(), &names).unwrap());
    let outputs: Vec<_> = parsed.flat_map(|formula| graph.include(&formula)).collect();
    System::new(&graph, aim == Aim::Roots, [&outputs, &[], &[]])
}

fn prove(system: &System, axes: &[Axis], aim: Aim, budget: u64) -> Report {
    let mut prover = Prover::new(system, axes.to_vec(), aim, Some(budget));
    while prover.advance() {}
    prover.report()
}
