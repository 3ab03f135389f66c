//! The rounds of a model's work: fit it, evaluate where it says, and see what is ready to converge on.

use mmo_descent::Told;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::kernel::Kernel;
use super::outlook::{Candidate, Outlook};
use super::sample::{Sample, nearest};
use super::surface::Surface;
use super::trust::is_trusted;
use super::{is_outdone, is_plain};
use crate::Goal;
use crate::allmin::Context;
use crate::allmin::archive::Archive;

/// It ends once it has so many points, as a fit takes time by their cube, or has seen so many.
const MAX_POINTS: usize = 300;
const MAX_SEEN: usize = 1_500;

/// At most so many of its points are out at once, and so many are taken in at once.
const MAX_BATCH: usize = MAX_POINTS / 2;

/// Points for each variable and one more: before the first fit, and before it yields to other moves.
const DESIGN: usize = 3;
const OPENING: usize = 20;

/// Once it only follows, it ends when its sample has grown by this factor.
const LAST_GROWTH: f64 = 1.5;

/// A round has at least the sample's size squared over this, so that the dearest fits are rare.
const ROUND: usize = 2_500;

/// The kernel takes a step whenever the sample has grown by this factor, and so many if it has doubled.
const TUNING_GROWTH: f64 = 1.35;
const FIRST_STEPS: usize = 4;

/// After its last pursuit of a minimum, it explores until it has spent this many times as much. A
/// minimum waits to be converged on, and so to be listed, for no longer than the second.
const PATIENCE: (f64, f64) = (1.3, 2.0);

/// With so many of its points out at once, rounds count for more than evaluations do.
const CROWD: usize = 8;

/// What a study has come to.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Standing {
    /// It goes before any other move.
    Leading,
    /// It waits for its turns, and learns from the others' evaluations.
    Following,
    Full,
    Misled,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Study {
    pub(super) standing: Standing,
    sample: Sample,
    capacity: usize,
    kernel: Kernel,
    outlook: Outlook,
    /// The evaluations that it has seen, in all and at the last fit, and the points at the last tuning.
    seen: usize,
    fitted: usize,
    tuned: usize,
    /// The points that it has asked for: in all, at its last pursuit, and since a candidate has waited.
    spent: usize,
    pursued: usize,
    waiting: Option<usize>,
    /// What is left of this round: points at and around the candidates, and a number of others.
    pursuits: Vec<Vec<f64>>,
    explorations: usize,
    /// The points whose values it awaits.
    out: Vec<Vec<f64>>,
    /// The candidates that it has handed over.
    taken: Vec<Vec<f64>>,
    /// The scrambling of the Sobol sequence that it begins with.
    seed: Option<u32>,
}

impl Study {
    pub(super) fn new(dim: usize) -> Self {
        Self {
            standing: Standing::Leading,
            sample: Sample::default(),
            capacity: MAX_POINTS,
            kernel: Kernel::new(dim),
            outlook: Outlook::default(),
            seen: 0,
            fitted: 0,
            tuned: 0,
            spent: 0,
            pursued: 0,
            waiting: None,
            pursuits: Vec::new(),
            explorations: 0,
            out: Vec::new(),
            taken: Vec::new(),
            seed: None,
        }
    }

    pub(super) fn has_room(&self) -> bool {
        self.out.len() < MAX_BATCH
    }

    pub(super) fn is_crowded(&self) -> bool {
        self.out.len() >= CROWD
    }

    fn is_full(&self) -> bool {
        self.sample.len() >= self.capacity || self.seen >= MAX_SEEN
    }

    fn least_round(&self) -> usize {
        1 + self.sample.len().pow(2) / ROUND
    }

    fn follow(&mut self, dim: usize) {
        let capacity = LAST_GROWTH * self.sample.len().max(OPENING * (dim + 1)) as f64;
        (self.standing, self.capacity) =
            (Standing::Following, self.capacity.min(capacity as usize));
    }

    pub(super) fn observe(&mut self, told: Told, archive: &Archive) {
        if self.seen < MAX_SEEN {
            // The norm of the residuals has a kink at a root, and its square doesn't.
            let power = if archive.merit.goal == Goal::Roots { 2 } else { 1 };
            let values: Vec<f64> = told.values.iter().map(|value| value.powi(power)).collect();
            let mut points = told.points.to_vec();
            points.chunks_exact_mut(archive.dim).for_each(|x| archive.periods().wrap(x));
            let room = self.capacity.saturating_sub(self.sample.len()).min(MAX_BATCH);
            self.sample.extend(Told { points: &points, values: &values, ..told }, room);
            self.seen += values.len().min(MAX_BATCH);
        }
        if is_outdone(archive) && self.standing == Standing::Leading {
            self.follow(archive.dim);
        }
    }

    /// Takes note that these of its points are back.
    pub(super) fn receive(&mut self, told: Told) {
        self.out.retain(|x| told.points.chunks_exact(x.len()).all(|point| point != x));
    }

