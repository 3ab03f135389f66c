//! Clustering: descents from the points of an even sample that are below all of their neighbours.
//!
//! This is topographical global optimisation (Törn and Viitanen, 1994). It needs few variables, and
//! then finds every basin down to the sample's spacing, whatever the larger basins around it.

use std::collections::BTreeMap;

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use mmo_descent::Told;
use niching::Entry;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step, usual_limits};
use crate::FAILED;
use crate::allmin::archive::{Archive, Site};
use crate::allmin::attempt::{Launch, Limits, Recipe};
use crate::allmin::parts::Part;
use crate::allmin::{Context, Setup};

/// Its share for one variable, for two, and so on. With more, no sample is dense enough.
const SHARES: [f64; 5] = [1.5, 1.5, 0.5, 0.2, 0.05];

/// The points that one run adds to the sample.
const POINTS: u32 = 16;

/// The corners join a sample of this size, as the basin of one can be as small as any.
const CORNERS_AFTER: u32 = 8 * POINTS;

/// When local minima are sought, each corner is a start, as if its neighbours were this near.
const CORNER_RADIUS: f64 = 1e-4;

/// A sample of this size is begun anew, which bounds the memory and the time to find neighbours.
const MAX_SAMPLE: u32 = 1 << 14;

/// A start gets another descent, in case it went astray, once the sample is this many times as large.
const RETRY: usize = 4;

/// Dips are sought up to this size of the first sample, as each point takes microseconds.
const MAX_DIP_SAMPLE: usize = 1 << 13;

/// So many of the deepest dips are descended from. Curvature alone hardly makes one this deep.
const DIPS: usize = 6;
const LEAST_DIP: f64 = 0.5;

/// A first step, as a share of the distance to the farthest of those neighbours.
const SPREAD: f64 = 0.3;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Cluster {
    sample: niching::Archive<f64>,
    /// The Sobol sequence's scrambling, and how much of it has been drawn.
    seed: u32,
    drawn: u32,
    /// The samples that have been begun.
    cycles: u32,
    /// The size of the sample when it was last judged.
    judged: usize,
    /// The points that have been starts, each with the size of the sample then.
    tried: BTreeMap<usize, usize>,
    /// Starts, each with its value and the radius of its neighbours. The lowest is last.
    starts: Vec<(Vec<f64>, f64, f64)>,
}

impl Cluster {
    /// Judges every point once the sample has grown enough.
    fn find_starts(&mut self, archive: &Archive) {
        let (dim, entries) = (archive.dim, self.sample.entries());
        if 2 * entries.len() < 3 * self.judged {
            return;
        }
        for (index, entry) in entries.iter().enumerate() {
            let mut neighbours = self
                .sample
                .by_distance(&entry.x)
                .filter(|&(i, _)| i != index)
                .take(neighbours(dim));
            let radius = neighbours
                .try_fold(0.0, |_, (i, away)| (entries[i].data > entry.data).then_some(away));
            if let Some(radius) = radius
                && self.tried.get(&index).is_none_or(|size| entries.len() > RETRY * size)
            {
                self.tried.insert(index, entries.len());
                self.starts.push((entry.x.clone(), entry.data, radius));
            }
        }
        self.judged = entries.len();
        self.starts.sort_by(|a, b| b.1.total_cmp(&a.1));
        if self.cycles == 1 && entries.len() <= MAX_DIP_SAMPLE && archive.level.best < FAILED {
            let unexplained = entries.iter().filter_map(|entry| {
                let (depth, radius) = self.dip(entry, archive.level.best)?;
                (depth > LEAST_DIP && archive.clearance(&entry.x) > radius)
                    .then_some((depth, entry, radius))
            });
            let mut dips: Vec<_> = unexplained.collect();
            dips.sort_by(|a, b| b.0.total_cmp(&a.0));
            let deepest = dips.into_iter().take(DIPS).rev();
            self.starts.extend(
                deepest.map(|(_, entry, radius)| (entry.x.clone(), entry.data, radius / 2.0)),
            );
        }
    }

