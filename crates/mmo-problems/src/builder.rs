//! Composites made to order.

use std::sync::Arc;

use niching::niche_radii;
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::definition::{Definition, Function};
use crate::tables::{Streams, argsort};
use crate::{Basic, Composite, DIMENSIONS, Error, check, check_count, placement, rotation};

/// Placing the minima takes time that grows with the square of their number.
const MAX_MINIMA: usize = 2_000;

/// The settings of a [`Composite`] of your own. The defaults are those of the 2024 suite's
/// problems 1 to 8, but with an optimum of 0.
///
/// ```
/// use mmo_problems::Builder;
///
/// let cusp = |z: &[f64], h: f64| z.iter().map(|z| z.abs().powf(1.0 - h / 2.0)).sum();
/// let problem = Builder::with_function(cusp, 3).minima(50).hardness(0.2, 1.0).seed(7).build()?;
/// assert_eq!(problem.value(&problem.minima()[49]), 0.0);
/// # Ok::<(), mmo_problems::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Builder {
    function: Function,
    dim: usize,
    minima: usize,
    hardness: (f64, f64),
    crowding: f64,
    optimum: f64,
    seed: u64,
}

impl Builder {
    /// A composite of one of the basic functions, in `dim` dimensions.
    pub fn new(basic: Basic, dim: usize) -> Self {
        Self::of(Function::Basic(basic), dim)
    }

    /// A composite of your own g(z, hardness), which should be 0 at z = 0 and positive elsewhere.
    /// z is the rotated offset from a minimum, in the units of the box.
    pub fn with_function(
        g: impl Fn(&[f64], f64) -> f64 + Send + Sync + 'static,
        dim: usize,
    ) -> Self {
        Self::of(Function::Own(Arc::new(g)), dim)
    }

    fn of(function: Function, dim: usize) -> Self {
        Self {
            function,
            dim,
            minima: 20,
            hardness: (0.0, 0.5),
            crowding: 1.0,
            optimum: 0.0,
            seed: 0,
        }
    }

    /// The number of global minima, from 2 to 2,000.
    pub fn minima(self, minima: usize) -> Self {
        Self { minima, ..self }
    }

    /// The minima get evenly spaced hardnesses from `least` to `most`, both within 0 to 1.
    pub fn hardness(self, least: f64, most: f64) -> Self {
        Self { hardness: (least, most), ..self }
    }

    /// How strongly the minima crowd around one of them, from 0 (not at all) to 10.
    pub fn crowding(self, crowding: f64) -> Self {
        Self { crowding, ..self }
    }

    /// The value at the global minima.
    pub fn optimum(self, optimum: f64) -> Self {
        Self { optimum, ..self }
    }

    /// The seed of the positions, the hardnesses and the rotations.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// Checks the settings and builds the problem.
    pub fn build(self) -> Result<Composite, Error> {
        let mut streams = Xoshiro256PlusPlus::seed_from_u64(self.seed);
        self.build_from(&mut streams, None)
    }

    /// With `blocks`, the rotations are those of 2026.
    pub(crate) fn build_from(
        self,
        streams: &mut impl Streams,
        blocks: Option<usize>,
    ) -> Result<Composite, Error> {
        let Self {
            function, dim, minima: count, hardness: (least, most), crowding, optimum, ..
        } = self;
        check_count("dimension", dim, DIMENSIONS)?;
        check_count("number of minima", count, 2..=MAX_MINIMA)?;
        check("least hardness", least, 0.0, 1.0)?;
        check("greatest hardness", most, least, 1.0)?;
        check("crowding", crowding, 0.0, 10.0)?;
        check("optimum", optimum, -1e15, 1e15)?;

        let minima = placement::place(streams, dim, count, crowding);
        let grade = |i: usize| least + i as f64 / (count - 1) as f64 * (most - least);
        let hardness = argsort(&streams.uniforms(count)).into_iter().map(grade).collect();
        let rotations = match blocks {
            None => rotation::shared_and_own(streams, dim, count),
            Some(blocks) => rotation::in_blocks(streams, dim, count, blocks),
        };
        let radii = niche_radii(&minima);
        Ok(Composite::new(Definition { function, optimum, minima, radii, hardness, rotations }))
    }
}
