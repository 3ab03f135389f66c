//! Options and kinds of variable in random combinations, with workers and a checkpoint.

use std::f64::consts::TAU;

use mmo_search::{Dispatcher, Evaluation, Goal, Options, Outcome, Setup, Variable};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::common::*;

/// Two like variables that are each best at 1 or at 2, and a third kind with one best place.
#[derive(Debug)]
struct Problem {
    variables: Vec<Variable>,
    options: Options,
    has_residuals: bool,
    has_constraint: bool,
    workers: usize,
    /// The first two coordinates of each class, in ascending order.
    answer: Vec<[f64; 2]>,
}

impl Problem {
    fn draw(rng: &mut Rng) -> Self {
        let inf = f64::INFINITY;
        let likes = [
            Variable::Real(0.0, 3.0),
            Variable::Real(0.0, inf),
            Variable::Real(-inf, inf),
            Variable::Log(0.1, 9.0),
            Variable::Periodic(0.0, TAU),
            Variable::Integer(0, 5),
        ];
        let thirds = [
            Vec::new(),
            vec![(0.0, 1.0).into()],
            vec![(0.25, 0.25).into()],
            Variable::fractions(2),
        ];
        let mut variables = vec![likes.choose(rng).unwrap().clone(); 2];
        variables.extend(thirds.choose(rng).unwrap().clone());
        let goal = *[Goal::Minima, Goal::Roots, Goal::Fits].choose(rng).unwrap();
        let mut options = Options::new(30_000).seed(rng.random::<u64>()).goal(goal);
        options = options.local(rng.random_bool(0.3)).stop_early(rng.random());
        let (sameness, has_constraint) = (rng.random_range(0..3), rng.random_bool(0.3));
        options = match sameness {
            0 => options,
            1 => options.interchangeable(&[vec![0], vec![1]]),
            _ => options.fingerprint(|x| [&[x[0] + x[1], x[0] * x[1]], &x[2..]].concat()),
        };
        let mut answer = vec![[1.0, 1.0], [1.0, 2.0]];
        answer.extend((sameness == 0).then_some([1.0, 2.0]));
        answer.extend((!has_constraint).then_some([2.0, 2.0]));
        let (has_residuals, workers) = (goal != Goal::Minima, rng.random_range(1..5));
        Self { variables, options, has_residuals, has_constraint, workers, answer }
    }

    fn evaluate(&self, x: &[f64]) -> Evaluation {
        let mut residuals: Vec<f64> = x[..2].iter().map(|x| (x - 1.0) * (x - 2.0)).collect();
        residuals.extend(x.get(2).map(|third| third - 0.25));
        let bare = match self.has_residuals {
            true => Evaluation::from_residuals(residuals),
            false => Evaluation::new(sphere(&residuals)),
        };
        bare.with_inequalities(
            self.has_constraint.then_some(x[0] + x[1] - 3.5).into_iter().collect(),
        )
    }

    /// Resumes from a checkpoint, and is killed after so many calls.
    fn run(&self, path: &std::path::Path, mut calls: usize) -> Outcome {
        let file = std::fs::File::options().read(true).append(true).create(true).open(path);
        let setup = Setup::default().workers(self.workers);
        let mut dispatcher =
            Dispatcher::resume(file.unwrap(), &self.variables, self.options.clone(), &setup)
                .unwrap();
        while calls > 0
            && let Some(job) = dispatcher.ask()
        {
            let evaluation = self.evaluate(job.x());
            dispatcher.tell(job, evaluation).unwrap();
            calls -= 1;
        }
        dispatcher.search().outcome()
    }
}

#[test]
fn every_combination_is_right_after_a_kill_and_a_resume() {
    for seed in seeds().flat_map(|seed| 6 * seed..6 * (seed + 1)) {
        let (mut rng, folder) = (Rng::seed_from_u64(seed), tempfile::tempdir().unwrap());
        let (problem, path) = (Problem::draw(&mut rng), folder.path().join("run"));
        problem.run(&path, rng.random_range(1..500));
        let outcome = problem.run(&path, usize::MAX);
        let sorted = |x: &[f64]| [x[0].min(x[1]), x[0].max(x[1])].map(|x| (1e3 * x).round() / 1e3);
        let mut found: Vec<_> = outcome.minima.iter().map(|it| sorted(&it.x)).collect();
        found.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(found, problem.answer, "seed {seed}: {problem:?}: {:?}", outcome.warnings);
    }
}