    /// How far the logarithm of a point's height is below the plane through its neighbours', and
    /// their radius. A well on a steep slope shows so, though all points below the slope are lower.
    fn dip(&self, entry: &Entry<f64>, best: f64) -> Option<(f64, f64)> {
        let dim = entry.x.len();
        let near: Vec<(usize, f64)> =
            self.sample.by_distance(&entry.x).skip(1).take(neighbours(dim) + 1).collect();
        let term = |row: usize, k: usize| {
            if k == dim { 1.0 } else { self.sample[near[row].0].x[k] - entry.x[k] }
        };
        let ratios = Mat::from_fn(near.len(), 1, |row, _| {
            ((self.sample[near[row].0].data - best) / (entry.data - best)).ln()
        });
        let plane = (near.len() > dim + 1)
            .then(|| Mat::from_fn(near.len(), dim + 1, term).qr().solve_lstsq(&ratios))?;
        Some((plane[(dim, 0)], near.last()?.1)).filter(|(depth, _)| depth.is_finite())
    }
}

/// So many neighbours nearly always surround a point.
fn neighbours(dim: usize) -> usize {
    3 * dim - 1
}

impl Move for Cluster {
    type Run = ();

    const SEASON: Season = Season::Steady;
    const IS_INDEPENDENT: bool = true;

    fn new(setup: &Setup) -> Self {
        Self {
            sample: niching::Archive::new(setup.dim),
            seed: 0,
            drawn: 0,
            cycles: 0,
            judged: 0,
            tried: BTreeMap::new(),
            starts: Vec::new(),
        }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Cluster, SHARES.get(setup.dim - 1).copied().unwrap_or(0.0))
    }

    /// Under constraints, most minima are on the boundary, where a sample shows little.
    fn is_at_work(&self, archive: &Archive) -> bool {
        let is_inside =
            |entry: &Entry<Site>| entry.data.contact.is_none() && entry.data.has_converged();
        !archive.merit.is_constrained() || archive.entries().any(is_inside)
    }

    fn begin(&mut self, cx: &mut Context) -> Option<((), Step)> {
        while let Some((x, value, radius)) = self.starts.pop() {
            // A known site counts as one of the neighbours.
            let is_explained = [&cx.archive.sought, &cx.archive.others].into_iter().any(|sites| {
                sites
                    .nearest(&x)
                    .is_some_and(|(i, away)| away < 0.5 * radius && sites[i].data.value <= value)
            });
            if !is_explained {
                let recipe = Recipe::Gradient { spread: SPREAD * radius };
                let usual = usual_limits(cx);
                let limits = Limits { repeat_within: usual.repeat_within / 3.0, ..usual };
                return Some(((), Step::Attempt(Launch::new(&x, value, recipe, limits))));
            }
        }
        let dim = cx.archive.dim;
        if self.drawn.is_multiple_of(MAX_SAMPLE) {
            self.cycles += 1;
            self.tried.clear();
            (self.sample, self.seed, self.drawn, self.judged) =
                (niching::Archive::new(dim), cx.rng.random(), 0, 0);
        }
        for index in self.drawn..self.drawn + POINTS {
            cx.next.extend(
                (0..dim as u32).map(|axis| f64::from(sobol_burley::sample(index, axis, self.seed))),
            );
        }
        self.drawn += POINTS;
        if self.cycles == 1 && self.drawn == CORNERS_AFTER {
            cx.next.extend(
                (0..1 << dim)
                    .flat_map(|corner| (0..dim).map(move |axis| f64::from(corner >> axis & 1))),
            );
        }
        Some(((), Step::Asked))
    }

    fn tell(&mut self, (): &mut (), told: Told, cx: &mut Context) -> Step {
        for (index, &value) in told.values.iter().enumerate() {
            self.sample.insert_ungapped(told.point(index).to_vec(), value);
            if cx.archive.seeks_local && index >= POINTS as usize {
                self.starts.push((told.point(index).to_vec(), value, CORNER_RADIUS));
            }
        }
        self.find_starts(cx.archive);
        self.starts.retain(|&(_, value, _)| value < FAILED);
        Step::Done
    }
}
