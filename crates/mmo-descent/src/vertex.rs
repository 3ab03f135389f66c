//! A descent to a kink that lies along the axes, as those of interpolated tables and of sums of
//! absolute values do: compass search (Kolda, Lewis and Torczon, 2003) with a step for each axis.
//!
//! That takes a fifth of CMA-ES's evaluations, but would stall on a slanting ridge. So it goes on
//! only where the rises along the axes add up along the diagonals, which also shows a minimum.

use serde::{Deserialize, Serialize};

use crate::{FAILED, Progress, Rng, Solver, State, Told, norm, push_moved};

/// The places of a poll along an axis, in steps.
const PLACES: [f64; 4] = [1.0, -1.0, 2.0, -2.0];

/// Where none is lower, the next step is the way to where the lines through the two sides meet,
/// within these shares of the last.
const SHRINKING: (f64, f64) = (1e-3, 0.33);

/// The diagonals are tried when the steps are under the first share of the box. Their own is the
/// second, so that neither the error of the place nor curvature counts.
const TEST_BELOW: f64 = 1e-6;
const TEST_STEP: f64 = 1e-5;

/// A diagonal may rise by less than the sum, by this share of the least rise along an axis.
const SLACK: f64 = 0.3;

/// Half a step rises by half as much from a kink, and by a quarter from a smooth minimum.
const KINKED: f64 = 0.35;

/// It gives way after so many rounds of the axes.
const MAX_ROUNDS: u32 = 30;

/// The state of a descent.
#[derive(Clone, Serialize, Deserialize)]
pub struct Vertex {
    x: Vec<f64>,
    value: f64,
    steps: Vec<f64>,
    /// What each axis may have left to gain, going by its last poll, or `FAILED` if that has gained.
    rises: Vec<f64>,
    axis: usize,
    rounds: u32,
    is_testing: bool,
    is_proven: bool,
}

impl Vertex {
    /// A descent from `start`, which has this value, whose first steps have the length `spread`.
    pub fn new(start: &[f64], value: f64, spread: f64) -> Self {
        let (steps, rises) = (vec![spread.max(TEST_BELOW); start.len()], vec![FAILED; start.len()]);
        Self {
            x: start.to_vec(),
            value,
            steps,
            rises,
            axis: 0,
            rounds: 0,
            is_testing: false,
            is_proven: false,
        }
    }

    /// Whether the diagonals have shown it to be at a vertex.
    pub fn is_proven(&self) -> bool {
        self.is_proven
    }

    /// The side of each axis in a diagonal. Together they have all four quadrants of each pair.
    fn side(diagonal: usize, axis: usize) -> usize {
        (diagonal + usize::from(diagonal / 2 == axis)) % 2
    }

    fn diagonals(&self) -> std::ops::Range<usize> {
        0..2 * (self.x.len() + 1)
    }

    fn take_test(&mut self, values: &[f64]) -> bool {
        let n = self.x.len();
        let rise = |axis: usize, side: usize| values[2 * axis + side] - self.value;
        let rises = values[..2 * n].iter().map(|value| value - self.value);
        // A side that a bound cuts off doesn't rise at all.
        let least = rises.filter(|&rise| rise != 0.0).fold(FAILED, f64::min);
        let adds_up = |diagonal: usize| {
            let sum: f64 = (0..n).map(|axis| rise(axis, Self::side(diagonal, axis))).sum();
            values[2 * n + diagonal] - self.value >= sum - SLACK * least
        };
        let has_effect = |axis: usize| rise(axis, 0) + rise(axis, 1) > 0.0;
        let halves = values[values.len() - 2..].iter().map(|value| value - self.value);
        let is_kinked = halves.sum::<f64>()
            > KINKED * (values[2 * n + 2] + values[2 * n + 3] - 2.0 * self.value);
        is_kinked && least > 0.0 && (0..n).all(has_effect) && self.diagonals().all(adds_up)
    }

    fn progress(&self, state: State) -> Option<Progress> {
        let range = if self.is_proven { self.rises.iter().sum() } else { FAILED };
        Some(Progress { spread: norm(&self.steps), range, state })
    }
}

impl Solver for Vertex {
    fn centre(&self) -> &[f64] {
        &self.x
    }

    fn ask(&mut self, _: &mut Rng, points: &mut Vec<f64>) {
        let (x, sides) = (&self.x, [TEST_STEP, -TEST_STEP]);
        if !self.is_testing {
            let (at, step) = (x[self.axis], self.steps[self.axis]);
            return PLACES
                .iter()
                .for_each(|place| push_moved(points, x, self.axis, at + place * step));
        }
        for axis in 0..x.len() {
            sides.iter().for_each(|step| push_moved(points, x, axis, x[axis] + step));
        }
        let whole = self.diagonals().map(|diagonal| (diagonal, 1.0));
        for (diagonal, share) in whole.chain([(2, 0.5), (3, 0.5)]) {
            let moved = |axis: usize| x[axis] + share * sides[Self::side(diagonal, axis)];
            points.extend((0..x.len()).map(|axis| moved(axis).clamp(0.0, 1.0)));
        }
    }

    fn tell(&mut self, told: Told) -> Option<Progress> {
        if std::mem::take(&mut self.is_testing) {
            self.is_proven = self.take_test(told.values);
            return self.progress(if self.is_proven { State::Running } else { State::Stuck });
        }
        let (axis, lowest) = (self.axis, told.lowest());
        if told.values[lowest] < self.value {
            self.steps[axis] *= PLACES[lowest].abs();
            (self.x[axis], self.value) = (told.point(lowest)[axis], told.values[lowest]);
            self.rises[axis] = FAILED;
        } else {
            let [a, b, far_a, far_b] = [0, 1, 2, 3].map(|i| told.values[i] - self.value);
            let offset = (far_a - 2.0 * a).max(far_b - 2.0 * b) / (far_a - a + far_b - b);
            self.steps[axis] *= offset.max(SHRINKING.0).min(SHRINKING.1);
            self.rises[axis] = (a.max(b) * offset.max(SHRINKING.0).min(1.0) * 2.0).min(f64::MAX);
        }
        self.axis = (axis + 1) % self.x.len();
        if self.axis > 0 {
            return None;
        }
        self.rounds += 1;
        let longest = self.steps.iter().copied().fold(0.0, f64::max);
        self.is_testing = !self.is_proven && longest < TEST_BELOW;
        self.progress(match () {
            () if longest < f64::EPSILON / 8.0 => State::Exhausted,
            () if self.rounds >= MAX_ROUNDS => State::Stuck,
            () => State::Running,
        })
    }
}
