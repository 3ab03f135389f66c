//! The search of one group of variables, with all others held.

use cmaes_core::Faer;
use mmo_descent::Told;
use rand::{RngExt, SeedableRng};
use serde::{Deserialize, Serialize};

use crate::allmin::parts::Part;
use crate::allmin::{Allmin, Context, Task};
use crate::method::Planner;
use crate::problem::Space;
use crate::{Options, Rng, Variable};

/// A point within this share of the box of a site stands for it, as polishing moves a site.
pub(super) const SAME: f64 = 1e-4;

/// A group whose list seems sure gets so many times fewer evaluations than the others.
const RESPITE: u64 = 4;

/// What has become of a group's list.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Change {
    /// It is as it was, but for any new minima at its end.
    Grown,
    Replaced,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Group {
    axes: Vec<usize>,
    search: Allmin<Faer>,
    /// The points that it has asked for, some of which may still be out.
    asked: u64,
    /// Its minima, with the whole function's values there. The first is a global one.
    pub(super) minima: Vec<(Vec<f64>, f64)>,
    /// Whether a search of it alone could have stopped, at the last review.
    pub(super) is_sure: bool,
}

impl Group {
    /// The `base` is a minimum, and so is its part along these axes.
    pub(super) fn new(axes: Vec<usize>, base: &[f64], value: f64, cx: &mut Context) -> Self {
        let variable = |axis| match cx.archive.periods().axes().contains(axis) {
            true => Variable::Periodic(0.0, 1.0),
            false => Variable::Real(0.0, 1.0),
        };
        let variables: Vec<Variable> = axes.iter().map(variable).collect();
        let own: Vec<f64> = axes.iter().map(|&axis| base[axis]).collect();
        let space = Space::new(&variables, std::slice::from_ref(&own)).expect("it is in the box");
        let options = Options::new(u64::MAX).local(cx.archive.seeks_local);
        let options = options.tolerance(cx.archive.level.tolerance);
        // A model would take far longer to work out than these few variables to search.
        let parts = cx.parts.without(Part::Model).without(Part::Split);
        let search = Allmin::of_parts(&space, &options, parts, Rng::seed_from_u64(cx.rng.random()));
        Self { axes, search, asked: 0, minima: vec![(own, value)], is_sure: false }
    }

    pub(super) fn spent(&self) -> u64 {
        self.search.archive.now
    }

    /// The group for which this is least goes next. The need grows faster than the variables.
    pub(super) fn effort(&self) -> u64 {
        self.asked * if self.is_sure { RESPITE } else { 1 } / self.axes.len().pow(2) as u64
    }

    pub(super) fn seems_complete(&self) -> bool {
        self.search.archive.seems_complete(self.spent())
    }

    /// Sets its variables in `x`.
    pub(super) fn place(&self, own: &[f64], x: &mut [f64]) {
        self.axes.iter().zip(own).for_each(|(&axis, &own)| x[axis] = own);
    }

    pub(super) fn begin(&mut self, base: &[f64], next: &mut Vec<f64>) -> Task<Faer> {
        let mut own = Vec::new();
        let task = self.search.begin(&mut own);
        self.embed(&own, base, next);
        task
    }

    /// Tells a task its values. It is over if it asks for no more.
    pub(super) fn advance(
        &mut self,
        task: &mut Task<Faer>,
        told: Told,
        base: &[f64],
        next: &mut Vec<f64>,
    ) {
        let _span = tracing::debug_span!("group", axes = ?self.axes).entered();
        let points = told.points.chunks_exact(base.len());
        let points: Vec<f64> = points.flat_map(|x| self.axes.iter().map(|&axis| x[axis])).collect();
        let (now, mut own) = (self.spent() + told.values.len() as u64, Vec::new());
        self.search.advance(task, Told { points: &points, details: &[], ..told }, now, &mut own);
        self.embed(&own, base, next);
    }

    fn embed(&mut self, points: &[f64], base: &[f64], next: &mut Vec<f64>) {
        for own in points.chunks_exact(self.axes.len()) {
            self.asked += 1;
            let first = next.len();
            next.extend(base);
            self.place(own, &mut next[first..]);
        }
    }

    /// Brings its list up to date. One point stands for a continuum.
    pub(super) fn review(&mut self) -> Change {
        let archive = &self.search.archive;
        self.is_sure = archive.is_surely_complete(archive.now);
        let sites = archive.sought.entries();
        let site_of = |x: &[f64]| archive.sought.nearest(x).filter(|it| it.1 < SAME).map(|it| it.0);
        let listed: Option<Vec<usize>> = self.minima.iter().map(|(x, _)| site_of(x)).collect();
        let kept = listed.filter(|listed| archive.level.is_global(&sites[listed[0]].data));
        let mut is_new = vec![true; sites.len()];
        kept.iter().flatten().for_each(|&index| is_new[index] = false);
        let new = sites.iter().zip(is_new).filter(|(it, is_new)| *is_new && !it.data.is_rough());
        let mut new: Vec<_> = new.map(|(it, _)| (it.x.clone(), it.data.value)).collect();
        new.sort_by(|a, b| a.1.total_cmp(&b.1));
        if archive.is_continuum {
            new.truncate(usize::from(kept.is_none()));
        }
        if kept.is_some() || new.is_empty() {
            self.minima.extend(new);
            return Change::Grown;
        }
        self.minima = new;
        Change::Replaced
    }
}
