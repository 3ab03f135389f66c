//! The suites against values from a separate NumPy model of their definition, and the builder.

use mmo_problems::{BOUNDS, Basic, Builder, DIMENSIONS, Suite};

#[test]
fn all_reference_values_match() {
    let rows: Vec<&str> = include_str!("data/suite-values.csv").lines().skip(1).collect();
    assert_eq!(rows.len(), 384);
    for row in rows {
        let cells: Vec<&str> = row.split(',').collect();
        let [id, instance, dim] = [1, 2, 3].map(|i| cells[i].parse().unwrap());
        let problem = cells[0].parse::<Suite>().unwrap().problem(id, instance, dim).unwrap();
        let x: Vec<f64> = cells[6].split(' ').map(|x| x.parse().unwrap()).collect();
        let expected: f64 = cells[5].parse().unwrap();
        for value in [problem.value(&x), problem.reference_value(&x)] {
            assert!((value / expected - 1.0).abs() < 1e-12, "{row}: {value}");
        }
    }
}

#[test]
fn every_dimension_and_instance_builds_with_its_minima_in_the_box() {
    for (dim, instance) in DIMENSIONS.flat_map(|dim| Suite::INSTANCES.map(move |i| (dim, i))) {
        let suite = if instance == 1 { Suite::Gecco2024 } else { Suite::Cec2026 };
        let problem = suite.problem(1 + (dim + instance) % 16, instance, dim).unwrap();
        for x in problem.minima() {
            assert!(x.iter().all(|x| (BOUNDS.0..BOUNDS.1).contains(x)));
            assert!((problem.value(x) - problem.optimum()).abs() < 1e-10);
        }
    }
}

#[test]
fn a_function_of_your_own_is_blended_like_a_basic_one() {
    let build = |builder: Builder| {
        builder.minima(7).hardness(0.3, 0.9).crowding(2.0).seed(5).build().unwrap()
    };
    let rastrigin =
        |z: &[f64], h| Basic::Rastrigin.value(&z.iter().map(|z| 2.0 * z).collect::<Vec<_>>(), h);
    let (own, basic) =
        (build(Builder::with_function(rastrigin, 3)), build(Builder::new(Basic::Rastrigin, 3)));
    assert_eq!(own.minima().len(), 7);
    assert!(own.hardness().iter().all(|h| (0.3..0.9001).contains(h)));
    assert!((own.value(&[0.3, -1.0, 2.0]) - basic.value(&[0.3, -1.0, 2.0])).abs() < 1e-10);
    assert_ne!(
        own.minima()[0],
        Builder::new(Basic::Rastrigin, 3).minima(7).build().unwrap().minima()[0]
    );
}

#[test]
fn settings_out_of_range_are_named() {
    let message =
        |id, instance, dim| Suite::Cec2026.problem(id, instance, dim).unwrap_err().to_string();
    assert_eq!(message(17, 1, 2), "the problem id must be from 1 to 16, not 17");
    assert_eq!(message(1, 0, 2), "the instance must be from 1 to 15, not 0");
    assert_eq!(message(1, 1, 0), "the dimension must be from 2 to 50, not 0");
    assert_eq!(message(1, 1, 51), "the dimension must be from 2 to 50, not 51");
    let builder = || Builder::new(Basic::Ackley, 2);
    assert!(builder().minima(1).build().is_err());
    assert!(builder().crowding(f64::NAN).build().is_err());
    assert!(builder().hardness(0.5, 0.4).build().is_err());
}
