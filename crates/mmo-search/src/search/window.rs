//! The boxes that are searched: the user's, and a window for each spot that is tiny beside it.
//!
//! Each has a whole search of its own, so widening the user's box costs evaluations but changes no
//! judgement. The finest window around a point has the say on it.

use cmaes_core::Backend;
use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use super::engine::Engine;
use super::tally::Tally;
use crate::lanes::Slot;
use crate::listing::{Candidate, Evidence, Listing, judge};
use crate::method::{Marks, Region, Sample, Spot, contains};
use crate::problem::Space;
use crate::{Error, Evaluation, FAILED, Options, Rng, Status};

/// Each is a hundred times narrower than the one around it, so these span any box.
const MAX_WINDOWS: usize = 32;

/// The window around one hears of at most so many of its minima.
const MAX_CEDED: usize = 200;

/// A turn has this many evaluations, or this share of those that its window has had.
const TURN: (u64, u64) = (100, 50);

/// A window's share of the evaluations: if it has several minima of its own, if it may yet have, and
/// if it shows nothing but the one that it was opened for.
const FRUITFUL: f64 = 4.0;
const HOPEFUL: f64 = 2.0;
const BARREN: f64 = 0.25;

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Window<B: Backend + Clone> {
    pub(super) space: Space,
    pub(super) engine: Engine<B>,
    /// Where it has the say, in the user's coordinates. Minima at its own rim are none of the function.
    territory: Region,
    /// Its lowest point, and its count of evaluations.
    pub(super) lowest: Sample,
    pub(super) spent: u64,
    marks: Marks,
    /// It runs with its evaluations over its share, and the window that is most behind goes next.
    clock: f64,
    /// The number of its minima and the best value, as the windows around it last heard them.
    news: (usize, f64),
}

impl<B: Backend + Clone> Window<B> {
    fn new(space: Space, engine: Engine<B>, territory: Region, clock: f64) -> Self {
        let lowest = Sample { x: vec![0.0; space.free()], value: FAILED, at: 0 };
        Self {
            space,
            engine,
            territory,
            lowest,
            spent: 0,
            marks: Marks::default(),
            clock,
            news: (0, FAILED),
        }
    }

    /// Counts an evaluation and tells the method, for which `later` more come with it.
    #[inline]
    pub(super) fn accept(
        &mut self,
        (slot, unit): (Slot, &[f64]),
        evaluation: Evaluation,
        later: u64,
        tally: &mut Tally,
    ) {
        let (value, details) = tally.count(unit, evaluation, &self.space);
        self.spent += 1;
        self.lowest.lower_to(unit, value, self.spent);
        self.engine.accept(slot, value, details, self.spent + later);
    }

    /// Whether a window other than the user's box needs no more turns.
    fn is_done(&self, stops_early: bool) -> bool {
        self.engine.end().is_some() || (stops_early && self.engine.is_featureless())
    }

    /// In the user's coordinates, after `now` evaluations in all.
    fn evidence(&self, options: &Options, now: u64) -> Evidence {
        let mut evidence = self.engine.evidence(self.lowest.clone(), self.spent, options);
        for it in evidence.points_mut() {
            it.embed(self.space.point(&it.x), &self.space.slopes(&it.x));
            it.outness = self.space.outness(&it.x);
            let found_at = &mut it.site.history.found_at;
            *found_at = self.marks.overall(*found_at, (self.spent, now));
        }
        evidence.nearest_miss.iter_mut().for_each(|miss| miss.x = self.space.point(&miss.x));
        evidence.candidates.retain(|it| contains(&self.territory, &it.x));
        evidence
    }
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub(super) struct Windows<B: Backend + Clone> {
    /// The user's box is the first.
    pub(super) all: Vec<Window<B>>,
    /// Whose turn it is, and its count of evaluations when that began.
    current: usize,
    since: u64,
    /// How many minima the user's box has outside its windows, once it has had a turn.
    outside: Option<usize>,
}

impl<B: Backend + Clone> Windows<B> {
    pub(super) fn new(space: Space, options: &Options, seed: u64) -> Result<Self, Error> {
        let engine = Engine::new(&space, options, Rng::seed_from_u64(seed))?;
        let everywhere = vec![(f64::MIN, f64::MAX); space.variables.len()];
        let all = vec![Window::new(space, engine, everywhere, 0.0)];
        let mut windows = Self { all, current: 0, since: 0, outside: None };
        // Where there are no bounds, the search begins in the box that a user would have guessed.
        if let Some(region) = windows.space().middle() {
            windows.open(0, Spot { region, starts: windows.space().given(), depth: 0.0 }, options);
            windows.current = windows.all.len() - 1;
        }
        Ok(windows)
    }

    /// The user's variables.
    pub(super) fn space(&self) -> &Space {
        &self.all[0].space
    }

    pub(super) fn end(&self) -> Option<Status> {
        self.all[0].engine.end().filter(|_| self.all[1..].iter().all(|it| it.is_done(true)))
    }

    /// The window whose points come next. With batches of one, a task's step is never split.
    #[inline]
    pub(super) fn next(&mut self, options: &Options, now: u64) -> usize {
        if self.all.len() > 1 && self.end().is_none() {
            let Window { engine, spent, .. } = &self.all[self.current];
            let is_up = spent - self.since >= TURN.0.max(spent / TURN.1);
            if engine.end().is_some()
                || (is_up && !(options.batch == Some(1) && engine.is_midway()))
            {
                self.end_turn(options, now);
            }
        } else {
            self.current = 0;
        }
        self.current
    }

