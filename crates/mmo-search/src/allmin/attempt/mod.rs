//! One try at a minimum: screen a start, descend from it, and enter the end in the archive.

mod constrained;
mod descent;
mod ending;
mod engine;
mod launch;
mod noisy;
mod screen;
mod stop;

use std::ops::Range;

use cmaes_core::Backend;
use mmo_descent::Told;
use niching::Verdict;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use self::constrained::Constrained;
use self::descent::Descent;
pub(crate) use self::ending::{Ending, Finish};
pub(crate) use self::engine::Recipe;
pub(crate) use self::launch::{Launch, Limits};
use self::noisy::Noisy;
use self::screen::Screen;
use super::Context;
use super::archive::Archive;
use super::archive::identity::{Settled, Settling};
use crate::FAILED;
use crate::listing::Site;

/// A descent is screened again after about this many of its steps, and then each time that its
/// cost has grown by the factor. A slope shows its basin better, the further down it is.
const RESCREEN_STEPS: u64 = 4;
const RESCREEN_GROWTH: f64 = 1.5;

/// The first step of a descent that noise has made start over. It is widened if need be.
const RESTART_SPREAD: f64 = 0.01;

/// A descent is heading for a copy within ten to this power of the box, which is looked at once in
/// so many evaluations. No one distance is safe, so it is drawn, and some descents go all the way.
const COPY_WITHIN: Range<f64> = -3.0..-1.7;
const COPY_PERIOD: u64 = 3;
const COPY_CHANCE: f64 = 0.9;

/// How a descent ended.
enum End {
    /// It is closing in on the sought site with this index.
    Repeat(usize),
    At(Vec<f64>, Site),
    /// At no point that has a value.
    Nowhere,
    /// It has no more need to know of constraints, and goes on as a plain one.
    Unaided(Launch),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
enum Stage<B> {
    /// The start is being screened.
    Start(Launch),
    Descend(Box<Descent<B>>),
    Constrained(Box<Constrained<B>>),
    Noisy(Box<Noisy<B>>),
    /// With the end as the descent left it.
    Settle(Box<Settling>, Vec<f64>),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(crate) struct Attempt<B> {
    stage: Stage<B>,
    /// While there is one, the stage waits.
    screen: Option<Screen>,
    slack: Option<f64>,
    /// The descent's evaluations so far, and at the next screen.
    evaluations: u64,
    next_screen: u64,
    ceiling: f64,
    aside: Option<f64>,
    band: Option<Range<f64>>,
    /// It is heading for a copy of a known site once it is this near to one. 0 means never.
    copy_within: f64,
    /// Whether it has started over from the canonical place of its end.
    has_moved: bool,
}

impl<B: Backend> Attempt<B> {
    /// An attempt that has asked for its first points.
    pub(crate) fn launch(launch: Launch, cx: &mut Context) -> Self {
        let Launch { screen: slack, ceiling, aside, recipe, .. } = launch;
        let screen =
            slack.and_then(|slack| Screen::new(&launch.x, launch.value, slack, cx.archive));
        let next_screen = RESCREEN_STEPS * (cx.archive.dim as u64 + 4);
        // A refinement starts beside a known site, and has its reasons to go all the way.
        let may_be_copy =
            cx.archive.sameness.is_claimed() && !matches!(recipe, Recipe::Refine { .. });
        let copy_within = if may_be_copy && cx.rng.random_bool(COPY_CHANCE) {
            10f64.powf(cx.rng.random_range(COPY_WITHIN))
        } else {
            0.0
        };
        let (band, start) = (launch.band.clone(), Self::at(Stage::Start(launch)));
        let mut attempt =
            Self { screen, slack, next_screen, ceiling, aside, band, copy_within, ..start };
        attempt.ask(cx);
        attempt
    }

    /// An attempt that only enters a site in the archive. It has yet to [`settle`](Self::settle).
    pub(crate) fn enter(x: Vec<f64>, mut site: Site, archive: &Archive) -> Self {
        let x = if site.estimate.is_some() || site.is_rough() {
            archive.canonical(&x).into()
        } else {
            x
        };
        site.print = archive.print(&x, &site);
        Self::at(Stage::Settle(Box::new(Settling::new(x.clone(), site, archive)), x))
    }

    fn at(stage: Stage<B>) -> Self {
        Self {
            stage,
            screen: None,
            slack: None,
            evaluations: 0,
            next_screen: 0,
            ceiling: FAILED,
            aside: None,
            band: None,
            copy_within: 0.0,
            has_moved: false,
        }
    }

    /// Takes what its points gave, and then asks for more or ends.
    pub(crate) fn advance(&mut self, told: Told, cx: &mut Context) -> Option<Ending> {
        if let Some(screen) = &mut self.screen {
            match screen.test.tell(told.values[0]) {
                Some(Verdict::Same) => {
                    return Some(Ending {
                        is_screened: true,
                        ..Ending::repeat(std::mem::take(&mut screen.home))
                    });
                }
                Some(Verdict::Different) => self.screen = None,
                None => {}
            }
        } else {
            self.evaluations += told.values.len() as u64;
            let end = match &mut self.stage {
                Stage::Descend(descent) => descent.tell(told, cx).or_else(|| {
                    let is_low = self.aside.is_some_and(|enough| descent.value <= enough);
                    is_low.then(|| {
                        End::At(descent.x.clone(), Site::rough(descent.value, 0.0, cx.now))
                    })
                }),
                Stage::Constrained(descent) => descent.tell(told, cx),
                Stage::Noisy(descent) => descent.tell(told, cx),
                Stage::Start(_) | Stage::Settle(..) => return self.settle(Some(told), cx),
            };
            match end {
                _ if self.yield_to_noise(cx) => {}
                Some(End::Repeat(index)) => {
                    return Some(Ending::repeat(cx.archive.sought[index].x.clone()));
                }
                Some(End::At(x, site)) => return self.arrive(x, site, cx),
                Some(End::Nowhere) => return Some(Ending::MISS),
                Some(End::Unaided(launch)) => {
                    self.stage = Stage::Descend(Box::new(Descent::new(&launch, cx)))
                }
                None if self.has_left_band(cx.archive) => return Some(Ending::MISS),
                None => match self.copy_ahead(told.values.len() as u64, cx.archive) {
                    None => self.screen_again(cx.archive),
                    ending => return ending,
                },
            }
        }
        self.ask(cx);
        None
    }