    /// Plans a round if the last is over, and gives the candidates that are ready to converge on.
    pub(super) fn advance(&mut self, cx: &mut Context) -> Vec<Candidate> {
        let (unit, sample) = (cx.archive.dim + 1, &self.sample);
        let news = if self.out.is_empty() { 1 } else { self.least_round() };
        let is_over = self.pursuits.is_empty() && self.explorations == 0;
        let mut ready = Vec::new();
        if sample.points.len() < DESIGN * unit {
            if sample.len() >= OPENING * unit || self.seen >= MAX_SEEN {
                self.standing = Standing::Misled;
            }
        } else if is_over && self.seen >= self.fitted + news {
            ready = self.plan(cx);
        }
        if self.is_crowded() {
            ready.extend(self.release(|_| true));
        }
        ready
    }

    /// Asks for its next point, or for what is missing of its first ones.
    pub(super) fn ask(&mut self, cx: &mut Context) {
        let chosen = self.pursuits.pop().or_else(|| {
            self.explorations = self.explorations.saturating_sub(1);
            self.outlook.explore()
        });
        if let Some(x) = chosen {
            return self.send(x, cx);
        }
        let (dim, seed) = (cx.archive.dim, *self.seed.get_or_insert_with(|| cx.rng.random()));
        let missing = (DESIGN * (dim + 1)).saturating_sub(self.sample.len() + self.out.len());
        for _ in 0..missing.max(1) {
            let coordinate = |axis| f64::from(sobol_burley::sample(self.spent as u32, axis, seed));
            self.send((0..dim as u32).map(coordinate).collect(), cx);
        }
    }

    fn send(&mut self, x: Vec<f64>, cx: &mut Context) {
        cx.next.extend(&x);
        self.outlook.expect(&x);
        self.out.push(x);
        self.spent += 1;
    }

    /// The model of the sample, with the kernel tuned and the model judged if that is due.
    fn fit(&mut self) -> Option<Surface> {
        let mut surface = Surface::new(&self.sample, self.kernel.clone())?;
        let count = self.sample.points.len();
        if count as f64 >= TUNING_GROWTH * self.tuned as f64 && !self.is_full() {
            for left in (0..if count >= 2 * self.tuned { FIRST_STEPS } else { 1 }).rev() {
                let errors;
                (self.kernel, errors) = surface.review();
                if left == 0 && !is_trusted(&self.sample.points, &errors) {
                    self.standing = Standing::Misled;
                }
                surface = Surface::new(&self.sample, self.kernel.clone())?;
            }
            self.tuned = count;
        }
        Some(surface)
    }

    fn plan(&mut self, cx: &mut Context) -> Vec<Candidate> {
        self.fitted = self.seen;
        let Some(surface) = self.fit() else {
            self.standing = Standing::Misled;
            return Vec::new();
        };
        self.outlook = Outlook::new(&surface, &self.sample, &self.taken, cx);
        self.out.iter().for_each(|x| self.outlook.expect(x));
        if self.standing == Standing::Misled {
            return self.release(|_| true);
        } else if self.is_full() {
            self.standing = Standing::Full;
            return self.release(|_| true);
        }
        let mut moving = 0_usize;
        for candidate in &self.outlook.candidates {
            if candidate.is_settled {
                self.waiting.get_or_insert(self.spent);
            } else if nearest(&self.out, &candidate.x).1 > candidate.vacancy {
                self.pursuits.extend(candidate.companions(&surface, cx.rng));
                self.pursuits.push(candidate.x.clone());
                (moving, self.pursued) = (moving + 1, self.spent);
                (self.standing, self.capacity) = (Standing::Leading, MAX_POINTS);
            }
        }
        let least = self.least_round().saturating_sub(self.pursuits.len());
        self.explorations =
            least.max(if self.outlook.is_hopeful() { moving.div_ceil(2) } else { 0 });
        self.take_stock(cx.archive)
    }

    /// Converging teaches the model next to nothing, so unless it is cheap, it waits while there
    /// is more to find.
    fn take_stock(&mut self, archive: &Archive) -> Vec<Candidate> {
        let is_past = |factor: f64, then: usize| self.spent as f64 >= factor * then as f64;
        let (is_hopeful, is_dry) = (self.outlook.is_hopeful(), is_past(PATIENCE.0, self.pursued));
        let is_quiet = self.pursuits.is_empty() && (is_dry || !is_hopeful);
        let is_overdue = self.waiting.is_some_and(|since| is_past(PATIENCE.1, since));
        let is_spent = is_past(PATIENCE.1, self.pursued) || (is_dry && !is_hopeful);
        if is_quiet && is_spent && self.sample.len() >= OPENING * (archive.dim + 1) {
            self.follow(archive.dim);
        }
        if is_quiet || is_overdue || !is_plain(archive) {
            self.release(|c| c.is_settled)
        } else {
            Vec::new()
        }
    }

    fn release(&mut self, is_ready: impl Fn(&Candidate) -> bool) -> Vec<Candidate> {
        let ready: Vec<Candidate> =
            self.outlook.candidates.extract_if(.., |c| is_ready(c)).collect();
        self.taken.extend(ready.iter().map(|candidate| candidate.x.clone()));
        if self.outlook.candidates.is_empty() {
            self.pursuits.clear();
        }
        self.waiting = None;
        ready
    }
}
