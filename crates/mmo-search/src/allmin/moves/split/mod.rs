//! Splitting: where the function is a sum over groups of variables, each group is searched apart.
//!
//! The minima of the sum are all the combinations of the groups' minima, so the cost of finding them
//! adds up over the groups instead of multiplying. But a combination is only a start. It is
//! evaluated and descended from like any other, and if most belie the sum, the splitting ends.

mod group;
mod grouping;
mod product;

use cmaes_core::Faer;
use mmo_descent::{Compass, Told, last_digits};
use serde::{Deserialize, Serialize};

use self::group::{Change, Group, SAME};
use self::grouping::Grouping;
use self::product::Product;
use super::{Move, Season, Step};
use crate::allmin::Task;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Finish, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::allmin::portfolio::Portfolio;

/// The groups are sought after so many evaluations for each variable, to which that adds about 4.
const WAIT: u64 = 100;

/// The groups' tasks follow each other for so many evaluations for each variable, before their minima
/// are combined.
const TURN: u64 = 20;

/// Its share, which leaves the other moves about a fifth, in case the function isn't quite a sum.
const SHARE: f64 = 8.0;

/// Once every group's list seems sure, or a continuum needs charting, their searches are held to
/// this part of all evaluations.
const LATER: f64 = 0.25;

/// While combinations wait, they get this many times the evaluations of the groups' searches.
const COMBINING: f64 = 4.0;

/// A combination belies the sum if it is above it by this share of the way to a typical value.
const DEVIATION: f64 = 1e-4;

