//! One try at a minimum, from stage to stage: pick a start, screen it, descend, and settle.

use cmaes_core::Backend;
use niching::{BasinTest, Verdict};
use serde::{Deserialize, Serialize};

use crate::FAILED;
use crate::allmin::Context;
use crate::allmin::archive::Site;
use crate::allmin::archive::settle::{Settled, Settling};
use crate::allmin::descent::{Descent, End, Limits, Recipe};
use crate::allmin::moves::explore::{self, Scout};
use crate::allmin::moves::leap;
use crate::allmin::screen::screen;

/// A descent is screened again after about this many of its steps, and then each time that its
/// cost has grown by the factor. A slope shows its basin better, the further down it is.
const RESCREEN_STEPS: u64 = 4;
const RESCREEN_GROWTH: f64 = 1.5;

/// What an attempt came to.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Finish {
    /// A global minimum that wasn't known.
    Found,
    /// The basin of a known global minimum.
    Repeat,
    /// The level of a known global minimum, far from it and with no hill between.
    Level,
    /// Anything else.
    Miss,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
enum Stage<B> {
    /// Candidate starts, and what will descend from the most promising.
    Pick(Scout),
    /// The landings of leaps, of which the lowest is descended from if it is below this value.
    Land(f64),
    /// The image of this site, which needs no descent if it has the same value.
    Reflect(Site),
    /// The screen of a start, with the start, its value and what will descend from it.
    Screen(BasinTest, Vec<f64>, f64, Scout),
    /// A descent, which may be paused for a screen of where it has got to.
    Descend(Box<Descent<B>>, Option<BasinTest>),
    Settle(Settling),
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(bound(serialize = "", deserialize = "B: Default"))]
pub(crate) struct Attempt<B> {
    stage: Stage<B>,
    limits: Limits,
    /// The slack of its screens, if it has any, and the descent's evaluations at the next one.
    slack: Option<f64>,
    next_screen: u64,
    /// Only an end below this value is entered in the archive.
    ceiling: f64,
    /// Where the descent ended, and the value there.
    pub(crate) end: Option<(Vec<f64>, f64)>,
}

impl<B: Backend> Attempt<B> {
    /// Its first points are candidate starts, which the caller supplies.
    pub(crate) fn explore(scout: Scout, limits: Limits, slack: Option<f64>, dim: usize) -> Self {
        let next_screen = RESCREEN_STEPS * (dim as u64 + 4);
        Self { slack, next_screen, ..Self::at(Stage::Pick(scout), limits) }
    }

    /// Its first points are the landings of leaps from a site with this value.
    pub(crate) fn leap(value: f64, limits: Limits) -> Self {
        Self::at(Stage::Land(value), limits)
    }

    /// Its first point is an image of this site.
    pub(crate) fn reflect(site: Site) -> Self {
        Self::at(Stage::Reflect(site), Limits::NONE)
    }

    /// A descent from a site, which counts only if it ends lower.
    pub(crate) fn descend(
        x: &[f64],
        value: f64,
        recipe: Recipe,
        limits: Limits,
        cx: &mut Context,
    ) -> Self {
        Self { ceiling: value, ..Self::at(Self::launch(x, value, recipe, limits, cx), limits) }
    }

    fn at(stage: Stage<B>, limits: Limits) -> Self {
        Self { stage, limits, slack: None, next_screen: 0, ceiling: FAILED, end: None }
    }

    fn launch(x: &[f64], value: f64, recipe: Recipe, limits: Limits, cx: &mut Context) -> Stage<B> {
        let mut descent = Box::new(Descent::new(x, value, recipe, limits, cx.archive, cx.rng));
        descent.ask(cx.rng, cx.next);
        Stage::Descend(descent, None)
    }

