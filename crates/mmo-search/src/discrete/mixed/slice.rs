//! The real variables of one combination, with a whole search of their own.

use std::collections::BTreeMap;

use cmaes_core::Backend;
use mmo_descent::{Details, Told, last_digits};
use serde::{Deserialize, Serialize};

use crate::allmin::{Allmin, Task};
use crate::discrete::grid::{Cells, Grid};
use crate::discrete::score::{Gauge, Score};
use crate::method::{Findings, Planner, Sample};
use crate::{FAILED, Goal, Warning};

/// Noisy values are equal within so many standard errors: about three of their difference.
pub(super) const ERRORS: f64 = 4.5;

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
    /// Whether its best point is a confirmed minimum.
    pub(super) has_converged: bool,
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
    search: Allmin<B>,
    /// Tasks whose turn ran out, with their next points.
    paused: Vec<(Task<B>, Vec<f64>)>,
    /// Its evaluations, and the turns that it is having.
    pub(super) spent: u64,
    pub(super) turns: u64,
    /// Its own count of evaluations at the end of each turn, with that of the whole search.
    marks: Vec<(u64, u64)>,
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
            marks: Vec::new(),
            lowest: Sample { x: x.clone(), value: FAILED, at: 0 },
            closest: (score, x.clone()),
            standing: Standing { score, slack: 0.0, x, is_complete: false, has_converged: false },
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
        self.marks.extend((before + 1..).zip(counts));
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
            let mut own =
                Details { derivatives: real_columns(&details.derivatives), ..details.clone() };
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

    /// Brings its standing up to date, at the end of a turn.
    pub(super) fn review(&mut self, goal: Goal, now: u64) -> Findings {
        self.marks.push((self.spent, now));
        let findings = self.findings(None);
        self.standing = self.standing_by(&findings, goal);
        findings
    }

    /// In its own terms. `stray` is the real part of a point that another search has evaluated.
    pub(super) fn findings(&self, stray: Option<Sample>) -> Findings {
        let stray = stray.filter(|stray| stray.value < self.lowest.value);
        let lowest = stray.map_or(self.lowest.clone(), |stray| Sample { at: self.spent, ..stray });
        let mut findings = self.search.findings(lowest, self.spent);
        findings.minima.sort_by(|a, b| a.value.total_cmp(&b.value));
        findings
    }

    pub(super) fn standing_by(&self, findings: &Findings, goal: Goal) -> Standing {
        let is_complete = !findings.warnings.contains(&Warning::StillFinding);
        // Only a search that has converged has a precision to give. Roots are all confirmed.
        let has_converged =
            !findings.minima.is_empty() && (goal == Goal::Roots || findings.tolerance > 0.0);
        let Some(best) = findings.minima.first() else {
            // Only its own search can say that a point is feasible, or a root.
            let (Score { violation, value }, x) = self.closest.clone();
            let score = match goal {
                Goal::Roots => Score { violation, value: value.max(f64::MIN_POSITIVE) },
                _ => Score { violation: violation.max(f64::MIN_POSITIVE), value },
            };
            return Standing { score, slack: 0.0, x, is_complete, has_converged };
        };
        let (value, slack) = match goal {
            Goal::Roots => (0.0, 0.0),
            _ => (
                best.value,
                findings.tolerance.max(last_digits(best.value)).max(ERRORS * best.error),
            ),
        };
        Standing {
            score: Score::feasible(value),
            slack,
            x: best.x.clone(),
            is_complete,
            has_converged,
        }
    }

    /// The count of the whole search's evaluations when its own was `count`.
    pub(super) fn overall(&self, count: u64, now: u64) -> u64 {
        let mark = self.marks.get(self.marks.partition_point(|&(own, _)| own < count));
        let (own, overall) = mark.copied().unwrap_or((self.spent, now));
        overall.saturating_sub(own.saturating_sub(count))
    }
}
