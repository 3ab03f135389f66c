//! Confirming: a step away from a site, and a descent.
//!
//! From beside an isolated minimum, that leads back. From a ridge where a descent had stalled, it
//! leads on down. In a continuum it ends at the same level somewhere else, with no hill between.

use std::cmp::min_by;
use std::collections::VecDeque;

use mmo_descent::{Compass, Told, dot};
use niching::{Entry, distance, starts};
use serde::{Deserialize, Serialize};

use super::{Move, Season, Step};
use crate::FAILED;
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Limits, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::listing::{Confirmation, Site, agree, are_level};

/// The steps away, as shares of the box. A longer one may leave a small basin, so the next is tried.
const STEPS: [f64; 3] = [1e-2, 5e-4, 2.5e-5];

/// A descent has led back once it is within this share of the step. A hill counts if it has this
/// share of the step's height: a chord of a curved valley stays far below that.
const SHARE: f64 = 0.05;

/// However short the step, ends this near are one place, as no poll can tell them apart. In a narrow
/// valley, descents to one minimum scatter over a tenth of a compass step.
const UNRESOLVED: f64 = Compass::STEP / 2.0;

/// Where an axis is bent around 0, rounding can blur a long way. An end is back all the same within
/// this share of a straight axis.
const HAIR: f64 = 1e-6;

/// It has also led back within so many times what jitter blurs.
const BLURS: f64 = 3.0;

/// Where the way from the site to an end at its level is sampled.
const PLACES: [f64; 3] = [0.146, 0.382, 0.707];

/// A step straight across a continuum leads back, and one straight along it shows no height. So once
/// its direction is known, the most slanting of this many steps is taken.
const SLANTS: usize = 4;

/// A step that fails is drawn again this often.
const DRAWS: u32 = 8;

/// Its share for local minima that aren't sought, over the number of variables up to the second. With
/// few, they are cheap to list, and one dear trial mustn't hold up all others.
const SHARE_OF_RUN: (f64, usize) = (0.12, 8);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Confirm {
    /// Sites, each with the place to step away from.
    due: VecDeque<(Vec<f64>, Vec<f64>)>,
    /// The sites that runs are working on.
    busy: Vec<Vec<f64>>,
    /// The signs of a continuum at this best value: minima, and level ways between them.
    signs: u64,
    best: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Trial {
    origin: Vec<f64>,
    site: Site,
    /// The origin or a point at its level, and then where the last slide ended.
    anchor: Vec<f64>,
    /// The way of that slide, with the length 1.
    heading: Option<Vec<f64>>,
    step: f64,
    /// The value that the step led to.
    summit: f64,
    /// An end at the site's level, and the site that it belongs to, while the way there is sampled.
    end: Option<(Vec<f64>, Vec<f64>)>,
    draws: u32,
}

impl Confirm {
    fn is_unconfirmed(&self, Entry { x, data: site, .. }: &Entry<Site>, archive: &Archive) -> bool {
        matches!(site.confirmation, Confirmation::Pending(_))
            && site.has_converged()
            && !archive.level.may_tie(site)
            && !self.busy.contains(x)
    }

    /// The best site that could be listed once it is confirmed.
    fn unconfirmed<'a>(&self, archive: &'a Archive) -> Option<&'a [f64]> {
        let pending = archive.entries().filter(|entry| self.is_unconfirmed(entry, archive));
        pending.min_by(|a, b| a.data.value.total_cmp(&b.data.value)).map(|entry| &entry.x[..])
    }

    /// Books the confirmation with the site at `x`. `None` means that the trial led elsewhere.
    fn end(
        &mut self,
        trial: &Trial,
        x: &[f64],
        confirmation: Option<Confirmation>,
        cx: &mut Context,
    ) -> Step {
        self.busy.retain(|busy| *busy != trial.origin);
        let Some(address) = cx.archive.find(x) else { return Step::Done };
        let mut site = cx.archive.get(address).data.clone();
        if x != trial.origin && !are_level(&site, &trial.site) {
            return Step::Done;
        }
        site.confirmation = confirmation.unwrap_or(match site.confirmation {
            Confirmation::Pending(tries) if usize::from(tries) + 1 < STEPS.len() => {
                Confirmation::Pending(tries + 1)
            }
            // On a fractal no descent comes back, but none gets lower either.
            Confirmation::Pending(_)
                if cx.archive.level.is_global(&site) && !site.history.has_led_down =>
            {
                Confirmation::Returned
            }
            Confirmation::Pending(_) => Confirmation::Refuted,
            settled => settled,
        });
        if site.confirmation == Confirmation::Slid && cx.archive.level.is_global(&site) {
            cx.archive.is_continuum = true;
        } else if matches!(site.confirmation, Confirmation::Pending(_))
            && address.is_sought
            && !cx.archive.level.may_tie(&site)
        {
            self.due.push_back(from_itself(x));
        }
        cx.archive.update(address, site);
        Step::Done
    }
}

