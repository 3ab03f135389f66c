//! A step each way along each axis: the poll of compass search (Kolda, Lewis and Torczon, 2003).
//!
//! It shows whether a point is the lowest of its surroundings, and how steep they are. Unlike a
//! solver's own model, it can't overlook a variable that is far flatter than the others.

use serde::{Deserialize, Serialize};

use crate::{FAILED, Told, last_digits, push_moved, slope};

/// Where rounding hides the change, the step grows tenfold this many times.
const WIDENINGS: i32 = 3;

/// A poll that is under way.
#[derive(Clone, Serialize, Deserialize)]
pub struct Compass {
    x: Vec<f64>,
    value: f64,
    /// The axes that have shown no change yet.
    open: Vec<usize>,
    widenings: i32,
    reading: Reading,
}

/// What a poll found.
#[derive(Clone, Serialize, Deserialize)]
pub struct Reading {
    /// The least rise along an axis. It is 0 if none has any.
    pub rise: f64,
    /// The greatest such rise.
    pub steepest: f64,
    /// How much lower a value was, if that is more than its last digits.
    pub drop: f64,
    /// Whether the values have too few digits to show each axis's rise clearly.
    pub is_blurred: bool,
    /// What the parabolas along the axes still have to gain.
    pub promise: f64,
    /// The point of the box where they do.
    pub bottom: Vec<f64>,
    /// Along each axis, or 0 where there is none to see.
    pub curvatures: Vec<f64>,
}

impl Compass {
    /// The step, as a share of the box. Any hill that matters is wider, and the rise over it is
    /// still far above a smooth function's rounding.
    pub const STEP: f64 = 1e-5;

    /// A poll around `x`, which has this value, along at most so many evenly chosen axes.
    pub fn new(x: &[f64], value: f64, axes: usize) -> Self {
        let curvatures = vec![0.0; x.len()];
        let reading = Reading {
            rise: FAILED,
            steepest: 0.0,
            drop: 0.0,
            is_blurred: false,
            promise: 0.0,
            bottom: x.to_vec(),
            curvatures,
        };
        Self {
            x: x.to_vec(),
            value,
            open: (0..x.len()).step_by(x.len().div_ceil(axes)).collect(),
            widenings: 0,
            reading,
        }
    }

    /// Whether it has yet to widen its step.
    pub fn is_first_round(&self) -> bool {
        self.widenings == 0
    }

    /// Appends the points whose values it needs.
    pub fn ask(&self, points: &mut Vec<f64>) {
        for &axis in &self.open {
            self.places(axis).for_each(|moved| push_moved(points, &self.x, axis, moved));
        }
    }

    /// Takes their values, and gives the reading once it is complete.
    pub fn tell(&mut self, told: Told) -> Option<Reading> {
        let (mut values, rounding) = (told.values.iter(), last_digits(self.value));
        for axis in std::mem::take(&mut self.open) {
            let steps = self.places(axis).map(|moved| moved - self.x[axis]);
            let probes: Vec<(f64, f64)> = steps
                .zip(values.by_ref())
                .map(|(step, value)| (step, value - self.value))
                .collect();
            let changes = probes.iter().map(|&(_, change)| change).filter(|c| c.abs() > rounding);
            match changes.reduce(f64::min) {
                None => self.open.push(axis),
                Some(least) if least < 0.0 => self.reading.drop = self.reading.drop.max(-least),
                Some(FAILED) => {}
                Some(least) => {
                    self.reading.rise = self.reading.rise.min(least);
                    self.reading.steepest = self.reading.steepest.max(least);
                }
            }
            if let [(a, rise_a), (b, rise_b)] = probes[..] {
                let curvature = 2.0 * (rise_a / a - rise_b / b) / (a - b);
                if curvature.is_normal() && curvature > 0.0 {
                    let slope = slope(probes.iter().copied());
                    self.reading.curvatures[axis] = curvature;
                    self.reading.bottom[axis] = (self.x[axis] - slope / curvature).clamp(0.0, 1.0);
                    self.reading.promise += slope / curvature * slope / 2.0;
                }
            }
        }
        self.reading.is_blurred |= !self.open.is_empty();
        self.widenings += 1;
        (self.open.is_empty() || self.widenings > WIDENINGS).then(|| {
            let rise = if self.reading.rise < FAILED { self.reading.rise } else { 0.0 };
            Reading { rise, ..self.reading.clone() }
        })
    }

    /// A side that the box cuts short would show too little of a rise, so it is left out.
    fn places(&self, axis: usize) -> impl Iterator<Item = f64> + use<> {
        let (x, step) = (self.x[axis], Self::STEP * 10f64.powi(self.widenings));
        [x + step, x - step].into_iter().filter(|moved| (0.0..=1.0).contains(moved))
    }
}
