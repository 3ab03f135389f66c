//! What each variant of the search makes of three families of problems.

mod classics;
mod funnels;
mod systems;

use std::thread;

use mmo_search::{Evaluation, Options, Search};

const VARIANTS: [&str; 18] = [
    "everything",
    "no-screen",
    "no-repeat-stop",
    "no-hopeless-stop",
    "no-learning",
    "no-holes",
    "no-recombining",
    "no-symmetry",
    "no-choosing",
    "no-newton",
    "no-smoothing",
    "no-taboo",
    "no-deepening",
    "no-leaps",
    "no-verifying",
    "no-clustering",
    "no-model",
    "no-tracing",
];

/// The evaluations until so many minima are listed within 1e-6 of the optimum, if they ever are.
fn evaluations_until(
    minima: usize,
    optimum: f64,
    f: impl Fn(&[f64]) -> Evaluation,
    bounds: &[(f64, f64)],
    options: Options,
) -> Option<u64> {
    let mut search = Search::new(bounds, options).unwrap();
    let mut next_look = 0;
    while !search.is_done() {
        let evaluations = search.ask().map(&f).collect();
        search.tell_evaluations(evaluations).unwrap();
        if search.evaluations() > next_look {
            next_look = search.evaluations() * 21 / 20;
            let found = search.outcome().minima;
            if found.iter().filter(|minimum| minimum.value < optimum + 1e-6).count() >= minima {
                return Some(search.evaluations());
            }
        }
    }
    None
}

fn geometric_mean(costs: impl Iterator<Item = u64>) -> f64 {
    let logs: Vec<f64> = costs.map(|cost| (cost as f64).ln()).collect();
    (logs.iter().sum::<f64>() / logs.len() as f64).exp()
}

/// Prints each variant with its figure for each family.
pub(crate) fn rows() {
    for name in VARIANTS {
        let variant = Some(name).filter(|name| name.starts_with("no-"));
        thread::scope(|scope| {
            let figures = [classics::cost, systems::cost, funnels::cost]
                .map(|cost| scope.spawn(move || cost(variant)))
                .map(|thread| format!("{:.0}", thread.join().unwrap()));
            println!("{name} {}", figures.join(" "));
        });
    }
}