/// So many more combinations may belie it than bear it out, as a few may meet a local coupling.
const CREDIT: u32 = 4;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Split {
    /// It hasn't been tested.
    Unknown,
    Sum(Box<Sum>),
    /// The function isn't known to be one.
    Whole,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Sum {
    /// Where the other variables are held while a group is searched, and the value there.
    base: Vec<f64>,
    value: f64,
    groups: Vec<Group>,
    product: Product,
    /// The next combination that isn't a known site, and the value that it should have.
    untried: Option<(Vec<f64>, f64)>,
    /// Whether to try that, or to search.
    is_combining: Portfolio<bool>,
    credit: u32,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Stage {
    Group(Box<Grouping>),
    Search(usize, Box<Task<Faer>>),
    /// With the value that the combination should have.
    Combine(f64),
}

impl Move for Split {
    type Run = Stage;

    const SEASON: Season = Season::Steady;

    fn new(setup: &Setup) -> Self {
        if Self::share(setup) > 0.0 { Self::Unknown } else { Self::Whole }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Split, if setup.is_vast() { SHARE } else { 0.0 })
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        let has_work = match self {
            Self::Sum(sum) => sum.has_work(archive),
            _ => self.is_due(archive),
        };
        has_work && archive.is_plain() && !archive.has_copies()
    }

    fn is_due(&self, archive: &Archive) -> bool {
        matches!(self, Self::Unknown)
            && archive.now >= WAIT * archive.dim as u64
            && !archive.sought.entries().is_empty()
            && archive.entries().nth(1).is_some()
    }

    fn has_gaps(&self, archive: &Archive) -> bool {
        let Self::Sum(sum) = self else { return false };
        let is_in_doubt = !archive.is_continuum && !sum.groups.iter().all(Group::seems_complete);
        archive.is_plain() && (sum.untried.is_some() || is_in_doubt)
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Stage, Step)> {
        let Self::Sum(sum) = self else {
            *self = Self::Whole;
            let sites = cx.archive.sought.entries().iter();
            let best = sites.min_by(|a, b| a.data.value.total_cmp(&b.data.value))?;
            let grouping =
                Grouping::new(&best.x, best.data.value, cx.archive.level.rounding.jitter);
            grouping.ask(cx.next);
            return Some((Stage::Group(Box::new(grouping)), Step::Asked));
        };
        sum.skip_known(cx.archive);
        if sum.is_combining.next_of(|it| !it || sum.untried.is_some())
            && let Some((x, value)) = sum.untried.take()
        {
            sum.skip_known(cx.archive);
            cx.next.extend(x);
            return Some((Stage::Combine(value), Step::Asked));
        }
        Some((sum.begin_task(cx.next), Step::Asked))
    }

    fn tell(&mut self, stage: &mut Stage, told: Told, cx: &mut Context) -> Step {
        match (&mut *self, &mut *stage) {
            (_, Stage::Group(grouping)) if grouping.is_done() => {
                if grouping.is_borne_out(told.values) {
                    tracing::debug!(groups = ?grouping.groups, "the function is a sum");
                    (*self, cx.archive.is_sum) =
                        (Self::Sum(Box::new(Sum::new(grouping, cx))), true);
                }
            }
            (_, Stage::Group(grouping)) => {
                grouping.tell(told.values);
                if !grouping.is_done() {
                    grouping.ask(cx.next);
                } else if grouping.groups.len() > 1 {
                    grouping.ask_checks(cx.rng, cx.next);
                }
            }
            (Self::Sum(sum), Stage::Search(index, task)) => {
                sum.groups[*index].advance(task, told, &sum.base, cx.next);
                if cx.next.is_empty() && cx.cost < TURN * cx.archive.dim as u64 {
                    *stage = sum.begin_task(cx.next);
                } else if cx.next.is_empty() {
                    sum.review(cx.archive);
                }
            }
            (Self::Sum(sum), &mut Stage::Combine(expected)) => {
                let rounding = cx.archive.dim as f64 * last_digits(expected);
                let doubt = DEVIATION * (cx.archive.typical - expected).abs() + rounding;
                if told.values[0] - expected <= doubt {
                    sum.credit += 1;
                    let recipe = Recipe::Refine { spread: Compass::STEP };
                    return Step::Attempt(Launch::from_told(told, 0, recipe, Limits::NONE, cx));
                }
                match sum.credit.checked_sub(1) {
                    Some(credit) => sum.credit = credit,
                    None => (*self, cx.archive.is_sum) = (Self::Whole, false),
                }
            }
            _ => {}
        }
        if cx.next.is_empty() { Step::Done } else { Step::Asked }
    }

    fn book(&mut self, stage: &Stage, cost: f64, _: Finish) -> f64 {
        if let Self::Sum(sum) = self {
            sum.is_combining.book(matches!(stage, Stage::Combine(_)), cost, false);
        }
        0.0
    }
}

impl Sum {
    fn new(Grouping { base, value, groups, .. }: &Grouping, cx: &mut Context) -> Self {
        Self {
            base: base.clone(),
            value: *value,
            groups: groups.iter().map(|axes| Group::new(axes.clone(), base, *value, cx)).collect(),
            product: Product::new(groups.len()),
            untried: None,
            is_combining: Portfolio::new([(true, COMBINING), (false, 1.0)], false),
            credit: CREDIT,
        }
    }

    fn has_work(&self, archive: &Archive) -> bool {
        let spent: u64 = self.groups.iter().map(Group::spent).sum();
        self.untried.is_some()
            || (spent as f64) < LATER * archive.now as f64
            || (!archive.is_continuum && self.groups.iter().any(|group| !group.is_sure))
    }

    /// A task of the group that has had the least.
    fn begin_task(&mut self, next: &mut Vec<f64>) -> Stage {
        let index = (0..self.groups.len()).min_by_key(|&it| self.groups[it].effort()).unwrap_or(0);
        Stage::Search(index, Box::new(self.groups[index].begin(&self.base, next)))
    }

    /// Takes up what the groups' searches have found.
    fn review(&mut self, archive: &Archive) {
        if self.groups.iter_mut().map(Group::review).max() == Some(Change::Replaced) {
            (self.product, self.untried) = (Product::new(self.groups.len()), None);
        }
        self.skip_known(archive);
    }

    /// Moves on to a combination that would be a new site.
    fn skip_known(&mut self, archive: &Archive) {
        let lengths: Vec<usize> = self.groups.iter().map(|group| group.minima.len()).collect();
        let combine = |pick: Vec<usize>| {
            let (mut x, mut value) = (self.base.clone(), self.value);
            for (group, index) in self.groups.iter().zip(pick) {
                group.place(&group.minima[index].0, &mut x);
                value += group.minima[index].1 - self.value;
            }
            (x, value)
        };
        let picks = std::iter::from_fn(|| self.product.next(&lengths));
        let mut combinations = self.untried.take().into_iter().chain(picks.map(combine));
        self.untried =
            combinations.find(|(x, _)| archive.vacancy(x) > SAME && !archive.is_ceded(x));
    }
}
