//! Tracing: from a known root along a curve that leads through others. See [`Curve`].
//!
//! A descent comes to a root as often as its basin is large, but a curve passes small and large alike.

use mmo_descent::{Curve, Passage, Told};
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Step, usual_limits};
use crate::Goal;
use crate::allmin::archive::{Address, Archive};
use crate::allmin::attempt::{Ending, Finish, Launch, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;

/// The roots that compete to be traced from. The one that was least often passed wins.
const CONTENDERS: usize = 100;

/// A crossing is a known root's within this share of the step, and of that root's gap.
const KNOWN_WITHIN: f64 = 0.3;

/// A walk ends after so many known roots in a row, or so many steps with no root.
const MAX_REPEATS: u32 = 3;
const MAX_STEPS: u32 = 100;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Trace;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Walk {
    curve: Curve,
    /// The walk the other way, which comes next.
    back: Option<Curve>,
    has_turned: bool,
    repeats: u32,
    steps: u32,
}

impl Walk {
    fn go_on(&mut self, has_ended: bool, cx: &mut Context) -> Step {
        if has_ended || self.repeats >= MAX_REPEATS || self.steps >= MAX_STEPS {
            let Some(curve) = self.back.take() else { return Step::Done };
            *self = Self { curve, back: None, has_turned: true, repeats: 0, steps: 0 };
        }
        self.curve.ask(cx.next);
        Step::Asked
    }
}

impl Move for Trace {
    type Run = Box<Walk>;

    fn new(_: &Setup) -> Self {
        Self
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Trace, if setup.goal == Goal::Roots { 1.0 } else { 0.0 })
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        archive.noise == 0.0
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Box<Walk>, Step)> {
        let roots = (!cx.archive.is_continuum).then_some(cx.archive.sought.entries())?;
        let first = cx.rng.random_range(0..roots.len().max(1));
        let drawn = (0..roots.len().min(CONTENDERS)).map(|i| (first + i) % roots.len());
        let true_roots = drawn.filter(|&i| cx.archive.level.ties(&roots[i].data));
        let index = true_roots.min_by_key(|&i| roots[i].data.history.leaps)?;
        let curve = Curve::new(&roots[index].x, cx.rng);
        cx.archive.site_mut(Address { is_sought: true, index }).history.leaps += 1;
        let mut walk = Walk { curve, back: None, has_turned: false, repeats: 0, steps: 0 };
        let step = walk.go_on(false, cx);
        Some((Box::new(walk), step))
    }

    fn tell(&mut self, walk: &mut Box<Walk>, told: Told, cx: &mut Context) -> Step {
        let passage = walk.curve.tell(told);
        if walk.steps == 0 && walk.back.is_none() && !walk.has_turned {
            walk.back = walk.curve.reversed();
        }
        walk.steps += 1;
        let Passage::Crossing(x, step) = passage else {
            return walk.go_on(matches!(passage, Passage::End), cx);
        };
        walk.steps = 1;
        let roots = &cx.archive.sought;
        let is_known =
            |&(index, away): &(usize, f64)| away < KNOWN_WITHIN * step.min(roots[index].gap);
        if roots.nearest(&x).filter(is_known).is_some() {
            walk.repeats += 1;
            return walk.go_on(false, cx);
        }
        let recipe = Recipe::Gradient { spread: step / 2.0 };
        Step::Attempt(Launch::new(&x, crate::FAILED, recipe, usual_limits(cx)))
    }

    fn conclude(&mut self, walk: &mut Box<Walk>, ending: &Ending, cx: &mut Context) -> Step {
        walk.repeats = if ending.finish == Finish::Found { 0 } else { walk.repeats + 1 };
        walk.go_on(false, cx)
    }
}
