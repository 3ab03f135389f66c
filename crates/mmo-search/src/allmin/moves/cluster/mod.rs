//! Clustering: descents from the points of an even sample that are below all of their neighbours.
//!
//! This is topographical global optimisation (Törn and Viitanen, 1994). It needs few variables, and
//! then finds every basin down to the sample's spacing, whatever the larger basins around it.

mod tree;

use std::collections::BTreeMap;

use faer::Mat;
use faer::linalg::solvers::SolveLstsq;
use mmo_descent::Told;
use niching::Entry;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use self::tree::Tree;
use super::{Move, Season, Step, informed_limits};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Launch, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::listing::Site;

/// Its share for one variable, for two, and so on. With more, no sample is dense enough.
const SHARES: [f64; 5] = [1.5, 1.5, 0.5, 0.2, 0.05];

/// It gets so many times as much when local minima are sought, up to the second number, as it favours
/// no basin for its depth.
const FOR_LOCAL: (f64, f64) = (8.0, 4.0);

/// The points that one run adds to the sample.
const POINTS: u32 = 16;

/// The corners join a sample of this size, as the basin of one can be as small as any.
const CORNERS_AFTER: u32 = 8 * POINTS;

/// When local minima are sought, each corner is a start, as if its neighbours were this near.
const CORNER_RADIUS: f64 = 1e-4;

/// The sample then also reaches so far past each bound, and is drawn back onto it. A minimum on a face
/// has only half a basin, and one on an edge a quarter.
const OVERHANG: f64 = 0.1;

/// A sample of this size is begun anew, which bounds the memory and the time to find neighbours.
/// Later ones are judged only at half of it and more, as the first has shown all that is coarser.
const MAX_SAMPLE: u32 = 1 << 14;

/// The neighbours that a point is compared with first.
const NEAREST_FEW: usize = 2;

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
    /// The sample, laid end to end, and its values.
    points: Vec<f64>,
    values: Vec<f64>,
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
        let (dim, size, best) = (archive.dim, self.values.len(), archive.level.best);
        let is_first = self.cycles == 1;
        if 2 * size < 3 * self.judged || (!is_first && 2 * size < MAX_SAMPLE as usize) {
            return;
        }
        let (tree, mut near, mut dips) = (Tree::new(&self.points, dim), Vec::new(), Vec::new());
        let seeks_dips = is_first && size <= MAX_DIP_SAMPLE && best < FAILED;
        for (index, &value) in self.values.iter().enumerate() {
            let (x, count) = (tree.point(index), neighbours(dim));
            let is_lowest =
                |near: &[(usize, f64)]| near.iter().all(|&(i, _)| self.values[i] > value);
            // Most points are above one of their nearest few, which cost far less to find.
            tree.neighbours(index, if seeks_dips { count + 1 } else { NEAREST_FEW }, &mut near);
            if !seeks_dips && is_lowest(&near) {
                tree.neighbours(index, count, &mut near);
            }
            let closest = &near[..count.min(near.len())];
            if let Some(&(_, radius)) = closest.last()
                && is_lowest(closest)
                && self.tried.get(&index).is_none_or(|then| size > RETRY * then)
            {
                self.tried.insert(index, size);
                self.starts.push((x.to_vec(), value, radius));
            }
            if seeks_dips
                && let Some(depth) = self.dip(&tree, index, &near, best)
                && archive.clearance(x) > near[near.len() - 1].1
            {
                dips.push((depth, (x.to_vec(), value, near[near.len() - 1].1 / 2.0)));
            }
        }
        self.judged = size;
        self.starts.sort_by(|a, b| b.1.total_cmp(&a.1));
        dips.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.starts.extend(dips.into_iter().take(DIPS).rev().map(|(_, start)| start));
    }

    /// How far the logarithm of a point's height is below the plane through its neighbours', if that
    /// is far. A well on a steep slope shows so, though all points below the slope are lower.
    fn dip(&self, tree: &Tree, index: usize, near: &[(usize, f64)], best: f64) -> Option<f64> {
        let (x, height) = (tree.point(index), self.values[index] - best);
        let (dim, ratio) = (x.len(), |row: usize| (self.values[near[row].0] - best) / height);
        if near.len() <= dim + 1 || (0..near.len()).all(|row| ratio(row) < LEAST_DIP.exp()) {
            return None;
        }
        let term =
            |row: usize, k: usize| if k == dim { 1.0 } else { tree.point(near[row].0)[k] - x[k] };
        let logarithms = Mat::from_fn(near.len(), 1, |row, _| ratio(row).ln());
        let plane = Mat::from_fn(near.len(), dim + 1, term).qr().solve_lstsq(&logarithms);
        Some(plane[(dim, 0)]).filter(|depth| (LEAST_DIP..FAILED).contains(depth))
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

    fn new(_: &Setup) -> Self {
        Self {
            points: Vec::new(),
            values: Vec::new(),
            seed: 0,
            drawn: 0,
            cycles: 0,
            judged: 0,
            tried: BTreeMap::new(),
            starts: Vec::new(),
        }
    }

    fn share(setup: &Setup) -> f64 {
        let share = SHARES.get(setup.dim - 1).copied().unwrap_or(0.0);
        setup.parts.weigh(
            Part::Cluster,
            if setup.seeks_local { (FOR_LOCAL.0 * share).min(FOR_LOCAL.1) } else { share },
        )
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
                let limits = informed_limits(cx);
                return Some(((), Step::Attempt(Launch::new(&x, value, recipe, limits))));
            }
        }
        let dim = cx.archive.dim;
        if self.drawn.is_multiple_of(MAX_SAMPLE) {
            self.cycles += 1;
            self.tried.clear();
            self.points.clear();
            self.values.clear();
            (self.seed, self.drawn, self.judged) = (cx.rng.random(), 0, 0);
        }
        let overhang = if cx.archive.seeks_local && dim > 1 { OVERHANG } else { 0.0 };
        for index in self.drawn..self.drawn + POINTS {
            let shares =
                (0..dim as u32).map(|axis| f64::from(sobol_burley::sample(index, axis, self.seed)));
            cx.next.extend(
                shares.map(|share| (share + overhang * (2.0 * share - 1.0)).clamp(0.0, 1.0)),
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
        self.points.extend(told.points);
        self.values.extend(told.values);
        for (index, &value) in told.values.iter().enumerate() {
            if cx.archive.seeks_local && index >= POINTS as usize {
                self.starts.push((told.point(index).to_vec(), value, CORNER_RADIUS));
            }
        }
        self.find_starts(cx.archive);
        self.starts.retain(|&(_, value, _)| value < FAILED);
        Step::Done
    }
}
