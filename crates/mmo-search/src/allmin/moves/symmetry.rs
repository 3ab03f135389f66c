//! Finds minima for one evaluation each, where the variables can be swapped or mirrored.
//!
//! The terms of a fitted sum can trade places, and so can the parts of many designs. Two known
//! minima show such a symmetry, and it then takes any third one to a fourth. Where the variables
//! don't interact, one minimum can also take a coordinate from another.

use mmo_descent::Told;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Step, usual_limits};
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Recipe};
use crate::allmin::context::{Context, Setup};
use crate::allmin::parts::Part;
use crate::listing::are_level;
use crate::listing::{Confirmation, Site};
use crate::{Goal, Rng};

/// Two coordinates are images of each other within this share of the box.
const MATCH: f64 = 1e-3;

/// The triples of minima that are drawn. They cost no evaluation, and most lead to a known one.
const DRAWS: usize = 30;

/// An image is new if it is this share of a gap away from the nearest known minimum.
const LEAST_CLEARANCE: f64 = 0.1;

/// An image is worth a descent within this share of a typical value's height above the original.
const NEARLY: f64 = 1e-6;

/// Images that are tried for each find, so that a chain of them outlasts a wrong guess.
const IMAGES_PER_FIND: u32 = 2;

/// Crosses that are tried before the variables are taken to interact.
const CROSSES: u32 = 4;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Symmetry {
    per_find: u32,
    due: u32,
    /// How many more crosses may be tried in vain. Each that is as low as its parent earns another.
    crosses: u32,
}

impl Move for Symmetry {
    /// The site whose image is tried, and whether that has its very shape.
    type Run = (Site, bool);

    fn new(setup: &Setup) -> Self {
        let per_find = if setup.parts.has(Part::Symmetry) { IMAGES_PER_FIND } else { 0 };
        Self { per_find, due: 0, crosses: CROSSES }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Symmetry, 0.2)
    }

    fn is_at_work(&self, archive: &Archive) -> bool {
        self.due > 0 || (self.crosses > CROSSES && !archive.is_continuum)
    }

    fn is_due(&self, _: &Archive) -> bool {
        self.due > 0
    }

    fn begin(&mut self, cx: &mut Context) -> Option<((Site, bool), Step)> {
        let was_due = self.due > 0;
        self.due = self.due.saturating_sub(1);
        let mirrored =
            was_due.then(|| image(cx.archive, cx.rng, |_, [a, b, c]| analogue(a, b, c))).flatten();
        let is_alike = mirrored.is_some();
        let (x, original) =
            mirrored.or_else(|| (self.crosses > 0).then(|| image(cx.archive, cx.rng, cross))?)?;
        self.crosses -= u32::from(!is_alike);
        cx.next.extend(x);
        Some(((original, is_alike), Step::Asked))
    }

    fn tell(
        &mut self,
        (original, is_alike): &mut (Site, bool),
        told: Told,
        cx: &mut Context,
    ) -> Step {
        // A root must have its own evidence, and a fit its own standard errors.
        // Rounding or noise can put an image just outside a constraint.
        let is_constrained = cx.archive.merit.is_constrained();
        if cx.archive.merit.goal != Goal::Minima || !*is_alike || is_constrained {
            let value = if is_constrained { cx.raw[0] } else { told.values[0] };
            let is_near = (value - original.value).abs()
                <= original.blur() + NEARLY * (cx.archive.typical - original.value).abs();
            let launch =
                Launch::from_told(told, 0, Recipe::Refine { spread: MATCH }, usual_limits(cx), cx);
            self.crosses += 2 * u32::from(is_near && !*is_alike);
            return if is_near { Step::Attempt(launch) } else { Step::Done };
        }
        let mut image = original.clone();
        (image.value, image.history) = (told.values[0], Site::rough(0.0, 0.0, cx.now).history);
        // Above the best, an equal value doesn't show that a point is a minimum.
        (image.raw, image.confirmation) = (cx.raw[0], Confirmation::Pending(0));
        let is_equal = are_level(&image, original);
        if is_equal { Step::Enter(told.points.to_vec(), image) } else { Step::Done }
    }

    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        if ending.finish == Finish::Found && !archive.is_continuum {
            self.due += self.per_find;
        }
    }
}

/// Does to the third point what turns the first into the second, if it can tell what that is.
type Make = fn(&mut Rng, [&[f64]; 3]) -> Option<Vec<f64>>;

/// A new image of a sought site, and that site.
fn image(archive: &Archive, rng: &mut Rng, make: Make) -> Option<(Vec<f64>, Site)> {
    let known = Some(archive.sought.entries()).filter(|known| known.len() > 1)?;
    (0..DRAWS).find_map(|_| {
        let [a, b, c] = [(); 3].map(|()| &known[rng.random_range(0..known.len())]);
        // Where groups can trade places, the archive has only one order of them.
        let donor = archive.traded(&a.x, rng);
        let x = archive.canonical(&make(rng, [&donor, &b.x, &c.x])?).into_owned();
        let (nearest, distance) = archive.sought.nearest(&x)?;
        (distance > LEAST_CLEARANCE * known[nearest].gap).then(|| (x, c.data.clone()))
    })
}

/// `c` with one coordinate of `a`.
fn cross(rng: &mut Rng, [a, _, c]: [&[f64]; 3]) -> Option<Vec<f64>> {
    let (axis, mut x) = (rng.random_range(0..c.len()), c.to_vec());
    x[axis] = a[axis];
    Some(x)
}

/// If swapping and mirroring coordinates turns `a` into `b`, what it turns `c` into.
fn analogue(a: &[f64], b: &[f64], c: &[f64]) -> Option<Vec<f64>> {
    let mut is_used = vec![false; a.len()];
    let coordinate = |(place, &target): (usize, &f64)| {
        // Where several match, the least change is the likeliest.
        let sources = std::iter::once(place).chain(0..a.len()).filter(|&i| !is_used[i]);
        let (source, x) = sources
            .flat_map(|i| [(i, a[i], c[i]), (i, 1.0 - a[i], 1.0 - c[i])])
            .find_map(|(i, a, c)| ((a - target).abs() < MATCH).then_some((i, c)))?;
        is_used[source] = true;
        Some(x)
    };
    b.iter().enumerate().map(coordinate).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn swaps_and_mirrors_carry_over() {
        let (a, c) = ([0.1, 0.2, 0.3], [0.5, 0.625, 0.75]);
        assert_eq!(analogue(&a, &[0.2, 0.1, 0.7], &c), Some(vec![0.625, 0.5, 0.25]));
        assert_eq!(analogue(&a, &[0.2, 0.1, 0.4], &c), None);
        assert_eq!(analogue(&a, &[0.1, 0.1, 0.3], &c), None);
    }
}
