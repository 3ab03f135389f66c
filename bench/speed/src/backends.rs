//! The two backends side by side.

use cmaes_core::{Backend, Faer, Nalgebra};

use crate::{cma, figure, header, microseconds, row};

const DIMENSIONS: [usize; 7] = [2, 5, 10, 20, 40, 100, 200];

fn decomposition<B: Backend>(n: usize) -> f64 {
    let entry = |at: usize| (((at / n + 1) * (at % n + 1)) as f64).sin();
    let matrix: Vec<f64> = (0..n * n).map(entry).collect();
    let (mut backend, mut values, mut vectors) = (B::default(), vec![0.0; n], vec![0.0; n * n]);
    microseconds(|_| {
        (0..10).for_each(|_| backend.eigen(&matrix, &mut values, &mut vectors).unwrap());
        10
    })
}

pub(crate) fn table() {
    header("µs, n =", &DIMENSIONS);
    row("an evaluation, faer", DIMENSIONS.map(cma::ours::<Faer>).map(figure));
    row("an evaluation, nalgebra", DIMENSIONS.map(cma::ours::<Nalgebra>).map(figure));
    row("a decomposition, faer", DIMENSIONS.map(decomposition::<Faer>).map(figure));
    row("a decomposition, nalgebra", DIMENSIONS.map(decomposition::<Nalgebra>).map(figure));
}