/// A site that is its own place to step away from.
fn from_itself(x: &[f64]) -> (Vec<f64>, Vec<f64>) {
    (x.to_vec(), x.to_vec())
}

impl Trial {
    /// What one of the points on the way to `end` counts as.
    fn on_the_way(&self, end: &[f64], told: Told, index: usize, cx: &Context) -> f64 {
        let ends = [end, &self.anchor].map(|x| distance(x, told.point(index)));
        match (told.values[index], &self.site.contact) {
            (value, Some(contact)) if contact.pressures().next().is_some() => {
                contact.on_the_way(value, cx.raw[index], told.details(index), ends)
            }
            // A way along the border of failure may fail, which is no hill.
            (FAILED, _) => f64::MIN,
            (value, _) => value,
        }
    }

    /// After one slide, a descent that stops short is likelier at fault than the continuum.
    fn may_retry(&self) -> bool {
        self.heading.is_some() && self.draws < DRAWS
    }

    fn step_away(&mut self, cx: &mut Context) -> Step {
        let mut draw = || starts::at_distance(cx.rng, &self.anchor, self.step);
        let x = match &self.heading {
            None => draw(),
            Some(heading) => {
                let along = |x: &[f64]| (dot(x, heading) - dot(&self.anchor, heading)) / self.step;
                let bias = |x: &[f64]| (along(x).powi(2) - 0.5).abs();
                (1..SLANTS)
                    .fold(draw(), |a, _| min_by(a, draw(), |a, b| bias(a).total_cmp(&bias(b))))
            }
        };
        cx.next.extend(x);
        self.draws += 1;
        Step::Asked
    }
}

impl Move for Confirm {
    type Run = Trial;

    const SEASON: Season = Season::Dry;

    fn new(_: &Setup) -> Self {
        Self { due: VecDeque::new(), busy: Vec::new(), signs: 0, best: FAILED }
    }

    fn share(setup: &Setup) -> f64 {
        SHARE_OF_RUN.0 / setup.dim.min(SHARE_OF_RUN.1) as f64
    }

    fn is_due(&self, _: &Archive) -> bool {
        !self.due.is_empty()
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        archive.noise == 0.0
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Trial, Step)> {
        let (origin, mut anchor) =
            self.due.pop_front().or_else(|| self.unconfirmed(cx.archive).map(from_itself))?;
        cx.archive.periods().wrap(&mut anchor);
        let entry = cx.archive.get(cx.archive.find(&origin)?);
        if entry.data.confirmation == Confirmation::Slid && !cx.archive.level.is_global(&entry.data)
        {
            return None;
        }
        let tries =
            if let Confirmation::Pending(tries) = entry.data.confirmation { tries } else { 0 };
        // Close neighbours at one level may be ends in one flat valley, which a long step would leave.
        let step = STEPS[usize::from(tries)].min(entry.gap.max(STEPS[2]));
        self.busy.push(origin.clone());
        let site = entry.data.clone();
        let mut trial = Trial {
            origin,
            site,
            anchor,
            heading: None,
            step,
            summit: FAILED,
            end: None,
            draws: 0,
        };
        let step = trial.step_away(cx);
        Some((trial, step))
    }

    fn tell(&mut self, trial: &mut Trial, told: Told, cx: &mut Context) -> Step {
        let Some((end, home)) = trial.end.take() else {
            trial.summit = match &trial.site.contact {
                // Outside, the value may well be lower, by about what it would rise inside.
                Some(contact) if told.values[0] == FAILED => {
                    let terms = contact.terms(told.details(0)).map(f64::abs).sum::<f64>();
                    let change = (cx.raw[0] - trial.site.value).abs();
                    trial.site.value + terms + if change < FAILED { change } else { 0.0 }
                }
                _ => told.values[0],
            };
            if !told.can_start(0) {
                return if trial.draws < DRAWS {
                    trial.step_away(cx)
                } else {
                    self.end(trial, &trial.origin, None, cx)
                };
            }
            // Nothing is lower than the best, so a descent that comes near it needn't go on.
            let repeat_within = if cx.archive.level.may_tie(&trial.site) { SHARE } else { 0.0 };
            // From beside the tip of a fractal, only a zoom finds the way back.
            let recipe = if trial.site.is_tip && cx.archive.level.is_global(&trial.site) {
                Recipe::Smoothing { spread: 2.0 * trial.step, evaluations: 0.0 }
            } else {
                Recipe::Refine { spread: trial.step / 2.0 }
            };
            return Step::Attempt(Launch::from_told(
                told,
                0,
                recipe,
                Limits { repeat_within, ..Limits::NONE },
                cx,
            ));
        };
        let (height, rounding) = (trial.summit - trial.site.value, trial.site.blur());
        // Every minimum is level within its rounding, if only the step is short enough.
        let is_flat = SHARE * height <= rounding;
        if is_flat && trial.step < STEPS[0] / 2.0 {
            return self.end(trial, &trial.origin, Some(Confirmation::Returned), cx);
        }
        let least = SHARE * height + rounding;
        if (0..PLACES.len()).any(|i| trial.on_the_way(&end, told, i, cx) > trial.site.value + least)
        {
            return self.end(trial, &trial.origin, None, cx);
        }
        // One slide could just have found the true bottom of a flat basin, so another starts there.
        if trial.heading.is_none() {
            let length = distance(&end, &trial.anchor);
            trial.heading =
                Some(end.iter().zip(&trial.anchor).map(|(a, b)| (a - b) / length).collect());
            // A step no longer than this slide sees hills that are small beside the last, if any is.
            trial.step = if is_flat { trial.step } else { trial.step.min(length) };
            trial.anchor = end;
            cx.archive.periods().wrap(&mut trial.anchor);
            return trial.step_away(cx);
        }
        cx.archive.note_family(&trial.site);
        self.end(trial, &trial.origin, Some(Confirmation::Slid), cx);
        self.end(trial, &home, Some(Confirmation::Slid), cx)
    }

