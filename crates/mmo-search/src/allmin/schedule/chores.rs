//! Chores: the work that keeps the archive true, which comes before any plan.

use cmaes_core::Backend;
use niching::starts;
use serde::{Deserialize, Serialize};

use crate::FAILED;
use crate::allmin::Allmin;
use crate::allmin::Job;
use crate::allmin::archive::scale::Gauge;
use crate::allmin::attempt::{Attempt, Finish};
use crate::allmin::descent::Limits;
use crate::allmin::moves::explore::Scout;
use crate::allmin::moves::isolation::Slide;
use crate::allmin::parts::Part;
use crate::allmin::schedule::Plan;

/// Uniform points in a survey. A few do, as only the order of magnitude of their median matters.
const SURVEY: usize = 5;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Chore {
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
    pub(crate) fn start_chore(&mut self, chore: Chore, next: &mut Vec<f64>) -> Option<Job<B>> {
        let Self { archive, rng, .. } = self;
        match chore {
            Chore::Survey(given) => {
                next.extend(given.concat());
                (0..SURVEY).for_each(|_| next.extend(starts::uniform(rng, archive.dim)));
                Some(Job::Survey)
            }
            Chore::Descend(x) => {
                next.extend(x);
                let attempt = Attempt::explore(Scout::Bfgs, Limits::NONE, None, archive.dim);
                Some(Job::attempt(attempt, Plan::Verify, Vec::new()))
            }
            Chore::Gauge => {
                let sites = archive.global.entries().iter();
                let best = sites.min_by(|a, b| a.data.value.total_cmp(&b.data.value))?;
                let gauge = Gauge::new(best.x.clone(), best.data.value);
                gauge.ask(next);
                Some(Job::Gauge(gauge))
            }
            Chore::Polish(x) => self.archive.find(&x).map(|address| self.polish(address, next)),
            Chore::Reflect => self.start(Plan::Reflect, next),
            Chore::Slide(x) => Some(Job::Slide(Slide::new(x, rng, next))),
        }
    }

    pub(crate) fn conclude_survey(&mut self, values: &[f64]) {
        let uniform = values[values.len() - SURVEY..].iter().copied();
        let mut finite: Vec<f64> = uniform.filter(|&value| value < FAILED).collect();
        finite.sort_by(f64::total_cmp);
        match finite.get(finite.len() / 2) {
            Some(&median) => self.archive.scale.typical = median,
            None => self.chores.push_back(Chore::Survey(Vec::new())),
        }
    }

    /// Queues the chores that the end of an attempt calls for.
    pub(crate) fn follow_up(&mut self, finish: Finish, end: Option<&(Vec<f64>, f64)>) {
        let scale = &self.archive.scale;
        if scale.best < self.gauged_at - scale.margin(scale.best) {
            (self.gauged_at, self.signs, self.archive.is_continuum) = (scale.best, 0, false);
            self.chores.push_back(Chore::Gauge);
        }
        if finish == Finish::Found && self.parts.has(Part::Symmetry) && !self.archive.is_continuum {
            // Two for each find, so that a chain of images outlasts a wrong guess.
            self.chores.extend([Chore::Reflect, Chore::Reflect]);
        }
        if let (Finish::Found | Finish::Level, Some((x, _))) = (finish, end) {
            self.signs += 1;
            // Ever more rarely, which costs next to nothing. A level way is the stronger sign.
            let base: u64 = if finish == Finish::Level { 2 } else { 4 };
            if !self.archive.is_continuum && self.signs == base.pow(self.signs.ilog(base)) {
                self.chores.push_back(Chore::Slide(x.clone()));
            }
        }
    }

    pub(crate) fn queue_polishing(&mut self) {
        let rough =
            self.archive.global.entries().iter().filter(|entry| self.archive.is_rough(&entry.data));
        self.chores.retain(|chore| !matches!(chore, Chore::Polish(_)));
        self.chores.extend(rough.map(|entry| Chore::Polish(entry.x.clone())));
    }
}