    /// Takes the values of its points, and then asks for more or finishes.
    pub(crate) fn advance(
        &mut self,
        points: &[f64],
        values: &[f64],
        cx: &mut Context,
    ) -> Option<Finish> {
        let limits = self.limits;
        match &mut self.stage {
            &mut Stage::Pick(scout) => {
                let Some((x, value)) = explore::most_promising(points, values, cx.archive) else {
                    return Some(Finish::Miss);
                };
                self.stage = match self.slack.and_then(|slack| screen(x, value, slack, cx.archive))
                {
                    Some(test) => Stage::Screen(test, x.to_vec(), value, scout),
                    None => Self::launch(x, value, scout.recipe(x, cx.archive, cx.rng), limits, cx),
                };
            }
            Stage::Land(origin) => {
                let landings = points.chunks_exact(cx.archive.dim).zip(values);
                let lowest = landings.min_by(|a, b| a.1.total_cmp(b.1));
                let Some((x, &value)) = lowest.filter(|(_, value)| *value < origin) else {
                    return Some(Finish::Miss);
                };
                self.stage =
                    Self::launch(x, value, leap::recipe(x, cx.archive, cx.rng), limits, cx);
            }
            Stage::Reflect(original) => {
                let value = values[0];
                if (value - original.value).abs() > cx.archive.scale.precision(original.value) {
                    return Some(Finish::Miss);
                }
                let site = Site::new(value, original.precision, original.spread, cx.now);
                self.end = Some((points.to_vec(), value));
                self.stage = Stage::Settle(Settling::new(points.to_vec(), site));
                return self.settle(None, cx);
            }
            Stage::Screen(test, x, value, scout) => match test.tell(values[0]) {
                None => {}
                Some(Verdict::Same) => return Some(Finish::Repeat),
                Some(Verdict::Different) => {
                    let recipe = scout.recipe(x, cx.archive, cx.rng);
                    self.stage = Self::launch(x, *value, recipe, limits, cx);
                }
            },
            Stage::Descend(descent, pause @ Some(_)) => match pause.as_mut()?.tell(values[0]) {
                None => {}
                Some(Verdict::Same) => return Some(Finish::Repeat),
                Some(Verdict::Different) => {
                    *pause = None;
                    descent.ask(cx.rng, cx.next);
                }
            },
            Stage::Descend(descent, pause) => {
                if let Some(end) = descent.tell(points, values, cx.archive, cx.rng) {
                    self.end = Some((descent.x.clone(), descent.value));
                    match end {
                        End::Repeat => return Some(Finish::Repeat),
                        _ if descent.value >= self.ceiling => return Some(Finish::Miss),
                        End::Converged if descent.is_out_of_digits() => {
                            cx.archive.scale.allow_for(descent.value, descent.range);
                        }
                        End::Converged | End::Hopeless | End::Plateau => {}
                    }
                    let site = descent.site(end, cx.archive, cx.now);
                    self.stage = Stage::Settle(Settling::new(descent.x.clone(), site));
                    return self.settle(None, cx);
                }
                if let Some(slack) = self.slack.filter(|_| descent.evaluations >= self.next_screen)
                {
                    self.next_screen = (descent.evaluations as f64 * RESCREEN_GROWTH) as u64;
                    *pause = screen(&descent.x, descent.value, slack, cx.archive);
                }
                if pause.is_none() {
                    descent.ask(cx.rng, cx.next);
                }
            }
            Stage::Settle(_) => return self.settle(Some(values[0]), cx),
        }
        if let Stage::Screen(test, ..) | Stage::Descend(_, Some(test)) = &self.stage {
            cx.next.extend(test.ask());
        }
        None
    }

    fn settle(&mut self, value: Option<f64>, cx: &mut Context) -> Option<Finish> {
        let (Stage::Settle(settling), Some((_, reached))) = (&mut self.stage, &self.end) else {
            return None;
        };
        Some(match settling.advance(value, cx.archive, cx.next)? {
            _ if !cx.archive.scale.is_global(*reached) => Finish::Miss,
            Settled::New => Finish::Found,
            Settled::Known => Finish::Repeat,
            Settled::Level => Finish::Level,
        })
    }
}
