//! Builds a fit term by term, as matching pursuit does (Mallat and Zhang, 1993): scan a new term
//! against what the others leave, and then descend in all of them, with the linear variables solved
//! for at every step.

use mmo_descent::{Aim, Details, Frame, Marquardt, Solver, State, Told, dot};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::basis::Basis;
use super::form::{Form, moved};
use super::scan::{NUDGE, Scan};
use super::{has_pattern, residuals};
use crate::FAILED;
use crate::allmin::context::Context;
use crate::allmin::moves::HOPELESS_BELOW;

/// A scan is cut short after so many evaluations for each variable, or as many as came before it.
const ALLOWANCE: u64 = 500;

/// With more samples than this, descents from anywhere are no test of what a scan has yet to see.
const FINE: usize = 200;

/// The first step of a descent is at most this.
const SPREAD: f64 = 0.1;

/// A descent ends with this share of its value left to gain: while terms wait, where it crawls
/// and the residuals have a pattern, and otherwise.
const LEFT: [f64; 3] = [0.3, 0.01, 1e-7];

/// If no column depends on more axes than this, a Jacobian costs no more than as many steps.
const FEW_NEEDS: usize = 3;

/// It gives up after so many steps, and so many more for each axis.
const MAX_STEPS: (usize, usize) = (60, 15);

/// Dips are tried until so many in a row fall short, and one more for each so many samples.
const PATIENCE: (usize, usize) = (2, 100);

#[derive(Clone, Serialize, Deserialize)]
enum Stage {
    /// The basis is measured, for a descent to start from.
    Start,
    /// The new term is nudged along each of these axes, to choose the one to scan.
    Aim(Vec<usize>),
    Scan,
    Descend(Box<Descent>),
    /// The phases are measured, which the point is made with.
    Turns,
}

#[derive(Clone, Serialize, Deserialize)]
struct Descent {
    solver: Marquardt,
    axes: Vec<usize>,
    frame: Frame,
    /// The points that it has asked for, along its axes.
    points: Vec<f64>,
    steps: usize,
}

/// A point, the sum of squares that it should have, and other points that should have it too.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Fit {
    pub(super) x: Vec<f64>,
    pub(super) value: f64,
    pub(super) copies: Vec<Vec<f64>>,
    /// Whether bounds may have kept a phase or its amplitude from that.
    pub(super) is_cut: bool,
}

/// What has come of the latest evaluations.
pub(super) enum Outcome {
    Asked,
    Fit(Fit),
    Over,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Pursuit {
    form: Form,
    basis: Basis,
    /// The terms that are yet to be added. The next is last.
    waiting: Vec<usize>,
    /// The fewest samples of a scan.
    least: f64,
    stage: Stage,
    /// The bases that are being measured.
    out: Vec<Basis>,
    /// The latest scan, with its term, the basis that it set out from, and when it is cut short.
    scan: Option<(Scan, usize, Basis)>,
    deadline: u64,
    /// Its dips that are yet to be tried, and how many in a row have fallen short.
    dips: Vec<f64>,
    pub(super) misses: usize,
    /// The least sum of squares that is known.
    pub(super) best: f64,
}

impl Pursuit {
    /// From `x`, but for the `waiting` terms, which begin anywhere.
    pub(super) fn new(form: &Form, x: Vec<f64>, waiting: Vec<usize>, least: f64) -> Self {
        let mut basis = Basis::new(x, form);
        waiting
            .iter()
            .flat_map(|&it| &form.terms[it].members)
            .for_each(|&it| basis.is_used[it] = false);
        Self {
            form: form.clone(),
            basis,
            waiting,
            least,
            stage: Stage::Start,
            out: Vec::new(),
            scan: None,
            deadline: 0,
            dips: Vec::new(),
            misses: 0,
            best: FAILED,
        }
    }

    /// Begins, or goes on to the next dip, or with a scan that was cut short.
    pub(super) fn resume(&mut self, cx: &mut Context) -> Outcome {
        let Some((scan, _, origin)) = &self.scan else {
            return self.measure(Stage::Start, vec![self.basis.x.clone()], cx);
        };
        self.basis = origin.clone();
        match self.dips.pop().filter(|_| self.misses < PATIENCE.0 + scan.len() / PATIENCE.1) {
            Some(dip) => self.measure(Stage::Start, vec![moved(&origin.x, scan.axis, dip)], cx),
            None if scan.is_over() => Outcome::Over,
            None => self.scan_anew(cx),
        }
    }

    /// Whether it has a scan, whose other dips it could go on to.
    pub(super) fn has_more(&self) -> bool {
        self.scan.is_some()
    }

    /// If its scan has many dips to cover, the term, and whether it has covered them.
    pub(super) fn coverage(&self) -> Option<(usize, bool)> {
        let (scan, term, _) = self.scan.as_ref()?;
        (scan.len() > FINE).then_some((*term, scan.is_over()))
    }

