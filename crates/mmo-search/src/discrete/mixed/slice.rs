//! The real variables of one combination, with a whole search of their own.

use std::collections::BTreeMap;

use cmaes_core::Backend;
use mmo_descent::{Details, Told};
use serde::{Deserialize, Serialize};

use crate::allmin::{Allmin, Task};
use crate::discrete::grid::{Cells, Grid};
use crate::discrete::score::{Gauge, Score};
use crate::listing::{Evidence, Listing, Site, judge};
use crate::method::{Marks, Planner, Sample};
use crate::{FAILED, Goal, Options};

/// A real part as a start. A periodic coordinate may have left the box.
pub(super) fn wrapped(reals: &[f64]) -> Vec<f64> {
    reals.iter().map(|&u| if (0.0..=1.0).contains(&u) { u } else { u - u.floor() }).collect()
}

/// How good a slice is, as of its last turn.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Standing {
    pub(super) score: Score,
    /// How far the true least value may be from that.
    pub(super) slack: f64,
    /// The real part of its best point.
    pub(super) x: Vec<f64>,
    /// Whether its own search sees no sign of a missing minimum.
    pub(super) is_complete: bool,
    /// What was measured there, if that is a minimum.
    pub(super) site: Option<Site>,
}

impl Standing {
    /// Whether it is better than `other`, or can't be told from it.
    pub(super) fn rivals(&self, other: &Self) -> bool {
        self.score.is_within(self.slack.max(other.slack), other.score)
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(crate) struct Slice<B: Backend> {
    pub(super) id: u64,
    pub(super) cells: Cells,
    pub(super) search: Allmin<B>,
    /// Tasks whose turn ran out, with their next points.
    paused: Vec<(Task<B>, Vec<f64>)>,
    /// Its evaluations, and the turns that it is having.
    pub(super) spent: u64,
    pub(super) turns: u64,
    pub(super) marks: Marks,
    /// Its lowest point, feasible or not, and its best by score.
    lowest: Sample,
    pub(super) closest: (Score, Vec<f64>),
    /// What its first evaluation with equations gave.
    first: Details,
    pub(super) standing: Standing,
    /// Its minima whose neighbours have been polled, by when they were found, and if none was lower.
    pub(super) polled: BTreeMap<u64, bool>,
}

impl<B: Backend + Clone> Slice<B> {
    pub(super) fn new(id: u64, cells: Cells, search: Allmin<B>, dim: usize) -> Self {
        let (score, x) = (Score::FAILED, vec![0.5; dim]);
        Self {
            id,
            cells,
            search,
            paused: Vec::new(),
            spent: 0,
            turns: 0,
            marks: Marks::default(),
            lowest: Sample { x: x.clone(), value: FAILED, at: 0 },
            closest: (score, x.clone()),
            standing: Standing { score, slack: 0.0, x, is_complete: false, site: None },
            first: Details::default(),
            polled: BTreeMap::new(),
        }
    }

    /// Takes up a paused task or begins one, and appends its points.
    pub(super) fn resume(&mut self, grid: &Grid, points: &mut Vec<f64>) -> Task<B> {
        let (task, reals) = self.paused.pop().unwrap_or_else(|| {
            let mut reals = Vec::new();
            (self.search.begin(&mut reals), reals)
        });
        reals.chunks_exact(grid.reals.len()).for_each(|x| grid.extend(&self.cells, x, points));
        task
    }

    /// Tells a task what its points gave, and pauses it. It says whether the task has more to ask.
    pub(super) fn advance(
        &mut self,
        mut task: Task<B>,
        told: Told,
        grid: &Grid,
        gauge: &Gauge,
    ) -> bool {
        let (mut next, (points, details)) = (Vec::new(), self.take(told, grid, gauge));
        let told = Told { points: &points, details: &details, ..told };
        self.search.advance(&mut task, told, self.spent, &mut next);
        let goes_on = !next.is_empty();
        self.paused.extend(goes_on.then_some((task, next)));
        goes_on
    }

    /// Takes evaluations that weren't asked for, which were made at these `counts`.
    pub(super) fn recall(
        &mut self,
        told: Told,
        counts: impl Iterator<Item = u64>,
        grid: &Grid,
        gauge: &Gauge,
    ) -> Vec<usize> {
        let (before, (points, details)) = (self.spent, self.take(told, grid, gauge));
        (before + 1..).zip(counts).for_each(|(own, overall)| self.marks.push(own, overall));
        self.search.recall(Told { points: &points, details: &details, ..told }, before)
    }

    /// Counts evaluations, and gives the real parts of their points and derivatives.
    fn take(&mut self, told: Told, grid: &Grid, gauge: &Gauge) -> (Vec<f64>, Vec<Details>) {
        for (index, &value) in told.values.iter().enumerate() {
            self.spent += 1;
            let (score, x) = (gauge.score(value, told.details(index)), told.point(index));
            if value < self.lowest.value {
                self.lowest = Sample { x: grid.reals_of(x), value, at: self.spent };
            }
            if score < self.closest.0 {
                self.closest = (score, grid.reals_of(x));
            }
        }
        let real_columns = |rows: &[f64]| -> Vec<f64> {
            let rows = rows.chunks_exact(grid.dim());
            rows.flat_map(|row| grid.reals.iter().map(|&axis| row[axis])).collect()
        };
        let restrict = |details: &Details| {
            let [derivatives, normals] =
                [&details.derivatives, &details.normals].map(|it| real_columns(it));
            let mut own = Details { derivatives, normals, ..details.clone() };
            if self.first == Details::default() && gauge.has_equations() {
                self.first = Details { derivatives: Vec::new(), ..details.clone() };
            }
            gauge.settle(&mut own, &self.first);
            own
        };
        (real_columns(told.points), told.details.iter().map(restrict).collect())
    }

    pub(super) fn has_only_failed(&self) -> bool {
        self.closest.0 == Score::FAILED
    }

    pub(super) fn has_ended(&self) -> bool {
        self.search.end().is_some()
    }

    /// In its own terms.
    pub(super) fn evidence(&self) -> Evidence {
        self.search.evidence(self.lowest.clone(), self.spent)
    }

    /// Brings its standing up to date at the end of a turn, and gives its own list.
    pub(super) fn review(&mut self, options: &Options, now: u64) -> Listing {
        self.marks.push(self.spent, now);
        let evidence = self.evidence();
        let is_complete = !evidence.may_lack_some;
        let (listing, seeks_roots) = (judge(evidence, options), options.goal == Goal::Roots);
        let (Score { violation, value }, x) = self.closest.clone();
        // Only its own search can say that a point is feasible, or a root.
        let score = match seeks_roots {
            true => Score { violation, value: value.max(f64::MIN_POSITIVE) },
            false => Score { violation: violation.max(f64::MIN_POSITIVE), value },
        };
        self.standing = Standing { score, slack: 0.0, x, is_complete, site: None };
        if let Some(best) = listing.global.first() {
            let (value, slack) = if seeks_roots {
                (0.0, 0.0)
            } else {
                (best.site.value, listing.level.margin(&best.site))
            };
            let site = Some(best.site.clone()).filter(|site| !site.is_rough());
            self.standing = Standing {
                score: Score::feasible(value),
                slack,
                x: best.x.clone(),
                is_complete,
                site,
            };
        }
        listing
    }
}
