//! A proof within a search.
//!
//! The search goes first, as a low value rules out boxes. Then the proof runs, and its solutions are
//! evaluated. If it is complete, that is the end. Otherwise the search goes on in what is undecided.

use mmo_formula::{Formula, Graph, System};
use mmo_proof::{Aim, Axis, Prover, Report};
use serde::{Deserialize, Serialize};

use crate::listing::{Candidate, Evidence, Sensitivity, Site};
use crate::method::Region;
use crate::problem::Space;
use crate::{Error, Evaluation, Goal, Options, Variable};

/// The search first gets so many evaluations for each variable. That is so whatever the budget, or a
/// resume with a larger one would take other steps.
const HEAD_START: u64 = 100;

/// A proof takes at most so many real variables, and so many steps times those. Its second
/// derivatives then stay within some hundred megabytes.
const LIMITS: (usize, usize) = (50, 1_000_000);

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Proving {
    prover: Prover,
    /// The count of evaluations at which it starts.
    start: u64,
    has_begun: bool,
    /// Once it is over.
    report: Option<Report>,
    /// How many of the report's solutions have been handed out, and for each that has come back its
    /// value and the count of evaluations.
    asked: usize,
    told: Vec<Option<(f64, u64)>>,
    /// For a fit: the real variables, and the residuals' Jacobian along them.
    jacobian: Option<(Vec<usize>, Formula)>,
    /// That of each of the report's solutions.
    sensitivities: Vec<Option<Sensitivity>>,
}

fn axis((index, variable): (usize, &Variable)) -> Result<Axis, Error> {
    let (low, high) = variable.bounds();
    let refuse = |reason: &str| Err(Error::Variable { index, reason: reason.into() });
    Ok(match variable {
        Variable::Fraction(_) => {
            return refuse("a proof can't take fractions: write the last as 1 less the others");
        }
        _ if low.is_infinite() || high.is_infinite() => {
            return refuse("a proof needs finite bounds, and can't take an infinite one");
        }
        Variable::Real(..) => Axis::Real(low, high),
        Variable::Log(..) => Axis::Log(low, high),
        Variable::Periodic(..) => Axis::Periodic(low, high),
        Variable::Integer(..) | Variable::Choice(_) => Axis::Whole(low, high),
        Variable::Levels(levels) => Axis::Levels(levels.clone()),
    })
}

impl Proving {
    /// If the options ask for a proof.
    pub(super) fn new(
        system: Option<&System>,
        space: &Space,
        options: &Options,
    ) -> Result<Option<Self>, Error> {
        let seeks_local = options.local && options.goal != Goal::Roots;
        let system = match (options.prove, system, options.proof_budget) {
            (false, _, None) => return Ok(None),
            (false, ..) => Err("a proof budget is for a proof: ask for one with `prove`"),
            (_, None, _) => Err("a proof needs the function as formulas"),
            (.., Some(0)) => Err("the proof budget must be at least 1 box"),
            _ if seeks_local && space.discrete() > 0 => {
                Err("local minima can't be proved with integer or choice variables")
            }
            _ if options.sameness.fingerprint.is_some() => {
                Err("a proof can't take a fingerprint, though it can take interchangeable groups")
            }
            (_, Some(system), _) => Ok(system),
        };
        let system = system.map_err(Error::Incompatible)?;
        let axes = space.variables.iter().enumerate().map(axis).collect::<Result<Vec<_>, _>>()?;
        let reals = Axis::reals(&axes);
        let (count, steps) = (reals.len(), system.formula.steps().len());
        if count > LIMITS.0 || steps * count.max(1) > LIMITS.1 {
            let (most, size) = LIMITS;
            return Err(Error::Formula(format!(
                "a proof takes at most {most} real variables, and {size} steps times variables, but there are {count} and {steps} steps"
            )));
        }
        let tolerance = if seeks_local { f64::INFINITY } else { options.tolerance.unwrap_or(0.0) };
        let aim = match options.goal {
            Goal::Roots => Aim::Roots,
            _ => Aim::Minima { tolerance, is_negated: options.maximize },
        };
        let mut prover = Prover::new(system, axes, aim, options.proof_budget);
        for groups in &options.sameness.sets {
            prover.order(&Vec::from_iter(groups.iter().filter_map(|it| it.first().copied())));
        }
        Ok(Some(Self {
            prover,
            start: HEAD_START * space.free() as u64,
            has_begun: false,
            report: None,
            asked: 0,
            told: Vec::new(),
            jacobian: (options.goal == Goal::Fits).then(|| {
                let mut graph = Graph::default();
                let outputs = graph.include(&system.formula);
                let jacobian = graph.formula(system.split(&outputs)[0]).jacobian(&reals);
                (reals, jacobian)
            }),
            sensitivities: Vec::new(),
        }))
    }