    fn measure(&mut self, stage: Stage, points: Vec<Vec<f64>>, cx: &mut Context) -> Outcome {
        self.stage = stage;
        self.out = points.into_iter().map(|x| self.basis.ask(x, &self.form, cx.next)).collect();
        if cx.next.is_empty() { self.take(&mut std::iter::empty(), cx) } else { Outcome::Asked }
    }

    pub(super) fn tell(&mut self, told: Told, cx: &mut Context) -> Outcome {
        self.take(&mut (0..told.values.len()).map(|i| residuals(told, i)), cx)
    }

    fn take<'a>(
        &mut self,
        told: &mut impl Iterator<Item = Option<&'a [f64]>>,
        cx: &mut Context,
    ) -> Outcome {
        let out = std::mem::take(&mut self.out).into_iter();
        let (places, mut bases): (Vec<_>, Vec<_>) =
            out.map(|it| (it.x.clone(), it.filled(&self.form, told))).unzip();
        let outcome = match std::mem::replace(&mut self.stage, Stage::Start) {
            Stage::Start => bases.pop().flatten().and_then(|basis| self.start(basis, cx)),
            Stage::Aim(axes) => self.aim(&axes, bases, cx),
            Stage::Scan => self.take_samples(&places, &bases, cx),
            Stage::Descend(descent) => self.take_step(descent, bases, cx),
            Stage::Turns => self.basis.solve(&self.form).and_then(|solution| {
                let (x, copies) =
                    self.basis.points(&solution, (&self.form, &cx.archive.space), told)?;
                let is_cut = self.form.linear.iter().any(|it| {
                    it.phase
                        .is_some_and(|phase| [x[phase], x[it.axis]].iter().any(|x| x % 1.0 == 0.0))
                });
                Some(Outcome::Fit(Fit { x, value: square(&solution.residuals), copies, is_cut }))
            }),
        };
        outcome.unwrap_or(Outcome::Over)
    }

    /// The axes of the terms that are in.
    fn axes(&self) -> Vec<usize> {
        let terms = self.form.terms.iter().enumerate().filter(|(it, _)| !self.waiting.contains(it));
        let is_in = |axis: &usize| terms.clone().any(|(_, term)| term.axes.contains(axis));
        (0..self.basis.x.len()).filter(is_in).collect()
    }

    fn start(&mut self, basis: Basis, cx: &mut Context) -> Option<Outcome> {
        self.basis = basis;
        let (axes, frame) = (self.axes(), Frame::around(&self.basis.x, cx.archive.periods()));
        if axes.is_empty() {
            return Some(self.add_term(cx));
        }
        let start: Vec<f64> = axes.iter().map(|&axis| frame.inward(&self.basis.x)[axis]).collect();
        let solver = Marquardt::new(&start, &self.details(Some(&self.basis)), SPREAD, Aim::Fit);
        let used = (0..self.form.linear.len()).filter(|&member| self.basis.is_used[member]);
        let needs = used
            .map(|member| self.form.linear[member].needs.len())
            .max()
            .unwrap_or(FAILED as usize);
        let solver = solver.eager(needs <= FEW_NEEDS);
        Some(self.step(Box::new(Descent { solver, axes, frame, points: Vec::new(), steps: 0 }), cx))
    }

    fn details(&self, basis: Option<&Basis>) -> Details {
        let residuals = basis.and_then(|it| it.solve(&self.form)).map(|it| it.residuals);
        Details { residuals: residuals.unwrap_or_default(), ..Details::default() }
    }

    fn step(&mut self, mut descent: Box<Descent>, cx: &mut Context) -> Outcome {
        let Descent { solver, axes, frame, points, .. } = &mut *descent;
        points.clear();
        solver.ask(cx.rng, points);
        let shift = frame.outward(&vec![0.0; self.basis.x.len()]);
        let whole = |point: &[f64]| {
            let mut x = self.basis.x.clone();
            // An axis that stays must do so to the last digit, or its columns are measured again.
            let moving = (0..axes.len()).filter(|&k| point[k] != solver.centre()[k]);
            moving.for_each(|k| x[axes[k]] = point[k] + shift[axes[k]]);
            x
        };
        let points = points.chunks_exact(axes.len()).map(whole).collect();
        self.measure(Stage::Descend(descent), points, cx)
    }

