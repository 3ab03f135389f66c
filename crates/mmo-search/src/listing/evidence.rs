//! What a planner hands to the judge.

use mmo_proof::{Report, Solution};

use super::family::Family;
use super::site::Site;
use crate::Violation;
use crate::problem::Sameness;

/// A point that may be listed.
#[derive(Clone, Debug)]
pub(crate) struct Candidate {
    pub(crate) x: Vec<f64>,
    /// Along each axis, how far off a point may be that is this minimum too. It is 0 if discrete.
    pub(crate) reach: Vec<f64>,
    pub(crate) site: Site,
    /// If it is part of a continuum.
    pub(crate) family: Option<Family>,
    /// The share of the way out to the end of a variable with no bound.
    pub(crate) outness: f64,
    /// The root or minimum that it is proved to stand for.
    pub(crate) certificate: Option<Box<Solution>>,
}

impl Candidate {
    pub(crate) fn new(x: Vec<f64>, reach: f64, site: Site) -> Self {
        Self { reach: vec![reach; x.len()], x, site, family: None, outness: 0.0, certificate: None }
    }

    /// Takes it to other coordinates, in which it is `x`. Each slope is one of its axes, a new
    /// coordinate that this moves, and how fast.
    pub(crate) fn embed(&mut self, x: Vec<f64>, slopes: &[(usize, usize, f64)]) {
        let mut reach = vec![0.0; x.len()];
        for &(axis, index, slope) in slopes.iter().filter(|it| it.2 != 0.0) {
            reach[index] += slope.abs() * self.reach[axis];
        }
        self.site.sensitivity.iter_mut().for_each(|it| it.embed(slopes, x.len()));
        (self.x, self.reach) = (x, reach);
    }

    /// Puts its interchangeable groups in ascending order, and says whether that has moved it.
    pub(crate) fn sort(&mut self, sameness: &Sameness) -> bool {
        fn permuted<T: Copy>(items: &[T], order: &[usize]) -> Vec<T> {
            order.iter().map(|&source| items[source]).collect()
        }
        let order = sameness.order(&self.x);
        let moves: Vec<_> = order.iter().zip(0..).map(|(&from, to)| (from, to, 1.0)).collect();
        self.embed(permuted(&self.x, &order), &moves);
        if let Some(Solution { x, tight, alone_in, .. }) = self.certificate.as_deref_mut() {
            (*x, *tight, *alone_in) =
                (permuted(x, &order), permuted(tight, &order), permuted(alone_in, &order));
        }
        !order.is_sorted()
    }
}

/// All that a search has learned, with lower values better.
#[derive(Default)]
pub(crate) struct Evidence {
    pub(crate) candidates: Vec<Candidate>,
    /// The lowest feasible point that was seen. It may be in no candidate's basin.
    pub(crate) record: Option<Candidate>,
    /// The point that came nearest to meeting the constraints, of those that didn't.
    pub(crate) nearest_miss: Option<Violation>,
    /// Whether the way that the candidates turned up suggests that there are more.
    pub(crate) may_lack_some: bool,
    /// Whether more points equal the best than could be kept.
    pub(crate) has_overflowed: bool,
    pub(crate) has_constraints: bool,
    pub(crate) is_flat: bool,
    pub(crate) is_noisy: bool,
    pub(crate) are_derivatives_wrong: bool,
    /// How many residuals an evaluation has, and how many of the variables are discrete.
    pub(crate) residuals: usize,
    pub(crate) discrete: usize,
    /// The periodic axes, with their periods.
    pub(crate) periods: Vec<(usize, f64)>,
    /// What a proof has shown, and a candidate for each of its solutions.
    pub(crate) proof: Option<(Report, Vec<Candidate>)>,
}

impl Evidence {
    /// The candidates and the record.
    pub(crate) fn points_mut(&mut self) -> impl Iterator<Item = &mut Candidate> {
        self.candidates.iter_mut().chain(&mut self.record)
    }
}
