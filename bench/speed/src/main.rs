//! Prints one table of timings as Markdown. `cargo xtask bench` runs them all.

mod ablation;
mod backends;
mod cma;
mod composite;
mod scaling;

use std::time::{Duration, Instant};

/// A timing is the best of this many rounds, each at least this long, as noise only ever adds.
const ROUNDS: usize = 5;
const ROUND: Duration = Duration::from_millis(120);

/// The microseconds for one unit of work. `work` gets a seed, and says how many units it did.
fn microseconds(mut work: impl FnMut(u64) -> u64) -> f64 {
    let mut seeds = 1..;
    let round = |_| {
        let (start, mut units) = (Instant::now(), 0);
        for seed in seeds.by_ref() {
            units += work(seed);
            if start.elapsed() >= ROUND {
                break;
            }
        }
        start.elapsed().as_secs_f64() * 1e6 / units as f64
    };
    (0..ROUNDS).map(round).fold(f64::INFINITY, f64::min)
}

fn header(corner: &str, columns: &[impl ToString]) {
    row(corner, columns.iter().map(ToString::to_string));
    println!("|---|{}", "--:|".repeat(columns.len()));
}

fn row(name: &str, cells: impl IntoIterator<Item = String>) {
    println!("| {name} | {} |", cells.into_iter().collect::<Vec<_>>().join(" | "));
}

/// With three significant digits, or as a whole number.
fn figure(x: f64) -> String {
    format!("{x:.*}", (2.0 - x.log10().floor()).clamp(0.0, 3.0) as usize)
}

fn main() {
    let words: Vec<String> = std::env::args().skip(1).collect();
    match words.split_first().map(|(table, rest)| (table.as_str(), rest)) {
        Some(("cma-time", peers)) => cma::times(peers),
        Some(("cma-evaluations", peers)) => cma::evaluations(peers),
        Some(("ablation", [])) => ablation::rows(),
        Some(("backends", [])) => backends::table(),
        Some(("composite", [])) => composite::table(),
        Some(("scaling", [])) => scaling::table(),
        _ => {
            eprintln!(
                "name a table: cma-time, cma-evaluations, ablation, backends, composite or scaling"
            );
            std::process::exit(2);
        }
    }
}
