//! A neighbourhood's points, laid out so that each vector lane measures the way to one of them.

use std::hint::select_unpredictable;

use crate::vectorized;

/// The size of a neighbourhood. Up to this many entries, a scan also beats the tree.
pub(crate) const NEIGHBOURHOOD: usize = 32;

/// The points in a block, which fill the widest registers.
pub(crate) const LANES: usize = 8;

#[derive(Clone, Debug)]
pub(crate) struct Columns {
    /// Block after block, and within each, axis after axis.
    coordinates: Vec<[f64; LANES]>,
    count: usize,
}

impl Columns {
    pub(crate) fn new<'a>(dim: usize, points: impl ExactSizeIterator<Item = &'a [f64]>) -> Self {
        let count = points.len();
        let mut coordinates = vec![[0.0; LANES]; count.div_ceil(LANES) * dim];
        for (index, point) in points.enumerate() {
            let block = &mut coordinates[index / LANES * dim..];
            block.iter_mut().zip(point).for_each(|(axis, &x)| axis[index % LANES] = x);
        }
        Self { coordinates, count }
    }

    /// The index of the point nearest to `x`, and its distance.
    pub(crate) fn nearest(&self, x: &[f64]) -> Option<(usize, f64)> {
        let squares = vectorized(
            #[inline(always)]
            || self.squared_distances(x),
        );
        // Their bits are in the same order as themselves, and integers are quicker to compare.
        let (mut nearest, mut least) = (0, u64::MAX);
        for (index, square) in squares[..self.count].iter().enumerate() {
            nearest = select_unpredictable(square.to_bits() < least, index, nearest);
            least = least.min(square.to_bits());
        }
        (self.count > 0).then(|| (nearest, squares[nearest].sqrt()))
    }

    /// The squared distance from `x` to each point. The numbers after those mean nothing.
    #[inline(always)]
    pub(crate) fn squared_distances(&self, x: &[f64]) -> [f64; NEIGHBOURHOOD] {
        let (mut squares, mut blocks) = ([0.0; NEIGHBOURHOOD], &self.coordinates[..]);
        for squares in squares.as_chunks_mut::<LANES>().0 {
            let Some(block) = blocks.split_off(..x.len()) else { break };
            let mut sums = [0.0; LANES];
            for (axis, x) in block.iter().zip(x) {
                (0..LANES).for_each(|i| sums[i] += (x - axis[i]) * (x - axis[i]));
            }
            *squares = sums;
        }
        squares
    }
}
