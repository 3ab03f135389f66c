//! What each variant of the search makes of several families of problems.

mod basins;
mod classics;
mod funnels;
mod structure;
mod systems;
mod tips;

use std::thread;

use mmo_search::{Evaluation, Goal, Options, Search};

const VARIANTS: [&str; 22] = [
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
    "no-deepening",
    "no-leaps",
    "no-verifying",
    "no-clustering",
    "no-model",
    "no-tracing",
    "no-projection",
    "no-splitting",
    "no-growing",
    "no-kicks",
    "no-redrawing",
];

const FAMILIES: [Family; 7] = [
    classics::FAMILY,
    systems::FAMILY,
    basins::FAMILY,
    funnels::FAMILY,
    tips::FAMILY,
    structure::SUMS,
    structure::STRETCHED,
];

/// A function, the interval and the number of its variables, its count of minima, and their value.
type Problem = (fn(&[f64]) -> Evaluation, (f64, f64), usize, usize, f64);

struct Family {
    problems: &'static [Problem],
    seeds: u64,
    /// A run that hasn't found all minima by then counts as twice this.
    budget: u64,
    goal: Goal,
    tolerance: Option<f64>,
}

impl Family {
    const MINIMA: Self =
        Self { problems: &[], seeds: 0, budget: 0, goal: Goal::Minima, tolerance: None };

    /// The geometric mean of the evaluations that its runs take.
    fn cost(&self, variant: Option<&str>) -> f64 {
        let options = Options::new(self.budget).goal(self.goal).tolerance(self.tolerance);
        let options = options.variant(variant.map(str::to_owned));
        let runs = (1..=self.seeds).flat_map(|seed| self.problems.iter().map(move |it| (seed, it)));
        let costs = runs.map(|(seed, problem)| evaluations(problem, options.clone().seed(seed)));
        let logs: Vec<f64> =
            costs.map(|cost| (cost.unwrap_or(2 * self.budget) as f64).ln()).collect();
        (logs.iter().sum::<f64>() / logs.len() as f64).exp()
    }
}

/// The evaluations until all minima are listed within 1e-6 of the optimum, if they ever are.
fn evaluations(&(f, interval, dim, minima, optimum): &Problem, options: Options) -> Option<u64> {
    let mut search = Search::new(&vec![interval; dim], options).unwrap();
    let mut next_look = 0;
    while !search.is_done() {
        let evaluations = search.ask().map(f).collect();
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

/// The coordinates of an irregular point, one for each `phase`.
fn place(phase: f64) -> impl Iterator<Item = f64> {
    (1..).map(move |i| 0.7 * (phase * f64::from(i)).sin())
}

/// The way from the irregular point b to `x`, turned by a reflection.
fn turned(x: &[f64]) -> impl Iterator<Item = f64> {
    let from_b = || x.iter().zip(place(2.3)).map(|(x, b)| x - b);
    let along = 2.0 * from_b().sum::<f64>() / x.len() as f64;
    from_b().map(move |d| d - along)
}

fn square(x: &[f64], centre: impl Iterator<Item = f64>) -> f64 {
    x.iter().zip(centre).map(|(x, centre)| (x - centre).powi(2)).sum()
}

/// Prints each variant with its figure for each family.
pub(crate) fn rows() {
    for name in VARIANTS {
        let variant = Some(name).filter(|name| name.starts_with("no-"));
        thread::scope(|scope| {
            let figures = FAMILIES
                .map(|family| scope.spawn(move || family.cost(variant)))
                .map(|thread| format!("{:.0}", thread.join().unwrap()));
            println!("{name} {}", figures.join(" "));
        });
    }
}
