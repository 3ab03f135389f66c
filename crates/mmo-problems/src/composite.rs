//! A problem with many global minima, and its defining formula.

use std::fmt;
use std::sync::Arc;

use niching::proximity_weights;

use crate::Basic;
use crate::rotation::Rotation;
use crate::simd::{Instructions, Packed};

/// Beyond this, the vector functions would lose accuracy, so the plain formula takes over.
const FAST_RANGE: f64 = 100.0;

type OwnFunction = dyn Fn(&[f64], f64) -> f64 + Send + Sync;

#[derive(Clone)]
pub(crate) enum Function {
    Basic(Basic),
    Own(Arc<OwnFunction>),
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Basic(basic) => basic.fmt(f),
            Self::Own(_) => f.write_str("Own"),
        }
    }
}

/// All that defines a problem. The lists have one entry for each minimum.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub(crate) function: Function,
    pub(crate) optimum: f64,
    pub(crate) minima: Vec<Vec<f64>>,
    pub(crate) radii: Vec<f64>,
    pub(crate) hardness: Vec<f64>,
    pub(crate) rotations: Vec<Rotation>,
}

/// f(x) = f\* + Σ wₖ(x)·g((x − Xₖ)·Rₖ / scale, hₖ), with one term for each global minimum Xₖ.
///
/// It comes from [`Suite::problem`](crate::Suite::problem) or a [`Builder`](crate::Builder).
#[derive(Clone, Debug)]
pub struct Composite {
    definition: Definition,
    packed: Option<Packed>,
}

impl Composite {
    pub(crate) fn new(definition: Definition) -> Self {
        let packed = match definition.function {
            Function::Basic(basic) => Some(Packed::new(basic, &definition)),
            Function::Own(_) => None,
        };
        Self { definition, packed }
    }

    /// f(x), in vector instructions chosen at run time.
    ///
    /// # Panics
    /// If `x` doesn't have [`dim`](Self::dim) coordinates.
    pub fn value(&self, x: &[f64]) -> f64 {
        self.value_on(Instructions::Best, x)
    }

    fn value_on(&self, instructions: Instructions, x: &[f64]) -> f64 {
        let is_near =
            x.iter().fold(x.len() == self.dim(), |is_near, x| is_near & (x.abs() <= FAST_RANGE));
        match &self.packed {
            Some(packed) if is_near => packed.value(instructions, x),
            _ => self.reference_value(x),
        }
    }

    /// f(x) by the plain scalar formula, with no term skipped. [`value`](Self::value) agrees with
    /// it within 1e-9 · max(1, |f(x)|).
    ///
    /// # Panics
    /// If `x` doesn't have [`dim`](Self::dim) coordinates.
    pub fn reference_value(&self, x: &[f64]) -> f64 {
        assert_eq!(x.len(), self.dim(), "the point has the wrong number of coordinates");
        let Definition { function, optimum, minima, radii, hardness, rotations } = &self.definition;
        let mut z = vec![0.0; x.len()];
        let mut sum = 0.0;
        for (k, weight) in proximity_weights(x, minima, radii).into_iter().enumerate() {
            z.fill(0.0);
            for ((x, centre), row) in
                x.iter().zip(&minima[k]).zip(rotations[k].matrix.chunks(x.len()))
            {
                z.iter_mut().zip(row).for_each(|(z, r)| *z += (x - centre) * r);
            }
            let g = match function {
                Function::Basic(basic) => {
                    z.iter_mut().for_each(|z| *z /= basic.scale());
                    basic.value(&z, hardness[k])
                }
                Function::Own(g) => g(&z, hardness[k]),
            };
            sum += weight * g;
        }
        optimum + sum
    }

    /// The number of variables.
    pub fn dim(&self) -> usize {
        self.definition.minima[0].len()
    }

    /// One `(low, high)` for each variable.
    pub fn bounds(&self) -> Vec<(f64, f64)> {
        vec![crate::BOUNDS; self.dim()]
    }

    /// f\*, the value at every global minimum.
    pub fn optimum(&self) -> f64 {
        self.definition.optimum
    }

    /// The global minima.
    pub fn minima(&self) -> &[Vec<f64>] {
        &self.definition.minima
    }

    /// Half of each global minimum's distance to its nearest other one.
    pub fn niche_radii(&self) -> &[f64] {
        &self.definition.radii
    }

    /// The hardness of each global minimum.
    pub fn hardness(&self) -> &[f64] {
        &self.definition.hardness
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::*;
    use crate::Suite;

    #[test]
    fn vector_and_portable_code_agree_with_the_formula_near_and_far() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (suite, id) in Suite::ALL.iter().flat_map(|suite| Suite::IDS.map(move |id| (suite, id)))
        {
            for dim in [2, 5, 10, 20, rng.random_range(3..=50)] {
                let problem = suite.problem(id, rng.random_range(Suite::INSTANCES), dim).unwrap();
                for centre in problem.minima().iter().cycle().take(60) {
                    let size =
                        10f64.powf(rng.random_range(-3.0..1.2f64) * rng.random_range(0.0..3.0));
                    let x: Vec<f64> =
                        centre.iter().map(|c| c + size * rng.random_range(-1.0..1.0)).collect();
                    let plain = problem.reference_value(&x);
                    for instructions in [Instructions::Best, Instructions::Portable] {
                        let fast = problem.value_on(instructions, &x);
                        assert!(
                            (fast - plain).abs() <= 1e-9 * plain.abs().max(1.0),
                            "{suite} {id} {x:?}"
                        );
                    }
                }
            }
        }
    }
}
