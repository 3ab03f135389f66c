//! A formula's values for many rows of data, with each step taken for a block of rows at once.

use rayon::prelude::*;

use crate::formula::{Formula, Number};
use crate::operation::{Binary, Unary};

/// The rows of a block, whose operands stay in the fastest cache.
const BLOCK: usize = 512;

/// Fewer blocks than this aren't worth another thread.
const BLOCKS_PER_THREAD: usize = 64;

/// What doesn't depend on the data is worked out once for a block.
#[derive(Clone)]
enum Block {
    Same(f64),
    Each(Vec<f64>),
}

impl Block {
    fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Same(a) => Self::Same(f(*a)),
            Self::Each(all) => Self::Each(all.iter().map(|&a| f(a)).collect()),
        }
    }

    fn at(&self, row: usize) -> &f64 {
        match self {
            Self::Same(value) => value,
            Self::Each(all) => &all[row],
        }
    }
}

impl Number for Block {
    fn constant(value: f64) -> Self {
        Self::Same(value)
    }

    fn unary(op: Unary, a: &Self) -> Self {
        a.map(|a| op.of(a))
    }

    fn binary(op: Binary, a: &Self, b: &Self) -> Self {
        match (a, b) {
            (_, &Self::Same(b)) => a.map(|a| op.of(a, b)),
            (&Self::Same(a), _) => b.map(|b| op.of(a, b)),
            (Self::Each(a), Self::Each(b)) => {
                Self::Each(a.iter().zip(b).map(|(&a, &b)| op.of(a, b)).collect())
            }
        }
    }

    fn select(sign: &Self, above: &Self, otherwise: &Self) -> Self {
        let at = |row: usize| f64::select(sign.at(row), above.at(row), otherwise.at(row));
        let rows = |block: &Self| if let Self::Each(all) = block { Some(all.len()) } else { None };
        let rows = [sign, above, otherwise].into_iter().find_map(rows);
        rows.map_or_else(|| Self::Same(at(0)), |rows| Self::Each((0..rows).map(at).collect()))
    }
}

impl Formula {
    /// Its outputs, row by row. Its variables are `x`, and then the `columns`. There is at least
    /// one, and all have one length.
    pub fn for_rows(&self, x: &[f64], columns: &[Vec<f64>]) -> Vec<f64> {
        let width = self.outputs.len();
        let mut values = vec![0.0; columns[0].len() * width];
        let fill = |(index, block): (usize, &mut [f64])| {
            let rows = block.len() / width;
            let variable = |i: usize| match i.checked_sub(x.len()) {
                None => Block::Same(x[i]),
                Some(i) => Block::Each(columns[i][index * BLOCK..][..rows].to_vec()),
            };
            let mut results = Vec::new();
            self.run(variable, &mut results);
            for (place, &output) in self.outputs.iter().enumerate() {
                (0..rows).for_each(|row| block[row * width + place] = *results[output].at(row));
            }
        };
        if columns[0].len() < 2 * BLOCKS_PER_THREAD * BLOCK {
            values.chunks_mut(BLOCK * width).enumerate().for_each(fill);
        } else {
            let blocks = values.par_chunks_mut(BLOCK * width).enumerate();
            blocks.with_min_len(BLOCKS_PER_THREAD).for_each(fill);
        }
        values
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_row_gets_the_very_value_that_it_would_alone() {
        let names = ["a", "s", "t"].map(String::from);
        for rows in [1, BLOCK + 1, 2 * BLOCKS_PER_THREAD * BLOCK + 7] {
            let columns = [f64::sin, f64::sqrt].map(|f| (0..rows).map(|i| f(i as f64)).collect());
            for text in
                ["a^2", "t", "a + 1j*t", "(a - s)/(t - 2*a + 0.1) - max(s, t, a)^a + exp(-t)"]
            {
                let formula = Formula::parse(text, &names).unwrap();
                let all = formula.for_rows(&[0.7], &columns);
                let alone =
                    (0..rows).flat_map(|i| formula.values(&[0.7, columns[0][i], columns[1][i]]));
                assert!(alone.eq(all), "{text}");
            }
        }
    }
}
