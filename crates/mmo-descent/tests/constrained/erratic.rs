use cmaes_core::Faer;
use mmo_descent::{Details, FAILED, Incumbent, Lagrangian, Projection, Rng};
use rand::{RngExt, SeedableRng};

use crate::problems::{Problem, designs};

/// The problem, with noise, failures and extreme numbers at this share of its points.
fn spoiled(problem: Problem, share: f64) -> Problem {
    problem.map(move |x, value, details| {
        let seed = x.iter().fold(0, |seed: u64, x| seed.rotate_left(7) ^ x.to_bits());
        let mut rng = Rng::seed_from_u64(seed);
        if !rng.random_bool(share) {
            return;
        }
        let constraint =
            details.inequalities.first_mut().or(details.equalities.first_mut()).unwrap();
        match rng.random_range(0..7) {
            0 => (*value, *details) = (FAILED, Details::default()),
            1 => *value = FAILED,
            2 => *value = 1e300,
            3 => *value += rng.random_range(0.0..1e-3),
            4 => *constraint = f64::NAN,
            5 => *constraint = 1e300,
            _ => *constraint += rng.random_range(0.0..1e-3),
        }
    })
}

#[test]
fn they_end_and_report_only_feasible_points() {
    let is_feasible = |end: &Incumbent| end.details.inequalities.iter().all(|&g| g <= 0.0);
    for (name, problem, _) in designs() {
        for share in [0.02, 0.3] {
            let problem = spoiled(problem.clone(), share);
            for seed in 0..20 {
                assert!(problem.descend(seed).0.incumbent().is_none_or(is_feasible), "{name}");
                let mut projection = Projection::new(&problem.start(seed), &[]);
                problem.run(&mut projection);
                let end = projection.incumbent();
                assert!(end.is_none_or(is_feasible), "{name}: {end:?}");
            }
            let mut rng = Rng::seed_from_u64(0);
            let mut lagrangian = Lagrangian::<Faer>::new(&problem.start(0), 0.2, 1, &mut rng);
            problem.run(&mut lagrangian);
            assert!(lagrangian.incumbent().is_none_or(is_feasible), "{name}");
        }
    }
}
