//! Newton's method over whole numbers and real ones at once.
//!
//! A quadratic through the next cells shows the way along a valley that slants across them, where
//! every single step is uphill. Each round goes to the cell of its minimum.

use serde::{Deserialize, Serialize};

use crate::stencil::{self, Quadratic};
use crate::{FAILED, Progress, Rng, Solver, State, Told};

/// The stencil's step along a real axis, and its least along a discrete one.
const STEP: f64 = 1e-3;

/// On ground that is nearly quadratic, it takes fewer rounds than this.
const MAX_ROUNDS: u32 = 5;

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Relaxation {
    x: Vec<f64>,
    /// The axes that it moves along, each with its number of cells if it is discrete.
    axes: Vec<(usize, Option<u64>)>,
    rounds: u32,
}

impl Relaxation {
    /// A descent from `start` along some `axes`, each of which is real or has three cells or more.
    pub fn new(start: &[f64], axes: Vec<(usize, Option<u64>)>) -> Self {
        let mut x = start.to_vec();
        axes.iter().for_each(|&(axis, cells)| x[axis] = snapped(x[axis], cells));
        Self { x, axes, rounds: 0 }
    }

    /// The stencil's centre along an axis, which is a step clear of the bounds, and that step.
    fn stance(&self, (axis, cells): (usize, Option<u64>)) -> (f64, f64) {
        let step = cells.map_or(STEP, |cells| (STEP * cells as f64).ceil() / cells as f64);
        let margin = step + cells.map_or(0.0, |cells| 0.5 / cells as f64);
        (self.x[axis].max(margin).min(1.0 - margin), step)
    }
}

fn snapped(x: f64, cells: Option<u64>) -> f64 {
    let centre = |cells: f64| ((x * cells).floor().clamp(0.0, cells - 1.0) + 0.5) / cells;
    cells.map_or(x.clamp(0.0, 1.0), |cells| centre(cells as f64))
}

impl Solver for Relaxation {
    fn centre(&self) -> &[f64] {
        &self.x
    }

    fn ask(&mut self, _: &mut Rng, points: &mut Vec<f64>) {
        let mut offsets = Vec::new();
        stencil::ask(&vec![0.0; self.axes.len()], 1.0, true, &mut offsets);
        for offsets in offsets.chunks_exact(self.axes.len()) {
            let first = points.len();
            points.extend(&self.x);
            for (&axis, offset) in self.axes.iter().zip(offsets) {
                let (centre, step) = self.stance(axis);
                points[first + axis.0] = (centre + offset * step).clamp(0.0, 1.0);
            }
        }
    }

    /// It is `Exhausted` once it stays in its cell, and `Stuck` where no quadratic leads anywhere.
    fn tell(&mut self, told: Told) -> Option<Progress> {
        let way = Quadratic::new(told.values, self.axes.len(), None).and_then(|it| it.minimum());
        let before = self.x.clone();
        for (k, &way) in way.iter().flat_map(|(way, _)| way).enumerate() {
            let ((axis, cells), (centre, step)) = (self.axes[k], self.stance(self.axes[k]));
            self.x[axis] = snapped(centre + way * step, cells);
        }
        self.rounds += 1;
        let has_stayed =
            self.axes.iter().all(|&(i, cells)| cells.is_none() || self.x[i] == before[i]);
        let state = match way {
            Some(_) if has_stayed => State::Exhausted,
            Some(_) if self.rounds < MAX_ROUNDS => State::Running,
            _ => State::Stuck,
        };
        Some(Progress { spread: niching::distance(&before, &self.x), range: FAILED, state })
    }
}
