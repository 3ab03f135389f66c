//! The search's own cost as the budget and the number of minima grow.

use std::f64::consts::PI;
use std::time::Instant;

use mmo_search::{Options, Search};
use peak_alloc::PeakAlloc;

use crate::{figure, header, row};

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

pub(crate) fn table() {
    header("minima", &["budget", "found", "µs an evaluation", "peak heap, MB"]);
    for (side, budget) in [(5, 1), (5, 10), (11, 1), (11, 10), (23, 10)] {
        let (budget, bounds) = (budget * 1_000_000, [(-0.5, f64::from(side) - 0.5); 3]);
        HEAP.reset_peak_usage();
        let start = Instant::now();
        let mut search = Search::new(&bounds, Options::new(budget).seed(1)).unwrap();
        let outcome = search.run(|x| x.iter().map(|x| (PI * x).sin().powi(2)).sum());
        let cells = [
            budget.to_string(),
            outcome.minima.len().to_string(),
            figure(start.elapsed().as_secs_f64() * 1e6 / budget as f64),
            format!("{:.2}", HEAP.peak_usage_as_mb()),
        ];
        row(&(side * side * side).to_string(), cells);
    }
}
