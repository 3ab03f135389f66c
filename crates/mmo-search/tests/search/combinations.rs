//! Options and kinds of variable in random combinations, with workers and a checkpoint.

use std::f64::consts::TAU;

use mmo_search::{Dispatcher, Error, Formulas, Goal, Options, Outcome, Setup, Status, Variable};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use crate::common::*;

/// Two like variables that are each best at 1 or at 2, and a third kind with one best place.
#[derive(Debug)]
struct Problem {
    variables: Vec<Variable>,
    options: Options,
    formulas: Formulas,
    workers: usize,
    /// Words of which a refusal must have one. With none, there must be no refusal.
    obstacles: Vec<&'static str>,
    /// Whether a proof is asked for, and nothing stands in its way.
    is_provable: bool,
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
        let [local, prove, maximize] = [0.3, 0.4, 0.15].map(|chance| rng.random_bool(chance));
        let mut options = Options::new(30_000).seed(rng.random::<u64>()).goal(goal);
        options = options.local(local).prove(prove).maximize(maximize).stop_early(rng.random());
        let (sameness, has_constraint) = (rng.random_range(0..3), rng.random_bool(0.3));
        options = match sameness {
            0 => options,
            1 => options.interchangeable(&[vec![0], vec![1]]),
            _ => options.fingerprint(|x| [&[x[0] + x[1], x[0] * x[1]], &x[2..]].concat()),
        };
        let mut answer = vec![[1.0, 1.0], [1.0, 2.0]];
        answer.extend((sameness == 0).then_some([1.0, 2.0]));
        answer.extend((!has_constraint).then_some([2.0, 2.0]));

        let formulas = formulas(variables.len(), goal, maximize, has_constraint);
        options = options.formulas((prove || rng.random_bool(0.3)).then(|| formulas.clone()));

        let is_integer = matches!(variables[0], Variable::Integer(..));
        let obstacles = [
            ("maximized", maximize && goal != Goal::Minima),
            ("infinite", prove && variables[0].bounds().1 == inf),
            ("fractions", prove && variables.len() == 4),
            ("fingerprint", prove && sameness == 2),
            ("local", prove && local && is_integer && goal != Goal::Roots),
        ];
        let obstacles = obstacles.into_iter().filter(|it| it.1).map(|it| it.0).collect();
        // A minimum on a constraint stays undecided, and one that is local may lie there.
        let is_provable = prove && !(local && has_constraint);
        Self {
            variables,
            options,
            formulas,
            workers: rng.random_range(1..5),
            obstacles,
            is_provable,
            answer,
        }
    }

    /// Resumes from a checkpoint, and is killed after so many calls.
    fn run(&self, path: &std::path::Path, mut calls: usize) -> Result<Outcome, Error> {
        let file = std::fs::File::options().read(true).append(true).create(true).open(path);
        let setup = Setup::default().workers(self.workers);
        let mut dispatcher =
            Dispatcher::resume(file.unwrap(), &self.variables, self.options.clone(), &setup)?;
        while calls > 0
            && let Some(job) = dispatcher.ask()
        {
            let evaluation = self.formulas.evaluate(job.x());
            dispatcher.tell(job, evaluation).unwrap();
            calls -= 1;
        }
        Ok(dispatcher.search().outcome())
    }
}

fn formulas(variables: usize, goal: Goal, maximize: bool, has_constraint: bool) -> Formulas {
    let residuals = &["(x - 1)*(x - 2)", "(y - 1)*(y - 2)", "z - 0.25"][..variables.min(3)];
    let sum = || residuals.iter().map(|it| format!("({it})^2")).collect::<Vec<_>>().join(" + ");
    let objective: Vec<String> = match goal {
        Goal::Minima => vec![format!("{}({})", if maximize { "-" } else { "" }, sum())],
        _ => residuals.iter().map(|it| format!("{it} = 0")).collect(),
    };
    let objective: Vec<&str> = objective.iter().map(String::as_str).collect();
    let constraints = &["x + y <= 3.5"][..usize::from(has_constraint)];
    Formulas::parse(&["x", "y", "z", "w"][..variables], &objective, constraints).unwrap()
}

#[test]
fn every_combination_is_refused_by_name_or_right_after_a_kill_and_a_resume() {
    for seed in seeds().flat_map(|seed| 15 * seed..15 * (seed + 1)) {
        let (mut rng, folder) = (Rng::seed_from_u64(seed), tempfile::tempdir().unwrap());
        let (problem, path) = (Problem::draw(&mut rng), folder.path().join("run"));
        if let Err(error) = problem.run(&path, rng.random_range(1..500)) {
            let is_named = problem.obstacles.iter().any(|word| error.to_string().contains(word));
            assert!(is_named, "seed {seed}: {problem:?}: {error}");
            continue;
        }
        assert!(problem.obstacles.is_empty(), "seed {seed}: {problem:?}");
        let outcome = problem.run(&path, usize::MAX).unwrap();
        assert!(
            !problem.is_provable || outcome.status == Status::Proved,
            "seed {seed}: {problem:?}"
        );
        let sorted = |x: &[f64]| [x[0].min(x[1]), x[0].max(x[1])].map(|x| (1e3 * x).round() / 1e3);
        let mut found: Vec<_> = outcome.minima.iter().map(|it| sorted(&it.x)).collect();
        found.sort_by(|a, b| a.partial_cmp(b).unwrap());
        assert_eq!(found, problem.answer, "seed {seed}: {problem:?}: {:?}", outcome.warnings);
    }
}
