//! A problem with many global minima, and its defining formula.

use niching::proximity_weights;

use crate::definition::{Definition, Function};
use crate::simd::{Instructions, Packed};

/// Beyond this, the vector functions would lose accuracy, so the plain formula takes over.
const FAST_RANGE: f64 = 100.0;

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
        let mut value = [0.0];
        self.values(x, &mut value);
        value[0]
    }

    /// Sets each of `values` to [`value`](Self::value) at one of `points`, which are laid end to end.
    /// That is faster than one by one, and gives the same bits.
    ///
    /// # Panics
    /// If there aren't [`dim`](Self::dim) coordinates for each value.
    pub fn values(&self, points: &[f64], values: &mut [f64]) {
        self.values_on(Instructions::Avx512, points, values);
    }

    fn values_on(&self, instructions: Instructions, points: &[f64], values: &mut [f64]) {
        let dim = self.dim();
        assert_eq!(points.len(), values.len() * dim, "a point has the wrong number of coordinates");
        let is_near = |x: &[f64]| x.iter().fold(true, |all, x| all & (x.abs() <= FAST_RANGE));
        if let Some(packed) = &self.packed {
            packed.values(instructions, points, values);
        }
        if self.packed.is_none() || !is_near(points) {
            for (x, value) in points.chunks_exact(dim).zip(values) {
                if self.packed.is_none() || !is_near(x) {
                    *value = self.reference_value(x);
                }
            }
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
        // It leaves points over for every width.
        const COUNT: usize = 63;
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for (suite, id) in Suite::ALL.iter().flat_map(|suite| Suite::IDS.map(move |id| (suite, id)))
        {
            for dim in [2, 5, 10, 20, rng.random_range(3..=50)] {
                let problem = suite.problem(id, rng.random_range(Suite::INSTANCES), dim).unwrap();
                let mut points = Vec::new();
                for centre in problem.minima().iter().cycle().take(COUNT) {
                    let size =
                        10f64.powf(rng.random_range(-3.0..1.2f64) * rng.random_range(0.0..3.0));
                    points.extend(centre.iter().map(|c| c + size * rng.random_range(-1.0..1.0)));
                }
                let plain: Vec<_> =
                    points.chunks(dim).map(|x| problem.reference_value(x)).collect();
                for instructions in
                    [Instructions::Avx512, Instructions::Avx2, Instructions::Portable]
                {
                    let (mut together, mut alone) = ([0.0; COUNT], [0.0]);
                    problem.values_on(instructions, &points, &mut together);
                    for ((x, fast), plain) in points.chunks(dim).zip(together).zip(&plain) {
                        problem.values_on(instructions, x, &mut alone);
                        assert_eq!(alone, [fast], "{suite} {id} {x:?}");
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
