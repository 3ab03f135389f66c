//! Chores: the work that keeps the atlas true, which comes before any plan.

use cmaes_core::Backend;
use niching::starts;
use serde::{Deserialize, Serialize};

use super::agenda::Plan;
use super::attempt::{Attempt, Finish};
use super::descent::Limits;
use super::explore::Scout;
use super::isolation::Slide;
use super::parts::Part;
use super::scale::Gauge;
use super::{Allmin, Job};
use crate::FAILED;

/// Uniform points in a survey. A few do, as only the order of magnitude of their median matters.
const SURVEY: usize = 5;

#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Chore {
    /// Descend from the user's point, or from a record that a probe hit by chance.
    Descend(Vec<f64>),
    /// Evaluate these points, and a uniform sample.
    Survey(Vec<Vec<f64>>),
    /// Gauge the best site.
    Gauge,
    Polish(Vec<f64>),
    Reflect,
    Slide(Vec<f64>),
}

impl<B: Backend> Allmin<B> {
    /// `None` if the chore has become pointless.
    pub(super) fn start_chore(&mut self, chore: Chore, next: &mut Vec<f64>) -> Option<Job<B>> {
        let Self { atlas, rng, .. } = self;
        match chore {
            Chore::Survey(given) => {
                next.extend(given.concat());
                (0..SURVEY).for_each(|_| next.extend(starts::uniform(rng, atlas.dim)));
                Some(Job::Survey)
            }
            Chore::Descend(x) => {
                next.extend(x);
                let attempt = Attempt::explore(Scout::Newton, Limits::NONE, None, atlas.dim);
                Some(Job::attempt(attempt, Plan::Verify, Vec::new()))
            }
            Chore::Gauge => {
                let sites = atlas.global.entries().iter();
                let best = sites.min_by(|a, b| a.data.value.total_cmp(&b.data.value))?;
                let gauge = Gauge::new(best.x.clone(), best.data.value);
                gauge.ask(next);
                Some(Job::Gauge(gauge))
            }
            Chore::Polish(x) => self.atlas.find(&x).map(|address| self.polish(address, next)),
            Chore::Reflect => self.start(Plan::Reflect, next),
            Chore::Slide(x) => Some(Job::Slide(Slide::new(x, rng, next))),
        }
    }

    pub(super) fn conclude_survey(&mut self, values: &[f64]) {
        let uniform = values[values.len() - SURVEY..].iter().copied();
        let mut finite: Vec<f64> = uniform.filter(|&value| value < FAILED).collect();
        finite.sort_by(f64::total_cmp);
        match finite.get(finite.len() / 2) {
            Some(&median) => self.atlas.scale.typical = median,
            None => self.chores.push_back(Chore::Survey(Vec::new())),
        }
    }

    /// Queues the chores that the end of an attempt calls for.
    pub(super) fn follow_up(&mut self, finish: Finish, end: Option<&(Vec<f64>, f64)>) {
        let scale = &self.atlas.scale;
        if scale.best < self.gauged_at - scale.margin(scale.best) {
            (self.gauged_at, self.signs, self.atlas.is_continuum) = (scale.best, 0, false);
            self.chores.push_back(Chore::Gauge);
        }
        if finish == Finish::Found && self.parts.has(Part::Symmetry) && !self.atlas.is_continuum {
            // Two for each find, so that a chain of images outlasts a wrong guess.
            self.chores.extend([Chore::Reflect, Chore::Reflect]);
        }
        if let (Finish::Found | Finish::Level, Some((x, _))) = (finish, end) {
            self.signs += 1;
            // Ever more rarely, which costs next to nothing. A level way is the stronger sign.
            let base: u64 = if finish == Finish::Level { 2 } else { 4 };
            if !self.atlas.is_continuum && self.signs == base.pow(self.signs.ilog(base)) {
                self.chores.push_back(Chore::Slide(x.clone()));
            }
        }
    }

    pub(super) fn queue_polishing(&mut self) {
        let rough =
            self.atlas.global.entries().iter().filter(|entry| self.atlas.is_rough(&entry.data));
        self.chores.retain(|chore| !matches!(chore, Chore::Polish(_)));
        self.chores.extend(rough.map(|entry| Chore::Polish(entry.x.clone())));
    }
}
