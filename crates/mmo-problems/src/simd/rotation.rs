//! The rotations of four minima at once.

use pulp::Simd;

use super::lanes::{Lanes, Quad, Registers, WIDTH};
use crate::rotation::{Plane, Rotation};

/// Up to this dimension, a full matrix takes no longer than a plane.
const SMALL: usize = 4;

/// A few columns, row by row. Their running sums hide the latency of each other's additions.
type Columns<const N: usize> = Vec<[Quad; N]>;

#[derive(Clone, Debug)]
pub(super) enum Rotations {
    Identity,
    /// I + U·Vᵀ with two columns each, for 4·D multiplications.
    Plane(Columns<2>, Columns<2>),
    /// All columns, and zeros up to a multiple of four, for D² multiplications.
    Full(Vec<Columns<4>>),
}

/// The first of two planes, if all rotations share it. A point is then turned by it only once.
pub(super) fn shared_plane(dim: usize, rotations: &[Rotation]) -> Option<&Plane> {
    let [first, _] = &rotations[0].planes[..] else { return None };
    (dim > SMALL && rotations.iter().all(|rotation| rotation.planes[0] == *first)).then_some(first)
}

impl Rotations {
    /// Each of them without its first plane, if that is `shared`.
    pub(super) fn new(dim: usize, rotations: [&Rotation; WIDTH], shared: bool) -> Self {
        let own = |rotation: &'_ Rotation| rotation.planes.len() - usize::from(shared);
        match own(rotations[0]) {
            0 => Self::Identity,
            1 if dim > SMALL => Self::plane(dim, rotations.map(|r| &r.planes[usize::from(shared)])),
            _ => {
                let entry = |lane: usize, i: usize, j: usize| {
                    if j < dim { rotations[lane].matrix[i * dim + j] } else { 0.0 }
                };
                let block = |first| columns(dim, |lane, i, j| entry(lane, i, first + j));
                Self::Full((0..dim).step_by(4).map(block).collect())
            }
        }
    }

    pub(super) fn plane(dim: usize, planes: [&Plane; WIDTH]) -> Self {
        let terms = planes.map(Plane::rank_one_terms);
        let [u, v] = [0, 1].map(|side| columns(dim, |lane, i, j| terms[lane][j][side][i]));
        Self::Plane(u, v)
    }

    /// (x − centre)·R, in `z`, whose length is rounded up to a multiple of four.
    #[inline(always)]
    pub(super) fn apply<'a, S: Simd, const R: usize>(
        &self,
        simd: S,
        (x, centre): (&[Registers<S, R>], &[Quad]),
        z: &'a mut [Registers<S, R>],
    ) -> &'a mut [Registers<S, R>] {
        match self {
            Self::Identity => {
                for ((z, &x), &centre) in z.iter_mut().zip(x).zip(centre) {
                    *z = (Lanes::new(simd, x) - centre).store();
                }
            }
            Self::Plane(u, v) => {
                let [a, b] = dots(simd, x, centre, u);
                for (((z, &x), &centre), v) in z.iter_mut().zip(x).zip(centre).zip(v) {
                    *z = b.mul_add(v[1], a.mul_add(v[0], Lanes::new(simd, x) - centre)).store();
                }
            }
            Self::Full(blocks) => {
                for (z, columns) in z.as_chunks_mut().0.iter_mut().zip(blocks) {
                    let [a, b, c, d] = dots(simd, x, centre, columns);
                    *z = [a.store(), b.store(), c.store(), d.store()];
                }
            }
        }
        &mut z[..x.len()]
    }
}

/// `entry` takes the lane, the row and the column.
fn columns<const N: usize>(dim: usize, entry: impl Fn(usize, usize, usize) -> f64) -> Columns<N> {
    let quad =
        |row: usize, column: usize| Quad(std::array::from_fn(|lane| entry(lane, row, column)));
    (0..dim).map(|row| std::array::from_fn(|column| quad(row, column))).collect()
}

#[inline(always)]
fn dots<S: Simd, const R: usize, const N: usize>(
    simd: S,
    x: &[Registers<S, R>],
    centre: &[Quad],
    columns: &Columns<N>,
) -> [Lanes<S, R>; N] {
    let mut sums = [Lanes::new(simd, 0.0); N];
    for ((&x, &centre), row) in x.iter().zip(centre).zip(columns) {
        let offset = Lanes::new(simd, x) - centre;
        for (sum, &entry) in sums.iter_mut().zip(row) {
            *sum = offset.mul_add(entry, *sum);
        }
    }
    sums
}