    fn take_step(
        &mut self,
        mut descent: Box<Descent>,
        mut bases: Vec<Option<Basis>>,
        cx: &mut Context,
    ) -> Option<Outcome> {
        let Descent { solver, axes, points, steps, .. } = &mut *descent;
        let details: Vec<Details> = bases.iter().map(|it| self.details(it.as_ref())).collect();
        let values: Vec<f64> = details.iter().map(|it| square(&it.residuals)).collect();
        let progress = solver.tell(Told { points, values: &values, details: &details });
        if solver.centre() == &points[..] {
            self.basis = bases.pop()??;
        }
        *steps += 1;
        let residuals = self.basis.solve(&self.form)?.residuals;
        let value = square(&residuals);
        let enough = match self.waiting.is_empty() {
            true if *steps > MAX_STEPS.0 / 2 && has_pattern(&residuals, cx) => LEFT[1] * value,
            true => LEFT[2] * value,
            false => LEFT[0] * value,
        };
        let enough = enough.max(HOPELESS_BELOW * (value - self.best));
        let is_over = *steps > MAX_STEPS.0 + MAX_STEPS.1 * axes.len()
            || progress.is_some_and(|it| it.state != State::Running || it.range <= enough);
        Some(if is_over { self.add_term(cx) } else { self.step(descent, cx) })
    }

    /// Puts the next term anywhere, or with none left, makes the point.
    fn add_term(&mut self, cx: &mut Context) -> Outcome {
        let (taken, mut x) = (self.axes(), self.basis.x.clone());
        let Some(&index) = self.waiting.last() else {
            self.basis.ask_turns(&self.form, cx.next);
            return self.measure(Stage::Turns, Vec::new(), cx);
        };
        let term = &self.form.terms[index];
        term.members.iter().for_each(|&member| self.basis.is_used[member] = true);
        let axes: Vec<usize> = term.axes.iter().copied().filter(|it| !taken.contains(it)).collect();
        // Widths and rates have their finer features at the low end.
        for &axis in &axes {
            x[axis] = cx.rng.random_range(0.0..1.0 - NUDGE).powi(cx.rng.random_range(1..=2));
        }
        if axes.is_empty() {
            self.waiting.pop();
            return self.measure(Stage::Start, vec![x], cx);
        }
        let nudged = axes.iter().filter(|_| axes.len() > 1);
        let mut points: Vec<_> = nudged.map(|&axis| moved(&x, axis, x[axis] + NUDGE)).collect();
        points.push(x);
        self.measure(Stage::Aim(axes), points, cx)
    }

    /// The axis with the narrowest dips is the one that a descent is least likely to get right.
    fn aim(
        &mut self,
        axes: &[usize],
        mut bases: Vec<Option<Basis>>,
        cx: &mut Context,
    ) -> Option<Outcome> {
        let (term, origin) = (self.waiting.pop()?, bases.pop()??);
        let angle = |it: &Option<Basis>| it.as_ref()?.angle(&origin, &self.form.terms[term]);
        let mut bid = |k: usize| {
            let angle = bases.get(k).and_then(angle).unwrap_or(0.0);
            (angle * angle + f64::MIN_POSITIVE) * cx.rng.random::<f64>()
        };
        let (_, axis) =
            (0..axes.len()).map(|k| (bid(k), axes[k])).max_by(|a, b| a.0.total_cmp(&b.0))?;
        self.basis = origin.clone();
        self.scan = Some((Scan::new(axis, self.least), term, origin));
        Some(self.scan_anew(cx))
    }

    fn scan_anew(&mut self, cx: &mut Context) -> Outcome {
        self.deadline = cx.now + cx.now.max(ALLOWANCE * cx.archive.dim as u64);
        self.sample(cx)
    }

    fn sample(&mut self, cx: &mut Context) -> Outcome {
        let Some((scan, ..)) = &mut self.scan else { return Outcome::Over };
        let places = scan.ask(cx.rng).into_iter();
        let points = places.map(|place| moved(&self.basis.x, scan.axis, place)).collect();
        self.measure(Stage::Scan, points, cx)
    }

    fn take_samples(
        &mut self,
        points: &[Vec<f64>],
        bases: &[Option<Basis>],
        cx: &mut Context,
    ) -> Option<Outcome> {
        let values: Vec<f64> =
            bases.iter().map(|it| square(&self.details(it.as_ref()).residuals)).collect();
        let (scan, term, _) = self.scan.as_mut()?;
        let samples: Vec<_> = points.iter().map(|x| x[scan.axis]).zip(values).collect();
        scan.tell(&samples, |a, b| {
            bases[a].as_ref()?.angle(bases[b].as_ref()?, &self.form.terms[*term])
        });
        if !scan.is_over() && cx.now < self.deadline {
            return Some(self.sample(cx));
        }
        (self.dips, self.misses) = (scan.dips(), 0);
        (!self.dips.is_empty()).then(|| self.resume(cx))
    }
}

/// The sum of squares, or `FAILED` if there are no residuals.
fn square(residuals: &[f64]) -> f64 {
    if residuals.is_empty() { FAILED } else { dot(residuals, residuals) }
}
