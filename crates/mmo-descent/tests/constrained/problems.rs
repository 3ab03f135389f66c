//! Problems with known optima, and a driver. The g problems are from the CEC 2006 report.

use std::f64::consts::PI;
use std::rc::Rc;

use mmo_descent::{Details, FAILED, Progress, Rng, Solver, Sqp, State, Told};
use rand::{RngExt, SeedableRng};

type Function<T> = Rc<dyn Fn(&[f64]) -> T>;

#[derive(Clone)]
pub(crate) struct Problem {
    bounds: Vec<(f64, f64)>,
    function: Function<(f64, Details)>,
}

impl Problem {
    pub(crate) fn new(bounds: &[(f64, f64)], value: impl Fn(&[f64]) -> f64 + 'static) -> Self {
        Self { bounds: bounds.to_vec(), function: Rc::new(move |x| (value(x), Details::default())) }
    }

    /// The same problem, with what it gives changed.
    pub(crate) fn map(self, change: impl Fn(&[f64], &mut f64, &mut Details) + 'static) -> Self {
        let function = Rc::new(move |x: &[f64]| {
            let (mut value, mut details) = (self.function)(x);
            change(x, &mut value, &mut details);
            (value, details)
        });
        Self { bounds: self.bounds, function }
    }

    pub(crate) fn below(self, g: impl Fn(&[f64]) -> Vec<f64> + 'static) -> Self {
        self.map(move |x, _, details| details.inequalities.extend(g(x)))
    }

    pub(crate) fn on(self, h: impl Fn(&[f64]) -> Vec<f64> + 'static) -> Self {
        self.map(move |x, _, details| details.equalities.extend(h(x)))
    }

    /// With no value where an inequality fails.
    pub(crate) fn guarded(self) -> Self {
        self.map(|_, value, details| {
            if details.inequalities.iter().any(|&g| g > 0.0) {
                *value = FAILED;
            }
        })
    }

    /// With the value times `factor`, and the constraints over and times it in turn.
    pub(crate) fn scaled(self, factor: f64) -> Self {
        self.map(move |_, value, details| {
            *value *= factor;
            let constraints = details.inequalities.iter_mut().chain(&mut details.equalities);
            constraints.zip([1.0 / factor, factor].iter().cycle()).for_each(|(c, k)| *c *= k);
        })
    }

    pub(crate) fn place(&self, unit: &[f64]) -> Vec<f64> {
        unit.iter().zip(&self.bounds).map(|(u, (low, high))| low + u * (high - low)).collect()
    }

    pub(crate) fn start(&self, seed: u64) -> Vec<f64> {
        let mut rng = Rng::seed_from_u64(seed);
        self.bounds.iter().map(|_| rng.random()).collect()
    }

    /// Runs a solver to its end, and counts its evaluations.
    pub(crate) fn run(&self, solver: &mut impl Solver) -> (Progress, usize) {
        let (mut rng, mut evaluations) = (Rng::seed_from_u64(0), 0);
        loop {
            let mut points = Vec::new();
            solver.ask(&mut rng, &mut points);
            assert!(points.iter().all(|x| (0.0..=1.0).contains(x)), "{points:?} leaves the box");
            let (values, details): (Vec<f64>, Vec<Details>) =
                points.chunks(self.bounds.len()).map(|x| (self.function)(&self.place(x))).unzip();
            evaluations += values.len();
            assert!(evaluations < 200_000, "it doesn't end");
            let progress =
                solver.tell(Told { points: &points, values: &values, details: &details });
            if let Some(progress) = progress.filter(|progress| progress.state != State::Running) {
                return (progress, evaluations);
            }
        }
    }

    pub(crate) fn descend(&self, seed: u64) -> (Sqp, State, usize) {
        let mut sqp = Sqp::new(&self.start(seed), FAILED, &Details::default(), 0.1);
        let (progress, evaluations) = self.run(&mut sqp);
        (sqp, progress.state, evaluations)
    }
}

pub(crate) fn square(x: &[f64]) -> f64 {
    x.iter().map(|x| x * x).sum()
}

