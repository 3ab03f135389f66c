//! CMA-ES beside its peers, on an ellipsoid with a condition number of 1e6.
//!
//! `bench/cma_peers.py` does the same runs in Python. Its rows arrive as `name,figure,figure,…`.

use cmaes_core::{Backend, Cma, Faer, Options, Parameters};

use crate::{figure, header, microseconds, row};

const DIMENSIONS: [usize; 6] = [2, 5, 10, 20, 40, 100];
const START: f64 = 1.0;
const SIGMA: f64 = 1.0;
const TARGET: f64 = 1e-8;

/// A timed run ends at the target, or after this many evaluations.
const TIMED: u64 = 20_000;

fn ellipsoid(n: usize) -> impl Fn(&[f64]) -> f64 + Sync {
    let weights: Vec<f64> = (0..n).map(|i| 1e6f64.powf(i as f64 / (n - 1) as f64)).collect();
    move |x| x.iter().zip(&weights).map(|(x, weight)| weight * x * x).sum()
}

fn options(n: usize, seed: u64) -> Options {
    Options::new(&vec![START; n], SIGMA).seed(seed)
}

/// The evaluations of one run, which checks its stop rules in every generation as the peers do.
fn run<B: Backend>(options: Options, f: impl Fn(&[f64]) -> f64, budget: u64) -> u64 {
    let (mut cma, mut values) = (Cma::<B>::with_backend(options).unwrap(), Vec::new());
    while cma.stop().is_none()
        && cma.evaluations() < budget
        && cma.best().is_none_or(|(_, value)| value > TARGET)
    {
        values.clear();
        values.extend(cma.ask().map(&f));
        cma.tell(&values).unwrap();
    }
    assert!(cma.evaluations() >= budget || cma.best().unwrap().1 <= TARGET, "it stopped early");
    cma.evaluations()
}

pub(crate) fn ours<B: Backend>(n: usize) -> f64 {
    let f = ellipsoid(n);
    microseconds(|seed| run::<B>(options(n, seed), &f, TIMED))
}

fn cmaes(n: usize) -> f64 {
    let f = ellipsoid(n);
    microseconds(|seed| {
        let options = cmaes::CMAESOptions::new(vec![START; n], SIGMA).seed(seed);
        let options = options.fun_target(TARGET).max_function_evals(TIMED as usize);
        let mut cma = options.build(|x: &cmaes::DVector<f64>| f(x.as_slice())).unwrap();
        cma.run();
        cma.function_evals() as u64
    })
}

fn fcmaes(n: usize) -> f64 {
    use fcmaes_core::{Cmaes, CmaesParams, Fitness};
    let f = ellipsoid(n);
    microseconds(|seed| {
        let params = CmaesParams {
            popsize: Parameters::default_population(n) as i32,
            max_evaluations: TIMED,
            stop_fitness: TARGET,
            seed,
            ..Default::default()
        };
        let unbounded = Fitness::new(n, 1, Vec::new(), Vec::new());
        Cmaes::new(unbounded, &vec![START; n], &[SIGMA], &params).optimize(&f, 1).evaluations
    })
}

fn parse(line: &str) -> (&str, Vec<f64>) {
    let (name, figures) = line.split_once(',').unwrap();
    (name, figures.split(',').map(|figure| figure.parse().unwrap()).collect())
}

pub(crate) fn times(python_peers: &[String]) {
    let ours = DIMENSIONS.map(ours::<Faer>);
    let mut peers = vec![
        ("cmaes 0.2.2", DIMENSIONS.map(cmaes).to_vec()),
        ("fcmaes-core 0.2.1", DIMENSIONS.map(fcmaes).to_vec()),
    ];
    peers.extend(python_peers.iter().map(|line| parse(line)));
    header("µs an evaluation, n =", &DIMENSIONS);
    row("**cmaes-core**", ours.map(figure));
    for (name, times) in &peers {
        row(name, times.iter().copied().map(figure));
    }
    let fastest = |i: usize| peers.iter().map(|(_, times)| times[i]).fold(f64::INFINITY, f64::min);
    let shares = ours.iter().enumerate().map(|(i, ours)| format!("{:.2}", ours / fastest(i)));
    row("ours over the fastest peer", shares);
}

pub(crate) fn evaluations(python_peers: &[String]) {
    let median = |n: usize, interval: Option<u64>| {
        let mut parameters = Parameters::new(n, Parameters::default_population(n)).unwrap();
        parameters.decomposition_interval = interval.unwrap_or(parameters.decomposition_interval);
        let options = |seed| options(n, seed).parameters(parameters.clone());
        let seeds = 1..=((300 / n as u64) | 1);
        let mut counts: Vec<u64> =
            seeds.map(|seed| run::<Faer>(options(seed), ellipsoid(n), u64::MAX)).collect();
        counts.sort_unstable();
        counts[counts.len() / 2].to_string()
    };
    header("median evaluations to 1e-8, n =", &DIMENSIONS);
    row("**cmaes-core**", DIMENSIONS.map(|n| median(n, None)));
    row("the same, decomposing in every generation", DIMENSIONS.map(|n| median(n, Some(1))));
    for (name, counts) in python_peers.iter().map(|line| parse(line)) {
        row(name, counts.iter().map(f64::to_string));
    }
}
