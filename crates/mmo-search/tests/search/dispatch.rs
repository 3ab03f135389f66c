//! Workers that finish in any order, are killed, or stop working, and what the checkpoint keeps.

use std::fs::{self, File};

use mmo_search::{Dispatcher, Error, Evaluation, Goal, Job, Options, Outcome, Setup, Variable};
use rand::{RngExt, SeedableRng};
use rand_distr::{Cauchy, Distribution, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;
use tempfile::NamedTempFile;

use crate::common::*;

/// A checkpoint, and the workers that serve it.
struct Lab {
    file: NamedTempFile,
    variables: Vec<Variable>,
    workers: usize,
    setup: Setup,
}

#[derive(Debug)]
struct Report {
    outcome: Outcome,
    /// The points of the search that were evaluated, and the count of other calls.
    points: Vec<Vec<f64>>,
    checks: usize,
    notices: String,
}

fn plain(x: &[f64]) -> Option<Evaluation> {
    Some(himmelblau(x).into())
}

impl Lab {
    fn new(workers: usize, setup: Setup) -> Self {
        let variables = BOX.map(Variable::from).to_vec();
        Self { file: NamedTempFile::new().unwrap(), variables, workers, setup }
    }

    fn serial() -> Self {
        Self::new(1, Setup::default())
    }

    fn text(&self) -> String {
        fs::read_to_string(&self.file).unwrap()
    }

    fn run(
        &self,
        options: Options,
        f: impl FnMut(&[f64]) -> Option<Evaluation>,
    ) -> Result<Report, Error> {
        self.run_until(usize::MAX, options, f)
    }

    /// It is killed after so many `results`. Which job finishes next depends on its point alone.
    fn run_until(
        &self,
        results: usize,
        options: Options,
        mut f: impl FnMut(&[f64]) -> Option<Evaluation>,
    ) -> Result<Report, Error> {
        let file = File::options().read(true).append(true).open(&self.file)?;
        let setup = self.setup.clone().workers(self.workers);
        let mut dispatcher = Dispatcher::resume(file, &self.variables, options, &setup)?;
        let (mut running, mut points, mut checks) = (Vec::<Job>::new(), Vec::new(), 0);
        while !dispatcher.is_done() && points.len() < results {
            let free = self.workers - running.len();
            running.extend(std::iter::from_fn(|| dispatcher.ask()).take(free));
            let job = running.remove(running[0].x()[0].to_bits() as usize % 251 % running.len());
            if job.is_check() {
                checks += 1;
            } else {
                points.push(job.x().to_vec());
            }
            match f(job.x()) {
                Some(evaluation) => dispatcher.tell(job, evaluation)?,
                None => dispatcher.fail(job)?,
            }
        }
        let (outcome, notices) = (dispatcher.search().outcome(), dispatcher.notices().join("\n"));
        Ok(Report { outcome, points, checks, notices })
    }
}

fn options(budget: u64) -> Options {
    Options::new(budget).seed(3)
}

#[test]
fn a_killed_run_repeats_only_what_was_in_flight() {
    for asynchronous in [false, true] {
        let lab = || Lab::new(16, Setup::default().asynchronous(asynchronous));
        let unbroken = lab().run(options(1_500), plain).unwrap();
        assert_minima(&unbroken.outcome, &MINIMA, 1e-5);

        let (lab, mut points) = (lab(), Vec::new());
        let outcome = loop {
            let report = lab.run_until(97, options(1_500), plain).unwrap();
            assert!(report.checks <= 5 && report.notices.is_empty(), "{report:?}");
            if report.points.is_empty() {
                break report.outcome;
            }
            points.extend(report.points);
        };
        assert_eq!((points.len(), outcome.evaluations), (1_500, 1_500));
        assert_minima(&outcome, &MINIMA, 1e-5);
        assert!(asynchronous || outcome == unbroken.outcome);
    }
}

#[test]
fn the_workers_may_change_on_each_resume() {
    let mut lab = Lab::serial();
    let mut last = None;
    for (workers, asynchronous, batch) in
        [(1, false, 1), (8, false, 8), (12, true, 12), (3, false, 12), (20, true, 20)]
    {
        (lab.workers, lab.setup) = (workers, Setup::default().asynchronous(asynchronous));
        let report = lab.run_until(101, options(9_000), plain).unwrap();
        assert_eq!((report.outcome.batch, report.notices.as_str()), (batch, ""));
        last = Some(report.outcome);
    }
    assert_eq!(Some(lab.run_until(0, options(9_000), plain).unwrap().outcome), last);
    assert_eq!(lab.run(options(900).batch(5), plain).unwrap().outcome.batch, 5);
}

#[test]
fn a_changed_option_is_named_once() {
    type Change = fn(Options) -> Options;
    let changes: [(_, Change); 3] = [
        ("x0", |options| options.x0(&[1.0, 1.0])),
        ("method", |options| options.method(mmo_search::Method::Restart)),
        ("known", |options| options.known(&[3.0, 2.0], 0.0)),
    ];
    for (name, change) in changes {
        let lab = Lab::serial();
        lab.run(options(500), plain).unwrap();
        let changed = lab.run(change(options(3_000)), plain).unwrap();
        assert!(changed.notices.contains(&format!("changed: {name}")), "{}", changed.notices);
        assert_eq!(changed.points.len(), 2_500);
        let again = lab.run(change(options(3_000)), plain).unwrap();
        assert_eq!((again.outcome, again.notices), (changed.outcome, String::new()));
    }
}

#[test]
fn known_points_stay_in_the_file() {
    let (lab, known) = (Lab::serial(), |budget| options(budget).known(&[3.0, 2.0], 0.0));
    lab.run(known(100), plain).unwrap();
    let unbroken = Lab::serial().run(known(300), plain).unwrap().outcome;
    assert_eq!(lab.run(options(300), plain).unwrap().outcome, unbroken);
}

#[test]
fn a_function_that_changed_on_any_half_of_the_box_is_refused() {
    let bowl = |x: &[f64]| x.iter().map(|x| (x - 0.3).powi(2)).sum::<f64>();
    for (dim, seed) in [1, 2, 3, 8].into_iter().flat_map(|dim| (0..5).map(move |seed| (dim, seed)))
    {
        let lab = Lab { variables: vec![(-1.0, 1.0).into(); dim], ..Lab::serial() };
        let options = || Options::new(300 * dim as u64).seed(seed);
        lab.run(options(), |x| Some(bowl(x).into())).unwrap();
        let before = lab.text();
        for (axis, side) in (0..dim).flat_map(|axis| [(axis, -1.0), (axis, 1.0)]) {
            let changed = |x: &[f64]| bowl(x) + 1e-6 * f64::from(side * x[axis] > 0.0);
            let error = lab.run(options(), |x| Some(changed(x).into())).unwrap_err();
            assert!(error.to_string().contains("different problem"), "{error}");
        }
        assert!(lab.run(options(), |_| None).unwrap_err().to_string().contains("now it fails"));
        let rounded = lab.run(options(), |x| Some((bowl(x) * (1.0 + 1e-15)).into())).unwrap();
        assert_eq!((rounded.checks, lab.text()), (5, before));

        let trusting = Lab { setup: Setup::default().trust_checkpoint(true), ..lab };
        assert_eq!(trusting.run(options(), |_| None).unwrap().checks, 0);
    }
}

#[test]
fn a_noisy_function_resumes_unless_it_has_moved_beyond_its_noise() {
    // Each takes a value, and an offset in units of the size of its noise there.
    type Noise = fn(&mut Xoshiro256PlusPlus, f64, f64) -> f64;
    let noises: [Noise; 4] = [
        |rng, value, offset| value + offset + rng.sample::<f64, _>(StandardNormal),
        |rng, value, offset| (value + 1.0) * (1.0 + 0.05 * (offset + rng.random_range(-1.7..1.7))),
        |rng, value, offset| value + offset + Cauchy::new(0.0, 0.01).unwrap().sample(rng),
        |rng, value, offset| if rng.random_bool(0.2) { f64::NAN } else { value + 1e-7 * offset },
    ];
    for noise in noises {
        let is_right = |&seed: &u64| {
            let (lab, mut rng) = (Lab::serial(), Xoshiro256PlusPlus::seed_from_u64(seed));
            let mut run = |offset: f64| {
                let f = |x: &[f64]| Some(noise(&mut rng, himmelblau(x), offset).into());
                lab.run(Options::new(500).seed(seed), f)
            };
            run(0.0).unwrap();
            run(10.0).is_err() && run(0.0).is_ok_and(|it| it.checks <= 50 && it.notices.is_empty())
        };
        let right = (0..100).filter(is_right).count();
        assert!(right >= 97, "{right}");
    }
}

#[test]
fn an_outage_ends_the_run_and_leaves_no_failure_behind() {
    for (workers, asynchronous, budget) in
        [(1, false, 1_000), (1, false, 30), (8, false, 1_000), (8, true, 1_000), (8, true, 30)]
    {
        let (lab, mut calls) = (Lab::new(workers, Setup::default().asynchronous(asynchronous)), 0);
        let error = lab.run(options(budget), |x| {
            calls += 1;
            plain(x).filter(|_| calls < 20)
        });
        assert!(matches!(error, Err(Error::Outage)) && calls < 60, "{error:?} {calls}");

        let resumed = lab.run(options(budget), plain).unwrap();
        assert!(resumed.notices.contains("tried again"), "{}", resumed.notices);
        assert_eq!(
            (resumed.points.len() as u64, resumed.outcome.failed_evaluations),
            (budget - 19, 0)
        );
        let again = lab.run(options(budget), plain).unwrap();
        assert_eq!((again.outcome, again.notices), (resumed.outcome, String::new()));
    }
}

#[test]
fn a_slow_call_from_before_an_outage_does_not_hide_it() {
    let setup = Setup::default().asynchronous(true);
    let mut dispatcher = Dispatcher::new(&BOX.map(Variable::from), options(12), &setup).unwrap();
    let slow = dispatcher.ask().unwrap();
    while let Some(job) = dispatcher.ask() {
        dispatcher.fail(job).unwrap();
    }
    dispatcher.tell(slow, 1.0.into()).unwrap();
    let probe = dispatcher.ask().unwrap();
    assert!(probe.is_check() && matches!(dispatcher.fail(probe), Err(Error::Outage)));
}

#[test]
fn failures_that_are_due_to_their_points_are_kept() {
    for (workers, asynchronous) in [(1, false), (64, false), (64, true)] {
        let lab = Lab::new(workers, Setup::default().asynchronous(asynchronous));
        let f = |x: &[f64]| plain(x).filter(|_| x[0] > 2.0 && x[1] > 0.0);
        let first = lab.run(options(2_000), f).unwrap();
        assert!(first.checks <= 5 && first.outcome.failed_evaluations > 100, "{}", first.checks);
        assert_minima(&first.outcome, &[[3.0, 2.0]], 1e-5);
        let again = lab.run(options(2_000), f).unwrap();
        assert_eq!((again.outcome, again.points.len()), (first.outcome, 0));
    }
}

#[test]
fn a_function_that_never_worked_leaves_nothing_behind() {
    let lab = Lab::serial();
    assert_eq!(lab.run(options(50), |_| None).unwrap().outcome.failed_evaluations, 50);
    let mended = lab.run(options(50), plain).unwrap().outcome;
    assert_eq!(mended, Lab::serial().run(options(50), plain).unwrap().outcome);
}

fn whole(x: &[f64], copies: usize) -> Evaluation {
    let residuals = [x[0] * x[0] + x[1] - 11.0, x[0] + x[1] * x[1] - 7.0].repeat(copies);
    Evaluation::from_residuals(residuals)
        .with_derivatives([2.0 * x[0], 1.0, 1.0, 2.0 * x[1]].repeat(copies))
        .with_inequalities(vec![x[0] - 9.0])
}

#[test]
fn whole_evaluations_are_kept_unless_they_are_long() {
    let fits = |budget| options(budget).goal(Goal::Fits);
    let (lab, short) = (Lab::serial(), |x: &[f64]| Some(whole(x, 1)));
    lab.run(fits(100), short).unwrap();
    let wrong = |x: &[f64]| Some(whole(x, 1).with_inequalities(vec![x[0] - 8.0]));
    assert!(matches!(lab.run(fits(200), wrong), Err(Error::Unusable(_))));
    assert!(matches!(lab.run(fits(200), |x| Some(whole(x, 2))), Err(Error::Unusable(_))));
    let unbroken = Lab::serial().run(fits(200), short).unwrap().outcome;
    assert_eq!(lab.run(fits(200), short).unwrap().outcome, unbroken);

    let (lab, long) = (Lab::serial(), |x: &[f64]| Some(whole(x, 500)));
    lab.run(fits(100), long).unwrap();
    assert!(lab.text().len() < 100 * 150);
    let resumed = lab.run(fits(3_000), long).unwrap();
    assert_eq!(resumed.points.len(), 2_900);
    assert_minima(&resumed.outcome, &MINIMA, 1e-5);
}

#[test]
fn an_evaluation_of_the_wrong_length_stays_out_of_the_file() {
    let (lab, mut calls) = (Lab::serial(), 0);
    let error = lab.run(options(50), |x| {
        calls += 1;
        Some(whole(x, 1 + calls / 20))
    });
    assert!(matches!(error, Err(Error::Length { .. })));
    assert_eq!(lab.run(options(50), |x| Some(whole(x, 1))).unwrap().points.len(), 31);
}

#[test]
fn other_kinds_names_or_labels_are_refused() {
    let texts = |texts: [&str; 2]| texts.map(String::from).to_vec();
    let setup = |names, labels| Setup::default().names(texts(names)).labels(1, texts(labels));
    let mut lab = Lab::new(1, setup(["a\tb", "m"], ["steel", "old\noak"]).function("a + m"));
    lab.variables = vec![Variable::Log(1.0, 9.0), Variable::Choice(2)];
    lab.run(options(20), plain).unwrap();
    assert_eq!(lab.run(options(20), plain).unwrap().points.len(), 0);
    for (other, words) in [
        (setup(["m", "a\tb"], ["steel", "old\noak"]), "names"),
        (setup(["a\tb", "m"], ["old\noak", "steel"]), "labels"),
        (Setup::default().function("a - m"), "a + m"),
    ] {
        lab.setup = other;
        assert!(lab.run(options(20), plain).unwrap_err().to_string().contains(words));
    }
    lab.variables[0] = Variable::Real(1.0, 9.0);
    assert!(lab.run(options(20), plain).unwrap_err().to_string().contains("log 1.0 9.0"));
}

/// What users stored must open whole in every later release. The samples never change.
#[test]
fn the_samples_of_format_2_give_all_their_evaluations() {
    let samples = concat!(env!("CARGO_MANIFEST_DIR"), "/../../tests/samples/format-2");
    let open = |name: &str, more: &[Variable]| {
        let mut lab = Lab::new(1, Setup::default().trust_checkpoint(true));
        lab.variables.extend_from_slice(more);
        fs::copy(format!("{samples}/{name}"), &lab.file).unwrap();
        let before = lab.text();
        let Report { outcome, notices, .. } =
            lab.run_until(0, Options::new(1).goal(Goal::Fits), plain).unwrap();
        assert!(!notices.contains("damaged") && lab.text() == before, "{notices}");
        outcome
    };
    let design = open(
        "design.ckpt",
        &[
            Variable::Log(1e-9, 1e-2),
            Variable::Periodic(0.0, 360.0),
            Variable::Integer(1, 9),
            Variable::Levels(vec![0.5, 1.0, 2.5]),
            Variable::Choice(2),
        ],
    );
    assert_eq!((design.evaluations, design.failed_evaluations, design.batch), (38, 1, 4));
    assert_eq!((&design.minima[0].x[..2], design.minima[0].value), (&[3.0, 2.0][..], 0.0));
    let fit = open("long-fit.ckpt", &[]);
    assert_eq!((fit.evaluations, fit.seed, fit.minima[0].value), (20, 3, 1850.3323812844894));
}
