//! What one fit of the model has to say: where its minima are, and where it may have missed one.

use niching::{distance, starts};
use serde::{Deserialize, Serialize};

use super::sample::{Sample, nearest};
use super::surface::{Guess, SAME, Surface};
use super::{is_outdone, is_plain};
use crate::allmin::Context;
use crate::allmin::archive::Archive;
use crate::{FAILED, Rng};

/// The uniform places at which the model is asked.
const PROBES: usize = 80;

/// The model is descended from so many points of the sample, and from so many of the lowest probes.
const LEADERS: usize = 8;
const LOW_PROBES: usize = 3;

/// Heights below this share of a typical one make a point no better a start.
const LOW: f64 = 0.05;

/// The model is taken to be off by up to so many of its standard errors, plus so many times the
/// gain that it promises over the nearest point: a well is often deeper than it looks.
const DOUBT: f64 = 3.0;
const DEPTH: f64 = 2.0;

/// A minimum may be global if it may be within this share of a typical height of the lowest point.
const MARGIN: f64 = 0.01;

/// A minimum has stopped moving when it is this near to an evaluation. The second is for residuals
/// and constraints, whose solvers are quick from further off.
const SETTLED: (f64, f64) = (5e-4, 2e-2);

/// A candidate has so many companions for each variable, each the best of so many draws.
const COMPANIONS: f64 = 0.4;
const DRAWS: usize = 4;

/// They are this share as far from it as the nearest evaluation is, which counts as at least the
/// first reach. Beyond the second, the candidate is too wild a guess to have any.
const SHARE: f64 = 0.6;
const REACH: (f64, f64) = (4e-3, 0.2);

/// A minimum of the model that may be one of those that are sought.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Candidate {
    pub(super) x: Vec<f64>,
    /// The distance to the nearest evaluation.
    pub(super) vacancy: f64,
    pub(super) is_settled: bool,
}

impl Candidate {
    /// Places around it where the model is least sure. Steps to the model's own minima alone would
    /// leave it blind to the slope across them.
    pub(super) fn companions(&self, surface: &Surface, rng: &mut Rng) -> Vec<Vec<f64>> {
        let count = if self.vacancy < REACH.1 { COMPANIONS * self.x.len() as f64 } else { 0.0 };
        let draw = |_| starts::at_distance(rng, &self.x, SHARE * self.vacancy.max(REACH.0));
        let guesses = surface.guesses((0..DRAWS * count as usize).map(draw).collect());
        let by_error = |a: &&Guess, b: &&Guess| a.error.total_cmp(&b.error);
        guesses
            .chunks(DRAWS)
            .filter_map(|some| Some(some.iter().max_by(by_error)?.x.clone()))
            .collect()
    }
}

/// A place that could be evaluated to learn more.
#[derive(Clone, Serialize, Deserialize)]
struct Probe {
    x: Vec<f64>,
    /// The model's height above the lowest point, and how far it may be off.
    height: f64,
    doubt: f64,
    vacancy: f64,
}