pub(crate) fn disc() -> Problem {
    Problem::new(&[(-2.0, 2.0); 2], |x| x[0] * x[1]).below(|x| vec![square(x) - 1.0])
}

pub(crate) fn g06() -> Problem {
    Problem::new(&[(13.0, 100.0), (0.0, 100.0)], |x| (x[0] - 10.0).powi(3) + (x[1] - 20.0).powi(3))
        .below(|x| {
            let from = |a: f64| square(&[x[0] - a, x[1] - 5.0]);
            vec![100.0 - from(5.0), from(6.0) - 82.81]
        })
}

pub(crate) fn g11() -> Problem {
    Problem::new(&[(-1.0, 1.0); 2], |x| square(&[x[0], x[1] - 1.0]))
        .on(|x| vec![x[1] - x[0] * x[0]])
}

fn g13() -> Problem {
    let bounds = [(-2.3, 2.3), (-2.3, 2.3), (-3.2, 3.2), (-3.2, 3.2), (-3.2, 3.2)];
    Problem::new(&bounds, |x| x.iter().product::<f64>().exp()).on(|x| {
        vec![square(x) - 10.0, x[1] * x[2] - 5.0 * x[3] * x[4], x[0].powi(3) + x[1].powi(3) + 1.0]
    })
}

pub(crate) fn spring() -> Problem {
    let bounds = [(0.05, 2.0), (0.25, 1.3), (2.0, 15.0)];
    Problem::new(&bounds, |x| (x[2] + 2.0) * x[1] * x[0] * x[0]).below(|x| {
        let (d, coil, turns) = (x[0], x[1], x[2]);
        let shear = (4.0 * coil * coil - d * coil) / (12566.0 * (coil * d.powi(3) - d.powi(4)));
        vec![
            1.0 - coil.powi(3) * turns / (71785.0 * d.powi(4)),
            shear + 1.0 / (5108.0 * d * d) - 1.0,
            1.0 - 140.45 * d / (coil * coil * turns),
            (coil + d) / 1.5 - 1.0,
        ]
    })
}

/// Each with its name and its least value.
pub(crate) fn designs() -> Vec<(&'static str, Problem, f64)> {
    let sphere = |x: &[f64]| vec![square(x) - 1.0];
    let ball = Problem::new(&[(-2.0, 2.0); 5], |x| -x.iter().map(|x| x.powi(4)).sum::<f64>());
    let chain = |x: &[f64]| 2.0 * (square(x) - x.windows(2).map(|w| w[0] * w[1]).sum::<f64>());
    let eigenvector = Problem::new(&[(-1.0, 1.0); 10], chain).on(sphere);
    let mixture =
        Problem::new(&[(0.0, 1.0); 6], |x| -square(x)).on(|x| vec![x.iter().sum::<f64>() - 1.0]);
    let cmmp = Problem::new(&[(-6.0, 6.0); 5], square).below(|x| {
        let term = |i: usize, j: usize| (((i + 5 - j) % 5 + 1) as f64 * x[i]).powi(2);
        (0..5).map(|j| 25.0 - (0..5).map(|i| term(i, j)).sum::<f64>()).collect()
    });
    let packing =
        Problem::new(&[&[(0.0, 1.0); 6][..], &[(0.0, 2.0)]].concat(), |x| -x[6]).below(|x| {
            let gap = |(p, q): (usize, usize)| square(&[x[p] - x[q], x[p + 1] - x[q + 1]]);
            [(0, 2), (0, 4), (2, 4)].map(|pair| x[6] * x[6] - gap(pair)).to_vec()
        });
    vec![
        ("disc", disc(), -0.5),
        ("ball", ball.below(sphere), -1.0),
        ("eigenvector", eigenvector, 2.0 - 2.0 * (PI / 11.0).cos()),
        ("mixture", mixture, -1.0),
        ("cmmp", cmmp, 25.0 / 11.0),
        ("g06", g06(), -6961.81387558),
        ("g11", g11(), 0.75),
        ("g13", g13(), 0.0539498478),
        ("packing", packing, 2f64.sqrt() - 6f64.sqrt()),
        ("spring", spring(), 0.0126652328),
    ]
}
