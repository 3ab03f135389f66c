//! Polishing: converging on a site that was left rough, or that may be as good as a new best.

use std::collections::VecDeque;

use mmo_descent::Told;
use serde::{Deserialize, Serialize};

use super::{Move, REPEAT_WITHIN, Season, Step};
use crate::allmin::archive::{Address, Archive};
use crate::allmin::attempt::{Ending, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::listing::{Confirmation, Convergence, needs_polish};

/// Polishing starts with steps of at least this, which is well above a finite difference's.
const LEAST_STEP: f64 = 1e-6;

/// Of recalled points that lead their surroundings, so many for each variable are descended from at
/// once.
const RECALLED_STARTS: usize = 4;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Polish {
    /// The sites that may be global, and the revision of the level when they were chosen.
    due: VecDeque<Vec<f64>>,
    revision: u64,
    /// The sites that runs are working on.
    busy: Vec<Vec<f64>>,
    /// The evaluations that it leaves to other moves, after a descent that was cut short.
    pause: u64,
}

impl Polish {
    /// Queues the sites whose standing is open.
    pub(crate) fn review(&mut self, archive: &Archive) {
        let open = archive.entries().filter(|entry| {
            let is_contender = !entry.data.is_rough() || archive.level.is_global(&entry.data);
            is_contender && archive.needs_polish(&entry.data)
        });
        for entry in open {
            if !self.due.contains(&entry.x) {
                self.due.push_back(entry.x.clone());
            }
        }
        self.revision = archive.level.revision;
    }

    /// Queues the lowest rough sites too. Recalled ones are the best starts that there are.
    pub(crate) fn review_recalled(&mut self, archive: &Archive) {
        self.review(archive);
        if !archive.level.is_settled() {
            let lowest = archive.others.entries().iter().take(RECALLED_STARTS * archive.dim);
            self.due.extend(lowest.map(|entry| entry.x.clone()));
        }
    }

    /// The best of the other sites that need it. Only a polished one can be listed.
    fn roughest(&self, archive: &Archive) -> Option<Address> {
        let entries = archive.others.entries().iter().enumerate();
        let rough = entries.filter(|(_, entry)| {
            needs_polish(&entry.data, &archive.level)
                && entry.data.confirmation != Confirmation::Refuted
                && !self.busy.contains(&entry.x)
        });
        let (index, _) = rough.min_by(|a, b| a.1.data.value.total_cmp(&b.1.data.value))?;
        Some(Address { is_sought: false, index })
    }
}

impl Move for Polish {
    /// The site.
    type Run = Vec<f64>;

    const SEASON: Season = Season::Dry;

    fn new(_: &Setup) -> Self {
        Self { due: VecDeque::new(), revision: 0, busy: Vec::new(), pause: 0 }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Bfgs, 0.02)
    }

    fn is_due(&self, _: &Archive) -> bool {
        !self.due.is_empty() && self.pause == 0
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        archive.noise == 0.0
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Vec<f64>, Step)> {
        let address = match self.due.pop_front() {
            Some(x) => cx.archive.find(&x).filter(|_| !self.busy.contains(&x))?,
            None => self.roughest(cx.archive)?,
        };
        let entry =
            Some(cx.archive.get(address)).filter(|entry| cx.archive.needs_polish(&entry.data))?;
        let recipe = Recipe::Refine { spread: entry.data.spread.max(LEAST_STEP) };
        let limits = Limits { repeat_within: REPEAT_WITHIN.start, ..Limits::NONE };
        let launch = Launch::new(&entry.x, entry.data.value, recipe, limits);
        self.busy.push(entry.x.clone());
        Some((entry.x.clone(), Step::Attempt(launch)))
    }

    /// If the site is still there, the descent either ended in it or left it behind.
    fn conclude(&mut self, origin: &mut Vec<f64>, ending: &Ending, cx: &mut Context) -> Step {
        self.busy.retain(|x| x != origin);
        if ending.end.as_ref().is_some_and(|(_, site)| site.is_rough()) {
            self.pause = 2 * cx.cost;
        }
        let Some(address) = cx.archive.find(origin) else { return Step::Done };
        let mut site = cx.archive.get(address).data.clone();
        // Leaving a converged site shows nothing against it, as a step may have crossed a hill.
        if ending.home.as_ref() != Some(origin) && !site.has_converged() {
            cx.archive.remove(address);
        } else if site.is_rough() {
            cx.archive.site_mut(address).confirmation = Confirmation::Refuted;
        } else {
            // One descent can't be its own confirmation.
            site.confirmation =
                if site.history.hits > 1 { site.confirmation } else { Confirmation::Pending(0) };
            if needs_polish(&site, &cx.archive.level) {
                site.convergence = Convergence::Exhausted;
            }
            cx.archive.update(address, site);
        }
        Step::Done
    }

    fn observe(&mut self, told: Told, _: &Archive) {
        self.pause = self.pause.saturating_sub(told.values.len() as u64);
    }

    fn notice(&mut self, _: &Ending, archive: &Archive) {
        if archive.level.revision != self.revision {
            self.review(archive);
        }
    }
}
