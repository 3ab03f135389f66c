use mmo_descent::{Projection, State};
use niching::distance;

use crate::problems::{Problem, designs, disc, square};

#[test]
fn points_beside_a_minimum_come_back_cheaply() {
    for (name, problem, _) in designs() {
        let end = problem.descend(0).0.incumbent().unwrap().clone();
        let normals = end.tangent.unwrap().normals;
        for seed in 1..10 {
            let towards = end.x.iter().zip(problem.start(seed));
            let x: Vec<f64> = towards.map(|(x, far)| x + 1e-3 * (far - x)).collect();
            let mut projection = Projection::new(&x, &normals);
            let (_, evaluations) = problem.run(&mut projection);
            let back = projection.incumbent().expect(name);
            assert!(back.details.inequalities.iter().all(|&g| g <= 0.0), "{name}");
            assert!(back.details.equalities.iter().all(|h| h.abs() < 1e-11), "{name}");
            assert!(distance(&back.x, &x) < 2.0 * distance(&end.x, &x), "{name}");
            assert!(evaluations <= 10, "{name}: {evaluations}");
        }
    }
}

#[test]
fn it_measures_normals_that_are_missing_or_wrong() {
    let sphere = Problem::new(&[(-2.0, 2.0); 3], |x| x[0]).on(|x| vec![square(x) - 1.0]);
    for seed in 0..50 {
        for normals in [&[][..], &[8.0, 0.0, 0.0], &[0.0; 3]] {
            let mut projection = Projection::new(&sphere.start(seed), normals);
            sphere.run(&mut projection);
            assert!(projection.incumbent().unwrap().details.equalities[0].abs() < 1e-11);
        }
    }
}

#[test]
fn a_feasible_point_stays() {
    let mut projection = Projection::new(&[0.5, 0.6], &[]);
    assert_eq!(disc().run(&mut projection).1, 1);
    assert_eq!(projection.incumbent().unwrap().x, [0.5, 0.6]);
}

#[test]
fn an_empty_set_leaves_it_stuck() {
    let mut projection = Projection::new(&[0.2, 0.6], &[]);
    let (progress, _) = disc().below(|x| vec![1.5 - x[0]]).run(&mut projection);
    assert_eq!((progress.state, projection.incumbent()), (State::Stuck, None));
}
