//! What is done to a clean reading before the search gets it.

use crate::draw::{Draw, scramble};
use crate::landscape::{Landscape, PENALTY, Reading};
use crate::term::{Term, doubles};

/// A search should get within so many times the rounding and jitter of a minimum's value.
const ERRORS_OF_SLACK: f64 = 20.0;

/// The same for true noise, in standard deviations. It is less, as noise can be averaged.
const DEVIATIONS_OF_SLACK: f64 = 5.0;

/// Waves of jitter are far shorter than any step that a descent means to take.
const JITTER_FREQUENCY: f64 = 1e9;

/// An error that is the same whenever the point is, and unlike that of its neighbours.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Jitter {
    Hash,
    Sine,
}

impl Jitter {
    /// Between -1 and 1, and different for each `output` of the function.
    fn at(self, u: &[f64], output: usize) -> f64 {
        match self {
            Self::Hash => {
                let hash = u.iter().fold(output as u64, |hash, u| scramble(hash ^ u.to_bits()));
                hash as i64 as f64 / i64::MAX as f64
            }
            Self::Sine => (JITTER_FREQUENCY * u.iter().sum::<f64>() + output as f64).sin(),
        }
    }
}

/// Its sizes are in natural units.
#[derive(Default)]
pub(crate) struct Distortion {
    /// Added to the value. A residual loses it again after rounding, as when data are subtracted.
    pub(crate) shift: f64,
    pub(crate) scale: Option<f64>,
    pub(crate) constraint_scales: Vec<f64>,
    pub(crate) is_single: bool,
    pub(crate) jitter: Option<(Jitter, f64)>,
}

impl Distortion {
    /// The objective, inequalities and equalities of `landscape` at `u`, as the search gets them.
    pub(crate) fn apply(
        &self,
        landscape: &Landscape,
        u: &[Term],
        noise: &mut Draw,
    ) -> [Vec<Term>; 3] {
        let Reading { value, mut residuals, mut inequalities, mut equalities } =
            (landscape.function)(u);
        let mut noisy = |x: Term, size: f64| if size > 0.0 { x + size * noise.normal() } else { x };
        let scale = self.scale.unwrap_or(1.0);
        for (i, residual) in residuals.iter_mut().enumerate() {
            let rounded = self.rounded(*residual + self.jitter_at(u, i) + self.shift);
            *residual =
                (rounded - self.rounded(self.shift.into())) * scale * nth(&landscape.weights, i);
        }
        for (i, constraint) in inequalities.iter_mut().chain(&mut equalities).enumerate() {
            *constraint =
                noisy(*constraint, landscape.noise.constraints) * nth(&self.constraint_scales, i);
        }
        if landscape.has_residuals() {
            return [residuals, inequalities, equalities];
        }
        let value = noisy(value, landscape.noise.value) + self.jitter_at(u, 0);
        [vec![self.rounded(scale * (value + self.shift))], inequalities, equalities]
    }

    /// The [height](Landscape::height) that its errors may hide.
    pub(crate) fn slack(&self, landscape: &Landscape) -> f64 {
        let precision = if self.is_single { f32::EPSILON.into() } else { f64::EPSILON };
        let rounding = precision * (self.shift.abs() + landscape.magnitude());
        let jitter = self.jitter.map_or(0.0, |(_, size)| size);
        let noise = landscape.noise.value + PENALTY * landscape.noise.constraints;
        ERRORS_OF_SLACK * (rounding + jitter) * error_gain(landscape) + DEVIATIONS_OF_SLACK * noise
    }

    fn jitter_at(&self, u: &[Term], output: usize) -> f64 {
        self.jitter.map_or(0.0, |(jitter, size)| size * jitter.at(&doubles(u), output))
    }

    fn rounded(&self, x: Term) -> Term {
        if self.is_single { single(x.double()).into() } else { x }
    }
}

/// The height that an error of 1 in each output makes.
pub(crate) fn error_gain(landscape: &Landscape) -> f64 {
    (landscape.any_reading().residuals.len().max(1) as f64).sqrt()
}

fn nth(factors: &[f64], i: usize) -> f64 {
    factors.get(i).copied().unwrap_or(1.0)
}

/// Rounds to the digits of an `f32` but keeps the range, so that a wide box doesn't overflow.
fn single(x: f64) -> f64 {
    const DROPPED: u32 = f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS;
    f64::from_bits(x.to_bits().wrapping_add(1 << (DROPPED - 1)) >> DROPPED << DROPPED)
}
