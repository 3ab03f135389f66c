//! Products of small row-major matrices.
//!
//! Below a few dozen variables a general library spends longer choosing and packing than
//! multiplying. These loops keep a tile of the result in registers, and are compiled for each
//! instruction set. They fuse no multiply with an add, so every set gives the same bits.

use pulp::{Arch, Simd, WithSimd};

/// `out = a · b`, where `b` is `n × n` and the others have `n` columns.
pub(crate) fn product(arch: Arch, n: usize, out: &mut [f64], a: &[f64], b: &[f64]) {
    arch.dispatch(Cover { rows: out.len() / n, columns: n, tile: Product { n, out, a, b } });
}

/// `out = keep · out + aᵀ · b`, where `out` is `n × n` and the others have `n` columns.
pub(crate) fn rank_k_update(
    arch: Arch,
    n: usize,
    out: &mut [f64],
    keep: f64,
    a: &[f64],
    b: &[f64],
) {
    arch.dispatch(Cover { rows: n, columns: n, tile: Update { n, out, keep, a, b } });
}

/// Computes the `R × C` entries of a result that start at row `i` and column `j`.
trait Tile {
    fn fill<const R: usize, const C: usize>(&mut self, i: usize, j: usize);
}

struct Product<'a> {
    n: usize,
    out: &'a mut [f64],
    a: &'a [f64],
    b: &'a [f64],
}

impl Tile for Product<'_> {
    #[inline(always)]
    fn fill<const R: usize, const C: usize>(&mut self, i: usize, j: usize) {
        let n = self.n;
        let rows: [&[f64]; R] = std::array::from_fn(|r| &self.a[(i + r) * n..][..n]);
        let mut tile = [[0.0; C]; R];
        for k in 0..n {
            add_outer(&mut tile, rows.map(|row| row[k]), load(self.b, k * n + j));
        }
        store(self.out, n, i, j, &tile);
    }
}

struct Update<'a> {
    n: usize,
    out: &'a mut [f64],
    keep: f64,
    a: &'a [f64],
    b: &'a [f64],
}

impl Tile for Update<'_> {
    #[inline(always)]
    fn fill<const R: usize, const C: usize>(&mut self, i: usize, j: usize) {
        let n = self.n;
        let mut tile = [[0.0; C]; R];
        for (r, row) in tile.iter_mut().enumerate() {
            *row = load::<C>(self.out, (i + r) * n + j).map(|x| self.keep * x);
        }
        let mut start = 0;
        while start < self.a.len() {
            add_outer(&mut tile, load(self.a, start + i), load(self.b, start + j));
            start += n;
        }
        store(self.out, n, i, j, &tile);
    }
}

/// Covers a result with the largest tiles that fit. 4 × 8 takes half of AVX2's registers.
struct Cover<T> {
    rows: usize,
    columns: usize,
    tile: T,
}

impl<T: Tile> WithSimd for Cover<T> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        let Self { rows, columns, mut tile } = self;
        for i in (0..rows & !3).step_by(4) {
            cover_band::<4>(i, columns, &mut tile);
        }
        if rows & 2 != 0 {
            cover_band::<2>(rows & !3, columns, &mut tile);
        }
        if rows & 1 != 0 {
            cover_band::<1>(rows - 1, columns, &mut tile);
        }
    }
}

#[inline(always)]
fn cover_band<const R: usize>(i: usize, columns: usize, tile: &mut impl Tile) {
    for j in (0..columns & !7).step_by(8) {
        tile.fill::<R, 8>(i, j);
    }
    if columns & 4 != 0 {
        tile.fill::<R, 4>(i, columns & !7);
    }
    if columns & 2 != 0 {
        tile.fill::<R, 2>(i, columns & !3);
    }
    if columns & 1 != 0 {
        tile.fill::<R, 1>(i, columns - 1);
    }
}

#[inline(always)]
fn add_outer<const R: usize, const C: usize>(tile: &mut [[f64; C]; R], a: [f64; R], b: [f64; C]) {
    for r in 0..R {
        for c in 0..C {
            tile[r][c] += a[r] * b[c];
        }
    }
}

#[inline(always)]
fn load<const N: usize>(from: &[f64], start: usize) -> [f64; N] {
    from[start..start + N].try_into().expect("the range has N elements")
}

#[inline(always)]
fn store<const C: usize>(out: &mut [f64], n: usize, i: usize, j: usize, tile: &[[f64; C]]) {
    for (r, row) in tile.iter().enumerate() {
        out[(i + r) * n + j..][..C].copy_from_slice(row);
    }
}

/// Σ xᵢ², in four running sums so that it vectorises.
#[inline(always)]
pub(crate) fn squared_norm(x: &[f64]) -> f64 {
    let (quads, rest) = x.as_chunks::<4>();
    let mut sums = [0.0; 4];
    for quad in quads {
        for (sum, x) in sums.iter_mut().zip(quad) {
            *sum += x * x;
        }
    }
    rest.iter().fold((sums[0] + sums[2]) + (sums[1] + sums[3]), |sum, x| sum + x * x)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_instruction_set_gives_the_bits_of_the_plain_formula() {
        let matrix = |len: usize, seed: f64| -> Vec<f64> {
            (0..len).map(|i| (seed * i as f64).sin()).collect()
        };
        for arch in [Arch::Scalar, Arch::new()] {
            for (n, k) in (1..=19).flat_map(|n| (1..=9).map(move |k| (n, k))) {
                let (a, b, square) = (matrix(k * n, 1.3), matrix(k * n, 2.9), matrix(n * n, 0.7));

                let mut out = vec![f64::NAN; k * n];
                product(arch, n, &mut out, &a, &square);
                for (at, got) in out.iter().enumerate() {
                    let terms = (0..n).map(|l| a[at / n * n + l] * square[l * n + at % n]);
                    assert_eq!(*got, terms.sum::<f64>());
                }

                let mut out = square.clone();
                rank_k_update(arch, n, &mut out, 0.9, &a, &b);
                for (at, got) in out.iter().enumerate() {
                    let terms = (0..k).map(|l| a[l * n + at / n] * b[l * n + at % n]);
                    assert_eq!(*got, terms.fold(0.9 * square[at], |sum, term| sum + term));
                }
            }
        }
    }
}
