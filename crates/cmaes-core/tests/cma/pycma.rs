//! Against pycma. `tests/data/pycma.py` writes the reference values.

use cmaes_core::{Cma, Options, Parameters};
use serde_json::{Value, from_value};

use crate::common::*;

fn reference() -> Value {
    serde_json::from_str(include_str!("../data/pycma.json")).unwrap()
}

fn function(name: &str) -> fn(&[f64]) -> f64 {
    match name {
        "sphere" => sphere,
        "ellipsoid" => ellipsoid,
        _ => rosenbrock,
    }
}

#[test]
fn the_same_samples_give_the_same_state_in_every_generation() {
    let numbers = |value: &Value| from_value::<Vec<f64>>(value.clone()).unwrap();
    for run in reference()["trajectories"].as_array().unwrap() {
        let n = run["n"].as_u64().unwrap() as usize;
        let mut parameters = Parameters::new(n, Parameters::default_population(n)).unwrap();
        parameters.decomposition_interval = 1;
        let options = Options::new(&vec![3.0; n], run["sigma"].as_f64().unwrap());
        let mut cma = Cma::new(options.parameters(parameters)).unwrap();
        for expected in run["generations"].as_array().unwrap() {
            let _ = cma.ask_with(&numbers(&expected["z"])).unwrap();
            step(&mut cma, function(run["function"].as_str().unwrap()));
            assert_close(&cma.mean().collect::<Vec<_>>(), &numbers(&expected["mean"]), 1e-7);
            assert_close(&[cma.sigma()], &[expected["sigma"].as_f64().unwrap()], 1e-7);
            assert_close(cma.covariance(), &numbers(&expected["c"]), 1e-7);
        }
    }
}

#[test]
fn the_defaults_need_no_more_evaluations() {
    for (name, theirs) in reference()["median_evaluations"].as_object().unwrap() {
        let mut counts: Vec<u64> = (0..51)
            .map(|seed| {
                let mut cma = Cma::new(Options::new(&[-1.0; 10], 0.5).seed(seed)).unwrap();
                while cma.best().is_none_or(|(_, value)| value > 1e-8) && cma.evaluations() < 20_000
                {
                    step(&mut cma, function(name));
                }
                cma.evaluations()
            })
            .collect();
        counts.sort_unstable();
        println!("{name}: {} against {theirs}", counts[25]);
        assert!(counts[25] as f64 <= 1.1 * theirs.as_f64().unwrap(), "{name}: {}", counts[25]);
    }
}
