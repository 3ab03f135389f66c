use mmo_descent::{Details, Rng, Solver, State, Told};
use rand::{RngExt, SeedableRng};

/// Where `rosenbrock` and `bowl` are least, in every variable.
pub(crate) const BEST: f64 = 0.7;

pub(crate) fn rng(seed: u64) -> Rng {
    Rng::seed_from_u64(seed)
}

pub(crate) fn random_start(dim: usize, seed: u64) -> Vec<f64> {
    let mut rng = rng(seed);
    (0..dim).map(|_| rng.random_range(0.1..0.9)).collect()
}

/// Rosenbrock's residuals in two variables, with the box at [-2.5, 2.5].
pub(crate) fn rosenbrock_residuals(x: &[f64]) -> Vec<f64> {
    let [a, b] = [x[0], x[1]].map(|x| 5.0 * x - 2.5);
    vec![10.0 * (b - a * a), 1.0 - a]
}

/// Row by row.
pub(crate) fn rosenbrock_jacobian(x: &[f64]) -> Vec<f64> {
    vec![-100.0 * (5.0 * x[0] - 2.5), 50.0, -5.0, 0.0]
}

pub(crate) fn rosenbrock(x: &[f64]) -> f64 {
    rosenbrock_residuals(x).iter().map(|r| r * r).sum()
}

/// The usual start, (-1.2, 1).
pub(crate) const ROSENBROCK_START: [f64; 2] = [0.26, 0.7];

/// Schwefel's sum of squared running sums: a quadratic in which all variables are coupled.
pub(crate) fn bowl(x: &[f64]) -> f64 {
    running_sums(x).iter().map(|sum| sum * sum).sum()
}

pub(crate) fn running_sums(x: &[f64]) -> Vec<f64> {
    let add = |sum: &mut f64, x: &f64| {
        *sum += x - BEST;
        Some(*sum)
    };
    x.iter().scan(0.0, add).collect()
}

/// Its least in the box is at `ON_FACE`, which isn't the nearest point to its least outside.
pub(crate) fn beyond_a_face(x: &[f64]) -> f64 {
    (x[0] - 1.5).powi(2) + (x[1] - 0.5 * x[0]).powi(2)
}

pub(crate) const ON_FACE: [f64; 2] = [1.0, 0.5];

pub(crate) fn with_residuals(residuals: Vec<f64>) -> (f64, Details) {
    (residuals.iter().map(|r| r * r).sum(), Details { residuals, ..Details::default() })
}

/// How a descent ended.
#[derive(Debug, PartialEq)]
pub(crate) struct End {
    pub(crate) x: Vec<f64>,
    pub(crate) state: State,
    pub(crate) evaluations: usize,
}

impl End {
    #[track_caller]
    pub(crate) fn assert_at(&self, expected: &[f64], within: f64) {
        assert!(niching::distance(&self.x, expected) <= within, "{self:?}");
    }
}

/// Runs a solver until it ends, which it must within `budget`, and only ever in the box.
#[track_caller]
pub(crate) fn descend(
    mut solver: impl Solver,
    budget: usize,
    mut f: impl FnMut(&[f64]) -> (f64, Details),
) -> End {
    let (dim, mut rng, mut evaluations) = (solver.centre().len(), rng(0), 0);
    loop {
        let mut points = Vec::new();
        solver.ask(&mut rng, &mut points);
        assert!(!points.is_empty() && points.iter().all(|x| (0.0..=1.0).contains(x)), "{points:?}");
        let (values, details): (Vec<f64>, Vec<Details>) = points.chunks(dim).map(&mut f).unzip();
        evaluations += values.len();
        assert!(evaluations <= budget, "it is still going, at {:?}", solver.centre());
        let progress = solver.tell(Told { points: &points, values: &values, details: &details });
        if let Some(state) = progress.map(|it| it.state).filter(|&it| it != State::Running) {
            return End { x: solver.centre().to_vec(), state, evaluations };
        }
    }
}
