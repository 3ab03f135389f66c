//! Redrawing: a few variables of a known minimum are drawn anew, and the others stay.
//!
//! Where variables interact only weakly, good minima share most of their coordinates. A start from
//! anywhere must be lucky in all of them at once, and this one only in a few.

use mmo_descent::{Told, median};
use rand::RngExt;
use rand::seq::IndexedRandom;
use serde::{Deserialize, Serialize};

use super::explore::{by_gradient, most_promising};
use super::{Move, Step, informed_limits};
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;

/// After each variable, one more is drawn with this chance. Some basins lie along no axis.
const MORE: f64 = 0.4;

/// The slack of its screen, which is strict, as a basin that differs in one variable is near.
const SLACK: f64 = 1.3;

/// The starts that compete, for each variable that is drawn. Together they cost less than a descent.
const DRAWS: usize = 12;

/// Starts that the screen drops are followed by others, up to so many evaluations for each variable.
const TURN: u64 = 20;

/// Two minima are kin if half of their coordinates differ by under this share of the most that any
/// does. Between random points it is about a third.
const KIN: f64 = 0.1;

/// It rests after so many finds in a row that aren't kin to their nearest equal.
const STRANGERS: u32 = 2;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Redraw {
    strangers: u32,
}

impl Move for Redraw {
    type Run = ();

    fn new(_: &Setup) -> Self {
        Self { strangers: 0 }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Redraw, if setup.is_vast() { 1.3 } else { 0.0 })
    }

    /// While every descent ends at a sought site, starts from anywhere need no luck.
    fn is_at_work(&self, archive: &Archive) -> bool {
        self.strangers < STRANGERS
            && archive.is_plain()
            && !archive.is_continuum
            && !archive.others.entries().is_empty()
    }

    fn begin(&mut self, cx: &mut Context) -> Option<((), Step)> {
        Some(((), ask(cx)?))
    }

    fn tell(&mut self, (): &mut (), told: Told, cx: &mut Context) -> Step {
        let Some(index) = most_promising(told, cx.archive, Archive::vacancy) else {
            return Step::Done;
        };
        let (recipe, limits) = (by_gradient(told.point(index), cx), informed_limits(cx));
        let screen = cx.parts.has(Part::Screen).then_some(SLACK);
        Step::Attempt(Launch { screen, ..Launch::from_told(told, index, recipe, limits, cx) })
    }

    fn conclude(&mut self, (): &mut (), ending: &Ending, cx: &mut Context) -> Step {
        let goes_on = ending.is_screened && cx.cost < TURN * cx.archive.dim as u64;
        goes_on.then(|| ask(cx)).flatten().unwrap_or(Step::Done)
    }

    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        if let (Finish::Found, Some(x)) = (ending.finish, &ending.home) {
            let nearest = archive.sought.by_distance(x).find(|&(_, distance)| distance > 0.0);
            let is_stranger =
                nearest.is_some_and(|(index, _)| !are_kin(x, &archive.sought[index].x));
            self.strangers = if is_stranger { self.strangers + 1 } else { 0 };
        }
    }
}

/// Asks for starts that all differ from one known minimum in the same variables.
fn ask(cx: &mut Context) -> Option<Step> {
    let mut x = cx.archive.sought.entries().choose(cx.rng)?.x.clone();
    let count = 1 + (1..x.len()).take_while(|_| cx.rng.random_bool(MORE)).count();
    let axes: Vec<usize> = (0..count).map(|_| cx.rng.random_range(0..x.len())).collect();
    for _ in 0..DRAWS * count {
        let fresh = cx.archive.anywhere(cx.rng);
        axes.iter().for_each(|&axis| x[axis] = fresh[axis]);
        cx.next.extend(&x);
    }
    Some(Step::Asked)
}

fn are_kin(a: &[f64], b: &[f64]) -> bool {
    let differences = || a.iter().zip(b).map(|(a, b)| (a - b).abs());
    median(differences()) < Some(KIN * differences().fold(0.0, f64::max))
}
