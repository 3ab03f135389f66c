use cmaes_core::Faer;
use mmo_descent::{Lagrangian, Rng, Solver, State};
use niching::distance;
use rand::SeedableRng;

use crate::problems::{Problem, designs, disc, g06, g11, square};

fn evolve(problem: &Problem, seed: u64) -> (Lagrangian<Faer>, State) {
    let mut solver = Lagrangian::new(&problem.start(seed), 0.2, 1, &mut Rng::seed_from_u64(seed));
    let state = problem.run(&mut solver).0.state;
    (solver, state)
}

#[track_caller]
fn assert_reaches(problem: &Problem, least: f64) {
    for seed in 0..5 {
        let (solver, state) = evolve(problem, seed);
        let best = solver.incumbent().unwrap();
        assert_eq!(state, State::Exhausted);
        assert!(best.details.inequalities.iter().all(|&g| g <= 0.0));
        assert!((best.value / least - 1.0).abs() < 1e-8, "seed {seed}: {best:?}");
    }
}

#[test]
fn it_reaches_the_least_feasible_value() {
    let names = ["disc", "ball", "cmmp", "g06", "spring"];
    for (_, problem, least) in designs().iter().filter(|design| names.contains(&design.0)) {
        assert_reaches(problem, *least);
    }
}

#[test]
fn kinks_and_barred_values_are_no_obstacle() {
    let kink = Problem::new(&[(-2.0, 2.0); 2], |x| 3.0 * (x[0] - 0.6).abs() - x[1]);
    assert_reaches(&kink.clone().below(|x| vec![square(x) - 1.0]), -0.8);
    assert_reaches(&kink.below(|x| vec![x[0].abs() + x[1].abs() - 1.0]), -0.4);
    assert_reaches(&g06().guarded(), -6961.81387558);
}

#[test]
fn its_centre_comes_to_an_equality() {
    for seed in 0..5 {
        let x = g11().place(evolve(&g11(), seed).0.centre());
        assert!(distance(&[x[0].abs(), x[1]], &[0.5f64.sqrt(), 0.5]) < 1e-6);
    }
}

#[test]
fn units_change_nothing() {
    for problem in [g06(), g11(), disc().guarded()] {
        let (plain, _) = evolve(&problem, 0);
        for factor in [2f64.powi(-300), 2f64.powi(300)] {
            let (scaled, _) = evolve(&problem.clone().scaled(factor), 0);
            assert!(distance(plain.centre(), scaled.centre()) < 1e-12);
        }
    }
}

#[test]
fn an_infeasible_problem_leaves_it_stuck() {
    let (solver, state) = evolve(&disc().below(|x| vec![1.5 - x[0]]), 0);
    assert_eq!((solver.incumbent(), state), (None, State::Stuck));
}