    pub(super) fn is_over(&self) -> bool {
        self.report.is_some()
    }

    /// Whether it has work to do, after so many evaluations have been handed out.
    pub(super) fn is_due(&self, evaluations: u64) -> bool {
        !self.is_over() && evaluations >= self.start
    }

    pub(super) fn is_complete(&self) -> bool {
        self.report.as_ref().is_some_and(|report| report.undecided.is_empty())
    }

    pub(super) fn decided_share(&self) -> f64 {
        1.0 - self.prover.share()
    }

    /// Examines a round of boxes. After the last, it gives those that are undecided.
    pub(super) fn advance(&mut self, evidence: impl FnOnce() -> Evidence) -> Option<Vec<Region>> {
        if !std::mem::replace(&mut self.has_begun, true) {
            evidence().points_mut().for_each(|it| self.prover.suggest(&it.x));
        }
        (!self.prover.advance()).then_some(())?;
        let report = self.prover.report();
        self.sensitivities = report.solutions.iter().map(|it| self.sensitivity(&it.x)).collect();
        let report = self.report.insert(report);
        self.told = vec![None; report.solutions.len()];
        self.prover.forget_boxes();
        Some(
            report
                .undecided
                .iter()
                .map(|sides| sides.iter().map(|it| (it.lo, it.hi)).collect())
                .collect(),
        )
    }

    pub(super) fn has_points(&self) -> bool {
        self.asked < self.told.len()
    }

    /// The next solution to evaluate.
    pub(super) fn ask(&mut self) -> Option<Vec<f64>> {
        let solution = self.report.as_ref()?.solutions.get(self.asked)?;
        self.asked += 1;
        Some(solution.x.clone())
    }

    pub(super) fn tell(&mut self, x: &[f64], value: f64, now: u64) {
        let index =
            self.report.as_ref().map_or(0, |it| it.solutions.partition_point(|it| it.x[..] < *x));
        self.told[index] = value.is_finite().then_some((value, now));
    }

    /// Certifies the search's candidates, and adds its own. One that the budget has left no
    /// evaluation for has the formula's value, times a `sign`.
    pub(super) fn add_to(&self, evidence: &mut Evidence, system: &System, sign: f64, now: u64) {
        let report = self.report.clone().unwrap_or_else(|| self.prover.report());
        for candidate in &mut evidence.candidates {
            candidate.certificate = self.prover.certify(&candidate.x).map(Box::new);
        }
        let proved = report.solutions.iter().enumerate().map(|(index, solution)| {
            let (x, told) = (&solution.x, self.told.get(index).copied().flatten());
            let (value, found_at) = told.unwrap_or_else(|| (sign * value_at(system, x), now));
            let sensitivity =
                self.sensitivities.get(index).cloned().unwrap_or_else(|| self.sensitivity(x));
            let site =
                Site { sensitivity: sensitivity.map(Box::new), ..Site::exact(value, found_at) };
            Candidate {
                certificate: Some(Box::new(solution.clone())),
                ..Candidate::new(x.clone(), 0.0, site)
            }
        });
        let proved = proved.collect();
        evidence.residuals = if system.has_residuals { system.inequalities.start } else { 0 };
        evidence.proof = Some((report, proved));
    }

    fn sensitivity(&self, x: &[f64]) -> Option<Sensitivity> {
        let (reals, jacobian) = self.jacobian.as_ref()?;
        Sensitivity::exact(&jacobian.values(x), reals, x.len())
    }
}

fn value_at(system: &System, x: &[f64]) -> f64 {
    let mut outputs = system.formula.values(x);
    outputs.truncate(system.inequalities.start);
    if system.has_residuals { Evaluation::from_residuals(outputs).value() } else { outputs[0] }
}