    /// Enters the end of its descent, or first goes to the place that stands for it.
    fn arrive(&mut self, x: Vec<f64>, site: Site, cx: &mut Context) -> Option<Ending> {
        if self.aside.is_some() || (site.value >= self.ceiling && !cx.archive.is_sought(&site)) {
            return Some(Ending { end: Some((x, site)), ..Ending::MISS });
        }
        let Some(place) = cx.archive.proper_place(&x, &site).filter(|_| !self.has_moved) else {
            *self = Self::enter(x, site, cx.archive);
            return self.settle(None, cx);
        };
        if let Some(home) = cx.archive.settled_at(&place, &site) {
            return Some(Ending::at(home, cx.archive));
        }
        *self = Self { has_moved: true, ..Self::at(Stage::Start(Launch::again(&place))) };
        self.ask(cx);
        None
    }

    /// Where its descent is, unless that is one for noise.
    fn centre(&self) -> Option<&[f64]> {
        match &self.stage {
            Stage::Descend(descent) => Some(&descent.x),
            Stage::Constrained(descent) => Some(descent.centre()),
            _ => None,
        }
    }

    fn has_left_band(&self, archive: &Archive) -> bool {
        let outness = |x| archive.space.outness(&archive.space.point(x));
        self.band.as_ref().zip(self.centre()).is_some_and(|(band, x)| !band.contains(&outness(x)))
    }

    /// The end of a descent that is closing in on a copy of a known site, after so many more evaluations.
    fn copy_ahead(&self, more: u64, archive: &Archive) -> Option<Ending> {
        let Stage::Descend(descent) = &self.stage else { return None };
        (self.copy_within > 0.0 && self.evaluations % COPY_PERIOD < more).then_some(())?;
        Some(Ending::at(archive.copy_near(&descent.x, descent.value, self.copy_within)?, archive))
    }

    fn screen_again(&mut self, archive: &Archive) {
        if let (Stage::Descend(descent), Some(slack)) = (&self.stage, self.slack)
            && self.evaluations >= self.next_screen
        {
            self.next_screen = (self.evaluations as f64 * RESCREEN_GROWTH) as u64;
            self.screen = Screen::new(&descent.x, descent.value, slack, archive);
        }
    }

    /// Starts over from where it is, if the function has proved noisy since it began.
    fn yield_to_noise(&mut self, cx: &Context) -> bool {
        let Some(x) = self.centre().filter(|_| cx.archive.noise > 0.0) else { return false };
        let recipe = Recipe::Evolution { spread: RESTART_SPREAD, crowd: 1 };
        self.stage = Stage::Start(Launch::new(x, FAILED, recipe, Limits::NONE));
        true
    }

    fn ask(&mut self, cx: &mut Context) {
        if let Some(screen) = &self.screen {
            return cx.next.extend(screen.test.ask());
        }
        if let Stage::Start(launch) = &self.stage {
            self.stage = if cx.archive.noise > 0.0 {
                Stage::Noisy(Box::new(Noisy::new(launch, cx)))
            } else if cx.archive.merit.is_constrained() {
                Stage::Constrained(Box::new(Constrained::new(launch, cx)))
            } else {
                Stage::Descend(Box::new(Descent::new(launch, cx)))
            };
        }
        match &mut self.stage {
            Stage::Descend(descent) => descent.ask(cx),
            Stage::Constrained(descent) => descent.ask(cx),
            Stage::Noisy(descent) => descent.ask(cx),
            Stage::Start(_) | Stage::Settle(..) => {}
        }
    }

    /// Takes the last point of a hill-valley test, if there was one.
    pub(crate) fn settle(&mut self, told: Option<Told>, cx: &mut Context) -> Option<Ending> {
        let Stage::Settle(settling, end) = &mut self.stage else { return None };
        let speck = || cx.archive.space.speck(&settling.x, settling.site.rounding.blur);
        if cx.archive.is_ceded(&settling.x) && speck().is_none() {
            return Some(Ending::repeat(std::mem::take(&mut settling.x)));
        }
        let settled = settling.advance(told, cx.raw, cx.archive, cx.next)?;
        let home = cx.archive.find(&settling.x);
        let finish = match settled {
            Settled::New if cx.archive.is_sought(&settling.site) => Finish::Found,
            Settled::New if home.is_some() => Finish::Elsewhere,
            Settled::Known if home.is_some_and(|home| home.is_sought) => Finish::Repeat,
            Settled::Level => Finish::Level,
            Settled::New | Settled::Known => Finish::Miss,
        };
        let end = Some((std::mem::take(end), settling.site.clone()));
        Some(Ending {
            finish,
            end,
            home: Some(std::mem::take(&mut settling.x)),
            is_screened: false,
        })
    }
}