impl Probe {
    /// The logarithm of the expected improvement (Jones, Schonlau and Welch, 1998), roughly.
    fn hope(&self) -> f64 {
        let z = self.height.max(0.0) / self.doubt.max(f64::MIN_POSITIVE);
        self.doubt.ln() - 0.5 * z * z - 2.0 * (0.6 * z).ln_1p()
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Outlook {
    /// The lowest is last.
    pub(super) candidates: Vec<Candidate>,
    probes: Vec<Probe>,
}

impl Outlook {
    /// The places that are `taken` are no candidates again. Nor is any that is nearest to a failure.
    pub(super) fn new(
        surface: &Surface,
        sample: &Sample,
        taken: &[Vec<f64>],
        cx: &mut Context,
    ) -> Self {
        let lowest = surface.heights.iter().copied().fold(FAILED, f64::min);
        let places = (0..PROBES).map(|_| starts::uniform(cx.rng, cx.archive.dim)).collect();
        let probe = |Guess { x, height, error }| {
            let (_, vacancy) = sample.nearest(&x)?;
            Some(Probe { x, height: height - lowest, doubt: DOUBT * error, vacancy })
        };
        let mut probes: Vec<Probe> =
            surface.guesses(places).into_iter().filter_map(probe).collect();
        probes.sort_by(|a, b| a.height.total_cmp(&b.height));

        let is_new = |x: &[f64]| nearest(taken, x).1 > SAME && !is_known(x, cx.archive);
        let leaders = leaders(sample, &surface.heights).filter(|x| is_new(x)).take(LEADERS);
        let mut minima = taken.to_vec();
        for start in leaders.chain(probes.iter().take(LOW_PROBES).map(|probe| &probe.x[..])) {
            minima.extend(surface.descend(start, &minima, cx.rng));
        }
        let mut guesses = surface.guesses(minima.into_iter().filter(|x| is_new(x)).collect());
        guesses.sort_by(|a, b| b.height.total_cmp(&a.height));
        let settled = if is_plain(cx.archive) { SETTLED.0 } else { SETTLED.1 };
        let candidate = |Guess { x, height, error }| {
            let (index, vacancy) = sample.nearest(&x)?;
            let least = height - DOUBT * error - DEPTH * (surface.heights[index] - height).max(0.0);
            let is_wanted = cx.archive.seeks_local || least <= lowest + MARGIN;
            let is_settled = vacancy <= settled || is_outdone(cx.archive);
            is_wanted.then_some(Candidate { x, vacancy, is_settled })
        };
        Self { candidates: guesses.into_iter().filter_map(candidate).collect(), probes }
    }

    /// Whether some probe could be as low as the lowest point.
    pub(super) fn is_hopeful(&self) -> bool {
        self.probes.iter().any(|probe| probe.height < probe.doubt)
    }

    /// The place that is most worth an evaluation.
    pub(super) fn explore(&mut self) -> Option<Vec<f64>> {
        let hopes = self.probes.iter().map(Probe::hope).enumerate();
        let (index, _) = hopes.max_by(|a, b| a.1.total_cmp(&b.1))?;
        Some(self.probes.swap_remove(index).x)
    }

    /// Takes note that `x` is being evaluated, which will lessen the doubt around it.
    pub(super) fn expect(&mut self, x: &[f64]) {
        for probe in &mut self.probes {
            let share = (distance(&probe.x, x) / probe.vacancy).min(1.0);
            (probe.doubt, probe.vacancy) = (share * probe.doubt, share * probe.vacancy);
        }
    }
}

fn is_known(x: &[f64], archive: &Archive) -> bool {
    [&archive.sought, &archive.others].into_iter().any(|sites| {
        sites.nearest(x).is_some_and(|(index, away)| away < SAME && !sites[index].data.is_rough())
    })
}

/// The points, beginning with those that are low and far from any lower one, as in nearest-better
/// clustering (Preuss, 2010).
fn leaders<'a>(sample: &'a Sample, heights: &[f64]) -> impl Iterator<Item = &'a [f64]> + use<'a> {
    let mut points: Vec<(f64, &Vec<f64>)> =
        heights.iter().zip(&sample.points).map(|(&height, point)| (height, &point.x)).collect();
    points.sort_by(|a, b| a.0.total_cmp(&b.0));
    points.truncate((2 * points.len()).div_ceil(3));
    let lead = |(rank, &(height, x)): (usize, &(f64, &'a Vec<f64>))| {
        let (_, away) = nearest(points[..rank].iter().map(|&(_, lower)| lower), x);
        (away / (height - points[0].0 + LOW).sqrt(), &x[..])
    };
    let mut leads: Vec<(f64, &[f64])> = points.iter().enumerate().map(lead).collect();
    leads.sort_by(|a, b| b.0.total_cmp(&a.0));
    leads.into_iter().map(|(_, x)| x)
}
