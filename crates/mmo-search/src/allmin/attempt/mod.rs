//! One try at a minimum: screen a start, descend from it, and enter the end in the archive.

mod constrained;
mod descent;
mod engine;
mod noisy;
mod stop;

use std::ops::Range;

use cmaes_core::Backend;
use mmo_descent::{Compass, Details, Told};
use niching::{BasinTest, Verdict};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use self::constrained::Constrained;
use self::descent::Descent;
pub(crate) use self::engine::Recipe;
use self::noisy::Noisy;
use super::Context;
use super::archive::identity::{Settled, Settling};
use super::archive::{Address, Archive};
use crate::FAILED;
use crate::listing::Site;

/// A descent is screened again after about this many of its steps, and then each time that its
/// cost has grown by the factor. A slope shows its basin better, the further down it is.
const RESCREEN_STEPS: u64 = 4;
const RESCREEN_GROWTH: f64 = 1.5;

/// The first step of a descent that noise has made start over. It is widened if need be.
const RESTART_SPREAD: f64 = 0.01;

/// A taboo region reaches at most this share of the way to a descent's start.
const TABOO_REACH: f64 = 0.95;

/// Inside one, heights grow as this power of the nearness. It outweighs a quadratic funnel.
const TABOO_STEEPNESS: i32 = 4;

/// A descent is heading for a copy within ten to this power of the box, which is looked at once in
/// so many evaluations. No one distance is safe, so it is drawn, and some descents go all the way.
const COPY_WITHIN: Range<f64> = -3.0..-1.7;
const COPY_PERIOD: u64 = 3;
const COPY_CHANCE: f64 = 0.9;

/// Where a descent may not go, and which early ends it is subject to.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Limits {
    /// It is a repeat within this share of a known minimum's niche. 0 means never.
    pub(crate) repeat_within: f64,
    /// It is hopeless when its values' range is under this share of their height. 0 means never.
    pub(crate) hopeless_below: f64,
    /// While it roams, it keeps this share of a gap away from known minima. 0 means not at all.
    pub(crate) taboo_within: f64,
}

impl Limits {
    pub(crate) const NONE: Self =
        Self { repeat_within: 0.0, hopeless_below: 0.0, taboo_within: 0.0 };

    /// The sought site whose niche a descent is in, with steps of the length `spread`.
    fn repeat(
        self,
        start: &[f64],
        centre: &[f64],
        spread: f64,
        archive: &Archive,
    ) -> Option<usize> {
        let canonical =
            (self.repeat_within > 0.0 && archive.has_copies()).then(|| archive.canonical(centre));
        let (index, away) = archive.sought.nearest(canonical.as_deref().unwrap_or(centre))?;
        let known = &archive.sought[index];
        // The distance from the start limits the niche, so that a close neighbour can be found.
        let niche = self.repeat_within * (known.gap / 2.0).min(archive.distance(start, &known.x));
        (away < niche && spread < niche && !known.data.is_rough()).then_some(index)
    }

    /// What a sample counts as. Those in the taboo region of a known minimum count as higher, so that
    /// a descent can't drain into its funnel (Ahrari, Deb and Preuss, 2017).
    fn penalised(self, start: &[f64], x: &[f64], value: f64, archive: &Archive) -> f64 {
        let Some((index, away)) = archive.sought.nearest(x) else { return value };
        let known = &archive.sought[index];
        let radius = (self.taboo_within * archive.gap(known))
            .min(TABOO_REACH * archive.distance(start, &known.x));
        let excess = (radius / away).powi(TABOO_STEEPNESS) - 1.0;
        value + (excess * (value - archive.level.best).abs()).max(0.0)
    }
}

/// What to try.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Launch {
    pub(crate) x: Vec<f64>,
    pub(crate) value: f64,
    /// What else the start gave, if it was just evaluated: its raw value and its details.
    pub(crate) more: Option<Box<(f64, Details)>>,
    pub(crate) recipe: Recipe,
    pub(crate) limits: Limits,
    /// The slack of its screens, if it has any.
    pub(crate) screen: Option<f64>,
    /// An end that isn't sought is entered in the archive only below this value.
    pub(crate) ceiling: f64,
    /// If its end only answers a question of the move's, and is never entered: a value that will do.
    pub(crate) aside: Option<f64>,
    /// It is given up once its [outness](crate::problem::Space::outness) has left this range.
    pub(crate) band: Option<Range<f64>>,
}

impl Launch {
    pub(crate) fn new(x: &[f64], value: f64, recipe: Recipe, limits: Limits) -> Self {
        let (more, screen, aside, band) = Default::default();
        Self { x: x.to_vec(), value, more, recipe, limits, screen, ceiling: FAILED, aside, band }
    }

    /// From a copy of a minimum, to measure it there.
    pub(crate) fn again(x: &[f64]) -> Self {
        Self::new(x, FAILED, Recipe::Refine { spread: Compass::STEP }, Limits::NONE)
    }