    fn conclude(&mut self, trial: &mut Trial, ending: &Ending, cx: &mut Context) -> Step {
        let home = ending.home.as_ref().unwrap_or(&trial.origin).clone();
        let reached = cx.archive.find(&home).map(|home| cx.archive.get(home).data.value);
        if let Some(origin) = cx.archive.find(&trial.origin) {
            let has_led_down = reached.is_some_and(|value| value < trial.site.value);
            cx.archive.site_mut(origin).history.has_led_down |= has_led_down;
        }
        let Some((x, site)) = ending.end.as_ref().filter(|(_, site)| !site.is_rough()) else {
            let is_back = ending.finish == Finish::Repeat
                && cx.archive.distance(&home, &trial.anchor) < SHARE * trial.step;
            return self.end(trial, &trial.origin, is_back.then_some(Confirmation::Returned), cx);
        };
        let (is_level, from_home) = (are_level(site, &trial.site), cx.archive.distance(x, &home));
        let share = if agree(site, &trial.site) { SHARE } else { SHARE * SHARE };
        let is_copy = cx.archive.are_copies((x, site), (&trial.origin, &trial.site));
        // A fit knows how far along its valley jitter lets a descent end.
        let blur = site.sensitivity.as_ref().map_or(0.0, |_| BLURS * site.rounding.blur);
        let is_back = distance(x, &trial.anchor) < blur.max(share * trial.step).max(UNRESOLVED)
            || cx.archive.space.bent_distance(x, &trial.anchor).is_some_and(|it| it < HAIR);
        if is_copy || (is_level && is_back) {
            return self.end(trial, &home, Some(Confirmation::Returned), cx);
        } else if !is_level && site.value > trial.site.value && trial.may_retry() {
            return trial.step_away(cx);
        } else if !is_level
            || !(agree(site, &trial.site) || cx.archive.level.may_tie(site))
            || (f64::EPSILON < from_home && from_home < SHARE * trial.step)
        {
            return self.end(trial, &trial.origin, None, cx);
        }
        for place in PLACES {
            cx.next.extend(x.iter().zip(&trial.anchor).map(|(x, anchor)| x + place * (anchor - x)));
        }
        trial.end = Some((x.clone(), home));
        Step::Asked
    }

    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        let (Finish::Found | Finish::Level, Some((x, site)), Some(home)) =
            (ending.finish, &ending.end, &ending.home)
        else {
            return;
        };
        if site.value < self.best - site.blur() - archive.level.overlap(site.rise) {
            (self.best, self.signs) = (site.value, 0);
            // Those that were the best needed no confirmation until now.
            let doubted =
                archive.sought.entries().iter().filter(|entry| self.is_unconfirmed(entry, archive));
            self.due = doubted.map(|entry| from_itself(&entry.x)).collect();
        }
        let is_due = if archive.level.may_tie(site) {
            self.signs += 1;
            // Ever more rarely, which costs next to nothing. A level way is the stronger sign.
            let is_time =
                self.signs.is_power_of_two() && (self.signs != 2 || ending.finish == Finish::Level);
            is_time && !archive.is_continuum
        } else {
            site.confirmation == Confirmation::Pending(0)
        };
        // Where the Jacobian has full rank, a root is isolated.
        if is_due && !site.is_rough() && !site.is_simple_root {
            // The site may be at a tip of a continuum, from which most steps lead back.
            let anchor = if ending.finish == Finish::Level { x } else { home };
            self.due.push_back((home.clone(), anchor.clone()));
        }
    }
}
