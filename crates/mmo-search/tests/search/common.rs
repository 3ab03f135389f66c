use mmo_search::{Evaluation, Options, Outcome, Search, Variable};

pub(crate) const BOX: [(f64, f64); 2] = [(-6.0, 6.0); 2];
pub(crate) const MINIMA: [[f64; 2]; 4] =
    [[3.0, 2.0], [3.584428, -1.848127], [-2.805118, 3.131313], [-3.779310, -3.283186]];

pub(crate) fn himmelblau(p: &[f64]) -> f64 {
    (p[0] * p[0] + p[1] - 11.0).powi(2) + (p[0] + p[1] * p[1] - 7.0).powi(2)
}

pub(crate) fn sphere(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

/// A few seeds, or as many as `ALLMIN_TEST_SEEDS` says.
pub(crate) fn seeds() -> std::ops::Range<u64> {
    0..std::env::var("ALLMIN_TEST_SEEDS").map_or(4, |count| count.parse().unwrap())
}

/// A run for each seed, every other one in batches. Each is checked for what must always hold.
pub(crate) fn runs(f: impl Fn(&[f64]) -> f64, bounds: &[(f64, f64)], budget: u64) -> Vec<Outcome> {
    let run = |seed| {
        let (mut calls, mut best) = (0, f64::INFINITY);
        let options = Options::new(budget).seed(seed).batch(if seed % 2 == 0 { 1 } else { 8 });
        let outcome = Search::new(bounds, options).unwrap().run(|x| {
            assert!(
                x.iter().zip(bounds).all(|(x, (low, high))| low <= x && x <= high),
                "{x:?} is outside the box"
            );
            let value = f(x);
            (calls, best) = (calls + 1, if value.is_finite() { best.min(value) } else { best });
            value
        });
        assert!(calls <= budget && outcome.evaluations == calls);
        assert_eq!(outcome.minima.first().map_or(f64::INFINITY, |minimum| minimum.value), best);
        for minimum in outcome.minima.iter().chain(&outcome.local_minima) {
            assert_eq!(f(&minimum.x), minimum.value);
        }
        outcome
    };
    seeds().map(run).collect()
}

/// The outcome lists these global minima and no others, to `within` in each coordinate.
#[track_caller]
pub(crate) fn assert_minima(outcome: &Outcome, expected: &[impl AsRef<[f64]>], within: f64) {
    let is_listed = |x: &[f64]| {
        outcome.minima.iter().any(|m| m.x.iter().zip(x).all(|(a, b)| (a - b).abs() <= within))
    };
    let missing: Vec<&[f64]> =
        expected.iter().map(AsRef::as_ref).filter(|x| !is_listed(x)).collect();
    let Outcome { seed, minima, tolerance, warnings, .. } = outcome;
    assert!(
        missing.is_empty() && minima.len() == expected.len(),
        "seed {seed}, tolerance {tolerance:e}, {warnings:?}: {missing:?} missing among {} minima: {:?}",
        minima.len(),
        &minima[..minima.len().min(10)]
    );
}

/// Every run with the usual budget finds just these minima, and warns of nothing.
#[track_caller]
pub(crate) fn assert_finds(
    f: impl Fn(&[f64]) -> f64,
    bounds: &[(f64, f64)],
    expected: &[impl AsRef<[f64]>],
    within: f64,
) {
    for outcome in runs(f, bounds, 50_000) {
        assert_minima(&outcome, expected, within);
        assert_eq!(outcome.warnings, [], "{outcome:?}");
    }
}

/// The default budget of the command and of Python.
pub(crate) fn usual(bounds: &[(f64, f64)]) -> Options {
    Options::new(10_000 * bounds.len() as u64)
}

/// A run with these options for each seed.
pub(crate) fn seeded(
    f: impl Fn(&[f64]) -> f64,
    bounds: &[(f64, f64)],
    options: Options,
) -> Vec<Outcome> {
    seeds().map(|seed| Search::new(bounds, options.clone().seed(seed)).unwrap().run(&f)).collect()
}

pub(crate) fn rastrigin(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x + 10.0 * (1.0 - (std::f64::consts::TAU * x).cos())).sum()
}

/// The root of `f` that Newton's method comes to from `x`.
pub(crate) fn root_near(f: impl Fn(f64) -> f64, x: f64) -> f64 {
    (0..50).fold(x, |x, _| x - 2e-7 * f(x) / (f(x + 1e-7) - f(x - 1e-7)))
}

/// Every point whose coordinates are all among these.
pub(crate) fn lattice(coordinates: &[f64], dim: u32) -> Vec<Vec<f64>> {
    let count = coordinates.len();
    let point = |i: usize| (0..dim).map(|axis| coordinates[i / count.pow(axis) % count]).collect();
    (0..count.pow(dim)).map(point).collect()
}

/// A run for each seed, every other one in batches, of a function that gives more than a value.
pub(crate) fn evaluated(
    f: impl Fn(&[f64]) -> Evaluation,
    variables: &[impl Into<Variable> + Clone],
    options: Options,
) -> Vec<Outcome> {
    let variables: Vec<Variable> = variables.iter().cloned().map(Into::into).collect();
    let run = |seed| {
        let options = options.clone().seed(seed).batch(if seed % 2 == 0 { 1 } else { 4 });
        let outcome = Search::over(&variables, options).unwrap().run_evaluations(&f).unwrap();
        for minimum in &outcome.minima {
            assert_eq!(f(&minimum.x).value().min(f64::MAX), minimum.value, "seed {seed}");
        }
        outcome
    };
    seeds().map(run).collect()
}
