//! One try at a minimum, from stage to stage: pick a start, screen it, descend, and settle.

use cmaes_core::Backend;
use niching::{Verdict, k};
use serde::{Deserialize, Serialize};

use super::Context;
use super::descent::{Descent, End, Limits, Recipe};
use super::explore::{self, Scout};
use super::screen::Screen;
use super::settle::{Settled, Settling};
use crate::FAILED;

/// What an attempt came to.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(super) enum Finish {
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
    Pick(Scout),
    /// The screen of a start, with the start, its value and what will descend from it.
    Screen(Screen, Vec<f64>, f64, Scout),
    /// A descent, which may be paused for a screen of where it has got to.
    Descend(Box<Descent<B>>, Option<Screen>),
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
    /// Only an end below this value is entered in the atlas.
    ceiling: f64,
    /// Where the descent ended, and the value there.
    pub(super) end: Option<(Vec<f64>, f64)>,
    pub(super) dbg: Vec<f64>,
}

impl<B: Backend> Attempt<B> {
    /// Its first points are candidate starts, which the caller supplies.
    pub(super) fn explore(scout: Scout, limits: Limits, slack: Option<f64>, dim: usize) -> Self {
        let next_screen = k!(rescreen0, 4.0) as u64 * (dim as u64 + 4);
        Self {
            stage: Stage::Pick(scout),
            limits,
            slack,
            next_screen,
            ceiling: FAILED,
            end: None,
            dbg: vec![],
        }
    }

    /// A descent from a point whose value is known, which counts only if it ends below `ceiling`.
    pub(super) fn descend(
        x: &[f64],
        value: f64,
        recipe: Recipe,
        limits: Limits,
        ceiling: f64,
        cx: &mut Context,
    ) -> Self {
        let stage = Self::launch(x, value, recipe, limits, cx);
        Self { stage, limits, slack: None, next_screen: 0, ceiling, end: None, dbg: x.to_vec() }
    }

    fn launch(x: &[f64], value: f64, recipe: Recipe, limits: Limits, cx: &mut Context) -> Stage<B> {
        let mut descent = Box::new(Descent::new(x, value, recipe, limits, cx.atlas, cx.rng));
        descent.ask(cx.rng, cx.next);
        Stage::Descend(descent, None)
    }

    /// Takes the values of its points, and then asks for more or finishes.
    pub(super) fn advance(
        &mut self,
        points: &[f64],
        values: &[f64],
        cx: &mut Context,
    ) -> Option<Finish> {
        match &mut self.stage {
            &mut Stage::Pick(scout) => {
                let Some((x, value)) = explore::most_promising(points, values, cx.atlas) else {
                    return Some(Finish::Miss);
                };
                if k!(log, 0.0) > 0.0 {
                    self.dbg = x.to_vec();
                }
                self.stage = match self
                    .slack
                    .and_then(|slack| Screen::new(x, value, slack, cx.atlas))
                {
                    Some(screen) => Stage::Screen(screen, x.to_vec(), value, scout),
                    None => {
                        Self::launch(x, value, scout.recipe(x, cx.atlas, cx.rng), self.limits, cx)
                    }
                };
            }
            Stage::Screen(screen, x, value, scout) => match screen.tell(values[0]) {
                None => {}
                Some(Verdict::Same) => return Some(Finish::Repeat),
                Some(Verdict::Different) => {
                    self.stage =
                        Self::launch(x, *value, scout.recipe(x, cx.atlas, cx.rng), self.limits, cx);
                }
            },
            Stage::Descend(descent, pause @ Some(_)) => match pause.as_mut()?.tell(values[0]) {
                None => {}
                Some(Verdict::Same) => {
                    self.end = Some((descent.x.clone(), descent.value));
                    return Some(Finish::Repeat);
                }
                Some(Verdict::Different) => {
                    *pause = None;
                    descent.ask(cx.rng, cx.next);
                }
            },
            Stage::Descend(descent, pause) => {
                if let Some(end) = descent.tell(points, values, cx.atlas, cx.rng) {
                    self.end = Some((descent.x.clone(), descent.value));
                    if end == End::Repeat || descent.value >= self.ceiling {
                        return Some(if end == End::Repeat {
                            Finish::Repeat
                        } else {
                            Finish::Miss
                        });
                    }
                    if end == End::Converged { cx.atlas.scale.allow_for(descent.value, descent.range); }
self.stage = Stage::Settle(Settling::new(
                        descent.x.clone(),
                        descent.site(end, cx.atlas, cx.now),
                    ));
                    return self.settle(None, cx);
                }
                if let Some(slack) = self.slack.filter(|_| descent.evaluations >= self.next_screen)
                {
                    self.next_screen = (descent.evaluations as f64 * k!(rescreen, 1.5)) as u64;
                    *pause = Screen::new(
                        &descent.x,
                        descent.value,
                        slack.powf(k!(reslack, 1.0)),
                        cx.atlas,
                    );
                }
                if pause.is_none() {
                    descent.ask(cx.rng, cx.next);
                }
            }
            Stage::Settle(_) => return self.settle(Some(values[0]), cx),
        }
        if let Stage::Screen(screen, ..) | Stage::Descend(_, Some(screen)) = &self.stage {
            screen.ask(cx.next);
        }
        None
    }

    fn settle(&mut self, value: Option<f64>, cx: &mut Context) -> Option<Finish> {
        let (Stage::Settle(settling), Some((_, reached))) = (&mut self.stage, &self.end) else {
            return None;
        };
        Some(match settling.advance(value, cx.atlas, cx.next)? {
            _ if !cx.atlas.scale.is_global(*reached) => Finish::Miss,
            Settled::New => Finish::Found,
            Settled::Known => Finish::Repeat,
            Settled::Level => Finish::Level,
        })
    }
}
