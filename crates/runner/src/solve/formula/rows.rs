//! A formula's values for many rows of data, with each step taken for a block of rows at once.

use std::ops::Range;

use rayon::prelude::*;

use super::{Formula, Step};

/// The rows of a block, whose operands stay in the fastest cache.
const BLOCK: usize = 512;

/// Fewer blocks than this aren't worth another thread.
const BLOCKS_PER_THREAD: usize = 64;

/// What doesn't depend on the data is worked out once for a block.
enum Operand {
    Same(f64),
    Each(Vec<f64>),
}

impl Operand {
    fn map(self, f: impl Fn(f64) -> f64) -> Self {
        match self {
            Self::Same(a) => Self::Same(f(a)),
            Self::Each(mut all) => {
                all.iter_mut().for_each(|a| *a = f(*a));
                Self::Each(all)
            }
        }
    }

    fn combine(self, other: Self, f: fn(f64, f64) -> f64) -> Self {
        match (self, other) {
            (left, Self::Same(b)) => left.map(|a| f(a, b)),
            (Self::Same(a), right) => right.map(|b| f(a, b)),
            (Self::Each(mut left), Self::Each(right)) => {
                left.iter_mut().zip(right).for_each(|(a, b)| *a = f(*a, b));
                Self::Each(left)
            }
        }
    }
}

impl Formula {
    /// Its variables are `x`, and then the `columns`. There is at least one, and all have one length.
    pub(crate) fn for_rows(&self, x: &[f64], columns: &[Vec<f64>]) -> Vec<f64> {
        let mut values = vec![0.0; columns[0].len()];
        let fill = |(index, block): (usize, &mut [f64])| match self.for_block(
            x,
            columns,
            index * BLOCK..index * BLOCK + block.len(),
        ) {
            Operand::Same(value) => block.fill(value),
            Operand::Each(values) => block.copy_from_slice(&values),
        };
        if values.len() < 2 * BLOCKS_PER_THREAD * BLOCK {
            values.chunks_mut(BLOCK).enumerate().for_each(fill);
        } else {
            values.par_chunks_mut(BLOCK).enumerate().with_min_len(BLOCKS_PER_THREAD).for_each(fill);
        }
        values
    }

    fn for_block(&self, x: &[f64], columns: &[Vec<f64>], rows: Range<usize>) -> Operand {
        let (mut top, mut below) = (Operand::Same(f64::NAN), Vec::with_capacity(16));
        for step in &self.0 {
            let mut push = |top, operand| {
                below.push(top);
                operand
            };
            top = match *step {
                Step::Number(number) => push(top, Operand::Same(number)),
                Step::Variable(i) if i < x.len() => push(top, Operand::Same(x[i])),
                Step::Variable(i) => {
                    push(top, Operand::Each(columns[i - x.len()][rows.clone()].to_vec()))
                }
                Step::Unary(f) => top.map(f),
                Step::Binary(f) => {
                    below.pop().expect("two operands came before it").combine(top, f)
                }
            };
        }
        top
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
            for text in ["a^2", "t", "(a - s)/(t - 2*a + 0.1) - max(s, t, a)^a + exp(-t)"] {
                let formula = Formula::parse(text, &names).unwrap();
                let all = formula.for_rows(&[0.7], &columns);
                let alone = (0..rows).map(|i| formula.value(&[0.7, columns[0][i], columns[1][i]]));
                assert!(alone.eq(all), "{text}");
            }
        }
    }
}
