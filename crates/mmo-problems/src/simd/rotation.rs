//! The rotations of four minima at once.

use pulp::Simd;

use super::lanes::{Lanes, Quad, WIDTH};
use crate::rotation::Rotation;

/// Four columns, row by row. Their four running sums hide the latency of each other's additions.
type Columns = Vec<[Quad; 4]>;

#[derive(Clone, Debug)]
pub(super) enum Rotations {
    /// I + U·Vᵀ with four columns each, for 8·D multiplications.
    LowRank(Columns, Columns),
    /// All columns, and zeros up to a multiple of four, for D² multiplications.
    Full(Vec<Columns>),
}

impl Rotations {
    pub(super) fn new(dim: usize, rotations: [&Rotation; WIDTH]) -> Self {
        let columns = |entry: &dyn Fn(usize, usize, usize) -> f64| {
            let quad = |row: usize, column: usize| {
                Quad(std::array::from_fn(|lane| entry(lane, row, column)))
            };
            (0..dim).map(|row| std::array::from_fn(|column| quad(row, column))).collect()
        };
        if dim > 8 && rotations[0].planes.len() <= 2 {
            let terms = rotations.map(Rotation::rank_one_terms);
            let factor = |side: usize| {
                columns(&|lane, i, j| terms[lane].get(j).map_or(0.0, |term| term[side][i]))
            };
            Self::LowRank(factor(0), factor(1))
        } else {
            let entry = |lane: usize, i: usize, j: usize| {
                if j < dim { rotations[lane].matrix[i * dim + j] } else { 0.0 }
            };
            Self::Full(
                (0..dim)
                    .step_by(4)
                    .map(|first| columns(&|lane, i, j| entry(lane, i, first + j)))
                    .collect(),
            )
        }
    }

    /// x·R, in `x` itself or in `spare`, whose length is rounded up to a multiple of four.
    #[inline(always)]
    pub(super) fn apply<'a, S: Simd>(
        &self,
        simd: S,
        x: &'a mut [Quad],
        spare: &'a mut [Quad],
    ) -> &'a mut [Quad] {
        match self {
            Self::LowRank(u, v) => {
                let [a, b, c, d] = dots(simd, x, u);
                for (x, v) in x.iter_mut().zip(v) {
                    *x = d
                        .mul_add(v[3], c.mul_add(v[2], b.mul_add(v[1], a.mul_add(v[0], *x))))
                        .store();
                }
                x
            }
            Self::Full(blocks) => {
                for (z, columns) in spare.as_chunks_mut().0.iter_mut().zip(blocks) {
                    let [a, b, c, d] = dots(simd, x, columns);
                    *z = [a.store(), b.store(), c.store(), d.store()];
                }
                &mut spare[..x.len()]
            }
        }
    }
}

#[inline(always)]
fn dots<S: Simd>(simd: S, x: &[Quad], columns: &Columns) -> [Lanes<S>; 4] {
    let mut sums = [Lanes::new(simd, 0.0); 4];
    for (&x, row) in x.iter().zip(columns) {
        for (sum, &entry) in sums.iter_mut().zip(row) {
            *sum = Lanes::new(simd, x).mul_add(entry, *sum);
        }
    }
    sums
}