    /// From one of the points that were just evaluated.
    pub(crate) fn from_told(
        told: Told,
        index: usize,
        recipe: Recipe,
        limits: Limits,
        cx: &Context,
    ) -> Self {
        let more =
            told.details.get(index).map(|details| Box::new((cx.raw[index], details.clone())));
        Self { more, ..Self::new(told.point(index), told.values[index], recipe, limits) }
    }
}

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

/// What an attempt came to.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Finish {
    /// A minimum that is sought, and wasn't known.
    Found,
    /// The basin of a known one.
    Repeat,
    /// The level of a known one, far from it and with no hill between.
    Level,
    /// A site that isn't sought, and wasn't known.
    Elsewhere,
    /// Anything else.
    Miss,
}

pub(crate) struct Ending {
    pub(crate) finish: Finish,
    /// Where the descent ended and how, unless it was cut short as a repeat.
    pub(crate) end: Option<(Vec<f64>, Site)>,
    /// The site in the archive that it came to.
    pub(crate) home: Option<Vec<f64>>,
    /// Whether that is only the guess of a screen.
    pub(crate) is_screened: bool,
}

impl Ending {
    pub(crate) const MISS: Self =
        Self { finish: Finish::Miss, end: None, home: None, is_screened: false };

    /// Counts it as a hit on the site that it came to.
    pub(crate) fn count_hit(&self, archive: &mut Archive) {
        if let Some(address) = self.home.as_ref().and_then(|home| archive.find(home)) {
            let history = &mut archive.site_mut(address).history;
            history.hits += 1;
            history.descents += u64::from(!self.is_screened);
        }
    }

    /// In the basin of a known site, with nothing to add to it.
    fn at(home: Address, archive: &Archive) -> Self {
        let finish = if home.is_sought { Finish::Repeat } else { Finish::Miss };
        Self { finish, ..Self::repeat(archive.get(home).x.clone()) }
    }

    fn repeat(home: Vec<f64>) -> Self {
        Self { finish: Finish::Repeat, home: Some(home), ..Self::MISS }
    }
}

/// A test of whether a point is in the basin of the site at `home`.
#[derive(Clone, Serialize, Deserialize)]
struct Screen {
    test: BasinTest,
    home: Vec<f64>,
}

impl Screen {
    /// A test against the likeliest basin, if there is one. Testing more basins didn't pay.
    fn new(x: &[f64], value: f64, slack: f64, archive: &Archive) -> Option<Self> {
        let near = archive.sought.neighbourhood(x).into_iter().map(|index| &archive.sought[index]);
        // A minimum with much room around it has a large basin, so distance is counted in gaps.
        let (_, likeliest) = near
            .filter(|known| known.data.value <= value && value < FAILED)
            .map(|known| {
                (archive.distance(x, &known.x) / known.gap.min(2.0 * archive.size()), known)
            })
            .min_by(|a, b| a.0.total_cmp(&b.0))?;
        // Against a constraint, the value falls steadily along ways that no descent would take.
        if likeliest.data.contact.is_some() {
            return None;
        }
        let image = archive.periods().image(&likeliest.x, x);
        let test = BasinTest::power_law((x, value), (&image, likeliest.data.value), slack);
        Some(Self { test, home: likeliest.x.clone() })
    }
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
        let screen = slack.and_then(|slack| {
            Screen::new(&cx.archive.canonical(&launch.x), launch.value, slack, cx.archive)
        });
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
        let x = if site.estimate.is_some() || site.is_rough() { archive.canonical(&x) } else { x };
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
                Some(End::At(x, site)) if self.aside.is_some() => {
                    return Some(Ending { end: Some((x, site)), ..Ending::MISS });
                }

                Some(End::At(x, site))
                    if site.value >= self.ceiling && !cx.archive.is_sought(&site) =>
                {
                    return Some(Ending { end: Some((x, site)), ..Ending::MISS });
                }
                Some(End::At(x, site)) => {
                    match cx.archive.proper_place(&x, &site).filter(|_| !self.has_moved) {
                        None => {
                            *self = Self::enter(x, site, cx.archive);
                            return self.settle(None, cx);
                        }
                        Some(place) => match cx.archive.settled_at(&place, &site) {
                            Some(home) => return Some(Ending::at(home, cx.archive)),
                            None => {
                                let start = Self::at(Stage::Start(Launch::again(&place)));
                                *self = Self { has_moved: true, ..start };
                            }
                        },
                    }
                }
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
            self.screen =
                Screen::new(&archive.canonical(&descent.x), descent.value, slack, archive);
        }
    }

    /// Starts over from where it is, if the function has proved noisy since it began.
    fn yield_to_noise(&mut self, cx: &Context) -> bool {
        let Some(x) = self.centre().filter(|_| cx.archive.noise > 0.0) else { return false };
        let recipe = Recipe::Evolution { spread: RESTART_SPREAD, is_rugged: false };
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
