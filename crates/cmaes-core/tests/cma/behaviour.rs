use cmaes_core::{Cma, Error, Options, Parameters, Stop};

use crate::common::*;

#[test]
fn minima_on_an_edge_and_in_a_corner_are_reached_from_inside() {
    let corner_and_edge: [(&[f64], &[f64]); 2] =
        [(&[-1.0, 9.0, -3.0], &[0.0, 4.0, 0.0]), (&[2.0, 1.0, 5.0], &[2.0, 1.0, 4.0])];
    for (centre, expected) in corner_and_edge {
        let mut cma = Cma::new(Options::new(&[2.0; 3], 3.0).bounds(&[(0.0, 4.0); 3])).unwrap();
        let f = |x: &[f64]| {
            assert!(x.iter().all(|x| (0.0..=4.0).contains(x)));
            x.iter().zip(centre).map(|(x, c)| (x - c).powi(2)).sum()
        };
        assert!(cma.minimize(f, 3_000).is_some());
        assert_close(cma.best().unwrap().0, expected, 1e-6);
    }
}

#[test]
fn one_variable_and_tiny_populations_work() {
    for (n, population) in [(1, 4), (1, 2), (1, 200), (3, 3)] {
        let mut cma = Cma::new(Options::new(&vec![5.0; n], 1.0).population(population)).unwrap();
        cma.minimize(sphere, 50_000);
        assert!(cma.best().unwrap().1 < 1e-10, "{n} {population}");
    }
}

#[test]
fn each_stop_has_its_name() {
    let stop = |options: Options, f: &mut dyn FnMut(&[f64]) -> f64| {
        Cma::new(options).unwrap().minimize(f, 100_000)
    };
    let plain = || Options::new(&[1.0; 3], 1.0);
    let exact = || plain().value_tolerance(0.0).step_tolerance(0.0);
    let mut calls = 0.0;
    let mut worsening = |_: &[f64]| {
        calls += 1.0;
        calls
    };
    assert_eq!(stop(plain(), &mut sphere), Some(Stop::ValueRange));
    assert_eq!(stop(plain().step_tolerance(1e-3), &mut sphere), Some(Stop::StepSize));
    assert_eq!(stop(Options::new(&[1e20; 3], 1.0), &mut sphere), Some(Stop::NoEffect));
    assert_eq!(stop(plain(), &mut worsening), Some(Stop::Stagnation));
    assert_eq!(stop(exact(), &mut |x| 1e30 * x[0] * x[0] + sphere(x)), Some(Stop::IllConditioned));
    assert_eq!(stop(Options::new(&[1.0], 1.0), &mut |x| x[0]), Some(Stop::Diverged));
    assert_eq!(stop(plain(), &mut |_| f64::NAN), Some(Stop::NoFiniteValue));
    assert_eq!(Cma::new(plain()).unwrap().minimize(sphere, 20), None);
}

#[test]
fn running_on_long_after_any_stop_gives_finite_points() {
    let extreme =
        |x: &[f64]| x.iter().zip(0..).map(|(x, i)| 1e20f64.powf(f64::from(i) / 9.0) * x * x).sum();
    type Function<'a> = &'a dyn Fn(&[f64]) -> f64;
    let functions: [Function; 5] = [&sphere, &extreme, &|_| 1.0, &|x| x[0], &|_| f64::NAN];
    for (f, n) in functions.into_iter().flat_map(|f| [(f, 1), (f, 2), (f, 10)]) {
        let mut cma = Cma::new(Options::new(&vec![1.0; n], 1.0)).unwrap();
        for _ in 0..8_000 {
            assert!(cma.ask().flatten().all(|x| x.is_finite()));
            step(&mut cma, f);
        }
    }
}

#[test]
fn a_restored_run_goes_on_bit_for_bit() {
    let f = |x: &[f64]| if x[0] > 1.2 { f64::NAN } else { rosenbrock(x) };
    let mut unbroken = Cma::new(Options::new(&[1.0; 6], 0.5).bounds(&[(-2.0, 2.0); 6])).unwrap();
    let mut restored = unbroken.clone();
    for generation in 0..60 {
        if generation % 2 == 0 {
            let _ = restored.ask();
        }
        restored = serde_json::from_str(&serde_json::to_string(&restored).unwrap()).unwrap();
        assert!(restored.ask().eq(unbroken.ask()));
        step(&mut restored, f);
        step(&mut unbroken, f);
    }
}

#[test]
fn a_generation_allocates_nothing() {
    for (n, population) in [(2, 6), (10, 10), (10, 200), (40, 400)] {
        let options = Options::new(&vec![1.0; n], 1.0).bounds(&vec![(-2.0, 2.0); n]);
        let mut cma = Cma::new(options.population(population)).unwrap();
        let mut values = vec![0.0; population];
        let mut run = || {
            for _ in 0..40 {
                values.iter_mut().zip(cma.ask()).for_each(|(value, x)| *value = ellipsoid(x));
                cma.tell(&values).unwrap();
                std::hint::black_box(cma.stop());
            }
        };
        run(); // The backend sizes its scratch at the first decomposition.
        assert_eq!(allocation_counter::measure(run).count_total, 0, "n = {n}");
    }
}

#[test]
fn bad_input_is_refused_by_name() {
    let error = |options| Cma::new(options).unwrap_err();
    let good = || Options::new(&[0.0, 0.0], 1.0);
    let mut parameters = Parameters::new(2, 6).unwrap();
    parameters.c_mu = 2.0;
    assert_eq!(error(Options::new(&[], 1.0)), Error::Dimension(0));
    assert_eq!(error(Options::new(&[0.0; 30_000], 1.0)), Error::Dimension(30_000));
    assert_eq!(error(Options::new(&[0.0], 0.0)), Error::StepSize(0.0));
    assert_eq!(error(Options::new(&[0.0, f64::NAN], 1.0)), Error::Mean(1));
    assert_eq!(error(good().population(1)), Error::Population(1));
    assert_eq!(error(good().bounds(&[(-1.0, 1.0), (1.0, 0.0)])), Error::Bounds(1));
    assert_eq!(error(good().bounds(&[(1.0, 2.0), (-1.0, 1.0)])), Error::Mean(0));
    assert_eq!(error(good().parameters(parameters)), Error::Parameter("c_mu"));

    let mut cma = Cma::new(good()).unwrap();
    assert_eq!(cma.tell(&[0.0; 6]), Err(Error::NothingAsked));
    let _ = cma.ask();
    assert_eq!(cma.tell(&[0.0; 5]), Err(Error::Length { what: "values", expected: 6, got: 5 }));
    assert_eq!(cma.tell(&[0.0; 6]), Ok(()));
    assert_eq!(cma.tell(&[0.0; 6]), Err(Error::NothingAsked));
}
