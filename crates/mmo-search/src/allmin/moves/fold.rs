//! Folds: roots are born in pairs, so the way along which a root's equations change least often
//! leads to another. Two probes give the parabola along a line, and so its second zero.

use mmo_descent::Told;
use niching::starts;
use rand::RngExt;
use serde::{Deserialize, Serialize};

use super::{Move, Step, usual_limits};
use crate::allmin::archive::Archive;
use crate::allmin::attempt::{Ending, Finish, Launch, Recipe};
use crate::allmin::parts::Part;
use crate::allmin::{Context, Setup};
use crate::{FAILED, Goal};

/// The probes' step: long enough for the curvature to show above rounding.
const PROBE: f64 = 1e-4;

/// The first step from the landing, as a share of its distance from the root.
const SPREAD: f64 = 0.3;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Fold {
    /// The new roots. In one variable there is only one line, so each gets one try at once.
    due: Vec<Vec<f64>>,
    is_wanted: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Probe {
    root: Vec<f64>,
    has_landed: bool,
}

impl Move for Fold {
    type Run = Probe;

    fn new(setup: &Setup) -> Self {
        Self { due: Vec::new(), is_wanted: Self::share(setup) > 0.0 }
    }

    fn share(setup: &Setup) -> f64 {
        setup.parts.weigh(Part::Fold, if setup.goal == Goal::Roots { 0.3 } else { 0.0 })
    }

    fn is_due(&self, _: &Archive) -> bool {
        !self.due.is_empty()
    }

    fn begin(&mut self, cx: &mut Context) -> Option<(Probe, Step)> {
        let roots = cx.archive.sought.entries();
        let (root, noise) = match self.due.pop() {
            Some(root) => (root, 0.0),
            None if cx.archive.dim == 1 => return None,
            None => (roots.get(cx.rng.random_range(0..roots.len().max(1)))?.x.clone(), 1.0),
        };
        let site = &cx.archive.get(cx.archive.find(&root)?).data;
        let mut direction = vec![0.0; root.len()];
        for (rank, weak) in site.weak_directions.chunks_exact(root.len()).enumerate() {
            let weight = if noise == 0.0 {
                f64::from(rank == 0)
            } else {
                cx.rng.sample(rand_distr::StandardNormal)
            };
            direction.iter_mut().zip(weak).for_each(|(d, weak)| *d += weight * weak);
        }
        let length = mmo_descent::norm(&direction);
        if !length.is_normal() {
            direction = starts::at_distance(cx.rng, &vec![0.5; root.len()], 0.5)
                .iter()
                .map(|d| d - 0.5)
                .collect();
        }
        let length = mmo_descent::norm(&direction);
        for step in [PROBE, -PROBE] {
            cx.next.extend(
                root.iter().zip(&direction).map(|(x, d)| (x + step * d / length).clamp(0.0, 1.0)),
            );
        }
        Some((Probe { root, has_landed: false }, Step::Asked))
    }

    fn tell(&mut self, probe: &mut Probe, told: Told, cx: &mut Context) -> Step {
        if told.values.contains(&FAILED) {
            return Step::Done;
        } else if probe.has_landed {
            let recipe =
                Recipe::Gradient { spread: SPREAD * niching::distance(told.points, &probe.root) };
            return Step::Attempt(Launch::from_told(told, 0, recipe, usual_limits(cx), cx));
        }
        // With r = t·a + t²·b along the line, the part of r along a is 0 again at −a·a / a·b.
        let size = told.values[0].max(told.values[1]);
        let sides = told.details(0).residuals.iter().zip(&told.details(1).residuals);
        let (aa, ab) = sides.fold((0.0, 0.0), |(aa, ab), (ahead, behind)| {
            let (a, b) = ((ahead - behind) / size, (ahead + behind) / size);
            (aa + a * a, ab + a * b)
        });
        let reach = (-aa / ab).clamp(-cx.archive.size() / PROBE, cx.archive.size() / PROBE);
        if !reach.is_normal() {
            return Step::Done;
        }
        probe.has_landed = true;
        cx.next.extend(
            probe
                .root
                .iter()
                .zip(told.point(0))
                .map(|(x, ahead)| (x + reach * (ahead - x)).clamp(0.0, 1.0)),
        );
        Step::Asked
    }

    fn notice(&mut self, ending: &Ending, archive: &Archive) {
        if self.is_wanted && ending.finish == Finish::Found && !archive.is_continuum {
            self.due.extend(ending.home.clone());
        }
    }
}