    fn end_turn(&mut self, options: &Options, now: u64) {
        let (index, window) = (self.current, &mut self.all[self.current]);
        window.marks.push(window.spent, now);
        if index > 0 {
            self.report(index, options, now);
        }
        let share = self.share(index, options, now);
        let window = &mut self.all[index];
        window.clock += (window.spent - self.since) as f64 / share;
        let open =
            self.all.iter().enumerate().filter(|(i, it)| !it.is_done(options.stop_early && *i > 0));
        self.current = open.min_by(|a, b| a.1.clock.total_cmp(&b.1.clock)).map_or(index, |it| it.0);
        self.since = self.all[self.current].spent;
    }

    /// The share that a window has earned. The user's box has about 1.
    fn share(&mut self, index: usize, options: &Options, now: u64) -> f64 {
        let (window, has_scale) = (&self.all[index], !self.all[0].engine.is_featureless());
        let evidence = Evidence { record: None, ..window.evidence(options, now) };
        let is_searched = !evidence.may_lack_some;
        let Listing { global, local, .. } = judge(evidence, options);
        let own = global.len() + local.len();
        if index == 0 {
            self.outside = Some(own);
        }
        match own {
            // Most orders of magnitude are in no other window.
            _ if index == 0 && window.space.has_lines() && own < 2 => 1.0,
            0 if is_searched && self.all.iter().any(|it| it.news.0 > 1) => BARREN,
            2.. if !is_searched || self.outside == Some(0) => FRUITFUL,
            _ if index == 0 || own > 1 => 1.0,
            _ if window.engine.is_featureless() || (is_searched && has_scale) => BARREN,
            1 if !has_scale => HOPEFUL,
            // Minima far apart show that the box is in scale with the function after all.
            _ if self.outside > Some(1) => BARREN,
            _ => 1.0,
        }
    }

    /// Tells the windows around one what that has found.
    fn report(&mut self, index: usize, options: &Options, now: u64) {
        let (territory, size) =
            (self.all[index].territory.clone(), self.all[index].space.log_volume());
        let evidence = self.gather(size, options, now);
        let Listing { mut global, local, .. } =
            judge(Evidence { record: None, ..evidence }, options);
        global.extend(local);
        global.retain(|it| contains(&territory, &it.x));
        let news = (global.len(), global.first().map_or(FAILED, |best| best.site.value));
        let is_around = |it: &&mut Window<B>| {
            it.space.log_volume() > size
                && global.first().is_some_and(|best| contains(&it.territory, &best.x))
        };
        let has_news = std::mem::replace(&mut self.all[index].news, news) != news;
        for Window { space, engine, .. } in
            self.all.iter_mut().filter(is_around).filter(|_| has_news)
        {
            let inside = global
                .iter()
                .filter_map(|it| Some((space.to_unit(&it.x, "").ok()?, it.site.clone())));
            engine.cede(space.places(&territory), inside.take(MAX_CEDED).collect());
        }
    }

    /// Opens a window if the method of this one has just come upon a spot.
    #[inline]
    pub(super) fn follow_up(&mut self, index: usize, options: &Options) {
        if let Some(spot) =
            self.all[index].engine.take_spot().filter(|_| self.all.len() < MAX_WINDOWS)
        {
            self.open(index, spot, options);
        }
    }

    #[cold]
    fn open(
        &mut self,
        index: usize,
        Spot { region, starts, .. }: Spot,
        options: &Options,
    ) -> Option<()> {
        let (parent, whole) = (&self.all[index], self.space());
        let starts: Vec<Vec<f64>> = starts.iter().map(|x| parent.space.point(x)).collect();
        let (space, territory) = parent.space.narrowed(&region, &starts, whole)?;
        starts.first().is_none_or(|x| contains(&parent.territory, x)).then_some(())?;
        let rng = Rng::seed_from_u64(options.seed? ^ (self.all.len() as u64).reverse_bits());
        let engine = parent.engine.sibling(&space, options, rng).ok()?;

        tracing::debug!(variables = ?space.variables, "a new window");
        if self.all.len() == 1 {
            self.since = parent.spent;
            self.all[0].marks.push(self.since, self.since);
        }
        self.all.push(Window::new(space, engine, territory, self.all[index].clock));
        Some(())
    }

    /// That of them all, in the user's coordinates.
    pub(super) fn evidence(&self, options: &Options, now: u64) -> Evidence {
        self.gather(FAILED, options, now)
    }

    /// That of the windows up to a size.
    fn gather(&self, log_volume: f64, options: &Options, now: u64) -> Evidence {
        let windows =
            self.all.iter().enumerate().filter(|(_, it)| it.space.log_volume() <= log_volume);
        let mut windows: Vec<_> = windows.collect();
        windows.sort_by(|a, b| a.1.space.log_volume().total_cmp(&b.1.space.log_volume()));
        let (mut all, mut taken) = (Evidence::default(), Vec::<&Region>::new());
        for (index, window) in windows {
            let mut own = window.evidence(options, now);
            let is_taken = |it: &Candidate| taken.iter().any(|region| contains(region, &it.x));

            // A coarse window meets constraints only coarsely.
            own.record.take_if(|it| own.has_constraints && is_taken(it));
            own.may_lack_some &= index == 0 || !window.engine.is_featureless();
            let has_say = window.news.0 > 0 || !own.candidates.iter().all(is_taken);
            all.merge(own, is_taken);
            taken.extend(has_say.then_some(&window.territory));
        }
        Evidence { discrete: self.space().discrete(), periods: self.space().periods(), ..all }
    }
}
